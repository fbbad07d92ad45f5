"""The proof that one curve keeps a site's rules: its lanes, their directions, and speed limits.

A part of the curve is proven if one lane holds all its control points and allows all its
velocities, and no zone or cell of a mask that it may touch is slower. Any other part is halved.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import by_reference, inlined, kernel
from ..model.site.rules import NO_LENGTH, Lanes, Masks, Rules, Zones, entrance
from ..model.site.site import Site
from ..model.tolerances import TOLERANCE
from .hulls import DEPTH, Stack, halve
from .outlines import to_segment, to_zone
from .tree import Tree, build, is_leaf

# Breaches. Those of lanes are in the order in which a lane is asked about.
KEPT, OFF_LANES, WRONG_WAY, CLOSED_LANE, LANE_SPEED, ZONE_SPEED, MASK_SPEED = range(7)
BACKWARDS = 1e-3  # of its max_speed, at which a robot may seem to drive against a lane
MOST_CELLS = 256  # of a mask under a part, beyond which that is halved first


class Driving(NamedTuple):
    """What a robot may do."""

    max_speed: float
    leeway: float  # m beside a lane
    is_corridor: bool  # which has no speed, and heeds the closures of the moment


@by_reference
class Inspector(NamedTuple):
    """A site's rules, and one thread's scratch space."""

    rules: Rules
    tree: Tree  # of the lanes' arcs
    stack: Stack  # a control point has x, y and the velocity
    pending: Ints  # (DEPTH,)

    @classmethod
    def of(cls, site: Site, rules: Rules | None = None) -> "Inspector":
        """`rules` are the site's own, with other closures."""
        stack = Stack.of(6, 2 + site.dimension)
        return cls(rules or site.rules, _tree_of(site), stack, np.zeros(DEPTH, np.int64))


@lru_cache(maxsize=4)
def _tree_of(site: Site) -> Tree:
    arcs = site.rules.lanes.arcs
    low, high = arcs.min(axis=1), arcs.max(axis=1)
    tree = Tree.of(np.stack([low, low, high, high], axis=1), np.zeros(len(low)))
    if len(low):
        build(tree)
    return tree


@kernel
def find_breach(
    inspector: Inspector, curve: Floats, span: float, driving: Driving
) -> tuple[int, int, float]:
    """For a curve (6, d) that takes `span` seconds: a breach, its lane or zone, and where it is."""
    stack = inspector.stack
    parts, spans, top = stack.parts, stack.spans, 0
    for point in range(6):
        parts[0, point, 0], parts[0, point, 1] = curve[point, 0], curve[point, 1]
        for axis in range(curve.shape[1]):  # the velocity, raised to the same degree
            before = curve[point, axis] - curve[max(point - 1, 0), axis]
            after = curve[min(point + 1, 5), axis] - curve[point, axis]
            parts[0, point, 2 + axis] = (point * before + (5 - point) * after) / span
    spans[0, 0], spans[0, 1] = 0.0, 1.0
    while top >= 0:
        breach, which = _judge(inspector, parts[top], driving)
        if breach == KEPT:
            top -= 1
            continue
        if spans[top, 1] < 0.5**DEPTH:
            return breach, which, spans[top, 0]
        for end in range(2):
            breach, which = _judge(inspector, parts[top, 5 * end : 5 * end + 1], driving)
            if breach != KEPT:
                return breach, which, spans[top, 0] + end * spans[top, 1]
        top = halve(stack, top)
    return KEPT, -1, 0.0


@kernel
def _judge(inspector: Inspector, part: Floats, driving: Driving) -> tuple[int, int]:
    """What control points do not rule out."""
    rules, squared = inspector.rules, 0.0
    for point in range(len(part)):
        own = 0.0
        for axis in range(2, part.shape[1]):
            own += part[point, axis] ** 2
        squared = max(squared, own)
    speed = 0.0 if driving.is_corridor else np.sqrt(squared) - TOLERANCE * driving.max_speed
    if rules.lanes.are_binding:
        breach, lane = _on_best_lane(inspector, part, speed, driving)
        if breach != KEPT:
            return breach, lane
    zone = _slower_zone(rules.zones, part, speed)
    if zone >= 0:
        return ZONE_SPEED, zone
    for mask in range(len(rules.masks.layouts) if speed > 0 else 0):
        value = _highest_value(rules.masks, mask, part)
        if value and speed > (1 - value / 100) * driving.max_speed:
            return MASK_SPEED, value
    return KEPT, -1


@inlined
def _on_best_lane(
    inspector: Inspector, part: Floats, speed: float, driving: Driving
) -> tuple[int, int]:
    tree, lanes, pending = inspector.tree, inspector.rules.lanes, inspector.pending
    best, lane, top, pending[0] = OFF_LANES, -1, 0 if len(lanes.arcs) else -1, 1
    while top >= 0:
        node, top, gap = pending[top], top - 1, 0.0
        for axis in range(2):
            low, high = tree.boxes[node, 0, axis], tree.boxes[node, 2, axis]
            gap = max(gap, low - part[0, axis], part[0, axis] - high)
        if gap > driving.leeway + NO_LENGTH:
            continue
        if not is_leaf(tree, node):
            pending[top + 1], pending[top + 2], top = 2 * node, 2 * node + 1, top + 2
            continue
        for arc in tree.order[tree.ranges[node, 0] : tree.ranges[node, 1]]:
            breach = _on_arc(lanes, arc, part, speed, driving)
            if breach == KEPT:
                return KEPT, -1
            if breach > best:
                best, lane = breach, lanes.owners[arc]
    return best, lane


@inlined
def _on_arc(lanes: Lanes, arc: int, part: Floats, speed: float, driving: Driving) -> int:
    """Who is past the entrance of a closed lane may leave it."""
    start, end, entry = lanes.arcs[arc, 0], lanes.arcs[arc, 1], lanes.entries[arc]
    x, y, slowest, furthest = end[0] - start[0], end[1] - start[1], 0.0, 0.0
    for point in range(len(part)):
        if to_segment(part[point], start, end) > driving.leeway + NO_LENGTH:
            return OFF_LANES
        slowest = min(slowest, (part[point, 2] * x + part[point, 3] * y) / np.hypot(x, y))
        furthest = max(furthest, to_segment(part[point], part[0], part[0]))
    if slowest < -BACKWARDS * driving.max_speed:
        return WRONG_WAY
    is_closed = driving.is_corridor and lanes.is_closed[lanes.owners[arc]]
    if is_closed and to_segment(entry, part[0], part[0]) - furthest < entrance(lanes) - NO_LENGTH:
        return CLOSED_LANE
    limit = min(lanes.speeds[arc], lanes.shares[arc] * driving.max_speed)
    return LANE_SPEED if limit < min(speed, driving.max_speed) else KEPT


@inlined
def _slower_zone(zones: Zones, part: Floats, speed: float) -> int:
    sag = 0.0
    for point in range(1, len(part) - 1):
        sag = max(sag, to_segment(part[point], part[0], part[-1]))
    for zone in range(len(zones.speeds)):
        if zones.speeds[zone] < speed and to_zone(zones, zone, part[0], part[-1], sag) <= sag:
            return zone
    return -1


@inlined
def _highest_value(masks: Masks, mask: int, part: Floats) -> int:
    """Of the cells under a box around the control points."""
    first, rows, columns = masks.layouts[mask]
    x, y, cos, sin = masks.frames[mask]
    left, right, bottom, top = np.inf, -np.inf, np.inf, -np.inf
    for point in range(len(part)):
        column = cos * (part[point, 0] - x) + sin * (part[point, 1] - y)
        row = cos * (part[point, 1] - y) - sin * (part[point, 0] - x)
        left, right = min(left, column), max(right, column)
        bottom, top = min(bottom, row), max(top, row)
    left, right = np.floor(max(left, 0.0)), np.floor(min(right, columns - 1.0))
    bottom, top = np.floor(max(bottom, 0.0)), np.floor(min(top, rows - 1.0))
    if right < left or top < bottom:
        return 0
    if (right - left + 1) * (top - bottom + 1) > MOST_CELLS:
        return 100
    highest = 0
    for line in range(int(bottom), int(top) + 1):
        for cell in range(int(left), int(right) + 1):
            highest = max(highest, masks.values[first + line * columns + cell])
    return highest
