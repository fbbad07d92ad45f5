"""Claims extend paths, and fix the order in which robots pass a place: first claimed, first passed.

A claim is admitted if it keeps clear of the *ends* of all other paths. So the fleet could make all
claimed moves one at a time, in the order of their stamps, and waiting for that order cannot end in
a deadlock. A corner is rounded only where that stays true.
"""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import inlined, kernel
from .headings import backs_to, has_backed
from .network import is_clear
from .paths import (
    CAPACITY,
    MOST_CELLS,
    along_of,
    append_line,
    claimed_length,
    end_point,
    end_vertex,
    finish_cell,
    firm_node,
    point_of,
)
from .robots import distance, gap, needed_distance, separation
from .state import NOBODY, State

ROUNDING = 0.5  # pitches before a corner at which its arc may begin
MOST_TURN = 2.4  # rad, beyond which a robot stops at a corner
CHORD_SAG = 0.25  # of the slack, by which an arc may be off the chords of its cells
SHRINKING = 0.6  # factor on an arc that does not fit
BETWEEN_NODES = 0.25  # of the slack, by which a path may be closer than its nodes are
STRAIGHT = 1e-6  # rad
SAME = 1e-4  # of the slack, within which two points are one


@kernel
def blocker(state: State, robot: int, target: Floats) -> int:
    """Somebody who keeps a robot from claiming the way to a point."""
    for other in range(len(state.paths.end)):
        if other != robot and _blocks(state, other, robot, end_point(state.paths, robot), target):
            return other
    return NOBODY


@kernel
def is_behind_a_stall(state: State, robot: int, target: Floats) -> bool:
    """Whether a robot that has stalled is a `blocker`."""
    for other in range(len(state.paths.end)):
        is_stalled = other != robot and state.robots.stalled[other] < np.inf
        if is_stalled and _blocks(state, other, robot, end_point(state.paths, robot), target):
            return True
    return False


@inlined
def _blocks(state: State, other: int, robot: int, start: Floats, end: Floats) -> bool:
    """One that has stalled may never get to its end, so all of its path counts."""
    paths, needed = state.paths, needed_distance(state.robots, state.scales, robot, other)
    if paths.is_stray[other] and gap(state.scales, paths.bodies[other], start, end) < needed:
        return True
    first = paths.first[other] if state.robots.stalled[other] < np.inf else paths.end[other]
    for node in range(first, paths.end[other] + 1):
        if gap(state.scales, point_of(paths, other, node), start, end) < needed:
            return True
    return False


@inlined
def has_room(state: State, robot: int) -> bool:
    """Whether its path can store another claim."""
    return state.paths.end[robot] - state.paths.first[robot] < CAPACITY - 4 * MOST_CELLS


@kernel
def claim(state: State, robot: int, target: Floats, vertex: int, is_manoeuvre: bool) -> None:
    """Extend a path to a point, which has no `blocker`, and is this vertex.

    A manoeuvre is a step after which the robot is likely to stand, so it may be done in reverse.
    """
    paths, network, here = state.paths, state.network, end_vertex(state.paths, robot)
    for edge in range(network.first[here], network.first[here + 1] if here >= 0 else 0):
        network.flows[edge] += network.targets[edge] == vertex
    end, cell = paths.end[robot], state.robots.cell[robot]
    state.counters[0] += 1
    if distance(point_of(paths, robot, end), target) > SAME * state.scales.slack:
        is_backward = is_manoeuvre and backs_to(state, robot, target)
        turn = np.pi if is_backward or has_backed(state, robot) else _turn(state, robot, target)
        if turn > STRAIGHT and not _round(state, robot, target, turn):
            paths.is_corner[robot, end % CAPACITY] = True
        append_line(paths, robot, target, cell, state.counters[0])
        for node in range(end, paths.end[robot] if is_backward else end):
            paths.is_backward[robot, node % CAPACITY] = True
    paths.vertices[robot, paths.end[robot] % CAPACITY] = vertex
    state.goals.rounding[robot] = np.inf


@inlined
def _turn(state: State, robot: int, target: Floats) -> float:
    """The angle at the end, in rad. Sets `state.vectors[0]` to the new direction."""
    paths, onward = state.paths, state.vectors[0]
    corner, before = end_point(paths, robot), (paths.end[robot] - 1) % CAPACITY
    if paths.straight[robot] >= paths.end[robot]:
        return np.pi
    for axis in range(len(target)):
        onward[axis] = (target[axis] - corner[axis]) / distance(corner, target)
    return 2 * np.arcsin(min(distance(onward, paths.tangents[robot, before]) / 2, 1.0))


@inlined
def _round(state: State, robot: int, target: Floats, turn: float) -> bool:
    """Put the largest arc that fits in the place of the path's last cells, if any does."""
    paths, end = state.paths, state.paths.end[robot]
    reach = min(ROUNDING * state.network.pitch, distance(end_point(paths, robot), target) / 2)
    reach = min(reach, state.goals.rounding[robot]) * (1 + 1e-6)
    for node in range(max(firm_node(paths, robot), paths.straight[robot]), end):
        before = along_of(paths, robot, end) - along_of(paths, robot, node)
        if turn < MOST_TURN and before <= reach:
            radius, length = before / np.tan(turn / 2), before * turn / np.tan(turn / 2)
            chord = min(
                np.sqrt(8 * radius * CHORD_SAG * state.scales.slack), state.robots.cell[robot]
            )
            cells = 2 * int(np.ceil(length / chord / 2))
            if cells <= MOST_CELLS:
                _draft_arc(state, robot, node, turn, radius, cells)
                if _fits(state, robot, node, cells):
                    _append_arc(state, robot, node, cells, length)
                    return True
            reach = SHRINKING * before
    return False


@inlined
def _draft_arc(state: State, robot: int, node: int, turn: float, radius: float, cells: int) -> None:
    """Into `state.arc`."""
    start, onward = point_of(state.paths, robot, node), state.vectors[0]
    tangent = state.paths.tangents[robot, node % CAPACITY]
    for index in range(cells + 1):
        cos, sin = np.cos(turn * index / cells), np.sin(turn * index / cells)
        risen = 2 * np.sin(turn * index / cells / 2) ** 2
        for axis in range(len(start)):
            inward = (onward[axis] - tangent[axis] * np.cos(turn)) / np.sin(turn)
            state.arc[index, 0, axis] = start[axis] + radius * (
                sin * tangent[axis] + risen * inward
            )
            state.arc[index, 1, axis] = cos * tangent[axis] + sin * inward
            state.arc[index, 2, axis] = (cos * inward - sin * tangent[axis]) / radius


@inlined
def _fits(state: State, robot: int, node: int, cells: int) -> bool:
    """The arc's first half keeps the stamp of the cells that it replaces, and its second is new."""
    paths, arc, scales = state.paths, state.arc[:, 0], state.scales
    stamp, middle = paths.stamps[robot, node % CAPACITY], arc[cells // 2]
    clearance = state.robots.clearance[robot] + scales.slack
    if len(state.network.obstacles.order):
        for index in range(cells):
            if not is_clear(state.network, arc[index], arc[index + 1], clearance, True):
                return False
    for other in range(len(paths.end)):
        needed = needed_distance(state.robots, scales, robot, other)
        within = needed + (claimed_length(paths, other) + state.network.pitch) * scales.widest
        if other == robot or separation(scales, end_point(paths, other), middle) > within:
            continue
        was_earlier = True
        for theirs in range(paths.first[other], paths.end[other] + 1):
            point, is_end = point_of(paths, other, theirs), theirs == paths.end[other]
            if not is_end and paths.stamps[other, theirs % CAPACITY] < stamp:
                continue
            # It is there before the first half is driven, or else only before the second.
            is_there = was_earlier or theirs <= firm_node(paths, other)
            is_there |= state.robots.stalled[other] < np.inf
            since, until = 0 if is_there else cells // 2, cells if is_end else cells // 2
            least = separation(scales, point, arc[since])
            for index in range(since, until):
                least = min(least, gap(scales, point, arc[index], arc[index + 1]))
            if least < needed + BETWEEN_NODES * scales.slack:
                return False
            was_earlier = False
    return True


@inlined
def _append_arc(state: State, robot: int, node: int, cells: int, length: float) -> None:
    paths, arc = state.paths, state.arc
    vertex, due = end_vertex(paths, robot), paths.due[robot, paths.end[robot] % CAPACITY]
    paths.end[robot], earlier = node, paths.stamps[robot, node % CAPACITY]
    for index in range(cells):
        slot, after = (node + index) % CAPACITY, (node + index + 1) % CAPACITY
        for axis in range(arc.shape[2]):
            paths.points[robot, after, axis] = arc[index + 1, 0, axis]
            paths.tangents[robot, slot, axis] = arc[index, 1, axis]
            paths.bends[robot, slot, axis] = arc[index, 2, axis]
        finish_cell(
            paths, robot, length / cells, earlier if 2 * index < cells else state.counters[0]
        )
    middle = (node + cells // 2) % CAPACITY
    paths.vertices[robot, middle], paths.due[robot, middle] = vertex, due


@kernel
def withdraw_void_claims(state: State) -> None:
    for robot in range(len(state.paths.end)):
        if state.paths.is_void[robot]:
            state.paths.is_void[robot] = False
            _withdraw(state, robot)


@inlined
def _withdraw(state: State, robot: int) -> None:
    """Give up what a robot has claimed, but is not committed to. One that has stalled is to none.

    Later claims of others that lead through its new end go too, and so on.
    """
    paths, pending, count = state.paths, state.pending, 1
    if state.robots.stalled[robot] < np.inf:
        paths.committed[robot] = paths.released[robot]
    _cut(state, robot, firm_node(paths, robot))
    pending[0] = robot
    while count:
        count -= 1
        parked = pending[count]
        stamp = -1
        if paths.end[parked] > paths.released[parked]:
            stamp = paths.stamps[parked, (paths.end[parked] - 1) % CAPACITY]
        for other in range(len(paths.end)):
            safe = paths.released[other]
            for node in range(safe, paths.end[other] if other != parked else safe):
                start, end = point_of(paths, other, node), point_of(paths, other, node + 1)
                if paths.vertices[other, node % CAPACITY] >= 0 or node == paths.committed[other]:
                    safe = node
                is_later = paths.stamps[other, node % CAPACITY] > stamp
                if is_later and _blocks(state, parked, other, start, end):
                    _cut(state, other, safe)
                    is_listed = False
                    for slot in range(count):
                        is_listed |= pending[slot] == other
                    pending[count], count = other, count + (not is_listed)
                    break


@inlined
def _cut(state: State, robot: int, node: int) -> None:
    paths, slot = state.paths, node % CAPACITY
    state.routes.counts[robot], paths.committed[robot] = 0, min(paths.committed[robot], node)
    if node == paths.end[robot] and paths.straight[robot] <= node:
        return
    vertex = paths.vertices[robot, slot]
    point, slack = paths.points[robot, slot], state.scales.slack
    if vertex >= 0 and distance(state.network.vertices[vertex], point) > SAME * slack:
        paths.vertices[robot, slot] = -1  # the middle of an arc
    paths.end[robot], paths.straight[robot] = node, min(paths.straight[robot], node)
    paths.cut[robot] = min(paths.cut[robot], paths.along[robot, slot])
