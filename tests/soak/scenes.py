"""From a seed: a robot, a controller with its keys, a scene, a payload and moving obstacles."""

import dataclasses
import functools
import os
from pathlib import Path

import mujoco
import numpy as np

import mjreach

GEOM = mujoco.mjtGeom
SHARED = {
    "panda": "franka_emika_panda/panda.xml",
    "iiwa": "kuka_iiwa_14/iiwa14.xml",
    "ur5e": "universal_robots_ur5e/ur5e.xml",
}
# The body that carries the hand, the hand's site on it, and the heaviest payload in kg.
HANDS = {
    "six_joint": (None, "hand", 3),
    "seven_joint": (None, "hand", 3),
    "panda": ("hand", "tool", 2.5),
    "iiwa": (None, "attachment_site", 7),
    "ur5e": (None, "attachment_site", 4),
}


def robots():
    return [name for name in HANDS if name not in SHARED or os.environ.get("MJREACH_ROBOTS")]


@functools.cache
def robot_spec(name):
    """Without the meshes that are only drawn, which are slow to compile."""
    if name not in SHARED:
        spec = mujoco.MjSpec.from_file(mjreach.scene_path(f"robots/{name}"))
        for geom in spec.geoms:  # As they come, its links pass through each other.
            geom.conaffinity = geom.contype
        spec.add_exclude(bodyname1=spec.bodies[1].name, bodyname2=spec.bodies[2].name)
        return spec
    spec = mujoco.MjSpec.from_file(str(Path(os.environ["MJREACH_ROBOTS"], SHARED[name])))
    for geom in [geom for geom in spec.geoms if not geom.contype]:
        spec.delete(geom)
    used = {geom.meshname for geom in spec.geoms}
    for element in [*(mesh for mesh in spec.meshes if mesh.name not in used), *spec.keys]:
        spec.delete(element)
    if body := HANDS[name][0]:
        spec.body(body).add_site(name="tool", pos=[0, 0, 0.1034])
    return spec


def random_quat(random):
    quat = random.normal(size=4)
    return quat / np.linalg.norm(quat)


def add_clutter(spec, random):
    """Boxes, thin plates, rods, balls and rocks, in a ring around the robot."""
    names = []
    for index in range(random.integers(0, 7)):
        kind, size = [
            (GEOM.mjGEOM_BOX, random.uniform(0.03, 0.15, 3)),
            (GEOM.mjGEOM_BOX, [random.uniform(0.1, 0.25), 0.005, random.uniform(0.1, 0.3)]),
            (GEOM.mjGEOM_CAPSULE, [random.uniform(0.003, 0.02), 0.3, 0]),
            (GEOM.mjGEOM_CYLINDER, [*random.uniform(0.03, 0.15, 2), 0]),
            (GEOM.mjGEOM_SPHERE, [random.uniform(0.03, 0.12), 0, 0]),
            (GEOM.mjGEOM_MESH, [0.1] * 3),
        ][random.integers(6)]
        angle, radius = random.uniform(-np.pi, np.pi), random.uniform(0.5, 0.8)
        names.append(f"clutter{index}")
        geom = spec.worldbody.add_geom(
            name=names[-1],
            type=kind,
            size=size,
            pos=[radius * np.cos(angle), radius * np.sin(angle), random.uniform(0.05, 0.8)],
            quat=random_quat(random) if random.random() < 0.5 else [1, 0, 0, 0],
        )
        if kind == GEOM.mjGEOM_MESH:
            geom.meshname = names[-1]
            spec.add_mesh(name=names[-1], uservert=random.uniform(-0.12, 0.12, 60))
    return names


def add_payload(spec, random, site, heaviest):
    size = [0.015, random.uniform(0.015, 0.15), random.uniform(0.015, 0.05)]
    mass = heaviest * random.uniform(0.02, 1)
    load = spec.worldbody.add_body(name="load", pos=[0, 0, 3])
    load.add_freejoint(name="load")
    load.add_geom(name="load", type=GEOM.mjGEOM_BOX, size=size, mass=mass)
    load.add_site(name="grip", pos=[0, 0, -size[2] - 0.025])
    weld = spec.add_equality(
        type=mujoco.mjtEq.mjEQ_WELD,
        objtype=mujoco.mjtObj.mjOBJ_SITE,
        name1=site,
        name2="grip",
        solref=[0.01, 1],
    )
    weld.data[10] = 1
    return mass


def choose_keys(random, controller, nameable):
    def sometimes(chance):
        return random.random() < chance

    keys = {"route": sometimes(0.8)}
    if sometimes(0.4 if keys["route"] else 0.8):
        some = [name for name in nameable if sometimes(0.7)]
        keys["obstacles"] = " ".join(some if some and sometimes(0.7) else ["world", *some])
    if sometimes(0.3):
        keys["clearance"] = round(random.uniform(0.005, 0.04), 3)
    if sometimes(0.15):
        keys["avoid_self"] = True
    if sometimes(0.4):
        keys["ki"] = random.choice([0, 5, 12])
    if sometimes(0.3):
        keys["feedforward"] = True
    if sometimes(0.2):
        keys["maxjointspeed"] = round(random.uniform(1.5, 4), 1)
    if controller != "ilqr" and sometimes(0.3):
        keys["kp"] = random.choice([40, 200, 400])
    if controller == "ilqr" and sometimes(0.2):
        keys["mode"] = "reach"
    if controller != "joint" and sometimes(0.15):
        keys["axes"] = "x y z"
    if controller != "joint" and sometimes(0.15):
        keys["maxforce"] = 30
    return keys


@dataclasses.dataclass
class Scene:
    robot: str
    controller: str
    keys: dict
    payload: float  # kg
    movers: list  # The names of the mocap bodies that are obstacles.
    site: str
    model: mujoco.MjModel

    def __str__(self):
        option = self.model.opt
        return (
            f"{self.robot}, {self.controller} {self.keys}, {self.payload:.1f} kg, "
            f"{len(self.movers)} moving, {mujoco.mjtIntegrator(option.integrator).name[6:]} "
            f"at {option.timestep} s"
        )


def make_scene(random):
    robot = str(random.choice(robots()))
    controller = str(random.choice(["osc", "ilqr", "joint"]))
    _, site, heaviest = HANDS[robot]
    spec = robot_spec(robot).copy()
    spec.option.timestep = random.choice([0.001, 0.002, 0.002, 0.002, 0.004])
    if random.random() < 0.2:
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICIT
    spec.worldbody.add_geom(
        name="floor", type=GEOM.mjGEOM_PLANE, size=[0, 0, 1], pos=[0, 0, -0.002]
    )
    clutter = add_clutter(spec, random)
    payload = add_payload(spec, random, site, heaviest) if random.random() < 0.4 else 0
    movers = [f"mover{index}" for index in range(random.choice([0, 0, 1, 2]))]
    for name in movers:
        kind = random.choice([GEOM.mjGEOM_SPHERE, GEOM.mjGEOM_BOX, GEOM.mjGEOM_CAPSULE])
        body = spec.worldbody.add_body(name=name, mocap=True, pos=[0, 0, 5])
        body.add_geom(type=kind, size=random.uniform(0.02, 0.06, 3), quat=random_quat(random))
    keys = choose_keys(random, controller, ["floor", *clutter, *movers])
    keys = {key: np.asarray(value).item() for key, value in keys.items()}
    mjreach.attach(spec, site=site, controller=controller, status=True, repair=False, **keys)
    return Scene(robot, controller, keys, payload, movers, site, spec.compile())
