"""Between plans or trajectories and their messages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from builtin_interfaces.msg import Duration
from euclid_planner_interfaces import msg
from trajectory_msgs.msg import JointTrajectory

from ..._util.arrays import Floats
from ...errors import InputError
from ...model.trajectory import NANOSECONDS, STATES, Plan, Trajectory, nanoseconds
from ..names import YAW_JOINT, filled
from .packed import packed_message, unpacked
from .points import point_messages
from .times import duration_message, nanoseconds_of, time_message


def trajectory_message(
    trajectory: Trajectory, joints: Sequence[str], frame: str, yaw_joint: str = YAW_JOINT
) -> JointTrajectory:
    """A message that is yet to be stamped."""
    message = without_points(trajectory, joints, frame, yaw_joint)
    message.points = point_messages(trajectory.joints())
    return message


def without_points(
    trajectory: Trajectory, joints: Sequence[str], frame: str, yaw_joint: str
) -> JointTrajectory:
    """Raises InputError where the joints' names do not fit."""
    dimension = trajectory.positions.shape[1]
    if len(joints) < dimension:
        raise InputError(f"the mission is 3-D, but joint_names has only {len(joints)} names")
    message = JointTrajectory()
    message.header.frame_id = frame
    names = [*joints[:dimension], *([] if trajectory.yaws is None else [yaw_joint])]
    message.joint_names = [filled(one, trajectory.name) for one in names]
    return message


def trajectory_of(
    name: str, message: JointTrajectory, columns: Sequence[int] | None = None
) -> Trajectory:
    """`columns` says which joint each coordinate is, where they are not in order.

    Raises InputError unless it has 2 full points or more, at rising times.
    """
    return checked_trajectory(name, *points_of(message), columns)


def points_of(message: JointTrajectory) -> tuple[Floats, Floats]:
    """The times (n,) and the `STATES` (3, n, joints). Raises InputError as `trajectory_of` does."""
    points, joints = message.points, len(message.joint_names)
    rows = [[getattr(point, field) for point in points] for field in STATES]
    if len(points) < 2 or any(len(row) != joints for field in rows for row in field):
        raise InputError(
            "a trajectory needs 2 points or more, each with a position, a velocity and an"
            " acceleration for every joint"
        )
    return _seconds([point.time_from_start for point in points]), np.array(rows, float)


def checked_trajectory(
    name: str, times: Floats, values: Floats, columns: Sequence[int] | None
) -> Trajectory:
    """From `points_of` a message."""
    if (np.diff(times) <= 0).any() or not np.isfinite(values).all():
        raise InputError("a trajectory needs finite values, at times that rise strictly")
    return Trajectory(name, times, *(values if columns is None else values[..., columns]))


def plan_message(
    plan: Plan, joints: Sequence[str], frame: str, yaw_joint: str = YAW_JOINT
) -> msg.Plan:
    """A message that is yet to be stamped."""
    message = _without_trajectories(plan, frame)
    message.trajectories = [
        trajectory_message(one, joints, frame, yaw_joint) for one in plan.trajectories
    ]
    return message


def packed_plan_message(plan: Plan, frame: str) -> msg.Plan:
    """As `plan_message`, with `packed` in place of `trajectories`."""
    message = _without_trajectories(plan, frame)
    message.packed = packed_message(plan.trajectories)
    return message


def _without_trajectories(plan: Plan, frame: str) -> msg.Plan:
    message = msg.Plan(
        names=list(plan.names),
        has_yaws=all(one.yaws is not None for one in plan.trajectories),
        arrivals=_durations(plan.arrivals),
        method=plan.method,
        region=plan.region,
        clearance=float(plan.clearance),
        makespan_ratio=float(plan.makespan_ratio),
        planning_time=float(plan.planning_time),
        assignment=[] if plan.assignment is None else plan.assignment.ravel().tolist(),
        warnings=list(plan.warnings),
        robot_arrivals=[
            msg.Arrivals(times=_durations(one.arrivals))
            for one in plan.trajectories
            if one.arrivals is not None
        ],
    )
    if message.robot_arrivals:  # else it is NaN, with which no two messages would be equal
        message.flowtime_ratio = float(plan.flowtime_ratio)
    message.header.frame_id = frame
    return message


def stamp(message: msg.Plan, start: int) -> None:
    """Give a plan and all its trajectories one start time, in ns."""
    for stamped in (message, *message.trajectories):
        stamped.header.stamp = time_message(start)


def plan_of(message: msg.Plan) -> Plan:
    taken = np.array(message.assignment, np.int64)
    if message.packed.counts:
        joints = unpacked(message.names, message.packed)
    else:
        joints = list(map(trajectory_of, message.names, message.trajectories))
    trajectories = [one.with_yaw_apart(message.has_yaws) for one in joints]
    for robot, arrivals in enumerate(message.robot_arrivals):
        trajectories[robot] = replace(trajectories[robot], arrivals=_seconds(arrivals.times))
    return Plan(
        tuple(trajectories),
        _seconds(message.arrivals),
        message.method,
        message.region,
        message.clearance,
        message.makespan_ratio,
        message.planning_time,
        taken.reshape(-1, len(message.names)) if len(taken) else None,
        tuple(message.warnings),
        message.flowtime_ratio if message.robot_arrivals else np.nan,
    )


def _durations(seconds: Floats) -> list[Duration]:
    return [duration_message(time) for time in nanoseconds(seconds).tolist()]


def _seconds(durations: Sequence[Duration]) -> Floats:
    return np.array([nanoseconds_of(duration) for duration in durations]) / NANOSECONDS
