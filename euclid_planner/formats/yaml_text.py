"""YAML, read without guessing types.

PyYAML follows YAML 1.1, where `no` is false, `007` is 7 and `1e-3` is text. So unquoted values
stay `Bare` text here, and whoever reads a field says what it should be.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from .._util.wording import quoted
from ..errors import InputError
from .fields import Bare

DEEPEST = 20
MOST_ALIASED_VALUES = 5_000_000  # in all; a few lines of aliases can stand for billions
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_yaml(text: str) -> Any:
    """Nested dicts and lists of `Bare` values, strings and None."""
    try:
        documents = _Builder(yaml.parse(text, _LOADER)).documents()
    except yaml.MarkedYAMLError as error:
        raise _error(error.problem_mark, f"not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) != 1:
        raise InputError("the file holds several documents" if documents else "the file is empty")
    return documents[0]


def _error(mark: Any, fault: str) -> InputError:
    return InputError(f"line {mark.line + 1}, column {mark.column + 1}: {fault}")


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}  # each value, and how many it holds
        self._values = self._aliased = 0

    def documents(self) -> list[Any]:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        values = [self._value(next(self._events), 0) for _ in starts]
        return [value for value in values if value is not None]

    def _value(self, event: Any, depth: int) -> Any:
        if depth > DEEPEST:
            raise _error(event.start_mark, "the file is nested too deeply")
        if (kind := type(event)) is yaml.ScalarEvent and not event.anchor:  # most are
            self._values += 1
            return event.value if event.style else Bare(event.value) if event.value else None
        if kind is yaml.AliasEvent:
            return self._alias(event)
        before, self._values = self._values, self._values + 1
        value: Any
        if kind is yaml.SequenceStartEvent:
            value = [self._value(item, depth + 1) for item in self._members()]
        elif kind is yaml.MappingStartEvent:
            value = self._mapping(depth + 1)
        elif event.style:
            value = event.value
        else:
            value = Bare(event.value) if event.value else None
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._members():
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise _error(event.start_mark, "a key must be a word")
            if key in mapping:
                raise _error(event.start_mark, f"the key {quoted(key)} is repeated")
            value = mapping[str(key)] = self._value(next(self._events), depth)
            if key == "<<" and not all(isinstance(item, dict) for item in _as_list(value)):
                raise _error(event.start_mark, "only keys with values can be merged")
        for merged in _as_list(mapping.pop("<<", [])):
            mapping = merged | mapping
        return mapping

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _error(event.start_mark, f"the alias {quoted(event.anchor)} is not defined yet")
        value, size = self._anchors[event.anchor]
        self._values, self._aliased = self._values + size, self._aliased + size
        if self._aliased > MOST_ALIASED_VALUES:
            raise _error(
                event.start_mark, f"aliases expand to more than {MOST_ALIASED_VALUES:,} values"
            )
        return value


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
