"""One robot's errand, and how far it has got."""

from dataclasses import dataclass, field, replace

import numpy as np

from .._util.arrays import Floats
from ..errors import InputError
from ..model import validation
from ..model.actions import Action, check_performers
from ..model.scenario import Scenario
from ..model.task import Task
from ..model.waypoints import Waypoints, arrays_of, listed, located
from ..traffic.reachability import misplacement

SAME = 1e-3  # m, s and rad, within which an errand is the one that a robot has


@dataclass(eq=False)
class Errand:
    points: Floats  # (n, d)
    dwells: Floats  # (n,) in s
    tolerances: Floats  # (n,) in m
    yaws: Floats  # (n,) in rad, or NaN
    actions: list[tuple[Action, ...]]  # (n,)
    priority: float
    sent: float | None = None  # the time of its first update, in s
    aim: int = 0  # the waypoint that the robot's path is to reach next
    # The waypoints that the path goes through and the robot has not passed, and how far along.
    ahead: list[tuple[int, float]] = field(default_factory=list)
    is_acting: bool = False  # its robot has been asked for the actions of its aim, and is at them
    has_acted: bool = False
    dwelt: float | None = None  # for how long it has rested on its aim, in s
    unturned: float = 0.0  # for how long it has stood there without its yaw, in s
    shut_out: float = 0.0  # for how long the map has left it no way there, in s
    is_new: bool = True  # no coordinator has had it yet, so its robot may turn back for it
    is_homing: bool = False  # nobody has asked for it, or is told how it ends
    legs: list[float] = field(default_factory=list)  # s from each waypoint to the next, if known

    @classmethod
    def of(
        cls, fleet: Scenario, name: str, waypoints: Waypoints, priority: float | None
    ) -> "Errand":
        """Raises InputError."""
        robots, robot = fleet.robots, fleet.robots.index(name)
        if robots.pinned[robot]:
            raise InputError(f"{name} is pinned, and takes no errand", [name])
        places = fleet.site.places
        if not robots.is_steered[robot]:  # so that a place's own yaw asks nothing of it
            points = zip(listed(waypoints, name), located(waypoints, name, places), strict=True)
            waypoints = [replace(given, position=one.position) for given, one in points]
        task = Task((name,), *arrays_of([waypoints], [name], "independent", places), "independent")
        if task.dimension != fleet.dimension:
            fault = f"have {task.dimension} coordinates, and the fleet has {fleet.dimension}"
            raise InputError(f"the waypoints of {name} {fault}", [name])
        if task.yaws is not None and not robots.is_steered[robot]:
            raise InputError(f"a yaw needs a max_turn_rate, and {name} has none", [name])
        check_performers(task.actions, robots.vda5050[[robot]], [name])
        own = task.waypoints_of(0)
        for index, one in enumerate(own):
            if fault := misplacement(fleet, robot, np.array(one.position)):
                raise InputError(f"waypoint {index} of {name} {fault}", [name])
        usual = [fleet.task.dwell] * (len(own) - 1) + [0.0]
        return cls(
            np.array([one.position for one in own]),
            np.array([usual[i] if one.dwell is None else one.dwell for i, one in enumerate(own)]),
            np.array([one.tolerance for one in own]),
            task.headings[: len(own), 0],
            [()] * len(own) if task.actions is None else task.actions[: len(own), 0].tolist(),
            validation.number(
                "priority", float(robots.priority[robot]) if priority is None else priority
            ),
        )

    @property
    def stops(self) -> bool:
        """Whether the robot comes to rest on the waypoint that it aims at."""
        has_work = self.actions[self.aim] or not np.isnan(self.yaws[self.aim])
        return bool(has_work or self.dwells[self.aim] or self.aim == len(self.points) - 1)

    @property
    def reached(self) -> int:
        """How many waypoints the robot has been on."""
        return self.ahead[0][0] if self.ahead else self.aim + (self.dwelt is not None)

    def repeats(self, other: "Errand") -> bool:
        """Whether it has the same waypoints as another."""
        own, theirs = (np.c_[e.points, e.dwells, e.tolerances, e.yaws] for e in (self, other))
        return self.actions == other.actions and np.allclose(own, theirs, 0, SAME, equal_nan=True)

    def suspend(self) -> None:
        """Forget its path and its clock, for another coordinator to go on with it."""
        self.rewind(-np.inf)
        self.sent = None

    def aim_at(self, waypoint: int) -> None:
        self.aim, self.dwelt, self.unturned, self.shut_out = waypoint, None, 0.0, 0.0
        self.is_acting = self.has_acted = False

    def pass_by(self, along: float) -> None:
        """The robot has got so far along its path."""
        self.ahead = [(index, place) for index, place in self.ahead if place > along]

    def rewind(self, along: float) -> None:
        """The path has been cut back to a place."""
        if undone := [index for index, place in self.ahead if place > along]:
            self.aim_at(undone[0])
        self.ahead = [(index, place) for index, place in self.ahead if place <= along]
