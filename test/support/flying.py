"""The whole control loop without ROS: tracker, supervisor and simulated bodies."""

import numpy as np

from euclid_planner.execution.bodies import Bodies, Physics
from euclid_planner.execution.preparation import Allowances, prepared
from euclid_planner.execution.supervision import Flight, Supervisor, Tolerances
from euclid_planner.execution.tracking import Tracker, Tuning

STEP = 0.02


def allowances_for(kind):
    return Allowances(max_turn_rate=Tuning().max_turn_rate * (kind == "differential"))


class Loop:
    def __init__(self, mission, kind, bodies=None, seed=0, tuning=None):
        kinds = [kind] * len(mission.names)
        self.bodies = bodies or Bodies(mission, kinds, Physics(), seed)
        self.tracker, self.allowances = Tracker(kinds), allowances_for(kind)
        self.now, self.tuning = 100.0, tuning or Tuning()

    def fly(self, mission, held=lambda time: False, stop_at=np.inf, only_last=False):
        """Execute as the node does, and return the supervisor. Times count from the start."""
        standing = self.bodies.measure(self.now).positions[:, : mission.dimension]
        ready = prepared(mission, standing, self.allowances, only_last=only_last)
        mission, plan, tolerance = ready.mission, ready.plan, ready.tolerance
        flight = self.flight = Flight(mission, plan, self.now + 0.5 + self.allowances.turning_time)
        supervisor = Supervisor(flight, Tolerances(tolerance, min(tolerance, 0.1), 0.25))
        self.send(plan, plan.trajectories, flight.start)
        while not supervisor.finished:
            poses = self.bodies.measure(self.now)
            halts = supervisor.observe(self.now, poses)
            if halts or self.now - flight.start >= stop_at:
                self.send(plan, flight.brake(self.now + 0.08, 2.0), self.now + 0.08)
                self.send(plan, halts, self.now)
            commands, _ = self.tracker.step(self.now, poses, self.tuning)
            self.bodies.advance(commands, STEP, held(self.now - flight.start))
            self.now += STEP
        return supervisor

    def send(self, plan, trajectories, start):
        for trajectory in trajectories:
            self.tracker.follow(plan.names.index(trajectory.name), trajectory, start)
