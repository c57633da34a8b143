"""Sheets, rows and cells that know their place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import TypeVar

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular.times import parse_date, parse_period
from common.tabular.values import Unreadable, Value, as_text, parse_number

HEAD_ROWS = 50
_QUOTED_LENGTH = 60
Parsed = TypeVar("Parsed")


def quoted(text: str) -> str:
    return f"„{text[:_QUOTED_LENGTH]}…“" if len(text) > _QUOTED_LENGTH else f"„{text}“"


def column_letters(index: int) -> str:
    before, letter = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


@dataclass(eq=False)
class Worksheet:
    """A sheet of a workbook, or a text file. A text file has a `separator` and no `name`."""

    file: str
    name: str
    source: Callable[[], Iterator[tuple[int, Sequence[Value]]]]
    separator: str = ""
    hidden: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, Blatt {quoted(self.name)}" if self.name else self.file

    def rows(self) -> Iterator["Row"]:
        """Yields the rows that are not empty. Each call reads them afresh, one at a time."""
        for number, values in self.source():
            if any(map(as_text, values)):
                yield Row(self, number, values)

    @cached_property
    def head(self) -> list["Row"]:
        """Returns the first rows, in which readers look for a header."""
        return list(islice(self.rows(), HEAD_ROWS))


@dataclass(slots=True)
class Row:
    """A row of a sheet. `number` counts from 1, as in a spreadsheet; columns count from 0."""

    sheet: Worksheet
    number: int
    values: Sequence[Value]

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, Zeile {self.number}"

    @property
    def texts(self) -> list[str]:
        return [as_text(value) for value in self.values]

    @property
    def line(self) -> str:
        return " ".join(filter(None, self.texts))

    def value(self, column: int) -> Value:
        return self.values[column] if column < len(self.values) else ""

    def text(self, column: int) -> str:
        return as_text(self.value(column))

    def cell(self, column: int, heading: str = "") -> "Cell":
        return Cell(self, column, self.value(column), heading)


@dataclass(slots=True)
class Cell:
    """A cell of a row. A conversion that fails raises a Refusal naming its place and value.

    `column` is None for an optional column that the table does not have.
    """

    row: Row
    column: int | None
    value: Value
    heading: str = ""

    @property
    def place(self) -> str:
        if self.column is None:
            return f"{self.row.place}, Spalte {quoted(self.heading)}"
        heading = f" ({quoted(self.heading)})" if self.heading else ""
        return f"{self.row.place}, Spalte {column_letters(self.column)}{heading}"

    @property
    def text(self) -> str:
        """Returns the value as text. A number cell gives `74613`, never `74613.0`."""
        return as_text(self.value)

    def refusal(self, complaint: str) -> Refusal:
        """Returns a Refusal that reads: place, value, then `complaint` ("ist keine Zahl.")."""
        subject = quoted(self.text) if self.text else "Die leere Zelle"
        return Refusal(f"{self.place}: {subject} {complaint}")

    def number(self, decimal_mark: str = "") -> Decimal:
        return self._parsed(parse_number, decimal_mark)

    def date(self) -> date:
        return self._parsed(parse_date)

    def period(self, frequency: Frequency = Frequency.MONTH) -> Period:
        return self._parsed(parse_period, frequency)

    def _parsed(self, parse: Callable[..., Parsed], *arguments: object) -> Parsed:
        try:
            return parse(self.value, *arguments)
        except Unreadable as error:
            raise self.refusal(str(error)) from None
