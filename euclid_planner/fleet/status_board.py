"""Reads each robot's status off the dispatcher, traffic control and the drivers."""

from typing import Any

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.wording import point_text, quoted
from ..drivers.mixed import Drivers
from ..model.site.site import Site
from ..traffic import TrafficControl
from ..traffic.reservation.reservations import NOBODY
from ..traffic.routing import router
from ..traffic.routing.outlook import time_between, times_to_goals
from ..traffic.waits import Cause, Wait, standing, wait_of, yielding_to
from . import status
from .dispatcher import Dispatcher
from .errand import Errand
from .status import RobotStatus

SETTING_OFF = 1.0  # s for which a robot may stand without a cause, and counts as driving
MOST_SEARCHED = 200_000  # edges for the later legs of errands, between two updates


def goal_fields(site: Site, errand: Errand) -> dict[str, Any]:
    """Of a `RobotStatus`."""
    goal = errand.points[-1]
    return (
        {}
        if errand.is_homing
        else {"goal": tuple(goal.tolist()), "place": site.place_at(goal) or None}
    )


class StatusBoard:
    def __init__(self, traffic: TrafficControl, dispatcher: Dispatcher, drivers: Drivers) -> None:
        self._traffic, self._dispatcher, self._drivers = traffic, dispatcher, drivers
        self._time, self._quota = 0.0, MOST_SEARCHED
        self._stood_since = np.full(len(traffic.fleet.names), np.inf)  # in s
        self._driving: Floats | None = None  # s to each one's destination, once that is asked for

    def keep(self, kept: Ints) -> None:
        more = len(self._traffic.fleet.names) - len(kept)
        self._stood_since = np.r_[self._stood_since[kept], np.full(more, np.inf)]
        self._driving = None

    def step(self, time: float) -> None:
        """At the end of an update."""
        reservations, drivers = self._traffic.reservations, self._drivers
        is_bound = ~reservations.are_through()
        is_bound[list(self._dispatcher.errands)] = True
        stands = standing(self._traffic) & is_bound & ~(drivers.is_stopped | drivers.is_paused)
        self._stood_since = np.where(stands, np.minimum(self._stood_since, time), np.inf)
        self._time, self._quota, self._driving = time, MOST_SEARCHED, None

    def of(self, robot: int) -> RobotStatus:
        errand = self._dispatcher.errands.get(robot)
        fields = goal_fields(self._traffic.fleet.site, errand) if errand else {}
        if not (phase := self._standstill(robot)):
            phase, wait = self._activity(robot, errand)
            if errand and fields:
                fields["eta"] = self._eta(robot, errand)
            if wait:
                fields |= self._told(phase, wait, errand)
                fields["waited"] = max(self._time - float(self._stood_since[robot]), 0.0)
        return RobotStatus(self._traffic.fleet.names[robot], phase, **fields)

    def _standstill(self, robot: int) -> str:
        """The phase of a robot that does not work, whatever its errand."""
        progress = self._traffic.reservations.progress
        if self._drivers.is_paused[robot]:
            return status.PAUSED
        if progress.is_unseen[robot]:
            return status.SILENT
        if progress.stalled_since[robot] < np.inf:
            return status.STALLED
        return status.STOPPED * self._drivers.is_stopped

    def _activity(self, robot: int, errand: Errand | None) -> tuple[str, Wait | None]:
        traffic, queues = self._traffic, self._traffic.navigator.queues
        if errand and (errand.is_acting or errand.dwelt is not None):
            return status.ACTING if errand.is_acting else status.DWELLING, None
        stood = self._time - self._stood_since[robot]
        wait = wait_of(traffic, robot) if stood >= 0 else Wait(Cause.TRAFFIC)
        if wait.cause is Cause.TRAFFIC and robot in queues.held:
            turn = queues.turns.get(robot)
            wait = Wait(Cause.STATION, turn.after if turn else NOBODY)
        if wait.cause is not Cause.TRAFFIC or (errand and stood > SETTING_OFF):
            return status.QUEUED if wait.cause is Cause.STATION else status.WAITING, wait
        if (other := yielding_to(traffic, robot)) != NOBODY:
            return status.MAKING_WAY, Wait(Cause.ROBOT, other)
        if errand is None:
            return status.IDLE, None
        return status.PARKING if errand.is_homing else status.DRIVING, None

    def _told(self, phase: str, wait: Wait, errand: Errand | None) -> dict[str, Any]:
        """The fields that name what a robot waits for."""
        fleet = self._traffic.fleet
        other = None if wait.blocker == NOBODY else fleet.names[wait.blocker]
        if phase == status.MAKING_WAY:
            return {"reason": f"makes way for {other}"}
        awaited, reason = other, f"waits for {other}"
        if wait.cause is Cause.SINGLE_LANE:
            reason += " to clear a single lane"
        elif wait.cause is Cause.JAM:
            reason = f"waits while {other or 'it'} is shunted through a jam"
        elif wait.cause is Cause.STATION and errand:
            point = errand.points[errand.aim]
            awaited = fleet.site.place_at(point) or point_text(point)
            reason = f"waits for its turn at {awaited}" + f", after {other}" * bool(other)
        elif wait.cause is Cause.FULL_ZONE:
            awaited = list(fleet.site.zones)[wait.number]
            reason = f"waits for {other} to leave the zone {quoted(awaited)}"
        elif wait.cause is Cause.CLOSED_ZONE:
            awaited = list(fleet.site.zones)[wait.number]
            reason = f"waits for the zone {quoted(awaited)} to open"
        elif wait.cause is Cause.CLOSED_LANE:
            lane = fleet.site.lanes[wait.number]
            awaited, reason = f"{lane.start}-{lane.end}", f"waits for {lane} to open"
        elif wait.cause is Cause.MAP:
            reason = "waits, as the map leaves it no way"
        elif wait.cause is Cause.TRAFFIC:
            reason = "waits for a gap in the traffic"
        return {"waiting_for": awaited, "blocker": other, "reason": reason}

    def _eta(self, robot: int, errand: Errand) -> float | None:
        queues = self._traffic.navigator.queues
        turn, dwells = queues.turns.get(robot), errand.dwells[errand.aim :].tolist()
        seconds = turn.begins - self._time if turn else 0.0
        if errand.dwelt is not None:
            seconds = -min(errand.dwelt, dwells[0])
        else:
            first = robot  # of its queue, that is not held
            while first in queues.held and first in queues.turns:
                first = queues.turns[first].after
            if (driving := self._driving_time(first)) == np.inf:
                return None
            seconds = max(seconds, driving)
        if len(dwells) > 1:
            seconds += self._later_legs(robot, errand)
        return max(seconds + float(sum(dwells)), 0.0)

    def _driving_time(self, robot: int) -> float:
        """To its destination, in s. Infinite if it has no way at present."""
        traffic = self._traffic
        if robot == NOBODY or traffic.router.goals.status[robot] == router.IDLE:
            return np.inf
        if self._driving is None:
            self._driving = np.empty(len(traffic.fleet.names))
            times_to_goals(traffic.router, traffic.reservations, self._driving)
        return float(self._driving[robot])

    def _later_legs(self, robot: int, errand: Errand) -> float:
        """In s. Those that have not been searched yet count as straight lines."""
        reservations, points, legs = self._traffic.reservations, errand.points, errand.legs
        speed, acceleration = reservations.traits.speed[robot], reservations.traits.acceleration
        seconds = np.linalg.norm(np.diff(points, axis=0), axis=1) / speed
        while len(legs) < len(seconds) and self._quota > 0:
            self._quota -= max(len(reservations.network.graph.targets), MOST_SEARCHED // 20)
            way = time_between(reservations, robot, *points[len(legs) : len(legs) + 2])
            legs.append(way if way < np.inf else 0.0)
        seconds[: len(legs)] = np.maximum(seconds[: len(legs)], legs)
        stops = np.count_nonzero(errand.dwells[errand.aim : -1])
        return float(seconds[errand.aim :].sum() + stops * speed / acceleration[robot])
