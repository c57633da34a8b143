"""What a waiting adjustment lacks, in a line each."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from common import clock
from common.periods import Period, describe_periods
from indices.catalogue.entries import name_of
from indices.catalogue.publication import expected_on, has_ended
from indices.models import Series
from indices.series.keys import SeriesKey, family, fold
from indices.series.statutory import STATUTES
from pricing.models import Adjustment
from pricing.tariffs.usage import index_symbols


@dataclass(frozen=True)
class Lack:
    """Something that an adjustment waits for. `expected` is when it is usually published.

    `base_prices_url` leads to the page for a signing year's base prices, if they are what it lacks.
    """

    text: str
    detail: str = ""
    expected: date | None = None
    is_rate: bool = False
    base_prices_url: str = ""
    is_index: bool = False
    has_ended: bool = False


def lacks_of(adjustment: Adjustment, today: date | None = None) -> list[Lack]:
    if not adjustment.gaps:
        return [Lack(problem) for problem in adjustment.problems]
    names = {key: symbol.name for key, symbol in index_symbols(adjustment.version.terms)}
    lacks = []
    for gap in adjustment.gaps:
        periods = [Period.parse(text) for text in gap["periods"]]
        if year := gap.get("signing_year"):
            url = reverse("base_prices", args=[adjustment.tariff.key, year])
            lacks.append(Lack(f"Basispreise für Verträge von {year}", base_prices_url=url))
        elif fold(gap["series"]) in STATUTES:
            lacks.append(Lack(gap["message"], is_rate=True))
        elif not periods:
            lacks.append(Lack(gap["message"], is_index=bool(gap["series"])))
        else:
            key = SeriesKey.parse(gap["series"]).canonical(gap["base_year"])
            name = names.get(gap["symbol"]) or name_of(key)
            text = f"{name}, {gap['symbol']} ({key.code}): {describe_periods(periods)}".lstrip(", ")
            ended = is_superseded(key, gap["base_year"], periods[-1], today or clock.today())
            expected = None if ended else expected_on(key, periods[-1])
            lacks.append(Lack(text, gap["message"], expected, is_index=True, has_ended=ended))
    return list(dict.fromkeys(lacks))


def is_superseded(key: SeriesKey, base_year: int | None, period: Period, today: date) -> bool:
    """Tells whether the series has ended: by the catalogue, or as a newer base has the period."""
    if has_ended(key, base_year, today):
        return True
    newer = Series.objects.filter(family=family(key.code), base_year__gt=base_year or 9999)
    newer = newer.filter(values__current=True, values__start__gte=period.start).distinct()
    return bool(base_year) and any(key.finds(one.key, one.label) for one in newer)
