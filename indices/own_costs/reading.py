"""Reads a table of fuel deliveries."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from common.exact import places_of
from common.tabular import Cell, Problems, TableRecord, read_table
from common.tabular.limits import too_large

MOST_ROWS = 20_000
_LARGEST = 10**12
_MOST_PLACES = 20
_LONGEST_VOUCHER = 200
_TOTAL = re.compile(r"(?i)(\w*summe|gesamt|insgesamt|total|sum)\b")


def _with_units(words: str, *units: str) -> list[str]:
    return [f"{word} {unit}".strip() for word in words.split(",") for unit in units]


_COST = "Kosten,Betrag,Nettobetrag,Kosten netto,Betrag netto,Cost,Costs,Amount"
_QUANTITY = "Menge,Liefermenge,Energie,Quantity,"
_HEADINGS = {
    "day": ["Datum", "Lieferdatum", "Liefertag", "Date", "Delivery date"],
    "cost": _with_units(_COST, "", "€", "EUR", "Euro", "in €", "in EUR", "in Euro"),
    "quantity": _with_units(_QUANTITY, "MWh", "in MWh", "kWh", "in kWh"),
    "voucher": ["Beleg", "Belegnummer", "Beleg-Nr.", "Rechnung", "Rechnungsnummer", "Invoice"],
}


@dataclass(frozen=True)
class Purchase:
    """One delivery of fuel, as plain data. `place` says where in a file it stood."""

    day: date
    cost: Decimal
    mwh: Decimal
    voucher: str = ""
    place: str = field(default="", compare=False)


def read_purchases(content: bytes, name: str) -> list[Purchase]:
    table = read_table(content, name, _HEADINGS, ["day", "cost", "quantity"])
    either = table.decimal_mark("cost", "quantity")
    marks = {column: table.decimal_mark(column) or either for column in ("cost", "quantity")}
    problems, purchases = Problems(), []
    names: set[str] = set()
    for record in table.records(problems):
        if not _is_total_or_remark(record, names):
            with problems:
                purchases.append(_purchase(record, marks))
        if len(purchases) > MOST_ROWS:
            raise too_large(name, MOST_ROWS, "Lieferungen")
    problems.refuse_if_any()
    if not purchases:
        raise Refusal(f"{name}: Unter der Kopfzeile steht keine Lieferung.")
    return purchases


def _is_total_or_remark(record: TableRecord, names: set[str]) -> bool:
    """Returns whether the row is a total or a remark, and so no delivery.

    A supplier may be called Total, so `names` collects such words from rows that have a date.
    """
    day, labels = record["day"].text, set(filter(_TOTAL.match, record.row.texts))
    if day[:1].isdigit():
        names |= labels
        return False
    has_figures = record["cost"].text or record["quantity"].text
    return not has_figures or (day in labels if day else bool(labels - names))


def _purchase(record: TableRecord, marks: dict[str, str]) -> Purchase:
    quantity, voucher = record["quantity"], record["voucher"]
    if len(voucher.text) > _LONGEST_VOUCHER:
        raise voucher.refusal(f"ist länger als {_LONGEST_VOUCHER} Zeichen.")
    day, cost = record["day"].date(), _amount(record["cost"], marks["cost"])
    mwh = _amount(quantity, marks["quantity"])
    if "kwh" in quantity.heading.lower():
        mwh = mwh.scaleb(-3)
    return Purchase(day, cost, mwh, voucher.text, record.row.place)


def _amount(cell: Cell, mark: str) -> Decimal:
    number = cell.number(mark)
    if abs(number) > _LARGEST or places_of(number) > _MOST_PLACES:
        raise cell.refusal("hat zu viele Stellen.")
    return number
