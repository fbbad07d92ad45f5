"""The search and the scheduler on their own, without the optimizer that usually follows."""

from dataclasses import replace

from euclid_planner import certify
from euclid_planner._util.budget import Budget, Stopwatch
from euclid_planner.planning.mapf import first_solution
from euclid_planner.planning.optimizer.stretching import motion_of
from euclid_planner.planning.routing import shortest_routes
from euclid_planner.planning.scheduling import scheduled
from euclid_planner.planning.timings import timing_of


def ample():
    return Budget(Stopwatch(), 600, 600)


def leg_of(mission):
    return timing_of(mission, mission.options).legs[0]


def searched(mission, budget=None):
    """The leg, and a search that has its first solution."""
    leg, budget = leg_of(mission), budget or ample()
    return leg, first_solution(leg, shortest_routes(leg, budget), False, budget)


def as_scheduled(leg, ordering):
    """The certified plan that is the ordering's schedule."""
    motion = motion_of("routed", leg, scheduled(leg, ordering, ample()))
    result = timing_of(leg, leg.options).assemble([motion])
    return replace(result, clearance=certify(leg, result))
