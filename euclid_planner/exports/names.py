"""Robots' names where they could be taken for something else: a path, or a formula."""

import re
from collections import Counter
from collections.abc import Sequence

LONGEST_STEM = 100
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]|^-")
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9]", re.I)  # of Windows


def file_names(names: Sequence[str]) -> list[str]:
    """A different CSV file for each robot, on any file system.

    Unsafe characters are percent-encoded. Where that is not enough, the robot's index is added.
    """
    stems = [_UNSAFE.sub(_encoded, name)[:LONGEST_STEM] for name in names]
    counts = Counter(stem.lower() for stem in stems)
    return [
        f"{stem}.csv"
        if stem and counts[stem.lower()] == 1 and not _DEVICE.fullmatch(stem)
        else f"{stem}~{index}.csv"
        for index, stem in enumerate(stems)
    ]


def _encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="surrogatepass"))


def text_cell(name: str) -> str:
    """A CSV cell that a spreadsheet shows as text. A leading apostrophe is never the name's own."""
    text = f"'{name}" if name.lstrip()[:1] in "=+-@'＝＋－＠" else name
    return text if re.fullmatch(r"[\w.-]+", text) else '"' + text.replace('"', '""') + '"'
