"""Gives a plan its yaws: a cubic B-spline of the fitted headings, on as few points as will do."""

from dataclasses import replace

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import allocating_kernel, inlined
from ...geometry.hermite import state_between
from ...model.scenario import Scenario
from ...model.trajectory import NANOSECONDS, Plan, Trajectory
from .fitting import ease_headings, fit_headings, span_at
from .turns import yaw_steps

MOST_STEPS = 64  # into which a piece is cut
SAME_TIME = 2e-4  # s from a point, within which a stay begins or ends on it
RATE_HEADROOM = 0.998  # against rounding, and for braking
ACCELERATION_HEADROOM = 0.9  # for a follower's feedback
DEVIATION = 0.002  # rad at full speed, by which the yaw may change where points are left out
SLOW = 0.1  # of the speed limit, below which that grows no further
YAW = -1  # among the coordinates


def with_headings(mission: Scenario, plan: Plan) -> Plan:
    """The same motion, with yaws. They keep their limits only if it leaves the time to turn."""
    if not mission.has_headings:
        return plan
    robots = mission.robots
    settings = np.c_[
        RATE_HEADROOM * robots.turn_rates,
        ACCELERATION_HEADROOM * robots.max_turn_acceleration,
        yaw_steps(robots),
        robots.is_differential / robots.max_speed,
        robots.may_reverse,
    ].tolist()
    rows = zip(
        plan.trajectories, mission.task.headings.T, mission.task.rests.T, settings, strict=True
    )
    trajectories = []
    for one, yaws, rests, (rate, acceleration, step, scale, may_reverse) in rows:
        arrivals = plan.arrivals if one.arrivals is None else one.arrivals
        arrivals = np.r_[0.0, arrivals] if len(arrivals) == 1 else arrivals
        stays = np.array([arrivals, arrivals + rests[: len(arrivals)], yaws[: len(arrivals)]])
        stays[1, -1] = max(arrivals[-1], one.times[-1])
        stays = np.ascontiguousarray(stays[:, ~np.isnan(stays[2])])
        states = np.array([one.positions, one.velocities, one.accelerations])
        pieces, end = len(one.times) + stays.size, stays[1].max(initial=one.times[-1])
        most = min(3 * pieces + int(end / step), pieces * MOST_STEPS)
        times, refined = np.empty(most), np.zeros((3, most, states.shape[2] + 1))
        own, limits = one.times + 0.0, (rate, acceleration)
        kept = _add_yaw(own, states, stays, limits, step, scale, may_reverse > 0, times, refined)
        times, states = times[:kept].copy(), refined[:, :kept].copy()
        joints = Trajectory(one.name, times, states[0], states[1], states[2], one.arrivals)
        trajectories.append(joints.with_yaw_apart())
    return replace(plan, trajectories=tuple(trajectories))


@allocating_kernel
def _add_yaw(
    times: Floats,
    states: Floats,
    stays: Floats,
    limits: tuple[float, float],
    step: float,
    scale: float,
    may_reverse: bool,
    knots: Floats,
    refined: Floats,
) -> int:
    """Fill `knots` and `refined` (3, knots, d + 1) from states (3, points, d). Returns how many.

    `stays` (3, n) has from when until when which yaw is held. `scale` turns a velocity into shares
    of the speed limit, or is zero where the heading need not follow it. `limits` are on the turn's
    rate and acceleration.
    """
    is_own, ends = np.zeros(len(knots), np.bool_), np.empty((2, stays.shape[1]), np.int64)
    count = _fill_knots(times, stays, step, knots, is_own, ends)
    dimension = states.shape[2]
    piece = 0
    for knot in range(count):
        piece = _sample(times, states, piece, knots[knot], refined[:, knot], dimension)
    # Control point i weighs most at the mean of three knots, of which i − 1 is the middle one.
    centres, velocities, yaws = np.zeros(count + 2), np.zeros((count + 2, 2)), np.empty(count + 2)
    state, piece = np.zeros((3, 2, dimension + 1))[:, 0], 0
    for point in range(count + 2):
        for knot in range(point - 2, point + 1):
            centres[point] += knots[min(max(knot, 0), count - 1)] / 3
        piece, yaws[point] = _sample(times, states, piece, centres[point], state, 2), np.nan
        if 2 <= point < count:
            velocities[point, 0], velocities[point, 1] = scale * state[1, 0], scale * state[1, 1]
    for stay in range(stays.shape[1]):
        for point in range(ends[0, stay], ends[1, stay] + 3):
            yaws[point] = stays[2, stay]
    control = fit_headings(centres, velocities, yaws, limits, may_reverse)
    if limits[1] < np.inf:
        spans, own = np.empty(count - 2), slice(2, count)
        for knot in range(count - 2):
            spans[knot] = span_at(knots, knot + 1)
        ease_headings(centres[own], spans, velocities[own], yaws[own], limits, control[own])
    control[0] = control[1] = control[2]
    control[-1] = control[-2] = control[-3]
    _fill_yaw(knots[:count], centres, control, refined)
    return _thin(knots[:count], is_own, refined, limits, scale)


@inlined
def _fill_knots(
    times: Floats, stays: Floats, step: float, knots: Floats, is_own: Flags, ends: Ints
) -> int:
    """Knots a step apart or less, which are kept, and those (2, n) that bound stays; how many."""
    knots[0], is_own[0], last, point, bound = 0.0, True, 0, 1, 0
    while point < len(times) or bound < ends.size:
        own = times[point] if point < len(times) else np.inf
        wanted = stays[bound % 2, bound // 2] if bound < ends.size else np.inf
        if wanted <= knots[last] + SAME_TIME:
            ends[bound % 2, bound // 2], bound = last, bound + 1
            continue
        start, end = knots[last], own if own <= wanted + SAME_TIME else wanted
        steps = min(
            max(int(np.ceil((end - start) / step)), 1 + (end - start > step / 4)), MOST_STEPS
        )
        for index in range(1, steps + 1):
            time = start + (end - start) * index / steps
            knots[last + index] = np.rint(time * NANOSECONDS) / NANOSECONDS
        last, point = last + steps, point + (end == own)
        is_own[last] = True
    return last + 1


@inlined
def _sample(times: Floats, states: Floats, piece: int, time: float, out: Floats, axes: int) -> int:
    """Put the state (3, axes) at a time into `out`. Returns its piece, from this one on."""
    while piece + 1 < len(times) and times[piece + 1] <= time + 0.1 / NANOSECONDS:
        piece += 1
    for axis in range(axes):
        state = states[0, piece, axis], states[1, piece, axis], states[2, piece, axis]
        if piece + 1 < len(times) and time > times[piece] + 0.1 / NANOSECONDS:
            state = state_between(times, states, piece, piece + 1, axis, time)
        out[0, axis], out[1, axis], out[2, axis] = state
    return piece


@inlined
def _fill_yaw(knots: Floats, centres: Floats, control: Floats, states: Floats) -> None:
    """The B-spline's value and two derivatives at each knot."""
    last = len(knots) - 1
    for knot in range(last + 1):
        before = knots[knot] - knots[max(knot - 1, 0)]
        after = knots[min(knot + 1, last)] - knots[knot]
        early = (control[knot + 1] - control[knot]) / (centres[knot + 1] - centres[knot])
        late = (control[knot + 2] - control[knot + 1]) / (centres[knot + 2] - centres[knot + 1])
        bend = states[2, knot, YAW] = 2 * (late - early) / (before + after)
        rate = states[1, knot, YAW] = early + bend * before / 2
        lead = rate * (after - before) / 3 - bend * before * after / 6
        states[0, knot, YAW] = control[knot + 1] - lead


@inlined
def _thin(
    knots: Floats, is_own: Flags, states: Floats, limits: tuple[float, float], scale: float
) -> int:
    """Move the points that are needed to the front. Returns how many they are."""
    first, kept = 0, 1
    while first < len(knots) - 1:
        last = first + 1
        while not is_own[last]:
            last += 1
        while last > first + 1 and not _can_bridge(knots, states, first, last, limits, scale):
            last = first + (last - first) * 2 // 3
        knots[kept] = knots[last]
        for order in range(3):
            for axis in range(states.shape[2]):
                states[order, kept, axis] = states[order, last, axis]
        first, kept = last, kept + 1
    return kept


@inlined
def _can_bridge(
    knots: Floats, states: Floats, first: int, last: int, limits: tuple[float, float], scale: float
) -> bool:
    """Whether one quintic between two points keeps the limits, and stays near the yaw."""
    span = knots[last] - knots[first]
    yaws, rates, bends = states[0, :, YAW], states[1, :, YAW], states[2, :, YAW]
    early, late = rates[first] + bends[first] * span / 4, rates[last] - bends[last] * span / 4
    middle = 5 * (yaws[last] - yaws[first]) / span - (rates[first] + early + late + rates[last])
    if max(abs(early), abs(middle), abs(late)) > limits[0] * (1 + 1e-9):
        return False
    if 4 * max(abs(middle - early), abs(late - middle)) > limits[1] * span * (1 + 1e-3):
        return False
    for knot in range(first + 1, last):
        off = state_between(knots, states, first, last, YAW, knots[knot])[0] - yaws[knot]
        speed = scale * np.sqrt(states[1, knot, 0] ** 2 + states[1, knot, 1] ** 2)
        if abs(off) * max(speed, SLOW) > DEVIATION:
            return False
    return True
