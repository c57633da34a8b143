"""Finds a table's columns by their headings, and reads headers of several rows."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from common.errors import Refusal
from common.german import join_words
from common.tabular.cells import Cell, Row, Worksheet, column_letters, quoted
from common.tabular.files import read_sheets
from common.tabular.problems import Problems
from common.tabular.values import decimal_mark, fold_heading

# The caller's name for each column, and the headings it may have. The first is shown if missing.
Headings = Mapping[str, Iterable[str]]


@dataclass
class Table:
    """A header and the rows below it. `columns` maps the caller's names to column positions."""

    header: Row
    columns: dict[str, int]

    @cached_property
    def headings(self) -> list[str]:
        return self.header.texts

    @property
    def title(self) -> list[Row]:
        return [row for row in self.header.sheet.head if row.number < self.header.number]

    def rows(self) -> Iterator[Row]:
        """Yields the rows below the header, skipping any that repeat the header."""
        first, line = self.header.text(0), self.header.line
        for row in self.header.sheet.rows():
            if row.number > self.header.number and (row.text(0) != first or row.line != line):
                yield row

    def cell(self, row: Row, column: int) -> Cell:
        return row.cell(column, self.headings[column])

    def records(self, problems: Problems) -> Iterator["TableRecord"]:
        """Yields the rows as records. A row with too many cells goes to `problems` instead."""
        width = max(column for column, text in enumerate(self.headings) if text) + 1
        separator = self.header.sheet.separator
        for row in self.rows():
            if separator and len(row.values) > width and (slipped := self._slipped(row, width)):
                problems.add(
                    slipped.refusal(
                        "passt nicht zur Kopfzeile: Die Zeile hat zu viele Spalten. "
                        "Steht das Trennzeichen in einem Text oder einer Zahl?"
                    )
                )
            else:
                yield TableRecord(self, row)

    def _slipped(self, row: Row, width: int) -> Cell | None:
        texts = row.texts
        surplus = [column for column in range(width, len(texts)) if texts[column]]
        if not surplus and row.sheet.separator == "," and len(texts) > len(self.headings):
            # An unquoted decimal comma can also push its digits into an empty column.
            surplus = [
                column
                for column in range(1, width)
                if texts[column].isdigit() and texts[column - 1].isdigit()
            ]
        return row.cell(surplus[-1]) if surplus else None

    def decimal_mark(self, *names: str, default: str = "") -> str:
        """Returns the decimal mark that these columns use, or `default` if no value shows it."""
        columns = [self.columns[name] for name in names if name in self.columns]
        values = (row.value(column) for row in self.rows() for column in columns)
        return decimal_mark(values, default)


@dataclass(slots=True)
class TableRecord:
    """A row whose cells are asked for by name. A column that the table lacks reads as empty."""

    table: Table
    row: Row

    def __getitem__(self, name: str) -> Cell:
        column = self.table.columns.get(name)
        if column is None:
            return Cell(self.row, None, "", name)
        return self.table.cell(self.row, column)


def find_table(sheet: Worksheet, headings: Headings, required: Collection[str]) -> Table | None:
    """Returns the table under the first row that has all required headings, if there is one."""
    for row, matches in _matches(sheet, headings):
        if matches and all(name in matches for name in required):
            for columns in matches.values():
                if len(columns) > 1:
                    both = join_words(
                        f"{column_letters(column)} ({quoted(row.text(column))})"
                        for column in columns[:2]
                    )
                    raise Refusal(
                        f"{row.place}: Die Spalten {both} bedeuten dasselbe. "
                        "Bitte eine umbenennen oder löschen."
                    )
            return Table(row, {name: columns[0] for name, columns in matches.items()})
    return None


def read_table(content: bytes, name: str, headings: Headings, required: Collection[str]) -> Table:
    """Returns the visible table with these headings. The file must have exactly one."""
    sheets = [sheet for sheet in read_sheets(content, name) if not sheet.hidden]
    tables = [table for sheet in sheets if (table := find_table(sheet, headings, required))]
    if len(tables) > 1:
        places = "; ".join(table.header.place for table in tables[:3])
        raise Refusal(f"{name}: Die Datei hat mehrere passende Tabellen ({places}).")
    if tables:
        return tables[0]
    candidates = (matches for sheet in sheets for _, matches in _matches(sheet, headings))
    nearest: Collection[str] = max(candidates, key=len, default=())
    missing = [quoted(next(iter(headings[key]))) for key in required if key not in nearest]
    raise Refusal(f"{name}: In der Kopfzeile fehlt {join_words(missing)}.")


def _matches(sheet: Worksheet, headings: Headings) -> Iterator[tuple[Row, dict[str, list[int]]]]:
    names = {fold_heading(alias): name for name, aliases in headings.items() for alias in aliases}
    for row in sheet.head:
        matches: dict[str, list[int]] = {}
        for column, text in enumerate(row.texts):
            if name := names.get(fold_heading(text)):
                matches.setdefault(name, []).append(column)
        yield row, matches


def spread(previous: Sequence[str], texts: Sequence[str]) -> list[str]:
    """Fills the empty cells before the first text from `previous`. A new text ends their span."""
    first = next((i for i, text in enumerate(texts) if text), len(texts))
    return [*previous[:first], *texts[first:]]


def column_headings(rows: Sequence[Row], first_column: int) -> dict[int, list[str]]:
    """Returns each column's headings from top to bottom, for a header of several rows.

    A heading spans the empty cells to its right.
    """
    headings = {}
    above = [""] * len(rows)
    for column in range(first_column, max(len(row.values) for row in rows)):
        above = headings[column] = spread(above, [row.text(column) for row in rows])
    return headings
