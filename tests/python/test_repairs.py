"""What attach repairs, and what it says about that."""

import json
import warnings
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import TETRAHEDRON, command, load
from small_arm import MOCAP, PEDESTAL, SHELF, WELD, arm

import mjreach


def attached(xml, **options):
    """The model, and the notes as one text."""
    spec = mujoco.MjSpec.from_string(xml)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mjreach.attach(spec, site="hand", **options)
    notes = [str(w.message) for w in caught if w.category is mjreach.AttachWarning]
    return spec.compile(), "\n".join(notes)


def miss(model, shift=(0, 0, 0)):
    data = mujoco.MjData(model)
    data.mocap_pos[-1] += shift
    mujoco.mj_step(model, data, 2000)
    return np.linalg.norm(data.site("hand").xpos - data.mocap_pos[-1])


def excluded(model):
    return {
        frozenset(model.body(i).name for i in divmod(signature, 1 << 16))
        for signature in model.exclude_signature
    }


def test_a_sound_robot_gets_no_note():
    model, notes = attached(arm())
    assert (notes, model.nexclude, model.nkey) == ("", 0, 0)


def test_only_links_that_overlap_by_construction_are_excluded():
    model, notes = attached(arm(base=PEDESTAL))
    assert excluded(model) == {frozenset({"base", "column"})}  # The forearm can hit both, too.
    assert "'base' with 'column'" in notes
    assert miss(model, (-0.05, 0.15, 0)) < 1e-4


@pytest.mark.parametrize("controller", ["osc", "ilqr"])
@pytest.mark.parametrize(
    ("robot", "reason"),
    [
        (arm(shoulder='range="-1.5 -.4"'), "'shoulder' is out of range"),
        (arm(world=SHELF), "in collision"),
    ],
    ids=["range", "collision"],
)
def test_an_invalid_first_pose(robot, reason, controller):
    model, notes = attached(robot, controller=controller)
    assert reason in notes
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, model.key("arm_start").id)
    mujoco.mj_forward(model, data)
    assert data.nefc == 0
    assert abs(data.qpos).max() < 0.6
    assert np.allclose(data.site("hand").xpos, data.body("arm_target").xpos)
    assert miss(model) < 1e-3


def test_an_arm_that_is_stuck_in_qpos0_starts_elsewhere_and_is_the_same_robot():
    bar = '<geom type="capsule" size=".03" fromto="{x} -3 {z} {x} 3 {z}"/>'
    bars = bar.format(x=0.15, z=0.41) + bar.format(x=0.13, z=0.5)
    robot = arm(world=bars, shoulder='range="-1.2 -.6"')
    model, notes = attached(robot)
    assert "now qpos0 too" in notes
    assert miss(model) < 1e-3
    frames = []
    for version in (model, mujoco.MjModel.from_xml_string(robot)):
        data = mujoco.MjData(version)
        data.qpos = 0.3, -0.9, 0.5
        mujoco.mj_forward(version, data)
        frames.append([*data.site("hand").xpos, *data.site("hand").xmat, *data.qfrc_bias])
    assert np.allclose(*frames, atol=1e-12)


@pytest.mark.parametrize("controller", ["osc", "ilqr"])
def test_a_first_pose_on_a_limit_is_kept(controller):
    model, notes = attached(arm(shoulder='range="0 2"'), controller=controller)
    assert notes == ""
    assert miss(model) < 1e-4


def test_an_impossible_inertia_keeps_its_mass_and_centre():
    inertial = '<inertial pos=".1 0 -.1" mass="2" diaginertia=".001 .002 .02"/>'
    model, notes = attached(arm(forearm=inertial))
    assert "inertia of body 'forearm'" in notes
    body = model.body("forearm")
    assert (body.mass[0], body.ipos.tolist()) == (2, [0.1, 0, -0.1])
    assert 0.01 < body.inertia.max() <= body.inertia.sum() / 2


def test_a_missing_inertia_comes_from_the_shapes_or_is_small():
    zero = '<inertial pos="0 0 0" mass="0" diaginertia="0 0 0"/>'
    model, notes = attached(arm(forearm=zero, tip='<body name="ghost"><joint damping="1"/></body>'))
    assert "'ghost' a small inertia" in notes
    assert 0 < model.body("ghost").mass[0] <= 0.01
    capsule = 1000 * np.pi * 0.02**2 * (0.08**0.5 + 4 / 3 * 0.02)
    assert "'forearm' from its shapes" in notes
    assert model.body("forearm").mass[0] == pytest.approx(capsule)


def test_a_flat_mesh_keeps_its_outline():
    mesh = '<mesh name="card" vertex="0 0 0 .1 0 0 .1 .1 0 0 .1 0" face="0 1 2 0 2 3"/>'
    tip = '<geom name="card" type="mesh" mesh="card"/>'
    model, notes = attached(arm(tip=tip, tail=f"<asset>{mesh}</asset>"))
    assert "mesh 'card'" in notes
    assert np.linalg.norm(model.mesh_vert, axis=1) == pytest.approx(0.1 / 2**0.5, rel=1e-2)


@pytest.mark.parametrize(
    "colour", ["1 0.2 0", "255 51 0 255", "#ff3300", "1, 0.2, 0, 1", "1,0 0,2 0,0 1,0"]
)
def test_colours_as_people_write_them(colour):
    Path("robot.xml").write_text(arm(tip=f'<geom name="paint" size=".01" rgba="{colour}"/>'))
    assert "colour" in command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml").stdout
    assert load("scene.xml")[0].geom("paint").rgba == pytest.approx([1, 0.2, 0, 1])


def test_a_mocap_weld_is_turned_off_and_a_locked_joint_left_alone():
    locked = '<joint name="rail" type="slide" damping="1e10"/><geom size=".01" mass="9"/>'
    model, notes = attached(arm(base=locked, world=MOCAP, tail=WELD))
    assert "'puppet'" in notes
    assert "damping locks them: rail" in notes
    assert (model.nu, model.eq_active0.tolist()) == (3, [False])
    assert miss(model, (-0.05, 0.1, 0)) < 1e-4


def test_a_weak_joint_is_named_with_the_torque_that_it_needs():
    load_only = '<inertial pos="0 0 0" mass="4" diaginertia=".01 .01 .01"/>'
    robot = arm(shoulder='actuatorfrcrange="-2 2"', forearm=load_only)
    model, notes = attached(robot)
    needed = 9.81 * 0.1**0.5 * (4 + model.body("upper").mass[0] / 2)
    assert f"'shoulder' is too weak to bear the arm: it needs up to {needed:.1f} N·m" in notes
    assert all(part in notes for part in ("its limit is 2 N·m", "--lift-limits"))
    assert miss(model) > 0.1
    assert miss(attached(robot, lift_limits=True)[0]) < 1e-6


def test_what_cannot_be_driven_is_named():
    motors = '<actuator><motor joint="yaw"/><motor joint="shoulder"/></actuator>'
    curved = '<equality><joint joint1="elbow" joint2="shoulder" polycoef="0 0 1 0 0"/></equality>'
    assert "not driven: elbow" in attached(arm(tail=motors + curved))[1]
    ball = '<joint name="hip" type="ball"/><geom size=".01"/>'
    assert "Ball joint 'hip'" in attached(arm(base=ball))[1]


def test_a_tendons_joints_are_tied_together():
    finger = """<tendon><fixed name="curl">
      <joint joint="shoulder" coef="1"/><joint joint="elbow" coef="2"/></fixed></tendon>
      <actuator><motor joint="yaw"/><position tendon="curl" kp="5"/></actuator>"""
    model, notes = attached(arm(tail=finger), controller="joint")
    assert "Tied joints shoulder, elbow" in notes
    data = mujoco.MjData(model)
    data.ctrl[1] = -0.5
    mujoco.mj_step(model, data, 1000)
    assert data.qpos == pytest.approx([0, -0.1, -0.2], abs=2e-3)


def test_no_repair_takes_the_robot_as_it_is():
    robot = arm(base=PEDESTAL, shoulder='range="-1.5 -.4"', world=MOCAP, tail=WELD)
    Path("robot.xml").write_text(robot)
    words = ["--no-repair", "--no-scenery"]
    command("attach", "robot.xml", "--site", "hand", *words, "-o", "scene.xml")
    for model in (attached(robot, repair=False)[0], load("scene.xml")[0]):
        assert (model.nexclude, model.nkey, model.nlight, model.eq_active0[0]) == (0, 0, 0, True)


def test_a_second_run_changes_nothing_more():
    Path("robot.xml").write_text(
        arm(base=PEDESTAL, shoulder='range="-1.5 -.4"', world=MOCAP, tail=WELD)
    )
    texts = []
    for _ in range(2):
        command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml")
        texts.append(Path("scene.xml").read_text())
    assert texts[0] == texts[1]
    assert json.loads(command("check", "scene.xml", "--json").stdout)["ready"]


def test_a_second_controller_repeats_no_repair():
    tip = '<body name="finger" pos=".2 0 -.2"><joint/><geom size=".01" pos=".05 0 0"/></body>'
    Path("robot.xml").write_text(arm(base=PEDESTAL, tip=tip, world=MOCAP, tail=WELD))
    command("attach", "robot.xml", "--site", "hand", "-o", "one.xml")
    words = ["--body", "finger", "--controller", "joint", "--name", "finger"]
    assert not command("attach", "one.xml", *words, "-o", "two.xml").stdout.startswith("- ")


def test_scenery_is_added_once_and_touches_nothing():
    Path("robot.xml").write_text(arm())
    command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml")
    model, _ = load("scene.xml")
    (ground,) = np.flatnonzero(model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE)
    assert (model.geom_contype[ground], model.geom_conaffinity[ground], model.nlight) == (0, 0, 1)
    assert mujoco.mjtTexture.mjTEXTURE_SKYBOX in model.tex_type
    Path("robot.xml").write_text(arm(world='<light/><geom type="plane" size="1 1 1"/>'))
    command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml")
    assert (load("scene.xml")[0].nlight, load("scene.xml")[0].ntex) == (1, 0)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "iso-8859-1", "windows-1252"])
def test_encodings_of_a_file_and_of_what_it_includes(encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    Path("part.xml").write_text(declaration + '<mujoco><site name="épaule"/></mujoco>', encoding)
    robot = arm(tip='<site name="Größe"/>', world='<include file="part.xml"/>')
    Path("robot.xml").write_text(declaration + robot, encoding)
    command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml")
    model, _ = load("scene.xml")
    assert {model.site(i).name for i in range(model.nsite)} == {"épaule", "Größe", "hand"}


def test_an_archive_with_its_mesh():
    corners = TETRAHEDRON.replace(".1", ".04")
    robot = arm(tip='<geom type="mesh" mesh="a"/>', tail='<asset><mesh file="a.obj"/></asset>')
    spec = mujoco.MjSpec.from_string(robot, assets={"a.obj": corners.encode()})
    spec.modelname = "robot"
    spec.to_zip("robot.mjz")
    command("attach", "robot.mjz", "--site", "hand", "-o", "out/scene.xml")
    command("check", "out/scene.xml")


def test_a_scene_keeps_its_keyframes_target_when_it_is_placed_in_another():
    child = mujoco.MjSpec.from_string(arm(tail='<keyframe><key qpos=".4 -.2 .3"/></keyframe>'))
    mjreach.attach(child, site="hand")
    cell = mujoco.MjSpec()
    cell.attach(child, frame=cell.worldbody.add_frame(pos=[2, 1, 0], euler=[0, 0, 70]), prefix="a/")
    model = cell.compile()
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, 0)
    mujoco.mj_forward(model, data)
    assert np.allclose(data.site("a/hand").xpos, data.body("a/arm_target").xpos, atol=1e-12)


def test_keyframes_in_a_scaled_frame_stay_as_they_are():
    robot = arm(
        world='<frame scale="3"><body mocap="true"/></frame>',
        tail='<keyframe><key mpos=".1 .2 .3"/></keyframe>',
    )
    before = mujoco.MjModel.from_xml_string(robot)
    assert attached(robot)[0].key_mpos[0, :3].tolist() == before.key_mpos[0].tolist()


def test_a_dampers_default_class_does_not_reach_the_saved_scene():
    tail = (
        """<option integrator="implicitfast"/><default><damper kv="9" ctrlrange="0 1"/></default>"""
    )
    Path("robot.xml").write_text(arm(tail=tail))
    command("attach", "robot.xml", "--site", "hand", "-o", "scene.xml")
    assert not load("scene.xml")[0].actuator_gainprm[:, 1:].any()
