"""Picks a box from a table and stands it on a shelf. The plugin finds each route."""

import mujoco
from numpy.typing import ArrayLike

import mjreach

model = mujoco.MjModel.from_xml_path(mjreach.scene_path("shelf"))
data = mujoco.MjData(model)
status = data.sensor("arm_status").data
DOWN, FORWARDS = [0, 0, 1, 0], [0.5, -0.5, 0.5, 0.5]


def move(position: ArrayLike, orientation: ArrayLike) -> None:
    data.mocap_pos[0], data.mocap_quat[0] = position, orientation
    mujoco.mj_step(model, data)
    while status[mjreach.Status.CONDITION] == mjreach.Condition.FOLLOWING_ROUTE:
        mujoco.mj_step(model, data)
    mujoco.mj_step(model, data, 300)  # The local law finishes a target that needs contact.


def grip(closure: float) -> None:
    data.actuator("grip").ctrl = closure
    mujoco.mj_step(model, data, 200)


move(data.joint("box").qpos[:3], DOWN)
grip(0.035)
move([0, 0.65, 0.5], FORWARDS)
grip(0)
move([0.45, 0, 0.45], DOWN)

print(f"After {data.time:.1f} s, the box is at {data.body('box').xpos.round(3)}.")
assert abs(data.body("box").xpos - [0, 0.65, 0.5]).max() < 0.02
