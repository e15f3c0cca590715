"""How often iLQR converges from cold, and how it grows with the horizon and the scene."""

import ctypes

import mujoco
import numpy as np
import paired

import mjreach


def plain_step(arm, steps=200):
    """A function that returns the time of an mj_step, for the arm with motors and no plugin."""
    spec = arm.spec()
    for actuator in spec.actuators:
        actuator.set_to_motor()
    model = spec.compile()
    data = mujoco.MjData(model)
    data.qpos = arm.load("osc")[1].qpos
    mujoco.mj_forward(model, data)
    data.qfrc_applied = data.qfrc_bias

    def measure():
        mujoco.mj_step(model, data, steps)  # The solvers have emptied the caches.
        return paired.seconds(mujoco.mj_step, model, data, steps) / steps

    return measure


def convergence(arms, count=100):
    print(f"\nCold plans to {count} random poses, with default keys")
    for arm in arms:
        model, data = arm.load("ilqr")
        random = np.random.default_rng(0)
        scratch = mujoco.MjData(model)
        plans = []
        for _ in range(count):
            scratch.qpos = random.uniform(*model.jnt_range.T)
            mujoco.mj_kinematics(model, scratch)
            data.mocap_pos[0] = scratch.site(arm.site).xpos
            data.mocap_quat[0] = scratch.site_xquat[model.site(arm.site).id]
            plans.append(mjreach.plan(model, data))
        print(
            f"  {arm.name}: {sum(plan.converged for plan in plans)} converge, "
            f"{sum(plan.converged and not plan.falls_short for plan in plans)} also arrive, "
            f"in a median of {np.median([plan.iterations for plan in plans]):.0f} iterations"
        )


class Mallinfo(ctypes.Structure):
    _fields_ = [("fields", ctypes.c_size_t * 10)]


def bytes_in_use():
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Mallinfo
    fields = mallinfo().fields
    return fields[4] + fields[7]  # Mapped, and on the heap.


def data_bytes(model):
    before = bytes_in_use()
    data = mujoco.MjData(model)
    mujoco.mj_step(model, data)
    return bytes_in_use() - before


def knot_seconds(model, data):
    """A function that returns the time for each knot and iteration of a short solve."""
    data.mocap_pos[0] = 0.5, 0.2, 0.454

    def measure():
        plan = mjreach.plan(model, data, max_iterations=4)
        return plan.seconds["total"] / plan.iterations / len(plan.torque)

    return measure


def growth(arm):
    print(f"\nGrowth, {arm.name}: time per knot and iteration, over that at 100 knots; and memory")
    bare = data_bytes(arm.spec().compile())
    usual = knot_seconds(*arm.reach())
    cases = [(f"{steps} knots", steps, 0, "analytic") for steps in (100, 300, 1000)]
    cases += [("100, 200 loose objects", 100, 200, "analytic"), ("100, fd", 100, 0, "fd")]
    for label, steps, loose, derivatives in cases:
        model, data = arm.reach(steps, arm.spec(loose), derivatives=derivatives)
        times, reference = paired.rounds(30, knot_seconds(model, data), usual)
        line = f"  {label:<24}{1e6 * np.median(times):>7.2f} µs  {paired.spread(times / reference)}"
        print(line if loose else f"{line:<64}{(data_bytes(model) - bare) / 1e6:>6.2f} MB")
