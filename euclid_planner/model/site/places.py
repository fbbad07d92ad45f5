"""Named points, which may stand for any waypoint."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._util.wording import listing, nearest_name, quoted
from ...errors import InputError
from .. import validation
from ..names import canonical
from ..settings import MOST_PLACES

KINDS = ("station", "parking", "charger")
UNNAMED = "#"  # begins the name of a place that its file gives none. Pictures do not label it


@dataclass(frozen=True)
class Place:
    position: Sequence[float]
    yaw: float | None = None  # rad: the heading of a robot that is sent there
    kind: str | None = None  # station, parking or charger


def checked_places(places: Mapping[str, Any] | None, dimension: int = 0) -> dict[str, Place]:
    """From a `Place`, its keys or a bare position for each name. Of any dimension, for 0."""
    named = validation.by_name("places", places, MOST_PLACES)
    return {name: _checked(f"the place {quoted(name)}", named[name], dimension) for name in named}


def _checked(label: str, value: Any, dimension: int) -> Place:
    is_whole = isinstance(value, Place | Mapping)
    place = validation.record(label, value, Place) if is_whole else Place(value)
    if place.kind is not None and place.kind not in KINDS:
        fault = f"must be {listing(KINDS, 'or')}, not {quoted(place.kind)}"
        raise InputError(f"the kind of {label} {fault}")
    yaw = None if place.yaw is None else validation.angle(f"the yaw of {label}", place.yaw)
    dimension = dimension or max(validation.array(label, place.position).size, 2)
    return Place(validation.point(label, place.position, dimension), yaw, place.kind)


def known_name(name: object, known: Mapping[str, object], noun: str = "place") -> str:
    """The name as it is kept. Raises InputError, which suggests the nearest."""
    if isinstance(name, str) and canonical(name) in known:
        return canonical(name)
    hint = f"did you mean {quoted(nearest_name(str(name), known))}?" if known else "there are none"
    raise InputError(f"there is no {noun} {quoted(name)}: {hint}")
