"""Tells which kind of site file it is, by its content."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..._util.wording import listing
from ...errors import InputError, SiteWarning
from ...model.site.floorplan import Floorplan
from ...model.site.site import Site
from .. import fields
from ..files import PathLike, located, naming, read_text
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
    its file asks is barred. An InputWarning names those, and whatever else is not carried out.

    Raises:
        InputError: naming the file and the entry.
    """
    with naming(path):
        document = fields.mapping(_parsed(read_text(located(path))), "the site", None)
        choice = Choice(*(None if one is None else str(one) for one in (level, graph)))
        if reader := next((_READERS[key] for key in _READERS if key in document), None):
            reader(document, choice, draft := Draft())
            floorplan, remarks = draft.floorplan(), draft.remarks()
        elif document.keys() & set(keys.KEYS):
            choice.refuse("level", "graph")
            floorplan, remarks = (
                keys.floorplan_of(fields.mapping(document, "the site", keys.KEYS)),
                [],
            )
        else:
            known = listing([*_READERS, *keys.KEYS], "or")
            raise InputError(f"this is no site file, as it has none of the keys {known}")
        dimension = len(next(iter(floorplan.places.values())).position) if floorplan.places else 2
        site = Site(dimension, **{key: getattr(floorplan, key) for key in keys.KEYS})
    for remark in remarks:
        warnings.warn(f"{path}: {remark}", SiteWarning, stacklevel=2)
    return replace(floorplan, places=site.places, lanes=site.lanes, zones=site.zones)


def is_site(document: dict[str, Any]) -> bool:
    """Whether a parsed file is one, and no mission."""
    return bool(
        document.keys() & _READERS.keys() or (document and document.keys() <= set(keys.KEYS))
    )


def holds_a_site(path: PathLike) -> bool:
    """False, too, for a file that cannot be read."""
    try:
        return is_site(fields.mapping(_parsed(read_text(located(path))), "the site", None))
    except InputError:
        return False


def _parsed(text: str) -> Any:
    """YAML in braces is no JSON, unless its first key has quotes."""
    is_json = text.lstrip().startswith("{") and text.lstrip()[1:].lstrip().startswith('"')
    return parse_json(text) if is_json else parse_yaml(text)
