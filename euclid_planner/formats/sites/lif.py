"""VDMA's Layout Interchange Format: directed edges, with properties for each type of vehicle.

The specification's own examples break its schema, so only what is used is asked for.
"""

from dataclasses import replace
from math import inf, remainder, tau
from typing import Any

import numpy as np

from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_LANES, MOST_PLACES
from ...model.site.lanes import Lane
from ...model.site.places import Place
from .. import fields
from ..files import naming
from .draft import Choice, Draft, optional, paired, position, speed_of
from .nurbs import polyline_of

SAME_ANGLE, SAME_POINT = 1e-3, 0.01  # rad and m
_KINDS = {"startCharging": "charger", "pick": "station", "drop": "station"}
Entry = dict[str, Any]


def read_lif(document: Entry, choice: Choice, draft: Draft) -> None:
    layouts = _by_id(document, "layout", MOST_PLACES)
    levels: dict[str, list[str]] = {name: [name] for name in layouts}
    for name, layout in layouts.items():
        level = fields.text(optional(layout, "layoutLevelId", name), f"layoutLevelId of {name}")
        if level == choice.level and level not in layouts:
            levels.setdefault(level, []).append(name)
    chosen = levels[choice.level_among(levels)]
    nodes, edges, stations = (
        {name: one for own in chosen for name, one in _by_id(layouts[own], noun, most).items()}
        for noun, most in (
            ("node", MOST_PLACES),
            ("edge", 2 * MOST_LANES),
            ("station", MOST_PLACES),
        )
    )
    others = {name for one in layouts.values() for name in _by_id(one, "node", MOST_PLACES)}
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
                reader.add_edge(edge)
    draft.lanes += [*paired(reader.turnable), *dict.fromkeys(reader.others)]
    for name, station in stations.items():
        with naming(f"the station {quoted(name)}"):
            reader.add_station(name, station)


def _by_id(owner: Entry, noun: str, most: int) -> dict[str, Entry]:
    entries, named = fields.items(optional(owner, f"{noun}s", []), f"{noun}s"), {}
    validation.at_most(len(entries), most, f"{noun}s")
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
    return {fields.text(one["vehicleTypeId"], "vehicleTypeId"): one for one in listed}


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


def _actions(properties: list[Entry]) -> dict[str, bool]:
    """Each type of action, and whether it is required."""
    actions = {}
    for own in properties:
        for action in fields.items(optional(own, "actions", []), "actions"):
            fields.mapping(action, "an action", None, ["actionType"])
            is_due = action.get("requirementType") == "REQUIRED" or action.get("required") is True
            actions[fields.text(action["actionType"], "actionType")] = is_due
    return actions


class _Reader:
    """For robots that may be of any of these types of vehicle."""

    def __init__(self, draft: Draft, types: list[str]) -> None:
        self._draft, self._types = draft, types
        self._barred: dict[str, str] = {}  # nodes, and why
        self.turnable: list[Lane] = []  # on which a robot may turn round
        self.others: list[Lane] = []

    def add_node(self, name: str, node: Entry) -> None:
        where = fields.mapping(node.get("nodePosition"), "nodePosition", None, ["x", "y"])
        properties, fault = self._properties(node, "Node")
        self._barred[name] = fault and f"the node {quoted(name)} {fault}"
        yaws = {fields.number(one["theta"], "theta") for one in properties if "theta" in one}
        kind = next((_KINDS[one] for one in _KINDS if one in _actions(properties)), None)
        point = position([where["x"], where["y"]], "nodePosition")
        self._draft.places[name] = Place(point, yaws.pop() if len(yaws) == 1 else None, kind)

    def add_edge(self, edge: Entry) -> None:
        start, end = (self._node(edge.get(key), key) for key in ("startNodeId", "endNodeId"))
        properties, fault = self._properties(edge, "Edge")
        speeds = [speed_of(one.get("maxSpeed"), "maxSpeed", inf) for one in properties]
        lane = Lane(start, end, True, min(speeds, default=inf))
        fault = next(filter(None, [fault, *map(_restriction, properties)]), "")
        curves = [one.get("trajectory") for one in properties]
        if any(curve != curves[0] for curve in curves):
            fault = fault or "has another curve for each type of vehicle"
        elif curves and curves[0]:
            corners = polyline_of(curves[0])
            if np.abs(corners[[0, -1]] - lane.corners(self._draft.places)).max() > SAME_POINT:
                fault = fault or "has a curve that does not join its nodes"
            else:
                lane = replace(lane, via=tuple(map(tuple, corners[1:-1].tolist())))
        barred = (fault and f"it {fault}") or self._barred[start] or self._barred[end]
        is_oriented = any(one.get("vehicleOrientation") is not None for one in properties)
        self._draft.is_forwards_only |= is_oriented and not barred
        may_turn = all(one.get("rotationAllowed") is not False for one in properties)
        (self.turnable if may_turn else self.others).append(replace(lane, barred=barred))

    def add_station(self, name: str, station: Entry) -> None:
        """Its id names the first of its nodes that robots can get to."""
        places, key = self._draft.places, "interactionNodeIds"
        nodes = [self._node(one, key) for one in fields.items(station.get(key), key)]
        for node in nodes:
            places[node] = replace(places[node], kind=places[node].kind or "station")
        if nodes and name not in places:
            served = {lane.end for lane in self._draft.lanes if not lane.barred}
            places[name] = places[next((one for one in nodes if one in served), nodes[0])]

    def _node(self, value: Any, key: str) -> str:
        if (name := fields.text(value, key)) not in self._barred:
            raise InputError(f"its {key} has {quoted(name)}, and its layout has no such node")
        return name

    def _properties(self, entry: Entry, noun: str) -> tuple[list[Entry], str]:
        """Those that count, and what is wrong with them."""
        by_type = _by_type(entry, noun)
        properties = [by_type[one] for one in self._types if one in by_type]
        if lacking := [quoted(one) for one in self._types if one not in by_type]:
            hint = "; the site's graph chooses one type" * (len(self._types) > 1)
            return properties, f"is not for the vehicle type {listing(lacking)}{hint}"
        required = [quoted(one) for one, is_due in _actions(properties).items() if is_due]
        return properties, f"requires the action {listing(required)}" * bool(required)


def _restriction(properties: Entry) -> str:
    """What an edge asks for that no robot here is sure to keep."""
    if (orientation := properties.get("vehicleOrientation")) is not None:
        angle = validation.angle(
            "vehicleOrientation", fields.number(orientation, "vehicleOrientation")
        )
        if properties.get("orientationType") == "GLOBAL" or abs(remainder(angle, tau)) > SAME_ANGLE:
            return "forces an orientation other than forwards"
    for key in ("rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"):
        if optional(properties, key, "BOTH") != "BOTH":
            return "restricts turning on a node"
    load = fields.mapping(optional(properties, "loadRestriction", {}), "loadRestriction", None)
    if False in (load.get("loaded"), load.get("unloaded")) or load.get("loadSetNames"):
        return "restricts the load"
    keys = [key for key in ("minHeight", "maxHeight", "maxRotationSpeed") if properties.get(key)]
    return f"has a {listing(keys)}" * bool(keys)
