"""Nav2's route graphs: GeoJSON with a point for each node, and a line for each directed edge.

As in nav2_route, an edge joins its `startid` and `endid`, whatever its line says, and the CRS is
not read.
"""

from math import inf
from typing import Any

from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_LANES, MOST_PLACES
from ...model.site.lanes import Lane
from ...model.site.places import Place
from .. import fields
from ..files import naming
from .draft import Choice, Draft, optional, paired, position, speed_of

DOOR_OPERATION = "open_door"


def read_route_graph(document: dict[str, Any], choice: Choice, draft: Draft) -> None:
    choice.refuse("level", "graph")
    features, edges, frames = fields.items(document["features"], "features"), {}, set()
    validation.site_limit(len(features), MOST_PLACES + 2 * MOST_LANES, "features")
    validation.site_limit(sum(map(_is_node, features)), MOST_PLACES, "nodes")
    for index, feature in enumerate(features):
        with naming(f"feature {index}"):
            fields.mapping(feature, "it", None, ["geometry", "properties"])
            geometry = optional(feature, "geometry", {"type": ""})
            fields.mapping(geometry, "geometry", None, ["type"])
            properties = fields.mapping(optional(feature, "properties", {}), "properties", None)
            if (kind := fields.text(geometry["type"], "type")) == "Point":
                _add_node(geometry, properties, draft)
                frames.add(fields.text(optional(properties, "frame", ""), "frame").lstrip("/"))
            elif kind in ("LineString", "MultiLineString"):
                edges[index] = properties
            else:
                draft.remark("neither nodes nor edges, and not read", f"feature {index}")
    if len(frames := frames - {""}) > 1:
        names = listing(sorted(map(quoted, frames)))
        raise InputError(f"the nodes are in several frames, {names}, not in one")
    lanes, doors = [], set[frozenset[str]]()
    for index, properties in edges.items():
        with naming(f"feature {index}"):
            lanes.append(lane := _lane(properties, draft))
            has_door = DOOR_OPERATION in _operations(properties, str(lane), draft)
            if has_door and (ends := frozenset([lane.start, lane.end])) not in doors:
                doors.add(ends)
                draft.add_door_across(f"door {lane.start}-{lane.end}", lane)
    draft.lanes += paired(lanes)


def _is_node(feature: Any) -> bool:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    return isinstance(geometry, dict) and geometry.get("type") == "Point"


def _add_node(geometry: dict[str, Any], properties: dict[str, Any], draft: Draft) -> None:
    name = fields.text(fields.mapping(properties, "properties", None, ["id"])["id"], "id")
    if name in draft.places:
        raise InputError(f"another node has the id {quoted(name)} too")
    draft.places[name] = Place(position(geometry.get("coordinates"), "coordinates"))
    _operations(properties, f"the node {name}", draft, "")


def _lane(properties: dict[str, Any], draft: Draft) -> Lane:
    fields.mapping(properties, "properties", None, ["startid", "endid"])
    start, end = (fields.text(properties[key], key) for key in ("startid", "endid"))
    for key, name in (("startid", start), ("endid", end)):
        if name not in draft.places:
            raise InputError(f"its {key} is {quoted(name)}, and no node has that id")
    metadata = fields.mapping(optional(properties, "metadata", {}), "metadata", None)
    return Lane(
        start,
        end,
        one_way=True,
        max_speed=speed_of(metadata.get("abs_speed_limit"), "abs_speed_limit", inf),
        speed_percent=speed_of(metadata.get("speed_limit"), "speed_limit", 100.0),
    )


def _operations(
    properties: dict[str, Any], owner: str, draft: Draft, known: str = DOOR_OPERATION
) -> list[str]:
    """Their types. All but the `known` are for the robot's own plugins, and restrict no driving."""
    given = optional(properties, "operations", [])
    listed = fields.items(list(given.values()) if isinstance(given, dict) else given, "operations")
    entries = [fields.mapping(one, "an operation", None, ["type"]) for one in listed]
    kinds = [fields.text(one["type"], "an operation's type") for one in entries]
    for kind in kinds:
        if kind != known:
            draft.remark("operations that are not run", f"{quoted(kind)} on {owner}")
    return kinds
