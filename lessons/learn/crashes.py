"""Explains a checker's crash, from the lines that checker/crash.h and eigen_errors.h print."""

import re
import shutil
import signal
import subprocess
from pathlib import Path

from learn.outcome import quote_line, shorten


def student_line(source: Path, library: Path, frames: list[str]) -> str:
    """The innermost line of the student's file that is on the stack; empty if it is not known."""
    if not frames or not shutil.which("addr2line"):
        return ""
    command = ["addr2line", "--inlines", "--exe", str(library), *frames]
    places = subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
    found = re.search(rf"^{re.escape(str(source))}:(\d+)", places, re.MULTILINE)
    return quote_line(source, int(found[1])) if found else ""


def explain_crash(source: Path, library: Path, code: int, output: str) -> str:
    line = student_line(source, library, re.findall(r"^@frame (\w+)$", output, re.MULTILINE))
    if eigen := re.search(r"^@eigen (.*)$", output, re.MULTILINE):
        cause = eigen[1]
    else:
        end = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        cause = (
            f"It crashed ({end}). "
            "Look for an index out of range, a missing return, or endless recursion."
        )
    rest = re.sub(r"^@(frame|eigen) .*\n?", "", output, flags=re.MULTILINE).strip()
    return "\n".join(filter(None, (shorten(rest), line, cause)))
