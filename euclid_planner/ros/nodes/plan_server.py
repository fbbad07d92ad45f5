"""The PlanFleet service, and the same in two calls for a caller that may give up waiting."""

import threading
import time
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from euclid_planner_interfaces.msg import Status
from euclid_planner_interfaces.srv import PlanFleet
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from ..._util.wording import counted, listing
from ...errors import Cancelled
from ...execution.goals.dispatch import Dispatcher, start_time
from ...execution.goals.flight import Flight
from ...execution.goals.goal_queue import GoalQueue
from ...execution.goals.leases import LAPSED, has_lapsed, ticket_at
from ...execution.goals.readiness import (
    check_first_waypoints,
    check_frames,
    check_listeners,
    check_yaws_known,
)
from ...execution.limits import ExecutionLimits
from ...execution.localization.poses import Poses
from ...execution.warning_log import WarningLog
from ...model.mission import Mission
from ...model.trajectory import Plan
from ...planning import plan
from ..conversions.statuses import logged_status
from ..conversions.times import SECOND, nanoseconds_of, seconds_now, steady_timer
from ..links.channels import TopicLink
from ..names import ACCEPT_SERVICE, OFFER_SERVICE
from ..sensing.odometry import PoseReader
from ..transport.clock import WatchedClock
from .parameters import Parameters, built_from
from .requests import Requests
from .running import on_worker

WORKERS = 8  # requests that are planned at once; more wait their turn
QUEUED_REQUESTS = 1000  # the default of 10 would drop calls that arrive together
SWEEP_PERIOD = 1.0  # s between two looks for offers that have lapsed


@dataclass(eq=False)
class _Call:
    request: PlanFleet.Request
    options: Mapping[str, Any]
    warning_log: WarningLog
    cancel: threading.Event = field(default_factory=threading.Event)

    @property
    def limits(self) -> ExecutionLimits:
        return built_from(ExecutionLimits, self.options)

    def start(self, now: float, sending_time: float = 0.0) -> float:
        wanted = nanoseconds_of(self.request.start) / SECOND
        return start_time(now, wanted, self.limits.start_delay + sending_time)


@dataclass(frozen=True)
class _Planned:
    call: _Call
    mission: Mission
    plan: Plan
    link: TopicLink
    sending_time: float
    ready: float = field(default_factory=time.monotonic)


def _check_listeners(mission: Mission, unheard: list[str], warning_log: WarningLog) -> None:
    """Where nobody listens at all, nobody moves. A pinned robot does its part by being deaf."""
    movers = np.compress(~mission.pinned, mission.names).tolist()
    if len(unheard := [name for name in unheard if name in movers]) < len(movers):
        check_listeners(unheard, warning_log)
    elif unheard:
        warning_log.note(f"no subscriber for {listing(unheard)}")


class PlanServer:
    """Requests are read and planned on workers' threads, and published on the executor's.

    An offer's answer has only a ticket, as its status message. To accept it, the caller sends that
    back as a mission's `frame_id`. See `execution.leases`.
    """

    def __init__(
        self,
        node: Node,
        options: Parameters,
        requests: Requests,
        goals: GoalQueue,
        dispatcher: Dispatcher,
        clock: WatchedClock,
        warn: Callable[[str], None],
    ) -> None:
        self._node, self._options, self._requests = node, options, requests
        self._goals, self._dispatcher, self._clock, self._warn = goals, dispatcher, clock, warn
        self._workers = ThreadPoolExecutor(WORKERS)
        self._calls: set[_Call] = set()
        self._offers: dict[str, _Planned] = {}
        steady_timer(node, SWEEP_PERIOD, self._sweep)
        self._serve(OFFER_SERVICE, partial(self._on_request, self._offer))
        self._serve(ACCEPT_SERVICE, self._on_accept)
        self._serve("plan", partial(self._on_request, self._deliver))

    @property
    def computing(self) -> bool:
        """Whether a plan is being worked out that is to move the fleet."""
        return any(call.request.publish for call in self._calls)

    def stop(self) -> None:
        """Publish no plan that has been asked for so far."""
        for call in (*self._calls, *(offer.call for offer in self._offers.values())):
            if call.request.publish:
                call.cancel.set()

    def close(self) -> None:
        for call in self._calls:
            call.cancel.set()
        self._workers.shutdown(cancel_futures=True)

    def _serve(self, name: str, answer: Callable[[Any], Awaitable[Any]]) -> None:
        async def callback(request: PlanFleet.Request, _: Any) -> PlanFleet.Response:
            return await answer(request)

        self._node.create_service(
            PlanFleet,
            f"~/{name}",
            callback,
            qos_profile=QoSProfile(depth=QUEUED_REQUESTS),
            callback_group=ReentrantCallbackGroup(),
        )

    async def _on_request(
        self, then: Callable[[_Planned], Awaitable[Any]], request: PlanFleet.Request
    ) -> PlanFleet.Response:
        options = self._options.snapshot()
        call = _Call(request, options, WarningLog(options["strict"], self._warn))
        self._calls.add(call)
        try:
            return await then(await on_worker(self._node, self._workers, lambda: self._plan(call)))
        except Exception as error:
            return self._refusal(error, call.warning_log)
        finally:
            self._calls.remove(call)

    async def _offer(self, planned: _Planned) -> PlanFleet.Response:
        ticket = ticket_at(planned.ready).hex()
        self._offers[ticket] = planned
        return PlanFleet.Response(success=True, status=Status(message=ticket))

    async def _on_accept(self, request: PlanFleet.Request) -> PlanFleet.Response:
        self._sweep()
        if not (planned := self._offers.pop(request.mission.frame_id, None)):
            return self._refusal(Cancelled(LAPSED), WarningLog())
        try:
            return await self._deliver(planned)
        except Exception as error:
            return self._refusal(error, planned.call.warning_log)

    def _sweep(self) -> None:
        now, offers = time.monotonic(), self._offers.items()
        self._offers = {key: one for key, one in offers if not has_lapsed(one.ready, now)}

    def _plan(self, call: _Call) -> _Planned:
        """On a worker's thread. What could not be sent is refused before it is planned."""
        mission, link = self._requests.of_call(call.request, call.options, call.warning_log)
        call.start(seconds_now(self._node))
        if call.request.publish:
            self._goals.check_free(call.cancel)
            mission = self._from_known_yaws(call, mission, link)
        result = plan(mission, cancel=call.cancel)
        ahead = not call.request.pack_trajectories
        if not call.request.publish:
            link.describe(result, ahead)
            return _Planned(call, mission, result, link, 0.0)
        link.await_subscribers(call.cancel)
        poses, limits = self._poses(call, mission, link), call.limits
        tolerance = limits.start_tolerance(mission)
        check_first_waypoints(result, poses, tolerance, call.warning_log, limits.yaw_tolerance)
        check_yaws_known(link.unknown_yaws(mission), call.warning_log)
        sending_time = link.load(mission, result, ahead)
        return _Planned(call, mission, result, link, sending_time)

    def _from_known_yaws(self, call: _Call, mission: Mission, link: TopicLink) -> Mission:
        """A robot without a first yaw begins with the one that is seen, or was last sent."""
        yaws = mission.task.headings
        if not (mission.has_headings and np.isnan(yaws[0]).any()):
            return mission
        self._poses(call, mission, link)
        yaws[0] = np.where(np.isnan(yaws[0]), link.yaws(), yaws[0])
        return replace(mission, yaws=yaws)

    def _poses(self, call: _Call, mission: Mission, link: TopicLink) -> Poses:
        """Those that are published."""
        if not PoseReader.is_published(self._node, mission.names, call.options):
            return Poses.unknown(len(mission.names))
        with closing(PoseReader(self._node, mission.names, call.options, link.frame)) as reader:
            poses = reader.await_poses(call.cancel)
        check_frames(mission.names, poses, call.warning_log)
        link.see(poses)
        return poses

    async def _deliver(self, planned: _Planned) -> PlanFleet.Response:
        call, link, now = planned.call, planned.link, self._clock.now()
        text = f"planned {counted(len(planned.plan.names), 'robot')}"
        if call.request.publish:
            self._goals.check_free(call.cancel)
            start = call.start(now, planned.sending_time)
            _check_listeners(planned.mission, link.unheard(), call.warning_log)
            flight = Flight(planned.mission, planned.plan, start, link, call.limits)
            self._dispatcher.launch(now, flight)
            if not await link.sent():
                raise Cancelled("stopped while the plan was being sent")
            text += " and published"
        else:
            link.stamp(call.start(now))
        status = Status(message=call.warning_log.after(text))
        answer = link.packed_message if call.request.pack_trajectories else link.message
        return PlanFleet.Response(success=True, status=status, plan=answer)

    def _refusal(self, error: Exception, warning_log: WarningLog) -> PlanFleet.Response:
        return PlanFleet.Response(
            success=False, status=logged_status(error, warning_log, self._warn)
        )
