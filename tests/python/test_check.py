"""mjreach check."""

import json
from pathlib import Path

import pytest
from conftest import command
from small_arm import MOCAP, SHELF, WELD, arm


def check(scene, expect):
    report = json.loads(command("check", scene, "--json", expect=expect).stdout)
    assert report["ready"] == (expect == 0)
    return report["instances"]


@pytest.mark.parametrize("scene", ["seven_joint_osc", "rpp_ilqr", "demo"])
def test_a_sound_scene_is_ready(scene):
    for instance in check(scene, 0):
        trials = instance["trials"]
        assert [t["name"] for t in trials] == ["hold", "near 1", "near 2", "far 1", "far 2"]
        assert all(t["result"].startswith("passed") for t in trials)
        assert all(t["position_error_m"] <= 1e-3 and t["seconds"] > 0.1 for t in trials[1:])


@pytest.mark.parametrize(
    ("robot", "cause", "fix"),
    [
        (arm(shoulder='actuatorfrcrange="-.5 .5"'), "'shoulder' is too weak", "--lift-limits"),
        (arm(world=MOCAP, tail=WELD), "holds the arm", 'active="false"'),
        (arm(base='<freejoint/><geom size=".1"/>'), "free base 'base' falls", "Weld it"),
        (
            arm(world=SHELF),
            "touches geom 'shelf'",
            "exclude their contact",
        ),
        (
            arm(tail='<actuator><motor joint="yaw"/><motor joint="shoulder"/></actuator>'),
            "'elbow' moves the hand but is not driven",
            "Drive that joint",
        ),
    ],
    ids=["weak", "weld", "free", "contact", "passive"],
)
def test_a_failure_has_its_cause_and_its_fix(robot, cause, fix):
    Path("robot.xml").write_text(robot)
    command("attach", "robot.xml", "--site", "hand", "--no-repair", "-o", "scene.xml")
    found = [c for trial in check("scene.xml", 1)[0]["trials"] for c in trial["causes"]]
    assert any(cause in c["cause"] and fix in c["fix"] for c in found), found
    text = command("check", "scene.xml", expect=1).stdout
    assert text.startswith("mjreach.osc 'arm' is not ready.")
    assert cause in text


def test_a_weak_joint_is_named_even_if_the_arm_ends_up_hanging_from_it():
    Path("robot.xml").write_text(
        """<mujoco><worldbody><body><joint name="hinge" axis="0 1 0" damping=".3"
        actuatorfrcrange="-1.2 1.2"/><geom size=".05" pos=".2 0 0" mass="1"/>
        <site name="hand" pos=".3 0 0"/></body></worldbody></mujoco>"""
    )
    command("attach", "robot.xml", "--site", "hand", "--controller", "ilqr", "-o", "scene.xml")
    assert "'hinge' is too weak" in command("check", "scene.xml", expect=1).stdout


def test_a_robot_with_no_controller_is_sent_to_attach(robot):
    assert "mjreach attach" in command("check", robot, expect=1).stderr
