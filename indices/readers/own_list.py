"""Own tables with time running down: a row per value, or a column per series."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular import Cell, Row, TableRecord, Worksheet
from common.tabular.cells import quoted
from common.tabular.times import (
    PartOfYear,
    date_or_none,
    parse_formatted_year,
    parse_part_of_year,
    period_or_none,
)
from indices.readers import categories, head_rows, naming, wording
from indices.readers.days import are_days, frequency_of
from indices.readers.findings import Findings, TargetCache, TargetSeries
from indices.readers.list_layout import (
    ListLayout,
    ValueColumn,
    find_list,
    is_time,
    is_time_heading,
    second_table,
)
from indices.readers.naming import Caption, Hints
from indices.readers.signs import is_flag, is_no_value, is_value
from indices.series.keys import fold
from indices.series.statutory import STATUTES

_FREQUENCIES = {
    "day": Frequency.DAY,
    "quarter": Frequency.QUARTER,
    "half": Frequency.HALF_YEAR,
    "year": Frequency.YEAR,
}
_YES = {"ja", "j", "yes", "y", "true", "wahr", "1", "x", "beispiel", "example"}
_NO = {"", "nein", "n", "no", "false", "falsch", "0", "-"}


def read_list(sheet: Worksheet, findings: Findings, hints: Hints) -> bool:
    table = find_list(sheet)
    if table is None:
        return False
    _ListReader(ListLayout(table, findings), findings, hints).read()
    return True


class _ListReader:
    def __init__(self, layout: ListLayout, findings: Findings, hints: Hints) -> None:
        self.layout = layout
        self.table = table = layout.table
        self.time = layout.time
        self.findings = findings
        self.hints = hints
        self.year: int | None = None
        # By series and year: the last month or quarter, and the step that led to it.
        self.course: dict[tuple[object, ...], tuple[int, int]] = {}
        self.has_begun = False
        self.subheading: Row | None = None
        self.targets = TargetCache()
        self.naming_columns = [
            table.columns[name]
            for name in ("series", "base", "unit", "label")
            if name in table.columns
        ] + layout.categories
        self.dated = self._dated_series() if self.time in ("period", "date") else {}

    def _series_of(self, row: Row) -> tuple[str, ...]:
        return tuple(map(row.text, self.naming_columns))

    def _dated_series(self) -> dict[tuple[str, ...], Frequency]:
        """Returns what the dates of each series stand for."""
        dates: dict[tuple[str, ...], list[date]] = defaultdict(list)
        with_periods = set()
        for row in self.layout.body():
            value = row.value(self.table.columns[self.time])
            if day := date_or_none(value):
                dates[self._series_of(row)].append(day)
            elif period_or_none(value):
                with_periods.add(self._series_of(row))
        found = {}
        # A product that has only just been listed has too few dates to tell by itself.
        is_daily = bool(self.layout.categories) and any(map(are_days, dates.values()))
        for series, days in dates.items():
            if are_days(days, is_plain=self.layout.is_plain) or (is_daily and len(days) == 1):
                found[series] = Frequency.DAY
            elif series not in with_periods:
                found[series] = frequency_of(days)
        return found

    def read(self) -> None:
        plain = "Einfache Indexdatei" if self.layout.is_plain else "Eigene Tabelle (Zeile je Wert)"
        long = "series" in self.table.columns or self.layout.categories
        self.findings.recognise(plain if long else "Eigene Tabelle (Spalte je Reihe)")
        self.findings.read_records(self.table, self._read_record)

    def _read_record(self, record: TableRecord) -> None:
        row = record.row
        if self.layout.head and row.number <= self.layout.head[-1].number:
            if not head_rows.gives_units(row):
                self.findings.pass_over_text(row)
            return
        cells = [self.table.cell(row, value.column) for value in self.layout.columns]
        if record["year"].text:
            self.year = parse_formatted_year(record["year"].text)
        if not self._has_time(record):
            if wording.is_summary(record[self.time].text or row.line):
                self.findings.pass_over(row.place, wording.SUMMARY)
                return
            if not any(is_value(cell.value) for cell in cells):
                self._read_text(record, cells)
                return
        self.has_begun = True
        if subheading := self.subheading:
            self.subheading = None
            raise Refusal(
                f"{subheading.place}: Nach {quoted(subheading.line)} scheint eine andere Reihe zu "
                "folgen. Bitte ihr eine eigene Spalte geben oder diese Zeile löschen."
            )
        self._check_length(row)
        period, example = self._period(record), _is_example(record["example"])
        for value, cell in zip(self.layout.columns, cells, strict=True):
            with self.findings.problems:
                if not is_no_value(cell.value) and (target := self._target_of(record, value)):
                    self.findings.add(
                        target,
                        self._period_for(target, period, record),
                        cell,
                        value.decimal_mark,
                        flag=self._flag(record, value),
                        example=example,
                    )

    def _check_length(self, row: Row) -> None:
        """Refuses a line that lacks a cell, as its values could belong to other columns.

        Pasting loses the tabs at the end of a line, so those lines may be short.
        """
        columns = [value.column for value in self.layout.columns]
        if (
            row.sheet.separator not in ("", "\t")
            and len(row.values) <= max(columns, default=0)
            and any(is_value(row.value(column)) for column in columns)
        ):
            raise Refusal(
                f"{row.place}: Die Zeile hat weniger Spalten als die Kopfzeile. "
                "Wo ein Wert fehlt, bitte eine leere Zelle oder „-“ setzen."
            )

    def _period_for(self, target: TargetSeries, period: Period, record: TableRecord) -> Period:
        """Returns the period. A statutory rate holds from its date on, however far off the next."""
        is_stretched = self.dated and period.frequency.months > 1
        if is_stretched and fold(target.key.code) in STATUTES:
            return record[self.time].period()
        return period

    def _flag(self, record: TableRecord, value: ValueColumn) -> Cell | None:
        if value.flags is None:
            return record["flag"]
        cell = self.table.cell(record.row, value.flags)
        if not cell.text or is_flag(cell.text):
            return cell
        self.findings.pass_over(cell.place, f"Anmerkung zum Wert: {quoted(cell.text)}")
        return None

    def _has_time(self, record: TableRecord) -> bool:
        cell = record[self.time]
        return bool(
            is_time(cell.value)
            or parse_part_of_year(cell.text, Frequency.MONTH)
            or re.fullmatch(r"\d{5,8}", cell.text)
        )

    def _read_text(self, record: TableRecord, cells: list[Cell]) -> None:
        """Skips a row without period and value as a remark. Refuses one that may be lost data."""
        row = record.row
        if self.findings.note_date(row.line):
            return
        if self.has_begun and naming.is_note(row.line) and not self._changes_series(row.line):
            self.findings.pass_over_text(row)
            return
        if is_time_heading(record[self.time].text):
            raise second_table(row.place)
        pieces = re.split(r"[;,|\t]", ";".join(map(str, row.values)).strip(";"))
        if any(map(period_or_none, pieces[:-1])) and is_value(pieces[-1]):
            raise Refusal(f"{row.place}: {quoted(row.line)} hat ein anderes Trennzeichen.")
        time = record[self.time]
        spread_out = sum(map(bool, row.texts)) > 1 and re.search(r"\d", time.text)
        if spread_out or (self.has_begun and not time.text and any(cell.text for cell in cells)):
            raise time.refusal(f"ist kein Zeitraum (die Zeile lautet {quoted(row.line)}).")
        if self.has_begun and (any(cell.text for cell in cells) or self._changes_series(row.line)):
            self.subheading = row
        self.findings.pass_over_text(row)

    def _changes_series(self, line: str) -> bool:
        """Returns whether values below this text would not be what the header says."""
        if any(line == row.line for row in self.table.title):
            return False
        said, given = Caption.of(line), self.table.columns
        captions = [column.caption for column in self.layout.columns]
        statistics = {said.statistic, *(one.statistic for one in captions)} - {""}
        if said.statistic and len(statistics) > 1 and not naming.is_note(line):
            return True
        if said.base_years and "base" not in given:
            return any(said.base_years != caption.base_years for caption in captions)
        if said.unit and "unit" not in given:
            return any(
                not one.unit or wording.units_differ(said.unit, one.unit) for one in captions
            )
        return not naming.is_note(line) and bool(said.rate or self.layout.is_named_by_title)

    def _period(self, record: TableRecord) -> Period:
        cell = record[self.time]
        frequency = _FREQUENCIES.get(self.time, Frequency.MONTH)
        if self.dated:
            frequency = self.dated.get(self._series_of(record.row), frequency)
        numbered = frequency if self.time in ("month", "quarter", "half") else None
        part = None if period_or_none(cell.value) else parse_part_of_year(cell.text, numbered)
        if part is None:
            return cell.period(frequency)
        if not self.year:
            if record["year"].text:
                raise record["year"].refusal("ist kein Jahr. Erwartet wird etwa 2024.")
            raise cell.refusal("nennt kein Jahr. Bitte eine Spalte „Jahr“ ergänzen.")
        if self._turns_year(record, part) and not record["year"].text:
            raise cell.refusal(
                f"gehört der Reihenfolge nach nicht mehr zu {self.year}. Bitte das Jahr ergänzen."
            )
        return part.of(self.year)

    def _turns_year(self, record: TableRecord, part: PartOfYear) -> bool:
        """Returns whether a new year seems to begin: the months reverse, or wrap from 12 to 1."""
        series = (self.year, *self._series_of(record.row))
        last, direction = self.course.get(series, (part.number, 0))
        step = part.number - last
        self.course[series] = part.number, step or direction
        if part.frequency is Frequency.HALF_YEAR:
            return step < 0
        return step * direction < 0 or abs(step) == 12 // part.frequency.months - 1

    def _target_of(self, record: TableRecord, value: ValueColumn) -> TargetSeries | None:
        identity = (value.column, *self._series_of(record.row))
        return self.targets.get(identity, self._new_target, record, value)

    def _new_target(self, record: TableRecord, value: ValueColumn) -> TargetSeries | None:
        caption, is_only = value.caption, len(self.layout.columns) == 1
        series = record["series"]
        if self.layout.categories:
            cells = [self.table.cell(record.row, column) for column in self.layout.categories]
            name = categories.name_of(cells)
            if series.column is None:
                title = self.layout.title.name if categories.delivery_name(name) else ""
                named = Caption.of(name).under(caption)
                name = categories.joined([title, named.name, "" if is_only else caption.name])
                caption = replace(named, name=name)
            elif series.text:
                joint = "/" if wording.split_code(series.text)[0] else " "
                series = replace(series, value=f"{series.text}{joint}{name}")
            is_only = False
        return naming.own_target(
            caption,
            lambda role: series if role == "series" else record[role],
            self.table.header,
            self.hints,
            self.findings,
            is_only=is_only,
            is_plain=self.layout.is_plain,
        )


def _is_example(cell: Cell) -> bool:
    text = cell.text.lower()
    if text not in _YES and text not in _NO:
        raise cell.refusal("ist weder „ja“ noch „nein“.")
    return text in _YES
