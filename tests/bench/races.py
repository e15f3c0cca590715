"""iLQR beside other solvers. Our time is always that of the whole Python call."""

import mujoco
import numpy as np
import paired
from arms import STEPS, seeded_targets
from peer import BoxFddp, Csqp, Fddp
from planning import plain_step

import mjreach

TARGET = 0.5, 0.2, 0.454


def rigid(arm):
    """The arm as Pinocchio's model has it: no gripper, armature or damping."""
    spec = arm.spec()
    for body in [
        joint.parent for joint in spec.joints if joint.type != mujoco.mjtJoint.mjJNT_HINGE
    ]:
        spec.delete(body)
    for joint in spec.joints:
        joint.armature = 0
        joint.damping[:] = 0
    return spec


def task(arm, model, data):
    return model, arm.site, data.qpos.copy(), data.mocap_pos[0].copy()


def race(arm, model, data, peer, rounds):
    """Both solvers on one problem, in paired rounds. Times have a row for each solver."""
    ours = mjreach.plan(model, data)
    cost, converged, iterations, _ = peer.solve(100)
    near = 1.01 * min(cost if peer.is_feasible() else np.inf, ours.cost)

    def call(count):
        return paired.seconds(mjreach.plan, model, data, "arm", count)

    def we_are_near(count):
        plan = mjreach.plan(model, data, max_iterations=count)
        return plan.cost <= near and plan.feasible

    def they_are_near(count):
        return peer.solve(count)[0] <= near and peer.is_feasible()

    within = (
        next(filter(we_are_near, range(1, ours.iterations + 1)), None),
        next(filter(they_are_near, range(1, iterations + 1)), None),
    )
    *whole, step = paired.rounds(
        rounds, lambda: call(100), lambda: peer.solve(100)[3], plain_step(arm)
    )
    to_near = np.full((2, rounds), np.nan)
    if all(within):
        to_near = paired.rounds(rounds, lambda: call(within[0]), lambda: peer.solve(within[1])[3])
    per_iteration = np.array(whole) / [[ours.iterations], [iterations]]
    return {
        "plan": ours,
        "costs": (ours.cost, cost),
        "converged": (ours.converged, converged),
        "near": [count is not None for count in within],
        "iterations": within,
        "whole": np.array(whole),
        "per_iteration": per_iteration,
        "steps_per_knot": per_iteration / STEPS / step,
        "to_near": to_near,
    }


TIMES = {
    "per_iteration": "one iteration",
    "to_near": "to a feasible plan within 1%",
    "whole": "the whole solve",
}


def print_race(title, peer, result):
    print(f"\n{title:<40}{'mjreach':>10}{peer:>12}    ratio")
    print("  {:<38}{:>10.6f}{:>12.6f}".format("cost", *result["costs"]))
    print("  {:<38}{!s:>10}{!s:>12}".format("iterations to within 1%", *result["iterations"]))
    for key, label in TIMES.items():
        ours, theirs = 1e3 * result[key]
        ratio = paired.spread(theirs / ours, "1/{:.1f}")
        print(
            f"  {label + ' (ms)':<38}{np.median(ours):>10.3f}{np.median(theirs):>12.3f}    {ratio}"
        )


def print_races(title, peer, results):
    print(f"\n{title}")
    for label, key in (("converged", "converged"), ("came within 1% of the better cost", "near")):
        ours, theirs = np.sum([result[key] for result in results], axis=0)
        print(f"  {label}: mjreach {ours}, {peer} {theirs}")
    ours, theirs = np.transpose([result["costs"] for result in results])
    print(
        f"  median cost: mjreach {np.median(ours):.6f}, {peer} {np.median(theirs):.6f}; "
        f"ours over theirs is from {min(ours / theirs):.5f} to {max(ours / theirs):.5f}"
    )
    for key, label in TIMES.items():
        ours, theirs = 1e3 * np.median([result[key] for result in results], axis=2).T
        print(
            f"  {label}: {np.nanmedian(ours):.2f} and {np.nanmedian(theirs):.2f} ms; "
            f"median 1/{np.nanmedian(theirs / ours):.1f}, worst 1/{np.nanmin(theirs / ours):.1f}"
        )


def benchmark_reach(arm):
    model, data = arm.reach(spec=rigid(arm))
    data.mocap_pos[0] = TARGET
    result = race(arm, model, data, Fddp(*task(arm, model, data)), rounds=100)
    print_race(f"The benchmark reach, {arm.name}", "FDDP", result)
    ours, theirs = map(paired.spread, result["steps_per_knot"])
    print(f"  mj_steps per knot and iteration: mjreach {ours}, FDDP {theirs}")

    plans = [mjreach.plan(model, data) for _ in range(30)]
    shares = {
        phase: np.median([plan.seconds[phase] / plan.seconds["total"] for plan in plans])
        for phase in ("derivatives", "backward", "rollouts")
    }
    print("  phases:", ", ".join(f"{phase} {share:.0%}" for phase, share in shares.items()))


def limited_speed(arm, max_speed=0.5):
    model, data = arm.reach(spec=rigid(arm), maxjointspeed=max_speed)
    data.mocap_pos[0] = TARGET
    result = race(arm, model, data, Csqp(*task(arm, model, data), max_speed), rounds=30)
    print_race(f"The same at up to {max_speed} rad/s", "CSQP", result)
    speeds = abs(result["plan"].qvel)
    print(f"  top speed {speeds.max():.6f}; {np.sum(speeds > max_speed - 1e-3)} bounds are active")


def seeded(arm, count=20):
    model, data = arm.reach(spec=rigid(arm))
    results = []
    for target in seeded_targets(arm, model, data, count):
        data.mocap_pos[0] = target
        results.append(race(arm, model, data, Fddp(*task(arm, model, data)), rounds=5))
    print_races(f"{count} seeded targets, {arm.name}", "FDDP", results)


def limited_torque(arm, count=20, share=0.8):
    """Each torque may depart from the one that holds the start by `share` of what it would like."""
    model, data = arm.reach(spec=rigid(arm))
    model.actuator_forcelimited[:] = False
    results, active = [], []
    for target in seeded_targets(arm, model, data, count):
        data.mocap_pos[0] = target
        model.jnt_actfrclimited[:] = False
        departure = abs(mjreach.plan(model, data).torque - data.qfrc_bias).max(axis=0)
        room = share * np.maximum(departure, 0.01 * departure.max())
        model.jnt_actfrclimited[:] = True
        model.jnt_actfrcrange = data.qfrc_bias[:, None] + np.outer(room, [-1, 1])
        results.append(race(arm, model, data, BoxFddp(*task(arm, model, data)), rounds=3))
        active.append(np.sum(abs(results[-1]["plan"].torque - data.qfrc_bias) > 0.999 * room))
    print_races(f"{count} seeded targets with tight torque limits, {arm.name}", "BoxFDDP", results)
    print(f"  active bounds: from {min(active)} to {max(active)}, median {np.median(active):.0f}")
