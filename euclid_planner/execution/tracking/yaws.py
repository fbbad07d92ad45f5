"""Keeps a yaw from jumping by whole turns, as a joint that is not continuous would spin them."""

from dataclasses import replace

import numpy as np

from ...model.trajectory import Trajectory


def whole_turns(trajectory: Trajectory, yaw: float) -> float:
    """In rad, those that bring its first yaw nearest to another; none if that is NaN."""
    if trajectory.yaws is None or np.isnan(yaw):
        return 0.0
    return float(2 * np.pi * np.rint((yaw - trajectory.yaws[0]) / (2 * np.pi)))


def wound(trajectory: Trajectory, angle: float) -> Trajectory:
    return (
        replace(trajectory, yaws=trajectory.yaws + angle)
        if trajectory.yaws is not None
        else trajectory
    )
