"""Plan files. docs/files.md describes them."""

import json
from math import inf, isfinite, nan
from typing import Any

import numpy as np

from .._util.arrays import Floats, Ints
from ..errors import InputError
from ..model.trajectory import YAW_STATES, Plan, Trajectory
from ..model.validation import robot_names
from . import fields
from .files import MEGABYTE, PathLike, check_suffix, naming, read_text, replacing
from .json_text import parse_json

FORMAT = 1
LARGEST_PLAN = 4096 * MEGABYTE  # a plan is far larger than its mission
_ARRAYS = {"times": 1, "positions": 2, "velocities": 2, "accelerations": 2}  # and their axes
# Figures, and what null means for each.
_FIGURES = {"clearance": inf, "makespan_ratio": nan, "flowtime_ratio": nan, "planning_time": nan}


def save_plan(plan: Plan, path: PathLike) -> None:
    """Write a plan with every digit, one robot a line. A failure leaves the old file as it was."""
    check_suffix(path, ".json")
    head: dict[str, Any] = {"format": FORMAT, "method": plan.method, "region": plan.region}
    for key, if_null in _FIGURES.items():
        if isfinite(value := getattr(plan, key)) or value == if_null:
            head[key] = value if isfinite(value) else None
    head["arrivals"] = plan.arrivals.tolist()
    if plan.assignment is not None:
        head["assignment"] = plan.assignment.tolist()
    if plan.warnings:
        head["warnings"] = plan.warnings
    with replacing(path) as draft, draft.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head).removesuffix("}") + ', "robots": [')
        for index, trajectory in enumerate(plan.trajectories):
            keys = *_ARRAYS, *(() if trajectory.yaws is None else YAW_STATES)
            arrays = {key: getattr(trajectory, key).tolist() for key in keys}
            if trajectory.arrivals is not None:
                arrays = {"arrivals": trajectory.arrivals.tolist(), **arrays}
            line = json.dumps({"name": trajectory.name, **arrays}, separators=(",", ":"))
            file.write(f"{',' if index else ''}\n{line}")
        file.write("\n]}\n")


def load_plan(path: PathLike) -> Plan:
    """Read a plan, from this planner or any other. That does not certify it.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    with naming(path):
        document = parse_json(read_text(path, most=LARGEST_PLAN))
        fields.mapping(document, "the plan", None, ["arrivals", "robots"])
        if (version := fields.number(document.get("format", 1.0), "format")) != FORMAT:
            raise InputError(f"the plan has format {version:g}, and this release reads {FORMAT}")
        robots = fields.items(document["robots"], "robots")
        trajectories = tuple(_trajectory(index, entry) for index, entry in enumerate(robots))
        if len({trajectory.positions.shape[1] for trajectory in trajectories}) != 1:
            raise InputError("the plan needs robots, all with the same number of coordinates")
        robot_names([trajectory.name for trajectory in trajectories])
        _check_own_arrivals(trajectories)
        figures = {
            key: if_null if document[key] is None else fields.number(document[key], key)
            for key, if_null in _FIGURES.items()
            if key in document
        }
        assignment = document.get("assignment")
        warnings = fields.items(document.get("warnings", []), "warnings")
        return Plan(
            trajectories,
            _array(document["arrivals"], 1, "arrivals"),
            method=fields.text(document.get("method", ""), "method"),
            region=int(_indices([document.get("region", -1.0)], 1, "region")[0]),
            assignment=None if assignment is None else _indices(assignment, 2, "assignment"),
            warnings=tuple(fields.text(warning, "a warning") for warning in warnings),
            **figures,
        )


def _trajectory(index: int, entry: Any) -> Trajectory:
    fields.mapping(entry, f"robot {index}", None, ["name", *_ARRAYS])
    name = fields.text(entry["name"], f"the name of robot {index}")
    times, *values = (_array(entry[key], axes, f"{key} of {name}") for key, axes in _ARRAYS.items())
    if any(array.shape != (len(times), values[0].shape[1]) for array in values):
        raise InputError(f"{name} needs one position, velocity and acceleration for each time")
    positions, velocities, accelerations = values
    arrivals = _arrivals(entry.get("arrivals"), f"arrivals of {name}")
    yaws = _yaws(entry, name, len(times))
    return Trajectory(name, times, positions, velocities, accelerations, arrivals, *yaws)


def _yaws(entry: dict[str, Any], name: str, count: int) -> list[Floats]:
    if all(entry.get(key) is None for key in YAW_STATES):
        return []
    fields.mapping(entry, name, None, YAW_STATES)
    arrays = [_array(entry[key], 1, f"{key} of {name}") for key in YAW_STATES]
    if any(len(array) != count for array in arrays):
        raise InputError(f"{name} needs one yaw, yaw rate and yaw acceleration for each time")
    return arrays


def _arrivals(value: Any, label: str) -> Floats | None:
    if value is None:
        return None
    seconds = _array(fields.numbers(value, label), 1, label)
    if not (np.isfinite(seconds).all() and (np.diff(seconds, prepend=0) >= 0).all()):
        raise InputError(f"{label} must be finite times from 0 on, in order")
    return seconds


def _check_own_arrivals(trajectories: tuple[Trajectory, ...]) -> None:
    without = [one.name for one in trajectories if one.arrivals is None]
    if 0 < len(without) < len(trajectories):
        raise InputError(f"{without[0]} lacks the key 'arrivals', which other robots have")


def _array(value: Any, axes: int, label: str) -> Floats:
    try:
        array = np.array(value)
    except ValueError:
        array = np.array(None)
    if array.dtype != float or array.ndim != axes or not array.size:
        shape = "numbers" if axes == 1 else "equally long lists of numbers"
        raise InputError(f"{label} must be a list of {shape}")
    return array


def _indices(value: Any, axes: int, label: str) -> Ints:
    array = _array(value, axes, label)
    if not ((np.abs(array) < 2**31) & (array == np.rint(array))).all():
        raise InputError(f"{label} must hold whole numbers")
    return array.astype(np.int64)
