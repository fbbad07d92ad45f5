"""A small fleet to which everything happens: pushes, noise, stalls, loss, stops, cancels, masks."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from euclid_planner import Box, InputError, Mission, OccupancyMap, Waypoint

from .traffic import ACCEPTED, PERIOD, Traffic

WIDTH, DEPTH = 10, 6
ROUGH, CALM = 25.0, 400.0  # s with mishaps, and s after them within which every errand must end
REACTION = 2 * PERIOD  # until a command starts, and until it differs from the one before
RATES = {"push": 0.25, "stall": 0.15, "stop": 0.06, "cancel": 0.1, "mask": 0.08, "hide": 0.06}
RATES |= {"send": 0.6, "jump": 0.3}  # a second


def random_fleet(random):
    count = random.integers(2, 7)
    racks = [Box([x, y], [x + 2, y + 0.5]) for x in (2, 6) for y in (1.25, 4.25)]
    starts = random.permutation([[x, y] for x in range(0, 11, 2) for y in (0, 3, 6)])[:count]
    return Mission(
        [starts, starts],
        radius=random.uniform(0.15, 0.35, count),
        margin=random.choice([0, 0.1, 0.15, 0.3]),
        max_speed=random.uniform(0.6, 1.5, count),
        max_acceleration=random.uniform(0.6, 2, count),
        drive=random.choice(["holonomic", "differential"], count),
        obstacles=racks[: random.integers(5)],
        workspace=Box([0, 0], [WIDTH, DEPTH]),
    )


@dataclass
class Notice:
    """What a robot has done since it could be told to brake."""

    speed: float
    driven: float = 0.0
    reaction: float = REACTION  # with a period more for each command that it has missed

    def room(self, acceleration, braking):
        """The way that it needs to stop, at so many times its acceleration limit."""
        fastest = self.speed + acceleration * self.reaction
        return (self.speed + fastest) / 2 * self.reaction + fastest**2 / (
            2 * braking * acceleration
        )


class Mishaps(Traffic):
    """Checks at each step that no robot drives into a body that it had room to stop for."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        super().__init__(random_fleet(random), seed, loss=random.choice([0, 0.1, 0.3]))
        self.names, self.tally, self.open = self.mission.names, Counter(), set()
        self.has_faults = True
        self.noise = random.choice([0, 0.3, 1]) * max(0.4 * self.mission.margin, 0.0015)
        self.share, self.offsets = random.choice([0, 0.5]), np.zeros((len(self.names), 2))
        self.error = lambda: self.offsets + (1 - self.share) * self.noise * self._in_disc()
        # A controller knows its own place no better than the coordinator does.
        self.accepted += self.noise * (self.share > 0 or self.noise > 2 * ACCEPTED)
        self._hidden, self._resumes = dict.fromkeys(self.names, 0.0), np.inf
        self._pushed = set()  # bodies that have not been seen in their new place yet
        self._notices = {}  # by robot and by the body that was pushed, or None for a stop

    def play(self):
        for name in self.names:
            self._send(name)
        while self.time < ROUGH or self.open:
            assert self.time < ROUGH + CALM, f"the errands of {self.open} never end"
            for kind, rate in RATES.items():
                if self.time < ROUGH and self.random.random() < rate * PERIOD:
                    getattr(self, f"_{kind}")(str(self.random.choice(self.names)))
            self.step()
        return self

    def step(self, is_alive=True):
        if self.time >= self._resumes:
            self.coordinator.resume()
            self._resumes = np.inf
            self._notices = {pair: one for pair, one in self._notices.items() if pair[1]}
        self.unseen = [name for name, until in self._hidden.items() if self.time < until]
        for body in self._pushed - set(self.unseen):
            self._pushed.remove(body)
            self._notify(body)
        self._before, known, self.failures = dict(self.positions), len(self.arrivals), {}
        super().step()
        self.open -= {*self.arrivals[known:], *self.failures}
        self.tally["arrived"] += len(self.arrivals) - known
        self.tally["failed"] += len(self.failures)
        for reason in self.failures.values():  # no robot is dead, so only a mask can be to blame
            is_shut_out = re.search("(keep-out area|wide enough).*, for 30 s now", reason)
            assert is_shut_out or (" past " in reason and self._is_anyone_masked()), reason

    def missed(self, name):
        for (robot, _), notice in self._notices.items():
            notice.reaction += PERIOD * (robot == name)

    def _is_anyone_masked(self):
        index, points = self.coordinator.mission.site.obstacle_index, list(self.positions.values())
        return (index.nearest(np.array(points), 9)[0] < self.mission.radius).any()

    def _notify(self, body):
        self._notices |= {(name, body): Notice(self._speed_of(name)) for name in self.names}

    def _speed_of(self, name):
        """Or that of a command that it has missed, as it may take the next, which continues it."""
        start, command = self.sent.get(name, (0, None))
        meant = np.linalg.norm(command.at(self.time - start, 1)) if command else 0.0
        return max(self.speeds[name], meant)

    def _check_space(self):
        mission = self.mission
        points = np.array(list(self.positions.values()))
        moves = points - list(self._before.values())
        for (name, _), notice in self._notices.items():
            notice.driven += np.linalg.norm(moves[self.names.index(name)])
        assert (mission.site.obstacle_index.nearest(points, 9)[0] >= mission.radius - 1e-6).all()
        for robot in np.flatnonzero(np.linalg.norm(moves, axis=1) > 1e-9):
            name, acceleration = self.names[robot], mission.max_acceleration[robot]
            if stop := self._notices.get((name, None)):
                # On an arc, a part of the acceleration is taken up by the turn.
                assert stop.driven <= stop.room(acceleration, 0.6), f"{name} ignores a stop"
            offsets = points - points[robot]
            is_hit = np.linalg.norm(offsets, axis=1) < mission.radius + mission.radius[robot] - 1e-6
            for body in np.compress(is_hit & (offsets @ moves[robot] > 0), self.names):
                notice = self._notices.get((name, body))
                had_no_room = notice and notice.driven <= notice.room(acceleration, 1.7)
                assert had_no_room or body in self._pushed, f"{name} hits {body} at {self.time}"
                self.tally["steps in a contact that could not be avoided"] += 1

    def _in_disc(self):
        angles, radii = self.random.random((2, len(self.names)))
        return (
            np.sqrt(radii)[:, None] * np.c_[np.cos(angles * 2 * np.pi), np.sin(angles * 2 * np.pi)]
        )

    def _anywhere(self):
        return self.random.uniform(0, [WIDTH, DEPTH])

    def _send(self, name):
        count = self.random.integers(1, 3)
        dwells = self.random.choice([0, 0, 2], count)
        with suppress(InputError):  # too near an obstacle, or walled off
            self.send(name, *(Waypoint(self._anywhere().tolist(), float(one)) for one in dwells))
            self.open.add(name)

    def _cancel(self, name):
        self.coordinator.cancel(name)
        self.open.discard(name)

    def _stall(self, name):
        self.stall(name, self.random.uniform(0.2, 8))

    def _hide(self, name):
        self._hidden[name] = self.time + self.random.uniform(0.1, 3)

    def _jump(self, _):
        self.offsets = self.share * self.noise * self._in_disc()

    def _stop(self, _):
        if self._resumes == np.inf:
            self.coordinator.stop()
            self._resumes = self.time + self.random.uniform(0.1, 5)
            self._notify(None)

    def _mask(self, _):
        x, y = self._anywhere()
        mask = OccupancyMap(np.ones(self.random.integers(1, 5, 2), bool), 0.4, (x, y, 0))
        self.coordinator.set_keep_out(mask if self.random.random() < 0.7 else None)

    def _push(self, name):
        """A little, or anywhere, or into another's way; but to where it is seen to be clear."""
        mission, robot, other = self.mission, self.names.index(name), self.random.choice(self.names)
        ahead = self.random.choice(self.coordinator.route(other)) + self.random.normal(0, 0.2, 2)
        nudged = self.positions[name] + self.random.normal(0, 0.1, 2)
        point = self.random.choice([nudged, self._anywhere(), ahead, ahead]).clip(0, [WIDTH, DEPTH])
        gaps = np.linalg.norm(list(self.positions.values()) - point, axis=1) - mission.radius
        gaps[robot] = mission.site.obstacle_index.nearest(point[None], 9)[0][0]
        if gaps.min() > mission.radius[robot] + 2 * self.noise + ACCEPTED:
            self.put(name, point)
            self._pushed.add(name)
            self.tally["pushes"] += 1
            if (name, None) in self._notices:  # it may now seem to drive an older command
                self._notices[name, None] = Notice(mission.max_speed[robot])
