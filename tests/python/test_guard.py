"""What may touch what, under every controller. The engine's own contacts are the judge."""

import mujoco
import numpy as np
import pytest
from conftest import command

import mjreach
from mjreach import Status

CONTROLLERS = ["osc", "ilqr", "joint"]
HAND_CONTROLLERS = CONTROLLERS[:2]
WALL = '<geom name="wall" type="box" size="0.2 0.005 0.25" pos="0.55 0.25 0.25"/>'
TABLE = '<geom name="table" type="box" size="0.2 0.3 0.02" pos="0.55 0 0.18" friction="0.2"/>'


def robot(world=""):
    """Its links collide with each other, which the bundled ones do not."""
    include = f'<include file="{mjreach.scene_path("robots/seven_joint")}"/>'
    spec = mujoco.MjSpec.from_string(f"<mujoco>{include}<worldbody>{world}</worldbody></mujoco>")
    for geom in spec.geoms:
        geom.conaffinity = geom.contype
    spec.add_exclude(bodyname1="base", bodyname2="link1")
    return spec


def add_load(spec, mass):
    """A plank that is welded below the fingers, and sticks out 0.15 m to each side."""
    data = mujoco.MjData(model := spec.compile())
    mujoco.mj_kinematics(model, data)
    load = spec.worldbody.add_body(name="load", pos=data.site("hand").xpos - [0, 0, 0.04])
    load.add_freejoint()
    load.add_geom(name="load", type=mujoco.mjtGeom.mjGEOM_BOX, size=[0.02, 0.15, 0.02], mass=mass)
    weld = spec.add_equality(name1="gripper", name2="load", solref=[0.005, 1])
    weld.type, weld.objtype = mujoco.mjtEq.mjEQ_WELD, mujoco.mjtObj.mjOBJ_BODY
    weld.data[:11] = [0] * 10 + [1]


class Run:
    def __init__(self, controller, world="", load=0, spec=None, **keys):
        self.spec = spec = spec or robot(world)
        if load:
            add_load(spec, load)
        mjreach.attach(spec, site="hand", controller=controller, status=True, repair=False, **keys)
        self.controller, self.model = controller, spec.compile()
        self.data = mujoco.MjData(self.model)
        mjreach.reset_target(self.model, self.data)
        self.status = self.data.sensor("arm_status").data
        self.start = self.model.qpos0[:7].copy()
        self.contacts = 0
        self.aim(self.start)

    def motors(self, name):
        instance = mujoco.mj_name2id(self.model, mujoco.mjtObj.mjOBJ_PLUGIN, name)
        return self.model.actuator_plugin == instance

    def aim(self, q):
        """At these joint positions, or at the hand's pose there."""
        if self.controller == "joint":
            self.data.ctrl[self.motors("arm")] = q
            return
        posed = mujoco.MjData(self.model)
        posed.qpos[:7] = q
        mujoco.mj_kinematics(self.model, posed)
        target = self.model.body("arm_target").mocapid[0]
        self.data.mocap_pos[target] = posed.site("hand").xpos
        mujoco.mju_mat2Quat(self.data.mocap_quat[target], posed.site("hand").xmat)

    def turn_waist(self, angle):
        self.aim(self.start + angle * np.eye(7)[0])

    def run(self, seconds, before_step=lambda time: None):
        for step in range(round(seconds / self.model.opt.timestep)):
            before_step(step * self.model.opt.timestep)
            mujoco.mj_step(self.model, self.data)
            self.contacts += self.data.ncon
        return self

    @property
    def has_arrived(self):
        return self.status[Status.ARRIVED] == 1


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_arrived_means_at_rest_on_the_target(controller):
    run = Run(controller).run(0.1)
    assert run.has_arrived
    run.turn_waist(0.5)
    mujoco.mj_forward(run.model, run.data)
    assert not run.has_arrived
    while not run.run(0.002).has_arrived:
        assert run.data.time < 3
    assert run.status[Status.POSITION_ERROR] < 1e-3 or controller == "joint"
    assert abs(run.data.qvel).max() < 0.1
    assert run.run(0.5).has_arrived


def test_a_hand_that_is_to_press_arrives_once_it_does():
    run = Run("osc", TABLE, force_axes="z", wrench="0 0 -10 0 0 0")
    while not run.run(0.002).has_arrived:
        assert run.data.time < 5
    assert run.data.ncon > 0


@pytest.mark.parametrize("controller", CONTROLLERS)
@pytest.mark.parametrize("load", [0, 4])
def test_a_target_that_is_dragged_through_a_wall(controller, load):
    def contacts(route):
        run = Run(controller, WALL, load, route=route, ki=5).run(0.5)
        run.run(6, lambda time: run.turn_waist(min(2 * time, 1.3)))
        return run.contacts, run.has_arrived

    assert contacts(route=False)[0] > 0
    assert contacts(route=True) == (0, True)


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_a_held_object_keeps_the_clearance_and_shows_in_the_status(controller):
    run = Run(controller, WALL, 0.3, obstacles="wall", clearance=0.03, ki=5).run(0.5)
    run.turn_waist(0.42)  # The plank would be too deep in the wall to be put down on it.
    run.run(2)
    geoms = run.model.geom("load").id, run.model.geom("wall").id
    distance = mujoco.mj_geomDistance(run.model, run.data, *geoms, 1, None)
    assert run.contacts == 0
    assert distance > 0.028
    assert run.status[Status.OBSTACLE_DISTANCE] == pytest.approx(distance, abs=1e-3)


@pytest.mark.parametrize("controller", ["osc", "joint"])
def test_a_load_that_nothing_cancels_does_not_sink_onto_an_obstacle(controller):
    def contacts(**keys):
        return Run(controller, TABLE, 9, kp=20, maxjointspeed=0.2, **keys).run(3).contacts

    assert contacts() > 0
    assert contacts(obstacles="table") == 0


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_the_last_of_many_moving_obstacles_is_avoided(controller):
    body = '<body mocap="true" pos="{} 1.2 0.45"><geom size="0.04"/></body>'
    world = "".join(body.format(0.49 + 0.01 * index) for index in range(39, -1, -1))

    def contacts(route):
        run = Run(controller, world, route=route)

        def move(time):
            run.data.mocap_pos[:39, 2] += 1e-4
            run.data.mocap_pos[39, 1] = 0.5 - 0.5 * time

        return run.run(1.1, move).contacts

    assert contacts(route=False) > 0
    assert contacts(route=True) == 0


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_a_thousand_near_obstacles_all_count(controller):
    """The one that is in the way comes last."""
    bead = '<geom size="0.002" pos="{} {} 0.3"/>'
    beads = "".join(bead.format(0.4 + i % 40 / 200, i // 40 / 200 - 0.05) for i in range(999))
    run = Run(controller, beads + WALL, obstacles="world", clearance=0.01)
    run.turn_waist(0.5)
    assert run.run(1).contacts == 0
    assert run.status[Status.OBSTACLE_DISTANCE] == pytest.approx(0.01, abs=2e-3)


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_the_arm_does_not_hit_itself_by_default(controller):
    def contacts(**keys):
        run = Run(controller, **keys)
        run.aim([0, 0.6, 0, 2.5, 0, 1.4, 0])  # The hand is inside the base.
        return run.run(2).contacts

    assert contacts(avoid_self=False) > 0
    assert contacts() == 0


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_two_arms_that_route_across_each_other(controller):
    spec = robot()
    frame = spec.worldbody.add_frame(pos=[0.9, 0, 0], quat=[0, 0, 0, 1])
    spec.attach(robot(), frame=frame, prefix="other_")
    mjreach.attach(spec, site="other_hand", name="other", controller="joint", route=True)
    run = Run(controller, spec=spec, route=True)
    run.data.qpos[[0, 9]] = -1
    mjreach.reset_target(run.model, run.data)
    run.turn_waist(1)
    run.data.ctrl[run.motors("other")] = run.start + np.eye(7)[0]
    # They dodge each other several times. The deadline is that of the benchmarks' routes.
    while not (run.run(0.5).has_arrived and abs(run.data.qvel).max() < 0.01):
        assert run.data.time < 30
    assert run.contacts == 0
    assert run.data.qpos[9] == pytest.approx(1, abs=1e-2)


@pytest.mark.parametrize("controller", HAND_CONTROLLERS)
def test_the_hand_lands_gently_and_wipes(controller):
    def wipe(route):
        """The speed of the landing, the share of the wipe in contact, and its length."""
        run = Run(controller, TABLE, route=route)
        target, hand = run.data.mocap_pos[0], run.data.site("hand").xpos
        target[2] = 0.212  # The fingertips are 14 mm below the site, so 2 mm inside the table.
        while run.contacts == 0:
            height = hand[2]
            assert run.run(0.002).data.time < 4
        speed = (height - hand[2]) / 0.002
        run.run(0.5)
        touches = []
        for step in range(1000):
            target[1] = 1e-4 * step
            touches.append(run.run(0.002).data.ncon > 0)
        return speed, np.mean(touches), hand[1]

    speed, share, length = wipe(route=True)
    assert speed < 0.05
    assert share > 0.9
    assert length == pytest.approx(wipe(route=False)[2], abs=2e-3)


@pytest.mark.parametrize("controller", HAND_CONTROLLERS)
@pytest.mark.parametrize("route", [False, True])
def test_only_what_the_hand_holds_may_touch_an_obstacle(controller, route):
    def contacts(load, height):
        run = Run(controller, TABLE, load, obstacles="table", route=route, ki=5).run(0.5)
        run.data.mocap_pos[0, 2] = height
        return run.run(4).contacts

    assert contacts(0, 0.212) == 0
    assert contacts(0.3, 0.258) > 0


@pytest.mark.parametrize("controller", HAND_CONTROLLERS)
def test_a_height_field_is_avoided(controller):
    spec = robot()
    ridge = np.tile([0, 0, 1, 0, 0], (3, 1)).T
    spec.add_hfield(
        name="ridge", size=[0.2, 0.1, 0.5, 0.01], nrow=5, ncol=3, userdata=ridge.ravel()
    )
    geom = spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_HFIELD, pos=[0.55, 0.25, 0])
    geom.hfieldname = "ridge"
    run = Run(controller, spec=spec, route=True)
    run.run(5, lambda time: run.turn_waist(min(2 * time, 1.3)))
    assert (run.contacts, run.has_arrived) == (0, True)


def touches_between_knots(run, plan):
    data = mujoco.MjData(run.model)
    for time in np.linspace(0, plan.time[-1], 20 * len(plan.time)):
        data.qpos[:7] = [np.interp(time, plan.time, joint) for joint in plan.qpos.T[:7]]
        mujoco.mj_fwdPosition(run.model, data)
        if data.ncon:
            return True
    return False


@pytest.mark.parametrize("keys", [{"obstacles": "wall", "clearance": 0.005}, {"route": True}])
@pytest.mark.parametrize("timestep", [0.02, 0.1])
def test_a_feasible_plan_is_free_between_its_knots(keys, timestep):
    run = Run("ilqr", WALL, horizon=1, timestep=timestep, **keys)
    run.turn_waist(1.3)
    plan = mjreach.plan(run.model, run.data)
    assert plan.feasible or timestep == 0.1
    assert not (plan.feasible and touches_between_knots(run, plan))


def test_the_command_fails_on_a_plan_that_is_not_feasible(tmp_path):
    spec = Run("ilqr", WALL, obstacles="wall").spec
    for speed, code in [(0, 0), (30, 1)]:  # No motor stops 30 rad/s before the wall.
        spec.add_key(name=f"at{speed}", qvel=speed * np.eye(9)[0], mpos=spec.body("arm_target").pos)
        (tmp_path / "scene.xml").write_text(spec.to_xml())
        command("plan", "scene.xml", "--key", f"at{speed}", expect=code)
