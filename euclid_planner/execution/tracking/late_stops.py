"""Keeps a stop valid when it arrives late.

A controller drops a trajectory that ends in the past, and carries on with the plan. So what stops a
robot is sent with a long rest at its end.
"""

from dataclasses import replace
from math import isclose

import numpy as np

from ...model.trajectory import Trajectory

FINAL_REST = 60.0  # s


def with_final_rest(trajectory: Trajectory) -> Trajectory:
    """Of a trajectory that ends at rest."""
    longer = _points(trajectory, [*range(len(trajectory.times)), -1])
    return replace(longer, times=np.r_[trajectory.times, trajectory.times[-1] + FINAL_REST])


def without_final_rest(trajectory: Trajectory) -> Trajectory:
    """For a controller that obeys late stops anyway, and should leave the robot to others then."""
    times, positions = trajectory.times, trajectory.joints().positions
    is_hold = isclose(times[-1] - times[-2], FINAL_REST) and (positions[-1] == positions[-2]).all()
    if len(times) > 2 and is_hold and not trajectory.velocities[-2:].any():
        return _points(trajectory, list(range(len(times) - 1)))
    return trajectory


def _points(one: Trajectory, points: list[int]) -> Trajectory:
    joints = one.joints()
    columns = joints.times, joints.positions, joints.velocities, joints.accelerations
    chosen = Trajectory(one.name, *(column[points] for column in columns))
    return chosen.with_yaw_apart(one.yaws is not None)
