"""attach, on the robots that people have."""

import os
import shutil
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import TETRAHEDRON, command, load, urdf

import mjreach

SERVOS = """<mujoco>
  <compiler angle="radian" meshdir="meshes"/>
  <option integrator="implicitfast"/>
  <default><geom type="capsule" size=".03" contype="0" conaffinity="0"/><site type="box" group="4"/>
    <general gear="2"/>
    <default class="servo"><position kp="500" kv="50" ctrlrange="-3 3"/></default></default>
  <asset><mesh file="tip.obj"/></asset>
  <worldbody>
    <body name="prop" mocap="true" pos="1 1 1"/>
    <include file="parts/arm.xml"/>
  </worldbody>
  <actuator>
    <position class="servo" joint="b" forcerange="-20 20" damping=".1" armature=".01"/>
    <general name="finger" joint="f" dyntype="filter" dynprm=".1"/>
    <motor name="base" joint="a" gear="-10" ctrlrange="-3 4"/>
    <velocity name="extra" joint="b" kv="5"/>
    <intvelocity name="wrist" joint="c" kp="9" actrange="-1 1"/>
  </actuator>
  <keyframe>
    <key name="bent" qpos=".1 .6 .7 0" ctrl=".6 .25 1 2 3" act=".5 .9" mpos="2 2 2"/>
    <key/>
  </keyframe>
</mujoco>"""
ARM = """<mujocoinclude><body><joint name="a"/><geom fromto="0 0 0 0 0 .3"/>
  <body pos="0 0 .3"><joint name="b" axis="0 1 0"/><geom fromto="0 0 0 .3 0 0"/>
    <body name="palm" pos=".3 0 0"><joint name="c" axis="0 1 0"/><geom type="mesh" mesh="tip"/>
      <site name="hand" pos=".2 0 .1"/>
      <body><joint name="f" damping="1"/><geom fromto="0 0 0 0 .1 0"/></body>
</body></body></body></mujocoinclude>"""


@pytest.fixture
def servos():
    folder = Path("mon robot é")
    for name, text in {
        "robot.xml": SERVOS,
        "parts/arm.xml": ARM,
        "meshes/tip.obj": TETRAHEDRON,
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / "robot.xml"


def reaches(model, data, site, shift):
    data.mocap_pos[-1] += shift
    mujoco.mj_step(model, data, round(3 / model.opt.timestep))
    return np.linalg.norm(data.site(site).xpos - data.mocap_pos[-1]) < 1e-3


@pytest.mark.parametrize("through", ["command", "python"])
def test_what_is_kept_and_what_is_dropped(servos, through):
    before, _ = load(servos)
    if through == "command":
        command("attach", servos, "--site", "hand", "-o", "elsewhere/deep/scene.xml")
        assert servos.read_text() == SERVOS
        model, _ = load("elsewhere/deep/scene.xml")
    else:
        spec = mujoco.MjSpec.from_file(str(servos))
        mjreach.attach(spec, site="hand")
        model = spec.compile()
    assert [model.actuator(i).name for i in range(5)] == ["", "finger", "base", "extra", "wrist"]
    assert list(model.actuator_plugin) == [0, -1, 0, -1, 0]
    for field in ("actuator_gear", "actuator_damping", "actuator_armature"):
        assert np.array_equal(getattr(model, field), getattr(before, field))
    assert model.actuator_forcerange[[0, 2]].tolist() == [[-20, 20], [-3, 4]]
    assert not model.actuator_ctrllimited.any()
    assert not model.actuator_biasprm.any()
    assert model.actuator_gainprm[3, 0] == 0
    assert model.key_ctrl[0].tolist() == [0, 0.25, 0, 0, 0]
    assert model.key_act[0].tolist() == [0.5]
    assert model.key_mpos[0, :3].tolist() == [2, 2, 2]
    assert model.body_subtreemass[0] == before.body_subtreemass[0]

    data = mujoco.MjData(model)
    for key in (-1, 1, 0):
        mujoco.mj_resetDataKeyframe(model, data, key)
        mujoco.mj_forward(model, data)
        assert np.allclose(data.body("arm_target").xpos, data.site("hand").xpos, atol=1e-12)
        assert np.allclose(data.body("arm_target").xmat, data.site("hand").xmat, atol=1e-12)
    assert reaches(model, data, "hand", [0, 0.05, 0.03])


def test_joint_takes_the_keyframes_positions(servos):
    command("attach", servos, "--body", "palm", "--controller", "joint", "-o", "scene.xml")
    model, data = load("scene.xml", 0)
    assert (model.nmocap, model.nsensor) == (1, 0)  # The robot's own prop, and no target.
    assert model.key_ctrl[0, [2, 0, 4]].tolist() == [0.1, 0.6, 0.7]
    mujoco.mj_step(model, data, 1000)
    assert np.allclose(data.qpos[:3], [0.1, 0.6, 0.7], atol=1e-4)


@pytest.mark.parametrize("through", ["command", "python"])
def test_the_name_starts_every_new_name(robot, through):
    if through == "command":
        options = "--body gripper --controller ilqr --name left --set horizon=0.5 --status"
        command("attach", robot, *options.split(), "--output", "scene.xml")
        model, _ = load("scene.xml")
    else:
        spec = mujoco.MjSpec.from_file(str(robot))
        mjreach.attach(spec, None, "gripper", "ilqr", "left", horizon=0.5, status=True)
        model = spec.compile()
    assert model.sensor("left_status").dim == 17
    assert model.body("left_target").mocapid >= 0
    assert model.site("left_hand").bodyid == model.body("gripper").id
    assert model.actuator("joint7").trnid[0] == model.joint("joint7").id
    assert mjreach.plan(model, mujoco.MjData(model), "left").time[-1] == pytest.approx(0.5)


def test_the_scene_can_move_with_its_robot(servos):
    Path("project").mkdir()
    shutil.move(servos.parent, "project/robot")
    command("attach", "project/robot/robot.xml", "--site", "hand", "-o", "project/scene.xml")
    shutil.move("project", "moved")
    assert load("moved/scene.xml")[0].nmesh == 1


def test_unnamed_joints_get_actuators_and_a_second_arm_its_own():
    arm = """<body pos="0 {y} 0"><joint/><geom size=".1"/>
      <body pos=".4 0 0" euler="0 0 60"><joint/><geom size=".1"/>
      <site name="{name}" pos=".3 0 0"/></body></body>"""
    Path("two.xml").write_text(
        f"""<mujoco><worldbody><body><joint type="slide" axis="0 0 1"/>
        <geom size=".1" pos="-1 0 0"/>
        {arm.format(y=1, name="left")}{arm.format(y=-1, name="right")}
        </body></worldbody></mujoco>"""
    )
    command("attach", "two.xml", "--site", "left", "-o", "one.xml")
    again = ["attach", "one.xml", "--site", "right", "-o", "both.xml"]
    assert "another name" in command(*again, expect=1).stderr
    command(*again, "--name", "other", "--controller", "ilqr")
    model, data = load("both.xml")
    assert sorted(np.bincount(model.actuator_plugin)) == [2, 3]
    data.mocap_pos[0, 0] -= 0.1
    assert reaches(model, data, "right", [-0.1, 0, 0])
    assert np.linalg.norm(data.site("left").xpos - data.mocap_pos[0]) < 1e-3


def test_urdf_with_a_package_mesh():
    Path("toy/urdf").mkdir(parents=True)
    Path("toy/urdf/toy.urdf").write_text(urdf("package://shapes/meshes/tip.obj"))
    words = ["attach", "toy/urdf/toy.urdf", "--body", "tool", "-o", "scene.xml"]
    message = command(*words, expect=1).stderr
    assert "package://shapes/meshes/tip.obj" in message
    assert "ROS_PACKAGE_PATH" in message
    assert not Path("scene.xml").exists()

    Path("ros/shapes/meshes").mkdir(parents=True)
    Path("ros/shapes/meshes/tip.obj").write_text(TETRAHEDRON)
    command(*words, env=os.environ | {"ROS_PACKAGE_PATH": str(Path("ros").resolve())})
    shutil.move("ros/shapes", "shapes")
    command(*words)
    model, data = load("scene.xml")
    assert model.actuator_forcerange.tolist() == [[-30, 30], [-12, 12]]
    assert model.body("arm_target").geomnum[0] == 1
    assert reaches(model, data, "arm_hand", [-0.1, 0, 0.1])


@pytest.mark.parametrize("controller", ["osc", "ilqr"])
@pytest.mark.parametrize(
    ("name", "hand", "axes", "shift"),
    [
        ("reacher", "fingertip", "x y", [-0.08, 0.06, 0]),
        ("pusher", "tips_arm", "x y z", [-0.2, 0.2, -0.1]),
    ],
)
def test_gymnasiums_arms(name, hand, axes, shift, controller):
    gymnasium = pytest.importorskip("gymnasium")
    file = Path(gymnasium.__file__).parent / "envs" / "mujoco" / "assets" / f"{name}.xml"
    command(
        "attach",
        file,
        "--body",
        hand,
        "--controller",
        controller,
        "--set",
        f"axes={axes}",
        "-o",
        "scene.xml",
    )
    model, data = load("scene.xml")
    if name == "pusher":
        mujoco.mj_step(model, data, 500)  # Its motors are weak.
        data.mocap_pos[-1] += shift
        mujoco.mj_step(model, data, 500)
    assert reaches(model, data, "arm_hand", 0 if name == "pusher" else shift)


@pytest.mark.parametrize(
    ("file", "hand"),
    [
        ("franka_emika_panda/panda.xml", ["--body", "hand"]),
        ("kuka_iiwa_14/scene.xml", ["--site", "attachment_site"]),
        ("universal_robots_ur5e/ur5e.xml", ["--site", "attachment_site"]),
    ],
)
def test_menagerie_arms_through_a_file(robots, file, hand):
    command("attach", robots / file, *hand, "-o", "scene.xml")
    assert reaches(
        *load("scene.xml", 0), "arm_hand" if "--body" in hand else hand[1], [0.05, 0.1, -0.05]
    )


def test_with_no_hand_it_lists_the_likely_ones(robot):
    message = command("attach", robot, "-o", "scene.xml", expect=1).stderr
    assert "Likely sites: hand" in message
    assert "gripper" in message
    assert (
        "Likely bodies: tool" in command("attach", "robot.urdf", "-o", "scene.xml", expect=1).stderr
    )


def test_output_is_whole_or_not_at_all_and_never_an_input(servos):
    Path("scene.xml").write_text("precious")
    assert (
        "kp '-1'"
        in command(
            "attach", servos, "--site", "hand", "--set", "kp=-1", "-o", "scene.xml", expect=1
        ).stderr
    )
    assert Path("scene.xml").read_text() == "precious"
    assert not list(Path().glob(".mjreach*"))
    for file in (servos, servos.parent / "parts" / "arm.xml"):
        assert (
            "is an input"
            in command("attach", servos, "--site", "hand", "-o", file, expect=1).stderr
        )
    for stream in ("/dev/stdout", "/dev/null"):
        done = command("attach", servos, "--site", "hand", "-o", stream, expect=1)
        assert "name a file" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"site": "hnad"}, "site 'hnad' is not in the model"),
        ({"site": "hand", "body": "gripper"}, "either a site or a body"),
        ({"body": "base"}, "moved by no hinge or slide"),
        ({"site": "hand", "controller": "pid"}, "osc, ilqr or joint"),
        ({"site": "hand", "kq": 1}, "no key 'kq'. Its keys: kp"),
        ({"body": "gripper", "kp": [1, 2]}, "one for each axis"),
        ({"site": "hand", "posture": 'a"<&'}, "posture 'a\"<&' is not in the model"),
    ],
)
def test_a_refusal_leaves_the_spec_as_it_was(robot, arguments, message):
    spec = mujoco.MjSpec.from_file(str(robot))
    spec.compile()
    before = spec.to_xml()
    with pytest.raises(ValueError, match=message):
        mjreach.attach(spec, **arguments)
    assert spec.to_xml() == before


def test_assets_in_memory_and_values_of_any_type():
    xml = SERVOS.replace('<include file="parts/arm.xml"/>', ARM[15:-16])
    spec = mujoco.MjSpec.from_string(xml, assets={"meshes/tip.obj": TETRAHEDRON.encode()})
    mjreach.attach(
        spec, site="hand", kp=np.array([50.0, 60, 70]), feedforward=True, dampratio=np.float32(1)
    )
    assert b"50.0 60.0 70.0" in bytes(spec.compile().plugin_attr)
    with pytest.raises(TypeError, match="MjSpec"):
        mjreach.attach(spec.compile(), site="hand")
