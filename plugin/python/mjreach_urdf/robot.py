"""Reads a URDF, and rewrites its meshes and its options for MuJoCo."""

import copy
import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

from mjreach_urdf import macros, meshes
from mjreach_urdf.job import ConversionError, Job


def _parse(text: str) -> Element:
    """Ignores namespaces, as MuJoCo does. Gazebo's tags often use them undeclared."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.Parse(text, True)
    return builder.close()


def _has_macros(root: Element) -> bool:
    """A URDF that xacro wrote still declares the namespace, so that alone does not count."""
    parts = [part for tag in ("link", "joint") for top in root.findall(tag) for part in top.iter()]
    return any(element.tag.startswith("xacro:") for element in root.iter()) or any(
        re.search(r"\$[{(]", value) for part in parts for value in part.attrib.values()
    )


def read(job: Job, source: bytes, arguments: dict[str, str]) -> Element:
    """The robot, with any macros expanded."""
    text = source.decode("utf-8-sig", errors="replace")
    text = re.sub(r"<!--.*?-->|<\?xml.*?\?>", lambda m: "\n" * m[0].count("\n"), text, flags=re.S)
    root = _parse(text)
    return _parse(macros.expand(job, text, arguments)) if _has_macros(root) else root


def speed_limits(root: Element) -> dict[str, float]:
    """Each joint's velocity limit, if it is a positive number."""
    speeds = {}
    for joint in root.findall("joint"):
        for limit in joint.findall("limit"):
            try:
                speed = float(limit.get("velocity", "0"))
            except ValueError:
                continue
            if 0 < speed < math.inf and joint.get("type") != "fixed":
                speeds[joint.get("name", "")] = speed
    return speeds


def _child(parent: Element, tag: str) -> Element:
    found = parent.find(tag)
    return SubElement(parent, tag) if found is None else found


class _MeshRewriter:
    """Gives every mesh the whole path of a file that MuJoCo reads."""

    def __init__(self, job: Job, compiler: Element) -> None:
        self.job = job
        self.folder = job.robot.parent / compiler.get("meshdir", compiler.get("assetdir", ""))
        self.strip = compiler.get("strippath") == "true"
        self.converted: dict[tuple[Path, bool], list[meshes.Part]] = {}
        self.problems: list[str] = []

    def locate(self, address: str) -> Path:
        address = address.strip().replace("\\", "/")
        if self.strip:
            file = self.folder / Path(address).name
        elif address.startswith("package://"):
            name, _, inside = address.removeprefix("package://").partition("/")
            file = self.job.find_package(name, inside.lstrip("/")) / inside.lstrip("/")
        else:
            file = self.folder / address.removeprefix("file://")
        if not file.is_file():
            raise ConversionError(f"there is no mesh '{file}'. Correct its path in the URDF.")
        self.job.inputs.append(str(file))
        return file

    def parts(self, address: str, visual: bool) -> list[meshes.Part]:
        file = self.locate(address)
        if not meshes.needs_conversion(file, visual):
            return [meshes.Part(file, None)]
        if (file, visual) not in self.converted:
            self.converted[file, visual] = meshes.convert(file, visual, self.job.work)
        return self.converted[file, visual]

    def rewrite(self, shape: Element) -> list[Element]:
        """What takes the place of a visual or a collision element. A visual one may be left out."""
        mesh = shape.find("geometry/mesh")
        if mesh is None:
            return [shape]
        try:
            parts = self.parts(mesh.get("filename", ""), shape.tag == "visual")
        except ConversionError as error:
            if shape.tag != "visual":
                raise
            self.problems.append(str(error))
            return []
        shapes = []
        for part in parts:
            mesh.set("filename", str(part.file))
            if part.colour is not None:
                rgba = " ".join(f"{channel:.3g}" for channel in part.colour)
                shapes.append(_painted(shape, rgba))
            else:
                shapes.append(copy.deepcopy(shape))
            shape.attrib.pop("name", None)
        return shapes

    def report(self) -> None:
        if self.converted:
            count = len({file for file, _ in self.converted})
            noun = "1 mesh" if count == 1 else f"{count} meshes"
            self.job.notes.append(f"Converted {noun} into '{self.job.mesh_folder}'.")
        if self.problems:
            self.job.notes.append(
                f"Left out {len(self.problems)} of the visual meshes. The first: {self.problems[0]}"
            )


def _painted(visual: Element, rgba: str) -> Element:
    painted = copy.deepcopy(visual)
    material = _child(painted, "material")
    material.clear()
    SubElement(material, "color", rgba=rgba)
    return painted


def _is_drawable(visual: Element) -> bool:
    """MuJoCo refuses a shape of no size, which some files use as a placeholder."""
    shape = visual.find("geometry/*")
    if shape is None:
        return False
    sizes = " ".join(shape.get(key, "") for key in ("size", "radius", "length", "scale"))
    return not any(re.fullmatch(r"[-+]?[0.]+", word) for word in sizes.split())


def rewrite(job: Job, root: Element) -> None:
    """With ``job.repair`` the visual elements are kept. Without it MuJoCo discards them."""
    compiler = _child(_child(root, "mujoco"), "compiler")
    keep_visuals = compiler.get("discardvisual", "false" if job.repair else "true") == "false"
    rewriter = _MeshRewriter(job, compiler)
    for link in root.findall("link"):
        for shape in [*link.findall("collision"), *link.findall("visual")]:
            link.remove(shape)
            if shape.tag == "collision" or (keep_visuals and _is_drawable(shape)):
                link.extend(rewriter.rewrite(shape))
    for material in root.iter("material"):
        material.attrib.setdefault("name", "")
    compiler.attrib.update(discardvisual="false", strippath="false")
    rewriter.report()
