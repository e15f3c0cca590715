"""Runs clang-format and clang-tidy on all C++, ruff on all Python, and mypy on its source."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = Path(sys.executable).parent
BUILD = ROOT / "build" / "lint"
FOLDERS = ("plugin", "lessons", "tests", "examples", "docs", "tools")


def files(*patterns: str) -> list[Path]:
    return sorted(p for folder in FOLDERS for glob in patterns for p in (ROOT / folder).rglob(glob))


def run(*command: str | Path) -> bool:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def tidy(only: list[str]) -> bool:
    """Checks each unit of a build without precompiled headers, which clang-tidy cannot read."""
    options = [f"-DMJREACH_PYTHON={sys.executable}", "-DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON"]
    if not run("cmake", "-S", ROOT, "-B", BUILD, "-G", "Ninja", *options):
        return False
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    for entry in commands:
        for flag in ("-fno-tree-loop-distribute-patterns", "-mmove-max=256", "-mstore-max=256"):
            entry["command"] = entry["command"].replace(flag, "")
    (BUILD / "compile_commands.json").write_text(json.dumps(commands))
    units = sorted({entry["file"] for entry in commands})

    covered = "\n".join(Path(unit).read_text() if "Unity" in unit else unit for unit in units)
    missed = [str(source) for source in files("*.cc") if str(source) not in covered]
    if missed:
        print("No target builds these, so they cannot be checked:", *missed)

    def check(unit: str) -> bool:
        config = f"--config-file={ROOT / '.clang-tidy'}"
        return run(TOOLS / "clang-tidy", "--quiet", config, "-p", BUILD, unit)

    chosen = [unit for unit in units if not only or any(word in unit for word in only)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return all(list(pool.map(check, chosen))) and not missed


def main() -> int:
    """Any arguments choose the units for clang-tidy, by parts of their paths."""
    source = [p for p in files("*.py") if p.relative_to(ROOT).parts[0] != "tests"]
    checks: dict[str, Callable[[], bool]] = {
        "clang-format": lambda: run(
            TOOLS / "clang-format", "-n", "--Werror", *files("*.cc", "*.c", "*.h")
        ),
        "ruff check": lambda: run(TOOLS / "ruff", "check", *FOLDERS),
        "ruff format": lambda: run(TOOLS / "ruff", "format", "--diff", *files("*.py")),
        "mypy": lambda: run(TOOLS / "mypy", *source),
        "clang-tidy": lambda: tidy(sys.argv[1:]),
    }
    failed = 0
    for name, check in checks.items():
        passed = check()
        failed += not passed
        print(f"{name}: {'ok' if passed else 'FAILED'}", flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
