"""How far along its path a robot may be sent: up to the first cell that another must pass first."""

import numpy as np

from .._util.kernels import inlined, kernel
from .claims import ROUNDING
from .motions import place_at, sample_at
from .paths import CAPACITY, along_of, enclose, firm_node, point_of
from .robots import gap, held_distance, separation
from .state import UNDER_WAY, State

HOLDING = 0.35  # gaps of waiting for a claim, for which a robot keeps the room to round that corner
DOUBT = 1.5  # tolerances behind its command, within which a robot is expected to keep its space
PRESENT = -1  # in place of a tick


@kernel
def frontier(state: State, robot: int, first: int, last: int, tick: int) -> int:
    """The node, of those from `first` to `last`, up to which a robot can be released.

    That is by the time of a tick, if the others drive as commanded; or at PRESENT.
    `state.boxes` must be around the present paths and bodies.
    """
    own = state.boxes[-1]
    enclose(state.paths, robot, first, last, own)
    for other in range(len(state.paths.end) if last > first else 0):
        needed, box = held_distance(state.robots, state.scales, robot, other), state.boxes[other]
        apart = 0.0
        for axis in range(len(own)):
            between = max(box[axis, 0] - own[axis, 1], own[axis, 0] - box[axis, 1])
            apart = max(apart, between * state.scales.metric[axis])
        if apart < needed and other != robot:
            theirs = _first_held(state, other, tick)
            for node in range(first, last):
                if _must_yield(state, robot, node, other, theirs, needed):
                    last = node
                    break
    return last


@inlined
def _first_held(state: State, robot: int, tick: int) -> int:
    """The first node that the ledger will then have left it, at the least."""
    paths, believed, node = state.paths, state.motions.believed[robot], state.paths.first[robot]
    is_doubtful = state.motions.is_braking[robot] or state.motions.is_unseen[robot]
    if tick == PRESENT or is_doubtful or state.robots.stalled[robot] < np.inf:
        return node
    place = place_at(state, robot, believed, tick)[0]
    place -= DOUBT * state.scales.tolerance + state.scales.slack
    while node + 1 < paths.released[robot] and along_of(paths, robot, node + 1) < place:
        node += 1
    return node


@inlined
def wanted_node(state: State, robot: int, tick: int) -> int:
    """For a command that can change from a tick on.

    No further than a corner that it has yet to stop at, nor into the room for an arc.
    """
    paths, last, believed = state.paths, state.paths.end[robot], state.motions.believed[robot]
    place = sample_at(state, robot, believed, tick - 2)[0]
    waited = tick * state.scales.tick - state.goals.waiting[robot]
    is_held_up = waited > HOLDING * state.robots.gap[robot] or state.robots.is_fixed[robot]
    if state.goals.status[robot] == UNDER_WAY and not is_held_up:
        room = along_of(paths, robot, last) - ROUNDING * state.network.pitch * (1 - 1e-6)
        while last > max(firm_node(paths, robot), paths.straight[robot]):
            if along_of(paths, robot, last) <= room:
                break
            last -= 1
    for node in range(paths.released[robot], last):
        if paths.is_corner[robot, node % CAPACITY] and place < along_of(paths, robot, node):
            return node
    return last


@inlined
def _must_yield(
    state: State, robot: int, node: int, other: int, theirs: int, needed: float
) -> bool:
    """Whether a cell is too close to what another holds from a node on, or has claimed earlier.

    Or to its body, if that has strayed.
    """
    paths, scales = state.paths, state.scales
    start, end = point_of(paths, robot, node), point_of(paths, robot, node + 1)
    if paths.is_stray[other] and gap(scales, paths.bodies[other], start, end) < needed:
        return True
    stamp = paths.stamps[robot, node % CAPACITY]
    cell = along_of(paths, robot, node + 1) - along_of(paths, robot, node)
    far = -np.inf  # how far along their path it is certainly out of reach
    while True:
        point, along = point_of(paths, other, theirs), along_of(paths, other, theirs)
        if along >= far and gap(scales, point, start, end) < needed:
            return True
        is_held = theirs < paths.released[other]
        is_later = not is_held and paths.stamps[other, theirs % CAPACITY] > stamp
        if theirs == paths.end[other] or is_later:
            return False
        if along_of(paths, other, theirs + 1) < far:
            theirs += 1
            continue
        onward, apart = point_of(paths, other, theirs + 1), separation(scales, point, end)
        far = along + (apart - needed) / scales.widest - cell
        if apart < needed + cell * scales.widest + separation(scales, point, onward):
            # The end of the cell may be nearest to the middle of theirs.
            nearest = min(gap(scales, point, start, end), gap(scales, onward, start, end))
            if nearest < np.inf and gap(scales, end, point, onward) < needed:
                return True
        theirs += 1
