"""What each column of a table stands for."""

import re
import warnings
from collections.abc import Sequence

from ..._util.wording import listing, quoted
from ...errors import InputError, InputWarning
from ...model.settings import ROBOT_SETTINGS, SETTINGS
from .table import Column

AXES = ("x", "y", "z")
SETTING_COLUMNS = (*ROBOT_SETTINGS, "pinned")
WAYPOINT_COLUMNS = ("dwell", "tolerance", "yaw")
_SYNONYMS = {
    "robot": "name id agent drone vehicle uav robotname robotid agentid droneid vehicleid",
    "place": "station location",
    "z": "alt altitude height elevation",
    "waypoint": "wp formation step seq sequence order point waypointnumber waypointno waypointid"
    " waypointindex",
    "time": "t times seconds arrival arrivaltime",
    "max_acceleration": "maxaccel",
    "dwell": "dwelltime",
}
_ROLES = {
    word: role
    for role in ("robot", "place", *AXES, "waypoint", "time", *SETTING_COLUMNS, *WAYPOINT_COLUMNS)
    for word in (role.replace("_", ""), *_SYNONYMS.get(role, "").split())
}
_UNITS = {
    **dict.fromkeys((*AXES, "radius", "tolerance"), "m|met(?:er|re)s?"),
    **dict.fromkeys(("max_speed", "max_vertical_speed"), "m/s|mps"),
    "max_acceleration": r"m/s\^?[2²]",
    "max_jerk": r"m/s\^?[3³]",
    "max_turn_rate": "rad/s",
    "max_turn_acceleration": r"rad/s\^?[2²]",
    "yaw": "rad|radians?",
    **dict.fromkeys(("time", "dwell"), "s|secs?|seconds"),
}
_GLOBE_WORDS = {"lat", "latitude", "lon", "lng", "longitude"}
_PLACE_WORDS = {*AXES, "alt", "height", "altitude", "elevation", "robots"}
_HEADING_WORDS = {"yaw", "heading", "theta", "orientation", "roll", "pitch"}
_TIME_WORDS = {"t", "time", "timestamp"}
_SETTING_WORDS = {"radius", "speed", "acceleration", "pinned", "margin", "downwash", "dwell"}
_UNIT = re.compile(r" ?[(\[_].*")
_LONE_UNIT = re.compile(
    r"[(\[]?\s*([mck]?m|(milli|centi)?met(er|re)s?|f(ee)?t|in|px)\s*[)\]]?", re.I
)
_REMARKS = re.compile(r"(remark|note|comment|description|label)s?")
_PANDAS_INDEX = re.compile(r"(unnamed: 0(\.[0-9]+)?)?")
_WHOLE_NUMBER = re.compile(r"[0-9]+([.,]0+)?")
_COUNTERS = ("index", "row", "no", "no.", "nr", "#")


def is_header(titles: Sequence[str]) -> bool:
    stems = {_role(title) if _role(title) in AXES[:2] else _UNIT.sub("", title) for title in titles}
    return len(stems & {"robot", *AXES}) > 1


def is_header_of_places(titles: Sequence[str]) -> bool:
    return {"robot", "place"} <= set(map(_role, titles))


def is_geographic(titles: Sequence[str]) -> bool:
    return sum(_UNIT.sub("", title) in _GLOBE_WORDS for title in titles) > 1


def without_units(columns: Sequence[Column]) -> list[Column]:
    """Less a row of units under the header. Raises InputError for one that is not SI."""
    if not _has_units([(_role(one.title), one.cells[0].text) for one in columns if one.cells]):
        return list(columns)
    merged = []
    for line, title, (cell, *cells) in columns:
        role, unit = _role(title), cell.text.strip("()[] ").lower()
        if role in _UNITS and unit and not re.fullmatch(_UNITS[role], unit):
            raise cell.error(f"the unit {quoted(cell.text)} is not read: convert the column to SI")
        merged.append(Column(line, title, cells))
    return merged


def _has_units(row: list[tuple[str | None, str]]) -> bool:
    """By the first row's text for each role. In a table of places, the axes may have none."""
    axes = [text for role, text in row if role in AXES[:2]]
    if any(axes):
        return all(map(_LONE_UNIT.fullmatch, axes))
    filled = [(role, text) for role, text in row if role and text]
    return bool(filled) and all(role in _UNITS and not text[0].isdigit() for role, text in filled)


def by_role(columns: Sequence[Column]) -> dict[str, Column]:
    """The columns that count. Remarks may stand beside them; what looks as if it counts may not."""
    outright = {column.title for column in columns} & {"robot", "place"}  # unlike a synonym
    roles: dict[str, Column] = {}
    others, xs = [], [cell for one in columns if _role(one.title) == "x" for cell in one.cells]
    for column in columns:
        role = _role(column.title)
        is_label = (
            (role in outright and column.title != role)
            or (role == "place" and bool(xs) and all(cell.text for cell in xs))
            or (role == "waypoint" and not any(cell.is_number for cell in column.cells))
            or (role in ("priority", "tolerance") and _holds_words(column))
            or (role in ("drive", "reversing") and not _holds_a_choice(column, role))
        )
        if role is None or is_label:
            others.append(column)
        elif (first := roles.setdefault(role, column)) is not column:
            if first.title == column.title:
                raise InputError(f"the column {quoted(column.title)} is repeated")
            both = f"{quoted(first.title)} and {quoted(column.title)}"
            raise InputError(f"the columns {both} may both give the {role}: remove or rename one")
    for column in others:
        _refuse_by_title(column.title)
    for role in ("robot",) if roles.keys() & {"place", *AXES} == {"place"} else ("robot", "x", "y"):
        if role not in roles:
            raise InputError(f"the column '{role}' is missing")
    for column in others:
        _pass_over(column, roles["robot"])
    return roles


def is_pandas_index(column: Column) -> bool:
    titled = _PANDAS_INDEX.fullmatch(column.title)
    return bool(titled) and all(_WHOLE_NUMBER.fullmatch(cell.text) for cell in column.cells)


def _holds_words(column: Column) -> bool:
    """Such as 'high' and 'low', which are remarks, unlike a number with a unit."""
    text = "".join(cell.text for cell in column.cells)
    return bool(text) and not any(map(str.isdigit, text))


def _holds_a_choice(column: Column, key: str) -> bool:
    return any(cell.text.lower() in SETTINGS[key].choices for cell in column.cells)


def _role(title: str) -> str | None:
    if role := _ROLES.get(_letters(title)):
        return role
    for role, unit in _UNITS.items():
        stem = re.sub(rf"[ _/]*(?:\((?:{unit})\)|\[(?:{unit})\]|(?:{unit}))$", "", title)
        if _ROLES.get(_letters(stem)) == role and title != "ts":
            return role
    return None


def _letters(title: str) -> str:
    return re.sub(r"[\s_-]", "", title)


def _refuse_by_title(title: str) -> None:
    words = set(re.findall("[a-z]+", title.replace("'t", "")))
    settings = listing((*SETTING_COLUMNS, *WAYPOINT_COLUMNS), "or")
    for known, advice in (
        (_GLOBE_WORDS, "project latitude and longitude to x and y, in metres"),
        (_SETTING_WORDS, f"give settings as flags, or as {settings} in SI"),
        (_PLACE_WORDS, "the columns are robot, x, y and z, in metres"),
        (_HEADING_WORDS, "the column 'yaw' is in radians, anticlockwise from the x axis"),
        (_TIME_WORDS, "the column 'time' is in seconds from the start"),
    ):
        if words & known:
            raise InputError(f"there is an unknown column {quoted(title)}: {advice}")


def _pass_over(column: Column, robots: Column) -> None:
    unknown = f"there is an unknown column {quoted(column.title)}"
    numbers = [cell.is_number for cell in column.cells if cell.text]
    if 2 * sum(numbers) > len(numbers) and not _is_label(column, robots):
        raise InputError(f"{unknown}, whose numbers would be lost: remove it, or call it 'remarks'")
    warnings.warn(f"line {column.line}: {unknown}, which is ignored", InputWarning, stacklevel=2)


def _is_label(column: Column, robots: Column) -> bool:
    """Whether numbers say nothing new: they are remarks, or count the rows or the robots."""
    if _REMARKS.fullmatch(column.title):
        return True
    if column.title not in _COUNTERS and _role(column.title) != "robot":
        return False
    routes: dict[str, list[float]] = {}
    for robot, cell in zip(robots.cells, column.cells, strict=True):
        if not cell.text.isdecimal():
            return False
        routes.setdefault(robot.text, []).append(float(cell.text))
    return all(route == sorted(route) for route in routes.values())
