"""From a seed: a start, a way of moving the target, and the paths of the moving obstacles."""

import mujoco
import numpy as np

KINDS = ("jumps", "drags", "stream", "conveyor", "landing")
SECONDS = 5

# Every pose at which a target rests is this far from everything but the robot, m.
ROOM = 0.05


class Poses:
    """Configurations of a scene's arm, by the engine's own kinematics and distances."""

    def __init__(self, scene):
        self.model = model = scene.model
        self.data = mujoco.MjData(model)
        self.site = model.site(scene.site).id
        self.joints = model.actuator_trnid[model.actuator_plugin >= 0, 0]
        self.count = len(self.joints)
        limited = model.jnt_limited[self.joints, None]
        self.ranges = np.where(limited, model.jnt_range[self.joints], [-np.pi, np.pi]).clip(-3, 3)
        self.load = model.joint("load").qposadr[0] if scene.payload else None
        solid = np.flatnonzero(model.geom_contype | model.geom_conaffinity)
        self.moved = solid[model.body_treeid[model.geom_bodyid[solid]] >= 0]
        self.fixed = solid[model.geom_bodyid[solid] == 0]

    def place(self, q):
        """Returns the hand's pose. A payload is put in the hand."""
        model, data = self.model, self.data
        data.qpos[: self.count] = q
        mujoco.mj_kinematics(model, data)
        position, quat = data.site_xpos[self.site].copy(), np.empty(4)
        mujoco.mju_mat2Quat(quat, data.site_xmat[self.site])
        if self.load is not None:
            offset = data.site_xmat[self.site].reshape(3, 3) @ model.site("grip").pos
            data.qpos[self.load : self.load + 7] = [*(position - offset), *quat]
            mujoco.mj_kinematics(model, data)
        return position, quat

    def is_free(self, q):
        self.place(q)
        model, data = self.model, self.data
        mujoco.mj_collision(model, data)
        beyond_base = self.moved[model.geom_bodyid[self.moved] > model.jnt_bodyid[self.joints[1]]]
        return data.ncon == 0 and all(
            mujoco.mj_geomDistance(model, data, geom, other, ROOM, None) >= ROOM
            for other in self.fixed
            for geom in beyond_base
        )

    def free(self, random, near=None, radius=2):
        low, high = (self.ranges + [0.05, -0.05]).T
        if near is not None:
            low, high = np.maximum(low, near - radius), np.minimum(high, near + radius)
        while not self.is_free(q := random.uniform(low, high)):
            pass
        return q


def blend(first, second, share):
    """Between two targets: joint positions, or a position followed by a quaternion."""
    if isinstance(first, np.ndarray):
        return first + share * (second - first)
    turn = np.empty(3)
    mujoco.mju_subQuat(turn, second[1], first[1])
    quat = first[1].copy()
    mujoco.mju_quatIntegrate(quat, turn, share)
    return first[0] + share * (second[0] - first[0]), quat


def make_target(kind, scene, poses, start, random):
    """The target as a function of time. It is only slow where it is free, but in a landing."""
    is_joint = scene.controller == "joint"

    def target_of(q):
        return q if is_joint else poses.place(q)

    def far_from(q):
        """At least 0.3 m away for the hand, and 0.8 rad for some joint."""
        while True:
            other = poses.free(random, q)
            gap = np.linalg.norm(poses.place(other)[0] - poses.place(q)[0])
            if gap > 0.3 and abs(other - q).max() > 0.8:
                return other

    stops = [start]
    for _ in range(3):
        stops.append(far_from(stops[-1]))
    targets = [target_of(q) for q in stops]
    begins = np.cumsum([0.3, *random.uniform(1, 1.8, 2)])

    def leg(time):
        return int(np.searchsorted(begins, time))

    if kind == "jumps":
        begins = np.sort(random.uniform(0.1, 3, 3))
        return lambda time: targets[leg(time)]
    if kind == "drags":
        takes = random.uniform(0.3, 1, 3)
        period = random.choice([1e-6, 1 / 60])

        def drag(time):
            time -= time % period
            index = leg(time) - 1
            if index < 0:
                return targets[0]
            share = min((time - begins[index]) / takes[index], 1)
            return blend(targets[index], targets[index + 1], share)

        return drag
    if kind == "stream":
        period, size = random.choice([0.01, 0.05, 0.1]), random.uniform(0.002, 0.025)
        noise = random.uniform(-size, size, (int(SECONDS / period) + 2, poses.count))

        def stream(time):
            sample = int(time / period)
            target = targets[leg(sample * period)]
            if is_joint:
                return target + noise[sample] / 2
            return target[0] + noise[sample, :3], target[1]

        return stream
    if kind == "conveyor":
        seconds = random.uniform(0.8, 1.5)

        def conveyor(time):  # It carries the target along a line, and another takes its place.
            return blend(targets[0], targets[1], time / seconds % 1)

        return conveyor
    position, quat = poses.place(stops[1])
    on_floor = np.array([*position[:2], 0]), quat
    speed = random.choice([0.05, 0.5, 1e3])
    return lambda time: blend(
        targets[1], on_floor, np.clip((time - 1.5) * speed / max(position[2], 0.01), 0, 1)
    )


def make_mover(poses, start, hand, turn, random):
    """A position as a function of time, on a line that passes near `hand`.

    The line stays away from the shoulder, which cannot get out of the way, and above the floor.
    It begins away from the hand, which is at `start`. Movers take turns, since two at once can
    pinch an arm.
    """
    shoulder = poses.data.xanchor[poses.joints[1]]
    speed, when = random.uniform(0.15 + 0.2 * turn, 0.6), random.uniform(1.5, 2) + 2.5 * turn
    for spread in np.linspace(0.05, 1, 400):
        through = hand + random.uniform(-spread, spread, 3)
        direction = random.normal(size=3) * [1, 1, 0.3]
        direction /= np.linalg.norm(direction)
        passes = np.linalg.norm(np.cross(through - shoulder, direction))
        begins = np.linalg.norm(through - speed * when * direction - start)
        if passes > 0.55 and through[2] > 0.3 and begins > 0.5:
            break
    return lambda time: through + speed * (time - when) * direction
