"""Converts the meshes that MuJoCo cannot read, with trimesh."""

import hashlib
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mjreach_urdf.job import ConversionError, require

# MuJoCo reads a binary STL of up to this many faces. Its header has 84 bytes, and each face 50.
MAX_STL_FACES = 200_000
STL_HEADER = 84
STL_FACE = 50

Colour = tuple[float, ...]


@dataclass
class Part:
    file: Path
    colour: Colour | None
    """The mesh's own, as four numbers from 0 to 1."""


def needs_conversion(file: Path, visual: bool) -> bool:
    """Whether MuJoCo would refuse the file, or lose its colours."""
    suffix = file.suffix.lower()
    if suffix == ".obj":
        return visual and _has_materials(file)
    if suffix != ".stl":
        return suffix != ".msh"
    with file.open("rb") as stream:
        header = stream.read(STL_HEADER)
    faces = struct.unpack("<I", header[-4:])[0] if len(header) == STL_HEADER else 0
    return not 0 < faces <= MAX_STL_FACES or file.stat().st_size != STL_HEADER + STL_FACE * faces


def _has_materials(file: Path) -> bool:
    library = re.search(r"^mtllib\s+(.+?)\s*$", file.read_text(errors="replace"), re.MULTILINE)
    return library is not None and (file.parent / library[1]).is_file()


def _colour(mesh: Any) -> Colour | None:
    """A texture counts as its mean colour over the mesh."""
    visual = mesh.visual
    if visual.kind in ("vertex", "face"):
        return tuple(visual.main_color / 255)
    material = getattr(visual, "material", None)
    if material is None:
        return None
    textured = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if textured is not None and visual.uv is not None:
        return tuple(visual.to_color().vertex_colors.mean(axis=0) / 255)
    plain = getattr(material, "baseColorFactor", getattr(material, "diffuse", None))
    if plain is None:
        return None
    # COLLADA's exporters disagree on which end is opaque, and nobody means to draw nothing.
    return (*plain[:3] / 255, plain[3] / 255 or 1.0)


def _load(file: Path) -> list[Any]:
    """The file's triangle meshes in metres, with the axes that RViz gives them.

    So COLLADA's unit counts and its up axis does not, and glTF's y axis points up.
    """
    import trimesh

    scene = trimesh.load_scene(file, process=False)
    meshes = [mesh for mesh in scene.dump() if len(getattr(mesh, "faces", ())) > 0]
    suffix = file.suffix.lower()
    for mesh in meshes:
        if suffix in (".dae", ".zae") and mesh.units:
            mesh.apply_scale(trimesh.units.unit_conversion(mesh.units, "meters"))
        if suffix in (".gltf", ".glb"):
            mesh.apply_transform([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
    return meshes


def _write(meshes: list[Any], stem: str, folder: Path) -> Path:
    import trimesh

    whole = trimesh.util.concatenate([trimesh.Trimesh(m.vertices, m.faces) for m in meshes])
    kind = "stl" if len(whole.faces) <= MAX_STL_FACES else "obj"
    exported = whole.export(file_type=kind)
    contents = exported if isinstance(exported, bytes) else exported.encode()
    file = folder / f"{stem}-{hashlib.sha256(contents).hexdigest()[:8]}.{kind}"
    file.write_bytes(contents)
    return file


def convert(file: Path, visual: bool, folder: Path) -> list[Part]:
    """Writes the mesh into the folder. A visual mesh becomes one part for each colour."""
    extra = ["collada"] if file.suffix.lower() in (".dae", ".zae") else []
    require(f"the mesh '{file.name}'", "trimesh", "PIL", *extra)
    try:
        by_colour: dict[Colour | None, list[Any]] = {}
        for mesh in _load(file):
            by_colour.setdefault(_colour(mesh) if visual else None, []).append(mesh)
        parts = [Part(_write(meshes, file.stem, folder), c) for c, meshes in by_colour.items()]
    except Exception as error:  # Each format's parser has errors of its own.
        raise ConversionError(
            f"cannot read the mesh '{file}': {error}. Export it as STL."
        ) from error
    if not parts:
        raise ConversionError(f"the mesh '{file}' has no triangles. Export it as STL.")
    return parts
