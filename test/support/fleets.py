"""A simulated fleet of real processes, seen through its topics."""

from types import SimpleNamespace

import numpy as np
from euclid_planner_interfaces.action import ExecuteMission
from euclid_planner_interfaces.msg import ErrandStates
from euclid_planner_interfaces.srv import SendErrand
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.parameter import Parameter
from std_msgs.msg import UInt32
from std_srvs.srv import Trigger

from euclid_planner.ros.bringup.fleet import Bringup
from euclid_planner.ros.conversions.fields import point_message
from euclid_planner.ros.conversions.missions import mission_message
from euclid_planner.ros.conversions.times import SECOND
from euclid_planner.ros.sensing.odometry import PoseReader
from euclid_planner.ros.transport.lockstep import Participant, Timekeeper
from euclid_planner.ros.transport.outbox import LATCHED

from .ros import PATIENCE

TOPICS = {"odom_topic": "{robot}/odom", "pose_topic": "", "tf_topic": "{robot}/tf"}
TOPICS |= {"base_frame": "", "transform_timeout": 1.0}
RATE = 20.0  # steps a second, as a fleet of 100 gets: harder to track at, and quicker to simulate


class SimulatedFleet:
    with_coordinator = False

    def __init__(self, probe, mission, kind="", **changes):
        self._probe, self._dimension = probe, mission.dimension
        bringup = Bringup(mission, kind, 8, self.with_coordinator, RATE)
        parameters = bringup.parameters(probe.folder)
        parameters["simulator"]["lockstep_nodes"] += 1
        self._parameters = {node: parameters[node] | changes.get(node, {}) for node in parameters}
        self.processes = {node: probe.start(node, self._parameters[node]) for node in parameters}
        frame = changes.get("simulator", {}).get("frame_id", "map")
        self._odometry = PoseReader(probe.node, mission.names, TOPICS, frame)
        self._contacts = probe.listen(UInt32, "/simulator/contacts", LATCHED)
        self._connect()
        probe.until(lambda: self._contacts and self._time() > 0)
        probe.client(SetParameters, "/simulator/set_parameters")

    def _connect(self):
        self._action = ActionClient(self._probe.node, ExecuteMission, "/euclid_planner/execute")
        self._join_lockstep()
        self._probe.until(self._action.server_is_ready, PATIENCE)
        self._probe.client(Trigger, "/euclid_planner/stop")

    def _join_lockstep(self):
        """Simulated time then passes only while the test looks on."""
        self._probe.node.set_parameters([Parameter("use_sim_time", value=True)])
        participant = Participant(self._probe.node, lambda: participant.finish({}))

    def _time(self):
        return self._odometry.read().stamps.max()

    def wait(self, simulated_seconds):
        end = self._time() + simulated_seconds
        self._probe.until(lambda: self._time() >= end)

    def positions(self):
        return self._odometry.read().positions[:, : self._dimension].copy()

    def headings(self):
        return self._odometry.read().headings.copy()

    def inject(self, fault, robots):
        assert self._probe.set(fault, robots, "/simulator").successful

    def execute(self, mission, only_last=False):
        goal, feedback = ExecuteMission.Goal(mission=mission_message(mission)), []
        for robot in goal.mission.robots if only_last else []:
            robot.waypoints = robot.waypoints[-1:]
        sent = self._action.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        return SimpleNamespace(handle=self._probe.result(sent), feedback=feedback)

    def finish(self, run):
        answer = self._probe.result(run.handle.get_result_async())
        run.result, run.status = answer.result, answer.status
        return run.result

    def assert_at(self, formation):
        """And at rest, and that nothing has touched."""
        self.wait(1.0)
        assert np.linalg.norm(self.positions() - formation, axis=1).max() < 0.08
        assert np.abs(self._odometry.read().velocities).max() < 0.01
        assert [message.data for message in self._contacts] == [0]


class CoordinatedFleet(SimulatedFleet):
    with_coordinator = True

    def _connect(self):
        self._states = self._probe.listen(ErrandStates, "/euclid_coordinator/errands", LATCHED)
        self._numbers = {}
        self._join_lockstep()
        self._probe.client(SendErrand, "/euclid_coordinator/send")
        self._probe.until(self._states.__len__)

    def restart(self, node):
        """Kill it, and return once its successor has joined the lockstep."""
        probe, words = self._probe, "ready at" if node == "coordinator" else "along paths"
        known = probe.log.count(words)
        self.processes[node].kill()
        self.processes[node] = probe.start(node, self._parameters[node])
        probe.until(lambda: probe.log.count(words) > known, PATIENCE)
        self.wait(0.1)

    def send(self, name, *points):
        request = SendErrand.Request(robot=name, waypoints=list(map(point_message, points)))
        answer = self._probe.call(SendErrand, "/euclid_coordinator/send", request)
        assert answer.success, answer.status.message
        self._numbers[name] = answer.errand
        return answer

    def states(self):
        return {state.robot: state for state in self._states[-1].robots}

    def outcomes(self, *names):
        def is_done(name):
            state = self.states()[name]
            return state.done and state.errand >= self._numbers.get(name, 1)

        self._probe.until(lambda: all(map(is_done, names)), PATIENCE)
        return [self.states()[name].status.message for name in names]


class JumpingClock(Timekeeper):
    def jump(self, seconds):
        """Make the next step so much longer."""
        self._step = round((1 / RATE + seconds) * SECOND)


class FleetOnOurClock(SimulatedFleet):
    """The test keeps the time, and the simulator follows it as the other nodes do."""

    def __init__(self, probe, mission):
        self.paused, self._now = False, 0.0
        simulator = {"publish_clock": False, "use_sim_time": True, "rate": 100.0}
        # With an origin, the follower shows when it has discovered the simulator.
        follower = {f"origins.{mission.names[0]}": [0.0, 0.0, 1.0, 0.0]}
        super().__init__(probe, mission, simulator=simulator, follower=follower)
        probe.until(probe.listen(Odometry, f"/{mission.names[0]}/placed_odom").__len__)

    def _join_lockstep(self):
        self.clock = JumpingClock(self._probe.node, self, 1 / RATE, 0.005, awaited=2)
        self.clock.jump(1000)

    def is_steered(self, followed, waited):
        has_reported = not self._now or abs(self._time() - self._now) < 1e-6
        if not has_reported and waited > 0.1:
            self.clock._announce()  # the simulator takes no part in lockstep, and has missed it
        return has_reported and not self.paused

    def advance(self, now):
        self._now = now
        self.clock.jump(0)

    def report(self):
        pass
