"""Doubts about a fleet that is about to set off. Each says how to put it right."""

from collections.abc import Sequence

import numpy as np

from ..._util.wording import listing
from ...geometry.angles import wrapped
from ...model.trajectory import Plan
from ..localization.poses import Poses
from ..warning_log import WarningLog

_EXECUTE = "or send the mission to the action execute, which plans from where the robots stand"


def check_frames(names: Sequence[str], poses: Poses, warning_log: WarningLog) -> None:
    for doubt in dict.fromkeys(poses.doubts.values()):
        robots = [names[robot] for robot, own in sorted(poses.doubts.items()) if own == doubt]
        warning_log.doubt(f"the pose of {listing(robots)} {doubt}", robots)


def check_listeners(unheard: Sequence[str], warning_log: WarningLog) -> None:
    if unheard:
        remedy = "start the follower or the controller, and check the topic's name"
        warning_log.doubt(f"no subscriber for {listing(unheard)}: {remedy}", unheard)


def check_yaws_known(unknown: Sequence[str], warning_log: WarningLog) -> None:
    """A controller would spin its joint to the first point's yaw, at any rate."""
    if unknown:
        remedy = "publish odometry, or give the first waypoint a yaw"
        warning_log.doubt(f"the yaw of {listing(unknown)} is not known: {remedy}", unknown)


def check_margin(planned: float, needed: float, warning_log: WarningLog) -> None:
    if planned < needed - 1e-3:
        warning_log.doubt(
            f"there is room for a margin of {planned:.3f} m, not the {needed:.3f} m that robots"
            " need to stray in: make more room, or, if they track closely enough, give the mission"
            " that margin, and least_tolerance at most half of it"
        )


def check_headway(planned: float, needed: float, warning_log: WarningLog) -> None:
    if planned < needed - 1e-9:
        warning_log.doubt(
            f"a plan was found for a headway of {planned:.2f} s, not the {needed:.2f} s that"
            " braking needs, so a robot that sticks may be hit: give later times or a longer"
            " time_limit, or a lower max_speed, which needs less"
        )


def check_first_waypoints(
    plan: Plan,
    poses: Poses,
    tolerance: float,
    warning_log: WarningLog,
    yaw_tolerance: float = np.inf,
) -> None:
    """Of the robots that have been seen. A controller would dash to its first point."""
    first = np.array([one.positions[0] for one in plan.trajectories])
    offsets = np.linalg.norm(poses.positions[:, : plan.dimension] - first, axis=1)
    names = plan.names
    if off := np.flatnonzero(np.isfinite(poses.stamps) & (offsets > tolerance)).tolist():
        stands = [f"{names[i]} stands {offsets[i]:.3f} m from its first waypoint" for i in off]
        warning_log.doubt(f"{listing(stands)}: correct that, {_EXECUTE}", [names[i] for i in off])
    yaws = np.array([np.nan if one.yaws is None else one.yaws[0] for one in plan.trajectories])
    angles = np.abs(wrapped(poses.headings - yaws))
    if off := np.flatnonzero(np.isfinite(poses.stamps) & (angles > yaw_tolerance)).tolist():
        faces = [f"{names[i]} faces {angles[i]:.2f} rad off its first yaw" for i in off]
        warning_log.doubt(f"{listing(faces)}: leave that out, {_EXECUTE}", [names[i] for i in off])
