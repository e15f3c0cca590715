"""What the steps of one conversion share."""

import importlib
import importlib.util
import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path


class ConversionError(Exception):
    """Its text names the cause and the fix."""


def require(purpose: str, *modules: str) -> None:
    """Raises ConversionError unless the modules can be imported. ``./run`` installs them first."""

    def missing() -> bool:
        importlib.invalidate_caches()
        return any(importlib.util.find_spec(module) is None for module in modules)

    if missing() and (installer := os.environ.pop("MJREACH_INSTALLER", None)):
        subprocess.run([installer, "install-urdf"], check=False)
    if missing():
        raise ConversionError(f"{purpose} needs more libraries. Run: pip install 'mjreach[urdf]'")


@dataclass
class Job:
    work: Path
    robot: Path
    command: str
    mesh_folder: str
    """Where the converted meshes will be kept. It is only for the notes."""

    repair: bool
    notes: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    """The other files that were read, which the scene must not overwrite."""

    _packages: dict[str, Path] = field(default_factory=dict)

    def find_package(self, name: str, inside: str = "") -> Path:
        """The folder of a ROS package that holds ``inside``, as the command finds it."""
        if name not in self._packages or not (self._packages[name] / inside).exists():
            words = [self.command, "find-package", "--", name, str(self.robot), inside or "."]
            done = subprocess.run(words, capture_output=True, check=False)
            if done.returncode != 0:
                raise ConversionError(os.fsdecode(done.stderr).removeprefix("mjreach: ").strip())
            self._packages[name] = Path(os.fsdecode(done.stdout))
        return self._packages[name]
