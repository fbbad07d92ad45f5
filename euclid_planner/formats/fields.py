"""Typed access to parsed JSON and YAML. Each function is told how to name its value in errors."""

import re
from collections.abc import Sequence
from typing import Any

from .._util.wording import quoted, suggestion
from ..errors import InputError

NUMBER = re.compile(r"[-+]?(([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?|\.?inf|\.?nan)", re.I)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Bare(str):
    """An unquoted value: a number, a truth value or a word, depending on who asks."""

    __slots__ = ()


def mapping(
    value: Any, label: str, known: Sequence[str] | None, required: Sequence[str] = ()
) -> dict[str, Any]:
    """Keys with values. Any key will do where `known` is None."""
    if not isinstance(value, dict):
        raise _wrong(value, label, "keys with values")
    for key in value:
        if known is not None and key not in known:
            raise InputError(f"{label} has an unknown key {quoted(key)}: {suggestion(key, known)}")
    for key in required:
        if key not in value:
            raise InputError(f"{label} lacks the key '{key}'")
    return value


def items(value: Any, label: str) -> list[Any]:
    if not isinstance(value, list):
        raise _wrong(value, label, "a list")
    return value


def number(value: Any, label: str) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, Bare) and NUMBER.fullmatch(value) and value.isascii():
        return float(value.replace(".", "") if value[-1].isalpha() else value)
    raise _wrong(value, label, "a number")


def numbers(value: Any, label: str) -> list[float]:
    if not isinstance(value, list):
        raise _wrong(value, label, "a list of numbers")
    return [item if type(item) is float else number(item, f"each of {label}") for item in value]


def flag(value: Any, label: str) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, Bare) and value.lower() in _TRUTH:
        return _TRUTH[value.lower()]
    raise _wrong(value, label, "true or false")


def switch(value: Any, label: str) -> bool:
    """A truth value that may also be written 0 or 1."""
    return value == "1" if value in ("0", "1") else flag(value, label)


def text(value: Any, label: str) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if not isinstance(value, str):
        raise _wrong(value, label, "text")
    return str(value)


def is_none(value: Any) -> bool:
    return value is None or (isinstance(value, Bare) and value.lower() in ("~", "null", "none"))


def _wrong(value: Any, label: str, wanted: str) -> InputError:
    kinds = {list: "a list", dict: "keys with values", type(None): "empty"}
    return InputError(f"{label} must be {wanted}, not {kinds.get(type(value)) or quoted(value)}")
