"""What keeping clear costs: a Panda with its meshes follows a circle above a table."""

import os
import time
from pathlib import Path

import mujoco
import numpy as np
import paired

import mjreach

START = [0, 0, 0, -2, 0, 2, 0.785, 0.04, 0.04]
STEPS = 1000  # Two turns.
BOX = mujoco.mjtGeom.mjGEOM_BOX


def scene(far_boxes):
    spec = mujoco.MjSpec.from_file(
        str(Path(os.environ["MJREACH_ROBOTS"], "franka_emika_panda/panda.xml"))
    )
    spec.body("hand").add_site(name="tool", pos=[0, 0, 0.1034])
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    spec.worldbody.add_geom(type=BOX, size=[0.25, 0.4, 0.1], pos=[0.6, 0, 0.1])
    shelves = spec.worldbody.add_body(name="shelves")
    for index in range(far_boxes):
        shelves.add_geom(
            type=BOX, size=[0.1] * 3, pos=[3 + 0.3 * (index % 32), 0.3 * (index // 32), 0.1]
        )
    return spec


def timer(model, field, inputs):
    """Times steps that each take a row of `inputs`, less the loop that writes those rows."""
    data = mujoco.MjData(model)

    def loop(step):
        mujoco.mj_resetData(model, data)
        data.qpos, data.ctrl[7] = START, 255
        if field == "mocap_pos":
            mjreach.reset_target(model, data)
        mujoco.mj_step(model, data)
        values, began = getattr(data, field), time.perf_counter()
        for row in inputs:
            values[:] = row
            step(model, data)
        return time.perf_counter() - began

    return lambda: loop(mujoco.mj_step) - loop(lambda *_: None)


def ratio(controller, far_boxes=0, **keys):
    """Beside the robot's own servos, which follow the joint positions of the same run."""
    spec = scene(far_boxes)
    plain = spec.compile()
    mjreach.attach(spec, site="tool", controller=controller, status=True, repair=False, **keys)
    model = spec.compile()
    data = mujoco.MjData(model)
    data.qpos, data.ctrl[7] = START, 255
    mjreach.reset_target(model, data)
    angles = 2 * np.pi * model.opt.timestep * np.arange(STEPS)
    circle = data.mocap_pos[0] + 0.1 * np.c_[np.cos(angles) - 1, np.sin(angles), 0 * angles]
    set_points = []
    for data.mocap_pos[0] in circle:
        mujoco.mj_step(model, data)
        set_points.append([*data.qpos[:7], 255])
    ours, theirs = paired.rounds(
        15, timer(model, "mocap_pos", circle), timer(plain, "ctrl", np.array(set_points))
    )
    return f"{paired.spread(ours / theirs)} plain steps of {1e6 * np.median(theirs) / STEPS:.1f} µs"


def report():
    if not os.environ.get("MJREACH_ROBOTS"):
        print("\nThe cost of keeping clear needs MJREACH_ROBOTS.")
        return
    print("\nA step of the Panda on a circle, with a floor, a table and a status sensor")
    for controller in ("osc", "ilqr"):
        print(f"  {controller}, avoid_self false: {ratio(controller, avoid_self=False)}")
        print(f"  {controller}: {ratio(controller)}")
        print(f"  {controller}, route: {ratio(controller, route=True)}")
        print(
            f"  {controller}, 1,000 far obstacles: {ratio(controller, 1000, obstacles='shelves')}"
        )
