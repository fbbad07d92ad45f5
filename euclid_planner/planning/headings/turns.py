"""How long turns take. Angles are in rad, and NaN stands for any heading."""

import numpy as np

from ..._util.arrays import Floats, Ints
from ...geometry.angles import wrapped
from ...geometry.profiles import rest_to_rest
from ...model.robots import RATE_SHARE, Robots
from ...model.scenario import Scenario

STEP_ANGLE = 0.2  # rad that a robot turns between two knots of its yaw, at most
UNSEEN_SLIP = 0.005  # of the speed limit, that may hide between two such knots
RAMP_STEPS = 3.0  # of those steps, that a turn takes to start and to stop
STRAIGHT = 1e-7  # rad

Which = Ints | slice
ALL = slice(None)


def yaw_steps(robots: Robots) -> Floats:
    """(k,) the seconds between two knots of a yaw.

    Where a robot all but reverses within a step Δ, it slips by ω a Δ² / 4 more than at its ends.
    """
    rates = robots.turn_rates
    resolving = np.sqrt(4 * UNSEEN_SLIP * robots.max_speed / (rates * robots.max_acceleration))
    return np.minimum(STEP_ANGLE / rates, np.where(robots.is_differential, resolving, np.inf))


def facing(robots: Robots, headings: Floats, moves: Floats, which: Which = ALL) -> Floats:
    """The nearest headings (robots,) with which robots can make straight moves (robots, d)."""
    courses = np.arctan2(moves[:, 1], moves[:, 0])
    periods = np.where(robots.may_reverse[which], np.pi, 2 * np.pi)
    nearest = np.where(np.isnan(headings), courses, headings + wrapped(courses - headings, periods))
    return np.where(robots.is_differential[which] & moves.any(axis=1), nearest, headings)


def turn_times(robots: Robots, starts: Floats, ends: Floats, which: Which = ALL) -> Floats:
    """The seconds (..., robots) in which robots that stand get from headings to others."""
    angles = np.abs(np.nan_to_num(wrapped(ends - starts)))
    rates, steps = RATE_SHARE * robots.turn_rates[which], yaw_steps(robots)[which]
    seconds = rest_to_rest(angles, rates, robots.turn_accelerations[which])
    return np.where(angles > STRAIGHT, seconds + RAMP_STEPS * steps, 0.0)


def half_turns(robots: Robots) -> Floats:
    """(k,) the seconds in which each gets to any heading."""
    return turn_times(robots, np.array(0.0), np.array(np.pi))


def end_turns(
    robots: Robots, yaws: Floats, leaving: Floats, entering: Floats, which: Which = ALL
) -> Floats:
    """(2, robots) the seconds to turn from yaws (2, robots) onto paths, and from those to yaws.

    The paths begin and end with these moves (robots, d). Each is driven in the quicker gear. A
    robot that need not face its way has its whole turn at the end.
    """
    drives = robots.is_differential[which] & leaving.any(axis=1)
    courses = np.array([np.arctan2(moves[:, 1], moves[:, 0]) for moves in (leaving, entering)])
    forwards, backwards = (
        turn_times(robots, yaws, np.where(drives, courses + gear, yaws[0]), which)
        for gear in (0.0, np.pi)
    )
    reverses = robots.may_reverse[which] & (backwards.sum(axis=0) < forwards.sum(axis=0))
    return np.where(reverses, backwards, forwards)


def turns_before_leaving(mission: Scenario) -> Floats:
    """(n, k) the seconds that robots stand on waypoints, as their next yaw would come too soon."""
    yaws = mission.task.headings
    lengths = np.linalg.norm(np.diff(mission.task.formations, axis=0), axis=2)
    seconds, heading, spare = np.zeros(yaws.shape), yaws[0], np.zeros(yaws.shape[1])
    for index, (length, onward) in enumerate(zip(lengths, yaws[1:], strict=True)):
        spare += length / mission.robots.max_speed
        seconds[index] = np.maximum(turn_times(mission.robots, heading, onward) - spare, 0)
        is_given = ~np.isnan(onward)
        spare, heading = spare * ~is_given, np.where(is_given, onward, heading)
        # A differential drive that has come without a yaw may face the wrong way.
        is_anyhow = mission.robots.is_differential & np.isnan(yaws[index]) & (index > 0)
        seconds[index] = np.where(
            is_anyhow & is_given & (length == 0), half_turns(mission.robots), seconds[index]
        )
    return seconds


def formation_yaws(mission: Scenario) -> Floats:
    """(n, k) the mission's yaws, and one wherever two legs must agree on a heading.

    That is halfway between the courses of the two straight moves. A long dwell needs none.
    """
    yaws, moves = mission.task.headings, np.diff(mission.task.formations, axis=0)
    is_hurried = mission.task.dwell < half_turns(mission.robots)
    onward = moves.copy()  # each robot's next move that is one
    for index in range(len(moves) - 2, -1, -1):
        onward[index] = np.where(moves[index].any(axis=1)[:, None], moves[index], onward[index + 1])
    for index in range(1, len(moves)):
        arriving = facing(mission.robots, yaws[index - 1], moves[index - 1])
        leaving = facing(mission.robots, arriving, onward[index])
        halfway = np.where(np.isnan(arriving), leaving, (arriving + leaving) / 2)
        halfway = np.where(np.isnan(halfway) & mission.robots.is_differential, 0.0, halfway)
        yaws[index] = np.where(np.isnan(yaws[index]) & is_hurried, halfway, yaws[index])
    return yaws
