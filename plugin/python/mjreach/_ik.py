"""Inverse kinematics."""

from __future__ import annotations

import ctypes
import dataclasses
import functools
import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mjreach import _library

if TYPE_CHECKING:
    import mujoco


@dataclasses.dataclass(eq=False, slots=True)
class IkResult:
    """What ``ik`` found.

    Attributes:
        found: Whether the site is within 1e-6 m and rad of the pose.
        qpos: A whole ``qpos``. If none was found, it is the nearest miss.
        position_error: In m.
        orientation_error: In rad.
    """

    found: bool
    qpos: NDArray[np.float64]
    position_error: float
    orientation_error: float


@functools.cache
def _solver() -> Any:
    function = _library.load().mjreach_internal_ik
    function.restype = ctypes.c_char_p
    return function


def _numbers(name: str, value: ArrayLike, count: int, meaning: str) -> NDArray[np.float64]:
    numbers = np.asarray(value, float)
    if numbers.shape != (count,):
        raise ValueError(f"ik: {name} has the shape {numbers.shape}. Give {meaning}.")
    return numbers


def ik(
    model: mujoco.MjModel,
    data: mujoco.MjData,
    site: str | int,
    pos: ArrayLike,
    quat: ArrayLike | None = None,
    collisions: bool = True,
    seed: int = 0,
) -> IkResult:
    """Finds joint positions that put a site at a pose. The model needs no controller.

    It moves the joints between the site and the world, within their ranges, and prefers the
    solution nearest the present one.

    Args:
        model: Any model.
        data: The present pose, and the obstacles. It needs no forward pass, and is unchanged.
        site: Its name or its id.
        pos: In the world, in m.
        quat: w x y z. Without it the orientation is free.
        collisions: Whether the arm must touch nothing. What the hand holds then moves with it.
        seed: Of the random restarts.

    Raises:
        ValueError: If there is no such site, no joint moves it, or a number is not finite.
    """
    pointers = _library.addresses(model, data)
    name, number = (site.encode(), 0) if isinstance(site, str) else (None, _library.to_int(site))
    numbers = np.empty(model.nq + 7)
    numbers[:3] = _numbers("pos", pos, 3, "x y z")
    if quat is not None:
        numbers[3:7] = _numbers("quat", quat, 4, "w x y z")
    error = _solver()(
        *pointers,
        name,
        number,
        ctypes.byref(ctypes.c_double.from_buffer(numbers.data)),
        quat is not None,
        bool(collisions),
        operator.index(seed) % 2**32,
    )
    if error is not None:
        raise ValueError(error.decode(errors="replace"))
    found, position_error, orientation_error = numbers[:3].tolist()
    return IkResult(found == 1, numbers[3:-4], position_error, orientation_error)
