"""The workbook's exercises, as the lessons' folders list them."""

import dataclasses
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class LearnError(Exception):
    """Something that the user can put right. The message says how."""


@dataclasses.dataclass(frozen=True)
class Exercise:
    lesson: str  # The folder, such as "01_transforms".
    name: str
    function: str
    title: str
    hints: tuple[str, ...]
    forbids: tuple[str, ...]  # Keys of rules.FORBIDDEN.

    @property
    def id(self) -> str:
        return f"{self.lesson}/{self.name}"

    @property
    def starter(self) -> Path:
        return ROOT / "lessons" / self.lesson / "exercises" / f"{self.name}.cc"


def exercises() -> list[Exercise]:
    """In the order in which they are meant to be done."""
    return [
        Exercise(
            path.parent.name,
            e["name"],
            e["function"],
            e["title"],
            tuple(e["hints"]),
            tuple(e.get("forbids", ())),
        )
        for path in sorted(ROOT.glob("lessons/[0-9][0-9]_*/exercises.toml"))
        for e in tomllib.loads(path.read_text(encoding="utf-8"))["exercise"]
    ]


def find(word: str) -> list[Exercise]:
    """The exercise with this name, or those of the lesson with this number."""
    everything = exercises()
    name = word.strip().removesuffix(".cc").replace("-", "_").lower()
    found = [
        e
        for e in everything
        if name in (e.name, e.lesson)
        or name.endswith(e.id)
        or (name.isdecimal() and int(name) == int(e.lesson[:2]))
    ]
    if not found:
        names = ", ".join(e.name for e in everything)
        raise LearnError(f"there is no exercise or lesson '{word}'. Exercises: {names}.")
    return found
