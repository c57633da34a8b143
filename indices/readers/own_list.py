"""Own tables with time running down: a row per value, or a column per series."""

import re
from dataclasses import dataclass

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular import Cell, Record, Row, Sheet, Table, Value, find_table, fold_heading
from common.tabular.cells import quoted
from common.tabular.times import parse_formatted_year, parse_part_of_year, period_or_none
from common.tabular.values import as_text, decimal_mark
from indices.readers import naming, wording
from indices.readers.findings import Findings, Target, TargetCache
from indices.readers.naming import Caption, Hints
from indices.readers.signs import is_no_value, is_value

PLAIN_HEADER = ("series", "base_year", "period", "value")

# Of several, the first gives the period.
_TIME_HEADINGS = {
    "period": (
        "period", "Zeitraum", "Periode", "Zeit", "time", "Berichtszeitraum", "Monat/Jahr",
        "Jahr/Monat", "time period",
    ),
    "month": ("Monat", "month", "Berichtsmonat", "Liefermonat", "Monate"),
    "quarter": ("Quartal", "quarter", "Vierteljahr"),
    "date": ("Datum", "date", "Stichtag"),
    "year": ("Jahr", "year", "Berichtsjahr", "Kalenderjahr"),
}  # fmt: skip
_HEADINGS = _TIME_HEADINGS | {
    "series": naming.SERIES_HEADINGS,
    "base": naming.BASE_HEADINGS,
    "label": naming.LABEL_HEADINGS,
    "unit": naming.UNIT_HEADINGS,
    "flag": ("flag", "Kennzeichen", "Status"),
    "example": ("example", "Beispiel", "Beispielwert"),
}
_REMARKS = {
    fold_heading(heading)
    for heading in (
        "Bemerkung", "Bemerkungen", "Anmerkung", "Kommentar", "Notiz", "Hinweis", "Quelle", "Nr",
        "lfd. Nr", "ID", "Stand", "note", "notes", "comment", "remark", "source",
    )
}  # fmt: skip
_FREQUENCIES = {"quarter": Frequency.QUARTER, "year": Frequency.YEAR}
_SHAPE = str.maketrans("23456789", "11111111")
_DATE = re.compile(r"\d+([-./])\d+\1\d")
_YES = {"ja", "j", "yes", "y", "true", "wahr", "1", "x", "beispiel", "example"}
_NO = {"", "nein", "n", "no", "false", "falsch", "0", "-"}


@dataclass(frozen=True)
class _ValueColumn:
    column: int
    caption: Caption
    decimal_mark: str


def read_list(sheet: Sheet, findings: Findings, hints: Hints) -> bool:
    table = _headed_table(sheet) or _table_by_content(sheet)
    if table is None:
        return False
    _ListReader(table, findings, hints).read()
    return True


def _headed_table(sheet: Sheet) -> Table | None:
    tables = [table for name in _TIME_HEADINGS if (table := find_table(sheet, _HEADINGS, [name]))]
    # A line above the header may read "Jahr; 2024", so the fullest candidate wins.
    return max(
        (table for table in tables if sum(map(bool, table.headings)) > 1),
        key=lambda table: (
            not any(map(is_value, table.headings)),
            len(table.columns),
            -table.header.number,
        ),
        default=None,
    )


def _table_by_content(sheet: Sheet) -> Table | None:
    """A table whose first column has periods under any heading, or two bare columns."""
    above = None
    for row in sheet.head:
        filled = [column for column, text in enumerate(row.texts) if text]
        first = filled[0]
        if period_or_none(row.value(first)) and len(filled) > 1:
            if above and above.text(filled[1]):
                if is_value(above.value(filled[1])):
                    raise above.cell(first).refusal("ist weder ein Zeitraum noch eine Überschrift.")
                return Table(above, {"period": first})
            if len(filled) == 2 and is_value(row.value(filled[1])):
                headings = [""] * filled[1] + ["Wert"]
                return Table(Row(sheet, row.number - 1, headings), {"period": first})
            return None
        above = row
    return None


class _ListReader:
    def __init__(self, table: Table, findings: Findings, hints: Hints) -> None:
        self.table = table
        self.findings = findings
        self.hints = hints
        self.time = next(name for name in _TIME_HEADINGS if name in table.columns)
        self.year: int | None = None
        self.has_begun = False
        self.title = Caption.of_title(table.title, findings)
        self.is_plain = tuple(table.headings[:4]) == PLAIN_HEADER
        self.columns = self._value_columns()
        self.targets = TargetCache()
        self.naming_columns = [
            table.columns[name]
            for name in ("series", "base", "unit", "label")
            if name in table.columns
        ]

    def read(self) -> None:
        plain = "Einfache Indexdatei" if self.is_plain else "Eigene Tabelle (Zeile je Wert)"
        long = "series" in self.table.columns
        self.findings.recognise(plain if long else "Eigene Tabelle (Spalte je Reihe)")
        for record in self.table.records(self.findings.problems):
            with self.findings.problems:
                self._read_record(record)
            self.findings.check_size()

    def _headings(self) -> list[str]:
        """The headings, each with the unit or base year in the row below it, if there is one."""
        below = next(self.table.rows(), None)
        if not below or period_or_none(below.value(self.table.columns[self.time])):
            return self.table.headings
        if any(map(is_value, below.values)):
            return self.table.headings
        return [
            f"{heading} {unit}" if heading and _is_unit(unit := below.text(column)) else heading
            for column, heading in enumerate(self.table.headings)
        ]

    def _value_columns(self) -> list[_ValueColumn]:
        table, headings = self.table, self._headings()
        others = [column for column in range(len(headings)) if column not in table.columns.values()]
        samples = self._samples(others)
        columns = []
        for column in others:
            heading = headings[column]
            numbers = not samples[column] or any(map(_may_be_number, samples[column]))
            if wording.is_rate(heading):
                reason = wording.RATE_OF_CHANGE
            elif not heading:
                reason = "Die Spalte hat keine Überschrift."
            elif fold_heading(heading) == "index" and not numbers:
                table.columns.setdefault("series", column)
                continue
            elif fold_heading(heading) in _REMARKS or (Caption.of(heading).name and not numbers):
                reason = "Die Spalte enthält keine Indexwerte."
            else:
                columns.append(column)
                continue
            if samples[column]:
                self._pass_over(column, reason)
        if "series" not in table.columns and "label" in table.columns:
            table.columns["series"] = table.columns["label"]
        if "series" in table.columns and len(columns) > 1:
            filled = [column for column in columns if samples[column]]
            columns = self._only_value_column(filled, headings) if len(filled) > 1 else filled
        # The plain file is defined with a decimal point; elsewhere 1.234 may be a thousand.
        usual = "." if self.is_plain else ""
        everywhere = decimal_mark((v for column in columns for v in samples[column]), usual)
        return [
            _ValueColumn(
                column, Caption.of(headings[column]), decimal_mark(samples[column], everywhere)
            )
            for column in columns
        ]

    def _samples(self, columns: list[int]) -> dict[int, list[Value]]:
        """One value of each shape from each column: enough to tell its kind and decimal mark."""
        shapes: dict[int, dict[str, Value]] = {column: {} for column in columns}
        for row in self.table.rows():
            for column, value in enumerate(row.values):
                if column in shapes and len(shapes[column]) < 500 and not is_no_value(value):
                    shapes[column].setdefault(str(value).translate(_SHAPE), value)
        return {column: list(found.values()) for column, found in shapes.items()}

    def _only_value_column(self, columns: list[int], headings: list[str]) -> list[int]:
        generic = [column for column in columns if not Caption.of(headings[column]).name]
        if len(generic) != 1:
            raise Refusal(
                f"{self.table.header.place}: Mehrere Spalten enthalten Zahlen. "
                "Bitte genau eine davon „Wert“ nennen."
            )
        for column in columns:
            if column not in generic:
                self._pass_over(column, f"Die Werte stehen in „{headings[generic[0]]}“.")
        return generic

    def _pass_over(self, column: int, reason: str) -> None:
        header = self.table.header
        self.findings.pass_over(header.cell(column, header.text(column)).place, reason)

    def _read_record(self, record: Record) -> None:
        row = record.row
        cells = [row.cell(v.column, self.table.headings[v.column]) for v in self.columns]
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
        period, example = self._period(record), _is_example(record["example"])
        for value, cell in zip(self.columns, cells, strict=True):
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

    def _has_time(self, record: Record) -> bool:
        cell = record[self.time]
        return bool(
            period_or_none(cell.value)
            or parse_part_of_year(cell.text, Frequency.MONTH)
            or re.fullmatch(r"\d{5,8}", cell.text)
        )

    def _read_text(self, record: Record, cells: list[Cell]) -> None:
        """A row with neither period nor value is a remark, unless it looks like lost data."""
        row = record.row
        if self.findings.note_date(row.line):
            return
        if fold_heading(record[self.time].text) == fold_heading(record[self.time].heading) != "":
            raise Refusal(
                f"{row.place}: Hier beginnt eine zweite Tabelle mit anderen Überschriften. "
                "Bitte jede Tabelle auf ein eigenes Blatt stellen."
            )
        pieces = re.split(r"[;,|\t]", ";".join(map(str, row.values)).strip(";"))
        if any(map(period_or_none, pieces[:-1])) and is_value(pieces[-1]):
            raise Refusal(f"{row.place}: {quoted(row.line)} hat ein anderes Trennzeichen.")
        time = record[self.time]
        spread_out = sum(map(bool, row.texts)) > 1 and re.search(r"\d", time.text)
        if spread_out or (self.has_begun and not time.text and any(cell.text for cell in cells)):
            raise time.refusal(f"ist kein Zeitraum (die Zeile lautet {quoted(row.line)}).")
        self.findings.pass_over_text(row)

    def _period(self, record: Record) -> Period:
        cell = record[self.time]
        frequency = _FREQUENCIES.get(self.time, Frequency.MONTH)
        numbered = frequency if self.time in ("month", "quarter") else None
        part = None if period_or_none(cell.value) else parse_part_of_year(cell.text, numbered)
        if part is None:
            return cell.period(frequency)
        if not self.year:
            if record["year"].text:
                raise record["year"].refusal("ist kein Jahr. Erwartet wird etwa 2024.")
            raise cell.refusal("nennt kein Jahr. Bitte eine Spalte „Jahr“ ergänzen.")
        return part.of(self.year)

    def _target_of(self, record: Record, value: _ValueColumn) -> Target | None:
        identity = (value.column, *map(record.row.text, self.naming_columns))
        return self.targets.get(identity, self._new_target, record, value)

    def _new_target(self, record: Record, value: _ValueColumn) -> Target | None:
        named = record["series"]
        caption = naming.with_cells(value.caption.under(self.title), record["base"], record["unit"])
        if named.column is not None and not named.text:
            raise named.refusal("nennt keine Reihe.")
        label = record["label"].text
        name = named.text or caption.name
        # The label of a true index may well mention its rates of change.
        if wording.is_rate(f"{name} {caption.unit} {'' if caption.base_year else label}"):
            place = f"{record.row.sheet.place}, {quoted(name)}"
            self.findings.pass_over(place, wording.RATE_OF_CHANGE)
            return None
        key = named.text
        if not key and len(self.columns) == 1 and (hint := self.hints.series_for(caption)):
            key, label = hint, caption.name
        return naming.own_target(caption, self.hints, self.table.header.place, key=key, label=label)


def _is_unit(text: str) -> bool:
    return bool(wording.split_base(text)[0] or wording.split_unit(text)[0] or wording.is_rate(text))


def _may_be_number(value: Value) -> bool:
    """Garbled numbers count, so that their column is refused rather than taken for remarks."""
    text = as_text(value)
    return is_value(value) or bool(re.match(r"\W{0,2}\d", text) and not _DATE.search(text))


def _is_example(cell: Cell) -> bool:
    text = cell.text.lower()
    if text not in _YES and text not in _NO:
        raise cell.refusal("ist weder „ja“ noch „nein“.")
    return text in _YES
