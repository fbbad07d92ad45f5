"""Lanes and zones by the names with which callers close and open them."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._util.wording import quoted
from ..errors import InputError
from ..model.site.places import known_name
from ..model.site.site import Site

Passage = str | Sequence[str]  # a zone's name, or a lane's two places


@dataclass(frozen=True)
class ZoneState:
    closed: bool
    inside: tuple[str, ...]  # the robots that are in it, or too near for a door to shut
    wanted_by: tuple[str, ...]  # those that would pass it if it were open, the nearest first


def lanes_and_zones(site: Site, passage: Passage) -> tuple[list[int], list[int]]:
    """Their numbers. Two places stand for all lanes between them, either way. Raises InputError."""
    if isinstance(passage, str):
        return [], [list(site.zones).index(known_name(passage, site.zones, "zone"))]
    if not isinstance(passage, Sequence) or len(passage) != 2:
        raise InputError(f"give a zone's name, or a lane's two places, not {quoted(passage)}")
    ends = {known_name(name, site.places) for name in passage}
    lanes = [index for index, lane in enumerate(site.lanes) if {lane.start, lane.end} == ends]
    if not lanes:
        raise InputError(f"no lane joins {quoted(passage[0])} and {quoted(passage[1])}")
    if all(site.lanes[index].barred for index in lanes):
        lane = site.lanes[lanes[0]]
        raise InputError(f"{lane} is barred for good: {lane.barred}")
    return lanes, []


def closure_text(passage: Passage, is_closed: bool) -> str:
    state = "closed" if is_closed else "open"
    if isinstance(passage, str):
        return f"the zone {quoted(passage)} is {state}"
    return f"the lane between {quoted(passage[0])} and {quoted(passage[1])} is {state}"
