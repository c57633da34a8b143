"""Own tables with time running down: a row per value, or a column per series."""

import re
from collections import defaultdict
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
from indices.readers import naming, wording
from indices.readers.days import are_days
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
from indices.readers.signs import is_no_value, is_value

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
        ]
        self.daily = self._daily_series() if self.time in ("period", "date") else set()

    def _series_of(self, row: Row) -> tuple[str, ...]:
        return tuple(map(row.text, self.naming_columns))

    def _daily_series(self) -> set[tuple[str, ...]]:
        dates: dict[tuple[str, ...], list[date]] = defaultdict(list)
        for row in self.table.rows():
            if day := date_or_none(row.value(self.table.columns[self.time])):
                dates[self._series_of(row)].append(day)
        is_plain = self.layout.is_plain
        return {series for series, days in dates.items() if are_days(days, is_plain=is_plain)}

    def read(self) -> None:
        plain = "Einfache Indexdatei" if self.layout.is_plain else "Eigene Tabelle (Zeile je Wert)"
        long = "series" in self.table.columns
        self.findings.recognise(plain if long else "Eigene Tabelle (Spalte je Reihe)")
        self.findings.read_records(self.table, self._read_record)

    def _read_record(self, record: TableRecord) -> None:
        row = record.row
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
        period, example = self._period(record), _is_example(record["example"])
        for value, cell in zip(self.layout.columns, cells, strict=True):
            with self.findings.problems:
                if not is_no_value(cell.value) and (target := self._target_of(record, value)):
                    self.findings.add(
                        target,
                        period,
                        cell,
                        value.decimal_mark,
                        flag=record["flag"],
                        example=example,
                    )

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
        if self.daily and self._series_of(record.row) in self.daily:
            frequency = Frequency.DAY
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
        return naming.own_target(
            value.caption,
            record.__getitem__,
            self.table.header,
            self.hints,
            self.findings,
            is_only=len(self.layout.columns) == 1,
            is_plain=self.layout.is_plain,
        )


def _is_example(cell: Cell) -> bool:
    text = cell.text.lower()
    if text not in _YES and text not in _NO:
        raise cell.refusal("ist weder „ja“ noch „nein“.")
    return text in _YES
