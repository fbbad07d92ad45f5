"""Plans with independent timing, built without a planner."""

import numpy as np
from scipy.interpolate import make_interp_spline

from euclid_planner import Mission, Plan, Trajectory, Waypoint

AT_REST = [(1, [0, 0]), (2, [0, 0])]


def run_through(times, points, step):
    """The times and states (3, points, d) of a smooth run from rest to rest."""
    curve = make_interp_spline(times, points, 5, bc_type=(AT_REST, AT_REST))
    samples = np.linspace(times[0], times[-1], round((times[-1] - times[0]) / step) + 1).round(9)
    states = np.stack([curve(samples, order) for order in range(3)])
    states[0, [0, -1]], states[1:, [0, -1]] = points[[0, -1]], 0
    return samples, states


def slaloms(seed, counts=(9, 5), step=0.13):
    """Robots that each pass waypoints, dwell on the third, and end alone; and one that is idle."""
    random = np.random.default_rng(seed)
    errands, trajectories = [], []
    for robot, count in enumerate(counts):
        points = np.c_[np.arange(count), 4 * robot + random.uniform(-0.4, 0.4, count)]
        arrivals = np.r_[0, random.uniform(1.5, 2.5, count - 1).cumsum().round(6)]
        arrivals[3:] += 1
        runs = (
            run_through(arrivals[:3], points[:3], step),
            run_through(np.r_[arrivals[2] + 1, arrivals[3:]], points[2:], step),
        )
        times, states = np.r_[runs[0][0], runs[1][0]], np.hstack([runs[0][1], runs[1][1]])
        one = Trajectory(f"r{robot}", times, *states, arrivals)
        errand = [Waypoint(point) for point in one.at(arrivals).tolist()]
        errand[1] = Waypoint((points[1] + [0, 0.2]).tolist(), tolerance=0.21)
        errand[2] = Waypoint(errand[2].position, dwell=1)
        errands.append(errand)
        trajectories.append(one)
    spot, still = np.array([[0.0, -4.0]] * 2), np.zeros((2, 2))
    trajectories.append(Trajectory("idle", np.array([0, 1.0]), spot, still, still, np.zeros(1)))
    end = max(one.arrivals[-1] for one in trajectories)
    plan = Plan(tuple(trajectories), np.array([0, end]), "routed", flowtime_ratio=1.25)
    settings = {"timing": "independent", "max_speed": 3, "max_acceleration": 6}
    return Mission(names=plan.names, waypoints=[*errands, spot[:1]], **settings), plan
