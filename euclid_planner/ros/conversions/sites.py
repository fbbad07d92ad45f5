"""Between places, lanes and zones and their messages."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from euclid_planner_interfaces import msg

from ..._util.wording import counted, quoted
from ...errors import InputError
from ...model.names import canonical
from ...model.site.floorplan import Floorplan
from ...model.site.lanes import Lane
from ...model.site.places import Place
from ...model.site.site import Site
from ...model.site.zones import Zone, checked_zones
from .fields import INHERIT, inherited, point_message, point_of

MOST_CAPACITY = 2**31 - 1  # that a message holds


def site_arguments(
    message: msg.Mission, dimension: int, default: Floorplan | None
) -> dict[str, Any]:
    """Those of a `Mission`. The message may repeat what the `default` has. Raises InputError."""
    if len(ends := list(map(point_of, message.drawn_walls))) % 2:
        raise InputError(f"drawn_walls needs two points for each wall, not {len(ends)} in all")
    places = {name: _place_of(one, dimension) for name, one in _named(message.places, "places")}
    zones = {name: _zone_of(one) for name, one in _named(message.zones, "zones")}
    if site := None if message.lanes else default:
        if (own := dimension_of_places(site)) not in (0, dimension):
            raise InputError(f"the mission is {dimension}-D, but the node's site is {own}-D")
        places, zones = _beyond(places, site.places), _beyond(checked_zones(zones), site.zones)
    return {
        "site": site,
        "places": places,
        "lanes": list(map(_lane_of, message.lanes)),
        "zones": zones,
        "drawn_walls": list(zip(ends[::2], ends[1::2], strict=True)),
    }


def dimension_of_places(floorplan: Floorplan | None) -> int:
    """0 where there are none."""
    return next((len(one.position) for one in floorplan.places.values()), 0) if floorplan else 0


def _named(messages: Sequence[Any], things: str) -> list[tuple[str, Any]]:
    named: dict[str, Any] = {}
    for one in messages:
        if named.setdefault(canonical(one.name), one) is not one:
            raise InputError(f"two {things} are called {quoted(one.name)}")
    return list(named.items())


def _beyond(own: Mapping[str, Any], known: Mapping[str, Any]) -> dict[str, Any]:
    return {name: one for name, one in own.items() if one != known.get(name)}


def _place_of(message: msg.Place, dimension: int) -> Place:
    if message.yaw and not message.has_yaw:
        raise InputError(f"the place {quoted(message.name)} has a yaw, so it needs has_yaw")
    yaw = message.yaw if message.has_yaw else None
    return Place(point_of(message.position, dimension), yaw, message.kind or None)


def _lane_of(message: msg.Lane) -> Lane:
    speeds = inherited(message.max_speed, inf), message.speed_percent
    via = tuple(map(point_of, message.via))
    return Lane(message.start, message.end, message.one_way, *speeds, via, message.barred)


def _zone_of(message: msg.Zone) -> Zone:
    corners, sizes = list(map(point_of, message.polygon)), message.outline_sizes
    if sizes and sum(sizes) != len(corners):
        raise InputError(
            f"the zone {quoted(message.name)} has {counted(len(corners), 'corner')},"
            f" but its outline_sizes add up to {sum(sizes)}"
        )
    outlines = [corners[first:end] for first, end in pairwise(accumulate(sizes, initial=0))]
    limits = inherited(message.max_speed, inf), inherited(message.capacity, inf)
    return Zone(outlines or corners, *limits, message.closed)


def site_fields(site: Site) -> dict[str, Any]:
    """Those of a mission's message."""
    return {
        "places": [_place_message(*named) for named in site.places.items()],
        "lanes": list(map(lane_message, site.lanes)),
        "zones": [_zone_message(*named) for named in site.zones.items()],
        "drawn_walls": list(map(point_message, site.drawn_walls.reshape(-1, 2).tolist())),
    }


def _place_message(name: str, place: Place) -> msg.Place:
    return msg.Place(
        name=name,
        position=point_message(place.position),
        has_yaw=place.yaw is not None,
        yaw=float(place.yaw or 0),
        kind=place.kind or "",
    )


def lane_message(lane: Lane) -> msg.Lane:
    return msg.Lane(
        start=lane.start,
        end=lane.end,
        one_way=lane.one_way,
        max_speed=_limit(lane.max_speed),
        speed_percent=float(lane.speed_percent),
        via=list(map(point_message, lane.via)),
        barred=lane.barred,
    )


def _zone_message(name: str, zone: Zone) -> msg.Zone:
    outlines = [outline.tolist() for outline in zone.outlines]
    return msg.Zone(
        name=name,
        polygon=[point_message(corner) for outline in outlines for corner in outline],
        outline_sizes=list(map(len, outlines)) if len(outlines) > 1 else [],
        max_speed=_limit(zone.max_speed),
        capacity=int(min(_limit(zone.capacity), MOST_CAPACITY)),
        closed=zone.closed,
    )


def _limit(value: float) -> float:
    return INHERIT if value == inf else float(value)
