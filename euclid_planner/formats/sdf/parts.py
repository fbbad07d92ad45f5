"""The elements that worlds and robots are written with."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

import numpy as np


def shape(
    link: Element,
    role: str,
    name: str,
    geometry: str,
    pose: Iterable[float],
    colour: Iterable[float],
    **sizes: object,
) -> Element:
    """A `visual` or a `collision`."""
    part = fill(SubElement(link, role, name=f"{name}_{role}"), pose=pose_of(pose))
    fill(SubElement(SubElement(part, "geometry"), geometry), **sizes)
    if role == "visual":
        fill(SubElement(part, "material"), ambient=(*colour, 1), diffuse=(*colour, 1))
    return part


def plugin(parent: Element, library: str, name: str) -> Element:
    return SubElement(
        parent, "plugin", filename=f"gz-sim-{library}-system", name=f"gz::sim::systems::{name}"
    )


def pose_of(position: Iterable[float]) -> tuple[float, ...]:
    return (*position, 0, 0, 0, 0, 0, 0)[:6]


def fill(element: Element, **children: object) -> Element:
    """Give an element these children, in place of any that it has with their tags."""
    for tag, value in children.items():
        for old in element.findall(tag):
            element.remove(old)
        words = [value] if isinstance(value, str) else np.atleast_1d(np.asarray(value)).tolist()
        SubElement(element, tag).text = " ".join(map(str, words))
    return element
