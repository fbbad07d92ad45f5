"""Which joints a robot's trajectories have. A controller rejects any that are not just its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import remainder, tau
from typing import Any

import numpy as np

from ..errors import InputError
from ..execution.localization.poses import Poses
from ..model.trajectory import STATES, Trajectory
from .names import JOINT_NAMES, YAW_JOINT


@dataclass(frozen=True)
class Joints:
    """Joints that the user has named are a controller's, and every trajectory has them all.

    The default names are for the follower, which takes the joints that a mission needs.
    """

    axes: Sequence[str]
    yaw: str
    are_axes_named: bool
    is_yaw_named: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Joints":
        """Raises InputError."""
        names, yaw = list(options["joint_names"]), options["yaw_joint"]
        axes = [name for name in names if name != yaw]
        if len(axes) not in (2, 3):
            raise InputError(f"joint_names needs 2 or 3 names beside the yaw_joint '{yaw}'")
        return cls(axes, yaw, tuple(names) != JOINT_NAMES, yaw in names or yaw != YAW_JOINT)

    def check(self, dimension: int, has_yaw: bool) -> None:
        """Raises InputError for a mission that needs a joint that the controller lacks."""
        if dimension > len(self.axes):
            raise InputError(f"the mission is 3-D, but joint_names has only {len(self.axes)} names")
        if has_yaw and self.are_axes_named and not self.is_yaw_named:
            raise InputError(
                "the mission has headings, but no joint is named for them: add"
                f" '{self.yaw}' to joint_names, or set yaw_joint"
            )


class HeldJoints:
    """Each robot's last height and yaw. A joint that a mission does not move stays at those."""

    def __init__(self) -> None:
        self._heights: dict[str, float] = {}
        self._yaws: dict[str, float] = {}  # not wrapped
        self._has_yaw_joint: set[str] = set()

    def yaw(self, name: str) -> float:
        """NaN where it is not known."""
        return self._yaws.get(name, np.nan)

    def see(self, names: Sequence[str], poses: Poses) -> None:
        for robot in np.flatnonzero(np.isfinite(poses.stamps)).tolist():
            name, heading = names[robot], float(poses.headings[robot])
            last = self._yaws.get(name, heading)
            self._yaws[name] = last + remainder(heading - last, tau)
            self._heights[name] = float(poses.positions[robot, 2])

    def filled(self, trajectory: Trajectory, joints: Joints, height: float = 0.0) -> Trajectory:
        """One that is about to be sent, with all the joints that its robot has had or is given.

        `height` is for a robot that has neither been seen nor been sent one.
        """
        name, rest = trajectory.name, np.zeros(len(trajectory.times))
        if joints.are_axes_named and trajectory.positions.shape[1] < len(joints.axes):
            columns = rest + self._heights.get(name, height), rest, rest
            states = zip(STATES, columns, strict=True)
            trajectory = replace(
                trajectory, **{key: np.c_[getattr(trajectory, key), more] for key, more in states}
            )
        is_due = joints.is_yaw_named or (name in self._has_yaw_joint and not joints.are_axes_named)
        if trajectory.yaws is None and is_due:
            yaws = rest + self._yaws.get(name, 0.0)
            trajectory = replace(trajectory, yaws=yaws, yaw_rates=rest, yaw_accelerations=rest)
        if trajectory.yaws is not None:
            self._yaws[name] = float(trajectory.yaws[-1])
            self._has_yaw_joint.add(name)
        if trajectory.positions.shape[1] == 3:
            self._heights[name] = float(trajectory.positions[-1, 2])
        return trajectory
