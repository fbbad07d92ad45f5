"""MkDocs hooks that bring the repository's own files into the manual.

The pages link to examples and code by relative paths, which work in a checkout. In the site, each
such file or folder becomes a page under `source/`, and the links lead there.
"""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#]+")
INTERFACES = "<!-- every interface -->"
KINDS = {"srv": "Services", "action": "Actions", "msg": "Messages"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pending = [DOCS / page.src_uri for page in files.documentation_pages()]
    while pending:
        page = pending.pop()
        for link in LINK.findall(page.read_text("utf-8")):
            target = (page.parent / link).resolve()
            if target.exists() and not files.get_file_from_path(uri := _uri(target)):
                files.append(File.generated(config, uri, content=_page_of(target)))
                pending += [target] if target.suffix == ".md" else []
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    uri = page.file.src_uri
    origin = ROOT / uri.removeprefix("source/") if uri.startswith("source/") else DOCS / uri
    if uri.startswith("source/"):
        page.meta["search"] = {"exclude": True}

    def relinked(link: re.Match[str]) -> str:
        return os.path.relpath(_uri((origin.parent / link[0]).resolve()), Path(uri).parent)

    if origin.exists():  # else it is a listing, whose code has no links
        markdown = LINK.sub(relinked, markdown)
    return markdown.replace(INTERFACES, _interfaces()) if INTERFACES in markdown else markdown


def _uri(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"source/{path.relative_to(ROOT).as_posix().removesuffix('.md')}.md"


def _page_of(path: Path) -> str:
    if path.suffix == ".md":
        return path.read_text("utf-8")
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_file():
        return title + _listing(path)
    names = sorted(one.name for one in path.iterdir() if one.name != "__pycache__")
    return title + "".join(f"- `{name}`\n" for name in names)


def _listing(path: Path) -> str:
    language = "python" if path.parent.name in KINDS else path.suffix[1:]  # for its comments
    return f"````{language}\n{path.read_text('utf-8')}````\n\n"


def _interfaces() -> str:
    parts = []
    for kind, heading in KINDS.items():
        paths = sorted((ROOT / "interfaces" / kind).iterdir())
        parts += [f"## {heading}\n\n", *(f"### {path.stem}\n\n{_listing(path)}" for path in paths)]
    return "".join(parts)
