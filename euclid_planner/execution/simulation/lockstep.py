"""Lets simulated time go on only when every node has done its work for the current step.

A node that the machine keeps waiting would otherwise find that its robots have driven on without
it. A trajectory that is on its way counts as such work, until its follower has it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

DELIVERY_TIME = 10.0  # s of real time, after which a trajectory counts as sent to somebody else


@dataclass(frozen=True)
class Report:
    """One node's word that it is done with a step."""

    step: int
    follows: bool  # whether it receives the trajectories below; else it has sent them
    starts: Mapping[str, int]  # the stamp of each robot's latest trajectory


class Lockstep:
    def __init__(self, awaited: int) -> None:
        """The first step lasts until that many nodes have joined."""
        self._awaited, self._step = awaited, 0
        self._reports: dict[str, Report] = {}
        self._settled: dict[str, int] = {}  # the latest trajectories that nobody waits for any more
        self._complete_since: float | None = None

    def hear(self, node: str, report: Report) -> None:
        if report.step == self._step:
            self._reports[node] = report

    def missing(self, nodes: int) -> int:
        """How many of the nodes that take part have not finished the step."""
        return max(max(nodes, self._awaited) - len(self._reports), 0)

    def is_over(self, nodes: int, real_time: float) -> bool:
        """Whether the step is done, by so many nodes."""
        if self.missing(nodes):
            return False
        if self._complete_since is None:
            self._complete_since = real_time
        sent, received = self._starts(follows=False), self._starts(follows=True)
        is_due = any(
            start not in (received.get(robot, start), self._settled.get(robot))
            for robot, start in sent.items()
        )
        return not is_due or real_time > self._complete_since + DELIVERY_TIME

    def followed(self) -> set[str]:
        """The robots whose followers have finished the step."""
        return set(self._starts(follows=True))

    def begin(self, step: int) -> None:
        self._settled |= self._starts(follows=False)
        self._awaited, self._step, self._reports, self._complete_since = 0, step, {}, None

    def _starts(self, follows: bool) -> dict[str, int]:
        reports = (report for report in self._reports.values() if report.follows == follows)
        return {robot: start for report in reports for robot, start in report.starts.items()}
