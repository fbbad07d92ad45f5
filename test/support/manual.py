"""The snippets of the manual, and a folder to run them in."""

import re
import shutil
import subprocess
import sys

from .missions import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def snippets(page, language):
    return [text for kind, file, text in blocks(page) if kind == language and not file]


def blocks(page):
    """Each one's language, the name of its file or "", and its text, in the page's order."""
    return re.findall(
        r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', page.read_text("utf-8"), re.S | re.M
    )


def commands(page, start):
    lines = "".join(snippets(page, "sh")).splitlines()
    return [line for line in lines if line.startswith(start)]


def run_python(folder, *arguments):
    """In a folder that has the examples, as a checkout does. Returns what it printed."""
    shutil.copytree(ROOT / "examples", folder / "examples", dirs_exist_ok=True)
    run = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout
