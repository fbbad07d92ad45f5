"""The simulator node: velocity commands in, odometry out, on the topics of Gazebo's bridge."""

import struct
from contextlib import suppress
from itertools import cycle
from math import ceil

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from std_msgs.msg import UInt32
from visualization_msgs.msg import MarkerArray

from ..._util.arrays import Flags
from ..._util.wording import counted
from ...execution.clock import Jump
from ...execution.kinds import kinds_of
from ...execution.simulation.bodies import Bodies, Physics
from ...execution.warning_log import WarningLog
from ..conversions.markers import robot_markers
from ..conversions.times import steady_timer
from ..conversions.wire import command_in
from ..display.diagnostics import Diagnostics
from ..names import topics_of
from ..sensing.odometry import OdometryWriter
from ..transport.clock import WatchedClock
from ..transport.inbox import Inbox, PollingNode
from ..transport.lockstep import Timekeeper
from ..transport.outbox import LATCHED
from .parameters import (
    COMMAND_TOPIC,
    FRAME,
    KINDS,
    ODOMETRY_TOPIC,
    RATE,
    STAMPED,
    Declaration,
    Parameters,
    between,
    declarations_of,
    fixed,
    mission_in,
)
from .running import run_node

MARKER_PERIOD = 0.1  # s
MISSED_STEPS = 2  # without a command for a moving robot, after which simulated time waits
LONGEST_WAIT = 1.0  # s that it waits
LONGEST_CATCH_UP = 1.0  # s of the wall clock that one step may make up for
BURST = 100  # robots that report at once on the wall clock. Fast DDS drops what is over 512 behind.

SIMULATOR_PARAMETERS = {
    "mission": fixed(Declaration("", "a mission file, for its robots and obstacles")),
    "kinds": KINDS,
    "rate": RATE,
    "frame_id": fixed(FRAME),
    "odom_topic": fixed(ODOMETRY_TOPIC),
    "cmd_vel_topic": COMMAND_TOPIC,
    "enable_stamped_cmd_vel": STAMPED,
    "strict": fixed(Declaration(False, "refuse a mission file that is read with a warning")),
    "seed": fixed(Declaration(0.0, "of the noise and the first headings", between(0, 2**32))),
    "publish_clock": fixed(Declaration(False, "run on simulated time, and publish it on /clock")),
    "real_time_factor": fixed(Declaration(1.0, "of simulated time, at most", between(0.01, 100))),
    "lockstep_nodes": fixed(Declaration(0.0, "that must join before time begins", between(0))),
    "held": Declaration([""], "fault: robots that cannot move"),
    "silent": Declaration([""], "fault: robots that publish no odometry"),
    "frozen": Declaration([""], "fault: robots whose odometry repeats one pose, with new stamps"),
    **{name: fixed(declaration) for name, declaration in declarations_of(Physics).items()},
}


class SimulatorNode(PollingNode):
    """A command holds until the next one, as in Gazebo."""

    def __init__(self) -> None:
        super().__init__("simulator")
        options = self._options = Parameters(self, SIMULATOR_PARAMETERS)
        self._warn = Diagnostics(self).warn
        warning_log = WarningLog(options["strict"], self._warn)
        mission = self._mission = mission_in(options["mission"], warning_log)
        names, namespace = mission.names, self.get_namespace()
        kinds = kinds_of(options["kinds"], len(names))
        self._names = np.array(names)
        self._bodies = Bodies(mission, kinds, options.as_a(Physics), int(options["seed"]))
        self._kind = TwistStamped if options["enable_stamped_cmd_vel"] else Twist
        self._inbox = Inbox(self, self._kind, topics_of(options["cmd_vel_topic"], names, namespace))
        topics = topics_of(options["odom_topic"], names, namespace)
        self._odometry = OdometryWriter(self, topics, names, options["frame_id"])
        self._commands, self._missed = np.zeros((len(names), 4)), np.zeros(len(names), int)

        self._markers = self.create_publisher(MarkerArray, "~/markers", 1)
        self._contacts = self.create_publisher(UInt32, "~/contacts", LATCHED)
        self._contacts.publish(UInt32(data=0))
        self._bodies.advance(self._commands, 1e-3)  # loads the kernels before time counts
        if options["publish_clock"]:
            self._time, step = 0.0, 1 / options["rate"]
            period, awaited = step / options["real_time_factor"], int(options["lockstep_nodes"])
            self._timekeeper = Timekeeper(self, self, step, period, awaited)
        else:
            self._watched_clock = WatchedClock(self, self._on_jump)
            self._time = self._watched_clock.now()
            groups = ceil(len(names) / BURST)
            self._turns = cycle(np.arange(len(names)) % groups == np.arange(groups)[:, None])
            steady_timer(self, 1 / (options["rate"] * groups), self._step_on_the_clock)
        self._reported = self._bodies.measure(self._time)
        steady_timer(self, MARKER_PERIOD, self._show)
        self.get_logger().info(f"simulating {counted(len(names), 'robot')}")

    def close(self) -> None:
        self.get_logger().info(f"{counted(len(self._bodies.contacts), 'contact')} in all")

    def _step_on_the_clock(self) -> None:
        self._receive()
        self.advance(self._watched_clock.now())
        self.report(next(self._turns))

    def _on_jump(self, now: float, jump: Jump) -> None:
        """No time has passed for the robots, and their commands are out of date."""
        self._warn(str(jump))
        self._time, self._commands[:] = now, 0

    def is_steered(self, followed: set[str], waited: float) -> bool:
        self._receive()
        due = np.flatnonzero(self._commands.any(axis=1) & (self._missed == MISSED_STEPS))
        return waited > LONGEST_WAIT or all(self._mission.names[robot] in followed for robot in due)

    def _receive(self) -> None:
        for robot, data in self._inbox.news(raw=True):
            with suppress(struct.error):
                self._commands[robot], self._missed[robot] = command_in(data, self._kind), 0
        self._commands[~np.isfinite(self._commands)] = 0

    def advance(self, now: float) -> None:
        known = len(self._bodies.contacts)
        if now > self._time:
            duration = min(now - self._time, LONGEST_CATCH_UP)
            self._bodies.advance(self._commands, duration, self._with_fault("held"))
        self._time, self._missed = now, self._missed + 1
        poses, frozen = self._bodies.measure(now), self._with_fault("frozen")
        for key in ("positions", "headings", "velocities", "turn_rates"):
            getattr(poses, key)[frozen] = getattr(self._reported, key)[frozen]
        self._reported = poses
        for contact in self._bodies.contacts[known:]:
            self._warn(f"contact between {contact}")
            self._contacts.publish(UInt32(data=len(self._bodies.contacts)))

    def report(self, robots: Flags | bool = True) -> None:
        due = robots & ~self._with_fault("silent")
        self._odometry.write(self._reported, np.flatnonzero(due).tolist())

    def _with_fault(self, fault: str) -> Flags:
        return np.isin(self._names, self._options[fault])

    def _show(self) -> None:
        if self._markers.get_subscription_count():
            frame = self._options["frame_id"]
            headings = self._bodies.headings if self._mission.has_headings else None
            self._markers.publish(
                robot_markers(self._mission, self._bodies.positions, frame, headings)
            )


def main() -> None:
    run_node(SimulatorNode)
