"""Mission files. docs/files.md describes them."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from .._util.wording import quoted, suggestion
from ..errors import InputError
from ..model import validation
from ..model.actions import checked_actions
from ..model.mission import Mission
from ..model.settings import DEFAULTS, MOST_OBSTACLES, OVERRIDES, ROBOT_SETTINGS, SETTINGS
from ..model.site.floorplan import Floorplan
from ..model.site.obstacles import Box, Cylinder, Obstacle, Sphere
from ..model.site.occupancy import OccupancyMap
from ..model.site.places import checked_places
from ..model.site.speed_mask import SpeedMask
from ..model.waypoints import Waypoint, arrays_of
from . import fields
from .files import PathLike, check_suffix, located, naming, read_text, replacing, uncollected
from .json_text import parse_json
from .maps.movingai import parse_scenario
from .maps.nav2_map import MapFile, load_speed_mask, read_map, save_map
from .sites import is_site, load_site
from .sites import keys as site_keys
from .tables.csv_mission import has_header, parse_csv
from .vehicle_keys import vehicle_of
from .waypoint_keys import waypoint_of
from .yaml_text import parse_yaml

FORMAT = 1
_GRIDS = ("map", "keep_out")
_KEYS = ("robots", *OVERRIDES, "workspace", "obstacles", "map", "format", *site_keys.KEYS)
_LOOKALIKES = {"arrivals": "a plan", "free_thresh": "a map, for a mission's key 'map'"}
_ROBOT_KEYS = ("name", "waypoints", *ROBOT_SETTINGS, "pinned", "home", "vda5050")
_UNLIMITED = (None, inf, -inf)  # which a saved file leaves out
_SHAPES = {"box": ("min", "max"), "sphere": ("center", "radius"), "cylinder": ("center", "radius")}


def load_mission(
    path: PathLike,
    overrides: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    *,
    agents: int | None = None,
) -> Mission:
    """Read a JSON, YAML or CSV file, or a MovingAI scenario.

    `overrides` replace the fleet's settings; a value that is given on a robot still holds for it.
    They may also give `times`; `keep_out` and `speed_mask` as a path or a mask; and `site` as a
    path, as a file's keys, or as `load_site` gives it.
    `encoding` names the code page of a file that is neither Unicode nor Windows-1252.
    `agents` takes only so many of a scenario's agents, from its start.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    with naming(path), uncollected():
        text = read_text(path, encoding)
        changed = fields.mapping(dict(overrides or {}), "overrides", OVERRIDES)
        timing = validation.choice("timing", changed.get("timing", DEFAULTS["timing"]))
        document = fields.mapping(_parse(Path(path), text, agents, timing), "the mission", None)
        if kinds := [kind for key, kind in _LOOKALIKES.items() if key in document]:
            raise InputError(f"this is {kinds[0]}, not a mission")
        if is_site(document):
            raise InputError("this is a site without robots, for a mission's key 'site'")
        fields.mapping(document, "the mission", _KEYS, ["robots"])
        if (version := fields.number(document.get("format", 1.0), "format")) != FORMAT:
            raise InputError(f"the mission has format {version:g}, and this release reads {FORMAT}")
        given: dict[str, Any] = {
            key: _setting(key, document[key], key) for key in SETTINGS if key in document
        }
        if not fields.is_none(document.get("times")):
            given["times"] = fields.numbers(document["times"], "times")
        for key, read in _LINKED.items():
            value = changed.pop(key) if (is_own := key in changed) else document.get(key)
            folder = Path() if is_own else Path(path).parent
            given[key] = None if fields.is_none(value) else read(value, folder)
        given["site"] = site_keys.floorplan_of(document, given["site"])
        return _mission(document, DEFAULTS | given | changed)


def save_mission(mission: Mission, path: PathLike) -> None:
    """Write a mission as JSON, with every setting spelt out.

    A map goes beside it: for `hall.json`, into `hall.map.yaml` and `hall.map.png`. So does a
    mask, as into `hall.keep_out.yaml` and `hall.keep_out.png`. A site's lanes are written out.
    """
    check_suffix(path, ".json")
    document: dict[str, Any] = {"format": FORMAT}
    document |= {key: getattr(mission, key) for key in SETTINGS if key not in ROBOT_SETTINGS}
    document["times"] = mission.times
    document = {key: value for key, value in document.items() if value not in _UNLIMITED}
    own = [key for key in ROBOT_SETTINGS if len(set(getattr(mission, key))) > 1]
    document |= _robot_settings(mission, 0, [key for key in ROBOT_SETTINGS if key not in own])
    document["workspace"] = mission.workspace and asdict(mission.workspace)
    document["obstacles"] = [
        {"type": type(obstacle).__name__.lower(), **asdict(obstacle)}
        for obstacle in mission.obstacles
    ]
    document |= site_keys.saved(mission.site)
    document["robots"] = [
        {
            "name": name,
            "waypoints": [_saved(waypoint) for waypoint in mission.waypoints_of(index)],
            "pinned": bool(mission.pinned[index]),
            **_robot_settings(mission, index, own + ["home"] * bool(mission.home[index])),
            **({"vda5050": asdict(vehicle)} if (vehicle := mission.vda5050[index]) else {}),
        }
        for index, name in enumerate(mission.names)
    ]
    with replacing(path) as draft:
        for key in _GRIDS:
            if grid := getattr(mission, key):
                document[key] = f"{Path(path).stem}.{key}.yaml"
                save_map(grid, Path(path).with_name(document[key]))
        for index, mask in enumerate(mission.speed_mask):
            name = f"{Path(path).stem}.speed_mask{index or ''}.yaml"
            document["speed_mask"] = [*document.get("speed_mask", []), name]
            save_map(mask, Path(path).with_name(name))
        draft.write_text(json.dumps(document) + "\n", encoding="utf-8")


def _saved(waypoint: Waypoint) -> Any:
    """A plain point, unless it has more to say."""
    own: dict[str, Any] = {
        "dwell": waypoint.dwell,
        "tolerance": waypoint.tolerance or None,
        "yaw": waypoint.yaw,
    }
    own["actions"] = [asdict(one) for one in checked_actions(waypoint.actions, "")] or None
    own = {key: value for key, value in own.items() if value is not None}
    return {"position": waypoint.position, **own} if own else waypoint.position


def _robot_settings(mission: Mission, robot: int, keys: list[str]) -> dict[str, Any]:
    values = {key: getattr(mission, key)[robot].item() for key in keys}
    return {key: value for key, value in values.items() if value not in _UNLIMITED}


def _parse(path: Path, text: str, agents: int | None, timing: str) -> Any:
    """By the suffix, and where that is unknown, by the content. `timing` is for a table."""
    suffix = path.suffix.lower().replace(" ", "")
    is_known = suffix in (".json", ".yaml", ".yml", ".csv", ".tsv")
    if suffix == ".scen" or (not is_known and text.lstrip().startswith("version 1")):
        return parse_scenario(text, path.parent, agents)
    if agents is not None:
        raise InputError("agents applies only to a MovingAI scenario, a .scen file")
    if text.startswith("type octile"):
        raise InputError(f"this is {_LOOKALIKES['free_thresh']}, not a mission")
    if suffix in (".json", ".geojson") or (not is_known and text.lstrip().startswith("{")):
        return parse_json(text)
    if suffix in (".csv", ".tsv") or (not is_known and has_header(text)):
        return parse_csv(text, timing)
    return parse_yaml(text)


def _linked(key: str, value: Any, folder: Path) -> Path:
    return located(value if isinstance(value, os.PathLike) else fields.text(value, key), folder)


def _grid(key: str, value: Any, folder: Path) -> MapFile | OccupancyMap:
    if isinstance(value, OccupancyMap):
        return value
    return read_map(_linked(key, value, folder), is_mask=key == "keep_out")


def _speed_masks(value: Any, folder: Path) -> list[SpeedMask]:
    return [
        one if isinstance(one, SpeedMask) else load_speed_mask(_linked("speed_mask", one, folder))
        for one in (value if isinstance(value, list | tuple) else [value])
    ]


def _site(value: Any, folder: Path) -> Floorplan:
    if isinstance(value, Floorplan):
        return value
    keys = value if isinstance(value, dict) else {"file": value}
    fields.mapping(keys, "site", ("file", "level", "graph"), ["file"])
    level, graph = (_site_choice(keys.get(key), key) for key in ("level", "graph"))
    return load_site(_linked("site", keys["file"], folder), level, graph)


def _site_choice(value: Any, key: str) -> str | None:
    if fields.is_none(value):
        return None
    return str(value) if type(value) is int else fields.text(value, f"the site's {key}")


# The keys that name other files, each with its reader.
_LINKED: dict[str, Callable[[Any, Path], Any]] = {
    **{key: partial(_grid, key) for key in _GRIDS},
    "speed_mask": _speed_masks,
    "site": _site,
}


def _mission(document: dict[str, Any], settings: dict[str, Any]) -> Mission:
    entries = fields.items(document["robots"], "robots")
    validation.size(0, len(entries))
    timing = validation.choice("timing", settings["timing"])
    robots = [_robot(index, entry, timing) for index, entry in enumerate(entries)]
    names = validation.robot_names([robot["name"] for robot in robots])
    for key in ROBOT_SETTINGS:
        fleet = validation.setting(key, settings[key])
        settings[key] = [robot.get(key, fleet) for robot in robots]
    if not fields.is_none(workspace := document.get("workspace")):
        corners = fields.mapping(workspace, "the workspace", _SHAPES["box"], _SHAPES["box"])
        settings["workspace"] = _box(corners, "the workspace")
    if not fields.is_none(document.get("obstacles")):
        obstacles = fields.items(document["obstacles"], "obstacles")
        validation.at_most(len(obstacles), MOST_OBSTACLES, "obstacles")
        settings["obstacles"] = [_obstacle(f"obstacle {i}", one) for i, one in enumerate(obstacles)]
    places = checked_places(settings["site"].places)
    arrays = arrays_of([robot["waypoints"] for robot in robots], names, timing, places)
    formations = arrays.formations
    for key in _GRIDS:
        if isinstance(file := settings[key], MapFile):
            if formations.shape[2] >= 2:
                file.check_floor(formations[..., :2].reshape(-1, 2))
            settings[key] = file.grid
    settings |= {key: [robot[key] for robot in robots] for key in ("pinned", "home", "vda5050")}
    return Mission(names=names, **arrays._asdict(), **settings)


def _setting(key: str, value: Any, label: str) -> Any:
    if SETTINGS[key].choices:
        return fields.text(value, label)
    if DEFAULTS[key] in _UNLIMITED and fields.is_none(value):
        return DEFAULTS[key]
    return fields.number(value, label)


def _robot(index: int, entry: Any, timing: str) -> dict[str, Any]:
    label = f"robot {index}"
    if "name" in fields.mapping(entry, label, None):
        label = fields.text(entry["name"], f"the name of {label}")
    fields.mapping(entry, label, _ROBOT_KEYS, ["name", "waypoints"])
    waypoints = fields.items(entry["waypoints"], f"the waypoints of {label}")
    place = "on waypoint" if timing == "independent" else "in formation"
    home = entry.get("home")
    return {
        "name": label,
        "waypoints": [
            waypoint_of(one, f"{label} {place} {number}") for number, one in enumerate(waypoints)
        ],
        "pinned": fields.flag(entry.get("pinned", False), f"pinned of {label}"),
        "home": "" if fields.is_none(home) else fields.text(home, f"the home of {label}"),
        "vda5050": vehicle_of(entry, label),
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
