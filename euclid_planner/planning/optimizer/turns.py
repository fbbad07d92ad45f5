"""A robot's turn: find the pieces that are at fault, and repair the spline around them."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import axes_of, inlined, kernel
from .batches import batches, in_time
from .contacts.approaches import Contacts, is_static, obstacle_contacts, robot_contacts
from .contacts.gates import gate_contacts, pass_gates
from .contacts.grid import Grid, refile
from .contacts.headway import trail_contacts
from .contacts.slips import slip_contacts, slip_excess
from .knots import Knots
from .scene import Scene
from .splines import MUST_MOVE, SETTLED, UNCHECKED, Splines
from .steps.detours import Lattice, detour
from .steps.newton import descend
from .steps.penalty import System, Terms, jerk_on

CHECK_HORIZON = 0.01  # robot sizes: the horizon of a check, which need only see what nearly touches


class Scratch(NamedTuple):
    """The scratch space and the findings of one thread."""

    contacts: Contacts
    system: System
    lattice: Lattice
    at_fault: Flags  # (k,)
    found: Floats  # (2,) the sums of the overlap and of the excess over limits
    strain: Floats  # (3, k, m) the same and `Contacts.onward` for each piece, or empty
    slips: Floats  # as `find_slips` fills them, or empty; all threads share them

    @classmethod
    def of(cls, fleet: Splines, slips: Floats, with_strain: bool) -> "Scratch":
        count, *shape = fleet.control.shape
        buffers = Contacts.of(fleet), System.of(*shape), Lattice.of(*shape)
        strain = np.zeros((3, count, fleet.status.shape[1] * with_strain))
        return cls(*buffers, np.zeros(count, bool), np.zeros(2), strain, slips)


def overlaps_of(fleet: Splines, knots: Knots, budget: Budget) -> Floats:
    """(k,) how much each robot overlaps others, summed over its pieces; zero once time is up."""
    axes, overlaps = axes_of(fleet.control.shape[2]), np.zeros(len(fleet.control))
    grid, contacts = Grid.of(fleet, knots, axes), Contacts.of(fleet)
    for robots in in_time(batches(fleet, np.arange(len(overlaps))), budget):
        _sum_overlaps(robots, fleet, knots, grid, contacts, overlaps, axes)
    return overlaps


@kernel
def _sum_overlaps(
    robots: Ints,
    fleet: Splines,
    knots: Knots,
    grid: Grid,
    contacts: Contacts,
    overlaps: Floats,
    axes: Sized,
) -> None:
    activates = np.bool_(False)
    for robot in robots:
        for piece in range(len(knots.basis)):
            contacts.used[0] = 0
            overlaps[robot] += robot_contacts(
                fleet, knots, grid, contacts, robot, piece, 0.0, activates, axes
            )


class Sweep(NamedTuple):
    """What one sweep asks of one thread."""

    since: int  # the first piece that it may touch
    until: int  # and the first that it may not
    stretch: float  # of the knots' times
    headway: float  # on the knots' clock
    perturbation: int  # if not zero, robots at fault take a detour; another for each number


@kernel
def take_turns(robots: Ints, sweep: Sweep, scene: Scene, scratch: Scratch, axes: Sized) -> None:
    """Let the robots repair their splines, one after another: a block Gauss-Seidel sweep.

    A robot that has moved is checked again on its next turn. So once all pieces are settled, the
    later mover of every pair has seen the other in its final place.
    """
    fleet, knots, contacts = scene.fleet, scene.knots, scratch.contacts
    for robot in robots:
        status, piece, terms = fleet.status[robot], sweep.since, _terms(fleet, knots, robot, sweep)
        while piece < sweep.until:
            at_fault, contacts.used[0] = False, 0
            if status[piece] != SETTLED:
                excess = _excess(fleet, knots, scratch, terms, robot, piece, axes)
                at_fault = excess > 0 or _collides(sweep, scene, contacts, robot, piece, axes)
            # Where it rests, the check has told the others to give way.
            if (at_fault or status[piece] == MUST_MOVE) and not is_static(fleet, robot, piece):
                scratch.at_fault[robot] |= at_fault
                piece = _repair(sweep, scene, scratch, terms, robot, piece, at_fault, axes)
            else:
                status[piece] = SETTLED
                piece += 1


@kernel
def _repair(
    sweep: Sweep,
    scene: Scene,
    scratch: Scratch,
    terms: Terms,
    robot: int,
    piece: int,
    at_fault: bool,
    axes: Sized,
) -> int:
    """Move a window around a piece, and around any faults that it takes in. Returns its end."""
    fleet, knots, grid, obstacles = scene
    tuning, contacts = fleet.tuning, scratch.contacts
    conflicts, size = fleet.conflict_count[robot], fleet.size[robot]
    around = tuning.window
    first, end = max(piece - around, sweep.since), min(piece + around + 1, sweep.until)
    if at_fault and (sweep.perturbation or (conflicts == 0 and tuning.first_detour)):
        end = min(piece + 4 * around, sweep.until)
        detour(scene, contacts, scratch.lattice, terms, robot, first, end, sweep.perturbation, axes)
        refile(grid, fleet, knots, robot, first, end, axes)

    activates, horizon = at_fault and conflicts >= tuning.activation_delay, tuning.horizon * size
    piece, contacts.used[0] = first, 0
    while piece < end:
        if is_static(fleet, robot, piece):
            piece += 1
            continue
        contacts.onward[0] = 0.0
        overlap = _fleet_contacts(sweep, scene, contacts, robot, piece, horizon, activates, axes)
        if len(obstacles.order):  # as far as a step can go, or it could end behind a wall
            step = tuning.trust_radius * size
            overlap += obstacle_contacts(
                fleet, knots, obstacles, contacts, robot, piece, step, axes
            )
        slip_contacts(fleet, knots, contacts, scratch.slips, robot, piece, terms.speed, axes)
        excess = _excess(fleet, knots, scratch, terms, robot, piece, axes)
        if overlap or excess or fleet.status[robot, piece] == MUST_MOVE:
            end = max(end, min(piece + around + 1, sweep.until))
        scratch.found[0] += overlap
        scratch.found[1] += excess
        if scratch.strain.size:
            scratch.strain[0, robot, piece], scratch.strain[1, robot, piece] = overlap, excess
            scratch.strain[2, robot, piece] = contacts.onward[0]
        fleet.status[robot, piece] = UNCHECKED
        piece += 1
    descend(fleet, knots, contacts, scratch.system, terms, robot, first, end, axes)
    if fleet.timetable.has_gates:
        pass_gates(fleet, knots, contacts.point, robot, first, end, axes)
    refile(grid, fleet, knots, robot, first, end, axes)
    return end


@inlined
def _terms(fleet: Splines, knots: Knots, robot: int, sweep: Sweep) -> Terms:
    """A robot's limits on the knots' clock, and the weights that make its penalty unitless."""
    tuning, weight, span = fleet.tuning, 1 / fleet.size[robot] ** 2, knots.typical_span
    stretch, conflicts = sweep.stretch, fleet.conflict_count[robot]
    decayed = max(tuning.smoothing_decay**conflicts, tuning.smoothing_floor)
    smoothing = 1.0 if sweep.perturbation else decayed
    return Terms(
        fleet.limits[robot, 0] * stretch,
        fleet.limits[robot, 1] * stretch,
        fleet.limits[robot, 2] * stretch**2,
        weight,
        tuning.limit_weight,
        weight * span * smoothing * tuning.speed_weight,
        weight * span**3 * smoothing * tuning.acceleration_weight,
        weight * span**3 * tuning.acceleration_damping,
        fleet.jerk[robot] * stretch**3,
    )


@inlined
def _fleet_contacts(
    sweep: Sweep,
    scene: Scene,
    contacts: Contacts,
    robot: int,
    piece: int,
    horizon: float,
    activates: bool | np.bool_,
    axes: Sized,
) -> float:
    """Add a piece's contacts with its gates, and with other robots or their trails."""
    fleet, knots, grid, _ = scene
    missed = 0.0
    if fleet.timetable.has_gates:
        missed = gate_contacts(fleet, knots, contacts, robot, piece, axes)
    if sweep.headway:
        return missed + trail_contacts(
            fleet, knots, grid, contacts, robot, piece, horizon, sweep.headway, activates, axes
        )
    return missed + robot_contacts(
        fleet, knots, grid, contacts, robot, piece, horizon, activates, axes
    )


@inlined
def _collides(
    sweep: Sweep, scene: Scene, contacts: Contacts, robot: int, piece: int, axes: Sized
) -> bool:
    """Whether a piece is too close to anything, or misses a waypoint."""
    fleet, knots, _, obstacles = scene
    horizon, activates = CHECK_HORIZON * fleet.size[robot], np.bool_(False)
    overlap = _fleet_contacts(sweep, scene, contacts, robot, piece, horizon, activates, axes)
    if overlap <= 0 and len(obstacles.order):
        overlap = obstacle_contacts(fleet, knots, obstacles, contacts, robot, piece, horizon, axes)
    return overlap > 0


@inlined
def _excess(
    fleet: Splines,
    knots: Knots,
    scratch: Scratch,
    terms: Terms,
    robot: int,
    piece: int,
    axes: Sized,
) -> float:
    """By what share time must stretch for a piece to keep its limits; zero within the tolerance.

    That is max(|v| / speed, |v_z| / climb, √(|a| / acceleration), ∛(|j| / jerk)) − 1, with the
    piece's middle control point v of the velocity, and the acceleration a at its first knot. The
    excess of a slip is added.
    """
    control, speed, acceleration, climb = fleet.control[robot], 0.0, 0.0, 0.0
    stencil = knots.to_acceleration[piece]
    for axis in range(len(axes)):
        before = control[piece, axis] - control[piece + 1, axis]
        after = control[piece + 2, axis] - control[piece + 1, axis]
        climb = knots.to_velocity[piece + 1] * after  # the last axis is the one that stays
        speed += climb**2
        acceleration += (stencil[0] * before + stencil[2] * after) ** 2
    squared = max(speed / terms.speed**2, (climb / terms.climb) ** 2)
    fourth = max(squared**2, acceleration / terms.acceleration**2)
    if terms.jerk < np.inf:
        jerk = jerk_on(knots, control, piece, scratch.system.vector, axes) / terms.jerk
        fourth = max(fourth, jerk ** (4 / 3) if jerk > 1 else 0.0)
    is_beyond = fourth > (1 + fleet.tuning.limit_tolerance) ** 4
    return (np.sqrt(np.sqrt(fourth)) - 1 if is_beyond else 0.0) + slip_excess(
        scratch.slips, robot, piece
    )
