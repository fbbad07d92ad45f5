"""A fleet's state as the journal has it, in format 1: plain values under these keys.

| Key             | Holds                                                                    |
| --------------- | ------------------------------------------------------------------------ |
| `site`          | A digest of the site's shape                                             |
| `life`          | When the fleet was last `alive`, and whether it ended `at_rest`          |
| `holds`         | The stop, who is paused, and the closures that are not the mission's own |
| `roster`        | Who is `added`, with all its settings, and who is `removed`              |
| `errand/NAME`   | A robot's latest: its number and its waypoints                           |
| `progress/NAME` | How far that has got, or how it has ended                                |
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import asdict, astuple
from typing import Any

import numpy as np

from ..errors import Cancelled, EuclidError, InputError, NoPlanError, TrackingError
from ..fleet import membership
from ..fleet.errand import Errand
from ..fleet.live import LiveFleet, Order
from ..model.actions import Action
from ..model.scenario import Scenario
from ..model.site.site import Site
from ..model.waypoints import Waypoint

LIFE, HOLDS, ROSTER, ERRAND, PROGRESS = "life", "holds", "roster", "errand/", "progress/"
DWELL_STEP = 5.0  # s: at most so much of a dwell is done again
ERRORS = {"cancelled": Cancelled, "tracking": TrackingError, "no way": NoPlanError}


def site_digest(site: Site) -> str:
    """Of where things are, to the millimetre. Speed limits and masks may change."""

    def rounded(*values: Any) -> list[int]:
        return [round(1000 * float(number)) for one in values for number in np.ravel(one)]

    solids = [*site.obstacles, *filter(None, [site.workspace])]
    shape = [
        site.dimension,
        sorted((name, rounded(place.position)) for name, place in site.places.items()),
        sorted((lane.start, lane.end, rounded(lane.via)) for lane in site.lanes),
        sorted((name, rounded(*zone.outlines)) for name, zone in site.zones.items()),
        sorted(rounded(*astuple(one)) for one in solids),
        site.map and rounded(site.map.blocked.shape, site.map.resolution, site.map.origin),
    ]
    cells = np.packbits(site.map.blocked).tobytes() if site.map else b""
    return hashlib.sha256(json.dumps(shape).encode() + cells).hexdigest()


def holds_of(fleet: LiveFleet) -> dict[str, Any]:
    closed, zones = fleet.changes.closed_zones, fleet.mission.site.zones
    return {
        "stopped": fleet.is_stopped,
        "paused": sorted(fleet.paused),
        "zones": {
            name: not one.closed for name, one in zones.items() if one.closed != (name in closed)
        },
        "lanes": [[lane.start, lane.end] for lane in fleet.changes.closed_lanes],
    }


def restore_holds(fleet: LiveFleet, holds: Mapping[str, Any]) -> None:
    fleet.is_stopped, fleet.paused = (
        holds["stopped"],
        set(holds["paused"]) & set(fleet.mission.names),
    )
    for passage, is_closed in [*holds["zones"].items(), *((lane, True) for lane in holds["lanes"])]:
        with suppress(InputError):  # the lane has since been barred for good
            fleet.set_closed(passage, is_closed)


def roster_of(fleet: Scenario, own: Collection[str], removed: Collection[str]) -> dict[str, Any]:
    """`own` are those that are the mission's."""
    rows = (robot for robot, name in enumerate(fleet.names) if name not in own)
    added = {fleet.names[robot]: fleet.robots.settings_of(robot) for robot in rows}
    for settings in added.values():
        settings["vda5050"] = settings["vda5050"] and asdict(settings["vda5050"])
    return {"added": added, "removed": sorted(removed)}


def with_roster(mission: Scenario, roster: Mapping[str, Any]) -> Scenario:
    """An added robot that the mission has since got is the mission's. Raises InputError."""
    if not (roster["added"] or roster["removed"]):
        return mission
    mission, own = membership.coordinable(mission), set(mission.names) - set(roster["removed"])
    kept, anywhere = (
        np.flatnonzero(np.isin(mission.names, list(own))),
        mission.task.formations[0, 0],
    )
    fleets = [mission.only(kept)] if own else []
    fleets += [
        membership.newcomer(mission, name, anywhere, settings)
        for name, settings in roster["added"].items()
        if name not in own
    ]
    if not fleets:
        raise InputError("every robot of the mission has been removed")
    return membership.joined(fleets)


def errand_of(order: Order) -> dict[str, Any]:
    errand = order.errand
    return {
        "number": order.number,
        "points": errand.points.tolist(),
        "dwells": errand.dwells.tolist(),
        "tolerances": errand.tolerances.tolist(),
        "yaws": [None if np.isnan(yaw) else yaw for yaw in errand.yaws.tolist()],
        "actions": [list(map(asdict, own)) for own in errand.actions],
    }


def progress_of(order: Order) -> dict[str, Any]:
    errand, error = order.errand, order.error
    kinds = (word for word, kind in ERRORS.items() if isinstance(error, kind))
    return {
        "priority": float(errand.priority),
        "aim": errand.ahead[0][0] if errand.ahead else errand.aim,
        "dwelt": errand.dwelt and errand.dwelt // DWELL_STEP * DWELL_STEP,
        "acting": errand.is_acting,
        "acted": errand.has_acted,
        "done": order.is_done,
        "error": error and [next(kinds, "no way"), str(error)],
    }


def order_of(
    fleet: Scenario, name: str, own: Mapping[str, Any], progress: Mapping[str, Any]
) -> Order:
    """The map that it was taken on may be yet to come, so it is checked against none."""
    actions = ([Action(**one) for one in listed] for listed in own["actions"])
    waypoints = list(
        map(Waypoint, own["points"], own["dwells"], own["tolerances"], own["yaws"], actions)
    )
    error: EuclidError | None = progress["error"] and ERRORS[progress["error"][0]](
        progress["error"][1]
    )
    errand = Errand.of(
        fleet.having(site=Site(fleet.dimension)), name, waypoints, progress["priority"]
    )
    errand.aim, errand.dwelt, errand.is_new = progress["aim"], progress["dwelt"], False
    errand.is_acting, errand.has_acted = progress["acting"], progress["acted"]
    return Order(own["number"], name, errand, -np.inf, progress["done"], error)
