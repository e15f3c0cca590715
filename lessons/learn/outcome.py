"""The result of checking one answer."""

import dataclasses
import enum
from pathlib import Path


class Verdict(enum.StrEnum):
    SOLVED = "solved"
    NOT_STARTED = "not started"
    WRONG = "wrong"
    DOES_NOT_COMPILE = "does not compile"
    CRASHED = "crashed"
    DOES_NOT_FINISH = "does not finish"


@dataclasses.dataclass
class Outcome:
    verdict: Verdict
    details: str = ""
    figure: Path | None = None


def shorten(text: str, lines: int = 60) -> str:
    kept = [line[:300] for line in text.splitlines()]
    if len(kept) > lines:
        kept[lines // 2 : -lines // 2] = [f"... ({len(kept) - lines} more lines)"]
    return "\n".join(kept)


def quote_line(source: Path, number: int) -> str:
    lines = source.read_text(errors="replace").split("\n")
    return f"{source.name}, line {number}: {''.join(lines[number - 1 : number]).strip()}"
