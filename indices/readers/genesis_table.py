"""GENESIS table files, whose rows and columns each give part of what a value is."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace

from common.errors import Refusal
from common.periods import Period
from common.tabular import Cell, Row, Worksheet, fold_heading
from common.tabular.tables import column_headings, spread
from common.tabular.times import PartOfYear, parse_part_of_year, parse_year, period_or_none
from common.tabular.values import decimal_mark
from indices.readers import wording
from indices.readers.findings import Findings, TargetCache, TargetSeries
from indices.readers.genesis_keys import Named, genesis_target, reason_to_pass_over
from indices.readers.signs import is_no_value, is_value
from indices.series.keys import SOME_REGION, region_code, region_within

_TABLE = re.compile(r"(?:GENESIS-)?(?:Tabelle|Table): ?(\d{5})-\d{4}", re.IGNORECASE)
_SHEET_NAME = re.compile(r"(\d{5})-\d{4}")
_OTHER_CODE = re.compile(r"[A-Z][A-Z-]*\d[A-Z\d-]*")
_MEASURE = re.compile(r"ind(?:ex|izes|ices)|verdienst|earnings", re.IGNORECASE)
_STUB_HEADINGS = {
    "jahr", "year", "monat", "monate", "months", "quartal", "quartale", "quarters", "halbjahr",
    "halbjahre", "halfyears",
}  # fmt: skip
_GERMANY = {"deutschland", "germany"}
# Table files print a measure's label but not its code.
_MEASURE_CODES = {
    "61111": {
        "PREIS1": re.compile(r"(?i)verbraucherpreisindex$|consumer price index$"),
        "PRE034": re.compile(r"(?i)index der nettokaltmieten|index of net rents"),
    },
    "61241": {"PRE001": re.compile(r"(?i)erzeugerpreisindex|producer price index")},
}


@dataclass(frozen=True)
class _Facts:
    """What a title, a column's headings or a row's labels say."""

    year: int | None = None
    part: PartOfYear | None = None
    period: Period | None = None
    unit: str = ""
    measure: str = ""
    region: Named | None = None
    products: tuple[Named, ...] = ()
    words: tuple[str, ...] = ()

    @property
    def series(self) -> tuple[object, ...]:
        """Returns the facts that identify the series: all but those about time."""
        return self.unit, self.measure, self.region, self.products, self.words

    def overlaid(self, other: "_Facts") -> "_Facts":
        given = {f.name: value for f in fields(other) if (value := getattr(other, f.name))}
        return replace(self, **given)

    def joined(self, other: "_Facts") -> "_Facts":
        # A product replaces the group that it is listed under.
        kinds = {product.code.partition("-")[0] for product in other.products}
        kept = [product for product in self.products if product.code.partition("-")[0] not in kinds]
        return replace(
            self.overlaid(other),
            products=(*kept, *other.products),
            words=self.words + other.words,
        )


def read_genesis_table(sheet: Worksheet, findings: Findings) -> bool:
    named = next(filter(None, (_TABLE.match(row.line) for row in sheet.head)), None)
    named = named or _SHEET_NAME.match(sheet.name)
    first = next((row for row in sheet.head if _has_values(row)), None)
    if not named or not first:
        return False
    above = [row for row in sheet.head if row.number < first.number]
    head = [row for row in above if _is_head(row, first) and not _TABLE.match(row.line)]
    texts = (text for row in above for text in row.texts)
    # Without a unit, or with the header in one row, it is a clerk's table that cites its source.
    if all(row.text(0) for row in head) or not _facts(texts).unit:
        return False
    findings.recognise("GENESIS-Tabelle")
    title = [row for row in above if row.number < head[0].number]
    _TableReader(named[1], _region_of(named[0], title), title, head, findings).read(sheet)
    return True


def _region_of(table: str, title: list[Row]) -> Named | None:
    """Returns the region of values for which a regional table names none beside or above them."""
    named = {region_within(row.line) for row in title} - {"", SOME_REGION}
    region = named.pop() if len(named) == 1 else region_within(table)
    return Named(region, "" if region == SOME_REGION else region) if region else None


def _is_figure(text: str) -> bool:
    """Returns whether the text is a value or a sign for none. Years and codes like 08 are not."""
    return not re.fullmatch(r"|\d{4}|0\d", text) and (is_value(text) or is_no_value(text))


def _has_values(row: Row) -> bool:
    return row.text(0)[:1] not in ("", "©") and any(map(_is_figure, row.texts[1:]))


def _is_head(row: Row, first: Row) -> bool:
    """Returns whether the row heads the values. Titles do not reach as far right as they do."""
    figures = (c for c, text in enumerate(first.texts) if c and _is_figure(text))
    return any(row.texts[next(figures) :])


def _facts(texts: Iterable[str]) -> _Facts:
    facts = _Facts()
    after_code = False
    for text in filter(None, texts):
        found = _fact(text)
        if after_code and not (found.year or found.part or found.period or found.products):
            product = Named(facts.products[-1].code, text)
            if found.unit and not found.measure:
                facts = facts.joined(found)
            else:
                facts = replace(facts, products=(*facts.products[:-1], product))
        else:
            facts = facts.joined(found)
        after_code = bool(found.products) and not found.products[0].label
    if facts.region:
        facts = replace(facts, words=tuple(w for w in facts.words if w != facts.region.code))
    return facts


def _fact(text: str) -> _Facts:
    if year := parse_year(text):
        return _Facts(year=year)
    if part := parse_part_of_year(text):
        return _Facts(part=part)
    if period := period_or_none(text):
        return _Facts(period=period)
    if text.lower() in _GERMANY or text == "DG":
        return _Facts(region=Named("DG", ""))
    if region := region_code(text):
        return _Facts(region=Named(region, text))
    base_year, rest = wording.split_base(text)
    unit, rest = (f"{base_year}=100", rest) if base_year else wording.split_unit(text)
    code, label = wording.split_code(rest)
    if code or _OTHER_CODE.fullmatch(rest):
        return _Facts(unit=unit, products=(Named(code, label) if code else Named(rest, ""),))
    if re.fullmatch(r"(?i)(?:in )?\(?(?:%|prozent|percent)\)?", text):
        return _Facts(unit="%")
    if unit or _MEASURE.search(text) or wording.is_rate(text):
        return _Facts(unit=unit, measure=rest)
    return _Facts(words=(text,))


class _TableReader:
    def __init__(
        self,
        statistic: str,
        region: Named | None,
        title: list[Row],
        head: list[Row],
        findings: Findings,
    ) -> None:
        self.statistic = statistic
        self.findings = findings
        self.body_start = head[-1].number
        headed = (
            column
            for row in head
            for column, text in enumerate(row.texts)
            if column and text and fold_heading(text) not in _STUB_HEADINGS
        )
        self.stub_width = min(headed, default=1)
        self.headings = column_headings(head, self.stub_width)
        self.columns = {column: _facts(texts) for column, texts in self.headings.items()}
        # A column of flags has no heading of its own, or repeats the unit.
        self.flag_columns = {
            column
            for column, texts in self.headings.items()
            if not any(row.text(column) for row in head[:-1])
            and texts == self.headings.get(column - 1)
        }
        self.width = max(column for column, text in enumerate(head[-1].texts) if text) + 1
        if self.width - 1 in self.flag_columns:
            self.width -= 1
        self.context = _Facts(region=region)
        for row in title:
            found = _facts([row.line])
            if found.unit or found.region or found.products or found.year:
                self.context = self.context.overlaid(found)
        self.targets = TargetCache()

    def _body(self, sheet: Worksheet) -> Iterator[Row]:
        return (row for row in sheet.rows() if row.number > self.body_start)

    def read(self, sheet: Worksheet) -> None:
        width = self.stub_width
        mark = decimal_mark(value for row in self._body(sheet) for value in row.values[width:])
        labels = [""] * width
        in_footer = False
        for row in self._body(sheet):
            stub = [row.text(column) for column in range(width)]
            in_footer = in_footer or stub[0].startswith(("___", "©"))
            if in_footer:
                if not self.findings.note_date(row.line) and _has_values(row):
                    raise Refusal(f"{row.place}: Unter dem Ende der Tabelle stehen weitere Werte.")
            elif any(row.texts[width:]):
                labels = spread(labels, stub)
                with self.findings.problems:
                    self._read_row(row, self.context.joined(_facts(labels)), mark)
                self.findings.check_size()
            elif not self.findings.note_date(row.line):
                found = _facts(stub)
                if found.part or found.period:
                    # A row like the others that merely has no values.
                    labels = spread(labels, stub)
                else:
                    self.context = self.context.overlaid(found)

    def _read_row(self, row: Row, facts: _Facts, mark: str) -> None:
        if row.sheet.separator and len(row.values) < self.width:
            raise Refusal(
                f"{row.place}: Die Zeile hat weniger Spalten als der Tabellenkopf. "
                "Bitte die Datei neu herunterladen oder die Zeile berichtigen."
            )
        for column in range(self.stub_width, len(row.values)):
            cell = row.cell(column)
            if is_no_value(cell.value) or (
                column in self.flag_columns and column - 1 not in self.flag_columns
            ):
                continue
            with self.findings.problems:
                if column not in self.columns or column in self.flag_columns:
                    raise cell.refusal("steht in einer Spalte ohne Überschrift.")
                above = self.columns[column]
                identity = (facts.series, above.series)
                if target := self.targets.get(identity, self._new_target, facts, above, cell):
                    flag = row.cell(column + 1) if column + 1 in self.flag_columns else None
                    self.findings.add(target, _period(facts, above, cell), cell, mark, flag=flag)

    def _new_target(self, beside: _Facts, above: _Facts, cell: Cell) -> TargetSeries | None:
        facts = beside.joined(above)
        reason = reason_to_pass_over(facts.measure, facts.unit)
        if any(wording.is_summary(word) and "gesamt" not in word.lower() for word in facts.words):
            reason = wording.SUMMARY
        if reason:
            what = ", ".join(filter(None, [facts.measure, *facts.words])) or facts.unit
            self.findings.pass_over(f"{cell.row.sheet.place}, „{what}“", reason)
            return None
        known = _MEASURE_CODES.get(self.statistic, {})
        code = next((code for code in known if known[code].match(facts.measure)), facts.measure)
        traits = [*facts.products, *(Named(word, word) for word in facts.words)]
        regions = [facts.region] if facts.region and facts.region.code != "DG" else []
        return genesis_target(
            self.statistic, Named(code, facts.measure), facts.unit, traits, regions
        )


def _period(beside: _Facts, above: _Facts, cell: Cell) -> Period:
    if period := above.period or beside.period:
        return period
    year, part = above.year or beside.year, above.part or beside.part
    if not year:
        raise Refusal(f"{cell.place}: Zum Wert „{cell.text}“ nennt die Tabelle kein Jahr.")
    return part.of(year) if part else Period.whole_year(year)
