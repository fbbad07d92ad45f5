"""Gets one robot to a vertex, past others that may end anywhere: motion planning on a pebble graph.

While that robot stands, the others can take any places within the parts into which it cuts the
graph. So a state is only its vertex and how many are in each part, and there are few states. The
search is complete where a robot on a vertex blocks no edge but its own, as on a lattice.
"""

import heapq
from collections import Counter, deque
from collections.abc import Collection, Generator, Iterator
from functools import cache
from itertools import count, pairwise, permutations
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats
from ...graph import Graph, Query, components, shortest_paths
from .rings import inches_round, ring_along

GREED = 3.0  # moves that a step still to go counts


class Move(NamedTuple):
    """Along an edge, or in a ring that turns, along a part of it."""

    robot: int
    source: int
    target: int
    shares: tuple[float, float] = (0.0, 1.0)  # of the edge, from and to


class Puzzle(NamedTuple):
    """A part of the network, and the robots on it. The first is the one to get through."""

    graph: Graph
    sweeps: Flags  # (edges, vertices) those on which nobody may stand meanwhile
    clearances: Floats  # (robots,) that each needs
    berths: frozenset[int]  # vertices that can all be taken at once
    starts: tuple[int, ...]
    goal: int
    distance: float  # that robots keep


class _Trial(NamedTuple):
    places: tuple[int, ...]
    moves: tuple[Move, ...]


class Shunting:
    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle, self._count = puzzle, puzzle.sweeps.shape[1]
        self._edges: list[dict[int, int]] = [{} for _ in range(self._count)]
        for edge, (source, target) in enumerate(puzzle.graph.arcs.tolist()):
            self._edges[source][target] = edge
        self._swept = cache(lambda edge: frozenset(np.flatnonzero(puzzle.sweeps[edge]).tolist()))
        self._parts = cache(self._find_parts)
        # The edges from a start or to a goal beside the network join no parts.
        sources, targets = puzzle.graph.arcs.T
        self._is_through = np.isin(sources, targets) & np.isin(targets, sources)
        query, steps = Query(puzzle.clearances[0], is_backward=True), np.ones(len(puzzle.sweeps))
        self._to_go = shortest_paths(puzzle.graph, [puzzle.goal], query, steps).costs

    def search(self) -> Generator[None, None, tuple[Move, ...] | None]:
        """Yields after each bit of work. Returns the moves, or None if there are none."""
        order, closed = count(), set()
        first, unturned = _Trial(self._puzzle.starts, ()), deque[_Trial]()
        queue = [(0.0, next(order), trial) for trial in (self._settled(first), first)]
        while queue or unturned:
            if queue:
                trial, ways_onto = heapq.heappop(queue)[2], self._ways_onto
                if (here := trial.places[0]) == self._puzzle.goal:
                    return trial.moves
                if (state := (here, self._census(trial, self._parts(here, here)))) in closed:
                    continue
                closed.add(state)
                unturned.append(trial)
            else:  # a ring turns slowly, so that is the last resort
                trial, ways_onto = unturned.popleft(), self._turns_onto
            for there in (one for one in self._edges[trial.places[0]] if self._to_go[one] < np.inf):
                for onward in ways_onto(trial, there):
                    if onward:
                        cost = len(onward.moves) + GREED * self._to_go[there]
                        heapq.heappush(queue, (cost, next(order), onward))
                    yield
        return None

    def _settled(self, trial: _Trial) -> _Trial:
        """With the others on berths, as far as they can get there."""
        berths = self._puzzle.berths
        for _ in trial.places:
            strays = [vertex for vertex in trial.places[1:] if vertex not in berths]
            trial = self._shifted(trial, strays, berths) or trial
        return trial

    def _ways_onto(self, trial: _Trial, there: int) -> Iterator[_Trial | None]:
        """With the first robot on a vertex next to its own. None stands for work in vain."""
        for ready in self._ways_to_clear(trial, there):
            yield ready and self._moved(ready, 0, [trial.places[0], there])

    def _turns_onto(self, trial: _Trial, there: int) -> Iterator[_Trial | None]:
        """The same by a turn of a ring, once the others have filled it from any of its sides."""
        if not (
            ring := ring_along(self._edges, self._puzzle.graph.vertices, trial.places[0], there)
        ):
            return
        queue, known = deque([trial]), set()
        while queue:
            trial = queue.popleft()
            if not (holes := frozenset(ring) - {*trial.places}):
                yield self._turned(trial, ring)
            for source in sorted({*trial.places} - {*ring}) if holes else ():
                shifted = self._shifted(trial, [source], holes)
                if shifted and (taken := frozenset(shifted.places)) not in known:
                    known.add(taken)
                    queue.append(shifted)
                yield None

    def _turned(self, trial: _Trial, ring: list[int]) -> _Trial | None:
        """With each robot of a ring on its next vertex."""
        puzzle, onward = self._puzzle, dict(pairwise([*ring, ring[0]]))
        robots, others = list(map(trial.places.index, ring)), {*trial.places} - {*ring}
        steps = zip(robots, onward.items(), strict=True)
        if not all(self._may_take(robot, *edge, others) for robot, edge in steps):
            return None
        if not (inches := inches_round(puzzle.graph.vertices[ring], puzzle.distance)):
            return None
        moves, shares = list(trial.moves), [0.0] * len(ring)
        for index, share in inches:
            source = ring[index]
            moves.append(Move(robots[index], source, onward[source], (shares[index], share)))
            shares[index] = share
        return _Trial(tuple(onward.get(one, one) for one in trial.places), tuple(moves))

    def _ways_to_clear(self, trial: _Trial, there: int) -> Iterator[_Trial | None]:
        """One for each way to share the others out among the parts that the next step leaves.

        None stands for work that has found no new one.
        """
        here = trial.places[0]
        swept, parts = self._swept(self._edges[here][there]), self._parts(here, there)
        cleared: _Trial | None = trial
        berths, anywhere = self._puzzle.berths - swept, frozenset(range(self._count)) - swept
        while cleared and (blocked := swept.intersection(cleared.places)):
            shifted = self._shifted(cleared, sorted(blocked), berths)
            cleared = shifted or self._shifted(cleared, sorted(blocked), anywhere)
        if not cleared:
            yield None
            return
        wholes = self._parts(here, here)
        beside = {
            (wholes[other], parts[other])
            for vertex in swept
            for other in self._edges[vertex].keys() - swept - {here}
        }
        pairs = [(a[1], b[1]) for a, b in permutations(sorted(beside), 2) if a[0] == b[0]]
        queue, known = deque([cleared]), {self._census(cleared, parts)}
        while queue:
            yield (trial := queue.popleft())
            for source, target in pairs:
                inside = [vertex for vertex in trial.places[1:] if parts[vertex] == source]
                holes = frozenset(vertex for vertex in berths if parts[vertex] == target)
                shifted = self._shifted(trial, inside, holes)
                if shifted and (census := self._census(shifted, parts)) not in known:
                    known.add(census)
                    queue.append(shifted)
                yield None

    def _shifted(self, trial: _Trial, sources: list[int], holes: frozenset[int]) -> _Trial | None:
        """With one of these vertices vacated and the nearest hole taken. Those between move up."""
        taken = set(trial.places)
        parents: dict[int, int | None] = dict.fromkeys(sources)
        queue = deque(sources)
        while queue:
            if (vertex := queue.popleft()) not in taken and vertex in holes:
                way = [vertex]
                while (parent := parents[way[-1]]) is not None:
                    way.append(parent)
                if moved := self._moved_up(trial, way[::-1]):
                    return moved
            for onward, edge in self._edges[vertex].items():
                in_the_way = (self._swept(edge) & taken) - {onward, parents[vertex]}
                if onward not in parents and onward != trial.places[0] and not in_the_way:
                    parents[onward] = vertex
                    queue.append(onward)
        return None

    def _moved_up(self, trial: _Trial, way: list[int]) -> _Trial | None:
        """Each robot on a way goes to the place of the one before it, the foremost first."""
        moved: _Trial | None = trial
        end = len(way)
        for index in reversed(range(len(way) - 1)):
            if moved and way[index] in trial.places:
                moved = self._moved(moved, trial.places.index(way[index]), way[index:end])
                end = index + 1
        return moved

    def _moved(self, trial: _Trial, robot: int, way: list[int]) -> _Trial | None:
        others = trial.places[:robot] + trial.places[robot + 1 :]
        if not all(
            self._may_take(robot, source, target, others) for source, target in pairwise(way)
        ):
            return None
        places = (*others[:robot], way[-1], *others[robot:])
        moves = (Move(robot, source, target) for source, target in pairwise(way))
        return _Trial(places, (*trial.moves, *moves))

    def _may_take(self, robot: int, source: int, target: int, others: Collection[int]) -> bool:
        """The edge between two vertices, while others stand on these."""
        edge, puzzle = self._edges[source][target], self._puzzle
        is_wide = puzzle.graph.clearances[edge] >= puzzle.clearances[robot]
        return bool(is_wide) and self._swept(edge).isdisjoint(others)

    def _find_parts(self, here: int, there: int) -> list[int]:
        """Each vertex's part of the graph, while a robot goes from one vertex to the other."""
        puzzle = self._puzzle
        is_barred = np.arange(self._count) == here
        if there != here:
            is_barred |= puzzle.sweeps[self._edges[here][there]]
        is_used = self._is_through & ~is_barred[puzzle.graph.arcs].any(axis=1)
        is_used &= ~puzzle.sweeps[:, [here, there]].any(axis=1)
        return list(components(puzzle.graph, is_used).tolist())

    def _census(self, trial: _Trial, parts: list[int]) -> frozenset[tuple[int, int]]:
        """How many are in each part. One that is on no berth counts as a part of its own."""
        labels = (
            parts[one] if one in self._puzzle.berths else -1 - one for one in trial.places[1:]
        )
        return frozenset(Counter(labels).items())
