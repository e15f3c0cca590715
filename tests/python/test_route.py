"""mjreach.route, judged by the engine's contacts and inverse dynamics, and by toppra."""

import copy

import mujoco
import numpy as np
import pytest
from conftest import command, load

import mjreach


def among_posts(seed, controller="joint", **config):
    """The seven-joint arm on a floor, at a random free pose, with its target at another."""
    random = np.random.default_rng(seed)
    spec = mujoco.MjSpec.from_file(mjreach.scene_path("robots/seven_joint"))
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    for angle in random.uniform(0, 2 * np.pi, 5):
        place = [0.4 * np.cos(angle), 0.4 * np.sin(angle), 0.5]
        spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_CYLINDER, size=[3e-3, 0.5, 0], pos=place)
    mjreach.attach(spec, site="hand", controller=controller, repair=False, **config)
    model = spec.compile()
    data = mujoco.MjData(model)
    for is_goal in (True, False):
        while touches(model, data, [random.uniform(*model.jnt_range[:7].T)]):
            pass
        if is_goal:
            mjreach.reset_target(model, data)
    return model, data


def touches(model, data, poses):
    for qpos in poses:
        data.qpos[:7] = qpos
        mujoco.mj_fwdPosition(model, data)
        if data.ncon:
            return True
    return False


@pytest.mark.parametrize("controller", ["joint", "osc", "ilqr"])
def test_a_route_is_free_between_its_samples_and_ends_on_the_target(controller):
    detours = 0
    for seed in range(12):
        model, data = among_posts(seed, controller)
        route, scratch = mjreach.route(model, data), copy.copy(data)
        assert route.found
        assert route.qpos[0] == pytest.approx(data.qpos[:7], abs=1e-9)
        assert not route.qvel[[0, -1]].round(9).any()
        detours += touches(model, scratch, np.linspace(*route.qpos[[0, -1]], 300))
        assert not touches(
            model, scratch, np.vstack(np.linspace(route.qpos[:-1], route.qpos[1:], 5, axis=1))
        )
        if controller == "joint":
            assert route.qpos[-1] == pytest.approx(data.ctrl[-7:], abs=1e-9)
        else:
            assert scratch.site("hand").xpos == pytest.approx(data.mocap_pos[0], abs=1e-6)
    assert detours >= 3


def test_a_route_keeps_its_limits_and_is_nearly_as_fast_as_they_allow():
    toppra = pytest.importorskip("toppra")
    for seed in range(6):
        route = mjreach.route(*among_posts(seed, maxjointspeed=1.5))
        step = route.time[1]
        means = (route.qvel[1:] + route.qvel[:-1]) / 2
        assert np.diff(route.qpos, axis=0) / step == pytest.approx(means, abs=0.01)
        assert abs(route.qvel).max() < 1.5
        assert abs(np.diff(route.qvel, axis=0) / step).max() < 10.2
        along = np.r_[0, np.linalg.norm(np.diff(route.qpos, axis=0), axis=1).cumsum()]
        _, kept = np.unique(along.round(2), return_index=True)
        limits = [
            toppra.constraint.JointVelocityConstraint(np.full(7, 1.5)),
            toppra.constraint.JointAccelerationConstraint(np.full(7, 10.0)),
        ]
        path = toppra.SplineInterpolator(along[kept], route.qpos[kept])
        fastest = toppra.algorithm.TOPPRA(limits, path).compute_trajectory().duration
        assert fastest < route.time[-1] < 1.25 * fastest


def test_a_route_begins_with_the_present_motion():
    model, data = load(mjreach.scene_path("shelf"))
    mujoco.mj_step(model, data, 300)
    data.mocap_pos[0] = [0.4, -0.3, 0.6]
    route = mjreach.route(model, data)
    assert abs(data.qvel[:7]).max() > 1
    assert route.qpos[0] == pytest.approx(data.qpos[:7], abs=1e-9)
    assert route.qvel[0] == pytest.approx(data.qvel[:7], abs=1e-9)


def test_asking_for_routes_does_not_change_a_run():
    model, data = load(mjreach.scene_path("shelf"))
    twin = copy.copy(data)
    for _ in range(20):
        assert np.array_equal(mjreach.route(model, data).qpos, mjreach.route(model, data).qpos)
        for each in (data, twin):
            mujoco.mj_step(model, each, 40)
    assert np.array_equal(data.qpos, twin.qpos)
    assert np.array_equal(data.plugin_state, twin.plugin_state)


def test_without_a_route_there_are_no_samples_and_the_command_says_why():
    model, data = load(mjreach.scene_path("shelf"))
    data.mocap_pos[0] = [3, 0, 0.5]
    route = mjreach.route(model, data)
    assert not route.found
    assert route.qpos.shape == (0, 7)
    report = command("run", "shelf", "--target", 3, 0, 0.5).stdout
    assert "no pose of the arm reaches the target" in report


def test_bad_input_is_refused():
    model, data = load(mjreach.scene_path("shelf"))
    with pytest.raises(ValueError, match="It has: arm"):
        mjreach.route(model, data, name="leg")
    data.mocap_quat[0] = 0
    with pytest.raises(ValueError, match="not a valid pose"):
        mjreach.route(model, data)
    data.qvel[0] = np.inf
    with pytest.raises(ValueError, match="not finite"):
        mjreach.route(model, data)
