"""Every guarantee of a plan, checked by dense sampling.

Only the given values of the mission and the plan are read. The curves, the distances and the
reading of obstacles and maps are this file's own, so it shares no mistake with the certificate.
"""

from types import SimpleNamespace

import numpy as np
from scipy.interpolate import PPoly
from scipy.spatial import cKDTree

from euclid_planner import Box

TOLERANCE = 1e-5  # relative
SLIP = 0.02  # of max_speed
SAMPLES = 12  # of each piece
MOST_INSTANTS = 3000  # at which the whole fleet is sampled
LAGS = (0.25, 0.5, 0.75, 1)  # of the headway
# From a quintic's value, slope and curvature at 0 and at 1 to its descending coefficients.
HERMITE = np.linalg.inv(
    [
        [np.polyval(np.polyder(power, order), end) for power in np.eye(6)]
        for end in (0, 1)
        for order in range(3)
    ]
)


class Curve:
    def __init__(self, times, *states):
        p, v, a = (np.reshape(state, (len(times), -1)) for state in states)
        span = np.diff(times)[:, None]
        first = 0 * p[1:], v[:-1] * span, a[:-1] * span**2
        last = np.diff(p, axis=0), v[1:] * span, a[1:] * span**2
        terms = np.tensordot(HERMITE, [*first, *last], 1) / span ** np.arange(6)[::-1, None, None]
        terms[-1] = p[:-1]
        self._pieces, self._end = PPoly(terms, times), times[-1]

    def __call__(self, times, order=0):
        return self._pieces(np.clip(times, 0, self._end), order)


def broken_guarantees(mission, plan):
    """The names of those that some sample refutes."""
    robots = [_robot(mission, plan, index) for index in range(len(mission.names))]
    claims = [*_separation(mission, robots)]
    for robot in robots:
        for check in (_surroundings, _limits, _waypoints):
            claims += check(mission, robot)
    return {name for name, holds in claims if not np.all(holds)}


def _robot(mission, plan, index):
    one, formations = plan.trajectories[index], mission.formations
    count = len(formations) if mission.waypoint_counts is None else mission.waypoint_counts[index]
    own = np.arange(count), index if plan.assignment is None else plan.assignment[:, index]

    def given(values, default):
        return np.full(count, default, float) if values is None else values[own]

    dwells = given(mission.dwells, np.nan)
    dwells = np.where(np.isnan(dwells), mission.dwell * (np.arange(count) > 0), dwells)
    return SimpleNamespace(
        index=index,
        knots=one.times,
        times=_between(one.times, SAMPLES),
        position=Curve(one.times, one.positions, one.velocities, one.accelerations),
        yaw=None
        if one.yaws is None
        else Curve(one.times, one.yaws, one.yaw_rates, one.yaw_accelerations),
        waypoints=formations[own],
        arrivals=plan.arrivals if one.arrivals is None else one.arrivals,
        rests=np.r_[dwells[:-1], plan.duration],
        tolerances=given(mission.tolerances, 0) * (np.arange(count) > 0),
        yaws=given(mission.yaws, np.nan),
        rounding=8 * np.spacing(np.abs(formations).max()),
    )


def _between(knots, samples):
    shares = np.linspace(1e-4, 1 - 1e-4, samples)
    return (knots[:-1, None] + np.diff(knots)[:, None] * shares).ravel()


def _length(vectors):
    return np.sqrt(np.einsum("...d,...d", vectors, vectors))


def _margins(mission, robot, points):
    if mission.waypoint_margin is None:
        return np.full(len(points), mission.margin)
    nearest = _length(points[:, None] - robot.waypoints).min(axis=1)
    is_docking = nearest <= 2 * mission.margin * (1 + TOLERANCE) + robot.rounding
    return np.where(is_docking, mission.waypoint_margin, mission.margin)


def _separation(mission, robots):
    knots = np.unique(np.concatenate([robot.knots for robot in robots]))
    count = min(SAMPLES * len(knots), MOST_INSTANTS)
    times = np.interp(np.linspace(0, len(knots) - 1, count), np.arange(len(knots)), knots)
    squeeze = [1, 1, mission.downwash] if mission.formations.shape[2] == 3 else 1

    def fleet(times):
        points = np.array([robot.position(times) for robot in robots])
        margins = [_margins(mission, *pair) for pair in zip(robots, points, strict=True)]
        return points / squeeze, np.array(margins)

    def are_apart(now, then, i, j):
        radii = (mission.radius[i] + mission.radius[j])[:, None]
        needed = (radii + np.maximum(now[1][i], then[1][j])) * (1 - TOLERANCE) - robots[0].rounding
        return _length(now[0][i] - then[0][j]) > np.maximum(needed, 0)

    now = fleet(times)
    yield "separation", are_apart(now, now, *np.triu_indices(len(robots), 1))
    for lag in LAGS if mission.headway else ():
        later = fleet(times + lag * mission.headway)
        yield "headway", are_apart(now, later, *np.nonzero(~np.eye(len(robots), dtype=bool)))


def _surroundings(mission, robot):
    points, slack = robot.position(robot.times), TOLERANCE + robot.rounding
    needed = mission.radius[robot.index] + _margins(mission, robot, points)
    needed = np.where(needed > 0, needed * (1 - TOLERANCE) - robot.rounding, -slack)
    for obstacle in mission.obstacles:
        yield "obstacles", _distances(obstacle, points) >= needed
    for name, grid in (("map", mission.map), ("keep_out", mission.keep_out)):
        if grid:
            yield name, _cell_distances(grid, points, name == "map") >= needed
    if mission.workspace:
        yield "workspace", _distances(mission.workspace, points) <= slack
    if mission.pinned[robot.index]:
        yield "pinned", _length(points - robot.waypoints[0]) <= slack


def _distances(obstacle, points):
    """Negative inside."""
    if isinstance(obstacle, Box):
        beyond = np.maximum(obstacle.min - points, points - obstacle.max)
        return _length(np.maximum(beyond, 0)) + np.minimum(beyond.max(axis=1), 0)
    return _length(points[:, : len(obstacle.center)] - obstacle.center) - obstacle.radius


def _cell_distances(grid, points, is_enclosed):
    x, y, yaw = grid.origin
    cells = (points[:, :2] - (x, y)) @ [1, 1j] * np.exp(-1j * yaw) / grid.resolution
    cells, distances = np.c_[cells.imag, cells.real], np.full(len(points), np.inf)
    if len(centres := np.argwhere(grid.blocked) + 0.5):
        near = cKDTree(centres).query(cells, np.arange(min(len(centres), 6)) + 1)[1]
        distances = _length(np.maximum(np.abs(cells[:, None] - centres[near]) - 0.5, 0)).min(axis=1)
    if is_enclosed:
        distances = np.minimum(distances, -_distances(Box((0, 0), grid.blocked.shape), cells))
    return distances * grid.resolution


def _limits(mission, robot):
    def within(limit, values, share=1):
        return values <= getattr(mission, limit)[robot.index] * (share + TOLERANCE)

    for order, limit in enumerate(("max_speed", "max_acceleration", "max_jerk"), 1):
        yield limit, within(limit, _length(robot.position(robot.times, order)))
    velocities = robot.position(robot.times, 1)
    if velocities.shape[1] == 3:
        yield "max_vertical_speed", within("max_vertical_speed", np.abs(velocities[:, 2]))
        is_low = robot.position(robot.times)[:, 2] < mission.takeoff_height - TOLERANCE
        yield "takeoff_height", within("max_speed", _length(velocities[is_low, :2]), 0)
    if np.isfinite(mission.max_turn_rate[robot.index]):
        yield "max_turn_rate", within("max_turn_rate", np.abs(robot.yaw(robot.times, 1)))
    if mission.drive[robot.index] == "differential":
        body = velocities @ [1, 1j] * np.exp(-1j * robot.yaw(robot.times)[:, 0])
        yield "drive", within("max_speed", np.abs(body.imag), SLIP)
        if mission.reversing[robot.index] == "forbidden":
            yield "reversing", within("max_speed", -body.real, SLIP)


def _waypoints(mission, robot):
    stays = robot.arrivals[:, None] + robot.rests[:, None] * np.linspace(0, 1, SAMPLES)
    misses = _length(robot.position(stays) - robot.waypoints[:, None]).max(axis=1)
    yield "waypoints", misses <= robot.tolerances + TOLERANCE + robot.rounding
    yield "order", np.diff(robot.arrivals) >= robot.rests[:-1] - 1e-8
    stops = (robot.rests > 0) | (mission.timing == "synchronized")
    speeds = _length(robot.position(np.r_[0, stays[stops].ravel()], 1))
    yield "rests", speeds <= TOLERANCE * mission.max_speed[robot.index]
    if mission.times:
        yield "times", np.abs(robot.arrivals - mission.times) <= 1e-8
    if (has_yaw := ~np.isnan(robot.yaws)).any():
        errors = robot.yaw(stays[has_yaw])[..., 0] - robot.yaws[has_yaw, None]
        yield "yaws", np.abs(np.sin(errors / 2)) <= TOLERANCE
