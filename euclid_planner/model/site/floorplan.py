"""What a site file gives."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._util.wording import listing, quoted
from ...errors import InputError, SiteWarning
from ..robots import Robots
from .lanes import Lane
from .places import Place
from .zones import Zone


@dataclass(frozen=True, repr=False)
class Floorplan:
    """One level of a building, as `load_site` gives it, for a mission's `site`."""

    places: Mapping[str, Place] = field(default_factory=dict)
    lanes: Sequence[Lane] = ()
    zones: Mapping[str, Zone] = field(default_factory=dict)
    drawn_walls: Sequence[Sequence[Sequence[float]]] = ()  # each from a point to another
    is_forwards_only: bool = False  # its lanes ask robots to face the way that they drive

    def __repr__(self) -> str:
        counts = (f"{len(getattr(self, key))} {key}" for key in ("places", "lanes", "zones"))
        return f"<Floorplan: {', '.join(counts)}>"

    def added_to(self, own: Mapping[str, Any]) -> dict[str, Any]:
        """A mission's `places`, `lanes`, `zones` and `drawn_walls`, with these before its own."""
        whole: dict[str, Any] = {}
        for key in ("places", "zones"):
            theirs, given = getattr(self, key), own[key]
            if not isinstance(given, Mapping | None):
                raise InputError(f"{key} must have a name for each, not {quoted(given)}")
            if twice := sorted(theirs.keys() & set(given or {})):
                raise InputError(f"the site and the mission's {key} both have {quoted(twice[0])}")
            whole[key] = {**theirs, **(given or {})}
        for key in ("lanes", "drawn_walls"):
            if not isinstance(own[key], list | tuple | np.ndarray | None):
                raise InputError(f"{key} must be a list, not {quoted(own[key])}")
            whole[key] = [*getattr(self, key), *(() if own[key] is None else own[key])]
        return whole

    def reversing_for(self, given: Any) -> Any:
        """A mission's `reversing`, for robots on these lanes."""
        if not self.is_forwards_only:
            return given
        if (np.asarray(given) == "allowed").any():
            raise InputError(
                "reversing 'allowed' cannot go with this site, whose lanes are forwards"
            )
        return "forbidden"

    def warn_of_headings(self, robots: Robots) -> None:
        """Only a differential drive is sure to face the way that it drives."""
        is_free = ~(robots.is_differential | robots.pinned) & self.is_forwards_only
        if names := [robots.names[one] for one in np.flatnonzero(is_free)]:
            fault = "the site's lanes ask robots to face forwards, which needs drive 'differential'"
            text = f"{fault}: that is not kept for {listing(names)}"
            warnings.warn(text, SiteWarning, stacklevel=2)
