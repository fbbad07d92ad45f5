"""Nav2's speed mask: a raster that slows robots down."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._util.wording import quoted
from ...errors import InputError
from .. import validation
from .occupancy import OccupancyMap


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SpeedMask:
    """A cell of value v allows a centre 100 − v per cent of its robot's `max_speed`.

    An unknown cell, of −1, sets no limit. Nor is there one beyond the mask.

    Raises:
        InputError: naming the value at fault.
    """

    values: NDArray[np.int8]  # (rows, columns) from 0 to 100; row 0 is at the origin
    resolution: float  # m, the side of a cell
    origin: tuple[float, float, float]  # x, y and yaw of the first cell's outer corner

    def __init__(
        self, values: ArrayLike, resolution: float, origin: Sequence[float] = (0, 0, 0)
    ) -> None:
        given = values if isinstance(values, np.ndarray) else validation.array("values", values)
        slow = OccupancyMap(given > 0, resolution, origin)
        if not ((given >= -1) & (given <= 100)).all():
            raise InputError("the values of a speed mask must be from 0 to 100, or -1")
        cells = np.ascontiguousarray(np.ceil(given.clip(0)), np.int8)
        vars(self).update(values=cells, resolution=slow.resolution, origin=slow.origin)

    def __repr__(self) -> str:
        rows, columns = self.values.shape
        return f"<SpeedMask: {columns} x {rows} cells of {self.resolution:g} m>"

    @property
    def slowed(self) -> OccupancyMap:
        """In which the cells that set a limit are blocked."""
        return OccupancyMap(self.values > 0, self.resolution, self.origin)

    def is_same(self, other: "SpeedMask | None") -> bool:
        if other is None or (other.resolution, other.origin) != (self.resolution, self.origin):
            return False
        return other is self or np.array_equal(other.values, self.values)


def checked_masks(value: object) -> tuple[SpeedMask, ...]:
    masks = tuple(value) if isinstance(value, list | tuple) else (value,) * (value is not None)
    if not all(isinstance(mask, SpeedMask) for mask in masks):
        fault = f"must be a SpeedMask, as load_speed_mask gives, not {quoted(value)}"
        raise InputError(f"speed_mask {fault}")
    return cast(tuple[SpeedMask, ...], masks)
