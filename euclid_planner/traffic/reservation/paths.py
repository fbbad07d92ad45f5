"""Each robot's path ahead: lines and arcs, cut into short cells.

Its nodes are numbered without end, and stored modulo `CAPACITY`. The ledger holds those from
`first` to `released` as the robot's corridor. From there to `end` it is only claimed. The robot
may be driving too fast to stop gently before `committed`, and what is beyond both may still change.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference, inlined, kernel, view
from ...certificate.reservations.corridors import Corridors
from ...geometry.segments import distance, interpolate

CAPACITY = 512  # nodes
MOST_CELLS = 64  # of a line or an arc
OFF_NETWORK = -1  # a vertex


@by_reference
class Paths(NamedTuple):
    """A cell belongs to the node at which it begins."""

    first: Ints  # (k,) shared with the ledger,
    released: Ints  # (k,) and so is this,
    reached: Ints  # (k,) the last released when a robot was last seen to have finished,
    bodies: Floats  # (k, d) where each robot is,
    is_stray: Flags  # (k,) and whether that is off its corridor
    committed: Ints  # (k,)
    end: Ints  # (k,)
    straight: Ints  # (k,) the node from which the path goes straight to its end
    cut: Floats  # (k,) how far along it has been cut back to, since this was last infinite
    dropped: Ints  # (k, 2) the first and the last node of a way that it has just given up
    is_void: Flags  # (k,) its claims are to be withdrawn
    may_turn: Flags  # (k,) it may yet go on round a corner, so the room for an arc is not released
    is_complete: Flags  # (k,) it ends on the robot's goal
    yaws: Floats  # (k,) that the goal asks for, or NaN
    points: Floats  # (k, CAPACITY, d)
    unrounded: Floats  # (k, CAPACITY, d) where they would be without an arc, on one-way lanes
    along: Floats  # (k, CAPACITY) in m
    is_corner: Flags  # (k, CAPACITY) the robot must stop there
    vertices: Ints  # (k, CAPACITY) the vertex that a node stands for
    is_backward: Flags  # (k, CAPACITY) a differential drive backs along the cell
    tangents: Floats  # (k, CAPACITY, d)
    bends: Floats  # (k, CAPACITY, d) towards the centre of an arc, as long as its curvature
    speeds: Floats  # (k, CAPACITY) the most that the site allows on a cell, in m/s
    stamps: Ints  # (k, CAPACITY) rising with each claim in the fleet

    @classmethod
    def of(cls, corridors: Corridors) -> "Paths":
        points, released = corridors.nodes.copy(), corridors.last
        count, shape = len(points), points.shape[:2]
        return cls(
            corridors.first,
            released,
            corridors.reached,
            corridors.bodies,
            corridors.is_stray,
            committed=released.copy(),
            end=released.copy(),
            straight=released.copy(),
            cut=np.full(count, np.inf),
            dropped=np.zeros((count, 2), np.int64),
            is_void=np.zeros(count, bool),
            may_turn=np.zeros(count, bool),
            is_complete=np.zeros(count, bool),
            yaws=np.full(count, np.nan),
            points=points,
            unrounded=points.copy(),
            along=np.zeros(shape),
            is_corner=np.zeros(shape, bool),
            vertices=np.full(shape, OFF_NETWORK),
            is_backward=np.zeros(shape, bool),
            tangents=np.zeros_like(points),
            bends=np.zeros_like(points),
            speeds=np.full(shape, np.inf),
            stamps=np.zeros(shape, np.int64),
        )

    def corridor(self, robot: int) -> Floats:
        """(nodes, d) what a robot holds."""
        return self.up_to(robot, self.released[robot])

    def claimed(self, robot: int) -> Floats:
        """(nodes, d) what it holds and has claimed."""
        return self.up_to(robot, self.end[robot])

    def occupied(self, robot: int) -> Floats:
        """(points, d) its corridor, and its body."""
        return np.r_[self.corridor(robot), self.bodies[[robot]]]

    def up_to(self, robot: int, last: int) -> Floats:
        return self.points[robot, np.arange(self.first[robot], last + 1) % CAPACITY]

    def on(self, values: NDArray[Any], nodes: Ints) -> NDArray[Any]:
        """(k, ...) of values (k, CAPACITY, ...), those on a node of each robot."""
        return values[np.arange(len(nodes)), nodes % CAPACITY]

    def restart(self, robot: int, position: Floats) -> int:
        """Begin a path anew. Returns its one node, which the ledger must be given."""
        node, along = self.end[robot] + 1, self.along[robot, self.end[robot] % CAPACITY] + 1
        self.cut[robot] = self.along[robot, self.first[robot] % CAPACITY]
        self.dropped[robot] = self.first[robot], self.end[robot]
        self.end[robot] = self.straight[robot] = self.committed[robot] = node
        slot = node % CAPACITY
        self.points[robot, slot] = self.unrounded[robot, slot] = position
        self.along[robot, slot] = along
        self.vertices[robot, slot], self.bends[robot, slot] = OFF_NETWORK, 0.0
        self.is_backward[robot, slot - 1], self.is_void[robot] = False, True
        return int(node)


@view
def point_of(paths: Paths, robot: int, node: int) -> Floats:
    return paths.points[robot, node % CAPACITY]


@view
def unrounded_of(paths: Paths, robot: int, node: int) -> Floats:
    return paths.unrounded[robot, node % CAPACITY]


@inlined
def along_of(paths: Paths, robot: int, node: int) -> float:
    return paths.along[robot, node % CAPACITY]


@view
def end_point(paths: Paths, robot: int) -> Floats:
    return paths.points[robot, paths.end[robot] % CAPACITY]


@inlined
def end_vertex(paths: Paths, robot: int) -> int:
    return paths.vertices[robot, paths.end[robot] % CAPACITY]


@inlined
def firm_node(paths: Paths, robot: int) -> int:
    """Up to which the path stays as it is."""
    return max(paths.released[robot], paths.committed[robot])


@inlined
def claimed_length(paths: Paths, robot: int) -> float:
    return along_of(paths, robot, paths.end[robot]) - along_of(paths, robot, paths.first[robot])


@inlined
def curvature_of(paths: Paths, robot: int, node: int) -> float:
    squared = 0.0
    for value in paths.bends[robot, node % CAPACITY]:
        squared += value**2
    return np.sqrt(squared)


@inlined
def turning_of(paths: Paths, robot: int, node: int) -> float:
    """The curvature of a cell in the plane, which is positive to the left."""
    tangent, bend = paths.tangents[robot, node % CAPACITY], paths.bends[robot, node % CAPACITY]
    return tangent[0] * bend[1] - tangent[1] * bend[0]


@kernel
def bound(paths: Paths, robot: int, first: int, last: int, box: Floats) -> None:
    """Put the corners around these nodes into `box` (2, d)."""
    for axis in range(box.shape[1]):
        low, high = np.inf, -np.inf
        for node in range(first, last + 1):
            value = paths.points[robot, node % CAPACITY, axis]
            low, high = min(low, value), max(high, value)
        box[0, axis], box[1, axis] = low, high


@kernel
def cell_at(paths: Paths, robot: int, along: float) -> int:
    """The node that begins the cell with a place, which is no further than `firm_node`."""
    node = firm_node(paths, robot)
    while along_of(paths, robot, node) > along and node > paths.end[robot] - CAPACITY + 1:
        node -= 1
    return node


@kernel
def locate(paths: Paths, robot: int, node: int, along: float, point: Floats) -> None:
    """Put a place on a node's cell into `point` (d,)."""
    ahead = along - along_of(paths, robot, node)
    forward, inward, curvature = ahead, 0.0, curvature_of(paths, robot, node)
    if curvature:
        forward = np.sin(curvature * ahead) / curvature
        inward = 2 * (np.sin(curvature * ahead / 2) / curvature) ** 2
    slot = node % CAPACITY
    for axis in range(len(point)):
        turned = (
            forward * paths.tangents[robot, slot, axis] + inward * paths.bends[robot, slot, axis]
        )
        point[axis] = paths.points[robot, slot, axis] + turned


@kernel
def point_along(paths: Paths, robot: int, place: float, point: Floats) -> None:
    """Put a place on a robot's corridor into `point` (d,)."""
    locate(paths, robot, cell_at(paths, robot, place), place, point)


@inlined
def course_at(paths: Paths, robot: int, node: int, place: float) -> float:
    """The direction of a path at a place on a node's cell; the opposite where a robot backs."""
    tangent = paths.tangents[robot, node % CAPACITY]
    turned = turning_of(paths, robot, node) * (place - along_of(paths, robot, node))
    gear = np.pi * paths.is_backward[robot, node % CAPACITY]
    return np.arctan2(tangent[1], tangent[0]) + turned + gear


@kernel
def append_line(paths: Paths, robot: int, target: Floats, cell: float, stamp: int) -> None:
    """From the end to a point, in cells of about this length."""
    origin = paths.end[robot]
    start, length = point_of(paths, robot, origin), distance(end_point(paths, robot), target)
    cells = cells_of(length, cell)
    for index in range(cells):
        slot = (origin + index) % CAPACITY
        for axis in range(len(target)):
            paths.tangents[robot, slot, axis] = (target[axis] - start[axis]) / length
            paths.bends[robot, slot, axis] = 0.0
        interpolate(start, target, (index + 1) / cells, point_of(paths, robot, origin + index + 1))
        finish_cell(paths, robot, length / cells, stamp)
    paths.straight[robot] = origin


@inlined
def cells_of(length: float, cell: float) -> int:
    """Into how many a line is cut."""
    return min(2 * max(int(np.ceil(length / cell / 2)), 1), MOST_CELLS)


@inlined
def finish_cell(paths: Paths, robot: int, length: float, stamp: int) -> None:
    """Take in the cell at the end, whose shape and far node are written."""
    slot, after = paths.end[robot] % CAPACITY, (paths.end[robot] + 1) % CAPACITY
    paths.along[robot, after], paths.stamps[robot, slot] = paths.along[robot, slot] + length, stamp
    paths.is_corner[robot, after], paths.vertices[robot, after] = False, OFF_NETWORK
    paths.is_backward[robot, slot] = False
    for axis in range(paths.points.shape[2]):
        paths.unrounded[robot, after, axis] = paths.points[robot, after, axis]
    paths.end[robot] += 1
