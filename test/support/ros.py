"""A real ROS node for tests to talk through."""

import itertools
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import rclpy
from euclid_planner_interfaces.srv import PlanFleet
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.signals import SignalHandlerOptions

from euclid_planner.ros.bringup.processes import running
from euclid_planner.ros.conversions.missions import mission_message
from euclid_planner.ros.conversions.times import nanoseconds_of

from .forking import ForkedNode

PATIENCE = 240  # s; a first start compiles kernels
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
next_domain = itertools.cycle(range(1 + 20 * (_worker % 5), 21 + 20 * (_worker % 5))).__next__


class Probe:
    """A node on a domain of its own, and the processes that it has started there."""

    def __init__(self, stack, log, domain):
        self._stack, self._log, self._clients = stack, log, {}
        self.domain, self.folder = domain, log.parent
        context = rclpy.Context()
        rclpy.init(
            args=[],
            context=context,
            domain_id=self.domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.node = rclpy.create_node("probe", context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        for close in (context.try_shutdown, self.node.destroy_node, self.executor.shutdown):
            stack.callback(close)

    def activate(self):
        """Make this the domain of new processes and clients."""
        os.environ["ROS_DOMAIN_ID"] = str(self.domain)
        return self

    def start(self, executable, parameters=None, ros_arguments=()):
        self.activate()
        fork = partial(ForkedNode, executable, self._log)
        return self._stack.enter_context(running(fork, parameters, ros_arguments))

    @property
    def log(self):
        return self._log.read_text() if self._log.exists() else ""

    def until(self, condition, seconds=60, explain=str):
        deadline = time.monotonic() + seconds
        while not (value := condition()):
            assert time.monotonic() < deadline, f"gave up waiting {explain()}\n{self.log}"
            self.executor.spin_once(0.02)
        return value

    def idle(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def listen(self, kind, topic, qos=10):
        """A list that fills with the topic's messages."""
        received = []
        self.node.create_subscription(kind, topic, received.append, qos)
        return received

    def client(self, kind, name):
        if name not in self._clients:
            qos = rclpy.qos.QoSProfile(depth=100)
            self._clients[name] = self.node.create_client(kind, name, qos_profile=qos)
        self.until(self._clients[name].service_is_ready, PATIENCE)
        return self._clients[name]

    def result(self, future):
        self.until(future.done)
        return future.result()

    def call(self, kind, name, request=None):
        return self.result(self.client(kind, name).call_async(request or kind.Request()))

    def plan(self, request, node="/euclid_planner"):
        return self.call(PlanFleet, f"{node}/plan", request)

    def be_discovered(self):
        """Endpoints are announced in order, so once a new client is answered, all are known."""
        client = self.node.create_client(GetParameters, "/euclid_planner/get_parameters")
        self.until(client.service_is_ready)
        self.result(client.call_async(GetParameters.Request()))
        self.node.destroy_client(client)

    def get(self, name):
        request = GetParameters.Request(names=[name])
        answer = self.call(GetParameters, "/euclid_planner/get_parameters", request)
        return parameter_value_to_python(answer.values[0])

    def set(self, name, value, node="/euclid_planner"):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.call(SetParameters, f"{node}/set_parameters", request).results[0]

    def now(self):
        return self.node.get_clock().now().nanoseconds


@contextmanager
def probing(folder, domain=None):
    with ExitStack() as stack:
        probe = Probe(stack, folder / "nodes.log", domain or next_domain()).activate()
        yield probe
    assert "Traceback" not in probe.log and "Fatal Python error" not in probe.log, probe.log


def beside(probe, work):
    """The probe's node works only while it looks on, so a client that waits needs a thread."""
    with ThreadPoolExecutor(1) as pool:
        return probe.result(pool.submit(work))


def request_for(mission, **fields):
    return PlanFleet.Request(mission=mission_message(mission), **fields)


def assert_controller_accepts(message, joints):
    """The rules by which joint_trajectory_controller drops a message without a word."""
    assert list(message.joint_names) == joints
    times = [nanoseconds_of(point.time_from_start) for point in message.points]
    assert len(times) >= 2
    assert (np.diff(times) > 0).all()
    assert nanoseconds_of(message.header.stamp) > 0
    assert not any(message.points[-1].velocities)
    for point in message.points:
        assert (
            len(point.positions) == len(point.velocities) == len(point.accelerations) == len(joints)
        )
