"""A site's walls, lanes, zones and places for Gazebo, in the colours that its pictures have."""

import numpy as np

from ...formats.sdf.markings import Marking
from ...model.scenario import Scenario
from ...views import styles
from ...views.layout import Layout

PIXEL = 0.03  # m, for the sizes of styles
WALL_WIDTH, WALL_HEIGHT = 0.05, 1.0  # m
LAYER = 0.002  # m between things on the floor, which would flicker at one height
ARROW = 0.2 * np.exp([2.6j, -2.6j])  # the barbs of a head that points along x, in m


def site_markings(mission: Scenario) -> list[Marking]:
    layout, markings = Layout(mission), []
    for index, (style, pieces) in enumerate(layout.lines.items()):
        if style == styles.DRAWN_WALL:
            markings.append(Marking("walls", pieces, style.colour, WALL_WIDTH, WALL_HEIGHT))
        else:
            markings.append(
                Marking(f"lanes_{index}", pieces, style.colour, PIXEL * style.size, LAYER)
            )
    for index, style in enumerate(dict.fromkeys(area.style for area in layout.areas)):
        sides = np.concatenate([area.sides for area in layout.areas if area.style == style])
        markings.append(Marking(f"zones_{index}", sides, style.colour, PIXEL, 2 * LAYER))
    tips, directions = layout.arrows.swapaxes(0, 1)
    tips, barbs = tips.repeat(2, axis=0), np.outer(directions @ [1, 1j], ARROW).ravel()
    heads = np.stack([tips, tips + np.c_[barbs.real, barbs.imag]], axis=1)
    markings.append(Marking("one_way", heads, styles.ONE_WAY.colour, PIXEL, 3 * LAYER))
    for index, (style, points) in enumerate(layout.marks.items()):
        dots, width = points[:, None, :2].repeat(2, axis=1), 3 * PIXEL * style.size
        markings.append(Marking(f"places_{index}", dots, style.colour, width, 4 * LAYER))
    return [marking for marking in markings if len(marking.pieces)]
