"""The manual's snippets and the examples work. test/ros has those that need a node."""

import re
import shlex
import shutil

import pytest
from support.manual import PAGES, blocks, run_python, snippets
from support.missions import ROOT

import euclid_planner
from euclid_planner import load_mission, load_plan, plan, run_errands
from euclid_planner.model.settings import SETTINGS


def runs_of(language, text):
    """Python's arguments for what a block does without a node."""
    if language == "python":
        return [] if ".ros" in text else [["-c", text]]
    lines = [line for line in text.splitlines() if line.startswith("euclid-planner")]
    return [["-m", "euclid_planner", *shlex.split(line)[1:]] for line in lines if language == "sh"]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(runs_of(kind, text) for kind, _, text in blocks(page))],
    ids=lambda page: page.name,
)
def test_a_reader_can_follow_a_page(tmp_path, page):
    for language, file, text in blocks(page):
        if file:
            (tmp_path / file).write_text(text)
        for arguments in runs_of(language, text):
            assert run_python(tmp_path, *arguments)


def test_the_pages_have_something_to_run():
    """Else the test above would pass without a case."""
    runs = [run for page in PAGES for kind, _, text in blocks(page) for run in runs_of(kind, text)]
    assert len(runs) > 5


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


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    listed = re.findall(r"^::: euclid_planner\.(\w+)$", text, re.M)
    assert sorted(listed) == sorted(euclid_planner.__all__)
