"""RViz markers of a site's lanes, places, zones and masks. However large it is, they are few."""

from collections.abc import Iterator

import numpy as np
from visualization_msgs.msg import Marker

from ..._util.arrays import Floats
from ..._util.colours import KEEP_OUT
from ...model.scenario import Scenario
from ...model.site.speed_mask import SpeedMask
from ...views import styles
from ...views.layout import Area, Label, Layout, coarsened, spread
from .fields import point_message
from .marker_shapes import marker, place

MOST_PIECES = 20_000  # of lines in one style, and places of one kind
MOST_FACES = 5_000  # arrowheads, boxes of a mask, and pieces that fill zones
MOST_FILLED_SIDES = 1_000  # a zone with more is only outlined
MOST_NAMES = 300
MASK_CELLS = 1024  # along a side, at most
PIXEL = 0.02  # m, for the sizes of styles
TEXT_HEIGHT = 0.25  # m
DASHES = 4  # in each piece of a barred lane
LAYER = 0.004  # m between things on the floor, which would flicker at one height
MASKS, ZONES, LINES, ARROWS = LAYER * np.arange(1, 5)


def site_markers(mission: Scenario, frame: str) -> list[Marker]:
    site, layout = mission.site, Layout(mission)
    markers = [*_lanes(layout, frame), *_places(layout, frame), *_zones(layout.areas, frame)]
    if site.keep_out:
        boxes = site.keep_out.cells(2).outlines()[:MOST_FACES]
        markers.append(_faces(frame, "keep_out", 0, (*KEEP_OUT, 0.6), boxes, 0.0))
    if site.speed_mask:
        most = max(MOST_FACES // len(site.speed_mask), 1)
        boxes = np.concatenate([_slowed(mask, most) for mask in site.speed_mask])
        colour = (*styles.SLOW_AREA.colour, styles.ZONE_OPACITY)
        markers.append(_faces(frame, "speed_mask", 0, colour, boxes, MASKS))
    return [*(one for one in markers if one.points), *_names(layout.labels, frame)]


def _lanes(layout: Layout, frame: str) -> Iterator[Marker]:
    for index, (style, pieces) in enumerate(layout.lines.items()):
        if style.is_broken:
            starts, ends = pieces[: MOST_PIECES // DASHES].swapaxes(0, 1)
            pieces = np.linspace(starts, ends, 2 * DASHES, axis=1).reshape(-1, 2, 2)
        group = "drawn_walls" if style == styles.DRAWN_WALL else "lanes"
        yield _lines(frame, group, index, style.colour, pieces, PIXEL * style.size)
    style, (points, directions) = styles.ONE_WAY, layout.arrows[:MOST_FACES].swapaxes(0, 1)
    corners = np.outer(directions @ [1, 1j], np.array(style.shape) @ [1, 1j])
    heads = points[:, None] + 1.5 * PIXEL * style.size * np.stack([corners.real, corners.imag], 2)
    yield _faces(frame, "one_way", 0, style.colour, heads, ARROWS)


def _places(layout: Layout, frame: str) -> Iterator[Marker]:
    for index, (style, points) in enumerate(layout.marks.items()):
        kind = Marker.CUBE_LIST if style.meaning else Marker.SPHERE_LIST
        made = marker(frame, "places", index, kind, style.colour)
        made.points = [point_message(point) for point in points[:MOST_PIECES].tolist()]
        yield place(made, (0, 0), [2.5 * PIXEL * style.size] * 3)


def _zones(areas: list[Area], frame: str) -> Iterator[Marker]:
    for index, style in enumerate(dict.fromkeys(area.style for area in areas)):
        outlines = [area.sides for area in areas if area.style == style]
        weight = 2.5 if style.is_broken else 1.0  # in the place of hatching
        width, colour = weight * PIXEL, (*style.colour, weight * styles.ZONE_OPACITY)
        yield _lines(frame, "zones", 2 * index, style.colour, np.concatenate(outlines), width)
        yield _faces(frame, "zones", 2 * index + 1, colour, _fillings(outlines), ZONES)


def _names(labels: list[Label], frame: str) -> Iterator[Marker]:
    """Of too many, those that are spread evenly over the site."""
    points, cell = np.reshape([label.position[:2] for label in labels], (-1, 2)), TEXT_HEIGHT
    kept = np.arange(len(labels))
    while len(kept) > MOST_NAMES:
        kept, cell = spread(points, cell), 1.4 * cell
    for index, label in enumerate(labels[one] for one in kept):
        group = "zone_names" if label.is_zone else "place_names"
        made = marker(frame, group, index, Marker.TEXT_VIEW_FACING, label.colour)
        made.text, (x, y, z) = label.text, label.position
        above = TEXT_HEIGHT + (TEXT_HEIGHT if label.is_zone else max(label.reach))
        yield place(made, (x, y, z + above), [TEXT_HEIGHT] * 3)


def _fillings(outlines: list[Floats]) -> Floats:
    """Of as many zones as there is room for. None is filled in part."""
    fills, room = [np.zeros((0, 4, 2))], MOST_FACES
    for sides in outlines:
        if len(sides) <= MOST_FILLED_SIDES and len(fill := _filling(sides)) <= room:
            fills.append(fill)
            room -= len(fill)
    return np.concatenate(fills)


def _filling(sides: Floats) -> Floats:
    """Trapezoids (n, 4, 2), anticlockwise, that fill what sides enclose. These must not cross."""
    levels, heights = np.unique(sides[..., 1]), sides[..., 1]
    is_across = (heights.min(1) <= levels[:-1, None]) & (heights.max(1) >= levels[1:, None])
    strips, crossing = np.nonzero(is_across)
    starts, steps = sides[crossing, :1], np.diff(sides[crossing], axis=1)
    y = np.c_[levels[strips], levels[strips + 1]]
    x = starts[..., 0] + (y - starts[..., 1]) / steps[..., 1] * steps[..., 0]
    cut = np.stack([x, y], axis=2)[np.lexsort([x.sum(axis=1), strips])]
    return cut.reshape(-1, 4, 2)[:, [0, 2, 3, 1]]


def _slowed(mask: SpeedMask, most: int) -> Floats:
    """At most so many boxes (n, 4, 2) that cover the cells with a limit."""
    mask = coarsened(mask, MASK_CELLS)
    while len(boxes := mask.slowed.cells(2).outlines()) > most:
        mask = coarsened(mask, (max(mask.values.shape) + 1) // 2)
    return boxes


def _lines(
    frame: str, group: str, index: int, colour: tuple[float, ...], pieces: Floats, width: float
) -> Marker:
    made = marker(frame, group, index, Marker.LINE_LIST, colour)
    made.points = [point_message(end) for end in pieces[:MOST_PIECES].reshape(-1, 2).tolist()]
    made.pose.position.z, made.scale.x = float(LINES), width
    return made


def _faces(
    frame: str, group: str, index: int, colour: tuple[float, ...], faces: Floats, height: float
) -> Marker:
    """From their corners (n, 4, 2)."""
    made = marker(frame, group, index, Marker.TRIANGLE_LIST, colour)
    corners = faces[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 2)
    made.points = [point_message(corner) for corner in corners.tolist()]
    return place(made, (0, 0, height), (1, 1, 1))
