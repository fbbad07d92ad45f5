"""The manual's snippets and the examples work. test/ros has those that need a node."""

import re
import shlex
import shutil

import pytest
from support.manual import PAGES, commands, run_python, snippets
from support.missions import ROOT

from euclid_planner import load_mission, load_plan, plan, run_errands
from euclid_planner.model.settings import SETTINGS


def test_the_commands_and_programs_of_every_page(tmp_path):
    runs = [
        *(
            ["-m", "euclid_planner", *shlex.split(line)[1:]]
            for page in PAGES
            for line in commands(page, "euclid-planner")
        ),
        *(
            ["-c", code]
            for page in PAGES
            for code in snippets(page, "python")
            if ".ros" not in code
        ),
    ]
    assert len(runs) > 5
    for arguments in runs:
        assert run_python(tmp_path, *arguments)


def driven(mission):
    return run_errands(mission).plan if mission.robots.follows_path.any() else plan(mission)


def test_the_files_of_every_page(tmp_path):
    shutil.copy(ROOT / "examples" / "workshop.yaml", tmp_path)
    files = [
        (kind, text)
        for page in PAGES
        for kind in ("yaml", "csv", "json")
        for text in snippets(page, kind)
        if "ros__parameters" not in text
    ]
    assert {kind for kind, _ in files} == {"yaml", "csv", "json"}
    for kind, text in files:
        (path := tmp_path / f"file.{kind}").write_text(text)
        assert (load_plan(path) if kind == "json" else driven(load_mission(path))).duration > 0


@pytest.mark.parametrize(
    ("number", "words"),
    [(1, "ada is at [4. 4.]"), (2, "there are 5 domains"), (3, "r0 takes"), (4, "planned in")],
)
def test_the_examples(tmp_path, number, words):
    (example,) = (ROOT / "examples").glob(f"0{number}_*.py")
    assert words in run_python(tmp_path, example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)$", target.read_text("utf-8").lower(), re.M)
            # As GitHub makes anchors: without punctuation, and with hyphens for spaces.
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_setting_is_explained():
    text = (ROOT / "docs" / "files.md").read_text("utf-8")
    assert [key for key in SETTINGS if f"`{key}`" not in text] == []
