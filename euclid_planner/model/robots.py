"""The robots: their sizes and limits, and what they keep from each other."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._util.arrays import Flags, Floats, Ints, Objects, Words, first_true
from .._util.wording import listing, quoted
from ..errors import InputError, UnknownRobot
from ..geometry.profiles import rest_to_rest
from . import validation
from .settings import DEFAULTS, ROBOT_SETTINGS, SETTINGS
from .vehicles import checked_vehicles

OWN_SETTINGS = (*ROBOT_SETTINGS, "pinned", "home", "vda5050")  # of which each robot has its own
NOT_PINNED: Any = False
NO_HOME: Any = ""
NO_VEHICLE: Any = None
UNLIMITED_TURN_RATE = 2.0  # rad/s at which a robot without a limit turns, as most bases can
FASTEST_TURN_RATE = 20.0  # rad/s, whatever the limit
SUDDEN = 1e30  # rad/s² that stand for no limit
RATE_SHARE = 0.95  # of a turn rate, that planners count on; the rest absorbs the yaw's smoothing
TURN_ACCELERATION_SHARE = 0.8  # of that limit likewise; the rest is also for a follower's feedback


@dataclass(frozen=True, eq=False)
class Robots:
    """An array (k,) may be given as one value for all. Raises InputError, naming the robot."""

    dimension: int
    names: tuple[str, ...]
    radius: Floats = DEFAULTS["radius"]
    max_speed: Floats = DEFAULTS["max_speed"]
    max_acceleration: Floats = DEFAULTS["max_acceleration"]
    max_vertical_speed: Floats = DEFAULTS["max_vertical_speed"]  # counts in 3-D only
    max_jerk: Floats = DEFAULTS["max_jerk"]
    max_turn_rate: Floats = DEFAULTS["max_turn_rate"]
    max_turn_acceleration: Floats = DEFAULTS["max_turn_acceleration"]  # where it has a heading
    drive: Words = DEFAULTS["drive"]
    reversing: Words = DEFAULTS["reversing"]  # counts for a differential drive only
    priority: Floats = DEFAULTS["priority"]
    pinned: Flags = NOT_PINNED
    home: Words = NO_HOME  # the place to which a coordinator returns it when it is idle
    follows: Words = DEFAULTS["follows"]
    tracking_tolerance: Floats = DEFAULTS["tracking_tolerance"]  # counts for a path only
    vda5050: Objects = NO_VEHICLE  # a `Vehicle` or None. With one, it follows a path
    margin: float = DEFAULTS["margin"]
    waypoint_margin: float | None = None  # None where it is no less than the margin
    downwash: float = DEFAULTS["downwash"]  # counts in 3-D only
    headway: float = DEFAULTS["headway"]

    def __post_init__(self) -> None:
        values, names = vars(self), validation.robot_names(self.names)
        for key in ROBOT_SETTINGS:
            check = validation.choices if SETTINGS[key].choices else validation.per_robot
            is_unlimited = values[key] is None and DEFAULTS[key] == np.inf
            values[key] = check(key, DEFAULTS[key] if is_unlimited else values[key], names)
        for key in ("margin", "downwash", "headway"):
            values[key] = validation.number(key, values[key])
        values.update(
            names=names,
            pinned=validation.pinned(self.pinned, names),
            home=validation.homes(self.home, names),
            vda5050=checked_vehicles(self.vda5050, names),
            waypoint_margin=validation.waypoint_margin(self.waypoint_margin, self.margin),
        )
        if self.is_vehicle.any():
            follows = np.where(self.is_vehicle, "path", self.follows)
            values["follows"] = validation.choices("follows", follows, names)
        planar = {
            "drive 'differential'": self.is_differential,
            "vda5050": self.is_vehicle,
            "follows 'path'": self.follows_path,
        }
        for what, flags in planar.items():
            if self.dimension != 2 and (robot := first_true(flags)) is not None:
                fault = f"has {what}, which needs a 2-D mission, not {self.dimension}-D"
                raise InputError(f"{names[robot]} {fault}", [names[robot]])

    @cached_property
    def follows_path(self) -> Flags:
        """(k,) which robots keep their own pace."""
        return np.asarray(self.follows == "path")

    @cached_property
    def is_vehicle(self) -> Flags:
        """(k,) which robots speak VDA 5050."""
        return self.vda5050.astype(bool)

    @cached_property
    def path_tolerance(self) -> Floats:
        """(k,) how far each may be from what it is sent, with no help from the margin."""
        return self.tracking_tolerance * self.follows_path

    @property
    def is_differential(self) -> Flags:
        """(k,) which robots move only along their heading."""
        return np.asarray(self.drive == "differential")

    @property
    def may_reverse(self) -> Flags:
        """(k,) at all."""
        return np.asarray(self.reversing != "forbidden")

    @property
    def is_steered(self) -> Flags:
        """(k,) which robots have a heading by their drive or their turn rate, even with no yaw."""
        return self.is_differential | np.isfinite(self.max_turn_rate)

    @property
    def turn_rates(self) -> Floats:
        """(k,) in rad/s, also for those that have no limit."""
        limits = self.max_turn_rate
        return np.where(
            np.isinf(limits), UNLIMITED_TURN_RATE, np.minimum(limits, FASTEST_TURN_RATE)
        )

    @property
    def turn_accelerations(self) -> Floats:
        """(k,) that planners count on, in rad/s². It is finite even for those without a limit."""
        return np.minimum(TURN_ACCELERATION_SHARE * self.max_turn_acceleration, SUDDEN)

    def turning_times(self, angle: float) -> Floats:
        """(k,) the seconds that each takes to turn so far on the spot, at the least."""
        return rest_to_rest(np.array(angle), self.turn_rates, self.turn_accelerations)

    @cached_property
    def half_turn_times(self) -> Floats:
        return self.turning_times(np.pi)

    @property
    def climb_rates(self) -> Floats:
        """(k,) the limits on the last coordinate's speed, which are infinite but in 3-D."""
        return self.max_vertical_speed + (0.0 if self.dimension == 3 else np.inf)

    @property
    def metric(self) -> Floats:
        """(d,) factors on the offset between two robots, before its length is taken."""
        return np.array(
            [1, 1, 1 / self.downwash] if self.dimension == 3 else [1.0] * self.dimension
        )

    @property
    def least_margin(self) -> float:
        """The margin that holds near waypoints."""
        return self.margin if self.waypoint_margin is None else self.waypoint_margin

    def index(self, name: str) -> int:
        """Raises InputError."""
        if name not in self.names:
            raise UnknownRobot(f"there is no robot {quoted(name)}, only {listing(self.names)}")
        return self.names.index(name)

    def settings_of(self, robot: int) -> dict[str, Any]:
        return {key: getattr(self, key).item(robot) for key in OWN_SETTINGS}

    def only(self, kept: Ints) -> "Robots":
        """These of the robots, in this order."""
        rows = {key: getattr(self, key)[kept] for key in OWN_SETTINGS}
        return replace(self, names=tuple(self.names[one] for one in kept.tolist()), **rows)

    def joined(self, others: "Robots") -> "Robots":
        """With the others after them, which take these margins."""
        rows = {key: np.r_[getattr(self, key), getattr(others, key)] for key in OWN_SETTINGS}
        return replace(self, names=self.names + others.names, **rows)
