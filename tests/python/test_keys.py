"""Every registered key changes what its controller does."""

from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import registered_keys

import mjreach

# The ball is beside the hand's way to the goal, and the post is in that way.
SCENE = """<mujoco>
  <include file="{robot}"/>
  <worldbody>
    <body name="goal" mocap="true" pos="0.45 0.2 0.35" quat="0.1 0 1 0">
      <site name="above_goal" pos="0 0 -0.05"/>
    </body>
    <geom name="ball" size="0.04" pos="0.58 0.15 0.42" contype="0" conaffinity="0"/>
    {world}
  </worldbody>
  <keyframe><key name="leaning" qpos="0.3 0.5 -0.5 1.48 0.3 1.16 0 0 0"/></keyframe>
</mujoco>"""
POST = '<geom type="capsule" size="0.02" fromto="0.47 0.11 0 0.47 0.11 0.45"/>'


def case(value, world="", **others):
    """A key's value, and what it needs to matter: more of the scene, and other keys."""
    return value, world, others


HAND_CASES = {
    "site": case("fingertip"),
    "target": case("above_goal"),
    "axes": case("x y z"),
    "feedforward": case(True),
    "maxjointspeed": case(0.3),
    "maxforce": case(2, POST),
    "posture": case("leaning"),
    "obstacles": case("ball"),
    "clearance": case(0.06, obstacles="ball"),
    "avoid_self": case(True, clearance=0.25),
    "route": case(True, POST, avoid_self=False),
}
CASES = {
    "joint": {
        "kp": case(200),
        "dampratio": case(0.8),
        "feedforward": case(True),
        "maxjointspeed": case(0.3),
        "ki": case(4),
        "obstacles": case("ball", clearance=0.06),
        "clearance": case(0.06, obstacles="ball"),
        "avoid_self": case(True, clearance=0.25),
        "route": case(True, POST),
    },
    "osc": {
        **HAND_CASES,
        "frame": case("target", axes="x y z rx ry"),
        "kp": case(50),
        "stiffness": case("400 400 400 20 20 20"),
        "dampratio": case(0.8),
        "ki": case(4),
        "maxspeed": case(0.1),
        "posture_kp": case(30, posture="leaning"),
        "force_axes": case("z"),
        "wrench": case("0 0 -2 0 0 0", force_axes="z"),
        "stiffness_ctrl": case("stiffer"),
        "wrench_ctrl": case("fx fy fz", force_axes="z"),
    },
    "ilqr": {
        **HAND_CASES,
        "mode": case("reach"),
        "horizon": case(0.3),
        "timestep": case(0.01),
        "replan": case(0.06),
        "iterations": case(3),
        "derivatives": case("fd", POST, horizon=0.1),
        "ki": case(0),
        # Any weight turns the default posture weight off, so these start without it.
        "w_effort": case(1e-2, w_posture=0),
        "w_velocity": case(1, w_posture=0),
        "w_position": case(10, w_posture=0),
        "w_orientation": case(20, w_posture=0),
        "w_posture": case(5, posture="leaning", w_velocity=0.2),
        "w_final_position": case(2e4, w_posture=0),
        "w_final_orientation": case(200, w_posture=0),
        "w_final_velocity": case(50, w_posture=0),
    },
}
# It must not change the motion, so it has a test of its own.
TESTED_APART = {"ilqr": {"threads"}}
THREADS = Path("/proc/self/task")


def start(controller, keys, world=""):
    robot = mjreach.scene_path("robots/seven_joint")
    spec = mujoco.MjSpec.from_string(SCENE.format(robot=robot, world=world))
    spec.body("gripper").add_site(name="fingertip", pos=[0, 0, 0.124])
    # The bundled robot's links do not collide with each other, but this geom does.
    spec.body("link1").add_geom(size=[0.02] * 3, pos=[0.45, 0, 0.05], conaffinity=1)
    required = {"site": "hand"} if controller == "joint" else {"site": "hand", "target": "goal"}
    mjreach.attach(spec, controller=controller, repair=False, **required | keys)
    model = spec.compile()
    return model, mujoco.MjData(model)


def motion(controller, keys, world=""):
    """The joints' positions under a push, with the target and every input moving."""
    model, data = start(controller, keys, world)
    data.body("gripper").xfrc_applied[0] = 2
    driven = model.actuator_plugin >= 0
    inputs = model.actuator_gainprm[:, 0] == 0
    positions = []
    while data.time < 0.6:
        data.mocap_pos[0, 1] += 1e-4 * data.time
        data.ctrl[inputs & ~driven] = data.time
        if controller == "joint":
            data.ctrl[driven] = model.qpos0[:7] + 0.1 * data.time + 0.5 * np.eye(7)[0]
        mujoco.mj_step(model, data)
        positions.append(data.qpos.copy())
    return np.array(positions)


@pytest.mark.parametrize("controller", CASES)
def test_every_key_has_a_case(controller):
    assert {*CASES[controller], *TESTED_APART.get(controller, ())} == registered_keys(controller)


@pytest.mark.parametrize(("controller", "key"), [(c, key) for c in CASES for key in CASES[c]])
def test_every_key_has_an_effect(controller, key):
    value, world, others = CASES[controller][key]
    without = motion(controller, others, world)
    assert abs(motion(controller, others | {key: value}, world) - without).max() > 1e-6


@pytest.mark.skipif(not THREADS.is_dir(), reason="counts threads as Linux does")
def test_threads_starts_threads():
    def started(**keys):
        before = set(THREADS.iterdir())
        model, data = start("ilqr", {"derivatives": "fd", "horizon": 0.1, **keys})
        mujoco.mj_step(model, data)
        return len(set(THREADS.iterdir()) - before)

    assert started(threads=3) > started()
