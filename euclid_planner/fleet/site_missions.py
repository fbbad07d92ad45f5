"""A fleet for a site that has no mission yet, to try it with."""

from itertools import compress

import numpy as np
import shapely

from .._util.wording import counted
from ..errors import InputError
from ..model.mission import Mission
from ..model.robots import Robots
from ..model.site.floorplan import Floorplan
from ..model.site.places import UNNAMED
from ..model.site.site import Site
from ..roadmap.survey import usable_places

RADIUS, MARGIN, TURN_RATE, DWELL = 0.25, 0.1, 1.5, 1.0  # in m, rad/s and s
APART = 1.2  # m between two starts
MOST_STATIONS = 100  # of one robot


def site_mission(floorplan: Floorplan, count: int) -> Mission:
    """So many robots, whose waypoints are a start and a share of the site's stations.

    They start on chargers and parking places, as far as those go. Without two stations, any named
    place serves as one. Raises InputError.
    """
    if count < 1:
        raise InputError(f"a fleet needs 1 robot or more, not {count}")
    if not (places := floorplan.places):
        raise InputError("the site has no places to put robots on")
    dimension = len(next(iter(places.values())).position)
    site = Site(dimension, **floorplan.added_to(vars(Site(dimension))))
    usable = usable_places(site, Robots(dimension, ("any",), np.array(RADIUS), margin=MARGIN))
    points = np.reshape([places[name].position for name in usable], (-1, dimension))
    is_open, is_free = np.ones((2, len(usable)), bool)
    for zone in site.zones.values():
        away = shapely.distance(zone.shape, shapely.points(points[:, :2]))
        is_open &= (away > RADIUS + MARGIN) | (not zone.closed)
        is_free &= is_open & ((away > RADIUS + MARGIN) | (not zone.capacity))
    ranks = [places[name].kind not in ("charger", "parking") for name in usable]
    starts: list[str] = []
    for index in np.argsort(ranks, kind="stable").tolist():
        if is_free[index] and len(starts) < count:
            starts.append(usable[index])
            is_free &= np.linalg.norm(points - points[index], axis=1) >= APART
    if len(starts) < count:
        room = counted(len(starts), "robot")
        raise InputError(f"the site has places for {room} of radius {RADIUS:g} m, not {count}")
    usable = list(compress(usable, is_open))
    marked = [name for name in usable if places[name].kind == "station"]
    named = [name for name in usable if not name.startswith(UNNAMED)]
    stations = next((some for some in (marked, named) if len(some) > 1), usable)
    shares = [stations[robot::count][:MOST_STATIONS] for robot in range(count)]
    return Mission(
        waypoints=[[start, *share] for start, share in zip(starts, shares, strict=True)],
        site=floorplan,
        timing="independent",
        radius=RADIUS,
        margin=MARGIN,
        dwell=DWELL,
        drive="differential" if dimension == 2 else "holonomic",
        max_turn_rate=TURN_RATE,
    )
