"""Robots that drive a coordinator's commands exactly, and may stall or miss some."""

import numpy as np
from scipy.spatial.distance import pdist

from euclid_planner import Box, Coordinator, Mission

PERIOD = LATENCY = 0.1
ACCEPTED = 0.01  # m from the start of a command, within which a robot takes it


class Traffic:
    """Each step checks the distances, the obstacles and the limits, by sampling.

    Only after a fault may a robot drive the end of a command that brakes twice as hard.
    """

    def __init__(self, mission, seed=0, loss=0.0):
        self.mission, self.coordinator = mission, Coordinator(mission, LATENCY)
        self.random, self.loss, self.ticks = np.random.default_rng(seed), loss, 0
        self.positions = dict(zip(mission.names, mission.formations[0], strict=True))
        self.speeds, self.commands, self.held = dict.fromkeys(mission.names, 0.0), {}, {}
        self.arrivals, self.failures, self.jump = [], {}, 0.0
        self.accepted, self.sent, self.has_faults = ACCEPTED, {}, loss > 0
        self.error, self.unseen = lambda: 0, ()  # what is added to the positions, and who has none

    @property
    def time(self):
        return self.ticks * PERIOD

    def send(self, name, *waypoints, **settings):
        self.coordinator.send(name, waypoints, **settings)

    def stall(self, name, seconds=np.inf):
        """It stops dead, and takes no command for so long."""
        self.commands.pop(name, None)
        self.held[name], self.has_faults = self.time + seconds, True

    def put(self, name, point):
        """Somebody takes it to a point, and it forgets its command."""
        self.stall(name, 0)
        self.positions[name], self.speeds[name] = np.array(point, float), 0.0

    def jitter(self, size, offset=0.0, period=np.inf):
        """Each coordinate is seen up to `size` off, and up to `offset` more for a whole period."""

        def error():
            shape = np.shape(list(self.positions.values()))
            lasting = np.random.default_rng(int(self.time // period)).uniform(-1, 1, shape)
            return size * self.random.uniform(-1, 1, shape) + offset * lasting

        self.error, self.has_faults = error, True
        self.accepted += 2 * (size + offset)  # a controller knows its own place no better
        return self

    def reported(self, positions):
        return positions

    def missed(self, name):
        """Called for each command that a robot does not get, or does not take."""

    def step(self, is_alive=True):
        commands = self._updated() if is_alive else {}
        self.ticks += 1
        for name in self.coordinator.names:
            self.speeds[name] = 0.0
            if name in self.commands:
                self._drive(name, *self.commands[name])
        self._check_space()
        self.sent |= commands
        for name, (start, trajectory) in commands.items():
            assert abs(start - self.time) < 1e-6
            assert not trajectory.velocities[-1].any()
            if self.time >= self.held.get(name, 0) and self.random.random() >= self.loss:
                self._take(name, start, trajectory)
            if self.commands.get(name, (0, None))[1] is not trajectory:
                self.missed(name)

    def run(self, seconds, is_alive=True):
        for _ in range(round(seconds / PERIOD)):
            self.step(is_alive)

    def until_arrived(self, *names, within=60):
        """Returns how long that took."""
        since, known = self.time, len(self.arrivals)
        while not set(names) <= set(self.arrivals[known:]):
            assert self.time - since < within, (self.positions, self.failures)
            self.step()
        return self.time - since

    def _updated(self):
        positions = [self.positions[name] for name in self.coordinator.names]
        reported = self.reported(np.add(positions, self.error()))
        update = self.update = self.coordinator.update(self.time, reported, self.unseen)
        self.arrivals += update.arrived
        self.failures |= update.failed
        return update.commands

    def _drive(self, name, start, trajectory):
        self.positions[name] = trajectory.at(self.time - start)
        self.speeds[name] = np.linalg.norm(trajectory.at(self.time - start, 1))
        if name in self.mission.names and not self.has_faults:
            limit = self.mission.max_acceleration[self.mission.names.index(name)]
            assert np.linalg.norm(trajectory.at(self.time - start, 2)) <= limit

    def _take(self, name, start, trajectory):
        off = np.linalg.norm(trajectory.positions[0] - self.positions[name])
        speeds = np.linalg.norm(trajectory.velocities, axis=1)
        self.jump = max(self.jump, off, abs(speeds[0] - self.speeds[name]))
        if off <= self.accepted:
            self.commands[name], self.positions[name] = (start, trajectory), trajectory.positions[0]
        if name in self.mission.names:
            robot = self.mission.names.index(name)
            assert speeds.max() <= self.mission.max_speed[robot]
            hardest = np.linalg.norm(trajectory.accelerations, axis=1).max()
            assert hardest <= 2 * self.mission.max_acceleration[robot]

    def _check_space(self):
        """A robot that has joined is taken to have the first one's radius."""
        mission, names = self.mission, self.coordinator.names
        radii = dict(zip(mission.names, mission.radius, strict=True))
        radius = np.array([radii.get(name, mission.radius[0]) for name in names])
        points = np.array([self.positions[name] for name in names])
        needed = (radius[:, None] + radius + mission.margin)[np.triu_indices(len(names), 1)]
        assert (pdist(points * mission.metric) >= needed * (1 - 1e-6)).all()
        clearances = mission.site.obstacle_index.nearest(points, 99)[0]
        assert (clearances >= (radius + mission.margin) * (1 - 1e-6)).all()


def hall(*starts, **settings):
    names = ["ada", "bolt", "cog", "dot"][: len(starts)]
    return Traffic(Mission([starts, starts], names, workspace=Box([0, 0], [12, 6]), **settings))


def work(traffic, seconds, stalls=0.0, places=()):
    """Whoever is through gets another place, or else waypoint. Returns the longest errand.

    A seed fixes each robot's errands whatever else happens, so that two runs can be compared.
    """
    names = traffic.mission.names
    seeds = traffic.random.integers(2**32, size=len(names))
    stations = list(places) or np.concatenate(traffic.mission.formations)
    draws = dict(zip(names, map(np.random.default_rng, seeds), strict=True))
    since, idle, longest = dict.fromkeys(names, traffic.time), set(names), 0.0
    for _ in range(round(seconds * 10)):
        for name in sorted(idle):
            traffic.send(name, draws[name].choice(stations).tolist())
            since[name] = traffic.time
        for name in np.compress(traffic.random.random(len(names)) < stalls / 10, names):
            traffic.stall(name, traffic.random.uniform(1, 6))
        known = len(traffic.arrivals)
        traffic.step()
        idle, longest = (
            set(traffic.arrivals[known:]),
            max(longest, traffic.time - min(since.values())),
        )
    return longest
