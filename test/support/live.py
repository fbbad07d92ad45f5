"""A live fleet without ROS: the node's own rules, a tracker and noisy simulated bodies."""

import numpy as np

from euclid_planner.execution.simulation.bodies import Bodies, Physics
from euclid_planner.execution.tracking.late_stops import with_final_rest
from euclid_planner.execution.tracking.tracker import Tracker, TrackerSettings
from euclid_planner.fleet.live import LiveFleet, LiveLimits

STEP, STEPS_IN_UPDATE = 0.05, 2
EPOCH = 1.8e9  # s, as on the wall clock


class LiveLoop:
    def __init__(self, mission, kind="holonomic", seed=0):
        self.mission, self.names, kinds = mission, mission.names, [kind] * len(mission.names)
        self.bodies, self.tracker = Bodies(mission, kinds, Physics(), seed), Tracker(kinds)
        self.settings = TrackerSettings(give_up_distance=LiveLimits().with_margin(mission).margin)
        self.held, self.silent, self.log, self.sent, self._steps = [], [], [], [], 0
        self.restart()

    def restart(self, mission=None):
        self.fleet = LiveFleet(mission or self.mission, LiveLimits(), self.log.append)

    @property
    def now(self):
        return EPOCH + self._steps * STEP

    def position(self, name):
        return self.bodies.positions[self.names.index(name), : self.mission.dimension].copy()

    def step(self):
        poses = self.bodies.measure(self.now)
        commands, _ = self.tracker.step(self.now, poses, self.settings)
        if self.fleet and not self._steps % STEPS_IN_UPDATE:
            poses.stamps[np.isin(self.names, self.silent)] = -np.inf
            self.fleet.look(
                self.now, poses.of(list(map(self.names.index, self.fleet.mission.names)))
            )
            for name, (start, trajectory) in self.fleet.step(self.now).items():
                self.tracker.follow(self.names.index(name), with_final_rest(trajectory), start)
                self.sent.append((self.now, start, trajectory))
        self.bodies.advance(commands, STEP, np.isin(self.names, self.held))
        self._steps += 1
        assert not self.bodies.contacts

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()

    def finish(self, *orders, within=60):
        """Returns why each has failed, or None."""
        end = self.now + within
        while not all(order.is_done for order in orders):
            assert self.now < end, self.log
            self.step()
        return [order.error and str(order.error) for order in orders]

    def work(self, stations, seconds):
        """Endless errands. Returns those that were sent."""
        orders = []
        for _ in range(round(seconds / STEP)):
            for name in stations.names:
                order = self.fleet.orders.get(name)
                if self.fleet.has_joined(name) and (not order or order.is_done):
                    orders.append(self.fleet.send(name, [stations.next_for(name)]))
            self.step()
        return orders
