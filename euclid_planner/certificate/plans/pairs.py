"""Guarantee 1: the distance between every two robots.

Time is cut into slabs. In each, a tree of moving boxes rules out the pairs that cannot be closer
than the closest found so far, and the curves of the others are examined.
"""

from collections.abc import Callable, Sized
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import axes_of, inlined, kernel
from ..._util.threads import each
from ..._util.wording import told_apart
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ..hulls import DEPTH, PRECISION, Stack, closest_approach
from ..tree import Tree, build, is_leaf, squared_gap
from .curves import Curves, coincidence, piece_at, position_curve
from .docks import Docks, docked_until
from .sweeps import slabs_of, sweep

FAR = 1e100  # the clearance before any pair has been seen
PARTS = 4  # of the plan's time, which threads can prove side by side
WORTH_DIVIDING = 10_000  # points


class _Search(NamedTuple):
    metric: Floats  # (d,)
    coincident: float  # m: robots that are closer than this are at one point, but for rounding
    docks: Docks
    stack: Stack
    curve: Floats  # (6, d) scratch
    zero: Floats  # (d,)
    pending: Ints  # (pairs of nodes, 2) scratch
    finding: Floats  # (3,) the time of a violation, the distance, and the distance needed


def check_pairs(
    mission: Scenario, curves: Curves, docks: Docks, checkpoint: Callable[[], None]
) -> float:
    """Returns the proven clearance."""
    coincident = coincidence(mission, curves)
    slabs = list(pairwise(slabs_of(curves).tolist()))
    size = -(-len(slabs) // PARTS) if len(curves.starts) > WORTH_DIVIDING else len(slabs)
    parts = [slabs[start : start + size] for start in range(0, len(slabs), size)]
    least = min(
        each(lambda part: _least(mission, curves, docks, part, coincident, checkpoint), parts)
    )
    return np.inf if least == FAR else _proven(least)


def _least(
    mission: Scenario,
    curves: Curves,
    docks: Docks,
    slabs: list[tuple[float, float]],
    coincident: float,
    checkpoint: Callable[[], None],
) -> float:
    count, dimension = mission.task.formations.shape[1:]
    metric, axes = mission.robots.metric, axes_of(dimension)
    curve, (zero, mirror) = np.zeros((6, dimension)), np.zeros((2, dimension))
    stack, pending = Stack.of(6, dimension), np.zeros((4 * DEPTH, 2), np.int64)
    search = _Search(metric, coincident, docks, stack, curve, zero, pending, np.zeros(3))
    tree = Tree.of(
        np.zeros((count, 4, dimension)), mission.robots.radius + mission.robots.margin / 2
    )
    # The bound depends on which pair is seen first, so robots go by their starts and not as listed.
    starts = curves.positions[curves.first[:-1]]
    tree.order[:] = np.lexsort(starts.T)
    least, origin = FAR, starts[tree.order[0]]
    for start, end in slabs:
        checkpoint()
        sweep(curves, tree.order, start, end, origin, metric, tree.items, curve, mirror, axes)
        build(tree)
        one, other, least = _search_slab(curves, tree, start, end, least, search, axes)
        if one >= 0:
            raise _collision(mission, sorted([one, other]), *search.finding)
    return least


def _collision(
    mission: Scenario, pair: list[int], time: float, distance: float, needed: float
) -> CertificateError:
    names = [mission.names[robot] for robot in pair]
    apart, wanted = told_apart(max(distance, 0.0), needed)
    fault = f"{apart} m apart, and they need {wanted} m" if needed else "they meet in one point"
    return CertificateError(
        f"{names[0]} and {names[1]} collide at {time:.3f} s: {fault}", names, guarantee=1, time=time
    )


@inlined
def _proven(least: float) -> float:
    """The clearance that is proven of all pairs, given the least that was seen."""
    return max(1 - TOLERANCE, least * (1 - PRECISION))


@kernel
def _search_slab(
    curves: Curves, tree: Tree, start: float, end: float, least: float, search: _Search, axes: Sized
) -> tuple[int, int, float]:
    """Two robots that collide between two times, or -1 twice; and the least clearance seen."""
    pending, top = search.pending, 0
    pending[0, 0] = pending[0, 1] = 1
    while top >= 0:
        left, right, top = pending[top, 0], pending[top, 1], top - 1
        needed = tree.node_radius[left] + tree.node_radius[right]
        within = _proven(least) * needed + search.coincident
        if squared_gap(tree.boxes, left, tree.boxes, right, axes) > within**2:
            continue
        if not is_leaf(tree, left):
            for child in range(2 * left, 2 * left + 2):
                for partner in range(max(child, 2 * right), 2 * right + 2):
                    top += 1
                    pending[top, 0], pending[top, 1] = child, partner
            continue
        for place in range(tree.ranges[left, 0], tree.ranges[left, 1]):
            one = tree.order[place]
            for other in tree.order[max(place + 1, tree.ranges[right, 0]) : tree.ranges[right, 1]]:
                needed = tree.radius[one] + tree.radius[other]
                within = _proven(least) * needed + search.coincident
                if squared_gap(tree.items, one, tree.items, other, axes) <= within**2:
                    least = _examine(curves, one, other, start, end, needed, least, search)
                    if least < 0:
                        return one, other, least
    return -1, -1, least


@kernel
def _examine(
    curves: Curves,
    one: int,
    other: int,
    start: float,
    end: float,
    in_flight: float,
    least: float,
    search: _Search,
) -> float:
    """The least clearance seen, now with this pair's; or -1 and a finding where they collide.

    `in_flight` is the distance that they need away from their waypoints.
    """
    first, second = piece_at(curves, one, start), piece_at(curves, other, start)
    offset, zero = search.stack.parts[0], search.zero
    while start < end:
        one_is_docked, one_until = docked_until(search.docks, one, start)
        other_is_docked, other_until = docked_until(search.docks, other, start)
        until = min(end, curves.ends[first], curves.ends[second], one_until, other_until)
        needed = max(in_flight - search.docks.relief * (one_is_docked and other_is_docked), 0.0)
        allowed = max(needed * (1 - TOLERANCE), search.coincident)
        position_curve(curves, first, start, until, curves.positions[first], offset)
        position_curve(curves, second, start, until, curves.positions[first], search.curve)
        for point in range(6):
            for axis in range(len(zero)):
                offset[point, axis] -= search.curve[point, axis]
                offset[point, axis] *= search.metric[axis]
        known = max(least * needed, allowed)
        distance, where = closest_approach(search.stack, zero, zero, allowed, known)
        if distance < allowed:
            search.finding[0] = (start + where * (until - start)) * 1e-9
            search.finding[1], search.finding[2] = distance, needed
            return -1.0
        if where >= 0:
            least = distance / needed
        first += curves.ends[first] == until
        second += curves.ends[second] == until
        start = until
    return least
