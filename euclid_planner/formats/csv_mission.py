"""A table with a row for each waypoint, as a mission. docs/files.md lists its columns."""

from itertools import pairwise
from typing import Any

from .._util.wording import quoted
from ..errors import InputError
from ..model.names import canonical, lookalikes
from ..model.validation import robot_names
from . import fields
from .columns import AXES, SETTING_COLUMNS, by_role, is_geographic, is_header, is_pandas_index
from .files import naming
from .table import Cell, DecimalMarks, find_header, read_columns

_Row = dict[str, Cell]  # by role


def has_header(text: str) -> bool:
    return find_header(text, is_header) is not None


def parse_csv(text: str) -> dict[str, Any]:
    """The keys of a mission, with the robots in the order in which they first appear."""
    if not (header := find_header(text, is_header) or find_header(text, is_geographic)):
        raise InputError(
            "no line has the headers robot, x and y" if text.strip() else "the file is empty"
        )
    columns = read_columns(text, header, is_pandas_index)
    with naming(f"line {header.line}"):
        roles = by_role(columns)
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
    waypoints = [[marks.number(row[axis]) for axis in AXES if axis in row] for row in route]
    robot: dict[str, Any] = {"name": name, "waypoints": waypoints}
    for key in SETTING_COLUMNS:
        cells = [row[key] for row in route if key in row and row[key].text]
        for cell in cells:
            value = _truth(cell) if key == "pinned" else marks.number(cell)
            if robot.setdefault(key, value) != value:
                raise cell.error(
                    f"{name} has {cell.text} here, but {cells[0].text} in line {cells[0].line}:"
                    " a setting holds for all of a robot's waypoints"
                )
    return robot


def _truth(cell: Cell) -> bool:
    with naming(f"line {cell.line}"):
        return fields.switch(fields.Bare(cell.text), f"column {cell.column}")
