"""Usage: __main__.py WORK ROBOT COMMAND MESH_FOLDER repair|keep [NAME VALUE]...

It reads the robot's text from WORK/source.xml, and writes robot.urdf, the converted meshes and
report.json there. The names and values are xacro's arguments.
"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

sys.path[0] = str(Path(__file__).parent.parent)

from mjreach_urdf import robot  # noqa: E402
from mjreach_urdf.job import ConversionError, Job  # noqa: E402


def convert(job: Job, arguments: dict[str, str]) -> dict[str, object]:
    """Writes the URDF, and returns the report."""
    source = (job.work / "source.xml").read_bytes()
    try:
        root = robot.read(job, source, arguments)
        robot.rewrite(job, root)
    except ExpatError as error:
        return {"skipped": f"the file is not well-formed XML ({error})"}
    except ConversionError as error:
        return {"error": f"cannot convert '{job.robot}': {error}"}
    ElementTree.ElementTree(root).write(job.work / "robot.urdf", encoding="utf-8")
    return {"notes": job.notes, "inputs": job.inputs, "speeds": robot.speed_limits(root)}


def main() -> None:
    work, file, command, mesh_folder, mode, *words = sys.argv[1:]
    job = Job(Path(work), Path(file), command, mesh_folder, repair=mode == "repair")
    report = convert(job, dict(zip(words[::2], words[1::2], strict=True)))
    text = json.dumps(report, ensure_ascii=False)
    (job.work / "report.json").write_text(text, encoding="utf-8", errors="replace")


if __name__ == "__main__":
    main()
