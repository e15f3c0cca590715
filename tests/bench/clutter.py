"""Routes among shelves, tables and cages: MotionBenchMaker's problems for the Panda."""

import copy
import functools
import json
import os
from pathlib import Path

import mujoco
import numpy as np
import paired
from trips import Robot, in_parallel

import mjreach

CONTROLLERS = ("joint", "osc", "ilqr")


@functools.cache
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


def cluttered(problem, controller):
    """The Panda at a problem's start, with its target at the goal."""
    spec = panda(controller).copy()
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


def solve(problem, controller):
    return cluttered(problem, controller).run()


def route_times(problem, controller, plain_step):
    """In plain steps: the search, a repeated call, and what first calls take beyond that."""
    robot = cluttered(problem, controller)
    # Otherwise the meshes would have their spheres from an earlier problem.
    robot.model.mesh_vert *= 1 + np.random.default_rng().uniform(
        -1e-7, 1e-7, (robot.model.nmeshvert, 3)
    )
    call = functools.partial(mjreach.route, robot.model, robot.data)
    first = paired.seconds(call)
    other_data = paired.seconds(
        functools.partial(mjreach.route, robot.model, copy.copy(robot.data))
    )
    search, repeated, step = np.median(
        paired.rounds(
            3, lambda: call().seconds["search"], lambda: paired.seconds(call), plain_step
        ),
        axis=1,
    )
    return np.array([search, repeated, first - repeated, other_data - repeated]) / step


def report(plain_step):
    if not (os.environ.get("MJREACH_CLUTTER") and os.environ.get("MJREACH_ROBOTS")):
        print("\nThe cluttered scenes need MJREACH_CLUTTER and MJREACH_ROBOTS.")
        return
    problems = json.loads((Path(os.environ["MJREACH_CLUTTER"]) / "panda.json").read_text())
    print(f"\n{len(problems)} cluttered problems, Panda")
    for controller in CONTROLLERS:
        runs = in_parallel(solve, [(problem, controller) for problem in problems])
        clean = [run for run in runs if run.clean]
        print(
            f"  {controller}: {len(clean)} arrive without contact, "
            f"and {sum(run.touched for run in runs)} touch something; "
            f"median path {np.median([run.length for run in clean]):.2f} rad, "
            f"and motion {np.median([run.time for run in clean]):.2f} s"
        )
    print("  In contact-free mj_steps of the iiwa, the median and the 95th percentile")
    for controller, goal in (("joint", "joint positions"), ("osc", "the hand's pose")):
        times = [route_times(problem, controller, plain_step) for problem in problems]
        labels = "search and shortening", "a repeated call", "set-up", "set-up of another mjData"
        figures = zip(labels, *np.percentile(times, [50, 95], axis=0), strict=True)
        print(f"  to {goal}: " + "; ".join(f"{n} {a:.0f}, {b:.0f}" for n, a, b in figures))
