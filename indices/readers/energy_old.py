"""The older energy-price workbook: blocks of years down and months across, one below the other."""

import re
from decimal import ROUND_HALF_UP, Decimal

from common.tabular import Row, Worksheet
from common.tabular.times import PartOfYear, parse_part_of_year
from indices.readers import energy_editions
from indices.readers.findings import Findings, TargetSeries
from indices.readers.signs import is_value
from indices.readers.wording import split_base, split_code

_YEAR = re.compile(r"((?:19|20)\d\d)(?!\d)[ .…\d)]*")
_HEATING_OIL = {
    "an Verbraucher": "Leichtes Heizöl Verbraucher",
    "an den Großhandel": "Leichtes Heizöl Großhandel",
    "to consumers": "Leichtes Heizöl Verbraucher",
    "to wholesale": "Leichtes Heizöl Großhandel",
}
_OIL_PRICES = re.compile(r"Heizöl - Euro/Hektoliter|(?i:light heating oil.*euros?/hectolit)")
_MONTH_HEADINGS = ("berichtsmonat", "reporting month")


def read_old_energy_workbook(sheets: list[Worksheet], findings: Findings) -> bool:
    headers = {sheet: _month_row(sheet) for sheet in sheets}
    if not any(
        header and any(_is_index_heading(row.text(1)) for row in sheet.head)
        for sheet, header in headers.items()
    ):
        return False
    findings.recognise(f"{energy_editions.TITLE} (Lange Reihen)")
    findings.pass_over("", "Jahresdurchschnitte werden nicht übernommen.")
    for header in filter(None, headers.values()):
        _read_blocks(header, findings)
    energy_editions.pass_over_sheets([sheet for sheet in sheets if not headers[sheet]], findings)
    return True


def _is_index_heading(text: str) -> bool:
    return bool(energy_editions.statistic_named(text) and split_base(text)[0])


def _month_row(sheet: Worksheet) -> Row | None:
    for above, row in zip(sheet.head, sheet.head[1:], strict=False):
        if above.text(1).lower() in _MONTH_HEADINGS and len(_months(row)) == 12:
            return row
    return None


def _months(row: Row) -> dict[int, PartOfYear]:
    return {c: part for c, text in enumerate(row.texts) if (part := parse_part_of_year(text))}


class _Blocks:
    """Follows a sheet's subheadings. A statistic holds until the next, and keeps its base year."""

    def __init__(self, title: str) -> None:
        self.statistic = ""
        self.base_years: dict[str, int] = {}
        oil = (name for words, name in _HEATING_OIL.items() if words in title)
        self.heating_oil = next(oil, "") if _OIL_PRICES.search(title) else ""

    def target_under(self, heading: str) -> TargetSeries | None:
        if self.heating_oil:
            return energy_editions.price_target(self.heating_oil, heading)
        base_year, rest = split_base(heading)
        code, _ = split_code(rest)
        if statistic := energy_editions.statistic_named(heading):
            self.statistic = statistic
            if base_year:
                self.base_years[statistic] = base_year
        if code:
            product = rest[rest.index(code) :]
        elif statistic == "61231":
            # The label follows the base year, or is the heading itself.
            product = re.split(r"= ?100", heading)[-1].strip() or rest
        elif self.statistic == "61231" and not statistic:
            product = heading
        else:
            return None
        if self.statistic not in self.base_years:
            return None
        base_year = self.base_years[self.statistic]
        return energy_editions.index_target(self.statistic, base_year, product)


def _read_blocks(header: Row, findings: Findings) -> None:
    sheet, months = header.sheet, _months(header)
    blocks = _Blocks(" ".join(row.text(0) for row in sheet.head if row.number < header.number))
    target, heading = None, header
    for row in sheet.rows():
        if row.number <= header.number:
            continue
        year = _YEAR.fullmatch(row.text(0))
        if year and target:
            for column, month in months.items():
                with findings.problems:
                    cell = row.cell(column, header.text(column))
                    if blocks.heating_oil and isinstance(cell.value, Decimal):
                        cell.value = _as_printed(cell.value)
                    findings.add(target, month.of(int(year[1])), cell, "", drop_conflicts=True)
            findings.check_size()
        elif year:
            findings.pass_over(heading.place, "Der Block nennt keinen Index mit Basisjahr.")
        elif any(is_value(row.value(column)) for column in months):
            findings.problems.add(row.cell(0).refusal("ist kein Jahr."))
        elif row.text(1) and not _months(row) and row.text(1).lower() not in _MONTH_HEADINGS:
            # A label may stand some cells to the right of its code.
            words = " ".join(filter(None, map(row.text, months)))
            target, heading = blocks.target_under(words), row


def _as_printed(price: Decimal) -> Decimal:
    """Rounds a price to the two places that the sheet shows. Its formulas yield more."""
    return price.scaleb(2).to_integral_value(ROUND_HALF_UP).scaleb(-2)
