"""A collision-free route to an instance's target."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mjreach import _library

if TYPE_CHECKING:
    import mujoco


@dataclasses.dataclass(frozen=True, eq=False)
class Route:
    """A timed route, with a column for each of the instance's actuators, in their order.

    Attributes:
        found: Whether there is a route. If not, there are no samples.
        joints: The name of each column.
        time: Of each sample, from 0 and at most 0.01 apart, in s.
        qpos: Samples x joints, in rad or m.
        qvel: Samples x joints.
        seconds: Wall time: ``goals``, ``search`` with shortening, and ``timing`` with smoothing.
    """

    found: bool
    joints: tuple[str, ...]
    time: NDArray[np.float64]
    qpos: NDArray[np.float64]
    qvel: NDArray[np.float64]
    seconds: dict[str, float]


def route(model: mujoco.MjModel, data: mujoco.MjData, name: str = "arm") -> Route:
    """Plans a route from the state of ``data``, which is unchanged, to the instance's target.

    For ``mjreach.joint`` the target is its ``ctrl``. The instance need not have the key ``route``.

    Args:
        model: A model with an instance of any of the plugins.
        data: The start, the obstacles and the target. It needs no forward pass.
        name: The instance.

    Raises:
        ValueError: If there is no such instance, or the state or the target is not finite.
    """
    parts = _library.call("mjreach_internal_route", *_library.addresses(model, data), name.encode())
    shape = len(parts["time"]), len(parts["joints"])
    return Route(
        found=shape[0] > 0,
        joints=tuple(parts["joints"]),
        time=np.array(parts["time"]),
        qpos=np.array(parts["qpos"]).reshape(shape),
        qvel=np.array(parts["qvel"]).reshape(shape),
        seconds=dict(zip(("goals", "search", "timing"), parts["seconds"], strict=True)),
    )
