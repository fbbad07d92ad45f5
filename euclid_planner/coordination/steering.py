"""Makes the claims that robots are about to need, by priority inheritance as in PIBT.

A robot claims the next step of its route. If another's path ends in the way, that one claims first:
its own next step, or, if it is idle or the less urgent in a standoff, any step out of the way. It
may push a third in turn.
"""

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel, view
from ..planning.search.agents import random_below
from .claims import ROUNDING, SAME, blocker, claim, has_room
from .guidance import find_route, ways_on
from .motions import stopping_place
from .network import NEARBY, is_clear
from .paths import CAPACITY, OFF_NETWORK, along_of, claimed_length, end_point, end_vertex
from .robots import distance, gap, needed_distance, travel_time
from .state import CLAIMED, DEEPEST, IDLE, NOBODY, UNDER_WAY, State
from .visits import (
    NEXT,
    ROBOT,
    conflicts,
    due_at_end,
    expect_all,
    expect_claim,
    expect_route,
    is_anchor,
)

FRESH = 0.25  # s for which a route is used without another search
PATIENCE = 3.0  # gaps that a robot waits for another to go on by itself
EARLY = 0.7  # s before a route's wait is over, at which the next step may be claimed
FAR_AHEAD = 1.8  # s of driving that are claimed at once, where nobody else is expected
MOST_AHEAD = 8.0  # pitches beyond its braking distance, at which a robot is no longer pushed
LONGEST_WAIT = 4.0  # gaps that a robot waits because its route says so
MOST_TRIES = 80  # steps that are considered in one push
STILL_BLOCKING = 3.0  # gaps of cost for a step after which a pushed robot is still in the way
GOAL = -2  # in place of a vertex
PUSHED, OPTION, OPTIONS = range(3)  # what `State.frames` holds


@kernel
def steer(state: State, order: Ints, time: float, horizon: float) -> None:
    """For robots in this order. Their commands must last until the `horizon`, a tick."""
    paths, goals = state.paths, state.goals
    expect_all(state, time)
    for robot in order:
        if state.robots.is_fixed[robot]:
            continue
        needed = stopping_place(state, robot, horizon) + ROUNDING * state.network.pitch
        wanted = needed + FAR_AHEAD * state.robots.speed[robot]
        is_needy = along_of(paths, robot, paths.end[robot]) < needed
        while is_needy and goals.status[robot] == UNDER_WAY and has_room(state, robot):
            ahead = along_of(paths, robot, paths.end[robot])
            age = time - state.routes.found[robot]
            if ahead < needed and (age >= FRESH or (age > 0 and not state.routes.counts[robot])):
                find_route(state, robot, time)
            if ahead >= needed and (ahead >= wanted or not _is_alone(state, robot, time)):
                break
            if not _advance(state, robot, time):
                goals.waiting[robot] = min(goals.waiting[robot], time)
                break


@inlined
def _next_step(state: State, robot: int, time: float) -> int:
    """The vertex that a robot means to claim now, or GOAL; -1 if it means to wait."""
    goal, end = state.goals.points[robot], end_point(state.paths, robot)
    vertex, routes = end_vertex(state.paths, robot), state.routes
    if vertex >= 0 and is_anchor(state, robot, vertex):
        return GOAL
    is_near = vertex < 0 and distance(end, goal) < NEARBY * state.network.pitch
    if is_near and is_clear(state.network, end, goal, state.robots.clearance[robot], False):
        return GOAL
    # Two may each wait for the other to go first, so no wait is kept for long.
    is_early = routes.departures[robot, 0] > due_at_end(state, robot, time) + EARLY
    is_early &= time - state.goals.waiting[robot] < LONGEST_WAIT * state.robots.gap[robot]
    if not routes.counts[robot] or (is_early and not _is_faced(state, robot)):
        return -1
    onward = routes.vertices[robot, 0]
    is_goal = distance(state.network.vertices[onward], goal) < state.scales.slack
    is_goal = is_goal and is_clear(state.network, end, goal, state.robots.clearance[robot], False)
    return GOAL if is_goal else onward


@inlined
def _is_faced(state: State, robot: int) -> bool:
    """Whether it and another are each bound for where the other stands, so that no wait helps."""
    links, visit = state.visits.links, state.visits.heads[state.routes.vertices[robot, 0]]
    while visit >= 0:
        other = links[visit, ROBOT]
        if other >= 0 and _is_bound_for(state, robot, other) and _is_bound_for(state, other, robot):
            return True
        visit = links[visit, NEXT]
    return False


@inlined
def _is_bound_for(state: State, robot: int, other: int) -> bool:
    """Whether its route leads next to where the other's path ends, now or after a wait."""
    routes = state.routes
    return routes.counts[robot] > 0 and routes.vertices[robot, 0] == end_vertex(state.paths, other)


@view
def _target(state: State, robot: int, option: int) -> Floats:
    return state.goals.points[robot] if option == GOAL else state.network.vertices[option]


@inlined
def _is_alone(state: State, robot: int, time: float) -> bool:
    """Whether nobody else is expected on its next vertex at about that time."""
    option = _next_step(state, robot, time)
    if option == -1 or blocker(state, robot, _target(state, robot, option)) != NOBODY:
        return False
    visits, due = state.visits, due_at_end(state, robot, time)
    visit = visits.heads[state.goals.anchors[robot, 0] if option == GOAL else option]
    while visit >= 0:
        is_near = visits.times[visit, 0] < due + 3 * state.robots.gap[robot]
        if is_near and visits.links[visit, ROBOT] not in (robot, -1):
            return False
        visit = visits.links[visit, NEXT]
    return True


@inlined
def _advance(state: State, robot: int, time: float) -> bool:
    """Returns whether it has claimed its next step. The search for room is depth first."""
    frames, options, depth = state.frames, state.options, 0
    is_impatient = time - state.goals.waiting[robot] > PATIENCE * state.robots.gap[robot]
    options[0, 0] = _next_step(state, robot, time)
    frames[0, PUSHED], frames[0, OPTION], frames[0, OPTIONS] = robot, 0, options[0, 0] != -1
    state.goals.blockers[robot] = NOBODY
    for _ in range(MOST_TRIES):
        mover = frames[depth, PUSHED]
        if frames[depth, OPTION] == frames[depth, OPTIONS]:
            if not depth:
                return False
            depth -= 1
            frames[depth, OPTION] += 1
            continue
        option = options[depth, frames[depth, OPTION]]
        other = blocker(state, mover, _target(state, mover, option))
        if other == NOBODY:
            _take(state, mover, option, time)
            if not depth:
                return True
            depth -= 1
            continue
        state.goals.blockers[robot] = state.goals.blockers[robot] if depth else other
        if _can_be_pushed(state, other, depth):
            depth += 1
            frames[depth, PUSHED], frames[depth, OPTION] = other, 0
            frames[depth, OPTIONS] = _list_options(state, depth, is_impatient, time)
        else:
            frames[depth, OPTION] += 1
    return False


@inlined
def _can_be_pushed(state: State, robot: int, depth: int) -> bool:
    robots = state.robots
    braking = robots.speed[robot] ** 2 / (2 * robots.acceleration[robot])
    is_free = claimed_length(state.paths, robot) < braking + MOST_AHEAD * state.network.pitch
    for pusher in range(depth + 1):
        is_free &= state.frames[pusher, PUSHED] != robot
    is_free &= state.goals.status[robot] != CLAIMED and not robots.is_fixed[robot]
    return is_free and depth + 1 < DEEPEST and has_room(state, robot)


@kernel
def _list_options(state: State, depth: int, is_impatient: bool, time: float) -> int:
    """The steps that the robot at a depth may be made to take, the best first. Returns how many."""
    robot, options = state.frames[depth, PUSHED], state.options[depth]
    first, pusher = state.frames[0, PUSHED], state.frames[depth - 1, PUSHED]
    start = end_point(state.paths, pusher)
    target = _target(state, pusher, state.options[depth - 1, state.frames[depth - 1, OPTION]])
    meant = -1
    if state.goals.status[robot] != IDLE:
        if not state.routes.counts[robot] and state.routes.found[robot] < time:
            find_route(state, robot, time)
        meant = options[0] = _next_step(state, robot, time)
        is_standoff = _is_bound_for(state, robot, pusher)
        if meant != -1:
            is_standoff = _is_in_the_way(state, pusher, robot, _target(state, robot, meant))
        is_less_urgent = state.robots.urgency[robot] < state.robots.urgency[first]
        if not (is_less_urgent and (is_standoff or is_impatient)):
            return 1 if meant != -1 else 0
    ways, here, count = state.options[-1], end_point(state.paths, robot), 0
    due, spacing = due_at_end(state, robot, time), state.robots.gap[robot]
    needed = needed_distance(state.robots, state.scales, pusher, robot)
    for slot in range(ways_on(state, robot, ways)):
        vertex, there = ways[slot], state.network.vertices[ways[slot]]
        left = gap(state.scales, there, start, target)
        cost = travel_time(state.robots, robot, here, there)
        if not cost or _is_in_the_way(state, pusher, robot, there):
            continue
        cost += conflicts(
            state, robot, vertex, end_vertex(state.paths, robot), due + cost, time, spacing
        )
        cost += min(state.goals.to_go[robot, vertex], 1e6) * (state.goals.status[robot] != IDLE)
        cost += spacing * (STILL_BLOCKING * (left < needed) - 2.0 * (vertex == meant))
        cost += spacing * random_below(state.counters[3:], 1024) / 4096
        place = count
        while place and state.costs[place - 1] > cost:
            state.costs[place], options[place] = state.costs[place - 1], options[place - 1]
            place -= 1
        state.costs[place], options[place], count = cost, vertex, count + 1
    return count


@inlined
def _is_in_the_way(state: State, other: int, robot: int, target: Floats) -> bool:
    """Whether the other's path ends in the way from a robot's end to a point."""
    apart = gap(state.scales, end_point(state.paths, other), end_point(state.paths, robot), target)
    return apart < needed_distance(state.robots, state.scales, robot, other)


@kernel
def _take(state: State, robot: int, option: int, time: float) -> None:
    paths, routes, goals = state.paths, state.routes, state.goals
    target, vertex = _target(state, robot, option), option
    due = due_at_end(state, robot, time) + travel_time(
        state.robots, robot, end_point(paths, robot), target
    )
    if option == GOAL:
        vertex, goals.status[robot] = goals.anchors[robot, 0], CLAIMED
        if (
            vertex < 0
            or distance(state.network.vertices[vertex], target) > SAME * state.scales.slack
        ):
            vertex = OFF_NETWORK
    is_meant = routes.counts[robot] > 0 and routes.vertices[robot, 0] == option
    claim(state, robot, target, vertex, option == GOAL or not is_meant)
    routes.counts[robot] = (routes.counts[robot] - 1) * is_meant
    for step in range(routes.counts[robot]):
        routes.vertices[robot, step] = routes.vertices[robot, step + 1]
        routes.departures[robot, step] = routes.departures[robot, step + 1]
        routes.durations[robot, step] = routes.durations[robot, step + 1]
    paths.due[robot, paths.end[robot] % CAPACITY], goals.waiting[robot] = due, np.inf
    expect_claim(state, robot, paths.end[robot])
    expect_route(state, robot, time)
