"""Running a node as a process, and running slow work off its executor."""

import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from ..._util.ctrl_c import interrupt
from ..._util.garbage import settle_garbage
from ...errors import InputError
from ..transport.middleware import UNDER_SECURITY, configure_middleware, is_overridden

Result = TypeVar("Result")
SIGNAL_LATENCY = 0.1  # s


def run_node(make: Callable[[], Node]) -> None:
    """Spin a node until SIGINT or SIGTERM.

    Then the node's `close` method is called while ROS is still up, so that it can still publish.
    """
    ending = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    configure_middleware()
    node = None
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        node = make()
        if is_overridden():
            node.get_logger().warning(UNDER_SECURITY)
        settle_garbage()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: ending.set())
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        while not ending.is_set():
            executor.spin_once(SIGNAL_LATENCY)
    except InputError as error:
        print(f"euclid-planner: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        pass
    finally:
        if node is not None:
            node.close()
            node.destroy_node()
        rclpy.try_shutdown()


async def on_worker(node: Node, pool: Executor, work: Callable[[], Result]) -> Result:
    """Await work on another thread, so that the node goes on answering meanwhile."""
    executor = node.executor
    done = Future(executor=executor)

    def finish(_: Any) -> None:
        done.set_result(True)
        executor.wake()

    job = pool.submit(work)
    job.add_done_callback(finish)
    await done
    return job.result()
