"""Stands between a coordinator and the links of all its robots that follow a path."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model.robots import Robots
from ...model.scenario import Scenario
from ..coordinator import Coordinator, Update
from .path_link import PathLink
from .sightings import Sighting

Connect = Callable[[Robots, int], PathLink]  # for one of the robots. Raises InputError
ON_PLACE = 0.5  # of its tolerance, within which a robot starts from a place of the site


def unconnected(robots: Robots, robot: int) -> PathLink:
    raise InputError(f"{robots.names[robot]} follows a path, and nothing can carry that to it")


class PathLinks(dict[str, PathLink]):
    """By the robots' names."""

    def __init__(self, connect: Connect, warn: Callable[[str], None]) -> None:
        self._connect, self._warn = connect, warn
        self._told: dict[str, str] = {}  # each one's latest trouble

    def match(self, robots: Robots) -> None:
        """Have a link for just those of these robots that need one. Raises InputError."""
        for robot in np.flatnonzero(robots.follows_path).tolist():
            if robots.names[robot] not in self:
                self[robots.names[robot]] = self._connect(robots, robot)
        for name in self.keys() - set(robots.names):
            self.pop(name).close()

    def look(self, now: float, odometry: Mapping[str, Sighting]) -> dict[str, Sighting]:
        """Of all robots that are seen, by their odometry or by their links."""
        seen = {**odometry, **{name: self[name].look(now, odometry.get(name)) for name in self}}
        return {name: one for name, one in seen.items() if one}

    def unconfirmed(self, sightings: Mapping[str, Sighting]) -> list[str]:
        """Before a coordinator takes charge: those that may yet drive an older one's path."""
        return [name for name, link in self.items() if name in sightings and not link.is_blank]

    def troubles(self) -> dict[str, str]:
        return {name: f"{name} {link.trouble}" for name, link in self.items() if link.trouble}

    def report_to(self, coordinator: Coordinator, sightings: Mapping[str, Sighting]) -> list[str]:
        """Before an update. Returns the robots that are busy."""
        links = {name: self[name] for name in coordinator.names if name in self}
        for name, link in links.items():
            if link.outcome is not None:
                coordinator.finish_actions(name, link.outcome)
                link.outcome = None
            if link.is_recalled and name in sightings and link.is_ready:
                coordinator.forget_path(name, sightings[name].position[:2])
                link.begin()
        return [name for name, link in links.items() if link.is_recalled or link.is_busy]

    def take(self, update: Update) -> None:
        for name in update.recalled:
            if not self[name].is_recalled:
                self[name].recall()
        for name, path in update.paths.items():
            if not self[name].is_recalled:
                self[name].path = path
        for name, actions in update.actions.items():
            if not self[name].is_recalled:  # or else `forget_path` ends them
                self[name].actions = actions
        paused = set(update.paused)
        for name, link in self.items():
            link.is_paused, link.may_finish = name in paused, False

    def step(self, now: float, sightings: Mapping[str, Sighting]) -> dict[str, str]:
        """Returns why errands must fail."""
        faults = {}
        for name, link in self.items():
            link.step(now, sightings.get(name))
            if link.trouble != self._told.get(name, ""):
                self._told[name] = link.trouble
                link.notes += [link.trouble] * bool(link.trouble)
            while link.notes:
                self._warn(f"{name} {link.notes.pop(0)}")
            if link.fault:
                faults[name], link.fault = f"{name} {link.fault}", ""
        return faults


def on_its_place(mission: Scenario, name: str, sighting: Sighting) -> Sighting:
    """A robot that starts about on a place starts on it, so that its first point has that name."""
    tolerance = mission.robots.path_tolerance[mission.robots.index(name)]
    if not (tolerance and mission.site.places):
        return sighting
    points = np.array([place.position for place in mission.site.places.values()])
    distances = np.linalg.norm(points - sighting.position[:2], axis=1)
    if distances.min() > ON_PLACE * tolerance:
        return sighting
    return replace(sighting, position=np.r_[points[distances.argmin()], 0.0])
