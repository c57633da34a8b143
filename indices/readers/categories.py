"""The columns of a long list that say which series a row is of: product, delivery and the like."""

from collections.abc import Iterable, Mapping, Sequence

from common.periods import Frequency
from common.tabular import Cell, Table, fold_heading
from common.tabular.times import date_or_none, parse_formatted_year, period_or_none
from indices.readers.signs import is_value
from indices.readers.wording import is_summary


def _folded(*headings: str) -> list[str]:
    return [fold_heading(heading) for heading in headings]


_PRODUCTS = _folded(
    "Kategorie", "Produkt", "Produktname", "Brennstoff", "Energieträger", "Ware", "Gut", "Artikel",
    "Erzeugnis", "Sorte", "Kontrakt", "Indikator", "category", "product", "product name",
    "commodity", "fuel", "item", "contract", "contract name", "instrument", "indicator",
    "Art", "Typ", "Gruppe", "Warengruppe", "Material", "Branche", "type", "group", "sector",
)  # fmt: skip
_DELIVERIES = _folded(
    "Lieferjahr", "Lieferquartal", "Lieferzeitraum", "Lieferperiode", "Lieferung", "Lieferbeginn",
    "Fälligkeit", "delivery", "delivery year", "delivery quarter", "delivery month",
    "delivery period", "delivery start", "maturity", "contract year", "contract month",
)  # fmt: skip
# Of several, the first counts. An empty name is a heading like "Wert" or "Preis".
_PRICES = _folded(
    "Abrechnungspreis", "Settlementpreis", "settlement price", "settlement", "settle", "",
    "Schlusskurs", "Schlusspreis", "closing price", "close",
)  # fmt: skip


def is_product(heading: str) -> bool:
    return fold_heading(heading) in _PRODUCTS


def delivery_name(text: str) -> str:
    """Returns `2025`, `2025-Q1` or `2025-01` for a delivery period in any spelling, or ""."""
    period = None if date_or_none(text) else period_or_none(text)
    return str(period) if period else ""


def joined(names: Iterable[str]) -> str:
    """Returns one name of several. A slash would make a qualifier of what follows it."""
    parts = [name for name in names if name]
    return parts[0] if len(parts) == 1 else " ".join(" ".join(parts).replace("/", " ").split())


def name_of(cells: Sequence[Cell]) -> str:
    for cell in cells:
        if not cell.text:
            raise cell.refusal("nennt keine Reihe. Bitte die Spalte in jeder Zeile ausfüllen.")
    return joined(_name(cell) for cell in cells)


def _name(cell: Cell) -> str:
    if year := parse_formatted_year(cell.text):
        return str(year)
    day = None if is_value(cell.value) else date_or_none(cell.value)
    if not day:
        return delivery_name(cell.text) or cell.text
    # A workbook holds a typed "Jan 25" as a date.
    is_month = fold_heading(cell.heading).endswith(("monat", "month"))
    return str(cell.period(Frequency.MONTH if is_month else Frequency.DAY))


def price_column(names: Mapping[int, str]) -> int | None:
    """Returns the column with an exchange's price, beside volumes, highs and lows."""
    for heading in _PRICES:
        if columns := [c for c, name in names.items() if fold_heading(name) == heading]:
            return columns[0] if len(columns) == 1 else None
    return None


def take_deliveries(table: Table) -> list[int]:
    """Returns the columns with delivery periods, and takes them out of the table's times."""
    found = [
        column
        for column, heading in enumerate(table.headings)
        if fold_heading(heading) in _DELIVERIES
        and column not in table.columns.values()
        and _holds_deliveries(table, column)
    ]
    traded = table.columns.get("day", table.columns.get("date"))
    if traded is None:
        return found
    for name in ("period", "month", "quarter", "half", "year"):
        if (column := table.columns.get(name)) is None:
            continue
        both = _kinds(table, [traded, column])
        if fold_heading(table.headings[column]) == "liefermonat":
            is_delivery = "day" in table.columns or both > _kinds(table, [column])
        else:
            is_delivery = ("day" in table.columns or name == "year") and both > _kinds(
                table, [traded]
            )
        if is_delivery:
            found.append(table.columns.pop(name))
    return found


def _holds_deliveries(table: Table, column: int) -> bool:
    """Tells periods from quantities, which may be headed `Lieferung` too."""
    texts = {row[column] for row in _rows_with_figures(table)} - {""}
    numbers = filter(is_value, texts)
    return bool(texts) and all(parse_formatted_year(one) or delivery_name(one) for one in numbers)


def choose(
    table: Table, times: list[int], words: list[int], deliveries: list[int], *, is_named: bool
) -> list[int]:
    """Returns the columns that name the series, from the deliveries and the columns of `words`.

    Under an unknown heading, words may be remarks. They count only if they keep apart rows of
    the same period. `is_named` says that the table has a name for its values without them.
    """
    given = [table.columns[name] for name in ("series", "base", "unit") if name in table.columns]
    products = [c for c in words if is_product(table.headings[c])]
    chosen = []
    if (
        deliveries
        or not is_named
        or (products and "series" not in table.columns and _kinds(table, products) > 1)
    ):
        chosen = products
    # Rows that leave their year to the row above repeat their months without being two series.
    if not words or not all(_is_filled(table, times, column) for column in times):
        return chosen + deliveries
    known = _kinds(table, times + given + chosen + deliveries)
    for column in sorted(set(words) - set(chosen), key=lambda c: (c not in products, c)):
        more = _kinds(table, [*times, *given, *chosen, *deliveries, column])
        if more > known and _is_filled(table, times, column):
            chosen, known = sorted([*chosen, column]), more
    return chosen + deliveries


def _rows_with_figures(table: Table) -> Iterable[Sequence[str]]:
    for row in table.rows():
        if any(map(is_value, row.values)):
            yield row.texts + [""] * len(table.headings)


def _kinds(table: Table, columns: list[int]) -> int:
    """Counts the rows that differ in these columns, of those that fill the first."""
    rows = _rows_with_figures(table)
    return len({hash(tuple(texts[c] for c in columns)) for texts in rows if texts[columns[0]]})


def _is_filled(table: Table, times: list[int], column: int) -> bool:
    return all(texts[column] for texts in _rows_with_figures(table) if _is_dated(texts, times))


def _is_dated(texts: Sequence[str], times: list[int]) -> bool:
    return any(texts[column] and not is_summary(texts[column]) for column in times)
