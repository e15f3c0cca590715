"""A learner's folder, as release 0.1.0 wrote it with progress.json at format 1, opens whole."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from conftest import BUILD, ROOT, STORED, run

FOLDER = STORED / "0.1.0" / "solutions"
ATTEMPT = "01_transforms/planar_hand"  # Wrong, after two hints.

pytestmark = pytest.mark.skipif(not FOLDER.exists(), reason="a handout has no solved exercises")


def learn(*words):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "lessons")}
    command = [sys.executable, "-m", "learn", "--workspace", "mine", "--build", BUILD]
    return run(*command, *words, env=environment).stdout


@pytest.fixture
def records():
    shutil.copytree(FOLDER, "mine")
    progress = json.loads((FOLDER / "progress.json").read_text())
    assert progress["format"] == 1
    return progress["exercises"]


def solved(records):
    names = [name for name, record in records.items() if record.get("solved")]
    assert len(names) == 12
    return names


def test_marks_hints_and_files_are_kept(records):
    lines = [line.split() for line in learn("list").splitlines()]
    assert len(records) == 36
    for name in records:
        mark = ["solved"] if name in solved(records) else []
        words = [*mark, name.split("/")[1]]
        assert any(line[: len(words)] == words for line in lines), name
        assert Path("mine", f"{name}.cc").is_file()
    for name in (*solved(records), ATTEMPT):
        assert Path("mine", f"{name}.cc").read_bytes() == (FOLDER / f"{name}.cc").read_bytes()
    assert "hint 2 of" in learn("hint", "planar_hand")


def test_the_answers_get_the_same_verdicts(records):
    results = json.loads(learn("results"))
    rows = {f"{row['lesson']}/{row['name']}": row for row in results["exercises"]}
    assert {name for name, row in rows.items() if row["verdict"] == "solved"} == {*solved(records)}
    assert (rows[ATTEMPT]["verdict"], rows[ATTEMPT]["hints"]) == ("wrong", 2)
    assert rows["01_transforms/invert_transform"]["verdict"] == "not started"
    assert (results["solved"], results["total"]) == (12, len(rows))
