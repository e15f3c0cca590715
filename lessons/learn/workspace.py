"""A student's folder: a copy of each exercise to edit, and the file of progress.

``progress.json`` is ``{"format": 1, "exercises": {"LESSON/NAME": RECORD}}``. A record may have
``starter``, the SHA-256 of the starter that the student's file was copied from; ``solved``, that
of the student's file when it last passed; and ``hints``, how many have been shown. Unknown keys
and exercises are kept as they are.

Another terminal may change the file at any time. So it is read afresh, under a lock, for each use.
"""

import contextlib
import hashlib
import itertools
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from learn.catalog import Exercise, LearnError
from learn.locks import locked

FORMAT = 1


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)


def keep_copy(path: Path) -> Path:
    """Copies a file to a name beside it that is not in use."""
    names = (path.with_name(f"{path.name}.saved{number}") for number in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    write_whole(copy, path.read_bytes())
    return copy


def is_progress(stored: Any) -> bool:
    return (
        isinstance(stored, dict)
        and isinstance(stored.get("format"), int)
        and isinstance(stored.get("exercises"), dict)
        and all(
            isinstance(record, dict) and isinstance(record.get("hints", 0), int)
            for record in stored["exercises"].values()
        )
    )


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.notes: list[str] = []  # What was done to the folder that the student should know of.
        self._file = folder / "progress.json"

    def _read(self) -> dict[str, Any]:
        fresh = {"format": FORMAT, "exercises": {}}
        if not self._file.exists():
            return fresh
        try:
            stored = json.loads(self._file.read_bytes())
        except ValueError:
            stored = None
        if (
            isinstance(stored, dict)
            and isinstance(stored.get("format"), int)
            and stored["format"] > FORMAT
        ):
            raise LearnError(f"{self._file} is from a newer mjreach. Update this one to open it.")
        if is_progress(stored):
            return dict(stored)
        copy = keep_copy(self._file)
        self.notes.append(
            f"{self._file} was damaged, and is kept as {copy.name}. Your code is untouched: "
            "'./run learn results' checks it all again."
        )
        write_whole(self._file, json.dumps(fresh).encode())
        return fresh

    @contextlib.contextmanager
    def _records(self) -> Iterator[dict[str, dict[str, Any]]]:
        """Every exercise's record, by its id. Any change is saved."""
        with locked(self.folder):
            progress = self._read()
            before = json.dumps(progress, indent=1)
            yield progress["exercises"]
            if (after := json.dumps(progress, indent=1)) != before:
                write_whole(self._file, f"{after}\n".encode())

    def path(self, exercise: Exercise) -> Path:
        return self.folder / f"{exercise.id}.cc"

    def solved(self, exercises: list[Exercise]) -> list[Exercise]:
        """Those whose files, as they are now, have passed."""
        with self._records() as records:
            return [
                e
                for e in exercises
                if self.path(e).exists()
                and records.get(e.id, {}).get("solved") == digest(self.path(e))
            ]

    def mark(self, exercise: Exercise, checked: str, passed: bool) -> bool:
        """Records the verdict on the file with this digest. Returns False if it has changed."""
        with self._records() as records:
            path = self.path(exercise)
            if not path.exists() or digest(path) != checked:
                return False
            records.setdefault(exercise.id, {})["solved"] = checked if passed else None
            return True

    def hints_shown(self, exercise: Exercise) -> int:
        with self._records() as records:
            return int(records.get(exercise.id, {}).get("hints", 0))

    def take_hint(self, exercise: Exercise) -> tuple[str, ...]:
        """The hints so far, with one more if there is one."""
        with self._records() as records:
            record = records.setdefault(exercise.id, {})
            record["hints"] = min(record.get("hints", 0) + 1, len(exercise.hints))
            return exercise.hints[: record["hints"]]

    def provide(self, exercises: list[Exercise]) -> None:
        """Copies in the starters that are missing, and updates those that have not been edited."""
        with self._records() as records:
            for exercise in exercises:
                path, record = self.path(exercise), records.setdefault(exercise.id, {})
                starter = digest(exercise.starter)
                if not path.exists() or (digest(path) == record.get("starter") != starter):
                    write_whole(path, exercise.starter.read_bytes())
                elif record.get("starter", starter) != starter:
                    self.notes.append(
                        f"The starter of {path} has changed: see {exercise.starter}. "
                        "Your file is untouched."
                    )
                record["starter"] = starter

    def reset(self, exercise: Exercise) -> Path | None:
        """Puts the starter back. Returns the copy of the student's work, if there was any."""
        with self._records() as records:
            path = self.path(exercise)
            copy = keep_copy(path) if digest(path) != digest(exercise.starter) else None
            write_whole(path, exercise.starter.read_bytes())
            records.setdefault(exercise.id, {}).update(solved=None, hints=0)
            return copy
