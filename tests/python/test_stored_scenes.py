"""Scenes that earlier releases' attach wrote still open, and their arms still arrive."""

import re
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import STORED, command, load

WITH_REMOVED_KEYS = STORED / "0.1.0" / "scenes" / "ilqr_removed_keys.xml"


def distance_left(path):
    """Asks for a pose near the start. Returns what is left of the way after 4 s, in m or rad."""
    model, data = load(path)
    driven = np.flatnonzero(model.actuator_plugin >= 0)
    joints = model.jnt_qposadr[model.actuator_trnid[driven, 0]]
    goal = mujoco.MjData(model)
    goal.qpos[joints] += 0.1
    mujoco.mj_kinematics(model, goal)
    if not model.nmocap:
        data.ctrl[driven] = goal.qpos[joints]
        mujoco.mj_step(model, data, round(4 / model.opt.timestep))
        return abs(data.qpos - goal.qpos)[joints].max()
    hand = re.search(r'key="site" value="(\w+)"', path.read_text())[1]
    data.mocap_pos[0] = goal.site(hand).xpos
    mujoco.mju_mat2Quat(data.mocap_quat[0], goal.site(hand).xmat)
    mujoco.mj_step(model, data, round(4 / model.opt.timestep))
    return np.linalg.norm(data.site(hand).xpos - goal.site(hand).xpos)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
@pytest.mark.parametrize("controller", ["osc", "ilqr", "joint"])
def test_the_arm_arrives(release, controller):
    scene = STORED / release / "scenes" / f"{controller}.xml"
    assert distance_left(scene) < 1e-3
    assert command("run", scene, "--seconds", 0.1).stderr == ""


def test_a_removed_key_is_named_and_the_changelogs_upgrade_step_works():
    assert "w_limits" in command("run", WITH_REMOVED_KEYS, expect=1).stderr
    text = re.sub(r'<config key="w_(limits|obstacles)".*', "", WITH_REMOVED_KEYS.read_text())
    Path("upgraded.xml").write_text(text)
    assert distance_left(Path("upgraded.xml")) < 1e-3
