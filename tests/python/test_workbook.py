"""The lessons' options."""

import os
import pty
import re
import subprocess
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest
from conftest import BUILD, ROOT, run

LESSONS = sorted((ROOT / "lessons").glob("[0-9][0-9]_*"))
FIRST = BUILD / "lessons" / "01_transforms"


def on_terminal(**variables):
    leader, follower = pty.openpty()
    plain = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    with subprocess.Popen([FIRST], stdout=follower, env=plain | variables):
        os.close(follower)
        text = b""
        while b"Checks:" not in text:
            text += os.read(leader, 1 << 16)
    os.close(leader)
    return text


def test_colour_is_for_terminals_only():
    assert b"\033[" in on_terminal()
    assert b"\033[" not in on_terminal(NO_COLOR="1")
    assert "\033[" not in run(FIRST).stdout


def test_step_waits_for_enter():
    with subprocess.Popen(
        [FIRST, "--step"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as lesson:
        text = b""
        while b"[Enter" not in text:
            text += lesson.stdout.read(1 << 16)
        assert b"1.2 " not in text
        assert b"1.2 " in lesson.communicate(b"\n" * 20)[0]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda p: p.name)
def test_figures_and_no_display(lesson):
    program = BUILD / "lessons" / lesson.name
    run(program, "--figures", "new folder")
    figures = list(Path("new folder").glob("*.svg"))
    assert figures
    assert all(
        "nan" not in ElementTree.tostring(ElementTree.parse(f).getroot(), "unicode").split()
        for f in figures
    )
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    assert "no display" in run(program, "--view", expect=1, env=bare).stderr
    assert "Usage" in run(program, "--figure", expect=2).stderr


def included(path):
    """The workbook's headers that a file includes, directly or not."""
    for name in re.findall(r'^#include "(lessons/[^"]+)"', path.read_text(), re.MULTILINE):
        yield ROOT / name
        yield from included(ROOT / name)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda p: p.name)
def test_a_checker_holds_no_solution(lesson):
    headers = set(included(lesson / "checks.cc"))
    assert lesson / "exercises.h" in headers
    assert [path for path in headers if path.name == "mathematics.h"] == []


@pytest.mark.parametrize(
    "page", sorted(ROOT.glob("docs/tutorials/[0-9]*.md")), ids=lambda p: p.stem
)
def test_a_page_agrees_with_the_course_plan_and_its_exercises(page):
    text = page.read_text()
    needs = re.search(r"You need.*?Run\sthe\sprogram", text, re.DOTALL)[0]
    row = re.search(rf"{page.name}\) \|([^|]*)", (ROOT / "docs/reference/course.md").read_text())[1]
    assert sorted(re.findall(r"Lesson\s(\d+)", needs)) == sorted(re.findall(r"\d+", row))
    listed = tomllib.loads((ROOT / "lessons" / page.stem / "exercises.toml").read_text())
    names = [exercise["name"] for exercise in listed["exercise"]]
    assert re.findall(r"^\d\. `(\w+)`:", text, re.MULTILINE) == names
