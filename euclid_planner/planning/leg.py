"""One leg of a mission: from one moment at which the whole fleet rests to the next.

That is from a formation to the next, or with independent timing, from the start to the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from ..errors import NoPlanError
from ..model.mission import Mission
from .headings.turns import turns_before_leaving

POINT_SEPARATION = 0.2  # of their least distance in a formation, which point robots keep
LATEST_SHARE = 0.1  # of the cost of errands


@dataclass(frozen=True)
class Leg:
    mission: Mission
    index: int
    floor: float = -np.inf  # the least z, where there is no workspace

    def __str__(self) -> str:
        if self.mission.is_independent:
            return "for these errands"
        return f"from formation {self.index} to {self.index + 1}"

    def refusal(self, cause: str, robots: Sequence[str], is_late: bool = False) -> NoPlanError:
        """The error for a search that has given up, or run out of time."""
        when = "within the time limit" if is_late else "although one may exist"
        return NoPlanError(f"no plan was found {self}, {when}: {cause}", robots)

    @property
    def waypoints(self) -> Floats:
        """(n, k, d) the points that each robot visits, of which it may repeat the last."""
        formations = self.mission.formations
        return formations if self.mission.is_independent else formations[self.index :][:2]

    @cached_property
    def counts(self) -> Ints:
        """(k,) how many of those are its own."""
        return self.mission.counts if self.mission.is_independent else np.full(len(self.start), 2)

    @cached_property
    def rests(self) -> Floats:
        """(n, k) how many seconds it must rest on each before it goes on, also to turn."""
        mission = self.mission
        if not mission.is_independent:
            return np.zeros(self.waypoints.shape[:2])
        return mission.rests + (turns_before_leaving(mission) if mission.has_headings else 0.0)

    @cached_property
    def yaws(self) -> Floats:
        """(n, k) its heading on each, or NaN for any."""
        yaws = self.mission.headings
        return yaws if self.mission.is_independent else yaws[self.index :][:2]

    @property
    def start(self) -> Floats:
        return self.waypoints[0]

    @property
    def goal(self) -> Floats:
        return self.waypoints[-1]

    @property
    def origin(self) -> Floats:
        """(d,) a point near the fleet. Far from zero, sums lose digits that they keep near it."""
        return self.start[0]

    @cached_property
    def rounding(self) -> float:
        """By how much rounding may change the difference of two positions, in m."""
        return 2 * float(np.spacing(np.abs(self.waypoints).max() + self.size.max()))

    @cached_property
    def inflated_radius(self) -> Floats:
        """(k,) each radius with half the margin. Two robots must stay the sum of theirs apart."""
        return self.mission.radius + self.mission.margin / 2

    @cached_property
    def required_clearance(self) -> Floats:
        """(k,) how far each robot must stay from obstacles."""
        return self.mission.radius + self.mission.margin

    @cached_property
    def least_gap(self) -> float:
        """A distance that every pair can be asked to keep, so that points have one to aim for."""
        if self.inflated_radius.all():
            return 0.0
        gaps = [np.ptp(self.waypoints, axis=(0, 1)).max() or 1.0]
        if len(self.start) > 1:
            for points in (self.start * self.mission.metric, self.goal * self.mission.metric):
                gaps.append(cKDTree(points).query(points, k=2)[0][:, 1].min())
        smallest = self.inflated_radius[self.inflated_radius > 0].min(initial=np.inf)
        return float(min(POINT_SEPARATION * min(gaps), smallest))

    @cached_property
    def size(self) -> Floats:
        """(k,) each robot's own length scale: its diameter, which for a point is the least gap."""
        return np.maximum(2 * self.inflated_radius, self.least_gap)

    @cached_property
    def walls(self) -> tuple[Floats, Floats]:
        """The corners (d,) of the part of the workspace in which robots can move sideways."""
        low, high = self.workspace
        if self.mission.has_takeoff:
            low = np.r_[low[:2], np.clip(self.mission.takeoff_height, low[2], high[2])]
        return low, high

    @cached_property
    def workspace(self) -> tuple[Floats, Floats]:
        """Its corners (d,). Without one they are infinite, but for the floor."""
        if box := self.mission.workspace:
            return np.array(box.min), np.array(box.max)
        endless = np.full(self.mission.dimension, np.inf)
        return np.where(np.arange(len(endless)) == 2, self.floor, -endless), endless

    @cached_property
    def passing_axes(self) -> Ints:
        """(d,) the axes in order, but with those last along which two robots cannot pass."""
        low, high = self.walls
        return np.argsort((high - low) * self.mission.metric < self.size.min(), kind="stable")

    def cost(self, arrivals: Floats) -> float:
        """What planners make least, in s, for each robot's last arrival (k,).

        That is the latest. With independent timing it is their mean, weighted by priority, and a
        little of the latest, so that the longest errand is not starved.
        """
        if not self.mission.is_independent:
            return float(arrivals.max())
        mean = np.average(arrivals, weights=self.mission.priority)
        return float(mean + LATEST_SHARE * (arrivals.max() - mean))

    def heights(self, moves: Floats) -> Floats:
        """How much of each move (..., d) counts against the vertical speed limit."""
        return np.abs(moves[..., 2]) if self.mission.dimension == 3 else np.zeros(moves.shape[:-1])
