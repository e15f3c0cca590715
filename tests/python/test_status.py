"""The status sensor's entries, at the places that docs/manual/status.md gives."""

import mujoco
import numpy as np
import pytest

import mjreach

BALL = '<geom name="ball" size="0.04" pos="0.58 0.15 0.42"/>'
TURN = 0.2  # rad


def start(controller, **keys):
    """The target is 0.2 m from the hand, and turned about its own x axis."""
    robot = mjreach.scene_path("robots/seven_joint")
    spec = mujoco.MjSpec.from_string(
        f'<mujoco><include file="{robot}"/><worldbody>{BALL}</worldbody></mujoco>'
    )
    mjreach.attach(spec, site="hand", controller=controller, status=True, **keys)
    model = spec.compile()
    data = mujoco.MjData(model)
    if model.nmocap:
        data.mocap_pos[0, 1] -= 0.2
        mujoco.mju_quatIntegrate(data.mocap_quat[0], np.array([1.0, 0, 0]), TURN)
    return model, data


def step(model, data):
    mujoco.mj_step(model, data)
    return data.sensor("arm_status").data


def test_the_names_have_the_documented_numbers():
    status = "POSITION_ERROR ORIENTATION_ERROR SATURATION SINGULAR_VALUE CONDITION POSE_ERROR"
    planner = "OBSTACLE_DISTANCE DERIVATIVES ITERATIONS COST PLANNED_ERROR"
    conditions = (
        "FOLLOWING INVALID_TARGET FALLS_SHORT NOT_CONVEX DIVERGED STOPPED_SHORT FOLLOWING_ROUTE "
        "NO_ROUTE NON_FINITE_TORQUE INFEASIBLE"
    )
    assert [mjreach.Status[name] for name in status.split()] == [0, 1, 2, 3, 4, 5]
    assert [mjreach.Status[name] for name in planner.split()] == [11, 12, 13, 14, 15]
    assert [mjreach.Condition[name] for name in conditions.split()] == list(range(10))


@pytest.mark.parametrize("controller", ["osc", "ilqr"])
def test_the_errors_and_the_distance_are_the_engines(controller):
    model, data = start(controller, obstacles="ball")
    status = step(model, data)
    way = data.mocap_pos[0] - data.site("hand").xpos
    turn = TURN * data.site("hand").xmat[::3]
    distances = [
        mujoco.mj_geomDistance(model, data, geom, model.geom("ball").id, 1, None)
        for geom in np.flatnonzero(model.geom_contype)
        if model.geom_bodyid[geom] > 0
    ]
    assert len(status) == 17
    assert status[:2] == pytest.approx([np.linalg.norm(way), TURN])
    assert 0.08 < status[3] < 1
    assert status[5:11] == pytest.approx([*way, *turn], abs=1e-9)
    assert status[11] == pytest.approx(min(distances), abs=1e-6)


def test_joint_control_gives_its_worst_hinge_and_zeros():
    model, data = start("joint")
    data.ctrl[model.actuator_plugin >= 0] = model.qpos0[:7] + np.linspace(-0.1, 0.3, 7)
    assert step(model, data) == pytest.approx(0.3 * np.eye(17)[1])


def test_a_planner_describes_its_solve():
    status = step(*start("ilqr"))
    assert status[12] == 1
    assert status[13] == int(status[13]) > 0
    assert status[14] > 0.1
    assert 0 < status[15] < 0.02
    assert step(*start("ilqr", derivatives="fd", horizon=0.1))[12] == 2


def test_a_plan_that_falls_short():
    model, data = start("ilqr", mode="reach")
    data.mocap_pos[0, 0] = 3
    status = step(model, data)
    assert status[4] == 2
    assert status[15] > 1


def test_saturation_a_singularity_and_a_bad_target():
    model, data = start("osc", maxspeed=0.3)
    assert list(step(model, data)[[2, 4, 12, 13, 14, 15]]) == [0] * 6
    model.jnt_actfrcrange[0] = -0.01, 0.01
    assert 0 < step(model, data)[2] <= 1
    data.qpos[:] = 0
    assert step(model, data)[3] < 1e-6
    data.mocap_pos[0, 0] = np.nan
    assert step(model, data)[4] == 1
