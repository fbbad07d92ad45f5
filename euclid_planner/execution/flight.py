"""A plan under way, and the link by which its robots hear of it."""

from collections.abc import Sequence
from typing import Protocol

from ..model.mission import Mission
from ..model.trajectory import Plan, Trajectory
from .braking import braked
from .limits import ExecutionLimits

SETTLING_TIME = 2.0  # s after the end of the trajectories, for odometry to show the fleet at rest


class Link(Protocol):
    """The way to the controllers of one request's robots. No method waits."""

    def connect(self) -> bool:
        """Whether every robot's controller can be reached by now."""

    def unheard(self) -> list[str]:
        """The robots that no controller listens for."""

    def load(self, mission: Mission, plan: Plan) -> float:
        """Get a plan ready to be sent, on any thread. Returns how long sending will take, in s."""

    def send_plan(self, start: float) -> None:
        """Send the plan that was loaded."""

    def send(self, trajectories: Sequence[Trajectory], start: float) -> None:
        """Send trajectories that take over from it."""


class Flight:
    """Where a plan's robots should be, also once they are braked."""

    def __init__(
        self, mission: Mission, plan: Plan, start: float, link: Link, limits: ExecutionLimits
    ) -> None:
        self.mission, self.plan, self.start = mission, plan, start
        self.link, self.limits = link, limits
        self.end = start + plan.duration
        self.braking: tuple[list[Trajectory], float] | None = None  # and when that begins

    def brake(self, time: float) -> list[Trajectory]:
        """Trajectories that start at `time`. There are none if the fleet is braking already."""
        if self.braking:
            return []
        trajectories = braked(
            self.mission, self.plan, time - self.start, self.limits.braking_factor
        )
        self.braking, self.end = (trajectories, time), time + trajectories[0].times[-1]
        return trajectories
