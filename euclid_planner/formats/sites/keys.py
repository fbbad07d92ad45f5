"""Our own keys for a site, in a mission or in a file of their own."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ..._util.wording import nearest_name, quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_LANES, MOST_PLACES, MOST_ZONES
from ...model.site.floorplan import Floorplan
from ...model.site.lanes import Lane, checked_lanes
from ...model.site.obstacles import checked_walls
from ...model.site.places import Place
from ...model.site.site import Site
from ...model.site.zones import Zone
from .. import fields

KEYS = ("places", "lanes", "zones", "drawn_walls")
_Readers = Mapping[str, Callable[[Any, str], Any]]


def _points(value: Any, label: str) -> list[Any]:
    """A list of points, or of such lists."""
    listed = fields.items(value, label)
    if listed and all(isinstance(one, list) for one in listed):
        return [_points(one, label) for one in listed]
    return fields.numbers(listed, f"the coordinates of {label}")


_PLACE: _Readers = {"position": fields.numbers, "yaw": fields.number, "kind": fields.text}
_LANE: _Readers = {
    "from": fields.text,
    "to": fields.text,
    "one_way": fields.flag,
    "max_speed": fields.number,
    "speed_percent": fields.number,
    "via": _points,
    "barred": fields.text,
}
_ZONE: _Readers = {
    "polygon": _points,
    "max_speed": fields.number,
    "capacity": fields.number,
    "closed": fields.flag,
}


def floorplan_of(document: dict[str, Any], base: Floorplan | None = None) -> Floorplan:
    """A document's keys, added to a file's. An entry without a shape amends that of its name."""
    base = base or Floorplan()
    given = {key: document[key] for key in KEYS if not fields.is_none(document.get(key))}
    places, zones = dict(base.places), dict(base.zones)
    for name, entry in _named(given, "places", MOST_PLACES).items():
        entry = {"position": entry} if isinstance(entry, list) else entry
        places[name] = _amended(base.places, name, entry, Place, _PLACE)
    for name, entry in _named(given, "zones", MOST_ZONES).items():
        zones[name] = _amended(base.zones, name, entry, Zone, _ZONE)
    entries = fields.items(given.get("lanes", []), "lanes")
    validation.site_limit(len(entries), MOST_LANES, "lanes")
    lanes = [_values(one, f"lane {at}", _LANE, ["from", "to"]) for at, one in enumerate(entries)]
    walls = fields.items(given.get("drawn_walls", []), "drawn_walls")
    walls = checked_walls(
        [_points(one, f"drawn wall {at}") for at, one in enumerate(walls)]
    ).tolist()
    return replace(
        base,
        places=places,
        lanes=[*base.lanes, *checked_lanes(lanes, places)],
        zones=zones,
        drawn_walls=[*base.drawn_walls, *walls],
    )


def _named(given: dict[str, Any], key: str, most: int) -> dict[str, Any]:
    return validation.by_name(key, fields.mapping(given.get(key, {}), key, None), most)


def _amended(known: Mapping[str, Any], name: str, entry: Any, kind: type, readers: _Readers) -> Any:
    """`known` are those of the site file."""
    noun, shape = kind.__name__.lower(), next(iter(readers))
    label = f"the {noun} {quoted(name)}"
    if known and name not in known and shape not in fields.mapping(entry, label, list(readers)):
        fault = f"has no {shape}, and is not in the site file"
        raise InputError(f"{label} {fault}: did you mean {quoted(nearest_name(name, known))}?")
    values = _values(entry, label, readers, [] if name in known else [shape])
    if name in known and shape in values:
        fault = f"is in the site file already: rename it, or leave out its {shape} to amend that"
        raise InputError(f"{label} {fault}")
    return replace(known[name], **values) if name in known else kind(**values)


def _values(entry: Any, label: str, readers: _Readers, required: list[str]) -> dict[str, Any]:
    fields.mapping(entry, label, list(readers), required)
    return {
        key: readers[key](value, f"{key} of {label}")
        for key, value in entry.items()
        if key in required or not fields.is_none(value)
    }


def saved(site: Site) -> dict[str, Any]:
    """The keys that a site has a use for, without what goes without saying."""
    lanes = [{"from": one.start, "to": one.end, **_unusual(one, _LANE)} for one in site.lanes]
    document = {
        "places": {name: _unusual(place, _PLACE) for name, place in site.places.items()},
        "lanes": lanes,
        "zones": {name: _unusual(zone, _ZONE) for name, zone in site.zones.items()},
        "drawn_walls": site.drawn_walls.tolist(),
    }
    return {key: value for key, value in document.items() if value}


def _unusual(record: Place | Lane | Zone, readers: _Readers) -> dict[str, Any]:
    values = {key: getattr(record, key) for key in readers if hasattr(record, key)}
    return {key: one for key, one in values.items() if one != getattr(type(record), key, ...)}
