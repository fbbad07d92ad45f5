"""Small helpers for messages that people read."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MOST_LISTED = 8
LONGEST_QUOTE = 60


def listing(words: Sequence[str], conjunction: str = "and") -> str:
    """'a, b and c', cut short where the list is long."""
    if len(words) > MOST_LISTED + 1:
        words = [*words[:MOST_LISTED], f"{len(words) - MOST_LISTED} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """A user's value, short enough for one line."""
    text = repr(value)
    return text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "..."


def point_text(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{coordinate:.10g}" for coordinate in point) + ")"


def told_apart(value: float, bound: float) -> tuple[str, str]:
    """Both numbers, with as many decimals as it takes to show that they differ."""
    for decimals in range(2, 13):
        texts = f"{value:.{decimals}f}", f"{bound:.{decimals}f}"
        if texts[0] != texts[1]:
            return texts
    return f"{value:.3g}", f"{bound:.3g}"


def nearest_name(word: str, known: Iterable[str]) -> str:
    """Of some names, whatever their case."""
    folded = {name.casefold(): name for name in known}
    return folded[get_close_matches(word[:LONGEST_QUOTE].casefold(), folded, n=1, cutoff=0)[0]]


def suggestion(word: str, known: Sequence[str]) -> str:
    """What to say after 'unknown ...'."""
    if close := get_close_matches(word[:LONGEST_QUOTE].lower(), known, n=1, cutoff=0.5):
        return f"did you mean '{close[0]}'?"
    return f"expected one of {', '.join(known)}"
