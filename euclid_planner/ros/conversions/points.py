"""A trajectory's points as messages, of which a large plan has tens of thousands.

The generated constructors copy and check each field, and make a default for it first. So the
messages' slots are filled here directly, in a third of the time.
"""

from array import array

import numpy as np
from builtin_interfaces.msg import Duration
from trajectory_msgs.msg import JointTrajectoryPoint

from ...model.trajectory import STATES, Trajectory, nanoseconds
from .times import SECOND

HAS_SWITCH = "_check_fields" in Duration.__slots__  # Humble has none


def point_messages(trajectory: Trajectory) -> list[JointTrajectoryPoint]:
    p, v, a = (array("d", np.asarray(getattr(trajectory, key), float).tobytes()) for key in STATES)
    width, new, points = trajectory.positions.shape[1], object.__new__, []
    for index, time in enumerate(nanoseconds(trajectory.times).tolist()):
        point, duration = new(JointTrajectoryPoint), new(Duration)
        duration._sec, duration._nanosec = divmod(time, SECOND)
        row = slice(index * width, (index + 1) * width)
        point._positions, point._velocities, point._accelerations = p[row], v[row], a[row]
        point._effort, point._time_from_start = p[:0], duration
        if HAS_SWITCH:
            point._check_fields = duration._check_fields = False
        points.append(point)
    return points
