"""Open-RMF's buildings, as the traffic editor saves them, and the nav graphs made from those."""

from collections import Counter, defaultdict
from functools import cache, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..._util.arrays import Floats
from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.names import canonical
from ...model.settings import LARGEST_VALUE, MOST_LANES, MOST_OBSTACLES, MOST_PLACES, MOST_ZONES
from ...model.site.lanes import Lane
from ...model.site.places import UNNAMED, Place
from .. import fields
from ..files import naming
from .draft import Choice, Draft, optional, paired, position, speed_of
from .rmf_frames import edge_of, frame_of, is_empty, parameters, points_of, reference_of

# A mutex group's zone reaches so far beside its lanes. It ends so far before a vertex that leads
# out of the group, where others pass.
MUTEX_WIDTH, MUTEX_GAP = 0.2, 0.3  # m
SHAFT_GAP = 0.05  # m around a lift's cabin, within which Open-RMF takes a vertex to be in it
_KINDS = {
    "is_charger": "charger",
    "is_parking_spot": "parking",
    "pickup_dispenser": "station",
    "dropoff_ingestor": "station",
}


class _Edge(NamedTuple):
    start: int
    end: int
    keys: dict[str, Any]
    label: str


class _Level:
    """One level, in metres and with plain values, whichever kind of file it is from."""

    def __init__(self, document: dict[str, Any], name: str, draft: Draft) -> None:
        self.name, self._document = name, document
        self._entries = fields.mapping(document["levels"][name], "it", None)
        self._frame_of = cache(partial(frame_of, document, draft=draft))
        listed = fields.items(optional(self._entries, "vertices", []), "vertices")
        validation.site_limit(len(listed), 2 * MOST_LANES, "vertices")
        self.points, self._listed = points_of(self._entries), listed
        self.is_building = any(len(one) > 3 for one in listed)
        if self.is_building:
            self.points = self._frame_of(name)(self.points)
        for index, _ in np.argwhere(~(np.abs(self.points) <= LARGEST_VALUE)):
            validation.point(f"vertex {index}, in metres,", self.points[index], 2)

    def vertex(self, index: int) -> dict[str, Any]:
        """Its parameters, and its `name` if it has one."""
        entry = [*self._listed[index], None, None, None]
        with naming(f"vertex {index}"):
            if not self.is_building:
                return parameters(entry[2], "its parameters", are_typed=False)
            name = {} if is_empty(entry[3]) else {"name": entry[3]}
            return parameters(entry[4], "its parameters") | name

    def edges(self, noun: str, most: int) -> list[_Edge]:
        entries, edges = fields.items(optional(self._entries, f"{noun}s", []), f"{noun}s"), []
        validation.site_limit(len(entries), most, f"{noun}s")
        for index, entry in enumerate(entries):
            with naming(label := f"{noun} {index}"):
                start, end, own = edge_of(entry, len(self.points))
                keys = parameters(own, "its parameters", self.is_building)
            edges.append(_Edge(start, end, keys, label))
        return edges

    def doors(self) -> list[tuple[str, Any]]:
        """The name and the two jambs of each."""
        doors = []
        for start, end, keys, label in self.edges("door", MOST_ZONES):
            name = fields.text(keys.get("name", label), f"the name of {label}")
            doors.append((name, self.points[[start, end]]))
        listed = fields.mapping(optional(self._document, "doors", {}), "doors", None)
        for name, door in listed.items():
            fields.mapping(door, label := f"the door {quoted(name)}", None, ["endpoints", "map"])
            if len(ends := fields.items(door["endpoints"], f"the endpoints of {label}")) != 2:
                raise InputError(f"{label} needs 2 endpoints, not {len(ends)}")
            if fields.text(door["map"], f"the map of {label}") == self.name:
                doors.append((name, np.array([position(one, label) for one in ends])))
        return doors

    def cabins(self) -> dict[str, Any]:
        """The outline of each lift of a building that reaches this level."""
        import shapely  # slow to import

        lifts, cabins = optional(self._document, "lifts", {}) if self.is_building else {}, {}
        for name, lift in fields.mapping(lifts, "lifts", None).items():
            keys = ["x", "y", "yaw", "width", "depth"]
            fields.mapping(lift, label := f"the lift {quoted(name)}", None, keys)
            x, y, yaw, width, depth = validation.point(
                label, [fields.number(lift[key], f"{key} of {label}") for key in keys], len(keys)
            )
            with naming(label):
                if not self._is_reached_by(lift):
                    continue
                floor = self._floor(lift, "reference_floor_name") or reference_of(self._document)
                centre = self._frame_of(floor)(np.array([[x, y]]))[0]
                centre = complex(*validation.point("its centre, in metres,", centre, 2))
            halves = [width / 2 + SHAFT_GAP, 1j * (depth / 2 + SHAFT_GAP)]
            corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) @ halves
            corners = centre + corners * np.exp(1j * yaw)
            cabins[name] = shapely.Polygon(np.c_[corners.real, corners.imag])
        return cabins

    def _floor(self, lift: dict[str, Any], key: str) -> str:
        name = fields.text(optional(lift, key, ""), key)
        if name and name not in self._document["levels"]:
            raise InputError(f"its {key} is {quoted(name)}, and there is no such level")
        return name

    def _is_reached_by(self, lift: dict[str, Any]) -> bool:
        def elevation(name: str) -> float:
            level = fields.mapping(self._document["levels"][name], quoted(name), None)
            return fields.number(optional(level, "elevation", 0.0), f"the elevation of {name}")

        lowest, highest = (self._floor(lift, key) for key in ("lowest_floor", "highest_floor"))
        is_below = lowest and elevation(self.name) < elevation(lowest)
        return not (is_below or (highest and elevation(self.name) > elevation(highest)))


def read_rmf(document: dict[str, Any], choice: Choice, draft: Draft) -> None:
    name = choice.level_among(fields.mapping(document["levels"], "levels", None))
    with naming(f"level {quoted(name)}"):
        edges = _of_graph(level := _Level(document, name, draft), choice)
        used = sorted({end for edge in edges for end in edge[:2]})
        validation.site_limit(len(used), MOST_PLACES, "vertices on lanes")
        vertices = {index: level.vertex(index) for index in used}
        names, lifts = _names(vertices, draft), _lifts(level, vertices)
        for index, keys in vertices.items():
            with naming(f"vertex {index}"):
                draft.places[names[index]] = Place(level.points[index].tolist(), kind=_kind(keys))
                if fields.switch(keys.get(key := "is_passthrough_point", False), key):
                    text = "pass-through points, on which a robot may yet wait"
                    draft.remark(text, quoted(names[index]))
        for keys in [*vertices.values(), *(edge.keys for edge in edges)]:
            if "dock_name" in keys:
                draft.remark("docking manoeuvres that are not run", quoted(keys["dock_name"]))
        lanes = [_lane(edge, names, lifts) for edge in edges]
        draft.lanes += lanes if level.is_building else paired(lanes)
        _add_mutex_groups(level.points, vertices, edges, draft)
        _add_doors(level, edges, lanes, draft)
        walls = level.edges("wall", MOST_OBSTACLES)
        draft.drawn_walls += [level.points[[wall.start, wall.end]].tolist() for wall in walls]


def _of_graph(level: _Level, choice: Choice) -> list[_Edge]:
    edges = level.edges("lane", 2 * MOST_LANES)
    if not level.is_building:  # a nav graph's file is one graph
        return edges
    graphs = [
        format(fields.number(one.keys.get("graph_idx", 0.0), f"graph_idx of {one.label}"), "g")
        for one in edges
    ]
    if graphs and (chosen := choice.graph or "0") not in graphs:
        raise InputError(f"graph {chosen} has no lane; those are in {listing(sorted(set(graphs)))}")
    return [edge for edge, graph in zip(edges, graphs, strict=True) if graph == chosen]


def _names(vertices: dict[int, dict[str, Any]], draft: Draft) -> dict[int, str]:
    """Of several vertices with one name, the last keeps it."""
    given = {
        index: canonical(fields.text(keys.get("name", ""), f"the name of vertex {index}"))
        for index, keys in vertices.items()
    }
    owners = {name: index for index, name in given.items() if name.strip()}
    for index, name in given.items():
        if owners.get(name) != index:
            other = f"{name} #{index}" if name in owners else f"{UNNAMED}{index}"
            while other in owners:
                other += "'"
            owners[other] = index
            if name in owners:
                draft.remark("renamed, as a later vertex has the same name", quoted(other))
    return {index: name for name, index in owners.items()}


def _add_doors(level: _Level, edges: list[_Edge], lanes: list[Lane], draft: Draft) -> None:
    """A nav graph may name a door on a lane, and not say where it is."""
    doors = level.doors()
    for name, jambs in doors:
        draft.add_door(name, jambs)
    placed, crossings = {name for name, _ in doors}, {}
    for edge, lane in zip(edges, lanes, strict=True):
        name = fields.text(edge.keys.get("door_name", ""), f"door_name of {edge.label}")
        if name and name not in placed:
            crossings[name, frozenset(edge[:2])] = lane
    for (name, _), lane in crossings.items():
        draft.add_door_across(name, lane)


def _kind(keys: dict[str, Any]) -> str | None:
    for key, kind in _KINDS.items():
        if key in keys and (not key.startswith("is_") or fields.switch(keys[key], key)):
            return kind
    return None


def _lifts(level: _Level, vertices: dict[int, dict[str, Any]]) -> dict[int, str]:
    """The vertices that are in a lift, and its name."""
    import shapely  # slow to import

    lifts = {
        index: keys[key]
        for index, keys in vertices.items()
        for key in ("lift", "lift_cabin")
        if key in keys
    }
    for name, cabin in level.cabins().items():
        inside = np.flatnonzero(shapely.contains_xy(cabin, *level.points.T)).tolist()
        lifts |= dict.fromkeys(inside, name)
    return lifts


def _lane(edge: _Edge, names: dict[int, str], lifts: dict[int, str]) -> Lane:
    keys, barred = edge.keys, ""
    with naming(edge.label):
        is_two_way = fields.switch(keys.get("bidirectional", False), "bidirectional")
        is_two_way |= fields.switch(keys.get("is_bidirectional", False), "is_bidirectional")
        speed = speed_of(keys.get("speed_limit"), "speed_limit", inf)
    if keys.keys() & {"orientation", "orientation_constraint"}:
        barred = "it forces an orientation"
    if lift := lifts.get(edge.start) or lifts.get(edge.end) or keys.get("demo_mock_lift_name"):
        barred = f"it leads into the lift {quoted(lift)}"
    return Lane(names[edge.start], names[edge.end], not is_two_way, speed, barred=barred)


def _add_mutex_groups(
    points: Floats, vertices: dict[int, dict[str, Any]], edges: list[_Edge], draft: Draft
) -> None:
    """Each becomes a zone for one robot, around its lanes and vertices."""
    import shapely  # slow to import

    lanes: dict[str, set[frozenset[int]]] = defaultdict(set)  # a vertex is a lane with one end
    members = [([index], keys) for index, keys in vertices.items()]
    for ends, keys in [*members, *(([edge.start, edge.end], edge.keys) for edge in edges)]:
        if "mutex" in keys:
            lanes[fields.text(keys["mutex"], "mutex")].add(frozenset(ends))
    leaving = Counter(end for lane in {frozenset(edge[:2]) for edge in edges} for end in lane)
    for name, group in lanes.items():
        own = Counter(end for lane in group for end in lane)
        lines = [
            _shortened(points, lane, {end for end in lane if own[end] == 1 < leaving[end]})
            for lane in group
        ]
        shapes = shapely.buffer(list(map(shapely.LineString, lines)), MUTEX_WIDTH, quad_segs=2)
        draft.add_zone(name, shapely.union_all(shapes), capacity=1)


def _shortened(points: Floats, lane: frozenset[int], exits: set[int]) -> Floats:
    """(2, 2) a lane's line, drawn back from those of its ends that lead out of its group."""
    ends = [min(lane), max(lane)]
    line = points[ends]
    share = min((MUTEX_WIDTH + MUTEX_GAP) / (np.linalg.norm(line[1] - line[0]) + 1e-300), 0.5)
    return line + share * (line[::-1] - line) * [[end in exits] for end in ends]
