"""Reserves polylines, and takes them back by reported poses. It knows no clock and no command."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.kernels import by_reference, inlined, kernel
from ...model.site.rules import Rules
from ...model.site.site import Site
from ...model.tolerances import TOLERANCE
from ..contacts import Surroundings, find_contact
from ..hulls import find_exit
from ..rules import CLOSED_LANE, KEPT, Driving, Inspector, find_breach
from .corridors import Corridors, apart, approaches, node_of, off_side, share_nearest
from .zones import nears_a_closure, overfills

# Verdicts.
PROVEN, MALFORMED, BEYOND_LIMITS, OBSTRUCTED, ASTRAY, TOO_CLOSE, UNLAWFUL, SHUT = range(8)
FAULTS = {
    MALFORMED: "does not end at rest, or its times do not rise",
    BEYOND_LIMITS: "exceeds a limit",
    OBSTRUCTED: "hits an obstacle or leaves the workspace",
    ASTRAY: "leaves its corridor",
    TOO_CLOSE: "needs space where another robot is, or that one holds",
    UNLAWFUL: "leaves the lanes, goes against one, or is too fast for the site",
    SHUT: "enters a lane or a zone that is closed or full",
}


@by_reference
class Ledger(NamedTuple):
    corridors: Corridors
    slack: float  # m around a corridor
    reach: float  # m from a measured position, within which a robot may be taken to be
    metric: Floats  # (d,)
    walls: Floats  # (2, d)
    surroundings: Surroundings
    inspector: Inspector
    curve: Floats  # (8, d) scratch

    @classmethod
    def of(
        cls,
        corridors: Corridors,
        slack: float,
        reach: float,
        metric: Floats,
        walls: Floats,
        site: Site,
        rules: Rules | None = None,
    ) -> "Ledger":
        """`rules` are the site's own, with the closures of the moment."""
        curve = np.zeros((8, site.dimension))
        around, inspector = Surroundings.of(site), Inspector.of(site, rules)
        return cls(corridors, slack, reach, metric, walls, around, inspector, curve)


@kernel
def reserve(ledger: Ledger, robot: int, points: Floats) -> int:
    """The verdict on more nodes (nodes, d) for a corridor. If they are proven, it grows by them."""
    corridors, capacity = ledger.corridors, ledger.corridors.nodes.shape[1]
    held, last = corridors.last[robot], corridors.last[robot] + len(points)
    rules = ledger.inspector.rules
    if last - corridors.first[robot] + 1 >= capacity:
        return MALFORMED
    for side in range(held, last):
        start, end = node_of(corridors, robot, side), node_of(corridors, robot, side + 1)
        for axis in range(len(end)):
            end[axis] = points[side - held, axis]
            if not abs(end[axis]) < np.inf:
                return MALFORMED
        load_line(ledger, start, end)
        if not keeps_clear(ledger, robot) or _nears_a_wall(ledger, robot, start, end):
            return OBSTRUCTED
        if rules.lanes.are_binding:
            driving = Driving(apart(start, end), corridors.leeway[robot], True)
            breach = find_breach(ledger.inspector, ledger.curve[:6], 1.0, driving)[0]
            if breach != KEPT:
                return SHUT if breach == CLOSED_LANE else UNLAWFUL
        if nears_a_closure(rules.zones, start, end, corridors.clearance[robot]):
            return SHUT
    if overfills(rules.zones, corridors, robot, last, ledger.slack):
        return SHUT
    if _intrudes(ledger, robot, held, last):
        return TOO_CLOSE
    if first_contact(ledger, robot, held, node_of(corridors, robot, held), last) >= 0:
        return TOO_CLOSE
    corridors.last[robot] = last
    for axis in range(len(ledger.metric)):
        box = corridors.boxes[robot, axis]
        box[0], box[1] = np.inf, -np.inf
        for node in range(corridors.first[robot], last + 1):
            value = node_of(corridors, robot, node)[axis]
            box[0], box[1] = min(box[0], value), max(box[1], value)
    return PROVEN


@inlined
def load_line(ledger: Ledger, start: Floats, end: Floats) -> None:
    """Put a segment into `ledger.curve`."""
    for axis in range(len(end)):
        for point in range(6):
            ledger.curve[point, axis] = end[axis] + (start[axis] - end[axis]) * (1 - point / 5)


@inlined
def reach_of(ledger: Ledger, robot: int) -> float:
    """How far from its measured position a robot may be along its corridor."""
    return ledger.reach + ledger.corridors.tolerance[robot]


@inlined
def _nears_a_wall(ledger: Ledger, robot: int, start: Floats, end: Floats) -> bool:
    """Whether a side leads to within a robot's tolerance of one."""
    inset, is_near = ledger.corridors.tolerance[robot] - ledger.slack, False
    for axis in range(len(end) if inset > 0 else 0):
        low = min(ledger.walls[0, axis] + inset, start[axis] - TOLERANCE * ledger.slack)
        high = max(ledger.walls[1, axis] - inset, start[axis] + TOLERANCE * ledger.slack)
        is_near |= not low <= end[axis] <= high
    return is_near


@kernel
def keeps_clear(ledger: Ledger, robot: int) -> bool:
    """Whether the Bézier curve in `ledger.curve` keeps off the obstacles, and within the walls."""
    curve, around = ledger.curve[:6], ledger.surroundings
    needed = ledger.corridors.clearance[robot] * (1 - TOLERANCE)
    # The metric stands in for `axes_of`, so that one version serves all dimensions.
    if len(around.solids.radius) and find_contact(around, curve, needed, ledger.metric)[0] >= 0:
        return False
    for point in range(6):
        for axis in range(curve.shape[1]):
            around.stack.parts[0, point, axis] = curve[point, axis]
    low, high = ledger.walls[0], ledger.walls[1]
    return find_exit(around.stack, low, high, TOLERANCE * ledger.slack)[0] < 0


@inlined
def _intrudes(ledger: Ledger, robot: int, held: int, last: int) -> bool:
    """Whether the sides from node `held` to `last` come too close to another's corridor."""
    corridors, metric = ledger.corridors, ledger.metric
    own = corridors.radius[robot] + 2 * ledger.slack * max(metric[0], metric[-1])
    left, right = np.inf, -np.inf
    for node in range(held, last + 1):
        x = node_of(corridors, robot, node)[0]
        left, right = min(left, x), max(right, x)
    for other in range(len(corridors.first)):
        needed, box = own + corridors.radius[other], corridors.boxes[other]
        is_apart = max(box[0, 0] - right, left - box[0, 1]) * metric[0] >= needed
        for side in range(held, held if is_apart or other == robot else last):
            start, end = node_of(corridors, robot, side), node_of(corridors, robot, side + 1)
            if _nears(ledger, start, end, other, needed):
                return True
    return False


@inlined
def _nears(ledger: Ledger, start: Floats, end: Floats, robot: int, needed: float) -> bool:
    """Whether a segment approaches a robot's corridor to within a distance."""
    corridors, metric = ledger.corridors, ledger.metric
    first, last, box = corridors.first[robot], corridors.last[robot], corridors.boxes[robot]
    for axis in range(len(metric)):
        low, high = min(start[axis], end[axis]), max(start[axis], end[axis])
        if max(box[axis, 0] - high, low - box[axis, 1]) * metric[axis] >= needed:
            return False
    for side in range(first, max(last, first + 1)):
        one, two = node_of(corridors, robot, side), node_of(corridors, robot, min(side + 1, last))
        if approaches(start, end, one, two, metric, needed * (1 - TOLERANCE)):
            return True
    return False


@kernel
def first_contact(ledger: Ledger, robot: int, first: int, point: Floats, last: int) -> int:
    """The first side that leads too close to another's body, or -1.

    It is looked for from a point on the corridor, between the nodes `first` and `last`.
    """
    corridors, metric = ledger.corridors, ledger.metric
    while first < last and off_side(corridors, robot, first, point) > ledger.slack:
        first += 1
    widest, length, found = max(metric[0], metric[-1]), ledger.slack, last
    for side in range(first, last):
        length += apart(node_of(corridors, robot, side), node_of(corridors, robot, side + 1))
    bodies, x, own = corridors.bodies, point[0], corridors.radius[robot] + ledger.slack * widest
    for other in range(len(bodies) if first < last else 0):
        body, needed = bodies[other], own + corridors.radius[other]
        if abs(bodies[other, 0] - x) * metric[0] >= needed + length * widest:
            continue
        squared = 0.0
        for axis in range(len(metric)):
            squared += ((body[axis] - point[axis]) * metric[axis]) ** 2
        if other != robot and squared < (needed + length * widest) ** 2:
            for side in range(first, found):
                start = node_of(corridors, robot, side) if side > first else point
                if approaches(
                    start, node_of(corridors, robot, side + 1), body, body, metric, needed
                ):
                    found = side
                    break
    return found if found < last else -1


@kernel
def take_sightings(ledger: Ledger, positions: Floats, obeys: Flags, is_over: Flags) -> None:
    """Note where the robots (k, d) are. One that is not seen has NaN.

    One that `obeys` (k,) gives back what lies before the first place where it can be. If its
    last command `is_over` (k,), and it is seen on its last node, it gives back all that leads
    there, but for a turn that it may still have to drive to.
    """
    corridors = ledger.corridors
    for robot in range(len(positions)):
        position, last = positions[robot], corridors.last[robot]
        if not np.isnan(position[0]):
            _place_body(ledger, robot, position)
        if obeys[robot]:
            for side in range(corridors.first[robot], last):
                if off_side(corridors, robot, side, position) <= reach_of(ledger, robot):
                    corridors.first[robot] = side
                    break
            if is_over[robot] and _has_finished(ledger, robot, position):
                corridors.first[robot], corridors.reached[robot] = _open_turn(ledger, robot), last
                for axis in range(len(position) if corridors.tolerance[robot] else 0):
                    corridors.bodies[robot, axis] = node_of(corridors, robot, last)[axis]


@inlined
def _has_finished(ledger: Ledger, robot: int, position: Floats) -> bool:
    """One that keeps its own pace may be on its last node only as the corridor comes back there."""
    corridors, tolerance = ledger.corridors, ledger.corridors.tolerance[robot]
    end = node_of(corridors, robot, corridors.last[robot])
    is_there = apart(position, end) <= tolerance + ledger.slack
    since = max(corridors.first[robot], corridors.reached[robot])
    for node in range(since + 1, corridors.last[robot] if tolerance else 0):
        away = apart(node_of(corridors, robot, node), end)
        is_there &= away <= 2 * reach_of(ledger, robot) + ledger.slack
    return is_there


@inlined
def _open_turn(ledger: Ledger, robot: int) -> int:
    """The first node at which a corridor leads away from its end, or else that end.

    A robot that keeps its own pace and is seen near the end may yet have to drive through there.
    """
    corridors, last = ledger.corridors, ledger.corridors.last[robot]
    end = node_of(corridors, robot, last)
    for node in range(corridors.first[robot], last if corridors.tolerance[robot] else 0):
        before, point = node_of(corridors, robot, node - 1), node_of(corridors, robot, node)
        beyond = 0.0
        for axis in range(len(end)):
            beyond += (point[axis] - before[axis]) * (point[axis] - end[axis])
        if beyond > ledger.slack * apart(before, point):
            return max(node - 1, corridors.first[robot])
    return last


@inlined
def _place_body(ledger: Ledger, robot: int, position: Floats) -> None:
    corridors, last = ledger.corridors, ledger.corridors.last[robot]
    corridors.is_guessed[robot] &= apart(position, corridors.bodies[robot]) <= ledger.reach
    if corridors.is_guessed[robot]:
        return
    nearest, least = last, np.inf
    for side in range(corridors.first[robot], last + 1):
        off = off_side(corridors, robot, side, position, last)
        if off < least:
            nearest, least = side, off
    is_stray = corridors.is_stray[robot] = least > reach_of(ledger, robot) + ledger.slack
    start = node_of(corridors, robot, nearest)
    end = node_of(corridors, robot, min(nearest + 1, last))
    share = share_nearest(position, start, end)
    for axis in range(len(position)):
        on_side = start[axis] + share * (end[axis] - start[axis])
        corridors.bodies[robot, axis] = position[axis] if is_stray else on_side
