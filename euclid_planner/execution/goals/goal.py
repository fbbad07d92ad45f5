"""The life of one supervised mission, as a state machine.

    CHECK → CONNECT → SETTLE → PLAN → WATCH → BRAKE → DONE

A fleet that arrives skips BRAKE. A stop or an error before WATCH leads straight to DONE.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..._util.arrays import Flags, Floats
from ..._util.wording import counted, listing
from ...errors import Cancelled, InputError, TrackingError
from ...model.mission import Mission
from ..clock import ClockWatch, Jump
from ..limits import ExecutionLimits
from ..localization.poses import Poses
from ..preparing.preparation import Prepared, prepared
from ..warning_log import WarningLog
from .dispatch import Dispatcher
from .flight import SETTLING_TIME, Flight, Link
from .readiness import check_frames, check_headway, check_listeners, check_margin
from .supervision import Supervisor, Tolerances

DISCOVERY_TIME = 5.0  # s of real time for the first odometry, and for controllers to subscribe
DISCOVERY_TIME_EACH = 0.01  # s more for each robot
LONGEST_PAUSE = 3.0  # s of real time that a goal which is stopping waits for a clock that stands


class State(Enum):
    CHECK = auto()  # the request is being validated
    CONNECT = auto()  # waiting for odometry, and for controllers to listen
    SETTLE = auto()  # waiting for the fleet to stand
    PLAN = auto()
    WATCH = auto()
    BRAKE = auto()
    DONE = auto()


@dataclass(frozen=True)
class Request:
    names: tuple[str, ...]
    mission_for: Callable[[Floats], Mission]  # robots that stand at (k, 3)
    link: Link
    limits: ExecutionLimits
    from_standing: bool = True  # as for `prepared`
    only_last: bool = False
    frame: str = ""  # the mission's, for whoever reads the poses
    skip_first: bool = False  # as for `prepared`


class Goal:
    """Call `step` often, from one thread. What takes long is left to `workers`."""

    def __init__(
        self,
        check: Callable[[], Request],
        dispatcher: Dispatcher,
        workers: Executor,
        warning_log: WarningLog,
    ) -> None:
        self._dispatcher, self._workers = dispatcher, workers
        self._check = workers.submit(check)
        self._stopped, self._reason = threading.Event(), ""
        self._began: tuple[float, float] | None = None  # on the fleet's clock, and in real time
        self._clock, self.warning_log = ClockWatch(), warning_log
        self.state = State.CHECK
        self.supervisor: Supervisor | None = None  # from WATCH on
        self.error: Exception | None = None  # once DONE: why the fleet has not arrived

    @property
    def request(self) -> Request:
        return self._check.result()

    @property
    def summary(self) -> str:
        """Of a goal that is DONE without an error."""
        return self.warning_log.after(f"{counted(len(self.request.names), 'robot')} arrived")

    @property
    def waypoints_reached(self) -> list[int]:
        """For each robot, from WATCH on. Where it stood at first is not one of its waypoints."""
        if not self.supervisor:
            return []
        reached = self.supervisor.progress.reached - self.request.from_standing
        return list(map(int, np.maximum(reached, 0)))

    def stop(self, reason: str) -> None:
        self._reason = self._reason or reason
        self._stopped.set()

    def abandon(self, jump: Jump) -> None:
        """Nothing was proven for robots that skip a part of their plan, or go through it again."""
        if self.supervisor:
            self.supervisor.abandon(str(jump))
        elif self.state not in (State.CHECK, State.DONE):
            self._stopped.set()
            self.state, self.error = State.DONE, TrackingError(f"{jump} before the fleet set off")

    def leave_check(self) -> bool:
        """Go on to CONNECT or DONE if the check has ended. Returns whether it has."""
        if not self._check.done():
            return False
        error = self._check.exception()
        self.error = error if isinstance(error, Exception) else None
        self.state = State.DONE if error else State.CONNECT
        return True

    def step(self, now: float, poses: Poses, real_time: float) -> None:
        """`real_time` is on any steady clock. It limits waits that simulated time could skip."""
        self._clock.observe(now, real_time)
        try:
            self._check_frames(poses)
            if self.supervisor:
                self._watch(now, poses, self.supervisor, self._clock.standing(real_time))
            elif self._stopped.is_set():
                raise Cancelled(f"{self._reason} before the fleet set off")
            elif self.state is State.CONNECT:
                self._connect(now, poses, real_time)
            elif self.state is State.SETTLE:
                self._settle(now, poses)
            elif self.state is State.PLAN and self._planning.done():
                self._launch(now, *self._planning.result())
        except Exception as error:
            self.state, self.error = State.DONE, error
            if self.supervisor and not self.supervisor.finished:
                self._dispatcher.brake(now)

    def _check_frames(self, poses: Poses) -> None:
        """A fleet under way brakes, as for a robot that has strayed."""
        try:
            check_frames(self.request.names, poses, self.warning_log)
        except InputError as error:
            if not self.supervisor:
                raise
            self.supervisor.fault = self.supervisor.fault or str(error)
            self._stopped.set()

    def _connect(self, now: float, poses: Poses, real_time: float) -> None:
        request = self.request
        if self._began is None:
            self._began = now, real_time
            self._dispatcher.brake(now)  # what a service call has set moving
        if now == self._began[0]:  # simulated time stands until the controllers are up
            self._running_since = real_time
        patience = DISCOVERY_TIME + DISCOVERY_TIME_EACH * len(request.names)
        is_reached = request.link.connect() or real_time > self._running_since + patience
        silent = self._named(np.abs(poses.stamps - now) > request.limits.odometry_timeout)
        if silent and real_time > self._began[1] + patience:
            raise TrackingError(f"there is no recent odometry of {listing(silent)}", silent)
        if is_reached and not silent:
            self.state, self._at_rest = State.SETTLE, max(self._dispatcher.moving_until, now)

    def _settle(self, now: float, poses: Poses) -> None:
        moving = self._named(~poses.at_rest)
        if moving and now > self._at_rest + SETTLING_TIME:
            raise TrackingError(f"{listing(moving)} must stand still for a new plan", moving)
        if not moving and now >= self._at_rest:
            self.state = State.PLAN
            self.request.link.see(poses)
            self._planning: Future[tuple[Prepared, float]] = self._workers.submit(
                self._plan, poses.positions.copy(), poses.headings.copy()
            )

    def _plan(self, standing: Floats, headings: Floats) -> tuple[Prepared, float]:
        """On a worker's thread. Also returns how long the plan will take to send."""
        request = self.request
        asked = request.mission_for(standing)
        limits = request.limits.of(asked)
        ready = prepared(
            asked,
            standing[:, : asked.dimension],
            limits,
            self._stopped,
            from_standing=request.from_standing,
            only_last=request.only_last,
            skip_first=request.skip_first,
            headings=headings,
        )
        check_margin(ready.mission.margin, limits.margin(asked), self.warning_log)
        check_headway(ready.mission.headway, ready.needed_headway, self.warning_log)
        self.warning_log.note(*ready.plan.warnings)
        return ready, request.link.load(ready.mission, ready.plan)

    def _launch(self, now: float, ready: Prepared, sending_time: float) -> None:
        link, limits = self.request.link, self.request.limits.of(ready.mission)
        start = now + max(limits.start_delay, limits.turning_time) + sending_time
        flight = Flight(ready.mission, ready.plan, start, link, limits)
        check_listeners(link.unheard(), self.warning_log)
        self._dispatcher.launch(now, flight)
        arrival = min(limits.arrival_tolerance, ready.tolerance)
        tolerances = Tolerances(
            ready.tolerance, arrival, limits.odometry_timeout, limits.yaw_tolerance
        )
        self.state, self.supervisor = State.WATCH, Supervisor(flight, tolerances)

    def _watch(self, now: float, poses: Poses, supervisor: Supervisor, paused: float) -> None:
        flight, halts = supervisor.flight, supervisor.observe(now, poses)
        if halts or (self._stopped.is_set() and not flight.is_stopped and not supervisor.finished):
            self._dispatcher.brake(now, halts)
            if not flight.is_stopped:  # it ended so long ago that there is nobody to tell
                flight.brake(now)
        if supervisor.finished and not flight.is_stopped:
            self.state = State.DONE
        elif supervisor.finished:
            raise self._failure(supervisor, "the fleet has braked")
        elif flight.is_stopped and paused > LONGEST_PAUSE:
            raise self._failure(supervisor, "the clock stands, and the fleet brakes once it runs")
        else:
            self.state = State.BRAKE if flight.braking else State.WATCH

    def _failure(self, supervisor: Supervisor, outcome: str) -> Exception:
        outcome = supervisor.flight.refusal or outcome
        if supervisor.fault:
            return TrackingError(f"{supervisor.fault}; {outcome}")
        return Cancelled(f"{self._reason or 'stopped on request'}; {outcome}")

    def _named(self, robots: Flags) -> list[str]:
        return [self.request.names[robot] for robot in np.flatnonzero(robots)]
