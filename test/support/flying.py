"""The whole control loop without ROS: the node's own goals, a tracker and simulated bodies."""

from concurrent.futures import Executor, Future
from copy import deepcopy
from threading import Event

import numpy as np

from euclid_planner import Cancelled, Mission, TrackingError, Waypoint
from euclid_planner.execution.goals.dispatch import Dispatcher
from euclid_planner.execution.goals.goal import Request, State
from euclid_planner.execution.goals.goal_queue import GoalQueue
from euclid_planner.execution.limits import ExecutionLimits
from euclid_planner.execution.simulation.bodies import Bodies, Physics
from euclid_planner.execution.tracking.tracker import Tracker, TrackerSettings

STEP = 0.02


def crossing(degrees, **settings):
    """Through the centre of a circle of radius 3 m, from those angles."""
    ring = 3 * np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return Mission([ring, -ring], **settings)


def errands(*waypoints, **settings):
    return Mission(waypoints=waypoints, timing="independent", **settings)


SHARED_STATION = errands(
    [[0, 0], Waypoint([2, 0], dwell=0.5), [2, 2]],
    [[4, 0], Waypoint([3, 1], tolerance=0.3), [2, 0], [2, -1]],
    [[1, 0]],
    priority=[2, 1, 1],
)


class AtOnce(Executor):
    def submit(self, work, *arguments):
        future = Future()
        try:
            future.set_result(work(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


class TrackerLink:
    """Hands trajectories straight to a tracker."""

    def __init__(self, tracker, names):
        self._tracker, self._names, self.deaf = tracker, names, []

    def connect(self):
        return not self.deaf

    def unheard(self):
        return self.deaf

    def see(self, poses):
        pass

    def load(self, mission, plan):
        self._plan = plan
        return 0.0

    def send_plan(self, start):
        self.send(self._plan.trajectories, start)

    def is_sending(self):
        return False

    def withdraw(self):
        pass

    def send(self, trajectories, start):
        for trajectory in trajectories:
            self._tracker.follow(self._names.index(trajectory.name), trajectory, start)


class Loop:
    def __init__(self, mission, kind="holonomic", bodies=None, seed=0):
        kinds = [kind] * len(mission.names)
        self.bodies = bodies or Bodies(mission, kinds, Physics(), seed)
        self.tracker, self.settings = Tracker(kinds), TrackerSettings()
        self.limits = ExecutionLimits(
            max_turn_rate=self.settings.max_turn_rate * (kind == "differential")
        )
        self.link = TrackerLink(self.tracker, mission.names)
        self.log = []
        self.dispatcher = Dispatcher(self.log.append)
        self.goals = GoalQueue(self.dispatcher, AtOnce())
        self.now = self.real_time = 100.0
        self.held = self.silent = np.zeros(len(kinds), bool)

    def submit(self, mission, warning_log=None, **options):
        request = Request(mission.names, lambda _: mission, self.link, self.limits, **options)
        return self.goals.submit(lambda: request, warning_log)

    def step(self):
        poses = self.bodies.measure(self.now)
        poses.stamps[self.silent] = -np.inf
        if goal := self.goals.current():
            goal.step(self.now, poses, self.real_time)
        commands, _ = self.tracker.step(self.now, poses, self.settings)
        self.bodies.advance(commands, STEP, self.held)
        self.now, self.real_time = self.now + STEP, self.real_time + STEP

    def fork(self, goal):
        """Copies of the loop and of its running goal, which go on by themselves."""
        flight = goal.supervisor.flight
        shared = [part for part in vars(goal).values() if isinstance(part, Future | Event)]
        shared += [flight.mission, flight.plan, self.bodies._mission]
        return deepcopy((self, goal), {id(part): part for part in shared})

    def until(self, condition, seconds=600):
        for _ in range(round(seconds / STEP)):
            if condition():
                return
            self.step()
        raise AssertionError("gave up waiting")

    def finish(self, goal):
        self.until(lambda: goal.state is State.DONE)
        return goal

    def fly(self, mission, held=lambda time: False, stop_at=np.inf, only_last=False):
        """Execute a goal, and return its supervisor. Times count from the plan's start."""
        goal = self.submit(mission, only_last=only_last)

        def is_done():
            time = self.now - goal.supervisor.flight.start if goal.supervisor else -np.inf
            self.held = held(time) if goal.supervisor else False
            if time >= stop_at:
                goal.stop("stopped")
            return goal.state is State.DONE

        self.until(is_done)
        if not (goal.supervisor and isinstance(goal.error, Cancelled | TrackingError | None)):
            raise goal.error
        return goal.supervisor
