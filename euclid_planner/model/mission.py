"""A fleet, its formations and its surroundings. A `Mission` that exists is valid."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Flags, Floats, Ints, Words
from ..errors import InputError
from ..geometry.obstacle_index import ObstacleIndex
from ..geometry.solids import Solids
from . import validation
from .obstacles import Box, Obstacle, solids_of
from .occupancy import BORDERS, OccupancyMap
from .placement import check_placement
from .settings import DEFAULTS, MOST_INDEPENDENT
from .waypoints import Errand, Waypoint, arrays_of, check_synchronized, checked


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Mission:
    """What to plan, in metres and seconds. docs/files.md explains each setting.

    `formations` has shape (n, k, d): n formations of k robots with d coordinates. A setting of
    the robots takes one value for the fleet or one for each. Use `dataclasses.replace` for a
    changed copy.

    `waypoints` takes the place of `formations`, with a list for each robot of points or
    `Waypoint`s. With independent timing these lists may differ in length. They are kept as
    `formations`, in which a shorter list repeats its last point, and as `waypoint_counts`,
    `dwells`, `tolerances` and `yaws`. `waypoints_of` gives them back.

    Raises:
        InputError: naming the robot, the formation and the value at fault.
    """

    formations: Floats  # (n, k, d)
    names: tuple[str, ...]
    radius: Floats  # (k,)
    max_speed: Floats  # (k,)
    max_acceleration: Floats  # (k,)
    max_vertical_speed: Floats  # (k,), infinite where there is no limit; counts in 3-D only
    pinned: Flags  # (k,)
    margin: float
    downwash: float  # counts in 3-D only
    dwell: float
    workspace: Box | None
    obstacles: tuple[Obstacle, ...]
    map: OccupancyMap | None
    assignment: str
    method: str
    construction: str
    time_limit: float
    waypoint_margin: float | None  # None where it is no less than the margin
    times: tuple[float, ...] | None  # (n,) when each formation is reached
    keep_out: OccupancyMap | None  # unlike a map, it leaves all that is beyond it free
    timing: str
    headway: float
    priority: Floats  # (k,)
    waypoint_counts: Ints | None  # (k,); None where each robot has n
    dwells: Floats | None  # (n, k) each waypoint's own, or NaN; None where none has one
    tolerances: Floats | None  # (n, k); None where all are zero
    yaws: Floats | None  # (n, k) each waypoint's own, or NaN; None where none has one
    drive: Words  # (k,)
    reversing: Words  # (k,) counts for a differential drive only
    max_turn_rate: Floats  # (k,), infinite where there is no limit
    max_jerk: Floats  # (k,), likewise
    takeoff_height: float  # minus infinity where there is none; counts in 3-D only
    quality: str
    unknown: str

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
        waypoints: Sequence[Errand] | None = None,
        waypoint_counts: ArrayLike | None = None,
        dwells: ArrayLike | None = None,
        tolerances: ArrayLike | None = None,
        yaws: ArrayLike | None = None,
        drive: str | Sequence[str] | Words = DEFAULTS["drive"],
        reversing: str | Sequence[str] | Words = DEFAULTS["reversing"],
        max_turn_rate: ArrayLike | None = None,
        max_jerk: ArrayLike | None = None,
        takeoff_height: float | None = None,
        quality: str = DEFAULTS["quality"],
        unknown: str = DEFAULTS["unknown"],
    ) -> None:
        unknown, map = validation.choice("unknown", unknown), validation.occupancy("map", map)
        timing = validation.choice("timing", timing)
        if waypoints is not None:
            names = validation.default_names(len(waypoints)) if names is None else names
            if len(names) != len(waypoints):
                raise InputError(
                    f"there are {len(names)} names for {len(waypoints)} waypoint lists"
                )
            arrays = arrays_of(waypoints, names, timing)
            formations, waypoint_counts, dwells, tolerances, yaws = arrays
        if formations is None:
            raise InputError("a mission needs formations, or waypoints for each robot")
        points, names = validation.fleet(formations, names)
        if timing == "independent":
            validation.at_most(len(names), MOST_INDEPENDENT, "robots with independent timing")
        arrays = checked(points, names, waypoint_counts, dwells, tolerances, yaws)
        dimension = points.shape[2]
        limits = {
            "max_vertical_speed": max_vertical_speed,
            "max_turn_rate": max_turn_rate,
            "max_jerk": max_jerk,
        }
        height = -np.inf if takeoff_height is None else takeoff_height
        vars(self).update(
            arrays._asdict(),
            timing=timing,
            headway=validation.number("headway", headway),
            priority=validation.per_robot("priority", priority, names),
            names=names,
            radius=validation.per_robot("radius", radius, names),
            max_speed=validation.per_robot("max_speed", max_speed, names),
            max_acceleration=validation.per_robot("max_acceleration", max_acceleration, names),
            **{
                key: validation.per_robot(key, np.inf if limit is None else limit, names)
                for key, limit in limits.items()
            },
            drive=validation.choices("drive", drive, names),
            reversing=validation.choices("reversing", reversing, names),
            takeoff_height=validation.number("takeoff_height", height),
            pinned=validation.pinned(pinned, points, names),
            margin=validation.number("margin", margin),
            downwash=validation.number("downwash", downwash),
            dwell=validation.number("dwell", dwell),
            workspace=workspace and validation.box("the workspace", workspace, dimension),
            obstacles=validation.obstacles(obstacles, dimension),
            map=map and map.with_unknown(unknown),
            unknown=unknown,
            keep_out=validation.occupancy("keep_out", keep_out),
            assignment=validation.choice("assignment", assignment),
            method=validation.choice("method", method),
            construction=validation.construction(construction, dimension),
            time_limit=validation.number("time_limit", time_limit),
            quality=validation.choice("quality", quality),
        )
        vars(self).update(
            waypoint_margin=validation.waypoint_margin(waypoint_margin, self.margin),
            times=validation.times(times, len(points), self.dwell),
        )
        validation.check_drives(self.drive, names, dimension)
        if self.is_independent:
            validation.check_independent(self.assignment, times)
        else:
            check_synchronized(arrays, self.priority, names)
        check_placement(self)

    def __repr__(self) -> str:
        count, robots, dimension = self.formations.shape
        points = f"{self.counts.sum()} waypoints" if self.is_independent else f"{count} formations"
        return f"<Mission: {robots} robots, {points}, {dimension}-D>"

    @property
    def is_independent(self) -> bool:
        """Whether each robot has its own clock."""
        return self.timing == "independent"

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
    def has_headings(self) -> bool:
        """Whether its plans have yaws."""
        return self.yaws is not None or bool(self.is_steered.any())

    @property
    def has_takeoff(self) -> bool:
        return self.dimension == 3 and self.takeoff_height > -np.inf

    @property
    def headings(self) -> Floats:
        """(n, k) each waypoint's yaw, or NaN. A shorter errand repeats its last."""
        if self.yaws is None:
            return np.full(self.formations.shape[:2], np.nan)
        return self._padded(self.yaws)

    @property
    def counts(self) -> Ints:
        """(k,) how many waypoints each robot has."""
        if self.waypoint_counts is None:
            return np.full(len(self.names), len(self.formations))
        return self.waypoint_counts

    @property
    def rests(self) -> Floats:
        """(n, k) the seconds of rest that each waypoint asks for.

        The first has none but its own, which delays the start. The last has none, as a robot stays
        there for good.
        """
        index = np.arange(len(self.formations))[:, None]
        seconds = np.where(index > 0, self.dwell, np.zeros(len(self.names)))
        if self.dwells is not None:
            seconds = np.where(np.isnan(self.dwells), seconds, self.dwells)
        return np.where(index < self.counts - 1, seconds, 0.0)

    @property
    def acceptance_radii(self) -> Floats:
        """(n, k) how near each waypoint is near enough. A robot starts exactly on its first."""
        radii = np.zeros(self.formations.shape[:2])
        if self.tolerances is not None:
            radii[1:] = self._padded(self.tolerances)[1:]
        return radii

    def _padded(self, values: Floats) -> Floats:
        """A copy of values (n, k), in which a shorter errand repeats its last."""
        last = np.minimum(np.arange(len(values))[:, None], self.counts - 1)
        return np.take_along_axis(values, last, axis=0)

    def waypoints_of(self, robot: int) -> tuple[Waypoint, ...]:
        """One robot's waypoints, as they were given."""
        count = self.counts[robot]
        dwells = np.full(count, np.nan) if self.dwells is None else self.dwells[:count, robot]
        radii = np.zeros(count) if self.tolerances is None else self.tolerances[:count, robot]
        yaws = np.full(count, np.nan) if self.yaws is None else self.yaws[:count, robot]
        rows = (row.tolist() for row in (self.formations[:count, robot], dwells, radii, yaws))
        return tuple(
            Waypoint(tuple(position), _given(dwell), tolerance, _given(yaw))
            for position, dwell, tolerance, yaw in zip(*rows, strict=True)
        )

    @property
    def dimension(self) -> int:
        return self.formations.shape[2]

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

    @property
    def solids(self) -> Solids:
        """The obstacles, then the keep-out mask, and last the map."""
        return self.obstacle_index.solids

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        return obstacle_index_of(self.obstacles, self.map, self.keep_out, self.dimension)

    @property
    def scenery(self) -> ObstacleIndex:
        """The same as `obstacle_index`."""
        return self.obstacle_index

    def solid_name(self, index: int) -> str:
        """How a message speaks of one of the solids."""
        if index < len(self.obstacles):
            return f"obstacle {index}"
        if self.keep_out and index < len(self.obstacles) + len(self.keep_out.cells(2).radius):
            return "a keep-out area"
        if index >= len(self.solids.radius) - BORDERS:
            return "the area beyond the map"
        may_free = self.map and self.map.unknown is not None and self.unknown == "blocked"
        hint = " ('unknown: free' opens the unknown)" if may_free else ""
        return f"an obstacle or unknown area of the map{hint}"

    def assigned(self, taken: Ints | None) -> "Mission":
        """A copy in which robot r has the point and yaw of robot `taken[f, r]` in formation f.

        It is not checked again, so the caller must see to it that each robot fits its points.
        For None, which a plan has where the assignment is fixed, it is the mission itself.
        """
        if taken is None:
            return self
        formations = np.take_along_axis(self.formations, taken[:, :, None], axis=1)
        formations.flags.writeable = False
        yaws = None if self.yaws is None else np.take_along_axis(self.yaws, taken, axis=1)
        return unchecked(self, formations=formations, yaws=yaws, assignment="fixed")


def _given(value: float) -> float | None:
    return None if np.isnan(value) else value


def unchecked(mission: Mission, **changes: object) -> Mission:
    """A copy for the planner's own use, with values in their normal form and the same solids."""
    changed = copy(mission)
    vars(changed).update(changes)
    return changed


def reordered(mission: Mission, order: Ints) -> Mission:
    """`unchecked`, with the robots in this order (k,)."""
    arrays = {
        # A robot's value is at (robot), or at (formation, robot, ...).
        key: values.take(order, min(values.ndim - 1, 1))
        for key, values in vars(mission).items()
        if isinstance(values, np.ndarray)
    }
    for values in arrays.values():
        values.flags.writeable = False
    return unchecked(mission, names=tuple(mission.names[i] for i in order.tolist()), **arrays)


def on_one_clock(mission: Mission, **changes: Any) -> Mission:
    """A checked copy with synchronized timing, and without what only errands can have."""
    priority = np.ones(len(mission.names))
    nothing: dict[str, Any] = dict.fromkeys(("waypoint_counts", "dwells", "tolerances"))
    return replace(mission, timing="synchronized", priority=priority, **nothing, **changes)


def without_headings(mission: Mission) -> Mission:
    """`unchecked`, for robots that move any way and have no yaws."""
    count = len(mission.names)
    drive, rates = np.full(count, "holonomic"), np.full(count, np.inf)
    return unchecked(mission, yaws=None, drive=drive, max_turn_rate=rates)


@lru_cache(maxsize=3)  # a building stays the same over many missions
def obstacle_index_of(
    obstacles: tuple[Obstacle, ...],
    grid: OccupancyMap | None,
    keep_out: OccupancyMap | None,
    dimension: int,
) -> ObstacleIndex:
    solids = solids_of(obstacles, dimension)
    solids = solids.joined(keep_out.cells(dimension)) if keep_out else solids
    return ObstacleIndex.of(solids.joined(grid.solids(dimension)) if grid else solids)
