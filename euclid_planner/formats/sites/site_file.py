"""Tells which kind of site file it is, by its content."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._util.wording import listing
from ...errors import InputError, SiteWarning
from ...model.site.floorplan import Floorplan
from ...model.site.site import Site
from .. import fields
from ..files import PathLike, located, naming, read_text, uncollected
from ..json_text import parse_json
from ..yaml_text import parse_yaml
from . import keys
from .draft import Choice, Draft
from .lif import read_lif
from .rmf import read_rmf
from .route_graph import read_route_graph

_READERS: dict[str, Callable[[dict[str, Any], Choice, Draft], None]] = {
    "features": read_route_graph,
    "levels": read_rmf,
    "layouts": read_lif,
}


def load_site(
    path: PathLike, level: str | None = None, graph: int | str | None = None
) -> Floorplan:
    """A Nav2 route graph, an Open-RMF building or nav graph, a LIF file, or one with our own keys.

    `level` chooses among a building's levels or LIF's layouts. `graph` chooses among a building's
    graphs, and is 0 unless given, or among LIF's vehicle types. A lane that cannot be driven as
    its file asks is barred. A SiteWarning names those, and whatever else is not carried out.

    Raises:
        InputError: naming the file and the entry.
    """
    with naming(path), uncollected():
        document = fields.mapping(_parsed(path), "the site", None)
        choice = Choice(*(None if one is None else str(one) for one in (level, graph)))
        floorplan, remarks = _read(document, choice)
        first = next(iter(floorplan.places.values()), None)
        dimension = max(len(first.position), 2) if first else 2
        site = Site(dimension, **{key: getattr(floorplan, key) for key in keys.KEYS})
    for remark in remarks:
        warnings.warn(f"{path}: {remark}", SiteWarning, stacklevel=2)
    return replace(floorplan, places=site.places, lanes=site.lanes, zones=site.zones)


def _read(document: dict[str, Any], choice: Choice) -> tuple[Floorplan, list[str]]:
    """With the remarks on it."""
    if reader := next((_READERS[key] for key in _READERS if key in document), None):
        with np.errstate(all="ignore"):  # what overflows is refused as a coordinate
            reader(document, choice, draft := Draft())
        return draft.floorplan(), draft.remarks()
    if "robots" in document:
        raise InputError("this is a mission, not a site file")
    if not document.keys() & set(keys.KEYS):
        known = listing([*_READERS, *keys.KEYS], "or")
        raise InputError(f"this is no site file, as it has none of the keys {known}")
    choice.refuse("level", "graph")
    return keys.floorplan_of(fields.mapping(document, "the site", keys.KEYS)), []


def is_site(document: dict[str, Any]) -> bool:
    """Whether a parsed file is one, and no mission."""
    is_foreign = bool(document.keys() & _READERS.keys()) and "robots" not in document
    return is_foreign or (bool(document) and document.keys() <= set(keys.KEYS))


def holds_a_site(path: PathLike) -> bool:
    """False, too, for a file that cannot be read."""
    try:
        return is_site(fields.mapping(_parsed(path), "the site", None))
    except InputError:
        return False


def _parsed(path: PathLike) -> Any:
    """By the suffix, or else by the content. YAML in braces has no quotes on its first key."""
    text = read_text(file := located(path))
    is_json = file.suffix.lower() in (".json", ".geojson") or re.match(r'\s*\{\s*"', text)
    return parse_json(text) if is_json else parse_yaml(text)
