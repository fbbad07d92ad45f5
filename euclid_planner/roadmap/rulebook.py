"""What a site's rules allow on a straight move, for planners. The certificate has its own reading.

`leeway` is how far a move may be beside a lane. `pad` is how far the real motion may be beside the
move, so a zone or a mask's cell within that counts.
"""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference, inlined, kernel
from ..geometry.obstacle_index import ObstacleIndex, next_leaf
from ..geometry.polygons import distance_in_plane, distance_to_polygon
from ..geometry.segments import distance
from ..model.site.rules import NO_LENGTH, Masks, Rules, Zones, entrance
from ..model.site.site import Site

SQUARE = 1e-6  # the cosine below zero at which a move still counts as across a lane, not against it
STRIDE = 8.0  # cells of a mask that are looked at together


@by_reference
class Rulebook(NamedTuple):
    rules: Rules
    arc_index: ObstacleIndex  # of the lanes

    @classmethod
    def of(cls, site: Site, rules: Rules | None = None) -> "Rulebook":
        """`rules` are the site's own, with other closures."""
        return cls(rules or site.rules, site.lane_index)

    def limits(self, segments: Floats, pad: float) -> Floats:
        """(segments, 2) `limits_along` each of (segments, 2, d), within the lane tolerance."""
        limits = np.tile([np.inf, 1.0], (len(segments), 1))
        if self.rules.are_any:
            _fill_limits(self, np.ascontiguousarray(segments), float(pad), limits)
        return limits

    def speeds(self, segments: Floats, max_speeds: Floats | float, pad: float) -> Floats:
        """(segments,) in m/s, for robots with these limits of their own."""
        speeds, shares = self.limits(segments, pad).T
        return np.asarray(np.minimum(speeds, shares * max_speeds))

    def shut(self, segments: Floats, clearance: float) -> Flags:
        """(segments,) which `is_shut`."""
        flags, rules = np.zeros(len(segments), bool), self.rules
        if rules.lanes.is_closed.any() or rules.zones.is_closed.any():
            _mark_shut(self, np.ascontiguousarray(segments), float(clearance), flags)
        return flags

    def touching(self, zone: int, segments: Floats, pads: Floats | float) -> Ints:
        """The segments that come so near a zone."""
        flags, within = np.zeros(len(segments), bool), np.zeros(len(segments)) + pads
        _mark_touching(self.rules.zones, int(zone), np.ascontiguousarray(segments), within, flags)
        return np.flatnonzero(flags)


@kernel
def _fill_limits(book: Rulebook, segments: Floats, pad: float, limits: Floats) -> None:
    for row in range(len(segments)):
        start, end, leeway = segments[row, 0], segments[row, 1], book.rules.lanes.tolerance
        limits[row, 0], limits[row, 1] = limits_along(book, start, end, leeway, pad)


@kernel
def _mark_shut(book: Rulebook, segments: Floats, clearance: float, flags: Flags) -> None:
    for row in range(len(segments)):
        leeway = book.rules.lanes.tolerance
        flags[row] = is_shut(book, segments[row, 0], segments[row, 1], leeway, clearance)


@kernel
def _mark_touching(zones: Zones, zone: int, segments: Floats, pads: Floats, flags: Flags) -> None:
    for row in range(len(segments)):
        flags[row] = touches(zones, zone, segments[row, 0], segments[row, 1], pads[row])


@kernel
def limits_along(
    book: Rulebook, start: Floats, end: Floats, leeway: float, pad: float
) -> tuple[float, float]:
    """In m/s, and as a share of a robot's own limit. That is 0 where it cannot drive at all."""
    lanes, zones, speed, share = book.rules.lanes, book.rules.zones, np.inf, 1.0
    if lanes.are_binding:
        arc = carrier(book, start, end, leeway, False)
        if arc < 0:
            return 0.0, 0.0
        speed, share = lanes.speeds[arc], lanes.shares[arc]
    for zone in range(len(zones.speeds)):
        if zones.speeds[zone] < speed and touches(zones, zone, start, end, pad):
            speed = zones.speeds[zone]
    for mask in range(len(book.rules.masks.layouts)):
        share = min(share, 1 - _highest_value(book.rules.masks, mask, start, end, pad) / 100)
    return speed, share


@kernel
def is_shut(book: Rulebook, start: Floats, end: Floats, leeway: float, clearance: float) -> bool:
    """Whether a move enters a closed lane, or nears a closed zone. Who is inside may leave."""
    zones = book.rules.zones
    for zone in range(len(zones.is_closed)):
        if zones.is_closed[zone] and touches(zones, zone, start, end, clearance):
            sides = zones.sides[zones.first[zone] : zones.first[zone + 1]]
            needed = min(distance_to_polygon(sides, start, start), clearance)
            if distance_to_polygon(sides, start, end) < needed - 1e-9 * clearance:
                return True
    return book.rules.lanes.are_binding and carrier(book, start, end, leeway, True) < 0


@inlined
def touches(zones: Zones, zone: int, start: Floats, end: Floats, pad: float) -> bool:
    for axis in range(2):
        low, high = min(start[axis], end[axis]) - pad, max(start[axis], end[axis]) + pad
        if high < zones.boxes[zone, 0, axis] or low > zones.boxes[zone, 1, axis]:
            return False
    sides = zones.sides[zones.first[zone] : zones.first[zone + 1]]
    return distance_to_polygon(sides, start, end) <= pad


@kernel
def carrier(book: Rulebook, start: Floats, end: Floats, leeway: float, is_open: bool) -> int:
    """The arc that holds a move and runs most nearly its way, or -1. Of equals, the fastest."""
    lanes, index, best, best_score = book.rules.lanes, book.arc_index, -1, -np.inf
    within, length = leeway + NO_LENGTH / 2, distance(start, end)
    leaf = next_leaf(index, 0, start, within)
    while leaf >= 0:
        for arc in index.order[index.nodes[leaf, 0] : index.nodes[leaf, 1]]:
            one, two = lanes.arcs[arc, 0], lanes.arcs[arc, 1]
            along = (end[0] - start[0]) * (two[0] - one[0]) + (end[1] - start[1]) * (
                two[1] - one[1]
            )
            cosine = along / (length * distance(one, two)) if length > NO_LENGTH else 1.0
            score = cosine + SQUARE * (lanes.shares[arc] - 1 / (1 + lanes.speeds[arc]))
            if cosine < -SQUARE or score <= best_score:
                continue
            if is_open and lanes.is_closed[lanes.owners[arc]]:
                off = distance_in_plane(lanes.entries[arc], start, end)
                if off < entrance(lanes):
                    continue
            if max(distance_in_plane(start, one, two), distance_in_plane(end, one, two)) <= within:
                best, best_score = arc, score
        leaf = next_leaf(index, leaf + 1, start, within)
    return best


@inlined
def _highest_value(masks: Masks, mask: int, start: Floats, end: Floats, pad: float) -> int:
    """Of the cells that a move passes through."""
    first, rows, columns = masks.layouts[mask]
    east, north, cos, sin = masks.frames[mask]
    x = cos * (start[0] - east) + sin * (start[1] - north)
    y = cos * (start[1] - north) - sin * (start[0] - east)
    run = cos * (end[0] - start[0]) + sin * (end[1] - start[1])
    rise = cos * (end[1] - start[1]) - sin * (end[0] - start[0])
    pad, highest = (pad + NO_LENGTH) * np.hypot(cos, sin), 0
    strides = int(min(np.hypot(run, rise) / STRIDE, rows + columns)) + 1
    for stride in range(strides):
        since, until = stride / strides, (stride + 1) / strides
        left, right = x + min(since * run, until * run), x + max(since * run, until * run)
        low, high = y + min(since * rise, until * rise), y + max(since * rise, until * rise)
        for row in range(int(max(low - pad, 0.0)), int(min(high + pad + 1, rows))):
            for column in range(int(max(left - pad, 0.0)), int(min(right + pad + 1, columns))):
                across = abs((column + 0.5 - x) * rise - (row + 0.5 - y) * run)
                if across <= (0.5 + pad) * (abs(run) + abs(rise)):
                    highest = max(highest, masks.values[first + row * columns + column])
    return highest
