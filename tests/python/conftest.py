"""Fixtures for the tests of the package, the command, the windows, the workbook and the site."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mujoco
import pytest

import mjreach

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MJREACH_BUILD", ROOT / "build"))
SITE = BUILD / "docs" / "html"
STORED = ROOT / "tests" / "stored"

URDF = """<robot name="toy">
  <link name="base"/>
  <link name="upper">{inertial}{shape}</link>
  <link name="lower">{inertial}</link>
  <link name="tool"/>
  <joint name="shoulder" type="revolute"><parent link="base"/><child link="upper"/>
    <axis xyz="0 1 0"/><limit lower="-2" upper="2" effort="30" velocity="3"/></joint>
  <joint name="elbow" type="revolute"><parent link="upper"/><child link="lower"/>
    <origin xyz="0.4 0 0" rpy="0 1 0"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="12" velocity="3"/></joint>
  <joint name="flange" type="fixed"><parent link="lower"/><child link="tool"/>
    <origin xyz="0.3 0 0"/></joint>
</robot>"""
INERTIAL = """<inertial><origin xyz="0.15 0 0"/><mass value="1"/>
  <inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>"""
TETRAHEDRON = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"


def urdf(mesh=None):
    shape = f'<collision><geometry><mesh filename="{mesh}"/></geometry></collision>' if mesh else ""
    return URDF.format(inertial=INERTIAL, shape=shape)


def run(*command, expect=0, **options):
    """Runs a program, and checks its exit code."""
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=900, **options
    )
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def command(*words, expect=0, **options):
    return run(BUILD / "bin" / "mjreach", *words, expect=expect, **options)


def python(code, **options):
    return run(sys.executable, "-c", code, **options)


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {missing}; ./run test installs them")


def load(path, keyframe=None):
    model = mujoco.MjModel.from_xml_path(str(path))
    data = mujoco.MjData(model)
    if keyframe is not None:
        mujoco.mj_resetDataKeyframe(model, data, keyframe)
    mujoco.mj_forward(model, data)
    return model, data


class Plugin(ctypes.Structure):
    """The first fields of MuJoCo's mjpPlugin, which its Python bindings leave out."""

    _fields_ = [
        ("name", ctypes.c_char_p),
        ("nattribute", ctypes.c_int),
        ("attributes", ctypes.POINTER(ctypes.c_char_p)),
    ]


def registered_keys(controller):
    """The keys of mjreach.CONTROLLER, from the engine's registry."""
    get_plugin = ctypes.CDLL(BUILD / "lib" / "libmjreach.so").mjp_getPlugin
    get_plugin.restype = ctypes.POINTER(Plugin)
    plugin = get_plugin(f"mjreach.{controller}".encode(), None).contents
    return {key.decode() for key in plugin.attributes[: plugin.nattribute]}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def robot():
    """robot.xml, a seven-joint arm with a gripper, and robot.urdf, in the current folder."""
    spec = mujoco.MjSpec.from_file(mjreach.scene_path("robots/seven_joint"))
    spec.compile()
    Path("robot.xml").write_text(spec.to_xml())
    Path("robot.urdf").write_text(urdf())
    return Path("robot.xml")


@pytest.fixture
def robots():
    if not os.environ.get("MJREACH_ROBOTS"):
        pytest.skip("MJREACH_ROBOTS is not set; see docs/manual/benchmarks.md")
    return Path(os.environ["MJREACH_ROBOTS"])


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, under Playwright."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    program = next(found, None) or pytest.skip("needs Chromium; ./run test installs it")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
