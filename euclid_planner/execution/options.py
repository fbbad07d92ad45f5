"""Numbers that users tune, declared once for the library and for node parameters."""

from dataclasses import field
from typing import Any


def option(default: float, meaning: str, least: float = 0.0) -> Any:
    """A dataclass field with its description and its least value."""
    return field(default=default, metadata={"meaning": meaning, "least": least})
