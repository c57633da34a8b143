"""The rows of a contracts file as values, and its faults by row, column and value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from common.errors import Refusal
from common.german import format_number
from common.tabular import Problems, Table
from common.tabular.cells import column_letters, quoted
from common.tabular.values import Unreadable, as_text
from contracts.importing import cells
from contracts.importing.columns import LABELS, NEEDED_FOR_NEW, check_matching

MOST_FAULTS_SHOWN = 100
Progress = Callable[[int, int], None]


class Entry(NamedTuple):
    """One row. `values` has only the fields that the file has a column for."""

    row: int
    values: dict[str, Any]


@dataclass(frozen=True)
class Fault:
    """A fault of the whole file has row 0."""

    row: int
    column: str
    value: str
    message: str


class Faults:
    """Counts all faults and keeps the first."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.count = 0
        self._kept: list[Fault] = []

    def add(self, row: int, name: str, value: str, message: str) -> None:
        self.count += 1
        column = LABELS.get(name, "")
        if (position := self.table.columns.get(name)) is not None:
            column = f"{column_letters(position)} ({quoted(self.table.headings[position])})"
        if len(self._kept) < MOST_FAULTS_SHOWN:
            self._kept.append(Fault(row, column, value[:100], message))

    @property
    def shown(self) -> list[Fault]:
        return sorted(self._kept, key=lambda fault: fault.row)

    def refuse_if_any(self) -> None:
        if not self.count:
            return
        place = self.table.header.sheet.place
        lines = [
            f"{place}, Zeile {fault.row}, Spalte {fault.column}"
            f"{f', Wert {quoted(fault.value)}' if fault.value else ''}: {fault.message}"
            if fault.row
            else fault.message
            for fault in self.shown
        ]
        raise Refusal([*lines, f"{format_number(self.count)} Fehler. Nichts wurde gespeichert."])


def read_entries(table: Table, faults: Faults, progress: Progress) -> list[Entry]:
    """The rows that could be read. The others are in `faults`."""
    check_matching(table.columns)
    readers = [(name, table.columns[name], read) for name, read in cells.readers(table).items()]
    total = sum(1 for _ in table.header.sheet.source())
    entries = []
    slipped = Problems()
    try:
        for record in table.records(slipped):
            row, values, before = record.row, {}, faults.count
            for name, column, read in readers:
                value = row.value(column)
                if text := as_text(value):
                    try:
                        values[name] = read(value)
                    except Unreadable as complaint:
                        faults.add(row.number, name, text, f"Der Wert {complaint}")
                elif name in NEEDED_FOR_NEW:
                    faults.add(row.number, name, "", "Die Zelle ist leer.")
                else:
                    values[name] = cells.EMPTY.get(name, "")
            if faults.count == before:
                entries.append(Entry(row.number, _joined(values, row.number, faults)))
            if row.number % 2000 == 0:
                progress(row.number, total)
        slipped.refuse_if_any()
    except Refusal as refusal:
        for problem in refusal.problems:
            faults.add(0, "", "", problem)
    return entries


def _joined(values: dict[str, Any], row: int, faults: Faults) -> dict[str, Any]:
    """Puts the first name before the name, and the house number after the street, once."""
    first_name, house_number = values.pop("first_name", ""), values.pop("house_number", "")
    if first_name and not values["name"].startswith(f"{first_name} "):
        values["name"] = f"{first_name} {values['name']}"
    if house_number and not values["street"].endswith(f" {house_number}"):
        values["street"] += f" {house_number}"
    for name, part in (("name", "first_name"), ("street", "house_number")):
        if len(values.get(name, "")) > (cells.LENGTHS[name] or 0):
            faults.add(row, name, values[name], f"Der Wert ist mit „{LABELS[part]}“ zu lang.")
    return values
