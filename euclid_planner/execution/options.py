"""Numbers that users tune, declared once for the library and for node parameters."""

from dataclasses import field
from math import inf
from typing import Any


def option(default: float, meaning: str, least: float = 0.0, most: float = inf) -> Any:
    """A dataclass field with its description and its range."""
    return field(default=default, metadata={"meaning": meaning, "least": least, "most": most})
