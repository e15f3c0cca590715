"""One iLQR solve."""

from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mjreach import _library

if TYPE_CHECKING:
    import mujoco

_HISTORY = np.dtype([(field, float) for field in ("cost", "regularization", "step", "seconds")])

Waypoint = tuple[float, ArrayLike, ArrayLike | None]


@dataclasses.dataclass(frozen=True, eq=False)
class Plan:
    """A planned reach.

    The driven joints come first, in the order of their actuators. Passive joints that the plan
    covers follow them in ``qpos``, ``qvel`` and ``gains``.

    Attributes:
        joints: The name of each column of ``qpos``.
        time: Of each knot, from 0, in s. There is one knot more than there are steps.
        qpos: Knots x joints, in rad or m.
        qvel: Knots x joints.
        torque: Steps x driven joints, at the joint, in N·m or N.
        gains: Steps x driven joints x (2 joints): K in ``torque + K @ [dqpos, dqvel]``.
        hand: Knots x 3: the hand's position in the world, in m.
        cost: Of the whole plan.
        iterations: How many the solve took.
        converged: Whether the expected reduction of the cost fell below the tolerance, with the
            constraints met.
        falls_short: Whether the plan ends too far from the target to count as arriving.
        position_error: At the last knot, or at the worst waypoint, in m.
        orientation_error: The same, in rad.
        derivatives: ``"analytic"``, or ``"fd"`` with the reason.
        history: A record for the first guess and for each iteration, with the fields ``cost``,
            ``regularization``, ``step`` and ``seconds``.
        seconds: Wall time: ``total``, ``derivatives``, ``backward`` and ``rollouts``.
        violation: The most that any knot after the first is outside a joint's range, over
            ``maxjointspeed`` or inside a clearance, in rad, rad/s, m or m/s.
        feasible: Whether that is at most 1e-4.
    """

    joints: tuple[str, ...]
    time: NDArray[np.float64]
    qpos: NDArray[np.float64]
    qvel: NDArray[np.float64]
    torque: NDArray[np.float64]
    gains: NDArray[np.float64]
    hand: NDArray[np.float64]
    cost: float
    iterations: int
    converged: bool
    falls_short: bool
    position_error: float
    orientation_error: float
    derivatives: str
    history: NDArray[np.void]
    seconds: dict[str, float]
    violation: float
    feasible: bool


def _pack(waypoints: Iterable[Waypoint]) -> list[float]:
    """Nine numbers for each: the time, the position, the quaternion and whether there is one."""
    numbers: list[float] = []
    for index, waypoint in enumerate(waypoints, 1):
        try:
            time, pos, quat = waypoint
            turn = [1, 0, 0, 0] if quat is None else quat
            pose = np.concatenate([np.reshape(pos, 3), np.reshape(turn, 4)], dtype=float)
            numbers += [float(time), *pose, quat is not None]
        except (TypeError, ValueError):
            raise ValueError(
                f"plan: waypoint {index} is {waypoint!r}. Give (time, [x, y, z], [w, x, y, z]), "
                "with None for a free orientation."
            ) from None
    return numbers


def plan(
    model: mujoco.MjModel,
    data: mujoco.MjData,
    name: str = "arm",
    max_iterations: int = 100,
    waypoints: Iterable[Waypoint] | None = None,
) -> Plan:
    """Plans a reach from the state of ``data``. The solve starts cold, and ``data`` is unchanged.

    Args:
        model: A model with an ``mjreach.ilqr`` instance, whose keys define the problem.
        data: The start, and the target.
        name: The instance.
        max_iterations: From 1 to 10000.
        waypoints: ``(time, pos, quat or None)`` for each pose to pass through, with times in s from
            the start. They replace the target and ``horizon``. The plan ends at rest at the last.

    Raises:
        ValueError: If there is no such instance, if the state or a pose is not finite, or if the
            waypoints' times do not rise.
    """
    pointers = _library.addresses(model, data)
    limit = _library.to_int(max_iterations)
    numbers = [] if waypoints is None else _pack(waypoints)
    packed = (ctypes.c_double * len(numbers))(*numbers) if numbers else None
    count = -1 if waypoints is None else len(numbers) // 9
    parts = _library.call("mjreach_internal_plan", *pointers, name.encode(), limit, packed, count)
    cost, iterations, violation, position_error, orientation_error = parts["figures"]
    converged, falls_short, feasible = map(bool, parts["flags"])
    knots, joints = len(parts["time"]), len(parts["joints"])
    driven = len(parts["torque"]) // (knots - 1)
    phases = ("total", "derivatives", "backward", "rollouts")
    return Plan(
        joints=tuple(parts["joints"]),
        time=np.ndarray(knots, buffer=parts["time"]),
        qpos=np.ndarray((knots, joints), buffer=parts["qpos"]),
        qvel=np.ndarray((knots, joints), buffer=parts["qvel"]),
        torque=np.ndarray((knots - 1, driven), buffer=parts["torque"]),
        gains=np.ndarray((knots - 1, driven, 2 * joints), buffer=parts["gains"]),
        hand=np.ndarray((knots, 3), buffer=parts["hand"]),
        cost=cost,
        iterations=int(iterations),
        converged=converged,
        falls_short=falls_short,
        violation=violation,
        feasible=feasible,
        position_error=position_error,
        orientation_error=orientation_error,
        derivatives=parts["derivatives"][0],
        history=np.frombuffer(parts["history"], _HISTORY),
        seconds=dict(zip(phases, parts["seconds"], strict=True)),
    )
