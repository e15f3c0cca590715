"""Expands xacro with the library of that name, without ROS."""

from pathlib import Path
from typing import Any
from xml.dom import minidom

from mjreach_urdf.job import ConversionError, Job, require

NAMESPACE = "http://www.ros.org/wiki/xacro"


def expand(job: Job, text: str, arguments: dict[str, str]) -> str:
    """The plain URDF that the text stands for."""
    require("xacro", "xacro")
    import xacro
    import xacro.substitution_args

    def find(name: str) -> str:
        return str(job.find_package(name))

    def parse(_: object, filename: str) -> Any:
        """Unlike xacro's own, it lets an included file declare its encoding."""
        return minidom.parseString(Path(filename).read_bytes())

    # The library would ask ROS for a package, and has no option for another way.
    xacro.substitution_args._eval_find = find
    xacro.substitution_args._eval_dict["find"] = find
    xacro.parse = parse
    xacro.init_stacks(str(job.robot))
    if "xmlns:xacro" not in text:
        text = text.replace("<robot", f'<robot xmlns:xacro="{NAMESPACE}"', 1)
    try:
        document = minidom.parseString(text)
        xacro.process_doc(document, mappings=arguments)
    except Exception as error:  # A macro's expression can raise anything.
        fix = " Give it with --arg NAME=VALUE." if "substitution argument" in str(error) else ""
        raise ConversionError(f"xacro failed: {str(error).strip()}{fix}") from error
    job.inputs += xacro.all_includes
    job.notes.append("Expanded the xacro macros.")
    return document.toxml()
