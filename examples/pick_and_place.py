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
    deadline = data.time + 10
    while data.time < deadline:
        mujoco.mj_step(model, data)
        if status[mjreach.Status.ARRIVED]:
            return
    condition = mjreach.Condition(int(status[mjreach.Status.CONDITION]))
    raise TimeoutError(f"The hand has not arrived. Its condition is {condition.name}.")


def grip(closure: float) -> None:
    data.actuator("grip").ctrl = closure
    mujoco.mj_step(model, data, 200)  # The status does not cover the gripper.


move(data.joint("box").qpos[:3], DOWN)
grip(0.035)
move([0, 0.65, 0.5], FORWARDS)
grip(0)
move([0.45, 0, 0.45], DOWN)

print(f"After {data.time:.1f} s, the box is at {data.body('box').xpos.round(3)}.")
assert abs(data.body("box").xpos - [0, 0.65, 0.5]).max() < 0.02
