"""LaCAM* (Okumura, 2023): a depth-first search over configurations of the whole fleet.

PIBT proposes a configuration's successors one at a time, the first as it likes and each later one
under a constraint: that one agent takes one edge. After those come the same moves with everybody
else standing still. Any solution can be played one move at a time, so the search is complete: it
finds one, or visits every configuration that the graph lets the fleet reach.

With a solution it goes on, skips what cannot beat it, and rewires its tree along shorter ways.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Ints
from ..._util.kernels import inlined, kernel
from ..._util.kernels.interrupts import Interrupt, is_set
from ..._util.random import random_below
from ...graph.graph import Graph
from .agents import Agents, Indices, next_stage, steps_left
from .pibt import Pibt, decide
from .steps import STAY

RESTART = 1000  # one in so many meetings with a known configuration sends the search to the start
PARENT, COST, LEFT, TRIED, ARC, SUM = range(6)  # what `Tree.nodes` holds
NODES, ARCS, OPEN, GOAL, NEAREST = range(5)  # and `Tree.counters`


class Tree(NamedTuple):
    """Node 0 is the start."""

    vertices: Indices  # (nodes, agents)
    stages: Indices  # (nodes, agents)
    orders: Indices  # (nodes, agents) by priority: who has been under way for longest comes first
    # (nodes, 6) the parent, the steps from the start, the most that an agent has left, successors
    # tried, the first arc, and the sum of what agents have left
    nodes: Indices
    arcs: Indices  # (arcs, 2) a successor, and the node's next arc
    table: Indices  # (2^n,) nodes by their hash, or -1
    stack: Indices  # (arcs + 1,) the open nodes
    queue: Indices  # (nodes,) scratch
    counters: Ints  # (5,) nodes, arcs and open nodes; the goal or -1; the node that came nearest

    @classmethod
    def of(cls, agents: Agents, capacity: int) -> "Tree":
        """With room for so many nodes. Memory is taken only as they come."""
        shape = capacity + 1, len(agents.starts)
        tree = cls(
            vertices=np.empty(shape, np.int32),
            stages=np.empty(shape, np.int32),
            orders=np.empty(shape, np.int32),
            nodes=np.empty((capacity + 1, 6), np.int32),
            arcs=np.empty((8 * capacity, 2), np.int32),
            table=np.full(2 ** (capacity.bit_length() + 1), -1, np.int32),
            stack=np.empty(8 * capacity + 2, np.int32),
            queue=np.empty(capacity, np.int32),
            counters=np.array([0, 0, 0, -1, 0]),
        )
        tree.vertices[0], tree.stages[0] = agents.starts, 0
        tree.orders[0] = np.lexsort((-agents.least_steps, -agents.priority))
        return tree

    @property
    def is_exhausted(self) -> bool:
        return bool(self.counters[NODES] and not self.counters[OPEN])

    def nearest(self) -> tuple[int, Indices]:
        """The fewest steps that the agents had left in all, and their vertices (agents,) then."""
        node = self.counters[NEAREST]
        if not self.counters[NODES]:
            return 2**31, self.vertices[0].copy()
        return int(self.nodes[node, SUM]), self.vertices[node].copy()

    def solution(self) -> Indices | None:
        """(steps + 1, agents) the vertices on the shortest way to the goal that is known."""
        way = [self.counters[GOAL]]
        while way[-1] > 0:
            way.append(self.nodes[way[-1], PARENT])
        return None if way[-1] else self.vertices[way[::-1]]


@kernel
def explore(
    graph: Graph, agents: Agents, pibt: Pibt, tree: Tree, effort: int, interrupt: Interrupt
) -> None:
    """Try `effort` more successors, but stop at the first solution, or when the tree is full."""
    counters, nodes = tree.counters, tree.nodes
    for _ in range(effort):
        node, new = 0, counters[NODES]
        if new >= len(tree.queue) or counters[ARCS] >= len(tree.arcs) or is_set(interrupt):
            return
        if new:
            if not counters[OPEN]:
                return
            node, goal = tree.stack[counters[OPEN] - 1], counters[GOAL]
            is_hopeless = goal >= 0 and nodes[node, COST] + nodes[node, LEFT] >= nodes[goal, COST]
            if is_hopeless or not _draft_successor(graph, agents, pibt, tree, node):
                counters[OPEN] -= 1
                continue
        found = _looked_up(agents, tree, node)
        if found != node:
            _connect(tree, node, found)
        elif new:
            continue
        if found != new and random_below(pibt.random, RESTART) == 0:
            found = 0
        tree.stack[counters[OPEN]] = found
        counters[OPEN] += 1
        if found == new and nodes[new, LEFT] == 0:
            counters[GOAL] = new
            return


@inlined
def _draft_successor(graph: Graph, agents: Agents, pibt: Pibt, tree: Tree, node: int) -> bool:
    """Write the node's next successor behind the last node. Returns whether it has one."""
    order, number, count = tree.orders[node], tree.nodes[node, TRIED], len(pibt.stages)
    tree.nodes[node, TRIED] += 1
    # 0 is PIBT's own choice, then comes each forced move, then each move alone, and last a pause.
    forced, alone, skipped = STAY, False, number - 1
    for rank in range(2 * count * (number > 0)):
        vertex = tree.vertices[node, order[rank % count]]
        degree, alone = graph.first[vertex + 1] - graph.first[vertex], rank >= count
        if skipped < degree:
            forced = graph.first[vertex] + (skipped + node) % degree
            break
        skipped -= degree
    if forced == STAY and skipped > 0:
        return False
    for agent in range(count):
        pibt.vertices[agent] = tree.vertices[node, agent]
        pibt.stages[agent] = tree.stages[node, agent]
    decide(graph, agents, pibt, order, forced, alone)
    new = tree.counters[NODES]
    for agent in range(count):
        end = tree.vertices[new, agent] = pibt.step.ends[agent]
        tree.stages[new, agent] = next_stage(agents, agent, pibt.stages[agent], end)
    return True


@inlined
def _looked_up(agents: Agents, tree: Tree, parent: int) -> int:
    """The node that equals the draft. If there is none, the draft becomes one."""
    new, count, slot = tree.counters[NODES], tree.vertices.shape[1], 0
    for agent in range(count):
        slot += tree.vertices[new, agent] + (tree.stages[new, agent] << 20)
        slot *= 0x1E3779B97F4A7C15
        slot ^= slot >> 29
    while True:
        slot = (slot + 1) & (len(tree.table) - 1)
        known, same = tree.table[slot], 0
        if known < 0:
            break
        while same < count and tree.vertices[known, same] == tree.vertices[new, same]:
            same += 1 if tree.stages[known, same] == tree.stages[new, same] else count + 1
        if same == count:
            return known
    tree.table[slot], tree.counters[NODES] = new, new + 1
    most = total = placed = 0
    for turn in range(2 * count):  # those that have just reached a target go to the back
        agent = tree.orders[parent, turn % count]
        stage = tree.stages[new, agent]
        left = steps_left(agents, agent, stage, tree.vertices[new, agent])
        most, total = max(most, left), total + left
        if new and (left == 0 or stage > tree.stages[parent, agent]) == (turn >= count):
            tree.orders[new, placed] = agent
            placed += 1
    row = tree.nodes[new]
    row[PARENT], row[COST], row[LEFT] = parent, tree.nodes[parent, COST] + 1 if new else 0, most
    row[TRIED], row[ARC], row[SUM] = 0, -1, total // 2
    if row[SUM] < tree.nodes[tree.counters[NEAREST], SUM]:
        tree.counters[NEAREST] = new
    return new


@inlined
def _connect(tree: Tree, node: int, successor: int) -> None:
    """Add an arc, and pass any gain on, breadth first. What gains is opened again."""
    nodes, counters, arc = tree.nodes, tree.counters, tree.counters[ARCS]
    tree.arcs[arc, 0], tree.arcs[arc, 1], nodes[node, ARC] = successor, nodes[node, ARC], arc
    counters[ARCS] += 1
    tree.queue[0], done, queued = node, 0, np.int64(nodes[node, COST] + 1 < nodes[successor, COST])
    while done < queued:
        node, done = tree.queue[done], done + 1
        arc = nodes[node, ARC]
        while arc >= 0:
            successor, arc = tree.arcs[arc, 0], tree.arcs[arc, 1]
            if nodes[node, COST] + 1 < nodes[successor, COST]:
                nodes[successor, COST], nodes[successor, PARENT] = nodes[node, COST] + 1, node
                tree.queue[queued], queued = successor, queued + 1
                has_room = counters[OPEN] + len(tree.arcs) - counters[ARCS] < len(tree.stack) - 2
                if counters[GOAL] >= 0 and has_room:
                    tree.stack[counters[OPEN]] = successor
                    counters[OPEN] += 1
