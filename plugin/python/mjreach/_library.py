"""Finds, loads and calls the C++ library."""

from __future__ import annotations

import array
import ctypes
import functools
import operator
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, SupportsIndex

PACKAGE = Path(__file__).parent

_Receiver = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p)


def check_version(installed: str) -> None:
    """Raises ImportError unless the library was built for this version of MuJoCo."""
    built = (PACKAGE / "mujoco_version.txt").read_text().strip()
    if installed != built:
        raise ImportError(
            f"mjreach was built for MuJoCo {built}, but MuJoCo {installed} is installed. "
            f"Run 'pip install mujoco=={built}', or build mjreach for {installed} with "
            "'pip install --no-build-isolation --no-deps --force-reinstall' on its source."
        )


@functools.cache
def load() -> ctypes.CDLL:
    """Loads the library, which registers the plugins. ``import mujoco`` calls this."""
    import mujoco

    check_version(mujoco.mj_versionString())
    name = "libmjreach.dylib" if sys.platform == "darwin" else "libmjreach.so"
    return ctypes.CDLL(str(PACKAGE / "lib" / name))


def address(value: Any, kind: str) -> ctypes.c_void_p:
    """The C pointer behind one of MuJoCo's objects. ``kind`` names its class."""
    import mujoco

    if not isinstance(value, getattr(mujoco, kind)):
        raise TypeError(f"expected a mujoco.{kind}, but got {type(value).__name__}")
    return ctypes.c_void_p(value._address)


def addresses(model: Any, data: Any) -> tuple[ctypes.c_void_p, ctypes.c_void_p]:
    """The C pointers behind a model and a data of that model."""
    pointers = address(model, "MjModel"), address(data, "MjData")
    if data.model is not model and data.nbuffer != type(data)(model).nbuffer:
        raise ValueError("data belongs to another model. Make it with mujoco.MjData(model).")
    return pointers


def to_int(value: SupportsIndex) -> int:
    """The nearest C int. The library then says what the allowed values are."""
    return max(-(2**31), min(operator.index(value), 2**31 - 1))


def call(function: str, *arguments: object) -> dict[str, Any]:
    """Calls the library and gathers the named parts of its result. Its errors are ValueErrors.

    A part is a list of strings, or an array of numbers.
    """
    texts: dict[str, list[str]] = defaultdict(list)
    numbers: dict[str, array.array[float]] = defaultdict(lambda: array.array("d"))

    def receive(name: bytes, values: int, count: int, text: bytes | None) -> None:
        if text is None:
            part = numbers[name.decode()]
            part.frombytes(ctypes.string_at(values, count * part.itemsize))
        else:
            texts[name.decode()].append(text.decode(errors="replace"))

    getattr(load(), function)(*arguments, _Receiver(receive))
    if "error" in texts:
        raise ValueError(texts["error"][0])
    return defaultdict(list, {**texts, **numbers})


def scene_path(name: str) -> str:
    """The file of a bundled scene, such as ``"seven_joint_osc"`` or ``"robots/six_joint"``.

    Raises:
        ValueError: If there is no such scene. The message lists the scenes.
    """
    models = (PACKAGE / "share" / "mjreach" / "models").resolve()
    path = models / f"{name}.xml"
    if not path.is_file():
        names = ", ".join(sorted(scene.stem for scene in models.glob("*.xml")))
        raise ValueError(f"there is no bundled scene '{name}'. Scenes: {names}.")
    return str(path)
