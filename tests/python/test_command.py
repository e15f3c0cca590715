"""mjreach run, plan and models."""

import csv
import json
import os
import resource
import shutil
import tempfile
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np
import pytest
from conftest import ROOT, command, load

import mjreach


def read_csv(name):
    with Path(name).open(newline="") as file:
        return list(csv.reader(file))


def columns(joints, *kinds):
    return [f"{kind}:{joint}" for kind in kinds for joint in joints]


def assert_fields(report, **types):
    assert {name: type(report[name]) for name in types} == types


@pytest.mark.parametrize("verb", ["attach", "check", "run", "plan", "models"])
def test_help_has_an_example(verb):
    assert f"Example:\n  mjreach {verb}" in command(verb, "--help").stdout


def test_the_version_and_a_wrong_command_line():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert command("--version").stdout.startswith(f"mjreach {project['version']}")
    command("run", "demo", "--no-such-flag", expect=2)


def test_models_lists_scenes_that_load():
    lines = [line.split(maxsplit=1) for line in command("models").stdout.splitlines()]
    assert {"demo", "rpp_ilqr", "wipe"} <= {name for name, _ in lines}
    assert all(load(path)[0].nplugin > 0 for _, path in lines)


def test_a_scene_in_a_folder_with_a_short_path_finds_what_it_includes():
    with tempfile.NamedTemporaryFile("w", suffix=".xml", dir="/tmp") as scene:
        models = Path(mjreach.scene_path("two_link_osc")).parent
        with tempfile.TemporaryDirectory(dir="/tmp") as folder:
            shutil.copytree(models, folder, dirs_exist_ok=True)
            text = (models / "two_link_osc.xml").read_text()
            scene.write(text.replace('include file="', f'include file="{Path(folder).name}/'))
            scene.flush()
            assert "following" in command("run", scene.name).stdout


def test_run_reports_what_a_plain_loop_gives():
    words = ["run", "two_link_osc", "--key", "target1", "--target", -0.05, 0.4, 0, "--seconds", 1.5]
    report = json.loads(command(*words, "--json", "--csv", "a.csv", "--plot", "a.svg").stdout)
    model, data = load(mjreach.scene_path("two_link_osc"), 1)
    data.mocap_pos[0] = -0.05, 0.4, 0
    rows = []
    for _ in range(750):
        start = data.time, *data.qpos
        mujoco.mj_step(model, data)
        rows.append(
            [
                *start,
                np.linalg.norm(data.site("hand").xpos - data.mocap_pos[0]),
                *data.qfrc_actuator,
            ]
        )
    rows = np.array(rows)

    heading, *cells = read_csv("a.csv")
    names = [
        "time",
        "qpos:shoulder",
        "qpos:elbow",
        "position_error:arm",
        "torque:shoulder",
        "torque:elbow",
    ]
    assert np.allclose(
        np.array(cells, float)[:, [heading.index(name) for name in names]], rows, atol=1e-10
    )
    arm = report["instances"][0]
    assert arm["peak_torque"] == pytest.approx(abs(rows[:, 4:]).max(axis=0))
    assert arm["settling_time_s"] == pytest.approx(rows[rows[:, 3] > 1e-3][-1, 0] + 0.002)
    assert "torque (N·m)" in "".join(ElementTree.parse("a.svg").getroot().itertext())
    assert f"{arm['settling_time_s']:.3f} s" in command(*words).stdout


def test_run_has_the_documented_fields_and_columns():
    words = ["run", "two_link_ilqr", "--name", "arm", "--seconds", 2, "--json", "--csv", "a.csv"]
    report = json.loads(command(*words).stdout)
    assert_fields(report, seconds=float, steps=int, real_time_factor=float)
    assert (report["seconds"], report["steps"]) == (2, 1000)
    (arm,) = report["instances"]
    assert_fields(
        arm,
        position_error_m=float,
        orientation_error_rad=float,
        settling_time_s=float,
        saturated_share=float,
        peak_hand_speed_m_s=float,
    )
    joints = ["shoulder", "elbow"]
    labels = [arm[field] for field in ("name", "plugin", "condition", "derivatives", "joints")]
    assert labels == ["arm", "mjreach.ilqr", "following", "analytic", joints]

    heading, *rows = read_csv("a.csv")
    errors = columns(["arm"], "position_error", "orientation_error", "saturation")
    assert heading == ["time", *errors, *columns(joints, "qpos", "torque")]
    assert float(rows[-1][1]) == pytest.approx(arm["position_error_m"])


def test_a_short_run_from_a_numbered_keyframe_has_not_settled():
    words = ["run", "two_link_osc", "--key", 1, "--seconds", 0.01, "--json"]
    assert json.loads(command(*words).stdout)["instances"][0]["settling_time_s"] is None


def test_plan_has_the_documented_fields_and_columns():
    words = ["plan", "two_link_ilqr", "--key", "target1", "--target", -0.05, 0.4, 0, "--json"]
    report = json.loads(command(*words, "--csv", "a.csv").stdout)
    assert_fields(
        report,
        cost=float,
        iterations=int,
        converged=bool,
        falls_short=bool,
        position_error_m=float,
        orientation_error_rad=float,
        derivatives=str,
    )
    assert set(report["seconds"]) == {"total", "derivatives", "backward", "rollouts"}
    assert set(report["history"][0]) == {"cost", "regularization", "step", "seconds", "violation"}
    joints = ["shoulder", "elbow"]
    assert (report["timestep"], report["joints"]) == (0.02, joints)
    shapes = [np.shape(report[field]) for field in ("qpos", "qvel", "torque", "hand", "gains")]
    assert shapes == [(41, 2), (41, 2), (40, 2), (41, 3), (40, 2, 4)]
    assert report["hand"][-1] == pytest.approx([-0.05, 0.4, 0], abs=1e-3)

    heading, *rows = read_csv("a.csv")
    assert heading == ["time", *columns(joints, "qpos", "qvel", "torque"), *columns("xyz", "hand")]
    assert rows[-1][5:7] == ["", ""]
    assert json.loads(command(*words, "--max-iterations", 2).stdout)["iterations"] == 2


def test_plan_agrees_with_python():
    report = json.loads(
        command("plan", "demo", "--json", "--csv", "a.csv", "--plot", "a.svg").stdout
    )
    plan = mjreach.plan(*load(mjreach.scene_path("demo")), name="ilqr")
    assert (report["cost"], report["iterations"]) == (plan.cost, plan.iterations)
    assert np.array_equal(report["gains"], plan.gains)
    assert len(read_csv("a.csv")) == len(plan.time) + 1
    assert "Convergence" in Path("a.svg").read_text()


def test_plan_through_waypoints_agrees_with_python():
    words = "seven_joint_ilqr --waypoint 0.6 0.4 -0.2 0.5 --waypoint 1.4 0.4 0.2 0.4 0 0 1 0 --json"
    report = json.loads(command("plan", *words.split()).stdout)
    waypoints = [(0.6, [0.4, -0.2, 0.5], None), (1.4, [0.4, 0.2, 0.4], [0, 0, 1, 0])]
    plan = mjreach.plan(*load(mjreach.scene_path("seven_joint_ilqr")), waypoints=waypoints)
    assert (report["cost"], report["feasible"], report["violation"]) == (plan.cost, True, 0)


def test_names_stay_text():
    name = '=1+1,"<b>&é'
    spec = mujoco.MjSpec.from_file(mjreach.scene_path("robots/two_link"))
    spec.joint("elbow").name = name
    mjreach.attach(spec, site="hand", controller="ilqr", name="@arm")
    spec.compile()
    Path("scene.xml").write_text(spec.to_xml())
    for verb in ("run", "plan"):
        report = json.loads(
            command(verb, "scene.xml", "--json", "--csv", "a.csv", "--plot", "a.svg").stdout
        )
        assert name in report.get("instances", [report])[0]["joints"]
        heading = read_csv("a.csv")[0]
        assert f"torque:{name}" in heading
        assert all(cell[0].isalpha() for cell in heading)
        assert name in list(ElementTree.parse("a.svg").getroot().itertext())


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run missing.xml", "cannot read 'missing.xml'"),
        ("run robot.xml", "mjreach attach"),
        ("run demo --seconds 0,5", "--seconds '0,5'"),
        ("run demo --seconds nan", "--seconds 'nan'"),
        ("run demo --seconds 1e9", "Give a number from 0.002 to"),
        ("run demo --seconds 1e5 --csv a.csv", "Give a number from 0.002 to"),
        ("run demo --target 1OO 0 0", "--target '1OO'"),
        ("run two_link_osc --key targt1", "Keyframes: target1"),
        ("run demo --name os", "Instances: osc"),
        ("run demo --plot a.png", "end the name in .svg"),
        ("run demo --seconds 0.01 --csv .", "is a folder"),
        ("plan two_link_osc", "--controller ilqr"),
        ("plan demo --max-iterations 1000000", "from 1 to 10000"),
        ("plan demo --waypoint 1 0.4 0", "T X Y Z"),
        ("plan demo --waypoint 0,5 0.4 0 0.4", "--waypoint '0,5'"),
        ("plan demo --waypoint 1 0.4 0 0.4 --waypoint 1 0 0 1", "after 1 s"),
        ("attach robot.xml --site hand --set kp -o a.xml", "KEY=VALUE"),
        (
            "attach robot.xml --site hand --controller ilqr --set horizon=1e9 -o a.xml",
            "limit is 10000",
        ),
        ("attach robot.xml --site hand --controller ilqr --set threads=99999 -o a.xml", "1 to 64"),
    ],
)
def test_bad_input_is_refused_at_once(robot, words, message):
    assert message in command(*words.split(), expect=1, preexec_fn=cap).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["robot.urdf", "robot.xml"]


def test_files_as_people_save_them(robot):
    command("attach", robot, "--site", "hand", "-o", "scene.xml")
    text = Path("scene.xml").read_text()

    def outcome(name):
        return json.loads(command("run", name, "--json", "--target", "+.4", "1e-1", "0.5").stdout)[
            "instances"
        ]

    Path("my scène.xml").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert outcome("my scène.xml") == outcome("scene.xml")
    for encoding in ("utf-16", "utf-16-le", "utf-16-be"):
        Path("wide.xml").write_text(text, encoding=encoding)
        assert outcome("wide.xml") == outcome("scene.xml")


def test_with_no_display_view_says_so():
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    assert "no display" in command("run", "demo", "--view", expect=1, env=bare).stderr


def test_run_says_what_stopped_the_arm():
    words = ["run", "obstacle", "--target", 0.5, 0, -0.1]
    reason = "keeps its clearance from geom 'floor'"
    lines = command(*words).stdout.splitlines()
    assert lines[0] == "mjreach.osc 'arm': at rest short of the target"
    assert lines[1].startswith("  stopped because")
    assert reason in lines[1]
    assert reason in json.loads(command(*words, "--json").stdout)["instances"][0]["stopped_because"]
    assert "stopped" not in command("run", "obstacle").stdout


@pytest.mark.parametrize("verb", ["run", "plan"])
def test_no_output_replaces_an_included_file_or_the_other_output(verb, robot):
    command("attach", robot, "--site", "hand", "--controller", "ilqr", "-o", "part.xml")
    Path("top.xml").write_text('<mujoco><include file="part.xml"/></mujoco>')
    before = Path("part.xml").read_text()
    assert "is an input" in command(verb, "top.xml", "--csv", "part.xml", expect=1).stderr
    assert Path("part.xml").read_text() == before
    done = command(verb, "top.xml", "--csv", "both.svg", "--plot", "./both.svg", expect=1)
    assert "its own file" in done.stderr
