"""How the parts of a site look. Sizes are in a page's pixels, of which an inch has 96."""

from typing import NamedTuple

import numpy as np

Colour = tuple[float, float, float]


class Style(NamedTuple):
    meaning: str  # for the legend, which leaves out a style without one
    colour: Colour
    size: float = 0.0  # a line's width, or a mark's radius; an area has none
    shape: tuple[tuple[float, float], ...] = ()  # a mark's corners, around its middle
    is_broken: bool = False  # a line is dashed, and an area hatched

    @property
    def ink(self) -> Colour:
        """Darker, for text."""
        red, green, blue = self.colour
        return 0.7 * red, 0.7 * green, 0.7 * blue


def _turned(times: int, *corners: complex) -> tuple[tuple[float, float], ...]:
    """A shape that repeats these corners so many times around its middle."""
    points = np.outer(np.exp(2j * np.pi * np.arange(times) / times), corners).round(3).ravel()
    return tuple((point.real, point.imag) for point in points.tolist())


INK = (0.25, 0.28, 0.33)
_RED, _AMBER = (0.82, 0.2, 0.2), (0.95, 0.66, 0.15)

LANE = Style("lane", (0.74, 0.8, 0.87), 4.0)
SLOW = Style("slow lane", (0.98, 0.8, 0.45), 4.0)
BARRED = Style("barred lane", _RED, 1.6, is_broken=True)
DRAWN_WALL = Style("", (0.35, 0.35, 0.35), 0.9)
ONE_WAY = Style("one way", (0.3, 0.38, 0.5), 5.0, ((1, 0), (-0.9, 0.8), (-0.4, 0), (-0.9, -0.8)))

JUNCTION = Style("", (0.55, 0.61, 0.7), 1.8, _turned(12, 1))
MARKS = {  # by a place's kind
    None: Style("", INK, 2.4, _turned(12, 1)),
    "station": Style("station", (0.1, 0.3, 0.65), 4.6, _turned(4, 0.71 + 0.71j)),
    "parking": Style("parking", (0.5, 0.25, 0.65), 4.6, _turned(4, 1)),
    "charger": Style(
        "charger", (0.05, 0.5, 0.25), 4.8, _turned(4, 1 - 0.35j, 1 + 0.35j, 0.35 + 0.35j)
    ),
}

ZONE = Style("", (0.1, 0.6, 0.65))
SLOW_ZONE = Style("", _AMBER)
CLOSED_ZONE = Style("", _RED, is_broken=True)
SLOW_AREA = Style("speed mask", _AMBER)
ZONE_OPACITY = 0.2

ROOMY = 22.0  # between places, below which lines and marks shrink,
SMALLEST = 0.25  # down to this share of their size
SMALLEST_SIGN = 0.65  # for arrowheads and the marks of a kind, which must be recognised
ARROW_CELL = 14.0  # has one arrowhead at most; it grows as lines shrink
MOST_LABELS = 120  # in view. With more, only one is tried in each cell of this width and height:
LABEL_CELL = (96.0, 48.0)
LABEL_GAP = 5.0  # from a label to its place
