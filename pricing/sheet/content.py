"""The plain values that the sheet's templates print, on screen and on paper."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.utils.safestring import SafeString

from common.german import format_number, join_words
from common.printing.charts import Bar, column_chart
from common.printing.pdf import render_pdf
from pricing.clause.record import Calculation, ComponentRecord
from pricing.sheet.derivation import derivation_of
from pricing.sheet.index_blocks import index_blocks, legend
from pricing.sheet.price_table import comparable, price_groups, tier_label
from pricing.sheet.rules import rule_sentences
from pricing.sheet.sheet import SheetContent
from pricing.sheet.typeset import typeset, typeset_name

CHART_COLUMNS = 7


@dataclass(frozen=True)
class Chart:
    title: str
    svg: SafeString


def sheet_context(sheet: SheetContent) -> dict[str, Any]:
    calculation = sheet.calculation
    groups = price_groups(sheet)
    prices = [group for group in groups if not group.is_fee]
    blocks = index_blocks(calculation)
    return {
        "sheet": sheet,
        "calculation": calculation,
        "prices": prices,
        "fees": [group for group in groups if group.is_fee],
        "has_old": any(row.old_net is not None for group in prices for row in group.rows),
        "vat_sentence": _vat_sentence(sheet),
        "tier_sentences": _tier_sentences(calculation),
        "rule_sentences": rule_sentences(calculation.components),
        "surcharges": [
            (one, typeset(surcharge.formula), typeset_name(surcharge.symbol))
            for one in calculation.components
            if (surcharge := one.return_temperature) and surcharge.formula
        ],
        "derivations": [derivation_of(one) for one in calculation.components if one.formula],
        "blocks": blocks,
        "legend": legend(blocks),
        "charts": _charts(sheet, [group.component for group in prices]),
    }


def sheet_pdf(sheet: SheetContent, logo: bytes | None = None) -> bytes:
    context = sheet_context(sheet) | {"has_logo": logo is not None}
    return render_pdf("print/sheet.html", context, {"logo": logo} if logo else {})


def _vat_sentence(sheet: SheetContent) -> str:
    components = [one for one in sheet.calculation.components if one.unit != "EUR"]
    by_rate: dict[str, list[str]] = {}
    for one in components:
        rate = f"{format_number(one.vat_rate)} %"
        old = sheet.previous.vat_rates.get(one.component) if sheet.previous else None
        before = "" if old is None or old == one.vat_rate else f" (bisher {format_number(old)} %)"
        by_rate.setdefault(f"{rate} Umsatzsteuer{before}", []).append(one.name)
    parts = [
        f"{text} bei {join_words(names)}" if len(by_rate) > 1 else text
        for text, names in by_rate.items()
    ]
    sentence = f"Die Bruttopreise enthalten {'; '.join(parts)}." if parts else ""
    if unrounded := [one.name for one in components if one.gross_from == "unrounded"]:
        sentence += f" Bei {join_words(unrounded)} folgen sie aus dem ungerundeten Nettopreis."
    return sentence


def _tier_sentences(calculation: Calculation) -> list[str]:
    meanings = {
        "zones": "Jede Teilmenge wird zum Preis ihrer Stufe berechnet.",
        "brackets": "Es gilt allein der Preis der zutreffenden Stufe.",
    }
    return [
        f"{join_words(names)}: {meaning}"
        for kind, meaning in meanings.items()
        if (names := [one.name for one in calculation.components if one.tiers == kind])
    ]


def _charts(sheet: SheetContent, components: list[ComponentRecord]) -> list[Chart]:
    """Charts only the first energy price and the first other price, as each page costs postage."""
    charts: dict[bool, Chart] = {}
    for one in components:
        if one.formula and one.unit.is_energy not in charts and (chart := _chart(sheet, one)):
            charts[one.unit.is_energy] = chart
    return list(charts.values())


def _chart(sheet: SheetContent, component: ComponentRecord) -> Chart | None:
    """Charts the first tier's price at its last changes. Returns None if it never changed."""
    price = component.prices[0]
    points = [] if price.base is None else [("Basis", price.base)]
    for past in sheet.history:
        if old := comparable(past.prices.get(component.component, ()), price):
            points.append((f"{past.valid_from:%m/%Y}", old.gross if price.is_gross else old.net))
    points.append((f"{sheet.calculation.valid_from:%m/%Y}", price.stated))
    changes = [next(same) for _, same in groupby(points, lambda point: point[1])][-CHART_COLUMNS:]
    if len(changes) < 2:
        return None
    tier = tier_label(component, price)
    title = (
        f"{component.name}{f', {tier}' if tier else ''}, {price.stated_as} in {price.unit.german}"
    )
    bars = [Bar(*point, strong=point is changes[-1]) for point in changes]
    return Chart(title, column_chart(title, bars))
