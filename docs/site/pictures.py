"""Renders the bundled arms with MuJoCo, without a display."""

import os
from pathlib import Path

os.environ["MUJOCO_GL"] = "osmesa"

import mujoco
from PIL import Image

import mjreach

ARMS = ("two_link", "three_link", "rpp", "six_joint", "seven_joint")
SCENES = {
    "demo": 0.14,
    "obstacle": 0.3,
    "wipe": 1.5,
    "shelf": 0.4,
}  # With the time of the picture, in s.


def render(scene: str, seconds: float, file: Path) -> None:
    model = mujoco.MjModel.from_xml_path(mjreach.scene_path(scene))
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    if seconds == 0:  # The arm alone: hide the target, and give the overlays nothing to show.
        data.mocap_pos[0], data.mocap_quat[0] = data.site("hand").xpos, data.site("hand").xquat
        model.geom_rgba[model.body("goal").geomadr[0]] = 0
        mujoco.mj_forward(model, data)
    while data.time < seconds:
        mujoco.mj_step(model, data)
    with mujoco.Renderer(model, 420, 640) as renderer:
        renderer.update_scene(data)
        Image.fromarray(renderer.render()).save(file)


def render_all(folder: Path) -> None:
    for arm in ARMS:
        render(f"{arm}_osc", 0, folder / f"arm_{arm}.png")
    for scene, seconds in SCENES.items():
        render(scene, seconds, folder / f"scene_{scene}.png")
