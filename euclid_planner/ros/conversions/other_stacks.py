"""A trajectory in the messages of other stacks, which the node publishes on request."""

import numpy as np
from geometry_msgs.msg import PoseStamped, Transform, Twist, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from ..._util.arrays import Floats
from ...model.trajectory import Trajectory, nanoseconds
from .fields import point_message
from .poses import quaternion_message
from .times import duration_message, nanoseconds_of, time_message

MOST_SAMPLES = 100_000  # of one message


def multi_dof_message(
    trajectory: Trajectory, header: Header, period: float
) -> MultiDOFJointTrajectory:
    """One joint, named after the robot. With a `period` in s, points are at most that far apart."""
    ticks = nanoseconds(trajectory.times)
    if period:
        end = trajectory.times[-1]
        ticks = nanoseconds(np.linspace(0, end, min(int(np.ceil(end / period)), MOST_SAMPLES) + 1))
    states = [trajectory.at(ticks / 1e9, order) for order in range(3)]
    yaws = np.zeros((len(ticks), 3))
    if heading := trajectory.heading:
        yaws = np.hstack([heading.at(ticks / 1e9, order) for order in range(3)])
    states[1][-1] = states[2][-1] = yaws[-1, 1:] = 0
    points = [
        MultiDOFJointTrajectoryPoint(
            transforms=[Transform(translation=position, rotation=quaternion_message(yaw))],
            velocities=[Twist(linear=velocity, angular=Vector3(z=rate))],
            accelerations=[Twist(linear=acceleration, angular=Vector3(z=bend))],
            time_from_start=duration_message(tick),
        )
        for tick, position, velocity, acceleration, (yaw, rate, bend) in zip(
            ticks.tolist(), *map(_vectors, states), yaws.tolist(), strict=True
        )
    ]
    return MultiDOFJointTrajectory(header=header, joint_names=[trajectory.name], points=points)


def path_message(trajectory: Trajectory, header: Header) -> Path:
    """Each pose is stamped with its time, and has the yaw, or else faces the way ahead."""
    times, start = trajectory.drawn_times(), nanoseconds_of(header.stamp)
    positions, path = trajectory.at(times), Path(header=header)
    onward = np.gradient(positions, axis=0)
    heading = trajectory.heading
    yaws = heading.at(times)[:, 0] if heading else np.arctan2(onward[:, 1], onward[:, 0])
    for tick, position, yaw in zip(nanoseconds(times).tolist(), positions, yaws, strict=True):
        pose = PoseStamped(
            header=Header(stamp=time_message(start + tick), frame_id=header.frame_id)
        )
        pose.pose.position, pose.pose.orientation = point_message(position), quaternion_message(yaw)
        path.poses.append(pose)
    return path


def _vectors(rows: Floats) -> list[Vector3]:
    return [Vector3(x=row[0], y=row[1], z=(*row, 0.0)[2]) for row in rows.tolist()]
