"""A table with a row for each waypoint, as a mission. docs/files.md lists its columns."""

import re
import warnings
from itertools import pairwise
from typing import Any

from ..._util.wording import listing, quoted
from ...errors import InputError, InputWarning
from ...model.names import canonical, lookalikes
from ...model.settings import SETTINGS
from ...model.validation import robot_names
from .. import fields
from ..files import naming
from .columns import (
    AXES,
    SETTING_COLUMNS,
    WAYPOINT_COLUMNS,
    by_role,
    is_geographic,
    is_header,
    is_header_of_places,
    is_pandas_index,
    without_units,
)
from .table import Cell, DecimalMarks, Header, find_header, read_columns

MOST_YAW = 13.0  # rad: two turns
_TOTALS = re.compile(r"((grand |sub)?totals?|sum|summe|average|mean):?", re.I)
_Row = dict[str, Cell]  # by role


def has_header(text: str) -> bool:
    return _header(text) is not None


def _header(text: str) -> Header | None:
    """One with coordinates comes first, as a title above it may read 'Vehicle, Location'."""
    return find_header(text, is_header) or find_header(text, is_header_of_places)


def parse_csv(text: str, timing: str) -> dict[str, Any]:
    """The keys of a mission, with the robots in the order in which they first appear."""
    if not (header := _header(text) or find_header(text, is_geographic)):
        raise InputError(
            "no line has the headers robot, x and y, or robot and place"
            if text.strip()
            else "the file is empty"
        )
    columns = without_units(read_columns(text, header, is_pandas_index))
    with naming(f"line {header.line}"):
        roles = by_role(columns)
        if "time" in roles and timing == "independent":
            raise InputError(
                f"timing 'independent' cannot go with the column {quoted(roles['time'].title)},"
                " which gives the whole fleet's times: remove it, or call it 'remarks'"
            )
    rows = zip(*(column.cells for column in roles.values()), strict=True)
    routes = _routes([dict(zip(roles, row, strict=True)) for row in rows])
    marks = DecimalMarks(header.delimiter)
    if "waypoint" in roles:
        _sort_by_number(routes, marks)
    elif "time" in roles:
        for route in routes.values():
            route.sort(key=lambda row: marks.number(row["time"]))
    document: dict[str, Any] = {"robots": [_robot(*item, marks) for item in routes.items()]}
    if "time" in roles and routes:
        document["times"] = _times(routes, marks)
    marks.check()
    if timing == "independent":
        _warn_of_single_rows(routes)
    return document


def _routes(rows: list[_Row]) -> dict[str, list[_Row]]:
    spellings: dict[str, str] = {}
    routes: dict[str, list[_Row]] = {}
    for row in rows:
        name = row["robot"].filled()
        routes.setdefault(spellings.setdefault(canonical(name), name), []).append(row)
    for pair in lookalikes(routes):
        slip, meant = sorted(pair, key=lambda name: len(routes[name]))
        if len(routes[slip]) == 1:
            raise routes[slip][0]["robot"].error(
                f"{quoted(slip)} has a single row, and differs from {quoted(meant)} only in case"
                " or punctuation: spell them alike, or tell them apart"
            )
    robot_names(list(routes))  # before a bad one is taken for a gap in the numbers
    return routes


def _warn_of_single_rows(routes: dict[str, list[_Row]]) -> None:
    """A misspelt name looks just like an idle robot."""
    cells = [route[0]["robot"] for route in routes.values() if len(route) == 1]
    for cell in cells:
        if _TOTALS.fullmatch(cell.text):
            raise cell.error(f"{quoted(cell.text)} looks like a row of totals: remove it")
    if cells:
        names = listing([f"{quoted(cell.text)} in line {cell.line}" for cell in cells])
        text = f"a name with a single row is taken as an idle robot: {names}"
        warnings.warn(text, InputWarning, stacklevel=2)


def _sort_by_number(routes: dict[str, list[_Row]], marks: DecimalMarks) -> None:
    def number(row: _Row) -> float:
        return marks.number(row["waypoint"])

    first = 0 if any(number(row) == 0 for route in routes.values() for row in route) else 1
    for name, route in routes.items():
        route.sort(key=number)
        for expected, row in enumerate(route, first):
            if (found := number(row)) != expected:
                is_repeat = expected > first and found == expected - 1
                fault = "twice" if is_repeat else f"where {expected} is due"
                raise row["waypoint"].error(f"{name} has the number {found:g} {fault}")


def _times(routes: dict[str, list[_Row]], marks: DecimalMarks) -> list[float]:
    leader = next(iter(routes))
    times = [marks.number(row["time"]) for row in routes[leader]]
    if times[0] != 0:
        raise routes[leader][0]["time"].error(f"times must start at 0, not at {times[0]:.12g}")
    for row, (before, time) in zip(routes[leader][1:], pairwise(times), strict=True):
        if time <= before:
            raise row["time"].error(f"times must rise, but {time:.12g} follows {before:.12g}")
    for name, route in routes.items():
        for row, time in zip(route, times, strict=False):  # lengths are the mission's to check
            if (own := marks.number(row["time"])) != time:
                raise row["time"].error(
                    f"{name} is due at {own:.12g} s, but {leader} at {time:.12g} s: all robots"
                    " reach a formation together"
                )
    return times


def _robot(name: str, route: list[_Row], marks: DecimalMarks) -> dict[str, Any]:
    robot: dict[str, Any] = {"name": name, "waypoints": [_waypoint(row, marks) for row in route]}
    for key in SETTING_COLUMNS:
        cells = [row[key] for row in route if key in row and row[key].text]
        for cell in cells:
            value = _setting(key, cell, marks)
            if robot.setdefault(key, value) != value:
                raise cell.error(
                    f"{name} has {cell.text} here, but {cells[0].text} in line {cells[0].line}:"
                    " a setting holds for all of a robot's waypoints"
                )
    return robot


def _waypoint(row: _Row, marks: DecimalMarks) -> Any:
    own = {key: marks.number(row[key]) for key in WAYPOINT_COLUMNS if key in row and row[key].text}
    for key, value in own.items():
        if key == "yaw" and abs(value) > MOST_YAW:
            raise row[key].error(f"a yaw is in radians, and {row[key].text} looks like degrees")
        if key != "yaw" and value < 0:
            raise row[key].error(f"a {key} must be 0 or more, not {row[key].text}")
    axes = [row[axis] for axis in AXES if axis in row]
    if "place" in row and not any(cell.text for cell in axes):
        return {"place": row["place"].filled(), **own}
    return {"position": [marks.number(cell) for cell in axes], **own}


def _setting(key: str, cell: Cell, marks: DecimalMarks) -> bool | str | float:
    if key == "pinned":
        with naming(f"line {cell.line}"):
            return fields.switch(fields.Bare(cell.text), f"column {cell.column}")
    if not (choices := SETTINGS[key].choices):
        return marks.number(cell)
    if cell.text.lower() not in choices:
        raise cell.error(f"{key} must be {listing(choices, 'or')}, not {quoted(cell.text)}")
    return cell.text.lower()
