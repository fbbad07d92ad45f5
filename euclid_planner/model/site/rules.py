"""A site's lanes, zones and speed masks as arrays, which planners and proofs both read."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference, inlined
from .lanes import Lane
from .places import Place
from .speed_mask import SpeedMask
from .zones import Zone

NO_LENGTH = 1e-6  # m, within which the two ends of a lane are one point
ENTRANCE = 0.05  # m


@by_reference
class Lanes(NamedTuple):
    """As *arcs*: their straight pieces, once for each direction. A barred lane has none."""

    are_binding: bool  # the site has lanes
    tolerance: float  # m
    arcs: Floats  # (arcs, 2, 2)
    owners: Ints  # (arcs,) the lane of each,
    entries: Floats  # (arcs, 2) where that begins in this direction,
    speeds: Floats  # (arcs,) its limit in m/s,
    shares: Floats  # (arcs,) and as a share of a robot's own
    is_closed: Flags  # (lanes,)

    @classmethod
    def of(cls, lanes: Sequence[Lane], places: Mapping[str, Place], tolerance: float) -> "Lanes":
        rows = [
            (*start, *end, *corners[0], lane.max_speed, lane.speed_percent / 100, index)
            for index, lane in enumerate(lanes)
            for listed in ([] if lane.barred else [lane.corners(places)])
            for corners in (listed, listed[::-1])[: 2 - lane.one_way]
            for start, end in pairwise(corners)
        ]
        table = np.reshape(rows, (-1, 9))
        table = table[np.hypot(*(table[:, :2] - table[:, 2:4]).T) > NO_LENGTH]
        return cls(
            bool(lanes),
            tolerance,
            table[:, :4].reshape(-1, 2, 2).copy(),
            table[:, 8].astype(np.int64),
            table[:, 4:6].copy(),
            speeds=table[:, 6].copy(),
            shares=table[:, 7].copy(),
            is_closed=np.zeros(len(lanes), bool),
        )


@by_reference
class Zones(NamedTuple):
    first: Ints  # (zones + 1,) the range of each one's sides
    sides: Floats  # (sides, 2, 2)
    boxes: Floats  # (zones, 2, 2) the low and the high corner around each
    speeds: Floats  # (zones,)
    capacities: Floats  # (zones,)
    is_closed: Flags  # (zones,)

    @classmethod
    def of(cls, zones: Sequence[Zone]) -> "Zones":
        sides = [zone.sides for zone in zones]
        return cls(
            np.cumsum([0, *map(len, sides)]),
            np.concatenate([np.zeros((0, 2, 2)), *sides]),
            np.reshape([(one.min(axis=(0, 1)), one.max(axis=(0, 1))) for one in sides], (-1, 2, 2)),
            np.array([zone.max_speed for zone in zones], float),
            np.array([zone.capacity for zone in zones], float),
            np.array([zone.closed for zone in zones], bool),
        )


@by_reference
class Masks(NamedTuple):
    """Where they overlap, the strictest holds."""

    values: NDArray[np.int8]  # all cells, row by row and mask by mask
    layouts: Ints  # (masks, 3) where each begins, its rows and its columns
    frames: Floats  # (masks, 4) its origin, and the cosine and sine of its yaw over its resolution

    @classmethod
    def of(cls, masks: Sequence[SpeedMask]) -> "Masks":
        firsts = np.cumsum([0, *(mask.values.size for mask in masks)])
        layouts = [(first, *mask.values.shape) for first, mask in zip(firsts, masks, strict=False)]
        frames = [
            (x, y, np.cos(yaw) / mask.resolution, np.sin(yaw) / mask.resolution)
            for mask in masks
            for x, y, yaw in [mask.origin]
        ]
        return cls(
            np.concatenate([np.zeros(0, np.int8), *(mask.values.ravel() for mask in masks)]),
            np.array(layouts, np.int64).reshape(-1, 3),
            np.reshape(frames, (-1, 4)),
        )


@by_reference
class Rules(NamedTuple):
    are_any: bool
    lanes: Lanes
    zones: Zones
    masks: Masks

    def with_closures(self, lanes: Flags, zones: Flags) -> "Rules":
        """That shares these flags with whoever changes them."""
        return self._replace(
            lanes=self.lanes._replace(is_closed=lanes), zones=self.zones._replace(is_closed=zones)
        )


@inlined
def entrance(lanes: Lanes) -> float:
    """For how many metres from its start a closed lane is shut. Who is further in may leave it."""
    return 2 * lanes.tolerance + ENTRANCE
