"""When two robots' names are the same, and when one may be a slip for the other."""

import re
import unicodedata
from collections.abc import Iterable

_BETWEEN_NUMBERS = re.compile(r"(?<=\d) +(?=\d)")


def canonical(name: str) -> str:
    """The same for all Unicode forms of a name."""
    return unicodedata.normalize("NFC", name)


def lookalikes(names: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs of distinct names that differ only in case or punctuation."""
    first: dict[str, str] = {}
    pairs = ((first.setdefault(_skeleton(name), name), name) for name in names)
    return [(earlier, name) for earlier, name in pairs if earlier != name]


def _skeleton(name: str) -> str:
    """Numbers stay apart, since r1_11 is no slip for r11_1."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    spaced = "".join(" " if unicodedata.category(c)[0] in "PZC" else c for c in letters)
    return _BETWEEN_NUMBERS.sub(".", spaced).replace(" ", "")
