"""The coordinator node: errands and odometry in, and trajectories or paths out."""

import time
from collections import Counter

from ..._util.wording import counted
from ...console.desk import Desk
from ...console.host import Console
from ...errors import InputError
from ...execution.clock import Jump
from ...execution.goals.readiness import check_frames
from ...execution.localization.poses import Poses
from ...execution.warning_log import WarningLog
from ...fleet.live import LiveFleet, LiveLimits
from ...fleet.precompilation import warm_up
from ...fleet.status import FAULTY, explanation, long_waits, table_row
from ...journal import Recorder
from ..conversions.times import seconds_after, seconds_now, steady_timer
from ..display.coordinator import FleetDisplay
from ..display.diagnostics import MOST_SHOWN, Census, Diagnostics
from ..links.connector import Connector
from ..links.live_topics import LiveTopics
from ..links.path_topics import stamps_of
from ..sensing.map_listener import MapListener
from ..transport.clock import WatchedClock
from ..transport.inbox import PollingNode
from ..transport.lockstep import Participant
from .coordinator_parameters import COORDINATOR_PARAMETERS, fleet_of, journal_of
from .errand_server import ErrandServer
from .parameters import Parameters, built_from
from .running import run_node

POLL = 0.01  # s of real time between two looks at the clock
PATIENCE = 5.0  # s of real time for robots and maps to be discovered


class CoordinatorNode(PollingNode):
    """All of it runs on the executor's thread."""

    def __init__(self) -> None:
        super().__init__("euclid_coordinator")
        self._settable = Parameters(self, COORDINATOR_PARAMETERS)
        options = self._options = self._settable.snapshot()
        warn = Diagnostics(self, self._census).warn
        mission = fleet_of(options, WarningLog(options["strict"], warn))
        journal = journal_of(self, options)
        recorder = self._recorder = Recorder(journal, mission, self._tell, warn)
        warn = self._warn = recorder.warn
        self._once = WarningLog(log=warn).note  # for what would be told at every update
        limits = built_from(LiveLimits, options)
        self._connector, is_placed = Connector(self, options), bool(options["mission"])
        fleet = self._fleet = LiveFleet(recorder.mission, limits, warn, is_placed, self._connector)
        recorder.restore(fleet)
        if fleet.mission.robots.margin > mission.robots.margin:
            self.get_logger().info(
                f"tracking_tolerance needs a margin of {fleet.mission.robots.margin:g} m"
            )
        self._topics = LiveTopics(self, options)
        self._topics.add(fleet.mission.names, fleet.links)
        self._maps = MapListener(self, options)
        self.get_logger().info("loading kernels, and compiling any that the install has not")
        warm_up()
        self._display = FleetDisplay(self, fleet, options["frame_id"])
        self._sent_paths: dict[str, int] = {}  # their stamps, for `lockstep`
        self._trouble = ""  # with the broker
        self._doubts: list[str] = []  # that keep the fleet from moving
        self._updated, self._patient_until = 0.0, time.monotonic() + PATIENCE
        self._watched_clock = WatchedClock(self, self._on_jump)
        frame = options["frame_id"]
        self._server = ErrandServer(self, fleet, self._topics, frame, self._warning_log, warn)
        self._console: Console | None = None
        if port := int(options["console_port"]):
            desk = Desk(fleet, self._server, recorder, self._troubles)
            self._console = Console(desk, options["console_host"], port, warn)
            print(self._console.greeting, flush=True)  # not in the log, which all can read
        steady_timer(self, POLL, self._poll)
        self._lockstep = Participant(self, self._poll)
        self.get_logger().info(f"ready at {self.resolve_service_name('~/send')}")

    def close(self) -> None:
        """Every command is safe to finish, so there is nothing to take back."""
        if self._console:
            self._console.close()
        self._recorder.close()
        self._connector.close()

    def _tell(self, text: str) -> None:
        self.get_logger().info(text)

    def _poll(self) -> None:
        if self._watched_clock.now() >= self._updated + 1 / self._options["rate"] - 1e-6:
            self._update()
        self._server.report()
        self._display.show_zones()
        self._topics.serve_latecomers()
        if self._console:
            self._console.answer(self._updated + 1 / self._options["rate"] - seconds_now(self))
        self._lockstep.finish(self._topics.sent | self._sent_paths)

    def _update(self) -> None:
        fleet, poses = self._fleet, self._topics.poses()
        now = self._updated = seconds_after(self, poses.stamps)
        fleet.look(now, poses, self._is_strict)
        self._server.take_goals()
        self._check_frames(poses)
        hindrance, was_running = self._hindrance(self._take_maps()), bool(fleet.coordinator)
        self._topics.send(fleet.step(now, hindrance), now, poses)
        self._sent_paths = stamps_of(fleet.links)
        if (trouble := self._connector.trouble) != self._trouble:
            self._trouble = trouble
            self._warn(trouble or "the broker is back")
        if fleet.coordinator and not was_running:
            self.get_logger().info(f"picked up {counted(len(fleet.coordinator.names), 'robot')}")
        self._recorder.sample(now, self._troubles())
        self._display.show()

    def _check_frames(self, poses: Poses) -> None:
        try:
            check_frames(self._fleet.mission.names, poses, WarningLog(self._is_strict, self._once))
        except InputError as error:
            self._once(str(error))

    def _take_maps(self) -> list[str]:
        """Returns what is wrong with those that cannot be read."""
        grids, faults = self._maps.latest(self._options)
        for key, grid in grids.items():
            try:
                self._fleet.set_grid(key, grid)
            except InputError as error:
                faults.append(f"the {key} cannot be taken in, as {error}")
        return faults

    def _hindrance(self, unread: list[str]) -> str:
        """Why the fleet may not move: a map is missing, or at first a robot may be anywhere.

        What may only be on its way becomes a doubt, and refuses errands, once it has lasted.
        """
        fleet, awaited, is_connected = self._fleet, self._maps.missing(), True
        if not fleet.coordinator:
            awaited += filter(None, [fleet.unlocated(self._trouble)])
            is_connected = self._topics.connect() and not self._topics.unheard(fleet.mission.names)
        elif not awaited:
            self._patient_until = time.monotonic() + PATIENCE
        is_patient = time.monotonic() < self._patient_until
        self._doubts = unread if is_patient else [*unread, *awaited]
        self._once(*self._doubts)
        if is_patient and not fleet.coordinator and (awaited or not is_connected):
            return "the fleet is being discovered"
        return "; ".join([*unread, *awaited]) if self._is_strict else ""

    @property
    def _is_strict(self) -> bool:
        return bool(self._settable["strict"])

    def _warning_log(self) -> WarningLog:
        """For a new errand. Raises InputError if `strict`, and the fleet may not move."""
        warning_log = WarningLog(self._is_strict, self._warn)
        for doubt in self._doubts:
            warning_log.doubt(doubt)
        return warning_log

    def _on_jump(self, now: float, jump: Jump) -> None:
        self._warn(f"{jump}, so the fleet is picked up again")
        self._updated, self._patient_until, self._doubts = now, time.monotonic() + PATIENCE, []
        self._topics.forget()
        self._fleet.pick_up_again()

    def _troubles(self) -> list[str]:
        return [*self._doubts, *filter(None, [self._trouble])]

    def _census(self) -> Census:
        statuses, troubles = self._display.statuses, self._fleet.links.troubles().values()
        faults = [*filter(None, [self._recorder.trouble]), *self._troubles(), *troubles]
        faults += [
            f"{name} is {one.phase}" for name, one in statuses.items() if one.phase in FAULTY
        ]
        faults += [explanation(statuses, one.name) for one in long_waits(statuses)[:MOST_SHOWN]]
        lines = {
            name: ", ".join(filter(None, [one.reason, *table_row(one)[1:]]))
            for name, one in statuses.items()
        }
        return Census(Counter(one.phase for one in statuses.values()), faults, lines)


def main() -> None:
    run_node(CoordinatorNode)
