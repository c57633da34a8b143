"""Own tables with time running across: years by months, months by years, or a row per series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from common.periods import Frequency, Period
from common.tabular import Cell, Row, Value, Worksheet, fold_heading
from common.tabular.cells import HEAD_ROWS
from common.tabular.times import (
    PartOfYear,
    date_or_none,
    parse_formatted_year,
    parse_part_of_year,
    parse_year,
    period_or_none,
)
from common.tabular.values import decimal_mark
from indices.readers import naming, wording
from indices.readers.days import frequency_of
from indices.readers.findings import Findings, TargetSeries
from indices.readers.head_rows import is_description
from indices.readers.naming import Caption, Hints
from indices.readers.signs import is_no_value, is_value

_STUB_ROLES = {
    fold_heading(heading): role
    for role, headings in {
        "series": naming.SERIES_HEADINGS,
        "base": naming.BASE_HEADINGS,
        "label": naming.LABEL_HEADINGS,
        "unit": naming.UNIT_HEADINGS,
        "year": ("Jahr", "year"),
        "month": ("Monat", "month"),
        "quarter": ("Quartal", "quarter"),
    }.items()
    for heading in headings
}
_NUMBERED = {"month": Frequency.MONTH, "quarter": Frequency.QUARTER}
_TIME_WORD = re.compile(r"(?i)jahr|year|monat|month|quart|zeit|period|datum|date")


@dataclass(frozen=True)
class _Header:
    """The periods across, and what the other columns are for."""

    row: Row
    times: dict[int, Period | PartOfYear]
    roles: dict[str, int]

    @property
    def stub(self) -> range:
        return range(min(self.times))

    @property
    def corner(self) -> Row:
        """Returns what the cells before the periods say about the values, as a title line."""
        texts = [
            text
            for column, text in enumerate(self.row.texts[: len(self.stub)])
            if column not in self.roles.values() and not _only_names_time(text)
        ]
        return Row(self.row.sheet, self.row.number, texts)

    def cell(self, row: Row, role: str) -> Cell:
        column = self.roles.get(role)
        return Cell(row, None, "") if column is None else row.cell(column, self.row.text(column))


def read_cross_table(sheet: Worksheet, findings: Findings, hints: Hints) -> bool:
    for row in sheet.head:
        if header := _header(row):
            if _has_deliveries(header):
                return False
            break
        if _is_list_row(row):
            return False
    else:
        return False
    findings.recognise("Eigene Tabelle (Zeiträume nebeneinander)")
    _CrossReader(sheet, findings, hints).read()
    return True


def _has_deliveries(header: _Header) -> bool:
    """Tells whether the rows are dated too, so that the periods across name futures."""
    below = (row for row in header.row.sheet.head if row.number > header.row.number)
    first = next((row for row in below if any(is_value(row.value(c)) for c in header.times)), None)
    if first is None or any(isinstance(time, PartOfYear) for time in header.times.values()):
        return False
    for column in header.stub:
        value, period = first.value(column), period_or_none(first.value(column))
        if column == header.roles.get("series") or is_value(value):
            continue
        if date_or_none(value) or (period and period.frequency is not Frequency.YEAR):
            is_first = column == 0 and not header.roles.keys() & {"series", "label"}
            return is_first or bool(_TIME_WORD.search(header.row.text(column)))
    return False


def _is_list_row(row: Row) -> bool:
    """Returns whether the row belongs to a list: it has a period and a value, or says `Wert`."""
    if any(text.lower() in ("wert", "value") for text in row.texts) and len(row.texts) > 1:
        return True
    return any(map(period_or_none, row.values)) and sum(map(is_value, row.values)) > 1


def _header(row: Row) -> _Header | None:
    texts = row.texts
    times: dict[int, Period | PartOfYear] = {}
    first = texts.index("1", 1) if "1" in texts[1:] else 0
    if first and texts[first : first + 12] == [str(month) for month in range(1, 13)]:
        times = {first + n: PartOfYear(Frequency.MONTH, n + 1) for n in range(12)}
    else:
        for column, text in enumerate(texts[1:], start=1):
            if time := parse_part_of_year(text) or period_or_none(text):
                times[column] = time
            elif is_value(text):
                return None
    years = [t.year for t in times.values() if isinstance(t, Period) and t.frequency == "year"]
    within_years = len(times) - len(years)
    if within_years == 1 or len(times) < 2 or len({type(time) for time in times.values()}) > 1:
        return None
    stub = texts[: min(times)]
    days = {column: day for column in times if (day := date_or_none(texts[column]))}
    if days and is_description(texts[0]):
        return None
    if len(days) == len(times) and not re.search(r"(?i)monat|month", " ".join(stub)):
        frequency = frequency_of(list(days.values()))
        times = {column: Period.containing(day, frequency) for column, day in days.items()}
    # Wages of 2010 and 2050 euros look like years, but do not count up one by one.
    steps = {later - earlier for earlier, later in pairwise(years)}
    if steps not in (set(), {1}, {-1}) or (years and any(map(_is_time, stub))):
        return None
    # Behind the months, "Jahr" heads the yearly mean.
    roles = {
        role: column
        for column, text in enumerate(texts)
        if (role := _STUB_ROLES.get(fold_heading(text)))
        and (column < len(stub) or role in ("series", "base", "unit"))
    }
    return _Header(row, times, roles)


def _only_names_time(text: str) -> bool:
    caption = Caption.of(text)
    return bool(_TIME_WORD.search(text)) and caption == Caption(caption.name)


def _is_time(text: str) -> bool:
    return bool(period_or_none(text) or parse_part_of_year(text))


class _CrossReader:
    """Reads a cross table. Text above a header or between rows is the title of what follows."""

    def __init__(self, sheet: Worksheet, findings: Findings, hints: Hints) -> None:
        self.sheet = sheet
        self.findings = findings
        self.hints = hints
        self.title = Caption()
        # What a title has said for all the blocks below it.
        self.section = Caption()
        self.mark = decimal_mark(self._figures())

    def _figures(self) -> Iterator[Value]:
        """Yields only the cells under periods. A heading like 01.2024 shows no decimal mark."""
        header = None
        for row in self.sheet.rows():
            if found := _header(row):
                header = found
            elif header:
                yield from map(row.value, header.times)

    def read(self) -> None:
        header = None
        texts: list[Row] = []
        for row in self.sheet.rows():
            if found := _header(row):
                if found.corner.line not in ("", header and header.corner.line):
                    texts.append(found.corner)
                header = found
            elif header and self._is_data(row, header):
                if texts:
                    self._take_title(texts)
                    texts = []
                with self.findings.problems:
                    self._read_row(row, header)
                self.findings.check_size()
            elif len(texts) < HEAD_ROWS:
                texts.append(row)
        for row in texts:
            self.findings.pass_over_text(row)

    def _take_title(self, rows: list[Row]) -> None:
        """Starts a block. A line with a product's code speaks for that block alone."""
        general = [row for row in rows if not wording.split_code(row.line)[0]]
        said = Caption.of_title(general, self.findings)
        self.section = Caption(statistic=said.statistic, region=said.region).under(self.section)
        title = Caption.of_title(rows, self.findings)
        # A block of its own name takes no base year from the one before.
        self.title = title.under(self.section if title.name else self.title)

    def _is_data(self, row: Row, header: _Header) -> bool:
        labels = [row.text(column) for column in header.stub]
        cells = [row.value(column) for column in header.times]
        return (
            any(map(_is_time, labels))
            or any(map(is_value, cells))
            or (any(labels) and any(row.text(column) for column in header.times))
        )

    def _read_row(self, row: Row, header: _Header) -> None:
        labels = [row.cell(column, header.row.text(column)) for column in header.stub]
        if not any(_is_time(cell.text) for cell in labels) and any(
            wording.is_summary(cell.text) for cell in labels
        ):
            self.findings.pass_over(row.place, wording.SUMMARY)
            return
        year, part, names = self._read_labels(labels, header)
        target = self._target(row, header, names)
        if target is None:
            return
        for column in range(len(labels), len(row.values)):
            cell = row.cell(column, header.row.text(column))
            if is_no_value(cell.value) or column in header.roles.values():
                continue
            with self.findings.problems:
                if column in header.times:
                    period = _period(header.times[column], year, part, labels[-1])
                    self.findings.add(target, period, cell, self.mark)
                else:
                    self._pass_over(cell, header)

    def _pass_over(self, cell: Cell, header: _Header) -> None:
        assert cell.column is not None
        if not cell.heading and self.sheet.separator:
            raise cell.refusal("steht in einer Spalte ohne Überschrift.")
        place = header.row.cell(cell.column, cell.heading).place
        self.findings.pass_over(place, "Die Überschrift ist kein Zeitraum.")

    def _read_labels(
        self, labels: list[Cell], header: _Header
    ) -> tuple[int | None, PartOfYear | None, list[str]]:
        year, part, names = None, None, []
        roles = {column: role for role, column in header.roles.items()}
        for column, cell in enumerate(labels):
            role = roles.get(column, "")
            if not cell.text or role in ("series", "base", "unit", "label"):
                continue
            read_year = parse_formatted_year if role == "year" else parse_year
            if found := read_year(cell.text.rstrip(" .…*")):
                year = found
            elif within := parse_part_of_year(cell.text, _NUMBERED.get(role)):
                part = within
            elif role or is_value(cell.value):
                raise cell.refusal("ist weder Jahr noch Monat noch Quartal.")
            else:
                names.append(cell.text)
        return year, part, names

    def _target(self, row: Row, header: _Header, names: list[str]) -> TargetSeries | None:
        own = Caption.of(" ".join(names) or header.cell(row, "label").text)
        return naming.own_target(
            own.under(self.title),
            partial(header.cell, row),
            header.row,
            self.hints,
            self.findings,
            is_only=not own.name,
        )


def _period(
    across: Period | PartOfYear, year: int | None, part: PartOfYear | None, label: Cell
) -> Period:
    if isinstance(across, PartOfYear):
        if not year or part:
            raise label.refusal("ist kein Jahr. Erwartet wird etwa 2024.")
        return across.of(year)
    if year or (part and across.frequency is not Frequency.YEAR):
        raise label.refusal("passt nicht zu den Zeiträumen in der Kopfzeile.")
    return part.of(across.year) if part else across
