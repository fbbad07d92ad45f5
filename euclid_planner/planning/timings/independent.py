"""Each robot has its own clock: all errands are one leg, which lowers their flowtime."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._util.arrays import Floats
from ..._util.budget import Budget
from ...errors import InputError
from ...model.mission import Mission
from ...model.task import Task
from ...model.trajectory import NANOSECONDS, Plan, nanoseconds
from ..bounds import errand_bounds
from ..headings.turns import turns_before_leaving
from ..leg import Leg, Objective
from ..motion import Motion, trajectories_of
from ..optimizer import variants
from ..optimizer.independent.optimizer import IndependentOptimizer
from ..optimizer.independent.relaxed import RelaxedOptimizer, tightened
from ..optimizer.independent.rescheduling import Router
from ..optimizer.independent.seeds import errand_seed, scheduled_errand_seed
from ..optimizer.relaxation import can_relax, can_tighten
from ..optimizer.relaxation.tunings import for_errands
from ..optimizer.stretching import motion_of
from ..optimizer.sweeps import Optimizer
from ..optimizer.tuning import Tuning
from ..routing import Routes
from ..scheduling import resting
from ..scheduling.schedule import Schedule
from ..staging.docking import Docking
from .synchronized import Synchronized
from .timing import Finish, Timing, Tunings, ratio

RECOVERY = 0.25  # as in `Tuning`; with more, a crowded fleet seldom settles again


class ErrandLeg(Leg):
    # A little of the latest arrival counts, so that the longest errand is not starved.
    objective = Objective(latest_share=0.1, power=1.2, contested=1.52)

    def __str__(self) -> str:
        return "for these errands"

    def waypoint_name(self, index: int) -> str:
        return f"waypoint {index}"

    @cached_property
    def rests(self) -> Floats:
        return self.task.rests + (turns_before_leaving(self) if self.has_headings else 0.0)


class Independent(Timing):
    def _cut(self) -> list[Leg]:
        return [self._leg(ErrandLeg, self._scenario.task, 0)]

    def staged(self, leg: Leg, budget: Budget) -> tuple[Leg, Finish]:
        docking = Docking(leg, self._pause, budget)

        def finish(motion: Motion) -> Motion:
            return replace(
                motion, completion=lambda: docking.plan_of(_plan(docking.staged, motion))
            )

        return replace(leg, task=docking.staged), finish

    def assemble(self, motions: Sequence[Motion]) -> Plan:
        (motion,) = motions
        return motion.completion() if motion.completion else _plan(self._scenario.task, motion)

    def cost(self, motion: Motion) -> float:
        return self.legs[0].cost(_last_arrivals(self.assemble([motion])))

    def rated(self, plan: Plan) -> Plan:
        own = _last_arrivals(plan) - self._scenario.task.rests.sum(axis=0)
        bounds = errand_bounds(self._scenario)
        makespan, flowtime = ratio(own.max(), bounds.max()), ratio(own.sum(), bounds.sum())
        return replace(plan, makespan_ratio=makespan, flowtime_ratio=flowtime)

    def standing(self, method: str, leg: Leg) -> Motion:
        return motion_of(method, leg, resting(leg))

    def on_one_clock(self, leg: Leg) -> Timing | None:
        """None where robots would be on one waypoint at once, or must turn."""
        if leg.has_headings:
            return None
        robots = replace(leg.robots, priority=np.ones(len(leg.names)), waypoint_margin=None)
        try:
            formations = Mission.of(leg.site, robots, Task(leg.names, leg.waypoints), leg.options)
        except InputError:
            return None
        return Synchronized(formations, leg.options, 0.0, leg.floor)

    def from_routes(
        self, leg: Leg, routes: Routes, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer:
        seed = errand_seed(leg, routes.corners, tuning, budget)
        kind = RelaxedOptimizer if seed.is_relaxed else IndependentOptimizer
        return kind(leg, seed, router, budget)

    def from_schedule(
        self, leg: Leg, schedule: Schedule, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer:
        seed = scheduled_errand_seed(leg, schedule, tuning)
        optimizer = IndependentOptimizer(leg, seed, router, budget)
        if optimizer.is_settled and can_tighten(leg, tuning):
            return tightened(leg, optimizer, router, budget)
        return optimizer

    def tunings(self, leg: Leg, tuning: Tuning) -> Tunings:
        """Robots need many sweeps to form a queue, and that is worth waiting for.

        In open space, to give up would put them on one clock, at twice the flowtime.
        """
        tuning = variants.for_wheels(tuning) if leg.robots.is_differential.any() else tuning
        patient = tuning._replace(stall_limit=2 * tuning.rerouting_limit, recovery=RECOVERY)
        may_relax = can_relax(leg, tuning) and not leg.robots.headway
        return Tunings(
            lines=[*[for_errands(tuning)] * may_relax, patient, *variants.ever_finer(patient)],
            routes=variants.for_routes(tuning)._replace(recovery=RECOVERY),
            schedule=variants.for_schedule(tuning),
        )


def _plan(task: Task, motion: Motion) -> Plan:
    """Each trajectory ends with its robot's last arrival."""
    assert motion.arrivals is not None
    times, second = motion.times, np.searchsorted(motion.times, 0, "right")
    last = np.maximum(np.searchsorted(times, motion.arrivals[-1]), second)
    kept = motion.kept & (np.arange(len(times)) <= last[:, None])
    kept[np.arange(len(kept)), last] = True
    # Rounding may take a nanosecond off a rest, which shows where a waypoint repeats.
    rests = nanoseconds(task.rests)
    before = rests.cumsum(axis=0) - rests
    seconds = (np.maximum.accumulate(motion.arrivals - before) + before).T / NANOSECONDS
    rows = trajectories_of(task.names, replace(motion, kept=kept)), seconds, task.counts
    trajectories = tuple(
        replace(one, arrivals=np.r_[own[: count - 1], own[-1]])
        for one, own, count in zip(*rows, strict=True)
    )
    return Plan(trajectories, np.array([0, seconds.max()]), motion.method)


def _last_arrivals(plan: Plan) -> Floats:
    return np.array([one.arrivals[-1] for one in plan.trajectories if one.arrivals is not None])
