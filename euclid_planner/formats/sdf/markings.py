"""What a world shows of a site, and no robot can hit: drawn walls, and paint on the floor."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ..._util.arrays import Floats
from .parts import fill, shape

MARKINGS = "the-site"  # no robot can have this name, as no topic can
MOST_PIECES = 5_000  # of one marking, as Gazebo makes an entity of each


class Marking(NamedTuple):
    name: str
    pieces: Floats  # (pieces, 2, 2) strokes. One that ends where it begins is a dot
    colour: tuple[float, float, float]
    width: float  # m
    height: float  # m


def markings_model(markings: Sequence[Marking]) -> Element:
    model = fill(Element("model", name=MARKINGS), static="true")
    for name, pieces, colour, width, height in markings:
        link = SubElement(model, "link", name=name)
        for index, (start, end) in enumerate(pieces[:MOST_PIECES]):
            (x, y), part = end - start, f"{name}{index}"
            pose = *(start + end) / 2, height / 2, 0, 0, np.arctan2(y, x)
            if length := np.hypot(x, y):
                shape(link, "visual", part, "box", pose, colour, size=(length, width, height))
            else:
                shape(
                    link, "visual", part, "cylinder", pose, colour, radius=width / 2, length=height
                )
    return model
