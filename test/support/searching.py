"""The search and the scheduler on their own, without the optimizer that usually follows."""

from dataclasses import replace

from euclid_planner import certify
from euclid_planner.planning.budget import Budget, Stopwatch
from euclid_planner.planning.leg import Leg
from euclid_planner.planning.motion import assemble
from euclid_planner.planning.optimizer import motion_of
from euclid_planner.planning.routing import Environment, shortest_routes
from euclid_planner.planning.scheduling import scheduled
from euclid_planner.planning.search import first_solution


def ample():
    return Budget(Stopwatch(), 600, 600)


def searched(mission, budget=None):
    """The environment, and a search that has its first solution."""
    environment, budget = Environment(Leg(mission, 0)), budget or ample()
    routes = shortest_routes(environment, budget)
    return environment, first_solution(environment, routes, False, budget)


def as_scheduled(environment, ordering):
    """The certified plan that is the ordering's schedule."""
    leg, schedule = environment.leg, scheduled(environment, ordering, ample())
    result = assemble(leg.mission, [motion_of("routed", leg, schedule)])
    return replace(result, clearance=certify(leg.mission, result))
