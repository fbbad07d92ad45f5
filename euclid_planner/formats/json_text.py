"""JSON, read strictly: a repeated key is an error."""

import json
import re
from typing import Any

from .._util.wording import quoted
from ..errors import InputError

_STRING_OR_BRACE = re.compile(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}]')


class _RepeatedKey(Exception):
    pass


def parse_json(text: str) -> Any:
    """All numbers come as floats, so that none is too long to convert."""
    try:
        return json.loads(text, object_pairs_hook=_mapping, parse_int=float)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError("the file is empty") from None
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError("the file is nested too deeply") from None
    except _RepeatedKey:
        raise InputError(_first_repeat(text)) from None


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _RepeatedKey
    return mapping


def _first_repeat(text: str) -> str:
    """Find the place, which the parser does not tell."""
    open_objects: list[set[str]] = []
    for token in _STRING_OR_BRACE.finditer(text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in open_objects[-1]:
                line = text.count("\n", 0, token.start()) + 1
                return f"line {line}: the key {quoted(key)} is repeated"
            open_objects[-1].add(key)
    return "a key is repeated"
