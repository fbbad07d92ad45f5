"""A fleet's trajectories as flat arrays."""

from array import array
from collections.abc import Sequence

import numpy as np
from euclid_planner_interfaces.msg import PackedTrajectories

from ...model.trajectory import NANOSECONDS, STATES, Trajectory, nanoseconds


def packed_message(trajectories: Sequence[Trajectory]) -> PackedTrajectories:
    joints = [one.joints() for one in trajectories]
    times = nanoseconds(np.concatenate([one.times for one in joints]))
    message = PackedTrajectories(counts=[len(one.times) for one in joints])
    message.times = array("q", times.tobytes())
    for key in STATES:
        values = np.concatenate([getattr(one, key) for one in joints], dtype=float)
        setattr(message, key, array("d", values.tobytes()))
    return message


def unpacked(names: Sequence[str], message: PackedTrajectories) -> list[Trajectory]:
    """Any yaw is still their last coordinate."""
    times, cuts = np.array(message.times) / NANOSECONDS, np.cumsum(message.counts[:-1], dtype=int)
    states = (np.reshape(getattr(message, key), (len(times), -1)) for key in STATES)
    return list(map(Trajectory, names, *(np.split(rows, cuts) for rows in (times, *states))))
