"""The coordinator as a client of FollowPath. The server is the test's own, and not Nav2's."""

from importlib.util import find_spec

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future
from support.ros import PATIENCE, beside
from support.sites import WHEELS, lanes_of, on_site

from euclid_planner import Lane, Waypoint, save_mission
from euclid_planner.geometry.polylines import distances_along, interpolated
from euclid_planner.ros.client import Client
from euclid_planner.ros.conversions.fields import point_message, point_of
from euclid_planner.ros.conversions.poses import quaternion_message, transform_of

HAS_NAV2 = find_spec("nav2_msgs") is not None
if HAS_NAV2:
    from nav2_msgs.action import FollowPath
    from nav2_msgs.msg import SpeedLimit

pytestmark = pytest.mark.skipif(not HAS_NAV2, reason="nav2_msgs is not installed")
STEP = 0.05  # s
GOAL_TOLERANCE = 0.25  # m


class Controller:
    """It preempts, succeeds and stops short as Nav2's controller_server does."""

    def __init__(self, probe):
        self._node, self.position, self.yaw, self.speed = probe.node, np.zeros(2), 0.0, 0.0
        self.goals, self.track, self.is_blocked, self._current = [], [], False, None
        self._limits = probe.listen(SpeedLimit, "/ada/speed_limit")
        self._odometry = probe.node.create_publisher(Odometry, "/ada/odom", 1)
        accept = {"cancel_callback": lambda _: CancelResponse.ACCEPT}
        self._server = ActionServer(probe.node, FollowPath, "/ada/follow_path", self._run, **accept)
        probe.node.create_timer(STEP, self._step)

    @property
    def is_active(self):
        return self._current is not None

    def end(self, how):
        if self._current:
            (handle, done, *_), self._current = self._current, None
            getattr(handle, how)()
            done.set_result(None)

    async def _run(self, handle):
        self.end("abort")
        self.goals.append(handle.request)
        points = np.array([point_of(one.pose.position) for one in handle.request.path.poses])
        self._current = handle, (done := Future(executor=self._node.executor)), points
        await done
        return FollowPath.Result()

    def _step(self):
        self.speed = 0.0
        if self._current and self._current[0].is_cancel_requested:
            self.end("canceled")
        if self._current:
            self._drive(self._current[0], self._current[2])
        message = Odometry()
        message.header.frame_id, message.header.stamp = "map", self._node.get_clock().now().to_msg()
        message.pose.pose.position = point_message(self.position)
        message.pose.pose.orientation = quaternion_message(self.yaw)
        message.twist.twist.linear.x = self.speed
        self._odometry.publish(message)
        self.track.append([*self.position, self.speed])

    def _drive(self, handle, points):
        handle.publish_feedback(FollowPath.Feedback())
        if np.linalg.norm(points[-1] - self.position) < GOAL_TOLERANCE:
            last = handle.request.path.poses[-1].pose
            self.yaw = transform_of(last.position, last.orientation).yaw
            self.end("succeed")
        elif not self.is_blocked:
            self.speed, marks = (
                self._limits[-1].speed_limit if self._limits else 2.0,
                distances_along(points),
            )
            place = marks[np.linalg.norm(points - self.position, axis=1).argmin()]
            self.position = interpolated(np.array([place + STEP * self.speed]), marks, points)[0]


@pytest.fixture
def start(probe):
    def started(tolerance=0.3):
        site = {"places": {"a": [0, 0], "b": [8, 0], "c": [8, 3]}}
        site["lanes"] = [*lanes_of("a-b"), Lane("b", "c", max_speed=0.8)]
        settings = {"follows": "path", "tracking_tolerance": tolerance, "max_speed": 2, **WHEELS}
        save_mission(on_site(site, "a", **settings), file := probe.folder / "m.json")
        parameters = {"mission": str(file), "nav2_action": "{robot}/follow_path"}
        probe.start("coordinator", parameters | {"controller_id": "FollowPath"})
        probe.until(lambda: "picked up 1 robot" in probe.log, PATIENCE)
        return controller, client

    controller = Controller(probe)
    with Client("/euclid_coordinator", timeout=PATIENCE) as client:
        yield started


def test_an_errand_there_and_back_with_a_speed_limit_a_yaw_and_an_aborted_goal(probe, start):
    controller, client = start()
    number = client.send("ada", ["c", Waypoint("b", yaw=2.0)])
    probe.until(lambda: controller.position[0] > 1)
    controller.is_blocked = True
    probe.idle(1.5)
    known = len(controller.goals)
    controller.end("abort")
    probe.until(lambda: len(controller.goals) > known)
    controller.is_blocked = False
    first = controller.goals[-1].path.poses[0].pose.position
    assert point_of(first) == pytest.approx(controller.position, abs=0.15)
    beside(probe, lambda: client.run_errand("ada", ["c", Waypoint("b", yaw=2.0)]))
    assert beside(probe, client.errands)["ada"].errand == number
    _, y, speed = np.transpose(controller.track)
    assert y.max() > 2.7 and speed[y > 0.2].max() == 0.8 and speed.max() == 2
    assert controller.position == pytest.approx([8, 0], abs=0.3)
    assert controller.yaw == pytest.approx(2)
    assert {(one.controller_id, one.path.header.frame_id) for one in controller.goals} == {
        ("FollowPath", "map")
    }


def test_a_stop_and_a_cancel_end_the_goal(probe, start):
    controller, client = start()
    client.send("ada", ["c"])
    for halt, go_on in ((client.stop, client.resume), (lambda: client.cancel("ada"), str)):
        x = controller.position[0]
        probe.until(lambda x=x: controller.position[0] > x + 0.3)
        halt()
        probe.until(lambda: not controller.is_active)
        end = point_of(controller.goals[-1].path.poses[-1].pose.position)
        probe.idle(1.5)
        assert not controller.is_active and np.linalg.norm(controller.position - end) > 1
        go_on()
    beside(probe, lambda: client.run_errand("ada", ["a"]))


def test_a_tolerance_below_nav2_s_own_is_named(probe, start):
    _, client = start(0.1)
    client.send("ada", [[1, 0]])
    probe.until(lambda: "its tracking_tolerance must exceed xy_goal_tolerance" in probe.log)
