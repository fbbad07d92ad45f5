"""VDMA's Layout Interchange Format: directed edges, with properties for each type of vehicle.

The specification's own examples break its schema, so only what is used is asked for.
"""

from dataclasses import replace
from math import dist, inf, remainder, tau
from typing import Any

from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_LANES, MOST_PLACES
from ...model.site.lanes import Lane
from ...model.site.places import Place
from .. import fields
from ..files import naming
from .draft import Choice, Draft, optional, paired, point_of, speed_of, unquoted
from .nurbs import polyline_of

SAME_ANGLE, SAME_POINT = 1e-3, 0.01  # rad and m
_KINDS = {"startCharging": "charger", "pick": "station", "drop": "station"}
Entry = dict[str, Any]


def read_lif(document: Entry, choice: Choice, draft: Draft) -> None:
    layouts = _by_id([document], "layout")
    levels: dict[str, list[str]] = {name: [name] for name in layouts}
    for name, layout in layouts.items():
        level = fields.text(optional(layout, "layoutLevelId", name), f"layoutLevelId of {name}")
        if level == choice.level and level not in layouts:
            levels.setdefault(level, []).append(name)
    chosen = levels[choice.level_among(levels)]
    nodes, edges, stations = (
        _by_id([layouts[name] for name in chosen], noun) for noun in ("node", "edge", "station")
    )
    others = {name for one in layouts.values() for name in _by_id([one], "node")}
    others -= nodes.keys()
    reader = _Reader(draft, _vehicle_types(edges, choice))
    for name, node in nodes.items():
        with naming(f"the node {quoted(name)}"):
            reader.add_node(name, node)
    for name, edge in edges.items():
        with naming(f"the edge {quoted(name)}"):
            if fields.text(edge.get("endNodeId"), "endNodeId") in others:
                draft.remark("left out, as they lead to another layout", f"the edge {quoted(name)}")
            else:
                reader.add_edge(name, edge)
    draft.lanes += [*paired(reader.turnable), *dict.fromkeys(reader.others)]
    usable = [lane for lane in draft.lanes if not lane.barred]
    served = {lane.end for lane in usable} | {lane.start for lane in usable if not lane.one_way}
    for name, station in stations.items():
        with naming(f"the station {quoted(name)}"):
            reader.add_station(name, station, served, others)


def _by_id(owners: list[Entry], noun: str) -> dict[str, Entry]:
    key, named = f"{noun}s", {}
    entries = [one for owner in owners for one in fields.items(optional(owner, key, []), key)]
    validation.site_limit(len(entries), 2 * MOST_LANES if noun == "edge" else MOST_PLACES, key)
    for index, entry in enumerate(entries):
        fields.mapping(entry, label := f"{noun} {index}", None, [f"{noun}Id"])
        if (name := fields.text(entry[f"{noun}Id"], f"{noun}Id of {label}")) in named:
            raise InputError(f"two {noun}s have the id {quoted(name)}")
        named[name] = entry
    return named


def _by_type(entry: Entry, noun: str) -> dict[str, Entry]:
    """A node's or an edge's properties for each type of vehicle."""
    key = f"vehicleType{noun}Properties"
    listed = fields.items(optional(entry, key, []), key)
    listed = [fields.mapping(one, f"each of {key}", None, ["vehicleTypeId"]) for one in listed]
    by_type = {fields.text(one["vehicleTypeId"], "vehicleTypeId"): one for one in listed}
    if any(one not in by_type.values() for one in listed):
        raise InputError(f"{key} has two different entries for one type of vehicle")
    return by_type


def _vehicle_types(edges: dict[str, Entry], choice: Choice) -> list[str]:
    """The one that is chosen, or else all."""
    known: dict[str, Entry] = {}
    for name, edge in edges.items():
        with naming(f"the edge {quoted(name)}"):
            known |= _by_type(edge, "Edge")
    if choice.graph is not None and choice.graph not in known:
        names = listing([quoted(one) for one in known], "or")
        raise InputError(f"graph must be a vehicle type, {names}, not {quoted(choice.graph)}")
    return list(known) if choice.graph is None else [choice.graph]


def _actions(properties: list[Entry]) -> set[tuple[str, str]]:
    """The type of each, and its `requirementType`."""
    actions = set()
    for own in properties:
        for action in fields.items(optional(own, "actions", []), "actions"):
            fields.mapping(action, "an action", None, ["actionType"])
            need = _word(action, "requirementType", ("OPTIONAL", "CONDITIONAL", "REQUIRED"))
            need = "REQUIRED" if _truth(action, "required", False) else need
            actions.add((fields.text(action["actionType"], "actionType"), need))
    return actions


def _word(entry: Entry, key: str, words: tuple[str, ...]) -> str:
    """The first of the words is the default."""
    if entry.get(key) in (None, ""):
        return words[0]
    if (word := fields.text(entry[key], key).strip().upper()) not in words:
        raise InputError(f"{key} must be {listing(words, 'or')}, not {quoted(entry[key])}")
    return word


def _angle(entry: Entry, key: str) -> float | None:
    value = unquoted(entry, key)
    return None if fields.is_none(value) else validation.angle(key, fields.number(value, key))


def _truth(entry: Entry, key: str, default: bool) -> bool:
    return fields.flag(unquoted(entry, key, default), key)


class _Reader:
    """For robots that may be of any of these types of vehicle."""

    def __init__(self, draft: Draft, types: list[str]) -> None:
        self._draft, self._types = draft, types
        self._barred: dict[str, str] = {}  # nodes, and why
        self.turnable: list[Lane] = []  # on which a robot may turn round
        self.others: list[Lane] = []

    def add_node(self, name: str, node: Entry) -> None:
        point = point_of(node.get("nodePosition"), "nodePosition")
        properties, fault = self._properties(node, "Node", label := f"the node {quoted(name)}")
        self._barred[name] = fault and f"{label} {fault}"
        yaws = {yaw for one in properties if (yaw := _angle(one, "theta")) is not None}
        if len(yaws) > 1:
            self._barred[name] = f"{label} has another theta for each type of vehicle"
        actions = {action for action, _ in _actions(properties)}
        kind = next((_KINDS[one] for one in _KINDS if one in actions), None)
        self._draft.places[name] = Place(point, yaws.pop() if len(yaws) == 1 else None, kind)

    def add_edge(self, name: str, edge: Entry) -> None:
        start, end = (self._node(edge.get(key), key) for key in ("startNodeId", "endNodeId"))
        properties, fault = self._properties(edge, "Edge", f"the edge {quoted(name)}")
        speeds = [speed_of(unquoted(one, "maxSpeed"), "maxSpeed", inf) for one in properties]
        via: tuple[tuple[float, ...], ...] = ()
        fault = next(filter(None, [fault, *map(_restriction, properties)]), "")
        curves = [one.get("trajectory") for one in properties]
        if any(curve != curves[0] for curve in curves):
            fault = fault or "has another curve for each type of vehicle"
        elif curves and curves[0]:
            corners = polyline_of(curves[0])
            ends = [self._draft.places[one].position for one in (start, end)]
            if max(dist(corners[0], ends[0]), dist(corners[-1], ends[1])) > SAME_POINT:
                fault = fault or "has a curve that does not join its nodes"
            else:
                via = tuple(corners[1:-1])
        barred = (fault and f"it {fault}") or self._barred[start] or self._barred[end]
        is_oriented = any(_angle(one, "vehicleOrientation") is not None for one in properties)
        self._draft.is_forwards_only |= is_oriented and not barred
        may_turn = all(_truth(one, "rotationAllowed", True) for one in properties)
        lane = Lane(start, end, True, min(speeds, default=inf), via=via, barred=barred)
        (self.turnable if may_turn else self.others).append(lane)

    def add_station(self, name: str, station: Entry, served: set[str], others: set[str]) -> None:
        """Its id names the first of its nodes that a lane leads to. `others` are not read."""
        places, key = self._draft.places, "interactionNodeIds"
        listed = [fields.text(one, key) for one in fields.items(station.get(key), key)]
        nodes = [self._node(one, key) for one in listed if one not in others]
        for node in nodes:
            places[node] = replace(places[node], kind=places[node].kind or "station")
        if not nodes:
            self._draft.remark("stations with no node in this layout, left out", quoted(name))
        elif name not in places:
            places[name] = places[next((one for one in nodes if one in served), nodes[0])]
        elif name not in nodes:
            self._draft.remark("stations whose id names another node instead", quoted(name))

    def _node(self, value: Any, key: str) -> str:
        if (name := fields.text(value, key)) not in self._barred:
            raise InputError(f"its {key} has {quoted(name)}, and its layout has no such node")
        return name

    def _properties(self, entry: Entry, noun: str, label: str) -> tuple[list[Entry], str]:
        """Those that count, and what is wrong with them."""
        by_type = _by_type(entry, noun)
        properties = [by_type[one] for one in self._types if one in by_type]
        if lacking := [quoted(one) for one in self._types if one not in by_type]:
            hint = "; the site's graph chooses one type" * (len(self._types) > 1)
            return properties, f"is not for the vehicle type {listing(lacking)}{hint}"
        required = []
        for action, need in sorted(_actions(properties)):
            if need == "REQUIRED":
                required.append(quoted(action))
            elif need == "CONDITIONAL" and action not in _KINDS:
                text = "conditional actions that are not run"
                self._draft.remark(text, f"{quoted(action)} on {label}")
        return properties, f"requires the action {listing(required)}" * bool(required)


def _restriction(properties: Entry) -> str:
    """What an edge asks for that no robot here is sure to keep."""
    if (angle := _angle(properties, "vehicleOrientation")) is not None:
        is_global = _word(properties, "orientationType", ("TANGENTIAL", "GLOBAL")) == "GLOBAL"
        if is_global or abs(remainder(angle, tau)) > SAME_ANGLE:
            return "forces an orientation other than forwards"
    for key in ("rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"):
        if _word(properties, key, ("BOTH", "NONE", "CCW", "CW")) != "BOTH":
            return "restricts turning on a node"
    if load := fields.mapping(optional(properties, "loadRestriction", {}), "loadRestriction", None):
        is_open = _truth(load, "loaded", True) and _truth(load, "unloaded", True)
        if not is_open or load.get("loadSetNames"):
            return "restricts the load"
    if fields.number(unquoted(properties, "maxSpeed", inf), "maxSpeed") == 0:
        return "has a maxSpeed of 0"
    keys = [key for key in ("minHeight", "maxHeight", "maxRotationSpeed") if properties.get(key)]
    return f"has a {listing(keys)}" * bool(keys)
