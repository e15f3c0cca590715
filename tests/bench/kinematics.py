"""Inverse kinematics beside mink, judged by the engine's forward kinematics."""

import time

import mink
import mujoco
import numpy as np

import mjreach

POSES = 3000
POSES_FOR_MINK = 300
TOLERANCE = 1e-6  # m and rad


class Problem:
    """An arm with contacts on, at its keyframe."""

    def __init__(self, arm):
        self.model, self.site = mujoco.MjModel.from_xml_path(arm.file), arm.site
        self.data, self.scratch = mujoco.MjData(self.model), mujoco.MjData(self.model)
        if arm.keyframe:
            self.data.qpos = self.model.key(arm.keyframe).qpos
        self.random = np.random.default_rng(0)
        self.ranges = np.where(
            self.model.jnt_limited[:, None], self.model.jnt_range, [-np.pi, np.pi]
        ).T

    def sample(self):
        return self.random.uniform(*self.ranges)

    def pose(self, qpos):
        self.scratch.qpos = qpos
        mujoco.mj_fwdPosition(self.model, self.scratch)
        site, quat = self.scratch.site(self.site), np.empty(4)
        mujoco.mju_mat2Quat(quat, site.xmat)
        return site.xpos.copy(), quat

    def targets(self, count):
        while count:
            target = self.pose(self.sample())
            if not self.scratch.ncon:
                count -= 1
                yield target

    def reaches(self, qpos, target, collisions):
        pos, quat = self.pose(qpos)
        turn = np.empty(3)
        mujoco.mju_subQuat(turn, quat, target[1])
        limited = self.model.jnt_limited.astype(bool)
        excess = np.maximum(self.ranges[0] - qpos, qpos - self.ranges[1])[limited]
        error = max(np.linalg.norm(pos - target[0]), np.linalg.norm(turn), *excess)
        return error <= TOLERANCE and not (collisions and self.scratch.ncon)

    def ours(self, target):
        return mjreach.ik(self.model, self.data, self.site, *target).qpos


class Mink:
    """With joint ranges and no collisions. It restarts at random when it stops gaining."""

    ATTEMPTS, ITERATIONS = 50, 100

    def __init__(self, problem):
        self.problem = problem
        self.configuration = mink.Configuration(problem.model)
        self.task = mink.FrameTask(problem.site, "site", 1, 1, lm_damping=0.1)
        self.limits = [mink.ConfigurationLimit(problem.model)]

    def solve(self, target):
        configuration, start = self.configuration, self.problem.data.qpos
        self.task.set_target(mink.SE3(np.concatenate([target[1], target[0]])))
        for _ in range(self.ATTEMPTS):
            configuration.update(start)
            errors = [np.inf] * 5
            while len(errors) < self.ITERATIONS:
                error = np.linalg.norm(self.task.compute_error(configuration))
                if error < TOLERANCE:
                    return configuration.q
                if error > 0.9 * errors[-5]:
                    break
                errors.append(error)
                step = mink.solve_ik(
                    configuration, [self.task], 1, "daqp", 1e-12, limits=self.limits
                )
                configuration.integrate_inplace(step, 1)
            start = self.problem.sample()
        return configuration.q


def measure(problem, sides, targets, plain_step):
    """For each side, whether it reached each target, and its time in plain steps."""
    reached, steps = np.empty((2, len(sides), len(targets)))
    for batch in np.array_split(range(len(targets)), len(targets) // 20):
        step = plain_step()
        for side, (solve, collisions) in enumerate(sides):
            solve(targets[0])  # The other side has emptied the caches.
            answers = []
            for index in batch:
                began = time.perf_counter()
                answers.append(solve(targets[index]))
                steps[side, index] = (time.perf_counter() - began) / step
            reached[side, batch] = [
                problem.reaches(qpos, targets[index], collisions)
                for index, qpos in zip(batch, answers, strict=True)
            ]
    return [
        f"{count:.0f} of {len(targets)} in {median:.1f}, {high:.0f}"
        for count, median, high in zip(
            reached.sum(axis=1), *np.percentile(steps, [50, 95], axis=1), strict=True
        )
    ]


def report(arms, plain_step):
    print(
        f"\nInverse kinematics, in contact-free mj_steps of the {arms[0].name}: "
        "the median and the 95th percentile"
    )
    for arm in arms:
        problem = Problem(arm)
        targets = list(problem.targets(POSES))
        ours, theirs = (problem.ours, True), (Mink(problem).solve, False)
        print(f"  {arm.name}: {measure(problem, [ours], targets, plain_step)[0]}")
        both = measure(problem, [ours, theirs], targets[:POSES_FOR_MINK], plain_step)
        print(f"    beside mink: ours {both[0]}; mink's {both[1]}")
        beyond = [(pos + [0, 0, 10], quat) for pos, quat in targets[:20]]
        print(f"    out of reach: {measure(problem, [ours], beyond, plain_step)[0]}")
