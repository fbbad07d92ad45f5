"""The front door: all that a plan is made from. A `Mission` that exists is valid."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Flags, Floats, Ints, Objects, Words
from .._util.wording import listing, quoted
from ..errors import InputError, InputWarning
from ..geometry.solids import Solids
from . import validation
from .actions import check_performers
from .names import lookalikes
from .options import Options
from .placement import check_placement
from .robots import Robots
from .scenario import Scenario
from .settings import DEFAULTS, MOST_INDEPENDENT
from .site.floorplan import Floorplan
from .site.lanes import Lane
from .site.obstacles import Box, Obstacle
from .site.occupancy import OccupancyMap
from .site.places import Place, checked_places
from .site.site import Site
from .site.speed_mask import SpeedMask
from .site.zones import Zone
from .task import Task
from .vehicles import Vehicle
from .waypoints import Waypoint, Waypoints, arrays_of


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Mission(Scenario):
    """What to plan, in metres and seconds. docs/files.md explains each setting.

    `formations` has shape (n, k, d): n formations of k robots with d coordinates. A setting of
    the robots takes one value for the fleet or one for each. Use `dataclasses.replace` for a
    changed copy.

    `waypoints` takes the place of `formations`, with a list for each robot of points,
    `Waypoint`s or names of `places`. With independent timing these lists may differ in length.
    They are kept as `formations`, in which a shorter list repeats its last point, and as
    `waypoint_counts`, `dwells`, `tolerances`, `yaws` and `actions`. `waypoints_of` gives them back.

    The argument `site` takes a file's places, lanes and zones, to which its own are added.

    It is made of a `site`, the `robots`, a `task` and the `options`, among which its arguments are
    shared out.

    Raises:
        InputError: naming the robot, the formation and the value at fault.
    """

    formations: Floats
    names: tuple[str, ...]
    radius: Floats
    max_speed: Floats
    max_acceleration: Floats
    max_vertical_speed: Floats
    pinned: Flags
    margin: float
    downwash: float
    dwell: float
    workspace: Box | None
    obstacles: tuple[Obstacle, ...]
    map: OccupancyMap | None
    assignment: str
    method: str
    construction: str
    time_limit: float
    waypoint_margin: float | None
    times: tuple[float, ...] | None
    keep_out: OccupancyMap | None
    timing: str
    headway: float
    priority: Floats
    waypoint_counts: Ints | None
    dwells: Floats | None
    tolerances: Floats | None
    yaws: Floats | None
    drive: Words
    reversing: Words
    max_turn_rate: Floats
    max_turn_acceleration: Floats
    max_jerk: Floats
    takeoff_height: float
    quality: str
    unknown: str
    places: Mapping[str, Place]
    lanes: tuple[Lane, ...]
    lane_tolerance: float
    zones: Mapping[str, Zone]
    speed_mask: tuple[SpeedMask, ...]
    drawn_walls: Floats
    home: Words
    follows: Words
    tracking_tolerance: Floats
    vda5050: Objects
    actions: Objects | None

    def __init__(
        self,
        formations: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        *,
        radius: ArrayLike = DEFAULTS["radius"],
        max_speed: ArrayLike = DEFAULTS["max_speed"],
        max_acceleration: ArrayLike = DEFAULTS["max_acceleration"],
        max_vertical_speed: ArrayLike | None = None,
        pinned: ArrayLike = False,
        margin: float = DEFAULTS["margin"],
        downwash: float = DEFAULTS["downwash"],
        dwell: float = DEFAULTS["dwell"],
        workspace: Box | None = None,
        obstacles: Sequence[Obstacle] = (),
        map: OccupancyMap | None = None,
        assignment: str = DEFAULTS["assignment"],
        method: str = DEFAULTS["method"],
        construction: str = DEFAULTS["construction"],
        time_limit: float = DEFAULTS["time_limit"],
        waypoint_margin: float | None = DEFAULTS["waypoint_margin"],
        times: ArrayLike | None = None,
        keep_out: OccupancyMap | None = None,
        timing: str = DEFAULTS["timing"],
        headway: float = DEFAULTS["headway"],
        priority: ArrayLike = DEFAULTS["priority"],
        waypoints: Sequence[Waypoints] | None = None,
        waypoint_counts: ArrayLike | None = None,
        dwells: ArrayLike | None = None,
        tolerances: ArrayLike | None = None,
        yaws: ArrayLike | None = None,
        drive: str | Sequence[str] | Words = DEFAULTS["drive"],
        reversing: str | Sequence[str] | Words = DEFAULTS["reversing"],
        max_turn_rate: ArrayLike | None = None,
        max_turn_acceleration: ArrayLike | None = None,
        max_jerk: ArrayLike | None = None,
        takeoff_height: float | None = None,
        quality: str = DEFAULTS["quality"],
        unknown: str = DEFAULTS["unknown"],
        site: Floorplan | None = None,
        places: Mapping[str, Place | Sequence[float]] | None = None,
        lanes: Sequence[Lane] = (),
        lane_tolerance: float = DEFAULTS["lane_tolerance"],
        zones: Mapping[str, Zone] | None = None,
        speed_mask: SpeedMask | Sequence[SpeedMask] | None = None,
        drawn_walls: ArrayLike = (),
        home: Sequence[str | None] | Words | None = None,
        follows: str | Sequence[str] | Words = DEFAULTS["follows"],
        tracking_tolerance: ArrayLike = DEFAULTS["tracking_tolerance"],
        vda5050: Sequence[Vehicle | None] | Objects | None = None,
        actions: Objects | None = None,
    ) -> None:
        given: dict[str, Any] = dict(locals())

        def share_of(part: Any) -> dict[str, Any]:
            return {one.name: given[one.name] for one in fields(part)}

        if not isinstance(site, Floorplan | None):
            raise InputError(f"site must be a Floorplan, as load_site gives, not {quoted(site)}")
        if site:
            given |= site.added_to(given)
            given["reversing"] = site.reversing_for(reversing)
        if waypoints is not None:
            named = checked_places(given["places"])
            timing = validation.choice("timing", timing)
            given |= arrays_of(waypoints, names, timing, named)._asdict()
        if given["formations"] is None:
            raise InputError("a mission needs formations, or waypoints for each robot")
        count = validation.shape_of(given["formations"])[1]
        given["names"] = validation.robot_names(validation.named(names, count))
        task = Task(**share_of(Task))
        given["dimension"] = task.dimension
        self._join(
            Site(**share_of(Site)), Robots(**share_of(Robots)), task, Options(**share_of(Options))
        )
        if site:
            site.warn_of_headings(self.robots)
        # Not an error, as saved missions and plans with such names must still open.
        if pairs := [" and ".join([quoted(a), quoted(b)]) for a, b in lookalikes(self.names)]:
            alike = (
                f"{listing(pairs, 'as well as')} differ only in case, punctuation or Unicode form"
            )
            warnings.warn(f"{alike}, and are taken as different robots", InputWarning, stacklevel=1)

    @classmethod
    def of(cls, site: Site, robots: Robots, task: Task, options: Options) -> "Mission":
        """From its parts. Raises InputError where they do not go together."""
        mission = cls.__new__(cls)
        mission._join(site, robots, task, options)
        return mission

    def _join(self, site: Site, robots: Robots, task: Task, options: Options) -> None:
        Scenario.__init__(self, site, robots, task)
        vars(self).update(vars(options))
        if options.construction == "even" and site.dimension % 2:
            raise InputError(f"construction 'even' needs an even dimension, not {site.dimension}")
        if site.lanes and options.method != "auto":
            fault = "which leaves them: only the search keeps to lanes"
            raise InputError(f"lanes cannot go with method '{options.method}', {fault}")
        if task.is_independent:
            validation.at_most(len(task.names), MOST_INDEPENDENT, "robots with independent timing")
        elif np.ptp(robots.priority):
            name = robots.names[(robots.priority != 1).argmax()]
            raise InputError(
                f"{name} has its own priority, which needs timing 'independent'", [name]
            )
        check_performers(task.actions, robots.vda5050, robots.names)
        check_placement(self)

    def __repr__(self) -> str:
        return f"<Mission: {len(self.names)} robots, {self.task}, {self.dimension}-D>"

    @cached_property
    def options(self) -> Options:
        return Options(self.method, self.construction, self.time_limit, self.quality)

    @property
    def counts(self) -> Ints:
        """(k,) how many waypoints each robot has."""
        return self.task.counts

    @property
    def metric(self) -> Floats:
        """(d,) factors on the offset between two robots, before its length is taken."""
        return self.robots.metric

    @property
    def solids(self) -> Solids:
        """The obstacles, the closed zones' sides, then the keep-out mask, and last the map."""
        return self.site.solids

    def solid_name(self, index: int) -> str:
        """How a message speaks of one of the solids."""
        return self.site.solid_name(index)

    def waypoints_of(self, robot: int) -> tuple[Waypoint, ...]:
        """One robot's waypoints, as they were given."""
        return self.task.waypoints_of(robot)

    def assigned(self, taken: Ints | None) -> "Mission":
        """With the points shared out as a plan's `assignment` says, if it has one."""
        if taken is None:
            return self
        return Mission.of(self.site, self.robots, self.task.assigned(taken), self.options)


def on_one_clock(mission: Mission, **changes: Any) -> Mission:
    """A copy with synchronized timing, and without what only errands can have."""
    priority = np.ones(len(mission.names))
    nothing: dict[str, Any] = dict.fromkeys(("waypoint_counts", "dwells", "tolerances"))
    return replace(mission, timing="synchronized", priority=priority, **nothing, **changes)
