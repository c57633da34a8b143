"""The rows of a contracts file as values."""

from collections.abc import Callable
from typing import Any, NamedTuple

from common.imports.faults import Faults
from common.tabular import Table
from contracts.importing import cells
from contracts.importing.columns import LABELS, NEEDED_FOR_NEW, check_matching

Progress = Callable[[int, int], None]


class ContractEntry(NamedTuple):
    """One row. `values` has only the fields that the file has a column for."""

    row: int
    values: dict[str, Any]


def read_entries(table: Table, faults: Faults, progress: Progress) -> list[ContractEntry]:
    """Returns the rows that could be read, and adds the faults of the others to `faults`."""
    check_matching(table.columns)
    readers = cells.readers(table)
    empty = {name: cells.empty(name) for name in table.columns}
    total = sum(1 for _ in table.header.sheet.source())
    entries = []
    for row in faults.rows():
        before = faults.count
        values = empty | faults.cells(row, readers, NEEDED_FOR_NEW)
        if faults.count == before:
            entries.append(ContractEntry(row.number, _joined(values, row.number, faults)))
        if row.number % 2000 == 0:
            progress(row.number, total)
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
