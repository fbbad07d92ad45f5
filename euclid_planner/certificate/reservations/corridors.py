"""The space that each robot holds. A *side* is the segment that begins at a node."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference, inlined, view


@by_reference
class Corridors(NamedTuple):
    """A corridor's nodes are numbered without end, and stored modulo their capacity.

    The node before the first is kept too, as it tells from where a robot comes.
    """

    nodes: Floats  # (k, capacity, d)
    first: Ints  # (k,)
    last: Ints  # (k,)
    reached: Ints  # (k,) the last node at the time when each was last seen to have finished
    boxes: Floats  # (k, d, 2) around each
    bodies: Floats  # (k, d) where each was last seen; if that is near its corridor, the point on it
    is_stray: Flags  # (k,) it was seen off its corridor
    is_guessed: Flags  # (k,) only because that was begun at a guess, beside where it was seen
    radius: Floats  # (k,) two robots stay the sum of theirs apart
    clearance: Floats  # (k,) from obstacles
    leeway: Floats  # (k,) how far beside a lane each may be
    tolerance: Floats  # (k,) how far a robot may be from its corridor. Radius and clearance hold it

    @classmethod
    def of(
        cls,
        starts: Floats,
        radius: Floats,
        clearance: Floats,
        leeway: float,
        capacity: int,
        tolerance: Floats | float = 0.0,
    ) -> "Corridors":
        """Of robots that stand on these points (k, d)."""
        count = len(starts)
        return cls(
            nodes=np.repeat(starts[:, None], capacity, axis=1),
            first=np.zeros(count, np.int64),
            last=np.zeros(count, np.int64),
            reached=np.zeros(count, np.int64),
            boxes=np.stack([starts, starts], axis=2),
            bodies=starts.copy(),
            is_stray=np.zeros(count, bool),
            is_guessed=np.zeros(count, bool),
            radius=radius.copy(),
            clearance=clearance.copy(),
            leeway=np.full(count, leeway),
            tolerance=np.full(count, tolerance),
        )

    def restart(self, robot: int, node: int, position: Floats) -> None:
        """Leave a robot that no command can move any more just this place, as a node."""
        self.first[robot] = self.last[robot] = self.reached[robot] = node
        slot = node % self.nodes.shape[1]
        self.nodes[robot, [slot - 1, slot]] = self.bodies[robot] = position
        self.boxes[robot] = position[:, None]
        self.is_stray[robot] = self.is_guessed[robot] = False

    def doubt(self, robot: int, seen: Floats) -> None:
        """Its corridor begins at a guess. Until it has left, it may as well stand on this point."""
        self.bodies[robot], self.is_stray[robot], self.is_guessed[robot] = seen, True, True


@inlined
def approaches(
    start: Floats, end: Floats, one: Floats, two: Floats, metric: Floats, needed: float
) -> bool:
    """Whether a segment comes within a distance of another, other than by leading away from it."""
    own = mixed = theirs = along = across = between = 0.0
    for axis in range(len(metric)):
        move = (end[axis] - start[axis]) * metric[axis]
        side = (two[axis] - one[axis]) * metric[axis]
        offset = (start[axis] - one[axis]) * metric[axis]
        own, mixed, theirs = own + move**2, mixed + move * side, theirs + side**2
        along, across, between = along + move * offset, across + side * offset, between + offset**2
    if min(along, along - mixed) >= 0:
        return False
    # The squared distance is convex in both shares. Three exact steps find its least.
    determinant = own * theirs - mixed**2
    share = (mixed * across - theirs * along) / determinant if determinant > 0 else 0.0
    other = min(max((mixed * min(max(share, 0.0), 1.0) + across) / (theirs + 1e-300), 0.0), 1.0)
    share = min(max((mixed * other - along) / own, 0.0), 1.0)
    squared = between + share * (share * own + 2 * along) + other * (other * theirs - 2 * across)
    return not squared - 2 * share * other * mixed >= needed**2


@view
def node_of(corridors: Corridors, robot: int, node: int) -> Floats:
    return corridors.nodes[robot, node % corridors.nodes.shape[1]]


@inlined
def off_side(corridors: Corridors, robot: int, side: int, point: Floats, last: int = -1) -> float:
    """How far a point is from a side. That of the `last` node has no length."""
    start, end = node_of(corridors, robot, side), node_of(corridors, robot, side + (side != last))
    share, squared = share_nearest(point, start, end), 0.0
    for axis in range(len(point)):
        squared += (point[axis] - start[axis] - share * (end[axis] - start[axis])) ** 2
    return np.sqrt(squared)


@inlined
def apart(point: Floats, other: Floats) -> float:
    squared = 0.0
    for axis in range(len(point)):
        squared += (point[axis] - other[axis]) ** 2
    return np.sqrt(squared)


@inlined
def share_nearest(point: Floats, start: Floats, end: Floats) -> float:
    """Of a segment, at which it is nearest to a point."""
    along = length = 0.0
    for axis in range(len(point)):
        along += (point[axis] - start[axis]) * (end[axis] - start[axis])
        length += (end[axis] - start[axis]) ** 2
    return min(max(along / (length + 1e-300), 0.0), 1.0)
