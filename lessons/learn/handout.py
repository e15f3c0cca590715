"""A copy of the project without the exercises' solutions and the problems' answers."""

import re
import shutil
from pathlib import Path

from learn.catalog import ROOT, LearnError

# The history holds the solutions too.
NOT_AT_TOP = ("build*", ".venv*", ".git", "dist", "workbook", ".*_cache")

ANSWER = re.compile(r"^<details>.*?^</details>\n\n?", re.MULTILINE | re.DOTALL)


def hand_out(folder: Path) -> None:
    folder = folder.resolve()
    if folder.exists():
        raise LearnError(f"{folder} already exists. Name a new folder.")
    if folder.is_relative_to(ROOT):
        raise LearnError(f"{folder} is inside the project. Name a folder outside it.")

    def left_out(parent: str, names: list[str]) -> set[str]:
        at_top = NOT_AT_TOP if Path(parent) == ROOT else ()
        return shutil.ignore_patterns("solutions", "__pycache__", *at_top)(parent, names)

    shutil.copytree(ROOT, folder, ignore=left_out)
    for page in folder.glob("docs/tutorials/*.md"):
        page.write_text(ANSWER.sub("", page.read_text(encoding="utf-8")), encoding="utf-8")
