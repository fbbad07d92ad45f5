"""Runs errands through a coordinator on simulated time, with robots that obey exactly."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ..certificate import certify
from ..errors import InputError
from ..model.mission import Mission
from ..model.settings import MOST_FORMATIONS
from ..model.trajectory import Plan
from ..model.waypoints import Waypoint
from .coordinator import Coordinator
from .recording import Recording
from .stations import Stations

PERIOD = 0.1  # s between two updates, and their latency
LONGEST = 3600.0  # s of endless errands


@dataclass(frozen=True)
class Run:
    """What was driven. `show(run.mission, run.plan, path)` draws it."""

    mission: Mission  # each robot's waypoints as it visited them, and where it ended
    plan: Plan  # certified against that
    arrivals: int  # errands that were done; of endless ones, within their time
    failures: tuple[str, ...]  # why the others could not be


def run_errands(
    mission: Mission,
    endless: float = 0.0,
    seed: int = 0,
    *,
    progress: Callable[[str], None] | None = None,
) -> Run:
    """Have each robot visit its waypoints on its own clock.

    Or, for `endless` seconds, send each that is through to another of the mission's waypoints.

    A robot that follows a path is played as fast as its limits allow, and without its actions.

    Raises:
        InputError: for what a `Coordinator` does not take.
    """
    if not 0 <= endless <= LONGEST:
        raise InputError(f"endless errands run for up to {LONGEST:g} s, not {endless:g}")
    fleet, stations = _ExactFleet(mission), Stations(mission, seed) if endless else None
    if not stations:
        for robot in np.flatnonzero(~mission.pinned).tolist():
            fleet.send(mission.names[robot], _errand_of(mission, robot))
    arrivals = 0
    for time in (tick * PERIOD for tick in count()):
        if stations and time < endless:
            for name in filter(fleet.is_free, stations.names):
                fleet.send(name, [stations.next_for(name)])
        arrivals += fleet.step(time) * (not endless or time <= endless)
        if progress:
            progress(f"{time:.0f} s: {arrivals} errands done")
        ends = (recording.until for recording in fleet.recordings.values())
        if not fleet.errands and time >= max(endless, PERIOD, *ends):
            break
    return Run(*fleet.record(time), arrivals, tuple(fleet.failures))


def _errand_of(mission: Mission, robot: int) -> list[Waypoint]:
    """With its start only where it dwells there, or has no other waypoint."""
    pairs = zip(mission.waypoints_of(robot), mission.task.rests[:, robot].tolist(), strict=False)
    start, *later = (replace(waypoint, dwell=rest, actions=()) for waypoint, rest in pairs)
    return [start, *later] if start.dwell or not later else later


class _ExactFleet:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._coordinator = Coordinator(mission, PERIOD, as_trajectories=True)
        yaws = [
            yaw if mission.has_headings else None for yaw in np.nan_to_num(mission.task.headings[0])
        ]
        recordings = map(Recording, mission.names, mission.formations[0], yaws)
        self.recordings = dict(zip(mission.names, recordings, strict=True))
        self.errands: dict[str, list[Waypoint]] = {}
        self._logged: dict[str, int] = {}  # waypoints of each errand
        self.failures: list[str] = []

    def send(self, name: str, waypoints: list[Waypoint]) -> None:
        try:
            self._coordinator.send(name, waypoints)
        except InputError as error:
            self.failures.append(str(error))
        else:
            self.errands[name], self._logged[name] = waypoints, 0

    def is_free(self, name: str) -> bool:
        """Whether it has no errand, and a mission could hold one more."""
        return name not in self.errands and len(self.recordings[name].visits) < MOST_FORMATIONS - 1

    def step(self, time: float) -> int:
        """Returns how many have arrived."""
        positions = [recording.position(time) for recording in self.recordings.values()]
        update = self._coordinator.update(time, positions)
        for name, command in update.commands.items():
            self.recordings[name].take(*command)
        for name, waypoints in list(self.errands.items()):
            reached = len(waypoints) if name in update.arrived else self._coordinator.reached(name)
            self.recordings[name].visits += [
                (one, time) for one in waypoints[self._logged[name] : reached]
            ]
            self._logged[name] = max(self._logged[name], reached)
            if name in update.arrived or name in update.failed:
                del self.errands[name]
        self.failures += update.failed.values()
        return len(update.arrived)

    def record(self, end: float) -> tuple[Mission, Plan]:
        errands, trajectories = zip(
            *(recording.closed(end) for recording in self.recordings.values()), strict=True
        )
        settings = {"timing": "independent", "assignment": "fixed", "times": None}
        driven = replace(self._mission, waypoints=errands, **settings)  # type: ignore[call-arg,arg-type]
        last = max(one.arrivals[-1] for one in trajectories)
        plan = Plan(trajectories, np.array([0.0, last]), "coordinated")
        return driven, replace(plan, clearance=certify(driven, plan))
