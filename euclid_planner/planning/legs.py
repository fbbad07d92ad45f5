"""What a leg needs around the planners' own motions: take-off, docks, a floor and its time."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from .._util.wording import listing, told_apart
from ..errors import NoPlanError
from ..model.mission import Mission, unchecked
from ..model.trajectory import NANOSECONDS, nanoseconds
from ..sequential.widened import SequentialPlanner
from .bounds import move_times
from .budget import Budget
from .docking import Docking
from .headings.turns import formation_yaws
from .leg import Leg
from .motion import Motion, assemble, chained, lasting, pauses_before_legs
from .optimizer import Tuning
from .proposals import Proposals, proposals_for
from .stops import headings_after, turning_through
from .takeoff import is_low, only_climbs
from .undocking import crowded, departure, no_place, too_near_obstacles

CLIMBING_SHARE = 0.3  # of a leg's time, for a plan that leaves the takeoff_height out

logger = logging.getLogger(__name__)


def floor_of(mission: Mission) -> float:
    """The ground, or the lowest waypoint below it. A workspace takes its place."""
    if mission.dimension != 3 or mission.workspace:
        return -np.inf
    return min(float(mission.formations[..., 2].min()), 0.0)


class LegPlanner:
    """Proposes motions for the legs of one mission. After undocking, robots rest for `pause` s."""

    def __init__(self, mission: Mission, tuning: Tuning, pause: float) -> None:
        if mission.has_headings and not mission.is_independent:
            mission = unchecked(mission, yaws=formation_yaws(mission))
        self._mission, self._tuning, self._pause = mission, tuning, max(pause, mission.headway)
        self._floor = floor_of(mission)
        self.sequential = cache(lambda: SequentialPlanner(mission))

    def proposals(self, index: int, budget: Budget) -> Proposals:
        """Raises NoPlanError when it has no more."""
        leg = Leg(self._mission, index, self._floor)
        if self._mission.times is None:
            return self._above_the_floor(leg, budget)
        return self._on_time(leg, budget)

    def _on_time(self, leg: Leg, budget: Budget) -> Proposals:
        mission, index = leg.mission, leg.index
        dwell = pauses_before_legs(mission)[index]
        span = max(int(np.diff(nanoseconds(mission.times or ()))[index]) - dwell, 0)

        def slowed(motion: Motion) -> Motion:
            if motion.times[-1] <= span:
                return lasting(motion, span)
            bounds, given = move_times(mission, leg.goal - leg.start), span / NANOSECONDS
            names = [mission.names[robot] for robot in np.flatnonzero(bounds > given)]
            has, found = told_apart(given, motion.times[-1] / NANOSECONDS)
            cause = f"times leaves {has} s, and the least time that was found is {found} s"
            if not names:
                raise leg.refusal(cause, [mission.names[bounds.argmax()]], budget.spent())
            text = f"no plan exists {leg}: {cause}; {listing(names)} cannot get there in time"
            raise NoPlanError(text, names, proven=True)

        return _mapped(slowed, self._above_the_floor(leg, budget))

    def _above_the_floor(self, leg: Leg, budget: Budget) -> Proposals:
        if only_climbs(leg):  # then nobody need stop at the height, unless they must give way
            unbound = replace(leg, mission=unchecked(leg.mission, takeoff_height=-np.inf))
            with suppress(NoPlanError):
                yield next(self._between_docks(unbound, budget.share(CLIMBING_SHARE)))
        try:
            yield from self._between_docks(leg, budget)
        except NoPlanError as error:
            if leg.floor == -np.inf:
                raise
            hint = f"robots stay above z = {leg.floor:g}, unless a workspace reaches below that"
            raise NoPlanError(f"{error}; {hint}", error.robots, proven=error.proven) from None

    def _between_docks(self, leg: Leg, budget: Budget) -> Proposals:
        """A docked robot with nowhere to go stays, unless nothing else is found."""
        docked = crowded(leg, leg.start) | crowded(leg, leg.goal)
        for points in leg.waypoints[1:-1]:
            docked |= (too_near_obstacles(leg, points) | is_low(leg, points)) & ~leg.mission.pinned
        if not docked.any():
            yield from proposals_for(leg, self.sequential, self._tuning, budget)
        if (idle := docked & (leg.waypoints == leg.start).all(axis=(0, 2))).any():
            mission = unchecked(leg.mission, pinned=leg.mission.pinned | idle)
            try:
                yield from self._undocked(replace(leg, mission=mission), budget)
            except NoPlanError as error:
                logger.info("%s: idle robots leave their docks too, as %s", budget.label, error)
        yield from self._undocked(leg, budget)

    def _undocked(self, leg: Leg, budget: Budget) -> Proposals:
        if leg.mission.is_independent:
            return self._between_staging_points(leg, budget)
        mission, ways = leg.mission, []
        for index, (points, onward) in enumerate([(leg.start, leg.goal), (leg.goal, leg.start)]):
            if (way := departure(leg, points, onward, budget)) is None:
                raise no_place(leg, points, f"formation {leg.index + index}")
            ways.append(way)
        formations = mission.formations.copy()
        formations[leg.index : leg.index + 2] = ways[0][-1], ways[1][-1]
        yaws, (first, last) = mission.headings, leg.yaws
        left, returning = yaws[leg.index : leg.index + 2] = (
            headings_after(mission, ways[0], first),
            headings_after(mission, ways[1], last, -1),
        )
        staged = unchecked(
            mission, formations=formations, yaws=yaws if mission.has_headings else None
        )
        inner = replace(leg, mission=staged)
        out = turning_through("", mission, ways[0], np.array([first, left]), self._pause)
        back = turning_through("", mission, ways[1][::-1], np.array([returning, last]), self._pause)
        sequential = cache(lambda: SequentialPlanner(inner.mission))
        return _mapped(
            lambda motion: chained(motion.method, [out, motion, back], self._pause),
            proposals_for(inner, sequential, self._tuning, budget),
        )

    def _between_staging_points(self, leg: Leg, budget: Budget) -> Proposals:
        docking = Docking(leg, self._pause, budget)
        inner = replace(leg, mission=docking.staged)
        return _mapped(
            lambda motion: replace(
                motion, completion=lambda: docking.plan_of(assemble(inner.mission, [motion]))
            ),
            proposals_for(inner, self.sequential, self._tuning, budget),
        )


def _mapped(change: Callable[[Motion], Motion], proposals: Proposals) -> Proposals:
    motion = next(proposals)
    while True:
        motion = proposals.send((yield change(motion)))
