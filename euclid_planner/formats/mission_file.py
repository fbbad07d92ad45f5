"""Mission files. docs/files.md describes them."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from math import isfinite
from pathlib import Path
from typing import Any

from .._util.wording import quoted, suggestion
from ..errors import InputError
from ..model import validation
from ..model.mission import Mission
from ..model.obstacles import Box, Cylinder, Obstacle, Sphere
from ..model.settings import DEFAULTS, MOST_OBSTACLES, ROBOT_SETTINGS, SETTINGS
from . import fields
from .csv_mission import has_header, parse_csv
from .files import PathLike, check_suffix, naming, read_text, replacing
from .json_text import parse_json
from .nav2_map import load_map, save_map
from .yaml_text import parse_yaml

FORMAT = 1
_KEYS = ("robots", *SETTINGS, "workspace", "obstacles", "map", "format")
_LOOKALIKES = {"arrivals": "a plan", "free_thresh": "a map, for a mission's key 'map'"}
_ROBOT_KEYS = ("name", "waypoints", *ROBOT_SETTINGS, "pinned")
_SHAPES = {"box": ("min", "max"), "sphere": ("center", "radius"), "cylinder": ("center", "radius")}


def load_mission(
    path: PathLike, overrides: Mapping[str, float | str] | None = None, encoding: str | None = None
) -> Mission:
    """Read a JSON, YAML or CSV file.

    `overrides` replace the fleet's settings; a value that is given on a robot still holds for it.
    `encoding` names the code page of a file that is neither Unicode nor Windows-1252.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    with naming(path):
        text = read_text(path, encoding)
        document = fields.mapping(_parse(Path(path), text), "the mission", None)
        if kinds := [kind for key, kind in _LOOKALIKES.items() if key in document]:
            raise InputError(f"this is {kinds[0]}, not a mission")
        fields.mapping(document, "the mission", _KEYS, ["robots"])
        if (version := fields.number(document.get("format", 1.0), "format")) != FORMAT:
            raise InputError(f"the mission has format {version:g}, and this release reads {FORMAT}")
        given: dict[str, Any] = {
            key: _setting(key, document[key], key) for key in SETTINGS if key in document
        }
        changed = fields.mapping(dict(overrides or {}), "overrides", list(SETTINGS))
        if not fields.is_none(document.get("map")):
            given["map"] = load_map(Path(path).parent / fields.text(document["map"], "map"))
        return _mission(document, DEFAULTS | given | changed)


def save_mission(mission: Mission, path: PathLike) -> None:
    """Write a mission as JSON, with every setting spelt out.

    A map goes beside it: for `hall.json`, into `hall.map.yaml` and `hall.map.png`.
    """
    check_suffix(path, ".json")
    document: dict[str, Any] = {"format": FORMAT}
    document |= {key: getattr(mission, key) for key in SETTINGS if key not in ROBOT_SETTINGS}
    document = {key: value for key, value in document.items() if value is not None}
    own = [key for key in ROBOT_SETTINGS if len(set(getattr(mission, key))) > 1]
    document |= _robot_settings(mission, 0, [key for key in ROBOT_SETTINGS if key not in own])
    document["workspace"] = mission.workspace and asdict(mission.workspace)
    document["obstacles"] = [
        {"type": type(obstacle).__name__.lower(), **asdict(obstacle)}
        for obstacle in mission.obstacles
    ]
    document["robots"] = [
        {
            "name": name,
            "waypoints": mission.formations[:, index].tolist(),
            "pinned": bool(mission.pinned[index]),
            **_robot_settings(mission, index, own),
        }
        for index, name in enumerate(mission.names)
    ]
    with replacing(path) as draft:
        if mission.map:
            document["map"] = f"{Path(path).stem}.map.yaml"
            save_map(mission.map, Path(path).with_name(document["map"]))
        draft.write_text(json.dumps(document) + "\n", encoding="utf-8")


def _robot_settings(mission: Mission, robot: int, keys: list[str]) -> dict[str, float]:
    return {key: value for key in keys if isfinite(value := getattr(mission, key)[robot])}


def _parse(path: Path, text: str) -> Any:
    """By the suffix, and where that is unknown, by the content."""
    suffix = path.suffix.lower().replace(" ", "")
    is_known = suffix in (".json", ".yaml", ".yml", ".csv", ".tsv")
    if suffix == ".json" or (not is_known and text.lstrip().startswith("{")):
        return parse_json(text)
    if suffix in (".csv", ".tsv") or (not is_known and has_header(text)):
        return {"robots": [{"name": n, "waypoints": way} for n, way in parse_csv(text).items()]}
    return parse_yaml(text)


def _mission(document: dict[str, Any], settings: dict[str, Any]) -> Mission:
    entries = fields.items(document["robots"], "robots")
    validation.size(0, len(entries))
    robots = [_robot(index, entry) for index, entry in enumerate(entries)]
    names = validation.robot_names([robot["name"] for robot in robots])
    for key in ROBOT_SETTINGS:
        fleet = validation.number(key, settings[key])
        settings[key] = [robot.get(key, fleet) for robot in robots]
    if not fields.is_none(workspace := document.get("workspace")):
        corners = fields.mapping(workspace, "the workspace", _SHAPES["box"], _SHAPES["box"])
        settings["workspace"] = _box(corners, "the workspace")
    if not fields.is_none(document.get("obstacles")):
        obstacles = fields.items(document["obstacles"], "obstacles")
        validation.at_most(len(obstacles), MOST_OBSTACLES, "obstacles")
        settings["obstacles"] = [_obstacle(f"obstacle {i}", one) for i, one in enumerate(obstacles)]
    formations = validation.stacked([robot["waypoints"] for robot in robots], names)
    return Mission(formations, names, pinned=[robot["pinned"] for robot in robots], **settings)


def _setting(key: str, value: Any, label: str) -> float | str:
    if SETTINGS[key].choices:
        return fields.text(value, label)
    if key == "max_vertical_speed" and fields.is_none(value):
        return DEFAULTS[key]
    return fields.number(value, label)


def _robot(index: int, entry: Any) -> dict[str, Any]:
    label = f"robot {index}"
    if "name" in fields.mapping(entry, label, None):
        label = fields.text(entry["name"], f"the name of {label}")
    fields.mapping(entry, label, _ROBOT_KEYS, ["name", "waypoints"])
    waypoints = fields.items(entry["waypoints"], f"the waypoints of {label}")
    return {
        "name": label,
        "waypoints": [
            fields.numbers(point, f"the coordinates of {label} in formation {formation}")
            for formation, point in enumerate(waypoints)
        ],
        "pinned": fields.flag(entry.get("pinned", False), f"pinned of {label}"),
        **{k: _setting(k, entry[k], f"{k} of {label}") for k in ROBOT_SETTINGS if k in entry},
    }


def _obstacle(label: str, entry: Any) -> Obstacle:
    kind = fields.text(fields.mapping(entry, label, None, ["type"])["type"], f"the type of {label}")
    if kind not in _SHAPES:
        hint = suggestion(kind, list(_SHAPES))
        raise InputError(f"{label} has an unknown type {quoted(kind)}: {hint}")
    fields.mapping(entry, label, ["type", *_SHAPES[kind]], _SHAPES[kind])
    if kind == "box":
        return _box(entry, label)
    center = fields.numbers(entry["center"], f"the coordinates of {label}")
    radius = fields.number(entry["radius"], f"the radius of {label}")
    return Sphere(center, radius) if kind == "sphere" else Cylinder(center, radius)


def _box(entry: dict[str, Any], label: str) -> Box:
    return Box(*(fields.numbers(entry[key], f"{key} of {label}") for key in ("min", "max")))
