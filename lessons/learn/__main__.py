"""The commands of ``./run learn``."""

import argparse
import itertools
import json
import os
import sys
from pathlib import Path

from learn import catalog
from learn.catalog import Exercise, LearnError
from learn.handout import hand_out
from learn.keyboard import has_keyboard, keys
from learn.outcome import Outcome, Verdict
from learn.runner import Runner
from learn.workspace import Workspace, digest

COMMANDS = """commands:
  check [NAME]   check the next unsolved exercise, or this one (the default)
  watch [NAME]   check again at each save, and move on when it is solved;
                 the keys are h for a hint, l for the list and q to quit
  hint [NAME]    show a hint; again for another
  list           show every exercise and whether it is solved
  reset NAME     put the starter back, keeping a copy of your work
  results        check everything, and print the results as JSON
  handout DIR    copy the project without its solutions

NAME is an exercise, or a lesson's number."""


def coloured(text: str, good: bool) -> str:
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        return text
    return f"\033[{32 if good else 31}m{text}\033[0m"


def shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


class Course:
    def __init__(self, folder: Path, build: Path) -> None:
        self.exercises = catalog.exercises()
        self.workspace = Workspace(folder)
        self.workspace.provide(self.exercises)
        self.runner = Runner(build)
        self.checked = ""  # The digest of the file that was graded last.
        self.show_notes()

    def show_notes(self) -> None:
        while self.workspace.notes:
            print(f"Note: {self.workspace.notes.pop(0)}", file=sys.stderr)

    def unsolved(self, among: list[Exercise]) -> Exercise | None:
        solved = self.workspace.solved(among)
        return next((e for e in among if e not in solved), None)

    def choose(self, name: str | None) -> Exercise | None:
        if name is None:
            return self.unsolved(self.exercises)
        found = catalog.find(name)
        return self.unsolved(found) or found[0]

    def grade(self, exercise: Exercise) -> Outcome:
        """A file that is saved during its check is checked again."""
        path = self.workspace.path(exercise)
        while True:
            self.checked = digest(path)
            if self.checked == digest(exercise.starter):
                advice = "Open the file, and replace Todo() with your code."
                outcome = Outcome(Verdict.NOT_STARTED, advice)
            else:
                outcome = self.runner.check(exercise, path)
            if self.workspace.mark(exercise, self.checked, outcome.verdict == Verdict.SOLVED):
                return outcome

    def progress(self) -> None:
        solved = self.workspace.solved(self.exercises)
        self.show_notes()
        marks = "".join("#" if e in solved else "." for e in self.exercises)
        print(f"\n[{marks}] {marks.count('#')} of {len(marks)} solved")

    def report(self, exercise: Exercise) -> bool:
        print(f"\nLesson {int(exercise.lesson[:2])}: {exercise.title}")
        print(f"File: {shown(self.workspace.path(exercise))}", flush=True)
        outcome = self.grade(exercise)
        solved = outcome.verdict == Verdict.SOLVED
        print(coloured(f"{exercise.name}: {outcome.verdict}", solved))
        if outcome.details:
            print(outcome.details)
        if outcome.figure:
            print(f"Yours over the reference: {shown(outcome.figure)}")
        if not solved:
            print(f"For a hint: ./run learn hint {exercise.name}")
        return solved

    def check(self, name: str | None) -> Exercise | None:
        """Returns the exercise to work on. With no name, it goes on to the first that fails."""
        exercise = self.choose(name)
        while exercise and self.report(exercise):
            exercise = self.choose(None) if name is None else None
        self.progress()
        sys.stdout.flush()
        return exercise

    def was_saved(self, exercise: Exercise) -> bool:
        """Editors save in steps, during which the file may be missing or empty."""
        path = self.workspace.path(exercise)
        try:
            return path.stat().st_size > 0 and digest(path) != self.checked
        except FileNotFoundError:
            return False

    def wait_for_save(self, exercise: Exercise) -> bool:
        """Returns False if the student quits."""
        prompt = (
            "Keys: h for a hint, l for the list, q to quit." if has_keyboard() else "Ctrl-C stops."
        )
        with keys() as next_key:
            print(f"Waiting for you to save. {prompt}", flush=True)
            while not self.was_saved(exercise):
                match next_key():
                    case "h":
                        self.hint(exercise.id)
                    case "l":
                        self.show_all()
                    case "q":
                        return False
        return True

    def watch(self, name: str | None) -> None:
        while (exercise := self.check(name)) and self.wait_for_save(exercise):
            pass

    def hint(self, name: str | None) -> None:
        exercise = self.choose(name)
        if exercise is None:
            print("Everything is solved.")
            return
        for number, hint in enumerate(self.workspace.take_hint(exercise), 1):
            print(f"{exercise.name}, hint {number} of {len(exercise.hints)}: {hint}")

    def show_all(self) -> None:
        solved = self.workspace.solved(self.exercises)
        for lesson, exercises in itertools.groupby(self.exercises, lambda e: e.lesson):
            print(lesson)
            for e in exercises:
                mark = coloured("solved", True) if e in solved else "      "
                print(f"  {mark}  {e.name:<24}{e.title}")
        self.progress()

    def reset(self, name: str) -> None:
        for exercise in catalog.find(name):
            copy = self.workspace.reset(exercise)
            print(f"Reset {exercise.name}." + (f" Your work is in {shown(copy)}." if copy else ""))

    def results(self) -> None:
        rows = [
            {
                "lesson": e.lesson,
                "name": e.name,
                "verdict": (outcome := self.grade(e)).verdict,
                "details": outcome.details,
                "hints": self.workspace.hints_shown(e),
            }
            for e in self.exercises
        ]
        solved = sum(row["verdict"] == Verdict.SOLVED for row in rows)
        print(json.dumps({"solved": solved, "total": len(rows), "exercises": rows}, indent=1))


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./run learn",
        description="The workbook's exercises.",
        epilog=COMMANDS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = ["check", "watch", "hint", "list", "reset", "results", "handout"]
    parser.add_argument("command", nargs="?", default="check", choices=commands, metavar="COMMAND")
    parser.add_argument("name", nargs="?", metavar="NAME")
    parser.add_argument(
        "--workspace",
        type=Path,
        default=catalog.ROOT / "workbook",
        metavar="DIR",
        help="the folder with your files (default: workbook)",
    )
    parser.add_argument(
        "--build", type=Path, default=catalog.ROOT / "build", help=argparse.SUPPRESS
    )
    arguments = parser.parse_intermixed_args()
    if arguments.command in ("reset", "handout") and arguments.name is None:
        parser.error(
            f"{arguments.command} needs "
            f"{'a folder' if arguments.command == 'handout' else 'an exercise'}"
        )
    return arguments


def main() -> int:
    """Returns 1 if the exercise that was named is not solved, and 2 after an error."""
    arguments = parse()
    try:
        if arguments.command == "handout":
            hand_out(Path(arguments.name))
            print(
                f"Copied the project, without solutions, answers or history, to {arguments.name}."
            )
            return 0
        course = Course(arguments.workspace.resolve(), arguments.build)
        if arguments.command == "check":
            return int(course.check(arguments.name) is not None and arguments.name is not None)
        if arguments.command in ("list", "results"):
            {"list": course.show_all, "results": course.results}[arguments.command]()
        else:
            {"watch": course.watch, "hint": course.hint, "reset": course.reset}[arguments.command](
                arguments.name
            )
    except (LearnError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print()
    return 0


if __name__ == "__main__":
    sys.exit(main())
