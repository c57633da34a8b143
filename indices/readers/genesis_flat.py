"""GENESIS flat files: a row per value since November 2024, a column per measure before."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular import Row, Table, TableRecord, Worksheet, find_table, fold_heading
from common.tabular.times import parse_part_of_year
from common.tabular.values import decimal_mark
from indices.readers.findings import Findings, TargetCache, TargetSeries
from indices.readers.genesis_keys import Named, genesis_key, genesis_target, reason_to_pass_over
from indices.readers.signs import is_flag, is_no_value, is_value
from indices.readers.wording import RATE_OF_CHANGE
from indices.series.keys import EAST, WEST, region_code

_HEADINGS = {
    "statistic": ("statistics_code", "Statistik_Code"),
    "time": ("time", "Zeit"),
    "value": ("value",),
    "unit": ("value_unit",),
    "measure": ("value_variable_code",),
    "measure_label": ("value_variable_label",),
    "flag": ("value_q",),
}
_VARIABLE_HEADINGS = (
    ("variable_code", "Merkmal_Code"),
    ("variable_attribute_code", "Auspraegung_Code"),
    ("variable_attribute_label", "Auspraegung_Label"),
)
_PARTS_OF_YEAR = {"MONAT": Frequency.MONTH, "QUARTG": Frequency.QUARTER}
_REGIONS = ("DINSG", "DLAND", "KREISE", "REGBEZ")
_ROWS_FOR_DECIMAL_MARK = 1000


@dataclass(frozen=True)
class _Variable:
    """The columns of one numbered variable."""

    name: int
    code: int
    label: int


@dataclass(frozen=True)
class _ValueColumn:
    """A column of values. Older files name measure and unit in its heading, newer ones per row."""

    column: int
    flag: int | None
    measure: Named | None = None
    unit: str = ""


def read_flat(sheet: Worksheet, findings: Findings) -> bool:
    table = find_table(sheet, _HEADINGS, ["statistic"]) if _looks_flat(sheet) else None
    if table is None:
        return False
    older = list(_older_value_columns(table))
    needed = ["time"] if older else ["time", "value", "unit", "measure"]
    if missing := [_HEADINGS[name][0] for name in needed if name not in table.columns]:
        raise Refusal(f"{table.header.place}: In der Kopfzeile fehlt {', '.join(missing)}.")
    findings.recognise("GENESIS-Flatfile (bis 2024)" if older else "GENESIS-Flatfile")
    columns = older or [_ValueColumn(table.columns["value"], table.columns.get("flag"))]
    _FlatReader(table, columns, findings).read()
    return True


def _looks_flat(sheet: Worksheet) -> bool:
    marks = {fold_heading(heading) for heading in _HEADINGS["statistic"]}
    return any(fold_heading(text) in marks for row in sheet.head for text in row.texts)


def _older_value_columns(table: Table) -> Iterator[_ValueColumn]:
    """Yields columns headed like `PREIS1__Verbraucherpreisindex__2020=100`. `…__q` has flags."""
    is_flags = [heading.lower().endswith("__q") for heading in table.headings] + [False]
    for column, heading in enumerate(table.headings):
        if "__" in heading and not is_flags[column]:
            code, *label, unit = (part.replace("_", " ") for part in heading.split("__"))
            flag = column + 1 if is_flags[column + 1] else None
            yield _ValueColumn(column, flag, Named(code.upper(), " ".join(label)), unit)


def _variables(table: Table) -> Iterator[_Variable]:
    folded = [fold_heading(heading) for heading in table.headings]
    for number in sorted({int(n[0]) for text in folded if (n := re.match(r"\d\d?(?=[vm])", text))}):
        name, code, label = (
            next((i for i, text in enumerate(folded) if text in wanted), None)
            for aliases in _VARIABLE_HEADINGS
            for wanted in [{fold_heading(f"{number}_{alias}") for alias in aliases}]
        )
        if name is not None and code is not None:
            yield _Variable(name, code, code if label is None else label)
        elif name is not None and folded[name + 2 : name + 4] == [folded[name]] * 2:
            # Older English files give three of the four columns the same heading.
            yield _Variable(name, name + 2, name + 3)
        else:
            raise Refusal(f"{table.header.place}: Zum Merkmal {number} fehlen Spalten.")


def _part_of_year(variable: str) -> Frequency | None:
    name = variable.upper()
    return Frequency.HALF_YEAR if name.startswith("HALBJ") else _PARTS_OF_YEAR.get(name)


class _FlatReader:
    def __init__(self, table: Table, columns: list[_ValueColumn], findings: Findings) -> None:
        self.table = table
        self.columns = columns
        self.findings = findings
        self.variables = list(_variables(table))
        self.targets = TargetCache()
        # By a target's identity: why the figures that would go there are left out.
        self.reasons: dict[tuple[object, ...], str] = {}
        self.periods: dict[tuple[object, ...], Period] = {}
        self.identifying = [
            table.columns[name]
            for name in ("statistic", "measure", "unit")
            if name in table.columns
        ]
        self.last_needed = max(
            *self.identifying,
            *(value.column for value in columns),
            *(variable.code for variable in self.variables),
        )
        sample = islice(table.rows(), _ROWS_FOR_DECIMAL_MARK)
        self.mark = decimal_mark(row.value(value.column) for row in sample for value in columns)

    def read(self) -> None:
        for row in self.table.title:
            self.findings.note_date(row.line)
        self.findings.read_records(self.table, self._read_record)

    def _read_record(self, record: TableRecord) -> None:
        row = record.row
        if not re.fullmatch(r"\d{5}", record["statistic"].text):
            if sum(map(bool, row.texts)) > 2 or re.match(r"\d", row.line):
                raise record["statistic"].refusal("ist keine fünfstellige Nummer einer Statistik.")
            self.findings.pass_over_text(row)
            return
        if len(row.values) <= self.last_needed:
            raise Refusal(f"{row.place}: Die Zeile ist unvollständig. Ist die Datei abgeschnitten?")
        self._check_length(row)
        within_year, others = None, []
        for variable in self.variables:
            if _part_of_year(row.text(variable.name)):
                within_year = variable
            else:
                others.append(variable)
        codes = [row.values[column] for column in self.identifying]
        codes += [row.values[variable.code] for variable in others]
        for value in self.columns:
            cell = self.table.cell(row, value.column)
            if is_no_value(cell.value):
                continue
            identity = (value.column, *codes)
            target = self.targets.get(identity, self._target, record, value, others, identity)
            if target is None:
                continue
            period = self._period(record, within_year)
            if identity not in self.reasons:
                flag = None if value.flag is None else self.table.cell(row, value.flag)
                self.findings.add(target, period, cell, self.mark, flag=flag)
            elif is_value(cell.value):
                self.findings.omit(target, period, row, self.reasons[identity])
            else:
                raise cell.refusal("ist keine Zahl. Sind die Spalten dieser Zeile verrutscht?")

    def _check_length(self, row: Row) -> None:
        """Refuses a line with too few or too many cells, unless only empty ones differ."""
        length, expected = len(row.values), len(self.table.headings)
        if not row.sheet.separator or length == expected or self._ends_in_place(row):
            return
        raise Refusal(
            f"{row.place}: Die Zeile hat {length} Spalten, die Kopfzeile aber {expected}. "
            "Bitte die Datei neu herunterladen oder die Zeile berichtigen."
        )

    def _ends_in_place(self, row: Row) -> bool:
        """Tells whether the row's last cells still stand under their headings."""
        columns = self.table.columns
        if "measure" not in columns or "measure_label" not in columns:
            return len(row.values) > len(self.table.headings) and all(
                is_value(row.value(one.column)) or is_no_value(row.value(one.column))
                for one in self.columns
            )
        is_code = re.fullmatch(r"[A-Z]+\d[A-Z\d]*", row.text(columns["measure"]))
        return bool(is_code) and not is_flag(row.text(columns["measure_label"]))

    def _period(self, record: TableRecord, within_year: _Variable | None) -> Period:
        if within_year is None:
            return record["time"].period()
        time, code = record["time"], self.table.cell(record.row, within_year.code)
        if (time.value, code.value) not in self.periods:
            frequency = _part_of_year(record.row.text(within_year.name))
            part = parse_part_of_year(re.sub(r"(?i)^(MONAT|QUART|HALBJ)", "", code.text), frequency)
            if part is None and frequency is Frequency.HALF_YEAR:
                part = parse_part_of_year(record.row.text(within_year.label))
            if part is None:
                raise code.refusal("ist weder Monat noch Quartal.")
            self.periods[time.value, code.value] = part.of(time.period().year)
        return self.periods[time.value, code.value]

    def _target(
        self,
        record: TableRecord,
        value: _ValueColumn,
        variables: list[_Variable],
        identity: tuple[object, ...],
    ) -> TargetSeries | None:
        row = record.row
        measure = value.measure or Named(
            record["measure"].text.upper(), record["measure_label"].text
        )
        unit = value.unit if value.measure else record["unit"].text
        if not unit:
            raise record["unit"].refusal("nennt keine Einheit.")
        reason = reason_to_pass_over(measure.label, unit)
        traits, regions = [], []
        for variable in variables:
            name = row.text(variable.name).upper()
            code, label = row.text(variable.code).upper(), row.text(variable.label)
            if name and not code and not label:
                raise self.table.cell(row, variable.code).refusal("nennt keinen Code.")
            if region_code(label) in (WEST, EAST):
                # Table files print no code for these, so their names are their codes.
                regions.append(Named(region_code(label), label))
            elif code in ("", "DG"):
                continue
            elif name.startswith(_REGIONS):
                # Excel drops the zero from a Land's 08.
                regions.append(Named(code.zfill(2), label))
            else:
                traits.append(Named(code, label))
        statistic = record["statistic"].text
        if reason == RATE_OF_CHANGE:
            self.findings.pass_over(f"{row.sheet.place}, {measure.code} in „{unit}“", reason)
            return None
        if reason:
            self.reasons[identity] = reason
            key, label = genesis_key(statistic, measure, traits, regions, is_index=True)
            return TargetSeries(key, None, label)
        return genesis_target(statistic, measure, unit, traits, regions)
