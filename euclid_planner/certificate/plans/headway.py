"""Guarantee 1, second part: the distance from where others have been within the headway.

Time is cut into slabs. In each, a tree of boxes around the robots' trails rules out the pairs that
are far apart, boxes around the pieces rule out most of the rest, and what remains is examined.
Times before 0 and after the plan's end need no proof, as they only repeat those two.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ..._util.wording import told_apart
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ..hulls import DEPTH
from ..tree import Tree, build, is_leaf, squared_gap
from .curves import Curves, coincidence, control_points, piece_at, position_curve
from .docks import Docks, docked_until
from .sweeps import slabs_of
from .trails import Cells, find_intrusion


class _Search(NamedTuple):
    headway: float  # ns
    coincident: float  # m
    docks: Docks
    pieces: Floats  # (points, 4, d) a box around each piece
    present: Floats  # (k, 4, d) a box around each robot during the slab
    cells: Cells
    zero: Floats  # (d,)
    pending: Ints  # (DEPTH,) scratch
    finding: Floats  # (4,) a violation's time and lag in ns, the distance, and the distance needed


def check_headway(
    mission: Scenario, curves: Curves, docks: Docks, headway: float, checkpoint: Callable[[], None]
) -> None:
    """`headway` is in s."""
    count, dimension = mission.task.formations.shape[1:]
    coincident, curves = coincidence(mission, curves), _scaled(curves, mission.robots.metric)
    points = control_points(curves, np.arange(len(curves.starts)))
    low, high = points.min(axis=1), points.max(axis=1)
    search = _Search(
        headway * 1e9,
        coincident,
        docks,
        pieces=np.stack([low, low, high, high], axis=1),
        present=np.zeros((count, 4, dimension)),
        cells=Cells.of(dimension),
        zero=np.zeros(dimension),
        pending=np.zeros(DEPTH, np.int64),
        finding=np.zeros(4),
    )
    trails = Tree.of(
        np.zeros_like(search.present), mission.robots.radius + mission.robots.margin / 2
    )
    for start, end in pairwise(slabs_of(curves).tolist()):
        checkpoint()
        _enclose(curves, start, end, search, search.present)
        _enclose(curves, max(start - search.headway, 0.0), end, search, trails.items)
        build(trails)
        follower, leader = _search_slab(curves, trails, start, end, search)
        if follower >= 0:
            raise _too_soon(mission.names[follower], mission.names[leader], *search.finding)


def _scaled(curves: Curves, metric: Floats) -> Curves:
    """In the space in which distances count, and near its origin."""
    return curves._replace(
        positions=(curves.positions - curves.positions[0]) * metric,
        velocities=curves.velocities * metric,
        accelerations=curves.accelerations * metric,
    )


def _too_soon(
    follower: str, leader: str, time: float, lag: float, distance: float, needed: float
) -> CertificateError:
    away, wanted = told_apart(distance, needed)
    place = f"where {leader} was {lag * 1e-9:.3f} s earlier"
    fault = f"{away} m from {place}, and they need {wanted} m" if needed else place
    return CertificateError(
        f"{follower} breaks the headway at {time * 1e-9:.3f} s: it is {fault}",
        [follower, leader],
        guarantee=1,
        time=time * 1e-9,
    )


@kernel
def _enclose(curves: Curves, start: float, end: float, search: _Search, boxes: Floats) -> None:
    """Fill `boxes` (k, 4, d) with boxes that stand, and hold the robots between two times in ns."""
    curve = search.cells.curves[0]
    for robot in range(len(boxes)):
        box = boxes[robot]
        for axis in range(box.shape[1]):
            box[0, axis], box[2, axis] = np.inf, -np.inf
        for piece in range(piece_at(curves, robot, start), curves.first[robot + 1]):
            since, until = max(start, curves.starts[piece]), min(end, curves.ends[piece])
            points = search.pieces[piece]
            if since > curves.starts[piece] or until < curves.ends[piece]:
                position_curve(curves, piece, since, until, search.zero, curve)
                points = curve
            for point in range(len(points)):
                for axis in range(box.shape[1]):
                    box[0, axis] = box[1, axis] = min(box[0, axis], points[point, axis])
                    box[2, axis] = box[3, axis] = max(box[2, axis], points[point, axis])
            if until >= end:
                break


@inlined
def _may_touch(
    boxes: Floats, one: int, others: Floats, other: int, needed: float, search: _Search
) -> bool:
    within = needed * (1 - TOLERANCE) + search.coincident
    return squared_gap(boxes, one, others, other, search.zero) <= within**2


@kernel
def _search_slab(
    curves: Curves, trails: Tree, start: float, end: float, search: _Search
) -> tuple[int, int]:
    """A robot that is too close to a trail between two times, and whose that is; or -1 twice."""
    pending = search.pending
    for follower in range(len(trails.radius)):
        top, pending[0] = 0, 1
        while top >= 0:
            node, top = pending[top], top - 1
            needed = trails.radius[follower] + trails.node_radius[node]
            if not _may_touch(search.present, follower, trails.boxes, node, needed, search):
                continue
            if not is_leaf(trails, node):
                pending[top + 1], pending[top + 2], top = 2 * node, 2 * node + 1, top + 2
                continue
            for place in range(trails.ranges[node, 0], trails.ranges[node, 1]):
                leader = trails.order[place]
                needed = trails.radius[follower] + trails.radius[leader]
                if (
                    leader != follower
                    and _may_touch(search.present, follower, trails.items, leader, needed, search)
                    and _intrudes(curves, follower, leader, start, end, needed, search)
                ):
                    return follower, leader
    return -1, -1


@kernel
def _intrudes(
    curves: Curves,
    follower: int,
    leader: int,
    start: float,
    end: float,
    in_flight: float,
    search: _Search,
) -> bool:
    """Whether one robot gets too close to another's trail, which then is the finding.

    `in_flight` is the distance that they need away from their waypoints.
    """
    piece, span, finding = piece_at(curves, follower, start), search.cells.spans[0], search.finding
    while start < end:
        is_docked, until = docked_until(search.docks, follower, start)
        until, earlier = min(until, end, curves.ends[piece]), max(start - search.headway, 0.0)
        trail = piece_at(curves, leader, earlier)
        while earlier < until:
            was_docked, later = docked_until(search.docks, leader, earlier)
            later = min(later, until, curves.ends[trail])
            needed = max(in_flight - search.docks.relief * (is_docked and was_docked), 0.0)
            if _may_touch(search.pieces, piece, search.pieces, trail, needed, search):
                span[0, 0], span[0, 1], span[1, 0], span[1, 1] = start, until, earlier, later
                allowed = max(needed * (1 - TOLERANCE), search.coincident)
                time, lag, distance = find_intrusion(
                    curves, piece, trail, search.headway, allowed, search.cells
                )
                if time >= 0:
                    finding[0], finding[1], finding[2], finding[3] = time, lag, distance, needed
                    return True
            trail += curves.ends[trail] == later
            earlier = later
        piece += curves.ends[piece] == until
        start = until
    return False
