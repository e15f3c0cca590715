"""Puts a controller on a robot."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from mjreach import _library

if TYPE_CHECKING:
    import mujoco

Value = str | float | bool


class AttachWarning(UserWarning):
    """A repair that ``attach`` made, a joint that is too weak, or something that is not driven."""


def _text(value: Value | Iterable[Value]) -> str:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value)
    return " ".join(str(item) for item in value)


def _strings(strings: Sequence[bytes]) -> ctypes.Array[ctypes.c_char_p]:
    return (ctypes.c_char_p * len(strings))(*strings)


def attach(
    spec: mujoco.MjSpec,
    site: str | None = None,
    body: str | None = None,
    controller: str = "osc",
    name: str = "arm",
    *,
    status: bool = False,
    repair: bool = True,
    lift_limits: bool = False,
    **config: Value | Iterable[Value],
) -> None:
    """Edits ``spec`` so that a controller drives the joints between its root and the hand.

    The hand then follows the new mocap body ``NAME_target``, which starts on it. Each repair is
    reported as an ``AttachWarning``.

    Args:
        spec: The robot.
        site: The site that is the hand. Give this or ``body``.
        body: The body whose origin is the hand, as the new site ``NAME_hand``.
        controller: ``"osc"``, ``"ilqr"`` or ``"joint"``.
        name: The instance's name, and the start of every new name.
        status: Whether to add the status sensor ``NAME_status``.
        repair: Whether to repair what would keep the robot from loading or from moving.
        lift_limits: Whether to remove the torque limits of joints too weak to bear the arm.
        **config: The controller's keys. A value is a string, a number or a sequence of them.

    Raises:
        ValueError: If the arguments or the result are not valid. ``spec`` is then as it was.
    """
    pointer = _library.address(spec, "MjSpec")
    words = [site or "", body or "", controller, name]
    for key, value in config.items():
        words += [key, _text(value)]
    assets: dict[str, bytes] = dict(spec.assets)
    result = _library.call(
        "mjreach_internal_attach",
        pointer,
        _strings([word.encode() for word in words]),
        len(words),
        int(status),
        int(repair),
        int(lift_limits),
        _strings([asset.encode() for asset in assets]),
        _strings(list(assets.values())),
        (ctypes.c_int * len(assets))(*map(len, assets.values())),
        len(assets),
    )
    for note in result["notes"]:
        warnings.warn(note, AttachWarning, stacklevel=2)
