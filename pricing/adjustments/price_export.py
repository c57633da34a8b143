"""All approved prices as one plain table, for a billing system."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby, zip_longest

from pricing.models import Adjustment
from pricing.sheet.rules import rules_of

HEADINGS = (
    *("Tarif", "Preisblatt", "Abschlussjahr", "Gültig ab", "Gültig bis", "Bestandteil", "Name"),
    *("Stufe", "Stufenart", "Bemessung", "Über", "Bis", "Einheit", "Netto", "Umsatzsteuer %"),
    *("Brutto", "Vorläufig", "Muster"),
)
_TIER_KINDS = {"zones": "Zone", "brackets": "Staffel"}


def price_rows() -> Iterator[tuple[object, ...]]:
    """Yields the headings, then the prices. "Regeln" is a last column if any price has one."""
    rows = list(_all_rows())
    has_rules = any(row[-1] for row in rows)
    yield (*HEADINGS, "Regeln") if has_rules else HEADINGS
    yield from (row if has_rules else row[:-1] for row in rows)


def _all_rows() -> Iterator[tuple[object, ...]]:
    approved = Adjustment.objects.approved()
    ordered = approved.select_related("tariff", "sheet").defer("sheet__text")
    ordered = ordered.order_by("tariff__key", "signing_year", "date")
    for _, group in groupby(ordered.iterator(), lambda one: (one.tariff_id, one.signing_year)):
        series = list(group)
        for adjustment, following in zip_longest(series, series[1:]):
            ends = [adjustment.calculation.valid_until]
            ends += [following.date - timedelta(days=1)] if following else []
            yield from _rows(adjustment, min(filter(None, ends), default=None))


def _rows(adjustment: Adjustment, until: date | None) -> Iterator[tuple[object, ...]]:
    calculation = adjustment.calculation
    sheet = (adjustment.tariff.key, adjustment.sheet.number, adjustment.signing_year or None)
    for one in calculation.components:
        for price in one.prices:
            yield (
                *(*sheet, adjustment.date, until, one.component, one.name),
                *(price.step, _TIER_KINDS.get(one.tiers or ""), one.by, price.above, price.upto),
                *(str(price.unit), price.net, one.vat_rate, price.gross),
                *(calculation.provisional, calculation.example, rules_of(one)),
            )
