"""Plans with independent timing, built by hand, for tests of pictures."""

import numpy as np

from euclid_planner import Mission, Plan, Trajectory, Waypoint


def stop_and_go(name, stops, arrivals=None):
    """A trajectory that rests at each (time, x, y). It arrives at its first and last by default."""
    stops = np.array(stops, float)
    times, positions = stops[:, 0], stops[:, 1:]
    arrivals = times[[0, -1]] if arrivals is None else np.array(arrivals, float)
    return Trajectory(name, times, positions, 0 * positions, 0 * positions, arrivals)


def errands(*trajectories, **settings):
    """The mission that these trajectories fulfil, and their plan."""
    settings.setdefault("waypoints", [one.at(one.arrivals).tolist() for one in trajectories])
    names, end = [one.name for one in trajectories], max(one.times[-1] for one in trajectories)
    limits = {"max_speed": 2, "max_acceleration": 4}
    mission = Mission(names=names, timing="independent", **limits | settings)
    return mission, Plan(trajectories, np.array([0, end]), flowtime_ratio=1.25)


def junction(names=("ada", "bolt", "cy"), **settings):
    """ada lets bolt cross and later dwells, and the idle cy steps out of bolt's way."""
    ada = [(0, -2, 0), (2, -0.6, 0), (6, -0.6, 0), (9, 2, 0), (12, 2, 0), (14, 2, 1.7)]
    bolt = [(0, 0, -2), (2, 0, -2), (6, 0, 1), (9, 0, 4)]
    cy = [(0, 0, 2.5), (3, 0, 2.5), (5, -1, 2.5), (9, -1, 2.5), (11, 0, 2.5)]
    waypoints = [
        [(-2, 0), Waypoint((2, 0), dwell=3), Waypoint((2, 2), tolerance=0.6)],
        [Waypoint((0, -2), dwell=2), (0, 4)],
        [(0, 2.5)],
    ]
    trajectories = map(stop_and_go, names, (ada, bolt, cy), ([0, 9, 14], None, [11]))
    return errands(*trajectories, waypoints=waypoints, **settings)
