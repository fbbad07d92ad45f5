"""Writes orders and instant actions, without their headers. A version is 2.0, 2.1 or 3.0."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ..drivers.path import ReleasedPath
from ..geometry.angles import wrapped
from ..model.actions import Action
from ..model.site.places import UNNAMED
from .states import STATE_REQUEST

Json = dict[str, Any]
# Of the tracking tolerance, that a vehicle may be from a node. It must take the first node of an
# order for reached wherever the coordinator does, and come well within the tolerance of the others.
AT_START, ON_THE_WAY = 1.2, 0.5


@dataclass(frozen=True)
class Order:
    """One message: an order, or an update of one."""

    body: Json
    last: int  # the number of the path's point on which it ends

    @property
    def name(self) -> str:
        return str(self.body["orderId"])

    @property
    def update(self) -> int:
        return int(self.body["orderUpdateId"])

    @property
    def sequence(self) -> int:
        """Of its last node."""
        return int(self.body["nodes"][-1]["sequenceId"])

    @property
    def actions(self) -> dict[str, str]:
        """The types of those on its last node, by their ids."""
        return {one["actionId"]: one["actionType"] for one in self.body["nodes"][-1]["actions"]}


@dataclass(frozen=True)
class OrderWriter:
    """For one vehicle. All that it writes is released: an order has a base, and no horizon."""

    version: str
    map_id: str
    tolerance: float  # m

    def order(self, name: str, path: ReleasedPath, start: int) -> Order:
        """From the point with this number, on which the vehicle stands."""
        first = self._node(path, start, 0, AT_START)
        return self._along(name, 0, first, path, start)

    def update(self, order: Order, path: ReleasedPath) -> Order:
        """It begins with the last node of the order so far."""
        return self._along(order.name, order.update + 1, order.body["nodes"][-1], path, order.last)

    def actions(self, name: str, path: ReleasedPath, actions: Sequence[Action]) -> Order:
        """An order of one node: the last point, on which the vehicle stands."""
        node = self._node(path, path.last, 0, AT_START)
        node["actions"] = [
            _action(f"{name}-{index}", one, "HARD") for index, one in enumerate(actions)
        ]
        return Order({"orderId": name, "orderUpdateId": 0, "nodes": [node], "edges": []}, path.last)

    def _along(self, name: str, update: int, first: Json, path: ReleasedPath, start: int) -> Order:
        nodes = [first]
        for number in range(start + 1, path.last + 1):
            nodes.append(self._node(path, number, nodes[-1]["sequenceId"] + 2, ON_THE_WAY))
        if path.yaw is not None:
            nodes[-1]["nodePosition"]["theta"] = float(wrapped(path.yaw))
        speeds = path.speeds[start - path.first :].tolist()
        edges = [self._edge(*ends, one) for ends, one in zip(pairwise(nodes), speeds, strict=True)]
        body = {"orderId": name, "orderUpdateId": update, "nodes": nodes, "edges": edges}
        return Order(body, path.last)

    def _node(self, path: ReleasedPath, number: int, sequence: int, share: float) -> Json:
        (x, y), place = path.points[number - path.first].tolist(), path.places[number - path.first]
        deviation = round(share * self.tolerance, 6)
        allowed = {
            "2.0": {
                "allowedDeviationXy": deviation,
                "allowedDeviationXY": deviation,
            },  # schema, text
            "2.1": {"allowedDeviationXY": deviation},
            "3.0": {"allowedDeviationXY": {"a": deviation, "b": deviation, "theta": 0.0}},
        }
        return {
            "nodeId": place if place and not place.startswith(UNNAMED) else f"{x:.3f}_{y:.3f}",
            "sequenceId": sequence,
            "released": True,
            "nodePosition": {"x": x, "y": y, "mapId": self.map_id, **allowed[self.version]},  # type: ignore[dict-item]
            "actions": [],
        }

    def _edge(self, start: Json, end: Json, speed: float) -> Json:
        ends = start["nodeId"], end["nodeId"]
        edge = {"edgeId": ":".join(ends), "sequenceId": start["sequenceId"] + 1, "released": True}
        if self.version == "3.0":
            return edge | {"maximumSpeed": speed, "actions": []}
        return edge | {
            "startNodeId": ends[0],
            "endNodeId": ends[1],
            "maxSpeed": speed,
            "actions": [],
        }


def instant_action(version: str, name: str, kind: str) -> Json:
    """The text and the schema of 2.0 disagree on both keys, and vehicles go by either."""
    blocking = "NONE" if version == "3.0" or kind == STATE_REQUEST else "HARD"
    action = _action(name, Action(kind), blocking)
    if version != "2.0":
        return {"actions": [action]}
    action["actionName"] = kind
    return {"actions": [action], "instantActions": [action]}


def _action(name: str, action: Action, blocking: str) -> Json:
    parameters = [{"key": key, "value": value} for key, value in action.parameters.items()]
    body = {"actionId": name, "actionType": action.type, "blockingType": blocking}
    return body | ({"actionParameters": parameters} if parameters else {})  # type: ignore[operator]
