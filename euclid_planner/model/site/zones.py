"""Areas with rules of their own. In 3-D, each is an endless column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import inf
from typing import Any

import numpy as np

from ..._util.arrays import Floats
from ..._util.wording import quoted
from ...errors import InputError
from .. import validation
from ..settings import MOST_ZONE_CORNERS, MOST_ZONES


@dataclass(frozen=True)
class Zone:
    """A robot is in a zone while its centre is. Of a closed one, its whole body keeps clear."""

    polygon: Sequence[Any]  # its corners; or a list of such outlines, for several parts or holes
    max_speed: float = inf  # m/s
    capacity: float = inf  # robots at one time
    closed: bool = False

    @cached_property
    def outlines(self) -> list[Floats]:
        """(corners, 2) for each. A point is inside if an odd number of them enclose it."""
        is_single = np.ndim(self.polygon[0]) == 1
        return [np.array(one, float) for one in ([self.polygon] if is_single else self.polygon)]

    @property
    def sides(self) -> Floats:
        """(sides, 2, 2)"""
        return np.concatenate([np.stack([one, np.roll(one, -1, 0)], 1) for one in self.outlines])

    @cached_property
    def shape(self) -> Any:
        """As a geometry of shapely."""
        import shapely  # slow to import

        return reduce(shapely.symmetric_difference, map(shapely.Polygon, self.outlines))

    @classmethod
    def covering(cls, shape: Any, **rules: Any) -> "Zone":
        """From a polygon of shapely, or several."""
        parts = getattr(shape, "geoms", [shape])
        rings = [ring.coords[:-1] for part in parts for ring in (part.exterior, *part.interiors)]
        return cls(rings if len(rings) > 1 else rings[0], **rules)


def checked_zones(zones: Mapping[str, Any] | None) -> dict[str, Zone]:
    """From a `Zone`, or its keys, for each name."""
    checked = {}
    for name, zone in validation.by_name("zones", zones, MOST_ZONES).items():
        try:
            checked[name] = _checked(validation.record("it", zone, Zone))
        except InputError as error:
            raise InputError(f"the zone {quoted(name)}: {error}") from None
    corners = sum(len(one) for zone in checked.values() for one in zone.outlines)
    validation.site_limit(corners, MOST_ZONE_CORNERS, "corners of zones")
    return checked


def _checked(zone: Zone) -> Zone:
    capacity = validation.limit("capacity", zone.capacity)
    if capacity < inf and not capacity.is_integer():
        raise InputError(f"capacity must be a whole number of robots, not {capacity:g}")
    try:
        given = zone.outlines
    except (TypeError, ValueError, LookupError):
        raise InputError(f"polygon must be a list of points, not {quoted(zone.polygon)}") from None
    outlines = tuple(map(_outline, given))
    return Zone(
        outlines if len(outlines) > 1 else outlines[0],
        validation.limit("max_speed", zone.max_speed),
        capacity if capacity == inf else int(capacity),
        validation.truth("closed", zone.closed),
    )


def _outline(corners: Floats) -> tuple[tuple[float, ...], ...]:
    """Without a corner that repeats the one before it, as a closed ring's last does."""
    import shapely  # slow to import

    validation.site_limit(corners.size // 2, MOST_ZONE_CORNERS, "corners of zones")
    points = [validation.point("a corner", corner, 2) for corner in np.atleast_2d(corners)]
    points = [
        one for one, after in zip(points, points[1:] + points[:1], strict=True) if one != after
    ]
    if len(points) < 3:
        raise InputError(f"polygon needs 3 corners or more, not {len(points)}")
    if not (polygon := shapely.Polygon(points)).is_valid:
        fault = shapely.is_valid_reason(polygon)
        raise InputError(f"polygon must enclose an area, and not cross itself: {fault}")
    return tuple(points)
