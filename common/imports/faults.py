"""The faults of a table file, by row, column and value."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from common.errors import Refusal
from common.german import format_number
from common.tabular import Problems, Row, Table, Value
from common.tabular.cells import column_letters, quoted
from common.tabular.values import Unreadable, as_text

MOST_FAULTS_SHOWN = 100


@dataclass(frozen=True)
class CellFault:
    """One fault in a table file. `row` is 0 if the message names its own place, or has none."""

    row: int
    column: str
    value: str
    message: str


class Faults:
    """Counts all faults of a table and keeps the first MOST_FAULTS_SHOWN of them."""

    def __init__(self, table: Table, labels: Mapping[str, str] | None = None) -> None:
        """`labels` name the columns that the file lacks."""
        self.table, self._labels = table, labels or {}
        self.count = 0
        self._kept: list[CellFault] = []

    def add(self, row: int, name: str, value: str, message: str) -> None:
        self.count += 1
        column = self._labels.get(name, "")
        if (position := self.table.columns.get(name)) is not None:
            column = f"{column_letters(position)} ({quoted(self.table.headings[position])})"
        if len(self._kept) < MOST_FAULTS_SHOWN:
            self._kept.append(CellFault(row, column, value[:100], message))

    def rows(self) -> Iterator[Row]:
        """Yields the table's rows. A row with too many cells is noted as a fault instead."""
        slipped = Problems()
        try:
            for record in self.table.records(slipped):
                yield record.row
            slipped.refuse_if_any()
        except Refusal as refusal:
            for problem in refusal.problems:
                self.add(0, "", "", problem)

    def cells(
        self, row: Row, readers: Mapping[str, Callable[[Value], Any]], needed: Collection[str] = ()
    ) -> dict[str, Any]:
        """Returns the row's values by column name. Notes unreadable and empty `needed` cells."""
        values = {}
        for name, column in self.table.columns.items():
            if text := as_text(value := row.value(column)):
                try:
                    values[name] = readers[name](value)
                except Unreadable as complaint:
                    self.add(row.number, name, text, f"Der Wert {complaint}")
            elif name in needed:
                self.add(row.number, name, "", "Die Zelle ist leer.")
        return values

    def preview(self) -> dict[str, Any]:
        """Returns the faults as JSON data for contracts/_faults.html."""
        return {"fault_count": self.count, "faults": [asdict(fault) for fault in self.shown]}

    @property
    def shown(self) -> list[CellFault]:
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
