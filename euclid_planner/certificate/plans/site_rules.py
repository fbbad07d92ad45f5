"""Guarantees 2 and 3 on a site with rules: lanes, speed limits, and the capacities of zones."""

from collections.abc import Callable

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel
from ..._util.wording import listing, point_text, quoted
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.site.zones import Zone
from ..rules import (
    KEPT,
    LANE_SPEED,
    MASK_SPEED,
    OFF_LANES,
    WRONG_WAY,
    ZONE_SPEED,
    Driving,
    Inspector,
    find_breach,
)
from .curves import Curves, control_points, halves, position_curve
from .rests import states_at

FINEST = 1e-4  # m: a part of a curve so short counts as inside a zone whose side it may touch


def check_rules(mission: Scenario, curves: Curves, checkpoint: Callable[[], None]) -> None:
    site = mission.site
    if not site.rules.are_any:
        return
    inspector, (curve, origin) = Inspector.of(site), np.zeros((2, 6, mission.dimension))
    for robot in np.flatnonzero(~mission.robots.pinned).tolist():
        checkpoint()
        driving = Driving(float(mission.robots.max_speed[robot]), site.lane_tolerance, False)
        breach, which, time = _first_breach(curves, inspector, robot, driving, curve, origin[0])
        if breach != KEPT:
            raise _broken(mission, curves, robot, breach, which, time)
    for name, zone in site.zones.items():
        if zone.closed or zone.capacity < len(mission.names):
            checkpoint()
            _check_capacity(mission, curves, name, zone)


@kernel
def _first_breach(
    curves: Curves,
    inspector: Inspector,
    robot: int,
    driving: Driving,
    curve: Floats,
    origin: Floats,
) -> tuple[int, int, float]:
    """As `find_breach`, with the time in ns."""
    for piece in range(curves.first[robot], curves.first[robot + 1] - 1):
        start, end = curves.starts[piece], curves.ends[piece]
        position_curve(curves, piece, start, end, origin, curve)
        breach, which, where = find_breach(inspector, curve, (end - start) * 1e-9, driving)
        if breach != KEPT:
            return breach, which, start + where * (end - start)
    return KEPT, -1, 0.0


def _broken(
    mission: Scenario, curves: Curves, robot: int, breach: int, which: int, time: float
) -> CertificateError:
    site, name, own = mission.site, mission.names[robot], mission.robots.max_speed[robot]
    (point,), (speed,) = states_at(curves, np.array([robot]), np.array([time]))
    when = f"at {time * 1e-9:.3f} s, at {point_text(point.round(3) + 0.0)}"
    if breach in (OFF_LANES, WRONG_WAY):
        text = f"leaves the lanes by more than the lane_tolerance of {site.lane_tolerance:g} m"
        text = f"drives against {site.lanes[which]}" if breach == WRONG_WAY else text
        return CertificateError(f"{name} {text} {when}", [name], guarantee=2, time=time * 1e-9)
    if breach == LANE_SPEED:
        lane = site.lanes[which]
        rule, limit = str(lane), min(lane.max_speed, own * lane.speed_percent / 100)
    elif breach == ZONE_SPEED:
        zone = list(site.zones)[which]
        rule, limit = f"the zone {quoted(zone)}", site.zones[zone].max_speed
    else:
        assert breach == MASK_SPEED
        rule, limit = "the speed_mask", own * (1 - which / 100)
    text = (
        f"{name} is too fast for {rule} {when}: {speed:.4g} m/s, and the limit is {limit:.4g} m/s"
    )
    return CertificateError(text, [name], guarantee=3, time=time * 1e-9)


def _check_capacity(mission: Scenario, curves: Curves, name: str, zone: Zone) -> None:
    """A closed zone's sides are among the solids. Here it is one that nobody may be in."""
    robots, spans = _stays(curves, zone)
    events = np.lexsort((np.tile([1, 0], len(spans)), spans.ravel()))  # who leaves does so first
    counts = np.where(events % 2, -1, 1).cumsum()
    if counts.max(initial=0) > (0 if zone.closed else zone.capacity):
        time = spans.ravel()[events[(counts > (0 if zone.closed else zone.capacity)).argmax()]]
        inside = np.sort(robots[(spans[:, 0] <= time) & (time < spans[:, 1])])
        names = [mission.names[robot] for robot in inside]
        rule = "is closed" if zone.closed else f"has a capacity of {zone.capacity}"
        text = f"the zone {quoted(name)} {rule}, but holds {listing(names)} at {time * 1e-9:.3f} s"
        raise CertificateError(text, names, guarantee=2, time=time * 1e-9)


def _stays(curves: Curves, zone: Zone) -> tuple[Ints, Floats]:
    """Who (stays,) may be in a zone from when until when (stays, 2), in ns. None overlap."""
    import shapely  # slow to import

    robots = np.repeat(np.arange(len(curves.first) - 1), np.diff(curves.first))
    parts = control_points(curves, np.arange(len(robots)))[..., :2]
    spans, (low, high) = np.c_[curves.starts, curves.ends], np.reshape(zone.shape.bounds, (2, 2))
    is_open = ((parts.min(axis=1) <= high) & (parts.max(axis=1) >= low)).all(axis=1)
    robots, parts, spans = robots[is_open], parts[is_open], spans[is_open]
    found = [(robots[:0], spans[:0])]
    while len(parts):
        hulls = shapely.convex_hull(shapely.multipoints(parts))
        is_open = shapely.intersects(zone.shape, hulls)
        is_inside = shapely.covers(zone.shape, hulls) | (np.ptp(parts, axis=1).max(axis=1) < FINEST)
        found.append((robots[is_open & is_inside], spans[is_open & is_inside]))
        is_open &= ~is_inside
        (since, until), robots = spans[is_open].T, np.tile(robots[is_open], 2)
        middle, parts = (since + until) / 2, np.concatenate(halves(parts[is_open]))
        spans = np.c_[np.r_[since, middle], np.r_[middle, until]]
    robots, spans = map(np.concatenate, zip(*found, strict=True))
    return robots, spans
