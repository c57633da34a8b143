"""Destatis's energy-price workbook, in which each table has a display and a `csv-…` sheet.

Both are read: they check each other, and a few series have a different code on each.
"""

from common.errors import Refusal
from common.periods import Frequency
from common.tabular import Row, Table, TableRecord, Worksheet, find_table
from common.tabular.tables import column_headings
from common.tabular.times import parse_part_of_year
from indices.readers import energy_editions
from indices.readers.findings import Findings, TargetSeries
from indices.readers.signs import is_value
from indices.readers.wording import split_base, split_code

_HEADINGS = {
    "statistic": ("Statistik",),
    "code": ("Systematik",),
    "product": ("Erzeugnis",),
    "freight": ("Frachtlage",),
    "market": ("Berichtsort",),
    "unit": ("Masseinheit",),
    "month": ("Monat",),
    "year": ("Jahr",),
    "value": ("Indexwert",),
}
_REQUIRED = ("statistic", "product", "unit", "month", "year", "value")


def read_energy_workbook(sheets: list[Worksheet], findings: Findings) -> bool:
    tables = {sheet: _csv_table(sheet) for sheet in sheets}
    heads = {sheet: _display_head(sheet) for sheet in sheets}
    if not any(tables.values()) and not any(heads.values()):
        return False
    findings.recognise(energy_editions.TITLE)
    for table in filter(None, tables.values()):
        _read_csv_sheet(table, findings)
    read = {sheet.name for sheet in sheets if tables[sheet]}
    others = []
    for sheet in sheets:
        if heads[sheet]:
            _read_display_sheet(sheet, heads[sheet], findings)
        elif not tables[sheet] and f"csv-{sheet.name}" not in read:
            others.append(sheet)
    energy_editions.pass_over_sheets(others, findings)
    return True


def _csv_table(sheet: Worksheet) -> Table | None:
    # A clerk's own table may have the same headings, but not a statistic's name below them.
    table = find_table(sheet, _HEADINGS, _REQUIRED)
    first = next(table.rows(), None) if table else None
    if table and first and energy_editions.statistic_named(first.text(table.columns["statistic"])):
        return table
    return None


def _read_csv_sheet(table: Table, findings: Findings) -> None:
    mark = table.decimal_mark("value")
    for record in table.records(findings.problems):
        if not any(record[name].text for name in ("month", "year", "value")):
            continue
        with findings.problems:
            month = parse_part_of_year(record["month"].text, Frequency.MONTH)
            if month is None:
                raise record["month"].refusal("ist kein Monat.")
            period = month.of(record["year"].period().year)
            findings.add(_target(record), period, record["value"], mark, drop_conflicts=True)
        findings.check_size()


def _target(record: TableRecord) -> TargetSeries:
    statistic = energy_editions.statistic_named(record["statistic"].text)
    if not statistic:
        raise record["statistic"].refusal("ist keine bekannte Preisstatistik.")
    product, unit = record["product"].text, record["unit"].text
    if unit.lower() == "eur je hl":
        return energy_editions.price_target(
            product, record["market"].text or record["freight"].text
        )
    base_year = split_base(unit)[0]
    if not base_year:
        raise record["unit"].refusal("nennt kein Basisjahr.")
    code = split_code(record["code"].text)[0]
    return energy_editions.index_target(
        statistic, base_year, f"{code}; {product}" if code else product
    )


def _display_head(sheet: Worksheet) -> list[Row]:
    """Returns the head rows (base year, statistic, product), or [] for any other sheet."""
    for position, row in enumerate(sheet.head[:-2]):
        if (
            row.text(0).lower() == "monat/jahr"
            and split_base(row.text(1))[0]
            and energy_editions.statistic_named(sheet.head[position + 1].text(1))
        ):
            return sheet.head[position : position + 3]
    return []


def _read_display_sheet(sheet: Worksheet, head: list[Row], findings: Findings) -> None:
    targets = {}
    for column, (base, heading, product) in column_headings(head, 1).items():
        if not head[-1].text(column):
            continue
        base_year, statistic = split_base(base)[0], energy_editions.statistic_named(heading)
        if not base_year or not statistic:
            raise Refusal(f"{head[-1].cell(column).place}: Basisjahr oder Statistik fehlt.")
        targets[column] = energy_editions.index_target(statistic, base_year, product)
    for row in sheet.rows():
        # Rows of weights and footnotes have neither a month nor a number.
        if row.number > head[-1].number and any(map(is_value, row.values[1:])):
            with findings.problems:
                period = row.cell(0).period()
                for column, target in targets.items():
                    findings.add(target, period, row.cell(column), "", drop_conflicts=True)
            findings.check_size()
