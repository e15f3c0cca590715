"""The manual's examples run, and it has every key."""

import re
import shlex
from pathlib import Path

import mujoco
import numpy as np
import pytest
from conftest import ROOT, command, python, registered_keys

import mjreach

PAGES = [
    ROOT / "README.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs" / "manual").glob("*.md")),
]

# Set-up commands, which .ci/run and test_install.py run in their own ways, and windows.
ELSEWHERE = (
    "./run test",
    "./run lesson",
    "./run docs",
    "./run view",
    "./run bench",
    "./run wheel",
    "./run port",
    "brew ",
    "wsl ",
    "xcode-select",
    "sudo apt",
    "pip install",
    "cmake",
    "ctest",
    "cp ",
    "python -m mujoco",
    "mujoco-studio",
)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pages_with("xml")
def test_mjcf_examples_move_their_arms(page):
    robots = Path(mjreach.scene_path("robots/rpp")).parent
    for xml in blocks(page, "xml"):
        if not xml.startswith("<mujoco>"):
            world = '<worldbody><body name="goal" mocap="true" pos=".2 .3 0"/></worldbody>'
            xml = f'<mujoco><include file="robots/two_link.xml"/>{world}{xml}</mujoco>'
        Path("scene.xml").write_text(xml.replace('file="robots/', f'file="{robots}/'))
        model = mujoco.MjModel.from_xml_path("scene.xml")
        data = mujoco.MjData(model)
        mujoco.mj_step(model, data, 1500)
        miss = data.site("hand").xpos - data.mocap_pos[0] if model.nmocap else data.qpos - data.ctrl
        assert np.linalg.norm(miss) < 1e-3
        assert not np.allclose(data.qpos, model.qpos0)


@pages_with("sh")
def test_command_examples_run(page, robot):
    for line in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(line, comments=True)
        if words != ["./run"] and not line.startswith(ELSEWHERE):
            assert words[0] in ("mjreach", "./run")
            command(*words[1:])


@pages_with("python")
def test_python_examples_run(page, robot):
    """test_package.py runs the files of examples/, which some pages quote."""
    examples = [path.read_text() for path in ROOT.glob("examples/*.py")]
    for code in blocks(page, "python"):
        assert any(text.endswith(code) for text in examples) or python(code).stderr == ""


@pytest.mark.parametrize("plugin", ["osc", "ilqr", "joint"])
def test_the_manual_lists_the_registered_keys(plugin):
    page = (ROOT / "docs" / "manual" / f"{plugin}.md").read_text()
    tables = re.findall(r"^\| (?:key|running) \|.*\n((?:\|.*\n)+)", page, re.MULTILINE)
    rows = re.findall(r"^\| (?:`(\w+)`)? ?\| ?(?:`(w_\w+)`)?", "".join(tables), re.MULTILINE)
    assert {key for row in rows for key in row if key} == registered_keys(plugin)


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("docs/reference/*.md"))], ids=lambda p: p.name
)
def test_a_page_reads_well_in_the_repository(page):
    text = page.read_text()
    assert not re.search(r"\\(snippet|include|verbinclude|draggable|ref) ", text)
    for link in re.findall(r"\]\(([^):]+)\)", text):
        assert (page.parent / link).is_file(), link


def test_a_quoted_example_is_the_end_of_its_file():
    pattern = re.compile(r"This is \[`(examples/[^`]+)`\].*?^```\w+\n(.*?)^```$", re.M | re.DOTALL)
    quotations = [found for page in PAGES for found in pattern.findall(page.read_text())]
    assert len(quotations) >= 8
    for name, code in quotations:
        assert (ROOT / name).read_text().endswith(code), name


def test_links_between_the_markdown_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for link in re.findall(r"\]\(([^):]+\.md)\)", page.read_text()):
            assert (page.parent / link).is_file(), f"{page}: {link}"
