"""The cells of a CSV file as spreadsheets save it, whatever they stand for."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ..._util.wording import quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_WAYPOINTS

DELIMITERS = ",;\t|"
HEADER_WITHIN = 100  # lines; what stands above the header is a title
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?", re.I)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Cell(NamedTuple):
    line: int
    column: str
    text: str

    @property
    def is_number(self) -> bool:
        return bool(_NUMBER.fullmatch(self.text.replace("\N{MINUS SIGN}", "-")))

    def filled(self) -> str:
        if not self.text:
            raise self.error("the cell is empty")
        return self.text

    def error(self, fault: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {fault}")


class Column(NamedTuple):
    line: int  # of its title
    title: str  # in lower case
    cells: list[Cell]


class Header(NamedTuple):
    line: int
    delimiter: str
    titles: list[str]


def find_header(text: str, is_header: Callable[[list[str]], bool]) -> Header | None:
    for number, line in enumerate(islice(io.StringIO(text), HEADER_WITHIN), 1):
        for delimiter in DELIMITERS if len(line) < csv.field_size_limit() else "":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if is_header(titles := [cell.strip().lower() for cell in cells]):
                return Header(number, delimiter, titles)
    return None


def read_columns(text: str, header: Header, is_index: Callable[[Column], bool]) -> list[Column]:
    """The columns with a title. Any other must be empty, or an index that stands first."""
    titles = dict(enumerate(header.titles))
    columns = {
        at: Column(header.line, title, []) for at, title in titles.items() if title or not at
    }
    for count, (line, row) in enumerate(_rows(text, header.line, header.delimiter), 1):
        validation.at_most(count, MOST_WAYPOINTS, "waypoints or more")
        for at, value in enumerate(row):
            if value and at not in columns:
                raise _stray(Cell(line, str(at + 1), value), header)
        for at, column in columns.items():
            column.cells.append(Cell(line, column.title, row[at] if at < len(row) else ""))
    if not titles[0] and not is_index(columns[0]):
        for cell in columns[0].cells:
            if cell.text:
                raise _stray(cell._replace(column="1"), header)
    return [column for column in columns.values() if column.title and not is_index(column)]


def _stray(cell: Cell, header: Header) -> InputError:
    hint = "; are there decimal commas without quotes?" * (header.delimiter == ",")
    return InputError(
        f"line {cell.line}: {quoted(cell.text)} stands in column {cell.column}, which has no"
        f" header{hint}"
    )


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


class DecimalMarks:
    """Reads numbers with a decimal point or comma, and refuses what could be thousands."""

    def __init__(self, delimiter: str) -> None:
        self._usual = "," if delimiter == ";" else "."
        self._first: dict[str, Cell] = {}  # with each mark
        self._is_certain = False

    def number(self, cell: Cell) -> float:
        text = cell.filled().replace("\N{MINUS SIGN}", "-")
        if not cell.is_number:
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
