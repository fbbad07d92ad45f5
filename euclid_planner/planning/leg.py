"""One leg of a mission: from one moment at which the whole fleet rests to the next.

That is from a formation to the next, or with independent timing, from the start to the end. Each
has its kind of leg in `timings`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from ..errors import NoPlanError
from ..model.options import Options
from ..roadmap.free_space import FreeSpace


class Objective(NamedTuple):
    """What planners make least, of the robots' last arrivals."""

    latest_share: float  # of the cost; the rest is their mean, weighted by priority
    power: float  # of each arrival, in the sum that the search lowers in its place
    contested: float  # the growth of the cost from which taking turns may be quicker


@dataclass(frozen=True, eq=False, kw_only=True)
class Leg(FreeSpace, ABC):
    objective: ClassVar[Objective]
    options: Options
    index: int
    with_yaws: bool  # the plan has them, which it may for the sake of another leg

    @abstractmethod
    def __str__(self) -> str:
        """What follows "no plan was found"."""

    @abstractmethod
    def waypoint_name(self, index: int) -> str: ...

    @property
    @abstractmethod
    def rests(self) -> Floats:
        """(n, k) how many seconds each robot must rest on each waypoint, also to turn."""

    @property
    def has_headings(self) -> bool:
        return self.with_yaws

    @cached_property
    def has_rules(self) -> bool:
        """Whether the site has any that only the search and its schedule keep."""
        zones = self.site.rules.zones
        is_limited = (zones.speeds < self.robots.max_speed.max()) | (
            zones.capacities < len(self.names)
        )
        return bool(self.site.lanes or self.site.speed_mask or is_limited.any())

    @property
    def has_moves(self) -> bool:
        return bool((self.waypoints != self.start).any())

    @cached_property
    def counts(self) -> Ints:
        """(k,) how many of the waypoints are each robot's own."""
        return self.task.counts

    @cached_property
    def headings(self) -> Floats:
        """(n, k) its yaw on each, or NaN for any."""
        return self.task.headings

    def refusal(self, cause: str, robots: Sequence[str], is_late: bool = False) -> NoPlanError:
        """The error for a search that has given up, or run out of time."""
        when = "within the time limit" if is_late else "although one may exist"
        return NoPlanError(f"no plan was found {self}, {when}: {cause}", robots)

    @cached_property
    def passing_axes(self) -> Ints:
        """(d,) the axes in order, but with those last along which two robots cannot pass."""
        low, high = self.walls
        return np.argsort((high - low) * self.robots.metric < self.size.min(), kind="stable")

    def cost(self, arrivals: Floats) -> float:
        """The `objective` in s, for each robot's last arrival (k,)."""
        latest, mean = arrivals.max(), np.average(arrivals, weights=self.robots.priority)
        return float(latest - (1 - self.objective.latest_share) * (latest - mean))

    def heights(self, moves: Floats) -> Floats:
        """How much of each move (..., d) counts against the vertical speed limit."""
        return np.abs(moves[..., 2]) if self.dimension == 3 else np.zeros(moves.shape[:-1])
