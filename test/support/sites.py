"""Small sites, and a check of their rules by sampling, which shares no code with the planner."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial.distance import pdist

from euclid_planner import Lane, Mission, Zone
from support.traffic import Traffic

WHEELS = {"drive": "differential", "max_turn_rate": 1.5}
NAMES = ["ada", "bolt", "cog", "dot", "eve", "fay", "gus", "hal"]


def box(left, bottom, right, top, **rules):
    return Zone([[left, bottom], [right, bottom], [right, top], [left, top]], **rules)


def lanes_of(text):
    """From words such as `a-b`, and `a>b` for a one-way lane."""
    return [Lane(*word.replace(">", "-").split("-"), ">" in word) for word in text.split()]


def on_site(site, *errands, **settings):
    """An errand is a list of waypoints, or the names of places in one text."""
    waypoints = [one.split() if isinstance(one, str) else one for one in errands]
    names = [*NAMES, *(f"r{index}" for index in range(len(errands)))][: len(errands)]
    usual = {"names": names, "timing": "independent", "margin": 0.05}
    return Mission(waypoints=waypoints, **usual | site | settings)


def ring(lanes="a-b b-c c-d d-a", **more):
    """A rectangle of 8 by 4 m."""
    places = {"a": [0, 0], "b": [8, 0], "c": [8, 4], "d": [0, 4]}
    return {"places": places, "lanes": lanes_of(lanes) if isinstance(lanes, str) else lanes, **more}


# One-way lanes on which robots that only take the next free step wedge each other for good.
TRAPS = {
    "a sharp merge": {
        "places": {
            "a": [0, 0],
            "b": [0, 1.6],
            "c": [9, 0],
            "d": [9, -4],
            "e": [-3, -4],
            "f": [-3, 0],
        },
        "lanes": lanes_of("a>c b>c c>d d>e e>f f>a f>b"),
    },
    "a hairpin": {
        "places": {"a": [0, 0], "b": [12, 1], "c": [0, 3], "d": [-3, 1]},
        "lanes": lanes_of("a>b b>c c>d d>a"),
    },
    "lanes that pass too close": {
        "places": {
            "a": [0, 0],
            "b": [6, 0],
            "c": [9, -3],
            "d": [9, 3],
            "e": [6, 0.3],
            "f": [0, 0.3],
        }
        | {"g": [-3, 3], "h": [-3, -3]},
        "lanes": lanes_of("a>b b>c c>d d>e e>f f>g g>h h>a"),
    },
    "a crossing without a place": {
        "places": {"a": [0, 0], "b": [9, 4.5], "c": [9, 0], "d": [0, 4]},
        "lanes": lanes_of("a>b b>c c>d d>a"),
    },
    "two lanes on one line": {
        "places": {
            "a": [0, 0],
            "b": [6, 0],
            "c": [9, -3],
            "d": [9, 3],
            "e": [-3, 3],
            "f": [-3, -3],
        },
        "lanes": lanes_of("a>b b>a b>c c>d d>b a>e e>f f>a"),
    },
    "zones for one, side by side": ring(
        "a>b b>c c>d d>a",
        zones={"west": box(1, -1, 4, 5, capacity=1), "east": box(4, -1, 7, 5, capacity=1)},
    ),
}


def tangle(seed):
    """A one-way loop through places at random, which crosses itself, and a few more lanes.

    Lanes meet at 12° or more, and keep clear of the places that they do not join.
    """
    random = np.random.default_rng(seed)
    while True:
        points = random.uniform(0, 14, (random.integers(5, 9), 2)).round(1)
        count, names = len(points), "abcdefgh"
        ends = {frozenset((i, (i + 1) % count)): (i, (i + 1) % count, True) for i in range(count)}
        for _ in range(random.integers(4)):
            one, other = random.choice(count, 2, replace=False).tolist()
            ends.setdefault(frozenset((one, other)), (one, other, bool(random.random() < 0.7)))
        if pdist(points).min() > 2 and all(_is_distinct(points, ends, i) for i in range(count)):
            lanes = [Lane(names[i], names[j], one_way) for i, j, one_way in ends.values()]
            return {"places": dict(zip(names, points.tolist(), strict=False)), "lanes": lanes}


def _is_distinct(points, pairs, place):
    others = shapely.linestrings([points[list(pair)] for pair in pairs if place not in pair])
    x, y = (points[[min(pair - {place}) for pair in pairs if place in pair]] - points[place]).T
    bearings = np.sort(np.degrees(np.arctan2(y, x)))
    is_clear = shapely.distance(others, shapely.Point(points[place])).min() > 0.8
    return is_clear and np.diff(bearings, append=bearings[0] + 360).min() > 12


def check_site_rules(mission, positions, velocities, slack=1e-4):
    """For states (samples, k, d)."""
    points, speeds = positions[..., :2], np.linalg.norm(velocities, axis=2)
    for zone in mission.zones.values():
        is_inside = shapely.contains_xy(zone.shape, points[..., 0], points[..., 1])
        assert is_inside.sum(axis=1).max() <= zone.capacity
        assert speeds[is_inside].max(initial=0) <= zone.max_speed + slack
    for mask in mission.speed_mask:
        cells = np.floor((points - mask.origin[:2]) / mask.resolution).astype(int)[..., ::-1]
        is_on = ((cells >= 0) & (cells < mask.values.shape)).all(axis=2)
        limits = np.broadcast_to(mission.max_speed, speeds.shape)[is_on]
        assert (
            speeds[is_on] <= (1 - mask.values[tuple(cells[is_on].T)] / 100) * limits + slack
        ).all()
    is_allowed = np.full(speeds.shape, not mission.lanes)
    for lane in (lane for lane in mission.lanes if not lane.barred):
        corners = np.array(lane.corners(mission.places))
        is_slow = (
            speeds
            <= np.minimum(lane.max_speed, mission.max_speed * lane.speed_percent / 100) + slack
        )
        for start, end in pairwise(corners):
            off = shapely.distance(shapely.LineString([start, end]), shapely.points(points))
            is_along = (velocities @ (end - start) >= -1e-2) | (not lane.one_way)
            is_allowed |= (off <= mission.lane_tolerance + slack) & is_along & is_slow
    assert is_allowed.all(), points[~is_allowed][0]


class SiteTraffic(Traffic):
    """Keeps what is driven, for `check`."""

    def __init__(self, mission, **settings):
        super().__init__(mission, **settings)
        self.track, self.velocities = [], []

    def step(self, is_alive=True):
        super().step(is_alive)
        self.track.append([self.positions[name] for name in self.mission.names])
        driven = (self.commands.get(name) for name in self.mission.names)
        self.velocities.append(
            [one[1].at(self.time - one[0], 1) if one else [0, 0] for one in driven]
        )

    def way_of(self, name):
        return np.array(self.track)[:, self.mission.names.index(name)]

    def check(self):
        check_site_rules(self.mission, np.array(self.track), np.array(self.velocities))
        assert not self.failures
