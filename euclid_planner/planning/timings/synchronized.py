"""The fleet shares one clock: it rests on each formation, and each leg lowers its makespan."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._util.arrays import Floats
from ..._util.budget import Budget
from ..._util.wording import listing, told_apart
from ...errors import NoPlanError
from ...model.task import Task
from ...model.trajectory import NANOSECONDS, Plan, nanoseconds
from ..bounds import move_times, time_bound
from ..headings.stops import headings_after, turning_through
from ..headings.turns import formation_yaws
from ..leg import Leg, Objective
from ..motion import Motion, chained, concatenated, lasting, trajectories_of, whole_nanoseconds
from ..optimizer import variants
from ..optimizer.independent.rescheduling import Router
from ..optimizer.relaxation import can_relax
from ..optimizer.relaxation.tunings import for_trails
from ..optimizer.sweeps import Optimizer
from ..optimizer.synchronized.optimizer import SynchronizedOptimizer
from ..optimizer.synchronized.seeds import route_seed, scheduled_seed
from ..optimizer.tuning import Tuning
from ..routing import Routes
from ..scheduling.schedule import Schedule
from ..staging.undocking import departure, no_place
from .timing import Finish, Timing, Tunings, ratio

SHORTEST_PLAN = 1_000_000  # ns: even a fleet that never moves needs a second point


class FormationLeg(Leg):
    objective = Objective(latest_share=1.0, power=6.0, contested=1.15)

    def __str__(self) -> str:
        return f"from formation {self.index} to {self.index + 1}"

    def waypoint_name(self, index: int) -> str:
        return ("the start", "the goal")[index]

    @cached_property
    def rests(self) -> Floats:
        """The dwell is between the legs."""
        return np.zeros(self.waypoints.shape[:2])


class Synchronized(Timing):
    def _cut(self) -> list[Leg]:
        task = self._scenario.task
        if self._scenario.has_headings:
            task = replace(task, yaws=formation_yaws(self._scenario))
        indices = range(len(task.formations) - 1)
        return [self._leg(FormationLeg, task.leg(index), index) for index in indices]

    def staged(self, leg: Leg, budget: Budget) -> tuple[Leg, Finish]:
        """The whole fleet leaves its docks together, and enters them together."""
        ways = []
        for index, (points, onward) in enumerate([(leg.start, leg.goal), (leg.goal, leg.start)]):
            if (way := departure(leg, points, onward, budget)) is None:
                raise no_place(leg, points, f"formation {leg.index + index}")
            ways.append(way)
        first, last = leg.headings
        left = headings_after(leg.robots, ways[0], first)
        returning = headings_after(leg.robots, ways[1], last, -1)
        out = turning_through("", leg, ways[0], np.array([first, left]), self._pause)
        back = turning_through("", leg, ways[1][::-1], np.array([returning, last]), self._pause)
        task = Task(
            leg.names, np.array([ways[0][-1], ways[1][-1]]), yaws=np.array([left, returning])
        )
        return replace(leg, task=task), lambda motion: chained(
            motion.method, [out, motion, back], self._pause
        )

    def on_time(self, leg: Leg, motion: Motion, budget: Budget) -> Motion:
        if (times := self._scenario.task.times) is None:
            return motion
        span = max(int(np.diff(nanoseconds(times))[leg.index]) - self._pauses[leg.index], 0)
        if motion.times[-1] <= span:
            return lasting(motion, span)
        bounds, given = move_times(leg.robots, leg.goal - leg.start), span / NANOSECONDS
        names = [leg.names[robot] for robot in np.flatnonzero(bounds > given)]
        has, found = told_apart(given, motion.times[-1] / NANOSECONDS)
        cause = f"times leaves {has} s, and the least time that was found is {found} s"
        if not names:
            raise leg.refusal(cause, [leg.names[bounds.argmax()]], budget.spent())
        text = f"no plan exists {leg}: {cause}; {listing(names)} cannot get there in time"
        raise NoPlanError(text, names, proven=True)

    @cached_property
    def _pauses(self) -> list[int]:
        """The rest in ns on each formation but the last.

        That is the dwell, or the headway if that is longer and the fleet has just moved, so that no
        leg meets the trails of the one before it.
        """
        task, headway = self._scenario.task, self._scenario.robots.headway
        has_moved = np.diff(task.formations[:-1], axis=0).any(axis=(1, 2))
        seconds = np.maximum(task.dwell, headway * has_moved)
        return [0, *(int(np.ceil(rest * NANOSECONDS)) for rest in seconds)]

    def assemble(self, motions: Sequence[Motion]) -> Plan:
        pauses, spans = self._pauses, [int(motion.times[-1]) for motion in motions]
        whole_nanoseconds(np.array([float(sum(spans) + sum(pauses))]))
        arrivals = np.cumsum([0, *np.add(pauses, spans)])
        departures = arrivals[:-1] + pauses
        if arrivals[-1] == 0:
            motions, departures = [motions[0]] * 2, np.array([0, SHORTEST_PLAN])
        whole = trajectories_of(self._scenario.names, concatenated("", motions, departures))
        methods = {motion.method for motion in motions if motion.times[-1]} or {motions[0].method}
        return Plan(whole, arrivals / NANOSECONDS, "mixed" if len(methods) > 1 else min(methods))

    def cost(self, motion: Motion) -> float:
        return float(motion.times[-1] / NANOSECONDS)

    def rated(self, plan: Plan) -> Plan:
        moving = plan.duration - self._scenario.task.dwell * (len(self.legs) - 1)
        return replace(plan, makespan_ratio=ratio(moving, time_bound(self._scenario)))

    def standing(self, method: str, leg: Leg) -> Motion:
        return turning_through(method, leg, leg.start[None], leg.headings)

    @property
    def has_paper(self) -> bool:
        return not self._scenario.robots.headway

    def from_routes(
        self, leg: Leg, routes: Routes, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer:
        return SynchronizedOptimizer(
            leg, route_seed(leg, routes.corners[0], tuning, budget), budget
        )

    def from_schedule(
        self, leg: Leg, schedule: Schedule, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer:
        return SynchronizedOptimizer(leg, scheduled_seed(leg, schedule, tuning), budget)

    def tunings(self, leg: Leg, tuning: Tuning) -> Tunings:
        first = tuning
        if leg.robots.is_differential.any():
            # Slips fade slowly, and the whole fleet would pay for impatience with them.
            patient = tuning._replace(stretch_rate=0.007, least_progress=0.25)
            tuning = variants.for_wheels(patient._replace(turn_share=0.4, slip_weight=10.0))
            # Wheels follow one wide bend well. A first detour's zigzag would depend on their order.
            first = tuning._replace(first_detour=False, keep_right=0.1)
        elif can_relax(leg, tuning):
            # That needs less of a bend and a thinner crowd. The sweeps then change little.
            seeding = tuning._replace(piece_length=2.4, most_bend=0.12, most_density=0.37)
            first = seeding._replace(stretch_rate=0.004, smoothing_floor=0.00024)
            if leg.robots.headway:
                sizes = leg.robots.headway * np.median(leg.robots.max_speed / leg.size)
                first = for_trails(first, float(sizes))
        routes, (gentle, careful) = variants.for_routes(tuning), variants.for_schedule(tuning)
        return Tunings(
            lines=[first, *variants.ever_finer(tuning)],
            routes=variants.impatient(routes)._replace(recovery=0.5, smoothing_sweeps=2),
            schedule=[
                gentle._replace(schedule_stretch=1.0, smoothing_sweeps=2, compression=0.16),
                careful,
            ],
        )
