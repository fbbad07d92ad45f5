"""A spreadsheet's CSV, with a row for each waypoint: `robot, x, y` and optionally `z`."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .._util.wording import quoted
from ..errors import InputError, InputWarning
from ..model import validation
from ..model.settings import MOST_WAYPOINTS

COLUMNS = ("robot", "x", "y", "z")
DELIMITERS = ",;\t|"
HEADER_WITHIN = 100  # lines; what stands above the header is a title
_PLACE_WORDS = {"x", "y", "z", "height", "altitude", "robots"}
_SETTING_WORDS = {"radius", "speed", "acceleration", "pinned", "margin", "downwash", "dwell"}
_METRES = re.compile(r"([xyz])[ _/]*(m|\(m\)|\[m\])")
_UNIT = re.compile(r" ?[(\[_].*")
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?", re.I)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class _Cell(NamedTuple):
    line: int
    column: str
    text: str

    def error(self, fault: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {fault}")


def has_header(text: str) -> bool:
    return _header(text) is not None


def parse_csv(text: str) -> dict[str, list[list[float]]]:
    """Each robot's waypoints, with the robots in the order in which they first appear."""
    if (header := _header(text)) is None:
        raise InputError(
            "no line has the headers robot, x and y" if text.strip() else "the file is empty"
        )
    first_line, delimiter, titles = header
    columns, marks = _columns(first_line, titles), _DecimalMarks(delimiter)
    routes: dict[str, list[list[float]]] = {}
    for count, (line, row) in enumerate(_rows(text, first_line, delimiter), 1):
        validation.at_most(count, MOST_WAYPOINTS, "waypoints or more")
        row += [""] * (len(titles) - len(row))
        for index, value in enumerate(row):
            if value and not (index < len(titles) and titles[index]):
                raise InputError(
                    f"line {line}: {quoted(value)} stands in column {index + 1}, which has no"
                    " header" + ("; are there decimal commas without quotes?" * (delimiter == ","))
                )
        robot, *coordinates = cells = [_Cell(line, key, row[at]) for key, at in columns.items()]
        for cell in cells:
            if not cell.text:
                raise cell.error("the cell is empty")
        routes.setdefault(robot.text, []).append([marks.number(cell) for cell in coordinates])
    marks.check()
    return routes


def _header(text: str) -> tuple[int, str, list[str]] | None:
    """Its line, the delimiter and the titles."""
    for number, line in enumerate(islice(io.StringIO(text), HEADER_WITHIN), 1):
        for delimiter in DELIMITERS if len(line) < csv.field_size_limit() else "":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            titles = [_METRES.sub(r"\1", cell.strip().lower()) for cell in cells]
            if len({_UNIT.sub("", title) for title in titles} & set(COLUMNS)) > 1:
                return number, delimiter, titles
    return None


def _columns(line: int, titles: list[str]) -> dict[str, int]:
    for title in filter(None, titles):
        if title not in COLUMNS:
            _pass_over(line, title)
        elif titles.count(title) > 1:
            raise InputError(f"line {line}: the column '{title}' is repeated")
    for title in COLUMNS[:3]:
        if title not in titles:
            raise InputError(f"line {line}: the column '{title}' is missing")
    return {title: titles.index(title) for title in COLUMNS if title in titles}


def _pass_over(line: int, title: str) -> None:
    """Remarks may stand beside the waypoints. What looks as if it should count may not."""
    unknown = f"line {line}: there is an unknown column {quoted(title)}"
    words = set(re.findall("[a-z]+", title))
    if words & _SETTING_WORDS:
        raise InputError(f"{unknown}: give settings as flags, or for each robot in a YAML mission")
    if words & _PLACE_WORDS:
        raise InputError(f"{unknown}: the columns are robot, x, y and z, in metres")
    warnings.warn(f"{unknown}, which is ignored", InputWarning, stacklevel=2)


def _rows(text: str, header: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows after the header that are not empty, each with its line."""
    lines = islice(io.StringIO(text), header, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in filter(any, reader):
            if any(cells := [cell.strip() for cell in row]):
                yield header + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {header + reader.line_num}: not valid CSV: {error}") from None


class _DecimalMarks:
    """Reads numbers with a decimal point or comma, and refuses what could be thousands."""

    def __init__(self, delimiter: str) -> None:
        self._usual = "," if delimiter == ";" else "."
        self._first: dict[str, _Cell] = {}  # with each mark
        self._is_certain = False

    def number(self, cell: _Cell) -> float:
        text = cell.text.replace("\N{MINUS SIGN}", "-")
        if not _NUMBER.fullmatch(text):
            raise cell.error(f"{quoted(cell.text)} is not a number, with no unit and no grouping")
        for mark in ".,":
            if mark in text:
                self._first.setdefault(mark, cell)
                self._is_certain |= mark == self._usual or not _MAYBE_THOUSANDS.fullmatch(text)
        return float(text.replace(",", "."))

    def check(self) -> None:
        cells = list(self._first.values())
        if len(cells) == 2:
            raise cells[1].error(
                f"{quoted(cells[1].text)} has another decimal mark than {quoted(cells[0].text)} in"
                f" line {cells[0].line}, so one of them may group thousands"
            )
        if cells and not self._is_certain:
            raise cells[0].error(
                f"{quoted(cells[0].text)} may be thousands or a decimal fraction: write it without"
                f" grouping, or with '{self._usual}' as the decimal mark"
            )
