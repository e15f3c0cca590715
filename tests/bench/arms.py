"""The arms and problems of the benchmarks."""

import dataclasses
import os
from pathlib import Path

import mujoco
import numpy as np

import mjreach

# The benchmark reach.
WEIGHTS = {
    "axes": "x y z",
    "w_effort": 1e-3,
    "w_velocity": 0.1,
    "w_position": 0,
    "w_final_position": 1e4,
    "w_final_velocity": 100,
}
STEP = 0.01
STEPS = 100


@dataclasses.dataclass
class Arm:
    name: str
    file: str
    site: str
    keyframe: str = ""

    def spec(self, loose_objects=0):
        spec = mujoco.MjSpec.from_file(self.file)
        spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
        for index in range(loose_objects):
            body = spec.worldbody.add_body(pos=[2 + index, 0, 1])
            body.add_freejoint()
            body.add_geom(size=[0.02, 0, 0])
        return spec

    def load(self, controller, spec=None, **config):
        spec = spec or self.spec()
        mjreach.attach(spec, site=self.site, controller=controller, repair=False, **config)
        model = spec.compile()
        data = mujoco.MjData(model)
        if self.keyframe:
            mujoco.mj_resetDataKeyframe(model, data, model.key(self.keyframe).id)
        mujoco.mj_forward(model, data)
        return model, data

    def reach(self, steps=STEPS, spec=None, **config):
        return self.load("ilqr", spec, horizon=steps * STEP, timestep=STEP, **WEIGHTS, **config)


def arms():
    """The main arm, then those for the seeded targets."""
    if not os.environ.get("MJREACH_ROBOTS"):
        six = Arm("six_joint", mjreach.scene_path("robots/six_joint"), "hand")
        return Arm("seven_joint", mjreach.scene_path("robots/seven_joint"), "hand"), [six]
    folder = Path(os.environ["MJREACH_ROBOTS"])
    files = {
        "iiwa": "kuka_iiwa_14/iiwa14.xml",
        "Panda": "franka_emika_panda/panda_nohand.xml",
        "UR5e": "universal_robots_ur5e/ur5e.xml",
    }
    found = [
        Arm(name, str(folder / file), "attachment_site", "home") for name, file in files.items()
    ]
    return found[0], found[1:]


def seeded_targets(arm, model, data, count):
    """Where the hand is with each joint up to 0.5 rad from its start."""
    random = np.random.default_rng(0)
    scratch = mujoco.MjData(model)
    for _ in range(count):
        scratch.qpos = data.qpos + random.uniform(-0.5, 0.5, model.nq)
        mujoco.mj_kinematics(model, scratch)
        yield scratch.site(arm.site).xpos.copy()
