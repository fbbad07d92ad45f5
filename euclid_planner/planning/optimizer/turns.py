"""A robot's turn: find the pieces that are at fault, and mend the spline around them."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import axes_of, inlined, kernel
from ...geometry.obstacle_index import ObstacleIndex
from .contacts import Contacts, meet_obstacles, meet_robots
from .detours import Lattice, detour
from .fleet import MUST_MOVE, SETTLED, UNCHECKED, Fleet
from .grid import Grid, refile
from .newton import descend
from .penalty import System, Terms
from .spline import Knots

GLANCE = 0.01  # robot sizes: the horizon within which a mere check looks


class Desk(NamedTuple):
    """The scratch space and the findings of one thread."""

    contacts: Contacts
    system: System
    lattice: Lattice
    at_fault: Flags  # (k,)
    found: Floats  # (2,) the sums of the overlap and of the excess over limits

    @classmethod
    def of(cls, fleet: Fleet) -> "Desk":
        count, *shape = fleet.control.shape
        scratch = Contacts.of(fleet), System.of(*shape), Lattice.of(*shape)
        return cls(*scratch, np.zeros(count, bool), np.zeros(2))


def survey(fleet: Fleet, knots: Knots) -> Floats:
    """(k,) how much each robot overlaps others, summed over its pieces."""
    axes, overlaps = axes_of(fleet.control.shape[2]), np.zeros(len(fleet.control))
    _survey(fleet, knots, Grid.of(fleet, knots, axes), Contacts.of(fleet), overlaps, axes)
    return overlaps


@kernel
def _survey(
    fleet: Fleet, knots: Knots, grid: Grid, contacts: Contacts, overlaps: Floats, axes: Sized
) -> None:
    for robot in range(len(overlaps)):
        for piece in range(len(knots.basis)):
            contacts.used[0] = 0
            overlaps[robot] += meet_robots(
                fleet, knots, grid, contacts, robot, piece, 0.0, np.bool_(False), axes
            )


class Round(NamedTuple):
    """What one sweep asks of one thread."""

    since: int  # the first piece that it may touch
    until: int  # and the first that it may not
    stretch: float  # of the knots' times
    shake: int  # if not zero, robots at fault take a detour; another for each number


@kernel
def take_turns(
    robots: Ints,
    task: Round,
    fleet: Fleet,
    knots: Knots,
    grid: Grid,
    scenery: ObstacleIndex,
    desk: Desk,
    axes: Sized,
) -> None:
    """Let the robots mend their splines, one after another.

    A robot that has moved is checked again on its next turn. So once all pieces are settled, the
    later mover of every pair has seen the other in its final place.
    """
    contacts = desk.contacts
    for robot in robots:
        status, piece, terms = fleet.status[robot], task.since, _terms(fleet, knots, robot, task)
        while piece < task.until:
            at_fault, contacts.used[0] = False, 0
            if status[piece] != SETTLED:
                excess = _excess(fleet, knots, terms, robot, piece, axes)
                at_fault = excess > 0 or _glance(
                    fleet, knots, grid, scenery, contacts, robot, piece, axes
                )
            if at_fault or status[piece] == MUST_MOVE:
                desk.at_fault[robot] |= at_fault
                piece = _mend(
                    task, fleet, knots, grid, scenery, desk, terms, robot, piece, at_fault, axes
                )
            else:
                status[piece] = SETTLED
                piece += 1


@kernel
def _mend(
    task: Round,
    fleet: Fleet,
    knots: Knots,
    grid: Grid,
    scenery: ObstacleIndex,
    desk: Desk,
    terms: Terms,
    robot: int,
    piece: int,
    at_fault: bool,
    axes: Sized,
) -> int:
    """Move a window around a piece, and around any faults that it takes in. Returns its end."""
    tuning, turns, size, contacts = (
        fleet.tuning,
        fleet.turns[robot],
        fleet.size[robot],
        desk.contacts,
    )
    around = int(tuning.window + tuning.widening * turns)
    first, end = max(piece - around, task.since), min(piece + around + 1, task.until)
    if at_fault and (task.shake or (turns == 0 and tuning.first_detour)):
        end = min(piece + 4 * around, task.until)
        detour(
            fleet,
            knots,
            grid,
            scenery,
            contacts,
            desk.lattice,
            terms,
            robot,
            first,
            end,
            task.shake,
            axes,
        )
        refile(grid, fleet, knots, robot, first, end, axes)

    insists, horizon = at_fault and turns >= tuning.patience, tuning.horizon * size
    piece, contacts.used[0] = first, 0
    while piece < end:
        overlap = meet_robots(fleet, knots, grid, contacts, robot, piece, horizon, insists, axes)
        if len(scenery.order):  # as far as a step can go, or it could end behind a wall
            reach = tuning.longest_step * size
            overlap += meet_obstacles(fleet, knots, scenery, contacts, robot, piece, reach, axes)
        excess = _excess(fleet, knots, terms, robot, piece, axes)
        if overlap or excess or fleet.status[robot, piece] == MUST_MOVE:
            end = max(end, min(piece + around + 1, task.until))
        desk.found[0] += overlap
        desk.found[1] += excess
        fleet.status[robot, piece] = UNCHECKED
        piece += 1
    descend(fleet, knots, contacts, desk.system, terms, robot, first, end, axes)
    refile(grid, fleet, knots, robot, first, end, axes)
    return end


@inlined
def _terms(fleet: Fleet, knots: Knots, robot: int, task: Round) -> Terms:
    tuning, weight, usual = fleet.tuning, 1 / fleet.size[robot] ** 2, knots.usual
    stretch, turns = task.stretch, fleet.turns[robot]
    faint = tuning.faint / (1 + (turns / tuning.lingering) ** 2)
    smoothing = 1.0 if task.shake else max(tuning.fading**turns, faint)
    return Terms(
        fleet.limits[robot, 0] * stretch,
        fleet.limits[robot, 1] * stretch,
        fleet.limits[robot, 2] * stretch**2,
        weight,
        tuning.limit_weight,
        weight * usual * smoothing * tuning.speed_weight,
        weight * usual**3 * smoothing * tuning.acceleration_weight,
        weight * usual**3 * tuning.stiffness,
    )


@inlined
def _glance(
    fleet: Fleet,
    knots: Knots,
    grid: Grid,
    scenery: ObstacleIndex,
    contacts: Contacts,
    robot: int,
    piece: int,
    axes: Sized,
) -> bool:
    """Whether a piece is too close to anything."""
    horizon, insists = GLANCE * fleet.size[robot], np.bool_(False)
    return meet_robots(fleet, knots, grid, contacts, robot, piece, horizon, insists, axes) > 0 or (
        len(scenery.order) > 0
        and meet_obstacles(fleet, knots, scenery, contacts, robot, piece, horizon, axes) > 0
    )


@inlined
def _excess(fleet: Fleet, knots: Knots, terms: Terms, robot: int, piece: int, axes: Sized) -> float:
    """By what share time must stretch for a piece to keep its limits; zero if by little."""
    control, speed, acceleration, climb = fleet.control[robot], 0.0, 0.0, 0.0
    for axis in range(len(axes)):
        before = control[piece, axis] - control[piece + 1, axis]
        after = control[piece + 2, axis] - control[piece + 1, axis]
        climb = knots.pace[piece + 1] * after  # the last axis is the one that stays
        speed += climb**2
        acceleration += (knots.push[piece, 0] * before + knots.push[piece, 2] * after) ** 2
    squared = max(speed / terms.speed**2, (climb / terms.climb) ** 2)
    fourth = max(squared**2, acceleration / terms.acceleration**2)
    return np.sqrt(np.sqrt(fourth)) - 1 if fourth > (1 + fleet.tuning.excess) ** 4 else 0.0
