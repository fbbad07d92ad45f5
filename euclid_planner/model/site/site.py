"""The place where robots move. A `Site` that exists is valid."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...geometry.obstacle_index import ObstacleIndex
from ...geometry.solids import Solids
from .. import validation
from ..settings import DEFAULTS, MOST_OBSTACLES
from .obstacles import Box, Obstacle, checked_box, checked_obstacle, solids_of
from .occupancy import BORDERS, OccupancyMap, checked_grid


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

    def __post_init__(self) -> None:
        unknown, grid = validation.choice("unknown", self.unknown), checked_grid("map", self.map)
        box, dimension = self.workspace, self.dimension
        validation.at_most(len(self.obstacles), MOST_OBSTACLES, "obstacles")
        height = -np.inf if self.takeoff_height is None else self.takeoff_height
        vars(self).update(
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
        """The obstacles, then the keep-out mask, and last the map."""
        return self.obstacle_index.solids

    @cached_property
    def obstacle_index(self) -> ObstacleIndex:
        return obstacle_index_of(self.obstacles, self.map, self.keep_out, self.dimension)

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
