"""Random combinations of features, judged by the engine's own contacts.

Usage: soak.py [COUNT [FIRST_SEED]]. It prints each seed that fails, and then exits with 1.
"""

import dataclasses
import multiprocessing
import sys
import warnings

import motions
import mujoco
import numpy as np
import scenes

import mjreach

# The most speed with which the hand may land, m/s.
GENTLE = 0.1


@dataclasses.dataclass
class Result:
    seed: int
    description: str
    fault: str = ""
    has_landed: bool = False
    has_arrived: bool = False


class Judge:
    """Says which contacts the keys forbid, as the manual's table does."""

    def __init__(self, scene, poses, may_land):
        model = self.model = scene.model
        body = model.geom_bodyid
        self.route, self.may_land = scene.keys["route"], may_land
        self.is_load = body == (model.body("load").id if scene.payload else -1)
        self.is_robot = model.body_rootid[body] == 1
        self.is_hand = (body >= model.jnt_bodyid[poses.joints[-1]]) & self.is_robot | self.is_load
        self.is_moved = model.body_treeid[body] >= 0
        self.is_named = np.zeros(model.ngeom, bool)
        for name in scene.keys.get("obstacles", "").split():
            is_body = name == "world" or name in scene.movers
            self.is_named[body == model.body(name).id if is_body else model.geom(name).id] = True
        self.has_landed = self.has_been_hit = False

    def speed(self, data, contact, geom):
        jacobian = np.empty((3, self.model.nv))
        mujoco.mj_jac(self.model, data, jacobian, None, contact.pos, self.model.geom_bodyid[geom])
        return abs(contact.frame[:3] @ jacobian @ data.qvel)

    def fault(self, data):
        for contact in data.contact:
            geom, other = sorted(contact.geom, key=lambda each: not self.is_moved[each])
            if contact.exclude or not self.is_moved[geom] or self.is_hand[[geom, other]].all():
                continue
            if not (
                self.route or self.is_named[other] or self.is_robot[other] or self.is_load[other]
            ):
                self.has_been_hit = True
                continue
            is_exempt = self.is_load[geom] if self.is_named[other] else self.is_hand[geom]
            if self.may_land and is_exempt and not (self.is_robot[other] or self.is_load[other]):
                if self.has_landed or (speed := self.speed(data, contact, geom)) < GENTLE:
                    self.has_landed = True
                    continue
                return f"the hand lands at {speed:.2f} m/s"
            first, second = (
                self.model.geom(each).name or self.model.body(self.model.geom_bodyid[each]).name
                for each in (geom, other)
            )
            return f"{first} touches {second}"
        return ""


def run(seed, on_step=None):
    random = np.random.default_rng(seed)
    scene = scenes.make_scene(random)
    model, poses = scene.model, motions.Poses(scene)
    kinds = motions.KINDS[: -1 if scene.controller == "joint" or scene.movers else None]
    kind = str(random.choice(kinds))
    start = poses.free(random)
    target_at = motions.make_target(kind, scene, poses, start, random)
    last = target_at(2.5)
    hand = poses.place(last)[0] if scene.controller == "joint" else last[0]
    movers = {
        model.body(name).mocapid[0]: motions.make_mover(
            poses, poses.place(start)[0], hand, turn, random
        )
        for turn, name in enumerate(scene.movers)
    }

    data = mujoco.MjData(model)
    poses.place(start)
    data.qpos = poses.data.qpos
    mjreach.reset_target(model, data)
    driven = model.actuator_plugin >= 0
    goal = None if scene.controller == "joint" else model.body("arm_target").mocapid[0]
    status = data.sensor("arm_status").data
    judge, result = Judge(scene, poses, kind == "landing"), Result(seed, f"{scene}, {kind}")
    # After a contact that the keys allow but do not foresee, the arm is not its own master.
    while data.time < motions.SECONDS and not result.fault and not judge.has_been_hit:
        if goal is None:
            data.ctrl[driven] = target_at(data.time)
        else:
            data.mocap_pos[goal], data.mocap_quat[goal] = target_at(data.time)
        for mocap, position_at in movers.items():
            data.mocap_pos[mocap] = position_at(data.time)
        mujoco.mj_step(model, data)
        condition = mjreach.Condition(int(status[mjreach.Status.CONDITION]))
        fault = judge.fault(data) if data.ncon else ""
        if condition == mjreach.Condition.NON_FINITE_TORQUE or data.warning.number.any():
            fault = "the run is not finite"
        if fault:
            result.fault = f"{fault} after {data.time:.3f} s, in condition {condition.name}"
        if on_step:
            on_step(model, data)
    result.has_landed = judge.has_landed
    result.has_arrived = bool(status[mjreach.Status.ARRIVED])
    return result


def main():
    count, first = [*map(int, sys.argv[1:]), *(2000, 0)[len(sys.argv) - 1 :]]
    warnings.simplefilter("ignore", mjreach.AttachWarning)
    results = []
    with multiprocessing.get_context("fork").Pool() as pool:
        for result in pool.imap(run, range(first, first + count)):
            results.append(result)
            if result.fault:
                print(f"\rseed {result.seed}: {result.fault}\n  {result.description}", flush=True)
            if sys.stderr.isatty():
                print(f"\r{len(results)} of {count}", end="", file=sys.stderr)
    failed = sum(bool(result.fault) for result in results)
    landed = sum(result.has_landed for result in results)
    arrived = sum(result.has_arrived for result in results)
    print(f"\r{landed} runs landed on purpose, and {arrived} ended at rest on their target.")
    print(f"{count - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
