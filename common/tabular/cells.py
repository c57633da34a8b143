"""Sheets, rows and cells that know their place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular.times import parse_date, parse_period
from common.tabular.values import Unreadable, Value, as_text, parse_number

HEAD_ROWS = 50
_QUOTED_LENGTH = 60


def quoted(text: str) -> str:
    return f"„{text[:_QUOTED_LENGTH]}…“" if len(text) > _QUOTED_LENGTH else f"„{text}“"


def column_letters(index: int) -> str:
    before, letter = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


@dataclass(eq=False)
class Worksheet:
    """A worksheet, or a text file: that has no name, but a separator."""

    file: str
    name: str
    source: Callable[[], Iterator[tuple[int, Sequence[Value]]]]
    separator: str = ""
    hidden: bool = False

    @property
    def place(self) -> str:
        return f"{self.file}, Blatt {quoted(self.name)}" if self.name else self.file

    def rows(self) -> Iterator["Row"]:
        """The rows that are not empty, read afresh on each call and never all held at once."""
        for number, values in self.source():
            if any(map(as_text, values)):
                yield Row(self, number, values)

    @cached_property
    def head(self) -> list["Row"]:
        """The first rows, among which a header is looked for."""
        return list(islice(self.rows(), HEAD_ROWS))


@dataclass(slots=True)
class Row:
    """`number` counts from 1, as a spreadsheet shows it; columns count from 0."""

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
    """Each conversion raises a Refusal that names sheet, row, column and value.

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
        """A number cell gives `74613`, never `74613.0`."""
        return as_text(self.value)

    def refusal(self, complaint: str) -> Refusal:
        """`complaint` continues a sentence that starts with the value."""
        subject = quoted(self.text) if self.text else "Die leere Zelle"
        return Refusal(f"{self.place}: {subject} {complaint}")

    def number(self, decimal_mark: str = "") -> Decimal:
        try:
            return parse_number(self.value, decimal_mark)
        except Unreadable as error:
            raise self.refusal(str(error)) from None

    def date(self) -> date:
        try:
            return parse_date(self.value)
        except Unreadable as error:
            raise self.refusal(str(error)) from None

    def period(self, frequency: Frequency = Frequency.MONTH) -> Period:
        try:
            return parse_period(self.value, frequency)
        except Unreadable as error:
            raise self.refusal(str(error)) from None
