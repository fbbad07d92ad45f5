"""A site's lanes, places, zones and speed masks, as figures, the page and RViz all draw them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.wording import counted
from ..model.scenario import Scenario
from ..model.site.lanes import Lane
from ..model.site.places import UNNAMED
from ..model.site.speed_mask import SpeedMask
from ..model.site.zones import Zone
from .styles import (
    BARRED,
    CLOSED_ZONE,
    DRAWN_WALL,
    INK,
    JUNCTION,
    LANE,
    MARKS,
    ONE_WAY,
    SLOW,
    SLOW_AREA,
    SLOW_ZONE,
    ZONE,
    Colour,
    Style,
)

LONGEST_NAME = 24  # characters
TINT_CELLS = 2048  # along a side of a speed mask's image
TINT_OPACITY = (0.12, 0.45)  # of the mildest limit, and of the strictest


class Area(NamedTuple):
    style: Style
    rings: list[Floats]  # (corners, 2) each, with the inside on its left

    @property
    def sides(self) -> Floats:
        """(sides, 2, 2)"""
        sides = (np.stack([ring, np.roll(ring, -1, 0)], 1) for ring in self.rings)
        return np.concatenate([np.zeros((0, 2, 2)), *sides])


class Label(NamedTuple):
    text: str  # a zone's has its rules on a second line
    position: tuple[float, ...]  # x, y and z
    reach: tuple[float, ...]  # m in x and y, to the edge of its zone, or of a robot on its place
    colour: Colour
    is_zone: bool = False  # then it has no height of its own, and belongs on the floor


@dataclass(frozen=True)
class Layout:
    """What lies on the floor has two coordinates. Places have three."""

    mission: Scenario

    @cached_property
    def lines(self) -> dict[Style, Floats]:
        """(pieces, 2, 2) of the drawn walls and the lanes, for each style that occurs."""
        lines: dict[Style, list[object]] = {LANE: [], SLOW: [], BARRED: []}
        site, fastest = self.mission.site, self.mission.robots.max_speed.max()
        for lane in site.lanes:
            lines[_lane_style(lane, fastest)] += pairwise(lane.corners(site.places))
        arrays = {style: np.array(pieces, float) for style, pieces in lines.items()}
        return {s: one for s, one in {DRAWN_WALL: site.drawn_walls, **arrays}.items() if len(one)}

    @cached_property
    def arrows(self) -> Floats:
        """(heads, 2, 2) the middle and direction of each one-way piece, longest first.

        Two opposite lanes on one line get none: thinned to one head, they would mislead.
        """
        arcs = [tuple(arc) for arc in self.mission.site.rules.lanes.arcs.reshape(-1, 4).tolist()]
        reverses = {arc[2:] + arc[:2] for arc in arcs}
        pieces = np.reshape([arc for arc in arcs if arc not in reverses], (-1, 2, 2))
        steps = pieces[:, 1] - pieces[:, 0]
        lengths = np.linalg.norm(steps, axis=1)
        heads = np.stack([pieces.mean(axis=1), steps / lengths[:, None]], axis=1)
        return heads[np.argsort(-lengths, kind="stable")]

    @cached_property
    def marks(self) -> dict[Style, Floats]:
        """(places, 3) for each style that occurs."""
        marks: dict[Style, list[object]] = {style: [] for style in (JUNCTION, *MARKS.values())}
        for name, place in self.mission.site.places.items():
            is_junction = name.startswith(UNNAMED) and not place.kind
            marks[JUNCTION if is_junction else MARKS[place.kind]].append((*place.position, 0)[:3])
        return {style: np.array(points, float) for style, points in marks.items() if points}

    @cached_property
    def places(self) -> Floats:
        """(places, 3)"""
        return np.concatenate([np.zeros((0, 3)), *self.marks.values()])

    @cached_property
    def spacing(self) -> float:
        """How far a place usually is from the next, in m. Infinite if there is no next."""
        points = np.unique(self.places, axis=0)
        return float(np.median(cKDTree(points).query(points, [2])[0])) if len(points) else inf

    @cached_property
    def areas(self) -> list[Area]:
        """One for each zone."""
        return [Area(_zone_style(one), _rings(one)) for one in self.mission.site.zones.values()]

    @cached_property
    def floor(self) -> Floats:
        """(points, 2) the corners of all lines and zones."""
        rings = (ring for area in self.areas for ring in area.rings)
        ends = (pieces.reshape(-1, 2) for pieces in self.lines.values())
        return np.concatenate([np.zeros((0, 2)), *ends, *rings])

    @cached_property
    def labels(self) -> list[Label]:
        """By rank: zones, the places that robots are sent to, those of a kind, and the rest."""
        site, robots = self.mission.site, self.mission.robots
        formations = self.mission.task.formations if site.places else ()
        radii = {
            tuple(point): radius
            for formation in formations
            for point, radius in zip(formation.tolist(), robots.radius.tolist(), strict=True)
        }
        named = [(name, one) for name, one in site.places.items() if not name.startswith(UNNAMED)]
        named.sort(key=lambda pair: (tuple(pair[1].position) not in radii, not pair[1].kind))
        return [
            *(_zone_label(name, one) for name, one in site.zones.items() if one.shape.area),
            *(
                Label(_cut(name), (*at, 0.0)[:3], (radii.get(at, 0.0),) * 2, INK)
                for name, place in named
                for at in [tuple(place.position)]
            ),
        ]

    @cached_property
    def tints(self) -> list[tuple[np.ndarray, Floats]]:
        """For each speed mask, an RGBA image with row 0 at its origin, and its corners (4, 2)."""
        palette = np.c_[np.tile(SLOW_AREA.colour, (101, 1)), [0, *np.linspace(*TINT_OPACITY, 100)]]
        palette = np.rint(255 * palette).astype(np.uint8)
        masks = (coarsened(mask, TINT_CELLS) for mask in self.mission.site.speed_mask)
        return [(palette[mask.values], mask.slowed.corners) for mask in masks]

    @property
    def legend(self) -> list[Style]:
        """The styles that occur, of those that need explaining."""
        styles = [*self.lines, *[ONE_WAY] * bool(len(self.arrows)), *self.marks]
        styles += [SLOW_AREA] * bool(self.mission.site.speed_mask)
        return [style for style in styles if style.meaning]


def coarsened(mask: SpeedMask, most: int) -> SpeedMask:
    """With at most so many cells along a side, each as strict as the strictest that it covers."""
    values, step = mask.values, -(-max(mask.values.shape) // most)
    for axis in (0, 1):
        values = np.maximum.reduceat(values, np.arange(0, values.shape[axis], step), axis)
    return SpeedMask(values, step * mask.resolution, mask.origin)


def spread(points: Floats, cell: float | Floats) -> Ints:
    """The indices, rising, of the first of some points (n, 2) in each cell of a grid."""
    return np.sort(np.unique(np.floor(points / cell) @ [1, 1j], return_index=True)[1])


def _lane_style(lane: Lane, fastest: float) -> Style:
    if lane.barred:
        return BARRED
    return SLOW if lane.max_speed < fastest or lane.speed_percent < 100 else LANE


def _zone_style(zone: Zone) -> Style:
    if zone.closed:
        return CLOSED_ZONE
    return SLOW_ZONE if zone.max_speed < inf and zone.capacity == inf else ZONE


def _parts(zone: Zone) -> list[Any]:
    """As polygons of shapely. Outlines that cancel each other leave none."""
    return [part for part in getattr(zone.shape, "geoms", [zone.shape]) if part.area]


def _rings(zone: Zone) -> list[Floats]:
    """Unlike the zone's own outlines they do not cross, so every rule of filling agrees on them."""
    from shapely.geometry.polygon import orient  # slow to import

    parts = map(orient, _parts(zone))
    return [np.array(one.coords[:-1]) for part in parts for one in (part.exterior, *part.interiors)]


def _zone_label(name: str, zone: Zone) -> Label:
    rules = ["closed"] * zone.closed
    rules += [counted(int(zone.capacity), "robot")] if zone.capacity < inf else []
    rules += [f"{zone.max_speed:.3g} m/s"] if zone.max_speed < inf else []
    text = "\n".join(filter(None, [_cut(name), ", ".join(rules)]))
    largest = max(_parts(zone), key=lambda part: part.area)
    inside = largest.representative_point()
    reach = tuple(np.abs(np.reshape(largest.bounds, (2, 2)) - inside.coords[0]).max(0).tolist())
    return Label(text, (inside.x, inside.y, 0.0), reach, _zone_style(zone).ink, is_zone=True)


def _cut(name: str) -> str:
    """A long name loses its middle, as names often differ only in their ends."""
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
