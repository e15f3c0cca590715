"""The Python package, in single loops, rollouts and batches."""

import copy
import pickle
import re
import runpy
import sys
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import ROOT, load, python, run
from mujoco import rollout
from mujoco.batch import Batch

import mjreach

STATE = mujoco.mjtState


def arm(controller, **config):
    spec = mujoco.MjSpec.from_file(mjreach.scene_path("robots/six_joint"))
    mjreach.attach(spec, site="hand", controller=controller, **config)
    return spec.compile()


def state(model, data, kind=STATE.mjSTATE_FULLPHYSICS):
    values = np.empty(mujoco.mj_stateSize(model, kind))
    mujoco.mj_getState(model, data, values, kind)
    return values


@pytest.mark.parametrize("imports", ["mujoco", "mjreach, mujoco", "mujoco, mjreach"])
def test_any_import_order_registers_the_plugins(imports):
    scene = mjreach.scene_path("demo")
    done = python(f"import {imports}; print(mujoco.MjModel.from_xml_path({scene!r}).nplugin)")
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_the_status_names_are_the_headers():
    header = (ROOT / "plugin" / "mjreach" / "status.h").read_text()
    for item in (*mjreach.Status, *mjreach.Condition):
        assert re.search(rf"k{item.name.title().replace('_', '')} = {item.value},", header)


def test_scene_path_finds_each_bundled_file_and_refuses_other_names():
    models = ROOT / "models"
    for file in (*models.glob("*.xml"), *models.glob("robots/*.xml")):
        path = mjreach.scene_path(name=file.relative_to(models).with_suffix("").as_posix())
        assert isinstance(path, str)
        assert file.samefile(path)
    with pytest.raises(ValueError, match="nowhere"):
        mjreach.scene_path("nowhere")


def test_plan_leaves_the_data_alone_and_its_parts_fit():
    model, data = load(mjreach.scene_path("seven_joint_ilqr"))
    mujoco.mj_step(model, data, 30)
    before = state(model, data, STATE.mjSTATE_INTEGRATION), data.site_xpos.copy()
    plan = mjreach.plan(model, data)
    assert np.array_equal(before[0], state(model, data, STATE.mjSTATE_INTEGRATION))
    assert np.array_equal(before[1], data.site_xpos)

    assert (plan.converged, plan.falls_short, plan.derivatives) == (True, False, "analytic")
    assert (plan.qpos.shape, plan.torque.shape, plan.gains.shape) == ((41, 7), (40, 7), (40, 7, 14))
    assert np.array_equal(plan.qpos[0], data.qpos[:7])
    assert np.allclose(np.diff(plan.qpos, axis=0), plan.qvel[1:] * plan.time[1])
    assert np.linalg.norm(plan.hand[-1] - data.mocap_pos[0]) == pytest.approx(plan.position_error)
    assert len(plan.history) == plan.iterations + 1
    assert plan.history["cost"][-1] == plan.cost
    assert plan.joints == tuple(f"joint{number}" for number in range(1, 8))
    assert plan.time == pytest.approx(np.linspace(0, 0.8, 41))
    assert plan.orientation_error < 0.01
    assert plan.history.dtype.names == ("cost", "regularization", "step", "seconds")
    assert set(plan.seconds) == {"total", "derivatives", "backward", "rollouts"}
    assert mjreach.plan(model, data, max_iterations=2).iterations == 2


def test_plan_passes_waypoints():
    model, data = load(mjreach.scene_path("seven_joint_ilqr"))
    points = np.array([[0.4, 0.2, 0.5], [0.4, -0.2, 0.4]])
    waypoints = [(0.6, points[0], None), (1.4, points[1], (0, 0, 1, 0))]
    plan = mjreach.plan(model, data, waypoints=iter(waypoints))
    assert (plan.converged, plan.feasible, plan.falls_short) == (True, True, False)
    assert plan.time[-1] == pytest.approx(1.4)
    assert plan.hand[[30, 70]] == pytest.approx(points, abs=1e-3)


@pytest.mark.parametrize(
    ("waypoints", "message"),
    [
        ([], "at least one"),
        ([(1, [0.4, 0], None)], "waypoint 1 is"),
        ([(1, [0.4, 0, 0.4], None), "up"], "waypoint 2 is"),
        ([(1, [0.4, 0, 0.4], None), (0.5, [0.4, 0, 0.4], None)], "after 1 s"),
    ],
)
def test_plan_refuses_bad_waypoints(waypoints, message):
    with pytest.raises(ValueError, match=message):
        mjreach.plan(*load(mjreach.scene_path("seven_joint_ilqr")), waypoints=waypoints)


def test_plan_refuses_what_it_cannot_do():
    model, data = load(mjreach.scene_path("demo"))
    with pytest.raises(ValueError, match="no mjreach.ilqr instance 'arm'. It has: ilqr"):
        mjreach.plan(model, data)
    with pytest.raises(ValueError, match="another model"):
        mjreach.plan(model, mujoco.MjData(arm("ilqr")), "ilqr")
    data.mocap_pos[0, 0] = np.nan
    with pytest.raises(ValueError, match="not a valid pose"):
        mjreach.plan(model, data, "ilqr")


CONTROLLERS = [
    ("osc", {"feedforward": True, "ki": 3}),
    ("osc", {"route": True}),
    ("ilqr", {}),
    ("ilqr", {"mode": "reach", "derivatives": "fd", "horizon": 0.1}),
]


def cases(model):
    """Five models with their own masses, each with its own target."""
    random = np.random.default_rng(0)
    for _ in range(5):
        own = copy.copy(model)
        own.body_mass[model.body("tool").id] += random.uniform(0, 1)
        data = mujoco.MjData(own)
        data.mocap_pos[0] += random.uniform(-0.1, 0.1, 3)
        yield own, data


@pytest.mark.parametrize(("controller", "config"), CONTROLLERS)
@pytest.mark.parametrize("threads", [1, 3])
def test_rollouts_and_batches_give_the_bits_of_a_plain_loop(controller, config, threads):
    model = arm(controller, **config)
    models, datas = zip(*cases(model), strict=True)
    steps = 70
    carried = STATE.mjSTATE_MOCAP_POS | STATE.mjSTATE_MOCAP_QUAT
    starts = np.array([state(model, data) for data in datas])
    targets = np.array([[state(model, data, carried)] * steps for data in datas])
    workers = [mujoco.MjData(model) for _ in range(threads)]
    rolled, _ = rollout.rollout(list(models), workers, starts, targets, control_spec=carried)

    batch = Batch(model, len(models), threads)
    batch.expand("body_mass")[:] = [own.body_mass for own in models]
    batch.mocap_pos = np.array([data.mocap_pos for data in datas])
    for _ in range(steps):
        batch.step()

    for index, (own, data) in enumerate(zip(models, datas, strict=True)):
        mujoco.mj_step(own, data, steps)
        assert abs(data.qpos - model.qpos0).max() > 0.01
        assert np.array_equal(rolled[index, -1], state(own, data))
        assert np.array_equal(batch.qpos[index], data.qpos)


@pytest.mark.parametrize(("controller", "config"), CONTROLLERS)
def test_a_pickled_simulation_goes_on_in_another_process(controller, config):
    model, data = next(cases(arm(controller, **config)))
    mujoco.mj_step(model, data, 25)
    Path("saved").write_bytes(pickle.dumps((model, data)))
    done = python(
        "import pickle, mujoco; m, d = pickle.load(open('saved', 'rb'))\n"
        "mujoco.mj_step(m, d, 50); print(d.qpos.tolist())"
    )
    mujoco.mj_step(model, data, 50)
    assert done.stdout.strip() == str(data.qpos.tolist())


def test_an_unpickled_mjdata_outlives_its_original():
    model, data = next(cases(arm("ilqr")))
    twin, untouched = pickle.loads(pickle.dumps(data)), copy.copy(data)
    del data
    for _ in range(2):
        for each in (twin, untouched):
            mujoco.mj_step(model, each, 30)
        assert np.array_equal(twin.qpos, untouched.qpos)
        for each in (twin, untouched):
            mujoco.mj_resetData(model, each)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_example(example):
    for module in ("gymnasium", "dask"):
        if module in example.name:
            pytest.importorskip(module)
    assert run(sys.executable, example).stdout  # Each asserts its own result.


def test_reset_target_keeps_the_arm_where_it_was_put():
    model, data = load(mjreach.scene_path("seven_joint_osc"))
    data.qpos[:7] += 0.3
    pose = data.qpos.copy()
    mjreach.reset_target(model, data)
    mujoco.mj_step(model, data, 200)
    assert data.qpos == pytest.approx(pose, abs=1e-6)
    with pytest.raises(ValueError, match="no mjreach instance 'leg'"):
        mjreach.reset_target(model, data, name="leg")
    with pytest.raises(ValueError, match="another model"):
        mjreach.reset_target(model, load(mjreach.scene_path("two_link_osc"))[1])


def test_the_gymnasium_example_executes_whole_actions_and_does_not_sink():
    pytest.importorskip("gymnasium")
    example = runpy.run_path(str(ROOT / "examples" / "gymnasium_env.py"))
    env = example["Reach"]()
    env.reset(seed=0)
    hand = env.data.site("hand").xpos
    start = hand.copy()
    for step in range(40):
        env.step(np.array([0, float(step < 5), 0]))
    assert hand - start == pytest.approx([0, 5 * example["STRIDE"], 0], abs=1e-4)

    env.data.body("gripper").xfrc_applied[2] = -5
    heights = []
    for _ in range(80):
        env.step(np.zeros(3))
        heights.append(hand[2])
    assert heights[-1] == pytest.approx(heights[40], abs=1e-4)

    for _ in range(80):
        env.step(np.array([1.0, 0, 0]))
    assert np.linalg.norm(env.data.mocap_pos[0] - hand) == pytest.approx(example["LEASH"], rel=0.01)
