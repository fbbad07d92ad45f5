"""From the coordinates in an Open-RMF building to those in which its fleets report, in metres."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from ..._util.arrays import Floats
from ..._util.wording import quoted
from ...errors import InputError
from .. import fields
from ..files import naming
from .draft import optional, position

Frame = Callable[[Floats], Floats]  # of points (n, 2)


def parameters(value: Any, label: str, are_typed: bool = True) -> dict[str, Any]:
    """Those that are not empty. In a building, each is a pair of a type's number and a value."""
    given = fields.mapping({} if fields.is_none(value) else value, label, None)
    for key, pair in given.items() if are_typed else ():
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{key} must be a pair of a type and a value, not {quoted(pair)}")
    values = {key: one[1] if are_typed else one for key, one in given.items()}
    return {key: one for key, one in values.items() if one not in (None, "")}


def edge_of(entry: Any, count: int) -> tuple[int, int, Any]:
    """The two of so many vertices that a lane, a wall or a door joins, and its parameters."""
    if len(fields.items(entry, "it")) < 2:
        raise InputError("it must begin with the numbers of two vertices")
    for end in (ends := fields.numbers(entry[:2], "its vertices")):
        if not (0 <= end < count and end.is_integer()):
            raise InputError(f"there is no vertex {end:g}, as the level has {count}")
    return int(ends[0]), int(ends[1]), entry[2] if len(entry) > 2 else None


def points_of(level: dict[str, Any], key: str = "vertices") -> Floats:
    """(n, 2) as the file has them."""
    entries = fields.items(optional(level, key, []), key)
    points = [position(one, f"entry {index} of {key}") for index, one in enumerate(entries)]
    return np.reshape(points, (-1, 2))


def frame_of(building: dict[str, Any], level: str) -> Frame:
    system = fields.text(building.get("coordinate_system", "reference_image"), "coordinate_system")
    if system == "cartesian_meters":
        return lambda points: points
    if system == "wgs84":
        return _projection(parameters(building.get("parameters"), "parameters"))
    if system != "reference_image":
        known = "reference_image, cartesian_meters or wgs84"
        raise InputError(f"coordinate_system must be {known}, not {quoted(system)}")
    levels = building["levels"]
    first = fields.text(optional(building, "reference_level_name", next(iter(levels))), "a level")
    for name in (first, level):
        if name not in levels:
            raise InputError(f"the reference level {quoted(name)} is not among the levels")
        fields.mapping(levels[name], f"the level {quoted(name)}", None)
    with naming(f"level {first}"):
        factor, shift = complex(_scale(levels[first])), 0j
    if level != first:
        with naming(f"level {level}"):
            turn, offset = _alignment(_fiducials(levels[first]), _fiducials(levels[level]))
        factor, shift = factor * turn, factor * offset

    def in_metres(pixels: Floats) -> Floats:
        points = pixels @ [1, -1j] * factor + shift
        return np.c_[points.real, points.imag]

    return in_metres


def _scale(level: dict[str, Any]) -> float:
    """The metres of a pixel, by the mean of the measurements."""
    pixels, scales = points_of(level), []
    for index, entry in enumerate(
        fields.items(optional(level, "measurements", []), "measurements")
    ):
        with naming(f"measurement {index}"):
            start, end, own = edge_of(entry, len(pixels))
            metres = fields.number(parameters(own, "its parameters").get("distance"), "distance")
            if not (0 < metres < np.inf and (pixels[start] != pixels[end]).any()):
                raise InputError("it needs a distance above 0, between two different points")
        scales.append(metres / np.linalg.norm(pixels[start] - pixels[end]))
    if not scales:
        raise InputError("it has no measurement, so the size of a pixel is not known")
    return float(np.mean(scales))


def _fiducials(level: dict[str, Any]) -> dict[str, complex]:
    points, entries = points_of(level, "fiducials") @ [1, -1j], optional(level, "fiducials", [])
    names = (fields.text([*entry, None][2], "a fiducial's name") for entry in entries)
    return dict(zip(names, points.tolist(), strict=True))


def _alignment(reference: dict[str, complex], own: dict[str, complex]) -> tuple[complex, complex]:
    """The factor and the offset from a level's pixels to the reference's, as Open-RMF fits them."""
    common = [name for name in reference if name in own]
    spans = [
        (own[a] - own[b], reference[a] - reference[b]) for a, b in combinations(common[:50], 2)
    ]
    if not spans or not np.all(spans):
        raise InputError("it needs two different fiducials in common with the reference level")
    ratios = np.divide(*np.transpose(spans))
    turn = np.exp(-1j * np.angle((ratios / np.abs(ratios)).sum())) / np.abs(ratios).mean()
    return complex(turn), complex(np.mean([reference[name] - turn * own[name] for name in common]))


def _projection(building: dict[str, Any]) -> Frame:
    """To easting and northing in the building's own CRS."""
    crs = fields.text(building.get("generate_crs"), "the parameter generate_crs")
    try:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError
    except ImportError:
        advice = "install python3-pyproj, or the extra euclid_planner[geo]"
        raise InputError(f"a building in WGS 84 needs pyproj: {advice}") from None
    try:
        transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    except ProjError:
        raise InputError(f"generate_crs is {quoted(crs)}, which is no known CRS") from None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))
