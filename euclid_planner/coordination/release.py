"""How far along its path a robot may be sent: up to the first cell that another must pass first."""

import numpy as np

from .._util.kernels import inlined, kernel
from .claims import ROUNDING
from .motions import sample_at
from .paths import CAPACITY, along_of, claimed_length, end_point, point_of
from .robots import gap, held_distance, separation
from .state import UNDER_WAY, State

HOLDING = 0.8  # gaps of waiting for a claim, for which a robot keeps the room to round that corner


@kernel
def frontier(state: State, robot: int, tick: int) -> int:
    """The node up to which a robot is released, by a command that can change from a tick on."""
    paths, released = state.paths, state.paths.released[robot]
    last = _wanted(state, robot, tick)
    start = point_of(paths, robot, released)
    length = along_of(paths, robot, last) - along_of(paths, robot, released)
    for other in range(len(paths.end) if last > released else 0):
        needed = held_distance(state.robots, state.scales, robot, other)
        within = needed + (length + claimed_length(paths, other)) * state.scales.widest
        if other != robot and separation(state.scales, start, end_point(paths, other)) < within:
            for node in range(released, last):
                if _must_yield(state, robot, node, other, needed):
                    last = node
                    break
    return last


@inlined
def _wanted(state: State, robot: int, tick: int) -> int:
    """No further than a corner that it has yet to stop at, nor into the room for an arc."""
    paths, last, believed = state.paths, state.paths.end[robot], state.motions.believed[robot]
    place = sample_at(state, robot, believed, tick - 2)[0]
    waited = tick * state.scales.tick - state.goals.waiting[robot]
    is_held_up = waited > HOLDING * state.robots.gap[robot] or state.robots.is_fixed[robot]
    if state.goals.status[robot] == UNDER_WAY and not is_held_up:
        room = along_of(paths, robot, last) - ROUNDING * state.network.pitch * (1 - 1e-6)
        while last > max(paths.released[robot], paths.straight[robot]):
            if along_of(paths, robot, last) <= room:
                break
            last -= 1
    for node in range(paths.released[robot], last):
        if paths.is_corner[robot, node % CAPACITY] and place < along_of(paths, robot, node):
            return node
    return last


@inlined
def _must_yield(state: State, robot: int, node: int, other: int, needed: float) -> bool:
    """Whether a cell is too close to what another holds, or has claimed earlier."""
    paths, scales = state.paths, state.scales
    start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
    stamp, theirs = paths.stamps[robot, node % CAPACITY], paths.first[other]
    cell = along_of(paths, robot, node + 1) - along_of(paths, robot, node)
    while True:
        point = point_of(paths, other, theirs)
        if gap(scales, point, start, end) < needed:
            return True
        is_later = (
            theirs >= paths.released[other] and paths.stamps[other, theirs % CAPACITY] > stamp
        )
        if theirs == paths.end[other] or is_later:
            return False
        onward, apart = point_of(paths, other, theirs + 1), separation(scales, point, end)
        if apart < needed + cell * scales.widest + separation(scales, point, onward):
            # The end of the cell may be nearest to the middle of theirs.
            is_closing = (
                min(gap(scales, point, start, end), gap(scales, onward, start, end)) < np.inf
            )
            if is_closing and gap(scales, end, point, onward) < needed:
                return True
        theirs += 1
