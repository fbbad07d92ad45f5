"""A rectilinear lattice whose lines run through the narrow passages and the waypoints.

The lines are chosen axis by axis, in the frame of the map. They are at least a robot apart, and
where there is a choice √2 robots, at which one robot can follow another round a corner.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .free_space import FreeSpace
from .roadmap import Roadmap

ROOMY = np.sqrt(2)  # robot sizes between lines
MOST_PROBES = 2000  # samples at which the width of a passage is measured
BISECTIONS = 14
MOST_CANDIDATES = 1500  # for the lines along one axis
# What a line gains or loses, where passing through a passage gains 1.
CENTRED, ON_WAYPOINT, NEAR_WAYPOINT, TIGHT, WASTED = 0.5, 0.1, 0.3, 0.75, 0.5
AT_END = 0.2
NEAR = 0.25  # robot sizes from a waypoint, within which a line gains


class Lattice(NamedTuple):
    points: Floats  # (points, d), free or not
    pairs: Ints  # (pairs, 2) neighbours along a line

    @classmethod
    def of(cls, space: FreeSpace, roadmap: Roadmap, size: float, most: int) -> "Lattice":
        """For robots of this size in m, with about `most` points at most."""
        grid = space.site.map
        axes, yaw = np.eye(space.dimension), grid.origin[2] if grid else 0.0
        axes[:2, :2] = [[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]]
        spots = (roadmap.nodes - space.origin) @ axes.T
        spacings = size / space.robots.metric
        while np.prod(np.ptp(spots, axis=0) / (ROOMY * spacings) + 1) > most:
            spacings = spacings * 1.1
        probes, lines = _probes(space, roadmap, size), []
        region = np.array(space.region) - space.origin
        for axis, spacing, places in zip(axes, spacings, spots.T, strict=True):
            lanes = _lanes(space, probes, axis, spacing)
            low, high = np.sort(region * axis, axis=0).sum(axis=1)
            ends = max(low, places.min() - spacing), min(high, places.max() + spacing)
            lines.append(_lines(lanes, places[np.unique(roadmap.stops)], ends, spacing))
        points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        numbers = np.arange(points[..., 0].size).reshape(points.shape[:-1])
        rows = (np.moveaxis(numbers, axis, 0) for axis in range(len(axes)))
        pairs = np.concatenate([np.c_[row[:-1].ravel(), row[1:].ravel()] for row in rows])
        return cls(space.origin + points.reshape(-1, len(axes)) @ axes, pairs)


def _probes(space: FreeSpace, roadmap: Roadmap, size: float) -> Floats:
    """(probes, d) samples of the free space that are near an obstacle."""
    required = space.least_clearance.min()
    clearances = space.obstacle_index.nearest(roadmap.nodes, required + size)[0]
    near = roadmap.nodes[(clearances >= required) & (clearances < required + size)]
    return np.random.default_rng(0).permutation(near)[:MOST_PROBES]


def _lanes(space: FreeSpace, probes: Floats, axis: Floats, spacing: float) -> Floats:
    """(lanes, 4) each lane's least, best and greatest place along an axis (d,), and a weight.

    Only passages for one or two robots abreast count. The weight is that of being at the best
    place, which is none where the workspace bounds the passage: that needs no room to spare.
    """
    back, is_wall_back = _free_lengths(space, probes, -axis, 2 * spacing)
    ahead, is_wall_ahead = _free_lengths(space, probes, axis, 2 * spacing)
    places, widths = (probes - space.origin) @ axis, back + ahead
    low, high = places - back, places + ahead
    is_single, is_double = widths < spacing, (widths >= spacing) & (widths < 1.99 * spacing)
    middle = np.where(is_wall_back, low, np.where(is_wall_ahead, high, (low + high) / 2))
    apart = np.maximum(spacing, np.minimum((widths + spacing) / 2, ROOMY * 1.02 * spacing))
    first = np.where(is_wall_back, low, (low + high - apart) / 2)
    first = np.where(is_wall_ahead, high - apart, first)
    weight = np.where(is_wall_back | is_wall_ahead, 0.0, CENTRED)
    return np.r_[
        np.c_[low, middle, high, weight][is_single],
        np.c_[low, first, high - spacing, weight][is_double],
        np.c_[low + spacing, first + apart, high, weight][is_double],
    ]


def _free_lengths(
    space: FreeSpace, points: Floats, direction: Floats, most: float
) -> tuple[Floats, Flags]:
    """How far a robot can go from each point, up to `most`; and if the workspace ends it there."""
    required, walls = space.least_clearance.min(), space.walls
    with np.errstate(divide="ignore", invalid="ignore"):
        to_walls = (np.where(direction > 0, walls[1], walls[0]) - points) / direction
    inside = np.where(np.abs(direction) > 1e-12, to_walls, np.inf).min(axis=1, initial=np.inf)
    far = np.clip(inside, 0, most)
    free, trial, open_ended = np.zeros(len(points)), far.copy(), np.arange(len(points))
    for _ in range(BISECTIONS):
        starts, lengths = points[open_ended], trial[open_ended]
        ends = starts + lengths[:, None] * direction
        clearances = space.obstacle_index.clearances(starts, ends, required, required)
        is_clear = clearances >= required
        free[open_ended[is_clear]] = lengths[is_clear]
        far[open_ended[~is_clear]] = lengths[~is_clear]
        trial, open_ended = (free + far) / 2, np.flatnonzero(free < far)
    return free, free >= inside


def _lines(lanes: Floats, stops: Floats, ends: tuple[float, float], spacing: float) -> Floats:
    """The places of the lines along one axis. Wide gaps between the best ones are filled evenly."""
    places = np.r_[stops, ends, lanes[:, 1]]
    _, firsts, counts = np.unique(
        np.round(places / spacing, 3), return_index=True, return_counts=True
    )
    places = np.sort(places[firsts[np.argsort(-counts, kind="stable")[:MOST_CANDIDATES]]])
    gains = _gains(places, lanes, stops, spacing) + AT_END * np.isin(places, ends)
    chosen = _best_spaced(places, gains, spacing)
    pitch = ROOMY * spacing
    gaps = pairwise(chosen)
    filled = [np.linspace(a, b, max(int((b - a) / pitch), 1), endpoint=False) for a, b in gaps]
    before = np.arange(chosen[0] - pitch, ends[0], -pitch)[::-1]
    return np.concatenate([before, *filled, chosen[-1:], np.arange(chosen[-1], ends[1], pitch)[1:]])


def _gains(places: Floats, lanes: Floats, stops: Floats, spacing: float) -> Floats:
    low, best, high, weights = lanes.T
    gains, slack = np.zeros(len(places)), 1e-9 * spacing
    for index, place in enumerate(places):
        within = (low - slack <= place) & (place <= high + slack)
        off = (best[within] - place) / (NEAR * spacing)
        away = np.abs(stops - place) / (NEAR * spacing)
        gains[index] = len(off) + weights[within] @ np.maximum(1 - off**2, 0)
        gains[index] += ON_WAYPOINT * np.count_nonzero(away < 1e-6)
        gains[index] += NEAR_WAYPOINT * np.maximum(1 - away**2, 0).sum()
    return gains


def _best_spaced(places: Floats, gains: Floats, spacing: float) -> Floats:
    """Of rising places, those that gain most and are `spacing` apart, by dynamic programming."""
    totals, previous = gains.copy(), np.full(len(places), -1)
    for index in range(1, len(places)):
        gaps = (places[index] - places[:index]) / spacing
        losses = np.where(gaps < ROOMY, TIGHT, WASTED * (gaps / ROOMY % 1))
        reached = np.where(gaps >= 1 - 1e-7, totals[:index] - losses, -np.inf)
        if reached.max() > 0:
            totals[index], previous[index] = gains[index] + reached.max(), reached.argmax()
    chosen = [totals.argmax()]
    while previous[chosen[-1]] >= 0:
        chosen.append(previous[chosen[-1]])
    return places[chosen[::-1]]
