"""Routes to random poses over an arm's whole range, on a floor."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import mujoco
import numpy as np
from trips import Robot, in_parallel, tour

import mjreach

CONTROLLERS = ("osc", "ilqr")
POSES = 100
POSES_OF_REAL_ROBOTS = 30

# The end of each file's path, and its options for `mjreach attach`.
REAL_ROBOTS = {
    "ur_description/urdf/ur5_robot.urdf": "--body tool0",
    "panda_description/urdf/panda.urdf": "--body panda_hand_tcp",
    "z1_description/urdf/z1.urdf": "--body link06",
    "kinova_description/robots/kinova.urdf": "--body j2s6s200_end_effector",
    "tiago_description/robots/tiago.urdf": "--body arm_tool_link",
    "pr2_description/urdf/pr2.urdf": "--body r_gripper_tool_frame --lift-limits",
    "talos_data/robots/talos_left_arm.urdf": "--body gripper_left_base_link --lift-limits",
    "fetch/reach.xml": "--site robot0:grip",
    "kitchen_assets/kitchen_env_model.xml": "--site end_effector",
    "SO101/scene.xml": "--site gripperframe",
    "SO101/so101_new_calib.urdf": "--body gripper_frame_link",
    "yam/yam.xml": "--body link6 --lift-limits",
    "yam/yam.urdf": "--body gripper --lift-limits",
    "piper_description/urdf/piper_description.urdf": "--body link6",
    "v1/scene.xml": "--body openarm_right_hand_tcp",
    "aloha/scene.xml": "--site left/gripper",
    "ufactory_xarm7/xarm7.xml": "--body xarm_gripper_base_link",
}


def add_floor(spec):
    """Puts one just below the robot, unless the scene has one."""
    model = spec.compile()
    solid = (model.geom_contype | model.geom_conaffinity) != 0
    if (solid & (model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE)).any():
        return
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    axes = data.geom_xmat[:, 6:]
    centre, half = model.geom_aabb[:, :3], model.geom_aabb[:, 3:]
    bottoms = data.geom_xpos[:, 2] + (axes * centre - np.abs(axes) * half).sum(axis=1)
    height = bottoms[solid].min(initial=0) - 1e-3
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], pos=[0, 0, height])


def on_a_floor(arm, controller):
    spec = mujoco.MjSpec.from_file(arm.file)
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    mjreach.attach(spec, site=arm.site, controller=controller, status=True, route=True)
    return Robot(spec.compile(), arm.site)


def attached(file, options, controller):
    """An unedited file, as the command attaches it."""
    kind, hand, *_ = options.split()
    with tempfile.TemporaryDirectory() as folder:
        scene = f"{folder}/scene.xml"
        command = [Path(sys.executable).with_name("mjreach"), "attach", file, *options.split()]
        command += ["--controller", controller, "--set", "route=true", "--status", "-o", scene]
        subprocess.run(command, capture_output=True, check=True)
        spec = mujoco.MjSpec.from_file(scene)
        add_floor(spec)
        return Robot(spec.compile(), hand if kind == "--site" else "arm_hand")


def clean_runs(count, make, *arguments):
    return sum(run.clean for run in tour(make(*arguments), count))


def compare(count, make, robots):
    """Prints a line for each robot, which is a name and the arguments of `make`."""
    jobs = [(count, make, *given, name) for given in robots.values() for name in CONTROLLERS]
    clean = np.reshape(in_parallel(clean_runs, jobs), (-1, len(CONTROLLERS)))
    for name, (osc, ilqr) in zip(robots, clean, strict=True):
        print(f"  {name}: OSC {osc}, iLQR {ilqr}")
    osc, ilqr = clean.mean(axis=0) / count
    print(f"  in all: OSC {osc:.1%}, iLQR {ilqr:.1%}")


def report(arms):
    print(f"\nArrivals without contact, of {POSES} random poses on a floor")
    compare(POSES, on_a_floor, {arm.name: [arm] for arm in arms})
    if not os.environ.get("MJREACH_REAL_ROBOTS"):
        print("\nThe real robots need MJREACH_REAL_ROBOTS.")
        return
    print(f"\nThe same for real robots, of {POSES_OF_REAL_ROBOTS}")
    robots = {}
    for name, options in REAL_ROBOTS.items():
        if file := min(Path(os.environ["MJREACH_REAL_ROBOTS"]).rglob(name), default=None):
            robots[name] = [file, options]
        else:
            print(f"  {name} was not found")
    if robots:
        compare(POSES_OF_REAL_ROBOTS, attached, robots)
