"""Between the paths of robots that keep their own pace, and their messages."""

from math import nan

import numpy as np
from euclid_planner_interfaces import msg
from geometry_msgs.msg import Pose, PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from ..._util.arrays import Floats
from ...drivers.path import ReleasedPath
from ...errors import InputError
from ...execution.tracking.course import Course
from .fields import point_message, point_of
from .poses import quaternion_message

SPACING = 0.05  # m between two poses for Nav2, whose controllers do not look between them


def released_path_message(path: ReleasedPath | None, run: int, is_paused: bool) -> msg.ReleasedPath:
    message = msg.ReleasedPath(run=run, paused=is_paused, yaw=nan)
    if path:
        message.first, message.speeds = path.first, path.speeds.tolist()
        message.points = list(map(point_message, path.points.tolist()))
        message.yaw = nan if path.yaw is None else path.yaw
    return message


def points_and_speeds(message: msg.ReleasedPath) -> tuple[Floats, Floats]:
    """Raises InputError."""
    points = np.reshape(list(map(point_of, message.points)), (-1, 2))
    speeds = np.array(message.speeds, float)
    if len(speeds) != max(len(points) - 1, 0) or not (speeds > 0).all():
        raise InputError("it needs a positive speed between each two points")
    if not np.isfinite(points).all() or np.isinf(message.yaw):
        raise InputError("its points and its yaw must be finite")
    return points, speeds


def nav2_path_message(course: Course, heading: float, header: Header) -> Path:
    """What is left of a course, facing along it. With nothing left, that is `heading`."""
    corners = np.unique(np.r_[course.place, course.marks[course.marks > course.place]])
    counts = np.ceil(np.diff(corners) / SPACING).astype(int)
    parts = map(np.linspace, corners[:-1], corners[1:], counts + 1)
    points = course.at(np.concatenate([corners[:1], *(part[1:] for part in parts)]))
    x, y = np.diff(points, axis=0).T
    yaws = np.arctan2(y, x).tolist() or [heading]
    yaws.append(yaws[-1] if np.isnan(course.yaw) else course.yaw)
    poses = (
        Pose(position=point_message(point), orientation=quaternion_message(yaw))
        for point, yaw in zip(np.resize(points, (len(yaws), 2)).tolist(), yaws, strict=True)
    )
    return Path(header=header, poses=[PoseStamped(header=header, pose=pose) for pose in poses])
