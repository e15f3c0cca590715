"""attach, on URDF and xacro files and their meshes."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import INERTIAL, TETRAHEDRON, URDF, command, load, run, urdf

import mjreach

pytestmark = pytest.mark.skipif(not find_spec("trimesh"), reason="needs mjreach[urdf]")

# A tetrahedron of 30 by 20 by 10 cm, in red.
COLLADA = """<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
  <asset><unit name="centimeter" meter="0.01"/><up_axis>Z_UP</up_axis></asset>
  <library_effects><effect id="e"><profile_COMMON><technique sid="t">
    <lambert><diffuse><color>0.8 0 0 1</color></diffuse></lambert>
  </technique></profile_COMMON></effect></library_effects>
  <library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
  <library_geometries><geometry id="g"><mesh>
    <source id="p"><float_array id="a" count="12">0 0 0 30 0 0 0 20 0 0 0 10</float_array>
      <technique_common><accessor source="#a" count="4" stride="3">
        <param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
      </accessor></technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
    <triangles count="4" material="s"><input semantic="VERTEX" source="#v" offset="0"/>
      <p>0 2 1 0 1 3 0 3 2 1 2 3</p></triangles>
  </mesh></geometry></library_geometries>
  <library_visual_scenes><visual_scene id="w"><node><instance_geometry url="#g">
    <bind_material><technique_common><instance_material symbol="s" target="#m"/>
    </technique_common></bind_material></instance_geometry></node></visual_scene>
  </library_visual_scenes>
  <scene><instance_visual_scene url="#w"/></scene>
</COLLADA>"""
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]


def attach(text, *words, name="robot.urdf", **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return command("attach", name, "--body", "tool", "-o", "out/scene.xml", *words, **options)


def with_visual(mesh, material=""):
    shape = f'<visual><geometry><mesh filename="{mesh}"/></geometry>{material}</visual>'
    box = '<collision><geometry><box size=".1 .1 .1"/></geometry></collision>'
    return URDF.format(inertial=INERTIAL, shape=shape + box)


def the_mesh():
    """The scene's one mesh geom, and the far corner of its box in the world."""
    model, data = load("out/scene.xml")
    (index,) = np.flatnonzero(model.geom_type == mujoco.mjtGeom.mjGEOM_MESH)
    frame = data.geom(index)
    return model.geom(index), (model.mesh_vert @ frame.xmat.reshape(3, 3).T + frame.xpos).max(0)


@pytest.mark.parametrize("file", ["part.dae", "part.glb", "text.stl"])
def test_a_mesh_keeps_its_size_and_its_axes(file):
    trimesh = pytest.importorskip("trimesh")
    Path("part.dae").write_text(COLLADA)
    upright = trimesh.Trimesh([[0, 0, 0], [0.3, 0, 0], [0, 0.2, 0], [0, 0, 0.1]], FACES)
    upright.export("text.stl", file_type="stl_ascii")
    trimesh.Trimesh([[0, 0, 0], [0.3, 0, 0], [0, 0, -0.2], [0, 0.1, 0]], FACES).export("part.glb")
    assert "Converted 1 mesh into 'out/scene_meshes'" in attach(urdf(file)).stdout
    Path(file).unlink()
    assert the_mesh()[1] == pytest.approx([0.3, 0.2, 0.1], abs=1e-6)


def test_a_visual_mesh_keeps_its_colour_and_hides_the_collision_shape():
    Path("part.dae").write_text(COLLADA)
    attach(with_visual("part.dae"))
    geom, _ = the_mesh()
    assert geom.rgba == pytest.approx([0.8, 0, 0, 1], abs=0.01)
    assert (geom.contype[0], geom.conaffinity[0]) == (0, 0)
    model, _ = load("out/scene.xml")
    assert model.geom_group[model.geom_contype != 0].tolist() == [3]
    assert model.body("upper").mass[0] == 1

    Path("part.obj").write_text(TETRAHEDRON)
    attach(with_visual("part.obj", '<material name="m"><color rgba="0 0 255"/></material>'))
    assert the_mesh()[0].rgba.tolist() == [0, 0, 1, 1]


def test_a_missing_mesh_is_fatal_only_if_it_collides():
    assert "gone.stl" in attach(urdf("gone.stl"), expect=1).stderr
    assert not Path("out").exists()
    assert "Left out 1 of the visual meshes" in attach(with_visual("gone.stl")).stdout


def test_xacro_under_any_name_with_an_include_and_an_argument():
    Path("parts").mkdir()
    Path("parts/package.xml").write_text("<package><name>toy_parts</name></package>")
    Path("parts/sizes.xacro").write_text(
        '<a xmlns:xacro="http://ros.org/wiki/xacro"><xacro:property name="k" value="2"/></a>'
    )
    head = """<robot name="toy" xmlns:xacro="http://ros.org/wiki/xacro">
      <xacro:include filename="$(find toy_parts)/sizes.xacro"/>"""
    text = urdf().replace('<robot name="toy">', head).replace("0.4 0 0", "${k * $(arg half)} 0 0")
    assert "--arg NAME=VALUE" in attach(text, name="robot.xml", expect=1).stderr
    attach(text, "--arg", "half=0.25", name="robot.xml")
    assert load("out/scene.xml")[0].body("lower").pos[0] == 0.5


@pytest.mark.parametrize("controller", ["osc", "ilqr", "joint"])
def test_positive_velocity_limits_are_kept_to(controller):
    text = urdf().replace('velocity="3"', 'velocity="0.4"', 1).replace('"3"', '"0"')
    attach(text, "--controller", controller)
    model, data = load("out/scene.xml")
    data.qpos = -0.8, 0.6
    mjreach.reset_target(model, data)
    data.qpos = 0, 0
    speeds = []
    for _ in range(2000):
        mujoco.mj_step(model, data)
        speeds.append(abs(data.qvel[0]))
    assert 0.35 < max(speeds) < 0.401
    assert data.qpos == pytest.approx([-0.8, 0.6], abs=2e-3)


def test_a_mimic_joint_gets_no_motor():
    mimic = '<mimic joint="shoulder" multiplier="-0.5"/><limit lower="-2" upper="2" effort="12"'
    attach(urdf().replace('<limit lower="-2" upper="2" effort="12"', mimic))
    assert load("out/scene.xml")[0].actuator_trnid[:, 0].tolist() == [0]
    command("check", "out/scene.xml")


def test_a_package_address_never_means_another_package():
    for package, size in (("arm", ".1"), ("hand", ".03")):
        Path(package, "meshes").mkdir(parents=True)
        Path(package, "meshes/base.obj").write_text(TETRAHEDRON.replace(".1", size))
    attach(urdf("package://hand/meshes/base.obj"), name="arm/urdf/robot.urdf")
    assert the_mesh()[1] == pytest.approx([0.03] * 3, abs=1e-6)
    refused = attach(urdf("package://tool/meshes/base.obj"), name="arm/urdf/robot.urdf", expect=1)
    assert "'tool'" in refused.stderr


def test_without_the_libraries_it_names_the_extra():
    run(sys.executable, "-m", "venv", "--without-pip", "bare")
    bare = os.environ | {"MJREACH_PYTHON": str(Path("bare/bin/python").absolute())}
    Path("part.dae").write_text(COLLADA)
    for text in (urdf("part.dae"), urdf().replace("0.4 0 0", "${0.4} 0 0")):
        assert "mjreach[urdf]" in attach(text, expect=1, env=bare).stderr
    assert "mjreach[urdf]" in attach(with_visual("part.dae"), env=bare).stdout
    assert "mjreach[urdf]" not in attach(urdf(), env=bare).stdout
