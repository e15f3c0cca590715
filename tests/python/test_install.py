"""Each way of installing, tried outside the checkout by running a controller. It needs PyPI."""

import json
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, run, urdf

CLEAN = {
    key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "LD_LIBRARY_PATH")
}


def settles(*program):
    report = json.loads(run(*program, "run", "seven_joint_ilqr", "--json", env=CLEAN).stdout)
    return report["instances"][0]["position_error_m"] < 1e-3


def converts_a_urdf(program):
    Path("toy.urdf").write_text(urdf())
    done = run(program, "attach", "toy.urdf", "--body", "tool", "-o", "toy.xml", env=CLEAN)
    return "velocity limits: 3 3" in done.stdout


def test_cmake_install_then_find_package():
    prefix = Path("prefix").resolve()
    run("cmake", "--install", BUILD, "--prefix", prefix)
    shutil.copytree(ROOT / "examples", "outside")
    run(
        "cmake",
        "-S",
        "outside",
        "-B",
        "out",
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DMJREACH_PYTHON={sys.executable}",
    )
    run("cmake", "--build", "out")
    run("out/c_host", prefix / "share" / "mjreach" / "models" / "rpp_osc.xml", env=CLEAN)
    run("out/custom_problem", env=CLEAN)  # Built without AVX, unlike the library.
    assert settles(prefix / "bin" / "mjreach")
    assert converts_a_urdf(prefix / "bin" / "mjreach")


def test_the_documented_headers_are_installed_and_programs_can_use_them():
    prefix = Path("prefix").resolve()
    run("cmake", "--install", BUILD, "--prefix", prefix)
    page = (ROOT / "docs" / "reference" / "cpp.md").read_text()
    documented = re.findall(r"^\| `(mjreach/[\w/]+\.h)` \|", page, re.MULTILINE)
    include = prefix / "include"
    installed = {path.relative_to(include).as_posix() for path in include.rglob("*.h")}
    assert installed == {*documented, "mjreach/export.h"}

    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DMJREACH_PYTHON={sys.executable}"]
    run("cmake", "-S", ROOT / "tests" / "installed", "-B", "out", *options)
    run("cmake", "--build", "out")
    models = prefix / "share" / "mjreach" / "models"
    run("out/from_c", models / "rpp_osc.xml", env=CLEAN)
    run("out/calls", models / "robots" / "six_joint.xml", env=CLEAN)


def test_a_plugin_folder_as_simulate_scans_it():
    Path("mujoco_plugin").mkdir()
    shutil.copy(BUILD / "lib" / "libmjreach.so", "mujoco_plugin")
    code = f"""
import importlib.metadata
importlib.metadata.entry_points = lambda **_: []
import mujoco
mujoco.mj_loadAllPluginLibraries("mujoco_plugin")
model = mujoco.MjModel.from_xml_path({str(ROOT / "models" / "rpp_osc.xml")!r})
data = mujoco.MjData(model)
mujoco.mj_step(model, data, 1500)
print(0 < data.sensordata[0] < 1e-3)"""
    assert run(sys.executable, "-c", code).stdout == "True\n"


def needs_beyond_the_runtime(file):
    needed = set(re.findall(r"NEEDED\s+(?!ld-)(\S+?)\.so", run("objdump", "-p", file).stdout))
    return needed - {"libstdc++", "libm", "libgcc_s", "libc"}


def test_the_library_needs_only_mujoco_and_the_runtime():
    library = BUILD / "lib" / "libmjreach.so"
    assert needs_beyond_the_runtime(library) == {"libmujoco"}
    assert not re.search("R(UN)?PATH", run("objdump", "-p", library).stdout)


@pytest.mark.parametrize(
    ("options", "variables", "advice"),
    [
        (["-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"], {}, "apt install libeigen3-dev\n"),
        (
            ["-DCMAKE_FIND_ROOT_PATH=/nowhere", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"],
            {},
            "apt install libcli11-dev nlohmann-json3-dev libglfw3-dev\n",
        ),
        ([], {"CXX": "no-such-compiler"}, "apt install g++\n"),
    ],
)
def test_a_source_install_names_the_packages_that_it_lacks(options, variables, advice):
    words = ["cmake", "-S", ROOT, "-B", "out", f"-DMJREACH_PYTHON={sys.executable}", *options]
    assert advice in run(*words, expect=1, env=CLEAN | variables).stderr


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_pip_from_a_git_url_to_a_wheel_to_another_mujoco():
    shutil.copytree(
        ROOT, "source", ignore=shutil.ignore_patterns("build*", ".venv*", ".git", "workbook")
    )
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "copy"]):
        run("git", *words, cwd="source")
    run(sys.executable, "-m", "venv", "env")
    pip, python = Path("env/bin/pip"), Path("env/bin/python")
    launcher = f"{sys.executable};{Path(__file__).with_name('reuse_objects.py')};{BUILD}"
    address = f"git+{Path('source').resolve().as_uri()}"
    run(pip, "wheel", "--no-deps", address, env=CLEAN | {"CMAKE_CXX_COMPILER_LAUNCHER": launcher})
    shutil.rmtree("source")
    (wheel,) = Path().glob("mjreach-*.whl")
    assert "mjreach/py.typed" in zipfile.ZipFile(wheel).namelist()
    run(pip, "install", wheel, env=CLEAN)

    (program,) = Path("env").glob("lib/*/site-packages/mjreach/bin/mjreach")
    assert needs_beyond_the_runtime(program) == {"libmjreach", "libmujoco"}
    assert settles("env/bin/mjreach")
    assert converts_a_urdf("env/bin/mjreach")
    assert run(python, ROOT / "examples" / "python_loop.py", env=CLEAN).stderr == ""
    scene = dict(
        line.split(maxsplit=1)
        for line in run("env/bin/mjreach", "models", env=CLEAN).stdout.splitlines()
    )["demo"]
    assert Path(scene).is_relative_to(Path("env").resolve())
    run(python, "-c", f"import mujoco; mujoco.MjModel.from_xml_path({scene!r})", env=CLEAN)

    run(pip, "install", "mujoco==4.1.0", env=CLEAN)
    imported = run(python, "-c", "import mujoco; print(mujoco.__version__)", env=CLEAN)
    assert imported.stdout == "4.1.0\n"
    for message in (imported.stderr, run("env/bin/mjreach", "models", expect=1, env=CLEAN).stderr):
        assert all(
            part in message
            for part in ("built for MuJoCo 4.2.0", "4.1.0 is installed", "pip install")
        )
