"""One iLQR solve."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mjreach import _library

if TYPE_CHECKING:
    import mujoco

_HISTORY = np.dtype([(field, float) for field in ("cost", "regularization", "step", "seconds")])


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
        converged: Whether the expected reduction of the cost fell below the tolerance.
        falls_short: Whether the plan ends too far from the target to count as arriving.
        position_error: At the last knot, in m.
        orientation_error: At the last knot, in rad.
        derivatives: ``"analytic"``, or ``"fd"`` with the reason.
        history: A record for the first guess and for each iteration, with the fields ``cost``,
            ``regularization``, ``step`` and ``seconds``.
        seconds: Wall time: ``total``, ``derivatives``, ``backward`` and ``rollouts``.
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


def plan(
    model: mujoco.MjModel, data: mujoco.MjData, name: str = "arm", max_iterations: int = 100
) -> Plan:
    """Plans a reach from the state of ``data``. The solve starts cold, and ``data`` is unchanged.

    Args:
        model: A model with an ``mjreach.ilqr`` instance, whose keys define the problem.
        data: The start, and the target.
        name: The instance.
        max_iterations: From 1 to 10000.

    Raises:
        ValueError: If there is no such instance, or the state or the target is not finite.
    """
    pointers = _library.addresses(model, data)
    limit = _library.to_int(max_iterations)
    parts = _library.call("mjreach_internal_plan", *pointers, name.encode(), limit)
    knots = len(parts["hand"]) // 3
    phases = ("total", "derivatives", "backward", "rollouts")
    return Plan(
        joints=tuple(parts["joints"]),
        time=np.arange(knots) * parts["timestep"][0],
        qpos=np.reshape(parts["qpos"], (knots, -1)),
        qvel=np.reshape(parts["qvel"], (knots, -1)),
        torque=np.reshape(parts["torque"], (knots - 1, -1)),
        gains=np.reshape(parts["gains"], (knots - 1, -1, 2 * len(parts["joints"]))),
        hand=np.reshape(parts["hand"], (knots, 3)),
        cost=parts["cost"][0],
        iterations=int(parts["iterations"][0]),
        converged=bool(parts["converged"][0]),
        falls_short=bool(parts["falls_short"][0]),
        position_error=parts["error_norms"][0],
        orientation_error=parts["error_norms"][1],
        derivatives=parts["derivatives"][0],
        history=np.array(parts["history"]).view(_HISTORY),
        seconds=dict(zip(phases, parts["seconds"], strict=True)),
    )
