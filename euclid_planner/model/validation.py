"""Checks of a mission's single values. Each returns the value in its normal form."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Flags, Floats, Words, first_true
from .._util.wording import counted, listing, point_text, quoted
from ..errors import InputError
from . import settings
from .names import canonical
from .settings import LARGEST_VALUE, SETTINGS, SMALLEST_VALUE

Record = TypeVar("Record")
_IN_RANGE = f"coordinates must be numbers within ±{LARGEST_VALUE:g}"
_UNLESS_INDEPENDENT = ", unless timing is 'independent'"


def at_most(count: int, most: int, things: str, owner: str = "the mission") -> None:
    if count > most:
        raise InputError(f"{owner} has {count:,} {things}, and the limit is {most:,}")


def site_limit(count: int, most: int, things: str) -> None:
    """For what a site file may give as well as a mission."""
    at_most(count, most, things, "the site")


def size(formations: int, robots: int) -> None:
    if robots == 0:
        raise InputError("the mission has no robots")
    at_most(robots, settings.MOST_ROBOTS, "robots")
    at_most(formations, settings.MOST_FORMATIONS, "formations")
    at_most(formations * robots, settings.MOST_WAYPOINTS, "waypoints")


def stacked(routes: Sequence[Sequence[Sequence[float]]], names: Sequence[str]) -> Floats:
    """The formations (n, k, d) of one list of waypoints per robot."""
    size(len(routes[0]) if routes else 0, len(routes))
    first = routes[0]
    for name, route in zip(names, routes, strict=True):
        if len(route) < 2:
            raise InputError(
                f"{name} has {counted(len(route), 'waypoint')}, and needs 2 waypoints or more"
                + _UNLESS_INDEPENDENT,
                [name],
            )
        if len(route) != len(first):
            raise InputError(
                f"{name} has {len(route)} waypoints, but {names[0]} has {len(first)}: all need"
                " equally many" + _UNLESS_INDEPENDENT,
                [name],
            )
        for index, place in enumerate(route):
            if len(place) != len(first[0]):
                raise InputError(
                    f"{name} has {counted(len(place), 'coordinate')} in formation {index},"
                    f" but {names[0]} starts with {len(first[0])}",
                    [name],
                )
    return np.array(routes, float).swapaxes(0, 1)


def shape_of(formations: ArrayLike) -> tuple[int, ...]:
    points = formations if isinstance(formations, np.ndarray) else array("formations", formations)
    if points.ndim != 3:
        raise InputError(
            f"formations must have the shape (formations, robots, coordinates), not {points.shape}"
        )
    count, robots, dimension = points.shape
    size(count, robots)
    at_most(dimension, settings.MOST_COORDINATES, "coordinates")
    if count < 2:
        raise InputError(f"each robot needs 2 waypoints or more, not {count}")
    if dimension < 2:
        raise InputError(f"waypoints need 2 coordinates or more, not {dimension}")
    return points.shape


def formations(value: ArrayLike, names: Sequence[str]) -> Floats:
    points = array("formations", value)
    if len(names) != (robots := shape_of(points)[1]):
        raise InputError(
            f"there are {counted(len(names), 'name')} for {counted(robots, 'robot')}, as"
            f" formations has the shape (formations, robots, coordinates) = {points.shape}"
        )
    if len(faults := np.argwhere(~(np.abs(points) <= LARGEST_VALUE).all(axis=2))):
        formation, robot = faults[0]
        raise InputError(
            f"{names[robot]} is at {point_text(points[formation, robot])} in formation"
            f" {formation}: {_IN_RANGE}",
            [names[robot]],
        )
    return points


def named(names: Sequence[str] | None, count: int) -> Sequence[str]:
    return [f"r{index}" for index in range(count)] if names is None else names


def robot_names(names: Sequence[str]) -> tuple[str, ...]:
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name.strip() or not _is_text(name):
            raise InputError(f"robot {index} needs a name of printable text, not {quoted(name)}")
    if len(counts := Counter(names)) < len(names):
        name, count = counts.most_common(1)[0]
        raise InputError(f"{count} robots are called {name}: names must differ", [name])
    return tuple(map(str, names))


def number(key: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{key} must be a number, not {quoted(value)}")
    if not _allowed(key, np.float64(value)):
        raise InputError(f"{key} {_rule(key, float(value))}")
    return float(value)


def per_robot(key: str, value: ArrayLike, names: Sequence[str]) -> Floats:
    values = array(key, value)
    if values.ndim == 0:
        values = array(key, np.full(len(names), number(key, float(values))))
    if values.shape != (len(names),):
        raise InputError(f"{key} needs one value, or one for each of {len(names)} robots")
    if (robot := first_true(~_allowed(key, values))) is not None:
        raise InputError(f"{key} of {names[robot]} {_rule(key, values[robot])}", [names[robot]])
    return values


def choices(key: str, value: str | Sequence[str] | Words, names: Sequence[str]) -> Words:
    """(k,) from one word for the fleet, or one for each robot."""
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return np.broadcast_to(np.array(choice(key, value)), len(names))
    if len(value) != len(names):
        raise InputError(f"{key} needs one value, or one for each of {len(names)} robots")
    value = value.tolist() if isinstance(value, np.ndarray) else value
    for name, word in zip(names, value, strict=True):
        if not isinstance(word, str) or word not in SETTINGS[key].choices:
            allowed = listing(SETTINGS[key].choices, "or")
            raise InputError(f"{key} of {name} must be {allowed}, not {quoted(word)}", [name])
    words = np.array(value, str)
    words.flags.writeable = False
    return words


def setting(key: str, value: object) -> float | str:
    return choice(key, value) if SETTINGS[key].choices else number(key, value)


def pinned(value: ArrayLike, names: Sequence[str]) -> Flags:
    numbers = array("pinned", value)
    if numbers.shape not in ((), (len(names),)) or ((numbers != 0) & (numbers != 1)).any():
        raise InputError(f"pinned needs one truth value, or one for each of {len(names)} robots")
    return np.broadcast_to(numbers == 1, len(names))


def homes(value: Any, names: Sequence[str]) -> Words:
    """(k,) with an empty text for a robot that has none."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str)
    given = list(value) if is_list else [value] * len(names)
    if len(given) != len(names) or not all(isinstance(one, str | None) for one in given):
        raise InputError(f"home needs a place's name, or None, for each of {len(names)} robots")
    words = np.array([canonical(one or "") for one in given], str)
    words.flags.writeable = False
    return words


def waypoint_margin(value: float | None, margin: float) -> float | None:
    if value is None or (lesser := number("waypoint_margin", value)) == margin:
        return None
    if lesser > margin:
        raise InputError(f"waypoint_margin {lesser:g} must not exceed margin {margin:g}")
    return lesser


def times(value: ArrayLike | None, count: int, dwell: float) -> tuple[float, ...] | None:
    if value is None:
        return None
    seconds = array("times", value)
    if seconds.shape != (count,):
        raise InputError(
            f"times needs one value for each of {count} formations, not {quoted(value)}"
        )
    if seconds[0] != 0 or not (np.abs(seconds) <= LARGEST_VALUE).all():
        raise InputError(f"times must run from 0 to {LARGEST_VALUE:g} at most, not {quoted(value)}")
    stays = dwell * (np.arange(count - 1) > 0)
    if (index := first_true(np.diff(seconds) < stays - 1e-9)) is not None:
        dwelling = f", and the dwell there is {dwell:g} s" if stays[index] else ""
        raise InputError(
            f"times has formation {index + 1} at {seconds[index + 1]:g} s, but formation {index} at"
            f" {seconds[index]:g} s{dwelling}"
        )
    return tuple(seconds.tolist())


def check_independent(assignment: str, times: object) -> None:
    if assignment == "free":
        raise InputError(
            "timing 'independent' cannot go with assignment 'free': there are no formations whose"
            " points could be shared out"
        )
    if times is not None:
        raise InputError(
            "timing 'independent' cannot go with times, which says when the whole fleet reaches"
            " each formation"
        )


def choice(key: str, value: object) -> str:
    choices = SETTINGS[key].choices
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{key} must be {listing(choices, 'or')}, not {quoted(value)}")
    return str(value)


def _is_text(name: str) -> bool:
    """Unlike `isprintable`, this lets joiners and all kinds of space pass."""
    unusual = "" if name.isprintable() else name
    return all(c.isprintable() or unicodedata.category(c) in ("Cf", "Zs") for c in unusual)


def point(label: str, value: ArrayLike, dimension: int) -> tuple[float, ...]:
    if isinstance(value, list | tuple) and len(value) == dimension:  # quick, for a large site
        plain: Sequence[Any] = value
        if all(type(one) is float and abs(one) <= LARGEST_VALUE for one in plain):
            return tuple(plain)
    numbers = array(label, value)
    if numbers.shape != (dimension,):
        raise InputError(f"{label} needs {dimension} coordinates, not {quoted(numbers.tolist())}")
    coordinates = tuple(numbers.tolist())
    if not all(abs(coordinate) <= LARGEST_VALUE for coordinate in coordinates):
        raise InputError(f"{label} is {point_text(coordinates)}: {_IN_RANGE}")
    return coordinates


def by_name(things: str, value: Mapping[str, Any] | None, most: int) -> dict[str, Any]:
    """With each name in one Unicode form."""
    if not isinstance(value, Mapping | None):
        raise InputError(f"{things} must have a name for each, not {quoted(value)}")
    site_limit(len(value or {}), most, things)
    named: dict[str, Any] = {}
    for name, one in (value or {}).items():
        if not isinstance(name, str) or not name.strip() or not _is_text(name):
            raise InputError(f"{things} need names of printable text, not {quoted(name)}")
        if canonical(name) in named:
            raise InputError(f"two {things} are called {quoted(name)}")
        named[canonical(name)] = one
    return named


def record(label: str, value: object, kind: type[Record]) -> Record:
    """An instance of a dataclass, from that or from its keys."""
    if isinstance(value, kind):
        return value
    try:
        return kind(**value)  # type: ignore[arg-type]
    except TypeError:
        keys = listing(list(kind.__annotations__))
        wanted = f"a {kind.__name__}, which has {keys}"
        raise InputError(f"{label} must be {wanted}, not {quoted(value)}") from None


def truth(label: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{label} must be true or false, not {quoted(value)}")
    return bool(value)


def limit(label: str, value: Any, most: float = np.inf) -> float:
    """A positive number. None stands for the `most`."""
    if value is None:
        return most
    # A float is told apart more quickly than a Real.
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    if not (is_number and SMALLEST_VALUE <= value <= most):
        wanted = "positive" if most == np.inf else f"above 0 and at most {most:g}"
        raise InputError(f"{label} must be {wanted}, not {quoted(value)}")
    return float(value)


def angle(label: str, value: Any) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and abs(value) <= LARGEST_VALUE):
        raise InputError(f"{label} must be an angle in radians, not {quoted(value)}")
    return float(value)


def array(label: str, value: ArrayLike) -> Floats:
    """A read-only copy."""
    try:
        numbers = np.array(value, float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{label} must be an array of numbers, not {quoted(value)}") from None
    numbers.flags.writeable = False
    return numbers


def _allowed(key: str, values: Floats | np.float64) -> Flags:
    least = 0.0 if SETTINGS[key].may_be_zero else SMALLEST_VALUE
    in_range = (values >= least) & (values <= LARGEST_VALUE)
    return np.asarray(in_range | (values == SETTINGS[key].default))


def _rule(key: str, value: float) -> str:
    if value > 0:
        return f"must be from {SMALLEST_VALUE:g} to {LARGEST_VALUE:g}, not {value:g}"
    return f"must be {'zero or more' if SETTINGS[key].may_be_zero else 'positive'}, not {value:g}"
