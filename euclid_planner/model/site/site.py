"""The place where robots move. A `Site` that exists is valid."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from ..._util.arrays import Floats
from ..._util.wording import point_text, quoted, told_apart
from ...errors import InputError
from ...geometry.obstacle_index import ObstacleIndex
from ...geometry.solids import Solids
from .. import validation
from ..settings import DEFAULTS, MOST_OBSTACLES
from .lanes import Lane, checked_lanes
from .obstacles import Box, Obstacle, checked_box, checked_obstacle, checked_walls, solids_of
from .occupancy import BORDERS, OccupancyMap, checked_grid
from .places import Place, checked_places
from .rules import NO_LENGTH, Lanes, Masks, Rules, Zones
from .speed_mask import SpeedMask, checked_masks
from .zones import Zone, checked_zones


@dataclass(frozen=True, eq=False)
class Site:
    """Raises InputError, naming the value at fault."""

    dimension: int
    workspace: Box | None = None
    obstacles: tuple[Obstacle, ...] = ()
    map: OccupancyMap | None = None
    keep_out: OccupancyMap | None = None  # unlike a map, it leaves all that is beyond it free
    unknown: str = DEFAULTS["unknown"]
    takeoff_height: float = -np.inf  # counts in 3-D only
    places: Mapping[str, Place] = field(default_factory=dict)
    lanes: tuple[Lane, ...] = ()
    lane_tolerance: float = DEFAULTS["lane_tolerance"]
    zones: Mapping[str, Zone] = field(default_factory=dict)
    speed_mask: tuple[SpeedMask, ...] = ()  # all of which hold; it may be given as one, or None
    # (walls, 2, 2) as a building's drawing has them. That is no survey, so they are no obstacles,
    # but a robot takes no lane on which its body would touch one.
    drawn_walls: Floats = field(default_factory=lambda: np.zeros((0, 2, 2)))

    def __post_init__(self) -> None:
        unknown, grid = validation.choice("unknown", self.unknown), checked_grid("map", self.map)
        box, dimension = self.workspace, self.dimension
        validation.at_most(len(self.obstacles), MOST_OBSTACLES, "obstacles")
        height = -np.inf if self.takeoff_height is None else self.takeoff_height
        if self.lanes and dimension != 2:
            raise InputError(f"lanes need a 2-D mission, not {dimension}-D")
        places = checked_places(self.places, dimension)
        vars(self).update(
            places=places,
            lanes=checked_lanes(self.lanes, places),
            lane_tolerance=validation.number("lane_tolerance", self.lane_tolerance),
            zones=checked_zones(self.zones),
            speed_mask=checked_masks(self.speed_mask),
            drawn_walls=checked_walls(self.drawn_walls),
            workspace=box and checked_box("the workspace", box, dimension),
            obstacles=tuple(
                checked_obstacle(f"obstacle {index}", one, dimension)
                for index, one in enumerate(self.obstacles)
            ),
            map=grid and grid.with_unknown(unknown),
            keep_out=checked_grid("keep_out", self.keep_out),
            unknown=unknown,
            takeoff_height=validation.number("takeoff_height", height),
        )

    @property
    def has_takeoff(self) -> bool:
        return self.dimension == 3 and self.takeoff_height > -np.inf

    @property
    def has_solids(self) -> bool:
        return bool(len(self.solids.radius))

    @property
    def solids(self) -> Solids:
        """The obstacles, the closed zones' sides, then the keep-out mask, and last the map."""
        return self.obstacle_index.solids

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        return self.index_with(())

    def index_with(self, more: tuple[Obstacle, ...]) -> ObstacleIndex:
        """Of the solids, and some more obstacles."""
        closed = tuple(zone for zone in self.zones.values() if zone.closed)
        return _index_of(self.obstacles + more, closed, self.map, self.keep_out, self.dimension)

    @cached_property
    def rules(self) -> Rules:
        lanes = Lanes.of(self.lanes, self.places, self.lane_tolerance)
        zones, masks = Zones.of(list(self.zones.values())), Masks.of(self.speed_mask)
        return Rules(bool(self.lanes or self.zones or self.speed_mask), lanes, zones, masks)

    def lane_distance(self, point: Floats) -> float:
        """From a point (2,) to the nearest lane that is not barred, in m."""
        return float(self.lane_index.nearest(point[None], np.inf)[0][0])

    def off_the_lanes(self, point: Floats) -> str:
        """In words, if a point is."""
        if (
            not self.lanes
            or (away := self.lane_distance(point)) <= self.lane_tolerance + NO_LENGTH / 2
        ):
            return ""
        for lane in self.lanes:
            if lane.barred and tuple(point) in lane.corners(self.places):
                return f"is only on {lane}, which is barred: {lane.barred}"
        if away == np.inf:
            return "is on no lane, as every lane is barred or has no length"
        has, most = told_apart(away, self.lane_tolerance)
        return f"is {has} m from the nearest lane, and lane_tolerance is {most} m"

    @cached_property
    def lane_index(self) -> ObstacleIndex:
        """Of the lanes' arcs."""
        return ObstacleIndex.of(Solids.walls(self.rules.lanes.arcs, 2))

    def opened(self) -> "Site":
        """With no zone closed."""
        if not any(zone.closed for zone in self.zones.values()):
            return self
        zones = {name: replace(zone, closed=False) for name, zone in self.zones.items()}
        return replace(self, zones=zones)

    def place_at(self, point: Floats) -> str:
        """The name of the first place on a point, or an empty text."""
        return self._place_names.get(tuple(point.tolist()), "")

    @cached_property
    def _place_names(self) -> dict[tuple[float, ...], str]:
        return {tuple(place.position): name for name, place in reversed([*self.places.items()])}

    def name_at(self, point: Floats) -> str:
        """How a message speaks of a point: with its place's name, if it has one."""
        name = self.place_at(np.asarray(point))
        return f"{quoted(name)} {point_text(point)}" if name else point_text(point)

    def solid_name(self, index: int) -> str:
        """How a message speaks of one of the solids."""
        if index < len(self.obstacles):
            return f"obstacle {index}"
        listed = len(self.obstacles)
        for name, zone in self.zones.items():
            if index < (listed := listed + zone.closed * len(zone.sides)):
                return f"the closed zone {quoted(name)}"
        if self.keep_out and index < listed + len(self.keep_out.cells(2).radius):
            return "a keep-out area"
        if index >= len(self.solids.radius) - BORDERS:
            return "the area beyond the map"
        may_free = self.map and self.map.unknown is not None and self.unknown == "blocked"
        hint = " ('unknown: free' opens the unknown)" if may_free else ""
        return f"an obstacle or unknown area of the map{hint}"


@lru_cache(maxsize=3)  # a building stays the same over many missions
def _index_of(
    obstacles: tuple[Obstacle, ...],
    closed: tuple[Zone, ...],
    grid: OccupancyMap | None,
    keep_out: OccupancyMap | None,
    dimension: int,
) -> ObstacleIndex:
    sides = np.concatenate([np.zeros((0, 2, 2)), *(zone.sides for zone in closed)])
    solids = solids_of(obstacles, dimension).joined(Solids.walls(sides, dimension))
    solids = solids.joined(keep_out.cells(dimension)) if keep_out else solids
    return ObstacleIndex.of(solids.joined(grid.solids(dimension)) if grid else solids)
