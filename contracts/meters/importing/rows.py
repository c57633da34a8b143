"""The rows of a readings file as values."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from common.errors import Refusal
from common.exact import places_of
from common.german import could_be_thousands, format_number
from common.imports.faults import Faults
from common.tabular import Row, Table, Value, fold_heading, read_table
from common.tabular.times import parse_date
from common.tabular.values import Unreadable, as_text, parse_number
from contracts.importing import columns as contract_columns
from contracts.importing.cells import YES_NO, read_choice, read_key, within
from contracts.meters.book import MOST_VALUE, TEMPERATURES, VALUE_PLACES
from contracts.meters.models import MeterUnit

_UNITS = {fold_heading(text): unit.value for unit in MeterUnit for text in (unit.value, unit.label)}
_UNITS |= dict.fromkeys(("m3", "cbm"), MeterUnit.M3.value)
_VALUE = ("Zählerstand", "Stand", "Ablesewert", "Zählwerksstand", "Wert")
_VALUE_WITH_UNIT = {
    fold_heading(f"{word} {link} {spelling}"): unit
    for word in _VALUE
    for link in ("", "in")
    for spelling, unit in _UNITS.items()
}
HEADINGS = {
    "number": contract_columns.HEADINGS["number"],
    "meter_number": ("Zählernummer", "Zählernr", "Zähler", "Gerätenummer", "Seriennummer"),
    "day": ("Datum", "Ablesedatum", "Ablesetag", "Stichtag", "abgelesen am"),
    "value": (*_VALUE, *_VALUE_WITH_UNIT),
    "unit": ("Einheit", "Maßeinheit"),
    "estimated": ("geschätzt", "Schätzung", "Schätzwert", "Ableseart"),
    "return_temperature": tuple(
        word + unit
        for word in ("Rücklauftemperatur", "Rücklauf", "Rücklauftemp", "RL-Temperatur")
        for unit in ("", " °C", " in °C")
    ),
}
LABELS = {name: headings[0] for name, headings in HEADINGS.items()}
_EMPTY: dict[str, Any] = dict.fromkeys(HEADINGS) | {"number": "", "meter_number": "", "unit": ""}
_MARKS = YES_NO | {"geschatzt": True, "schatzung": True, "abgelesen": False, "ablesung": False}
_TRAILING_UNIT = re.compile(r"(.*?\d) ?(kWh|MWh|m³|m3)", re.IGNORECASE)


class ReadingEntry(NamedTuple):
    """One row. `value` is still unparsed, as what 1.234 means depends on the meter's unit."""

    row: int
    number: str
    meter_number: str
    day: date
    value: Value
    unit: str
    estimated: bool | None
    return_temperature: Decimal | None


def open_table(content: bytes, name: str) -> Table:
    table = read_table(content, name, HEADINGS, ["day", "value"])
    if not {"number", "meter_number"} & table.columns.keys():
        raise Refusal(f"{name}: In der Kopfzeile fehlt „Vertragsnummer“ oder „Zählernummer“.")
    return table


class Rows:
    """Reads a file's rows. `blank` counts those of a reading list that nobody filled in."""

    def __init__(self, table: Table, faults: Faults) -> None:
        self.table, self.faults, self.blank = table, faults, 0
        self._mark = table.decimal_mark("value")
        self._unit = _VALUE_WITH_UNIT.get(fold_heading(table.headings[table.columns["value"]]), "")
        self._readers: dict[str, Callable[[Value], Any]] = {
            "number": partial(read_key, 40),
            "meter_number": partial(read_key, 40),
            "day": lru_cache(parse_date),
            "value": lambda value: value,
            "unit": lru_cache(_unit),
            "estimated": lru_cache(partial(read_choice, _MARKS, "ist weder „ja“ noch „nein“.")),
            "return_temperature": lru_cache(_temperature),
        }

    def __iter__(self) -> Iterator[ReadingEntry]:
        return filter(None, map(self._entry, self.faults.rows()))

    def _entry(self, row: Row) -> ReadingEntry | None:
        before = self.faults.count
        cells = _EMPTY | self.faults.cells(row, self._readers)
        if self.faults.count > before:
            return None
        if cells["day"] is None and cells["value"] is None:
            self.blank += 1
            return None
        needed = [name for name in ("day", "value") if cells[name] is None]
        if not cells["number"] and not cells["meter_number"]:
            needed.append("number" if "number" in self.table.columns else "meter_number")
        for name in needed:
            self.faults.add(row.number, name, "", "Die Zelle ist leer.")
        return None if needed else self._with_unit(ReadingEntry(row.number, **cells))

    def _with_unit(self, entry: ReadingEntry) -> ReadingEntry | None:
        """Sets the entry's unit from its column, from behind the number or from the heading."""
        value, units = entry.value, {entry.unit, self._unit} - {""}
        if match := _TRAILING_UNIT.fullmatch(text := as_text(value)):
            value = match[1]
            units.add(_unit(match[2]))
        if len(units) > 1:
            both = " und ".join(sorted(units))
            self.faults.add(entry.row, "value", text, f"Als Einheit stehen {both} da.")
            return None
        return entry._replace(value=value, unit=next(iter(units), ""))

    def number(self, value: Value, unit: str) -> Decimal:
        """Parses a reading. 1.234 is usually 1234 in kWh, but MWh and m³ may have three places."""
        mark, text = self._mark, as_text(value)
        if unit == MeterUnit.KWH:
            if could_be_thousands(text):
                mark = "" if mark == "." else ","
        elif not mark:
            usual = {";": ",", ",": "."}.get(self.table.header.sheet.separator, "")
            mark = usual if usual in text else ""
        number = within(parse_number(value, mark), MOST_VALUE)
        if places_of(number.normalize()) > VALUE_PLACES:
            raise Unreadable(f"hat mehr als {VALUE_PLACES} Nachkommastellen.")
        return number


def _unit(value: Value) -> str:
    return str(read_choice(_UNITS, "ist weder kWh noch MWh noch m³.", value))


def _temperature(value: Value) -> Decimal:
    text = re.sub(r" ?°? ?C$", "", as_text(value))
    degrees = parse_number(text, "," if "," in text else ".")
    least, most = TEMPERATURES
    if not least <= degrees <= most:
        raise Unreadable(f"liegt nicht zwischen {format_number(least)} und {most} °C.")
    return degrees
