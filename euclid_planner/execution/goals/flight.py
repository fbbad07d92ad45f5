"""A plan under way, and the link by which its robots hear of it."""

from collections.abc import Sequence
from typing import Protocol

from ...errors import CertificateError
from ...model.mission import Mission
from ...model.trajectory import Plan, Trajectory
from ..braking import braked, braking_time
from ..limits import ExecutionLimits
from ..localization.poses import Poses

SETTLING_TIME = 2.0  # s after the end of the trajectories, for odometry to show the fleet at rest


class Link(Protocol):
    """The way to the controllers of one request's robots. No method waits."""

    def connect(self) -> bool:
        """Whether every robot's controller can be reached by now."""

    def unheard(self) -> list[str]:
        """The robots that no controller listens for."""

    def see(self, poses: Poses) -> None:
        """Note how the robots stand, before a plan is loaded."""

    def load(self, mission: Mission, plan: Plan) -> float:
        """Get a plan ready to be sent, on any thread. Returns how long sending will take, in s."""

    def send_plan(self, start: float) -> None:
        """Begin to send the plan that was loaded."""

    def is_sending(self) -> bool:
        """Whether some of the plan is yet to go out."""

    def withdraw(self) -> None:
        """Send no more of the plan."""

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
        self.refusal = ""  # why the fleet is not braking, though it was asked to
        self.halted: set[str] = set()

    @property
    def is_stopped(self) -> bool:
        """Whether the fleet was asked to brake."""
        return bool(self.braking or self.refusal)

    def brake(self, time: float) -> list[Trajectory]:
        """Trajectories that start at `time`.

        There are none if the fleet is braking already, or if they cannot be certified.
        """
        if self.braking:
            return []
        factor, elapsed = self.limits.braking_factor, time - self.start
        if elapsed <= 0:  # the fleet is not to set off at all
            elapsed = -braking_time(self.mission, factor)
        try:
            trajectories = braked(self.mission, self.plan, elapsed, factor)
        except CertificateError as error:
            self.refusal = f"braking could not be certified ({error}), so the fleet keeps its plan"
            return []
        self.braking, self.end = (trajectories, time), time + trajectories[0].times[-1]
        self.refusal = ""
        return trajectories

    def shift(self, seconds: float) -> None:
        """Stay as far into the plan, on a clock that has jumped."""
        self.start, self.end = self.start + seconds, self.end + seconds
        if self.braking:
            self.braking = self.braking[0], self.braking[1] + seconds
