"""Includes point down the table of docs/reference/architecture.md, never up."""

import re

from conftest import ROOT

SOURCE = ROOT / "plugin" / "mjreach"
TABLE = re.findall(
    r"^\| `(\w+)/` \|.*\| (yes|no|through `arm/`) \|$",
    (ROOT / "docs" / "reference" / "architecture.md").read_text(),
    re.MULTILINE,
)
LAYERS = [folder for folder, _ in TABLE]
FILES = {
    path.relative_to(SOURCE).as_posix(): path.read_text()
    for path in SOURCE.rglob("*")
    if path.suffix in (".h", ".cc")
}

# Installed headers keep their paths. These depend on nothing else of ours.
ANYWHERE = {"export.h", "status.h", "host/error.h"}
IMPLEMENTS = {("scene/attach_edit.h", "host/attach.h")}
# Pairs that the table's order would allow, but that must stay apart.
APART = {(user, "control") for user in ("arm", "collision", "ocp", "planning")}
APART |= {("control", "ilqr")}
USES_MJU_BOXQP = "ilqr/box_qp.cc"


def includes(text):
    """Our own headers by their paths below mjreach/, and MuJoCo's as 'mujoco'."""
    ours = re.findall(r'^\s*#\s*include\s*["<](?:mjreach/)?([^">]+)[">]', text, re.MULTILINE)
    return {"mujoco" if name.startswith("mujoco/") else name for name in ours}


def layer(name):
    return name.rpartition("/")[0]


def violations(files):
    for name, text in files.items():
        for header in includes(text) - ANYWHERE:
            source, target = layer(name), layer(header)
            if header.startswith(("..", "cli/", "tests/", "lessons/")):
                yield name, header
            elif header not in files or source == target or (name, header) in IMPLEMENTS:
                continue
            elif (
                not {source, target} <= set(LAYERS)
                or LAYERS.index(target) < LAYERS.index(source)
                or (source, target) in APART
            ):
                yield name, header


def reaches_mujoco(name):
    found = includes(FILES[name])
    return "mujoco" in found or any(reaches_mujoco(each) for each in found if each in FILES)


def test_the_table_has_every_folder():
    assert {layer(name) for name in FILES} == {*LAYERS, "show", ""}


def test_includes_point_down():
    assert list(violations(FILES)) == []


def test_only_the_upper_layers_know_mujoco():
    pure = [folder for folder, knows in TABLE if knows == "no"]
    also_pure = ["ocp/mpc_schedule.cc", "ocp/feedback_policy.cc", "ocp/least_squares.h"]
    names = [name for name in FILES if layer(name) in pure] + also_pure
    assert [name for name in names if reaches_mujoco(name)] == [USES_MJU_BOXQP]


def test_the_planner_reads_the_engine_through_the_arm():
    assert ("ocp", "through `arm/`") in TABLE
    for name, text in FILES.items():
        code = re.sub(r"//.*", "", text)
        if layer(name) == "ocp":
            assert not re.search(r"\bmj[a-z]?_\w+\(|\b[md]->|<mujoco/", code), name
