"""Missions with wheels, yaws, jerk limits and take-offs, and checks of those by sampling."""

from dataclasses import replace

import numpy as np

from euclid_planner import Mission


def with_kinematics(random, mission):
    """Some of the limits that suit its dimension, for some or all of its robots."""
    shape, count = mission.formations.shape[:2], len(mission.names)

    def some(shape=count):
        return random.random(shape) < random.choice([0, 0.5, 1, 1])

    pace = (mission.max_acceleration / mission.max_speed).max()
    lowest, size = mission.formations[..., -1].min(), 2 * mission.radius.max() or 0.1
    takeoff = lowest + random.choice([0.5, 3]) * size
    return replace(
        mission,
        drive=np.where(some() & (mission.dimension == 2), "differential", "holonomic"),
        reversing=np.where(some() & some(), "forbidden", "allowed"),
        max_turn_rate=np.where(some(), random.choice([0.5, 1.5, 4]), np.inf),
        yaws=np.where(some(shape), random.uniform(-7, 7, shape), np.nan),
        max_jerk=np.where(some() & some(), random.choice([0.5, 4]) * pace, np.inf)
        * mission.max_acceleration,
        takeoff_height=takeoff if takeoff >= 0 and random.random() < 0.5 else None,
        max_turn_acceleration=np.where(some(), random.choice([0.3, 1.1, 8]), np.inf),
    )


def wheeled_circle(count=16, seed=0, **settings):
    """Differential drives that cross a circle, and start and end facing any way."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    ring = max(count / 6, 1.5) * np.c_[np.cos(angles), np.sin(angles)]
    yaws = np.random.default_rng(seed).uniform(-np.pi, np.pi, (2, count))
    usual = {"drive": "differential", "max_turn_rate": 1.5}
    return Mission([ring, -ring], yaws=yaws, **usual | settings)


def dense_times(trajectory):
    knots = trajectory.times
    return (knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0.001, 0.999, 15)).ravel()


def body_velocities(trajectory, times):
    """Forwards as the real part, and to the left as the imaginary one."""
    yaws = trajectory.heading.at(times)[:, 0]
    return trajectory.at(times, 1)[:, :2] @ [1, 1j] * np.exp(-1j * yaws)


def assert_followable(mission, trajectories):
    for one in trajectories:
        robot, times = mission.names.index(one.name), dense_times(one)
        assert np.linalg.norm(one.at(times, 3), axis=1).max() <= mission.max_jerk[robot] * 1.0001
        assert (one.yaws is not None) == mission.has_headings
        if one.heading:
            for order, limit in enumerate(
                (mission.max_turn_rate, mission.max_turn_acceleration), 1
            ):
                assert np.abs(one.heading.at(times, order)).max() <= limit[robot] * 1.0001
        if mission.robots.is_differential[robot]:
            body = body_velocities(one, times) / mission.max_speed[robot]
            assert np.abs(body.imag).max() <= 0.020001
            assert mission.robots.may_reverse[robot] or body.real.min() >= -0.020001
        if mission.site.has_takeoff:
            is_low = one.at(times)[:, 2] < mission.takeoff_height - 1e-5
            assert np.abs(one.at(times[is_low], 1)[:, :2]).max(initial=0) < 1e-5


def assert_yaws_kept(mission, plan):
    taken = mission.assigned(plan.assignment)
    for robot, one in enumerate(plan.trajectories if mission.has_headings else ()):
        arrivals = plan.arrivals if one.arrivals is None else one.arrivals
        own = slice(len(arrivals)), robot
        for times in (arrivals, arrivals + mission.task.rests[own]):
            assert not (
                np.abs(np.sin((one.heading.at(times)[:, 0] - taken.task.headings[own]) / 2)) > 1e-6
            ).any()
