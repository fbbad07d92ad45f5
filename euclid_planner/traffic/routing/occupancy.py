"""A conflict avoidance table: who is expected on each vertex, and what it costs to be there too."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import by_reference, inlined, kernel
from ...graph import Graph
from ..network import Network
from ..reservation.paths import CAPACITY, MOST_CELLS

NEXT, ROBOT, ONWARD, STAMP = range(4)  # what `Occupancy.links` holds
# Stamps: of a robot that stays there, of an entry that is only meant, and of one before all claims.
STANDING, SOFT, FIRM = -2, -1, 0
CLOSE = 0.87  # time gaps between two entries, below which they are too close
FOLLOWING, LONGEST_QUEUE = 0.7, 2.0  # time gaps behind another in a queue, and of delay by that
HEAD_ON = 3.0  # time gaps of cost for taking an edge against another robot
CROSS = 1.0  # s of cost for each second by which two come too close on edges that cross
FADING = 16.0  # time gaps ahead at which a conflict counts half, as much may change until then
SPREAD = 0.03  # s by which an entry may be off, for each second ahead


@by_reference
class Occupancy(NamedTuple):
    """A linked list of entries for each vertex."""

    heads: Ints  # (vertices,) or -1
    links: Ints  # (entries, 4) the next entry, the robot, its next vertex, and its stamp
    times: Floats  # (entries, 2) from when until when, in s
    used: Ints  # (1,) entries
    ranges: Ints  # (k, 2) each robot's entries that are not claimed yet
    due: Floats  # (k, CAPACITY) when it is expected on those nodes of its path that are vertices
    conflict: float  # as `Weights` has it

    @classmethod
    def of(cls, count: int, graph: Graph, steps: int, conflict: float) -> "Occupancy":
        """With room for so many steps of each robot, beyond its claims."""
        most = count * (steps + MOST_CELLS)
        return cls(
            heads=np.full(len(graph.vertices), -1),
            links=np.zeros((most, 4), np.int64),
            times=np.zeros((most, 2)),
            used=np.zeros(1, np.int64),
            ranges=np.zeros((count, 2), np.int64),
            due=np.zeros((count, CAPACITY)),
            conflict=conflict,
        )


@kernel
def enter(
    table: Occupancy, vertex: int, robot: int, onward: int, stamp: int, since: float, until: float
) -> None:
    """Entries only guide, so one that finds no room is left out."""
    entry = table.used[0]
    if entry < len(table.links):
        row = table.links[entry]
        row[NEXT], row[ROBOT], row[ONWARD], row[STAMP] = table.heads[vertex], robot, onward, stamp
        table.times[entry, 0], table.times[entry, 1] = since, until
        table.heads[vertex], table.used[0] = entry, entry + 1


@inlined
def vacant_from(table: Occupancy, robot: int, vertex: int, stamp: int) -> float:
    """When the last of those who have claimed a vertex before a stamp is on it, in s."""
    links, entry, latest = table.links, table.heads[vertex], -np.inf
    while entry >= 0:
        if FIRM <= links[entry, STAMP] < stamp and links[entry, ROBOT] not in (robot, -1):
            latest = max(latest, table.times[entry, 1])
        entry = links[entry, NEXT]
    return latest


@inlined
def is_expected(table: Occupancy, robot: int, vertex: int) -> bool:
    """Whether any other robot is on a vertex, at any time."""
    entry = table.heads[vertex]
    while entry >= 0 and table.links[entry, ROBOT] in (robot, -1):
        entry = table.links[entry, NEXT]
    return bool(entry >= 0)


@inlined
def queue_delay(table: Occupancy, robot: int, vertex: int, time: float, time_gap: float) -> float:
    """By those who mean to be on a vertex before a robot that would come at this time, in s."""
    links, entry, free = table.links, table.heads[vertex], time
    while entry >= 0:
        is_other = links[entry, STAMP] == SOFT and links[entry, ROBOT] not in (robot, -1)
        if is_other and table.times[entry, 0] < time:
            free = max(free, table.times[entry, 1] + FOLLOWING * time_gap)
        entry = links[entry, NEXT]
    return min(free - time, LONGEST_QUEUE * time_gap)


@inlined
def conflicts(
    table: Occupancy,
    robots: tuple[int, int],
    vertex: int,
    source: int,
    time: float,
    now: float,
    time_gap: float,
) -> float:
    """What those who mean to be on a vertex make it cost to come there from a source, in s.

    `robots` are the one that comes, and another that does not count.
    """
    links, entry, cost = table.links, table.heads[vertex], 0.0
    widened = CLOSE * time_gap + SPREAD * (time - now)
    while entry >= 0:
        other = links[entry, ROBOT]
        if links[entry, STAMP] <= SOFT and other not in (robots[0], robots[1], -1):
            apart = max(table.times[entry, 0] - time, time - table.times[entry, 1], 0)
            cost += table.conflict * max(widened - apart, 0.0) * time_gap / widened
            if links[entry, ONWARD] == source >= 0 and apart < widened + time_gap:
                cost += HEAD_ON * time_gap
        entry = links[entry, NEXT]
    return cost / (1 + (time - now) / (FADING * time_gap))


@inlined
def crossings(
    table: Occupancy,
    network: Network,
    robot: int,
    edge: int,
    time: float,
    now: float,
    time_gap: float,
) -> float:
    """The same for setting out on an edge, and those who mean to take the one that it crosses."""
    graph, links, across, cost = network.graph, table.links, network.crossing[edge], 0.0
    for _ in range(2):
        if across < 0:
            break
        entry = table.heads[graph.sources[across]]
        while entry >= 0:
            is_other = links[entry, ROBOT] not in (robot, -1)
            if is_other and links[entry, ONWARD] == graph.targets[across]:
                cost += CROSS * max(time_gap - abs(table.times[entry, 1] - time), 0.0)
            entry = links[entry, NEXT]
        across = network.opposites[across]
    return cost / (1 + (time - now) / (FADING * time_gap))
