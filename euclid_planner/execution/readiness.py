"""Doubts about a fleet that is about to set off."""

from collections.abc import Sequence

import numpy as np

from .._util.wording import listing
from ..model.trajectory import Plan
from ..planning.headings.turns import wrapped
from .poses import Poses
from .remarks import Remarks


def check_frames(names: Sequence[str], poses: Poses, remarks: Remarks) -> None:
    if unplaced := sorted(poses.unknown_frames.items()):
        poses_in = listing([f"{names[robot]} ('{frame}')" for robot, frame in unplaced])
        remarks.doubt(
            f"poses are in an unknown frame, with no transform to the mission's: {poses_in}",
            [names[robot] for robot, _ in unplaced],
        )


def check_listeners(unheard: Sequence[str], remarks: Remarks) -> None:
    if unheard:
        remarks.doubt(f"no subscriber for {listing(unheard)}", unheard)


def check_headway(planned: float, needed: float, remarks: Remarks) -> None:
    if planned < needed - 1e-9:
        remarks.doubt(
            f"a plan was found for a headway of {planned:.2f} s, not the {needed:.2f} s that"
            " braking needs, so a robot that sticks may be hit"
        )


def check_first_waypoints(
    plan: Plan, poses: Poses, tolerance: float, remarks: Remarks, yaw_tolerance: float = np.inf
) -> None:
    """Of the robots that have been seen. A controller would dash to its first point."""
    first = np.array([one.positions[0] for one in plan.trajectories])
    offsets = np.linalg.norm(poses.positions[:, : plan.dimension] - first, axis=1)
    names = plan.names
    if off := np.flatnonzero(np.isfinite(poses.stamps) & (offsets > tolerance)).tolist():
        stands = [f"{names[i]} stands {offsets[i]:.3f} m from its first waypoint" for i in off]
        remarks.doubt(listing(stands), [names[i] for i in off])
    yaws = np.array([np.nan if one.yaws is None else one.yaws[0] for one in plan.trajectories])
    angles = np.abs(wrapped(poses.headings - yaws))
    if off := np.flatnonzero(np.isfinite(poses.stamps) & (angles > yaw_tolerance)).tolist():
        faces = [f"{names[i]} faces {angles[i]:.2f} rad off its first yaw" for i in off]
        remarks.doubt(listing(faces), [names[i] for i in off])
