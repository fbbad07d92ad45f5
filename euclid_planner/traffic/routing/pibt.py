"""Makes the claims that robots are about to need, by priority inheritance as in PIBT.

A robot claims the next step of its route. If another's path ends in the way, that one claims first:
its own next step, or, if it is idle or the less urgent in a standoff, any step out of the way. It
may push a third in turn.
"""

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel, view
from ..._util.random import random_below
from ...geometry.segments import closest_ahead, distance
from ...graph import Graph
from ..mesh import NEARBY
from ..reservation.claims import claim, has_room, is_blocked
from ..reservation.corners import ROUNDING
from ..reservation.paths import (
    CAPACITY,
    OFF_NETWORK,
    Paths,
    along_of,
    claimed_length,
    end_point,
    end_vertex,
)
from ..reservation.reservations import NOBODY, SAME, Reservations, is_closed_to, misses_all_of
from ..topology import NO_LOOP
from ..traits import needed_distance, travel_time
from .admission import obstructor
from .beelines import beeline_step, can_close_up, take_aim
from .charts import can_reach, ways_on
from .forecast import due_at_end, expect_all, expect_claim, expect_route
from .occupancy import NEXT, ROBOT, conflicts
from .right_of_way import must_wait
from .router import (
    BEELINE,
    CLAIMED,
    GOAL,
    IDLE,
    NO_AIM,
    UNDER_WAY,
    WAITS,
    Goals,
    Router,
    Routes,
    is_anchor,
)
from .space_time import find_route
from .tolls import count_step

FRESH = 0.25  # s for which a route is used without another search
PATIENCE = 5.0  # time gaps that a robot waits for another to go on by itself
EARLY = 0.7  # s before a route's wait is over, at which the next step may be claimed
FAR_AHEAD = 1.5  # s of driving that are claimed at once, where nobody else is expected
MOST_AHEAD = 8.0  # pitches beyond its braking distance, at which a robot is no longer pushed
LONGEST_WAIT = 4.5  # time gaps that a robot waits because its route says so
TRIES_EACH = 7  # steps that are considered in one push, for each robot that it may reach
STILL_BLOCKING = 3.0  # time gaps of cost for a step after which a pushed robot is still in the way
OUT_OF_ZONE = 2.0  # times that a pushed robot counts the time to leave a zone with a capacity
PUSHED, OPTION, OPTIONS = range(3)  # what `Router.frames` holds


@kernel
def steer(router: Router, reservations: Reservations, order: Ints, time: float) -> None:
    """For robots in this order, as far as their `Progress` needs."""
    paths, goals, routes = reservations.paths, router.goals, router.routes
    expect_all(router, reservations, time)
    for robot in order:
        needed = reservations.progress.needed[robot] + ROUNDING * reservations.network.pitch
        wanted = needed + FAR_AHEAD * reservations.traits.speed[robot]
        goals.barred_by[robot] = NOBODY
        is_needy = not goals.is_fixed[robot] and along_of(paths, robot, paths.end[robot]) < needed
        while is_needy and goals.status[robot] == UNDER_WAY and has_room(paths, robot):
            ahead, age = along_of(paths, robot, paths.end[robot]), time - routes.found[robot]
            if ahead < wanted and _drive_straight(router, reservations, robot, time):
                continue
            if ahead < needed and (age >= FRESH or (age > 0 and not routes.counts[robot])):
                find_route(router, reservations, robot, time)
                take_aim(router, reservations, robot)
                if _drive_straight(router, reservations, robot, time):
                    continue
            if ahead >= needed and (
                ahead >= wanted or not _is_alone(router, reservations, robot, time)
            ):
                break
            if not _advance(router, reservations, robot, time):
                is_next = can_close_up(router, reservations, robot)
                if is_next and _obstructor(router, reservations, robot, BEELINE) == NOBODY:
                    _take(router, reservations, robot, BEELINE, time)
                if goals.barred_by[robot] != NOBODY:
                    expect_route(router, reservations, robot, time)
                goals.waiting[robot] = min(goals.waiting[robot], time)
                break


@kernel
def _drive_straight(router: Router, reservations: Reservations, robot: int, time: float) -> bool:
    """Returns whether it has claimed a step along a beeline."""
    option = beeline_step(router, reservations, robot)
    is_free = option != NO_AIM and _obstructor(router, reservations, robot, option) == NOBODY
    if is_free:
        _take(router, reservations, robot, option, time)
        router.routes.found[robot] = -np.inf  # so that a route is found from its new end
    if not is_free or option != BEELINE:
        router.goals.aims[robot] = NO_AIM
    return is_free


@kernel
def _next_step(router: Router, reservations: Reservations, robot: int, time: float) -> int:
    """The vertex that a robot means to claim now, or GOAL, or WAITS."""
    paths = reservations.paths
    network = reservations.network
    traits = reservations.traits
    routes = router.routes
    goal = router.goals.points[robot]
    end = end_point(paths, robot)
    vertex = end_vertex(paths, robot)
    if is_anchor(router.goals, robot, vertex):
        return WAITS if is_closed_to(reservations, robot, end, goal) else GOAL
    is_near = vertex < 0 and distance(end, goal) < NEARBY * network.pitch
    if (
        is_near
        and can_reach(reservations, robot, goal)
        and not is_closed_to(reservations, robot, end, goal)
        and not is_blocked(reservations, robot, end, goal, router.goals.is_fixed)
    ):
        return GOAL
    # Two may each wait for the other to go first, so no wait is kept for long.
    is_early = (
        routes.departures[robot, 0] > due_at_end(router.occupancy, paths, robot, time) + EARLY
    )
    is_early &= time - router.goals.waiting[robot] < LONGEST_WAIT * traits.time_gap[robot]
    if not routes.counts[robot] or (is_early and not _is_faced(router, paths, robot)):
        return WAITS
    if must_wait(router, reservations, robot, time):
        return WAITS
    onward = routes.vertices[robot, 0]
    is_goal = distance(network.graph.vertices[onward], goal) < traits.scales.slack
    is_goal = is_goal and can_reach(reservations, robot, goal)
    return GOAL if is_goal else onward


@inlined
def _is_faced(router: Router, paths: Paths, robot: int) -> bool:
    """Whether it and another are each bound for where the other stands, so that no wait helps."""
    routes, links = router.routes, router.occupancy.links
    entry = router.occupancy.heads[routes.vertices[robot, 0]]
    while entry >= 0:
        other, entry = links[entry, ROBOT], links[entry, NEXT]
        is_met = other >= 0 and _is_bound_for(routes, paths, robot, other)
        if is_met and _is_bound_for(routes, paths, other, robot):
            return True
    return False


@inlined
def _is_bound_for(routes: Routes, paths: Paths, robot: int, other: int) -> bool:
    """Whether its route leads next to where the other's path ends, now or after a wait."""
    return _is_on_route(routes, robot, end_vertex(paths, other))


@view
def _target(goals: Goals, graph: Graph, robot: int, option: int) -> Floats:
    return (
        graph.vertices[option]
        if option >= 0
        else goals.points[robot]
        if option == GOAL
        else goals.steps[robot]
    )


@inlined
def _vertex_of(router: Router, reservations: Reservations, robot: int, option: int) -> int:
    """On which a step ends, or OFF_NETWORK."""
    if option != GOAL:
        return max(option, OFF_NETWORK)
    anchor, goal = router.goals.anchors[robot, 0], router.goals.points[robot]
    off = distance(reservations.network.graph.vertices[anchor], goal) if anchor >= 0 else np.inf
    return anchor if off <= SAME * reservations.traits.scales.slack else OFF_NETWORK


@inlined
def _obstructor(router: Router, reservations: Reservations, robot: int, option: int) -> int:
    target = _target(router.goals, reservations.network.graph, robot, option)
    return obstructor(
        router, reservations, robot, target, _vertex_of(router, reservations, robot, option)
    )


@inlined
def _is_alone(router: Router, reservations: Reservations, robot: int, time: float) -> bool:
    """Whether nobody else is expected on its next vertex at about that time."""
    goals, table = router.goals, router.occupancy
    option = _next_step(router, reservations, robot, time)
    if option == WAITS or _obstructor(router, reservations, robot, option) != NOBODY:
        return False
    until = (
        due_at_end(table, reservations.paths, robot, time) + 3 * reservations.traits.time_gap[robot]
    )
    entry = table.heads[goals.anchors[robot, 0] if option == GOAL else option]
    while entry >= 0:
        if table.times[entry, 0] < until and table.links[entry, ROBOT] not in (robot, -1):
            return False
        entry = table.links[entry, NEXT]
    return True


@inlined
def _advance(router: Router, reservations: Reservations, robot: int, time: float) -> bool:
    """Returns whether it has claimed its next step. The search for room is depth first."""
    frames = router.frames
    options = router.options
    goals = router.goals
    is_impatient = time - goals.waiting[robot] > PATIENCE * reservations.traits.time_gap[robot]
    options[0, 0], depth = _next_step(router, reservations, robot, time), 0
    frames[0, PUSHED], frames[0, OPTION], frames[0, OPTIONS] = robot, 0, options[0, 0] != WAITS
    goals.blockers[robot], since = NOBODY, reservations.stamp[0]
    for _ in range(TRIES_EACH * len(frames)):
        mover = frames[depth, PUSHED]
        if frames[depth, OPTION] == frames[depth, OPTIONS]:
            if not depth:
                return False
            depth -= 1
            frames[depth, OPTION] += 1
            continue
        option = options[depth, frames[depth, OPTION]]
        other = _obstructor(router, reservations, mover, option)
        if other == NOBODY:
            is_meant = option == GOAL or _is_on_route(router.routes, mover, option)
            _take(router, reservations, mover, option, time)
            if not depth:
                return True
            depth -= 1
            if not is_meant:
                note_yielding(goals, reservations.paths, mover, frames[depth, PUSHED])
            continue
        goals.blockers[robot] = goals.blockers[robot] if depth else other
        if _can_be_pushed(router, reservations, other, depth):
            depth += 1
            frames[depth, PUSHED], frames[depth, OPTION] = other, 0
            frames[depth, OPTIONS] = _list_options(
                router, reservations, depth, is_impatient, time, since
            )
        else:
            frames[depth, OPTION] += 1
    return False


@inlined
def _is_on_route(routes: Routes, robot: int, option: int) -> bool:
    return routes.counts[robot] > 0 and routes.vertices[robot, 0] == option


@kernel
def note_yielding(goals: Goals, paths: Paths, robot: int, other: int) -> None:
    """Its last claim makes way for another."""
    goals.yields_to[robot] = other
    goals.yields_until[robot] = along_of(paths, robot, paths.end[robot])


@inlined
def _can_be_pushed(router: Router, reservations: Reservations, robot: int, depth: int) -> bool:
    paths, traits, goals = reservations.paths, reservations.traits, router.goals
    braking = traits.speed[robot] ** 2 / (2 * traits.acceleration[robot])
    is_free = claimed_length(paths, robot) < braking + MOST_AHEAD * reservations.network.pitch
    for pusher in range(depth + 1):
        is_free &= router.frames[pusher, PUSHED] != robot
    is_free &= goals.status[robot] != CLAIMED and not goals.is_fixed[robot]
    return is_free and depth + 1 < len(router.frames) and has_room(paths, robot)


@kernel
def _list_options(
    router: Router,
    reservations: Reservations,
    depth: int,
    is_impatient: bool,
    time: float,
    since: int,
) -> int:
    """The steps that the robot at a depth may be made to take, the best first. Returns how many.

    Claims with a stamp later than `since` are those of this push.
    """
    goals, routes, frames, paths = router.goals, router.routes, router.frames, reservations.paths
    robot, pusher, meant = frames[depth, PUSHED], frames[depth - 1, PUSHED], WAITS
    if goals.status[robot] != IDLE:
        if not routes.counts[robot] and routes.found[robot] < time:
            find_route(router, reservations, robot, time)
        meant = router.options[depth, 0] = _next_step(router, reservations, robot, time)
        is_standoff = _is_bound_for(routes, paths, robot, pusher)
        if meant != WAITS:
            target = _target(goals, reservations.network.graph, robot, meant)
            is_standoff = _is_in_the_way(reservations, pusher, robot, target)
        is_less_urgent = goals.urgency[robot] < goals.urgency[frames[0, PUSHED]]
        must_yield = is_standoff and is_impatient and not _can_back_off(reservations, pusher)
        if not (must_yield or (is_less_urgent and (is_standoff or is_impatient))):
            return 1 if meant != WAITS else 0
    return _list_evasions(router, reservations, depth, meant, time, since)


@inlined
def _can_back_off(reservations: Reservations, robot: int) -> bool:
    """Whether its path is known to end on a lane that is two-way."""
    network, vertex = reservations.network, end_vertex(reservations.paths, robot)
    first, is_two_way = network.graph.first, not network.topology.has_one_way
    for edge in range(first[vertex], first[vertex + 1] if vertex >= 0 else 0):
        is_two_way |= network.opposites[edge] >= 0
    return is_two_way


@inlined
def _list_evasions(
    router: Router, reservations: Reservations, depth: int, meant: int, time: float, since: int
) -> int:
    """As `_list_options`, for a robot that must take any step out of the way."""
    paths, traits, graph = reservations.paths, reservations.traits, reservations.network.graph
    goals, table, frames, costs = router.goals, router.occupancy, router.frames, router.costs
    robot, pusher, options = frames[depth, PUSHED], frames[depth - 1, PUSHED], router.options[depth]
    start, here, count = end_point(paths, pusher), end_point(paths, robot), 0
    target = _target(goals, graph, pusher, router.options[depth - 1, frames[depth - 1, OPTION]])
    due, time_gap = due_at_end(table, paths, robot, time), traits.time_gap[robot]
    for vertex in router.ways[: ways_on(reservations, robot, router.ways)]:
        there = graph.vertices[vertex]
        left = closest_ahead(there, start, target, traits.scales.metric)
        cost = travel_time(traits, robot, here, there)
        is_back = _has_left(paths, robot, vertex, since)  # or it might be pushed to and fro
        if not cost or is_back or _is_in_the_way(reservations, pusher, robot, there):
            continue
        if _is_a_trap(router, reservations, robot, vertex):
            continue
        cost += reservations.network.topology.depths[vertex] / traits.speed[robot] * OUT_OF_ZONE
        cost += conflicts(
            table, (robot, robot), vertex, end_vertex(paths, robot), due + cost, time, time_gap
        )
        cost += min(goals.to_go[robot, vertex], 1e6) * (goals.status[robot] != IDLE)
        is_blocking = left < needed_distance(traits, pusher, robot)
        cost += time_gap * (STILL_BLOCKING * is_blocking - 2.0 * (vertex == meant))
        cost += time_gap * random_below(router.random, 1024) / 4096
        place = count
        while place and costs[place - 1] > cost:
            costs[place], options[place] = costs[place - 1], options[place - 1]
            place -= 1
        costs[place], options[place], count = cost, vertex, count + 1
    return count


@inlined
def _is_a_trap(router: Router, reservations: Reservations, robot: int, vertex: int) -> bool:
    """Whether one-way lanes lead from a vertex neither to a robot's goal nor back to its place."""
    topology, here = reservations.network.topology, end_vertex(reservations.paths, robot)
    if not topology.has_one_way:
        return False
    if router.goals.status[robot] != IDLE:
        return bool(router.goals.to_go[robot, vertex] == np.inf)
    here = router.ways[0] if here < 0 else here  # the nearest
    return topology.loops[here] not in (NO_LOOP, topology.loops[vertex])


@inlined
def _has_left(paths: Paths, robot: int, vertex: int, since: int) -> bool:
    """Whether a claim with a stamp later than `since` leads a robot away from a vertex."""
    node = paths.end[robot] - 1
    while node >= paths.first[robot] and paths.stamps[robot, node % CAPACITY] > since:
        if paths.vertices[robot, node % CAPACITY] == vertex:
            return True
        node -= 1
    return False


@inlined
def _is_in_the_way(reservations: Reservations, other: int, robot: int, target: Floats) -> bool:
    """Whether the other's path ends in the way from a robot's end to a point."""
    paths, traits = reservations.paths, reservations.traits
    start = end_point(paths, robot)
    apart = closest_ahead(end_point(paths, other), start, target, traits.scales.metric)
    is_near = apart < needed_distance(traits, robot, other)
    return is_near and not misses_all_of(reservations, robot, start, target, other)


@kernel
def _take(router: Router, reservations: Reservations, robot: int, option: int, time: float) -> None:
    paths, traits, graph = reservations.paths, reservations.traits, reservations.network.graph
    routes, goals, table = router.routes, router.goals, router.occupancy
    target, vertex = (
        _target(goals, graph, robot, option),
        _vertex_of(router, reservations, robot, option),
    )
    due = due_at_end(table, paths, robot, time) + travel_time(
        traits, robot, end_point(paths, robot), target
    )
    if option == GOAL:
        goals.status[robot] = CLAIMED
    is_meant = _is_on_route(routes, robot, option)
    is_manoeuvre = not is_meant and goals.aims[robot] == NO_AIM
    take_step(router, reservations, robot, target, vertex, is_manoeuvre)
    routes.counts[robot] = (routes.counts[robot] - 1) * is_meant
    for step in range(routes.counts[robot]):
        routes.vertices[robot, step] = routes.vertices[robot, step + 1]
        routes.departures[robot, step] = routes.departures[robot, step + 1]
        routes.durations[robot, step] = routes.durations[robot, step + 1]
    table.due[robot, paths.end[robot] % CAPACITY] = due
    expect_claim(table, paths, robot, paths.end[robot])
    expect_route(router, reservations, robot, time)


@inlined
def take_step(
    router: Router,
    reservations: Reservations,
    robot: int,
    target: Floats,
    vertex: int,
    is_manoeuvre: bool,
) -> None:
    """`claim`, and what routing notes of that."""
    goals, here = router.goals, end_vertex(reservations.paths, robot)
    count_step(router.tolls, reservations.network.graph, here, vertex)
    claim(reservations, robot, target, vertex, goals.rounding[robot], is_manoeuvre)
    goals.rounding[robot] = goals.waiting[robot] = goals.standing[robot] = np.inf
    if vertex == goals.entries[robot]:
        goals.entries[robot], goals.barred_by[robot] = -1, NOBODY
