"""From the coordinates in an Open-RMF building to those in which its fleets report, in metres."""

from collections.abc import Callable
from itertools import combinations
from math import dist
from typing import Any

import numpy as np

from ..._util.arrays import Floats
from ..._util.wording import quoted
from ...errors import InputError
from .. import fields
from ..files import naming
from .draft import Draft, optional, position

Frame = Callable[[Floats], Floats]  # of points (n, 2)


def parameters(value: Any, label: str, are_typed: bool = True) -> dict[str, Any]:
    """Those that are not empty. In a building, each is a pair of a type's number and a value."""
    given = fields.mapping({} if fields.is_none(value) else value, label, None)
    for key, pair in given.items() if are_typed else ():
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(f"{key} must be a pair of a type and a value, not {quoted(pair)}")
    values = {key: one[1] if are_typed else one for key, one in given.items()}
    return {key: one for key, one in values.items() if not is_empty(one)}


def is_empty(value: Any) -> bool:
    """Unlike in a mission, `none` is a word, which may be a name."""
    return value in (None, "") or (isinstance(value, fields.Bare) and value in ("~", "null"))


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


def reference_of(building: dict[str, Any]) -> str:
    """The level whose drawing sets the scale and the origin."""
    name = optional(building, "reference_level_name", next(iter(building["levels"])))
    return fields.text(name, "reference_level_name")


def frame_of(building: dict[str, Any], level: str, draft: Draft) -> Frame:
    system = fields.text(building.get("coordinate_system", "reference_image"), "coordinate_system")
    if system == "cartesian_meters":
        return lambda points: points
    if system == "wgs84":
        return _projection(parameters(building.get("parameters"), "parameters"), draft)
    if system != "reference_image":
        known = "reference_image, cartesian_meters or wgs84"
        raise InputError(f"coordinate_system must be {known}, not {quoted(system)}")
    levels, first = building["levels"], reference_of(building)
    for name in (first, level):
        if name not in levels:
            raise InputError(f"the reference level {quoted(name)} is not among the levels")
        fields.mapping(levels[name], f"the level {quoted(name)}", None)
    with naming(f"the reference level {quoted(first)}"):
        factor, shift = complex(_scale(levels[first])), 0j
        marks = _fiducials(levels[first]) if level != first else {}
    if level != first:
        turn, offset = _alignment(marks, _fiducials(levels[level]), level)
        factor, shift = factor * turn, factor * offset

    def in_metres(pixels: Floats) -> Floats:
        points = pixels @ [1, -1j] * factor + shift
        return np.c_[points.real, points.imag]

    return in_metres


def _scale(level: dict[str, Any]) -> float:
    """The metres of a pixel, by the mean of the measurements."""
    vertices, scales = fields.items(optional(level, "vertices", []), "vertices"), []
    entries = fields.items(optional(level, "measurements", []), "measurements")
    for index, entry in enumerate(entries):
        with naming(f"measurement {index}"):
            *ends, own = edge_of(entry, len(vertices))
            pixels = dist(*(position(vertices[end], f"vertex {end}") for end in ends))
            metres = fields.number(parameters(own, "its parameters").get("distance"), "distance")
            if not (0 < metres < np.inf and pixels):
                raise InputError("it needs a distance above 0, between two different points")
        scales.append(metres / pixels)
    if not scales:
        raise InputError("it has no measurement, so the size of a pixel is not known")
    return float(np.mean(scales))


def _fiducials(level: dict[str, Any]) -> dict[str, complex]:
    points, entries = points_of(level, "fiducials") @ [1, -1j], optional(level, "fiducials", [])
    names = (fields.text([*entry, None][2], "a fiducial's name") for entry in entries)
    return dict(zip(names, points.tolist(), strict=True))


def _alignment(
    reference: dict[str, complex], own: dict[str, complex], level: str
) -> tuple[complex, complex]:
    """The factor and the offset from a level's pixels to the reference's, as Open-RMF fits them."""
    common = [name for name in reference if name in own]
    spans = [
        (own[a] - own[b], reference[a] - reference[b]) for a, b in combinations(common[:50], 2)
    ]
    if not spans or not np.all(spans):
        fault = "needs two different fiducials in common with the reference level"
        raise InputError(f"{quoted(level)} {fault}")
    ratios = np.divide(*np.transpose(spans))
    turn = np.exp(-1j * np.angle((ratios / np.abs(ratios)).sum())) / np.abs(ratios).mean()
    return complex(turn), complex(np.mean([reference[name] - turn * own[name] for name in common]))


def _projection(building: dict[str, Any], draft: Draft) -> Frame:
    """To easting and northing in the building's own CRS."""
    crs = fields.text(building.get("generate_crs"), "the parameter generate_crs")
    try:
        from pyproj import CRS, Transformer
        from pyproj.exceptions import ProjError
    except ImportError:
        advice = "install python3-pyproj, or the extra euclid_planner[geo]"
        raise InputError(f"a building in WGS 84 needs pyproj: {advice}") from None
    try:
        target = CRS(crs)
        transformer = Transformer.from_crs("EPSG:4326", target, always_xy=True)
    except (ProjError, ValueError):
        raise InputError(f"generate_crs is {quoted(crs)}, which is no known CRS") from None
    if not target.is_projected or target.axis_info[0].unit_conversion_factor != 1:
        raise InputError(f"generate_crs is {quoted(crs)}, which is no projection in metres")
    if target.axis_info[0].direction == "east":  # Open-RMF takes the first axis for north
        draft.remark("x is east here, but north in the nav graphs that Open-RMF makes in", crs)
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))
