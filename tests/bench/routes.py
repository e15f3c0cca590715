"""Routes: random poses over an arm's whole range, and the cluttered scenes."""

import dataclasses
import json
import os
from pathlib import Path

import mujoco
import numpy as np
from paired import seconds

import mjreach

# A run has arrived once the hand stays this near, in m and rad, with the local law in charge.
TOLERANCE = 1e-3, np.radians(0.5)
STAY = 0.3
PATIENCE = 12


@dataclasses.dataclass
class Run:
    arrived: bool
    touched: bool
    length: float  # Of the joints' path, rad.
    time: float  # Until the arrival, s.
    condition: int

    @property
    def clean(self):
        return self.arrived and not self.touched


class Robot:
    """A model with one instance, judged by the engine's own poses and contacts."""

    def __init__(self, model, site=None):
        self.model, self.site = model, site and model.site(site).id
        self.data, self.scratch = mujoco.MjData(model), mujoco.MjData(model)
        self.actuators = np.flatnonzero(model.actuator_plugin >= 0)
        self.status = model.sensor_adr[model.sensor_plugin >= 0][0]
        # Bodies that the same driven joints move keep their distance, whatever the arm does.
        driven = set(self.driven_joints())
        depth = np.zeros(model.nbody, int)
        for body in range(1, model.nbody):
            own = driven & set(np.flatnonzero(model.jnt_bodyid == body))
            depth[body] = 1 + max(own) if own else depth[model.body_parentid[body]]
        self.depth = depth[model.geom_bodyid]
        self.joints = sorted(driven)

    def driven_joints(self):
        model = self.model
        for kind, (index, _) in zip(
            model.actuator_trntype[self.actuators],
            model.actuator_trnid[self.actuators],
            strict=True,
        ):
            if kind == mujoco.mjtTrn.mjTRN_TENDON:
                yield from model.wrap_objid[model.tendon_adr[index] :][: model.tendon_num[index]]
            else:
                yield index

    def touches(self, data):
        if not data.ncon:
            return False
        depth = self.depth[data.contact.geom[data.contact.exclude == 0]]
        return bool((depth[:, 0] != depth[:, 1]).any())

    def pose(self, qpos):
        """The hand's pose at a whole qpos, and whether the arm touches something there."""
        self.scratch.qpos = qpos
        mujoco.mj_fwdPosition(self.model, self.scratch)
        quat = np.empty(4)
        mujoco.mju_mat2Quat(quat, self.scratch.site_xmat[self.site])
        return self.scratch.site_xpos[self.site].copy(), quat, self.touches(self.scratch)

    def aim(self, qpos):
        model, data = self.model, self.data
        if self.site is None:
            data.ctrl[self.actuators] = qpos[model.jnt_qposadr[self.joints]]
        else:
            data.mocap_pos[-1], data.mocap_quat[-1], _ = self.pose(qpos)

    def run(self, patience=PATIENCE):
        model, data = self.model, self.data
        status = data.sensordata[self.status :]
        began, since, touched, path = data.time, data.time, False, []
        while data.time - since < STAY and data.time - began < patience:
            mujoco.mj_step(model, data)
            touched = touched or self.touches(data)
            path.append(data.qpos.copy())
            routing = status[mjreach.Status.CONDITION] >= mjreach.Condition.FOLLOWING_ROUTE
            if routing or status[0] > TOLERANCE[0] or status[1] > TOLERANCE[1]:
                since = data.time
        moves = np.diff(np.array(path)[:, model.jnt_qposadr[self.joints]], axis=0)
        length = np.linalg.norm(moves, axis=1).sum()
        arrived = data.time - since >= STAY
        return Run(arrived, touched, length, since - began, int(status[mjreach.Status.CONDITION]))


def problems():
    return json.loads((Path(os.environ["MJREACH_CLUTTER"]) / "panda.json").read_text())


def panda(controller):
    """Without the meshes that are only drawn, which are slow to compile."""
    folder = Path(os.environ["MJREACH_ROBOTS"])
    spec = mujoco.MjSpec.from_file(str(folder / "franka_emika_panda" / "panda.xml"))
    for geom in [geom for geom in spec.geoms if not geom.contype]:
        spec.delete(geom)
    used = {geom.meshname for geom in spec.geoms}
    for mesh in [mesh for mesh in spec.meshes if mesh.name not in used]:
        spec.delete(mesh)
    spec.body("hand").add_site(name="tool")
    mjreach.attach(spec, site="tool", controller=controller, status=True, repair=False, route=True)
    return spec


def cluttered(spec, problem, controller):
    """The Panda at a problem's start, with its target at the goal."""
    spec = spec.copy()
    for geom in problem["geoms"]:
        spec.worldbody.add_geom(
            type=getattr(mujoco.mjtGeom, f"mjGEOM_{geom['type'].upper()}"),
            size=[*geom["size"], 0][:3],
            pos=geom["pos"],
            quat=geom["quat"],
        )
    robot = Robot(spec.compile(), None if controller == "joint" else "tool")
    fingers = [0.04, 0.04]
    robot.data.qpos = problem["start"] + fingers
    robot.data.actuator("actuator8").ctrl = 255
    robot.aim(np.array(problem["goal"] + fingers))
    return robot


def on_a_floor(arm, controller):
    spec = mujoco.MjSpec.from_file(arm.file)
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    mjreach.attach(spec, site=arm.site, controller=controller, status=True, route=True)
    return Robot(spec.compile(), arm.site)


def random_poses(robot, count, seed=0):
    """Whole qpos arrays that touch nothing, uniform over the driven joints' ranges."""
    model, random = robot.model, np.random.default_rng(seed)
    ranges = np.where(model.jnt_limited[:, None], model.jnt_range, [-np.pi, np.pi])
    couplings = np.flatnonzero((model.eq_type == mujoco.mjtEq.mjEQ_JOINT) & (model.eq_obj2id >= 0))
    while count:
        qpos = robot.data.qpos.copy()
        qpos[model.jnt_qposadr[robot.joints]] = random.uniform(*ranges[robot.joints].T)
        for index in couplings:
            follower, leader = model.jnt_qposadr[[model.eq_obj1id[index], model.eq_obj2id[index]]]
            moved = qpos[leader] - model.qpos0[leader]
            qpos[follower] = model.qpos0[follower] + np.polyval(model.eq_data[index, 4::-1], moved)
        if not robot.pose(qpos)[2]:
            count -= 1
            yield qpos


def tour(robot, count):
    """Visits random poses one after another, from the first keyframe."""
    mujoco.mj_resetDataKeyframe(robot.model, robot.data, 0)
    robot.run()
    runs = []
    for qpos in random_poses(robot, count):
        robot.aim(qpos)
        runs.append(robot.run())
    return runs
