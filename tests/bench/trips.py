"""An arm's trips to its targets in simulation, judged by the engine's own poses and contacts."""

import dataclasses
import multiprocessing

import mujoco
import numpy as np

import mjreach

# A run has arrived once the hand stays this near, in m and rad, with the local law in charge.
TOLERANCE = 1e-3, np.radians(0.5)
STAY = 0.3
PATIENCE = 30
STRANDED = 1  # s without a route, after which a run is given up.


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
    """A model with one instance, which has a status sensor."""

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
        self.limp = self.limp_bodies(driven)[model.geom_bodyid]
        self.base = (self.depth == 0) & (model.geom_bodyid != 0)

    def limp_bodies(self, driven):
        """Those that hang from the arm by a joint with no motor, such as a humanoid's other arm."""
        model = self.model
        hand = model.jnt_bodyid[max(driven)] if self.site is None else model.site_bodyid[self.site]
        servos = model.actuator_trnid[model.actuator_biastype != 0, 0]
        limp, in_hand, carries_hand = np.zeros((3, model.nbody), bool)
        body = hand
        while body:
            carries_hand[body], body = True, model.body_parentid[body]
        for body in range(1, model.nbody):
            parent, joints = model.body_parentid[body], np.flatnonzero(model.jnt_bodyid == body)
            in_hand[body] = body == model.body_weldid[hand] or in_hand[parent]
            is_free = any(joint not in driven and joint not in servos for joint in joints)
            limp[body] = not (in_hand[body] or carries_hand[body]) and (limp[parent] or is_free)
        return limp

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
        geoms = data.contact.geom[data.contact.exclude == 0]
        depth = self.depth[geoms]
        rests = (self.limp[geoms] & (depth > 0) & self.base[geoms[:, ::-1]]).any(axis=1)
        return bool(((depth[:, 0] != depth[:, 1]) & ~rests).any())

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
            self.scratch.mocap_pos, self.scratch.mocap_quat = data.mocap_pos, data.mocap_quat
            target = model.body("arm_target").mocapid[0]
            data.mocap_pos[target], data.mocap_quat[target], _ = self.pose(qpos)

    def run(self):
        model, data = self.model, self.data
        status = data.sensordata[self.status :]
        began = since = hopeful = data.time
        touched, path = False, []
        while data.time < min(since + STAY, began + PATIENCE, hopeful + STRANDED):
            mujoco.mj_step(model, data)
            touched = touched or self.touches(data)
            path.append(data.qpos.copy())
            condition = int(status[mjreach.Status.CONDITION])
            if condition != mjreach.Condition.NO_ROUTE:
                hopeful = data.time
            routing = condition >= mjreach.Condition.FOLLOWING_ROUTE
            if routing or status[0] > TOLERANCE[0] or status[1] > TOLERANCE[1]:
                since = data.time
        moves = np.diff(np.array(path)[:, model.jnt_qposadr[self.joints]], axis=0)
        length = np.linalg.norm(moves, axis=1).sum()
        arrived = data.time >= since + STAY
        return Run(arrived, touched, length, since - began, condition)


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
    start = mujoco.mj_name2id(robot.model, mujoco.mjtObj.mjOBJ_KEY, "arm_start")
    mujoco.mj_resetDataKeyframe(robot.model, robot.data, max(start, 0))
    robot.run()
    runs = []
    for qpos in random_poses(robot, count):
        robot.aim(qpos)
        runs.append(robot.run())
    return runs


def in_parallel(work, jobs):
    """For work that is not timed. Each job is a tuple of arguments."""
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.starmap(work, jobs, chunksize=1)
