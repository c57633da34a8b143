"""What the page of a series shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Any

from common.german import MONTHS
from common.periods import Frequency, Period, describe_periods, describe_span, whole_periods
from common.printing.charts import Curve, line_chart
from indices.catalogue.publication import expected_on
from indices.models import Delivery, Series, Value
from indices.series.data import FLAGS
from office.index_pages.usage import Readers
from pricing.adjustments.lacks import is_superseded
from pricing.clause.fields import Months
from pricing.clause.trading import days_that_count

_HEADS = {
    Frequency.MONTH: [month[:3] for month in MONTHS],
    Frequency.QUARTER: [f"{number}. Quartal" for number in range(1, 5)],
    Frequency.HALF_YEAR: ["1. Halbjahr", "2. Halbjahr"],
    Frequency.YEAR: ["Jahreswert"],
    Frequency.DAY: [f"{number}." for number in range(1, 32)],
}


@dataclass(frozen=True)
class ValueCell:
    value: Value | None
    is_gap: bool


def series_content(series: Series, today: date) -> dict[str, Any]:
    revisions = list(series.values.select_related("delivery").order_by("-start", "-id"))
    current = {value.period: value for value in revisions if value.current}
    others = list(
        Series.objects.not_withdrawn()
        .filter(family=series.family, statistic=series.statistic, qualifiers=series.qualifiers)
        .exclude(pk=series.pk)
    )
    all_withdrawn = bool(revisions) and not current
    context = {
        "uses": [] if all_withdrawn else Readers(today).uses_of_stored(series),
        "others": others,
        "all_withdrawn": all_withdrawn,
        "revisions": [(new, old) for new, old in pairwise(revisions) if new.start == old.start],
    }
    if not current:
        return context
    frequency, first, last = Frequency(series.frequency), min(current), max(current)
    months = Months(first.first_month, last.end)
    due = days_that_count(current, months, None) if first.is_day else months.periods(frequency)
    gaps = [period for period in due if period not in current and first < period < last]
    ended = is_superseded(series.key, series.base_year, last.shifted(1), today)
    flags = {value.flag for value in current.values()}
    return context | {
        "span": describe_span(first, last),
        "next": last.shifted(1),
        "expected": None if ended else expected_on(series.key, last.shifted(1)),
        "gaps": describe_periods(gaps),
        "heads": _HEADS[frequency],
        "row_head": "Monat" if first.is_day else "Jahr",
        "years": list((_months if first.is_day else _years)(current, set(gaps))),
        "flags": {flag: meaning for flag, meaning in FLAGS.items() if flag in flags},
        "has_examples": any(value.example for value in current.values()),
        "chart": line_chart(f"Verlauf von {series}", list(_lines([series, *others[:3]]))),
        "withdrawable": [
            one for one in current.values() if one.delivery.kind != Delivery.Kind.OWN_COSTS
        ],
        "sources": list(_sources(current)),
    }


def _years(
    current: dict[Period, Value], gaps: set[Period]
) -> Iterator[tuple[str, list[ValueCell]]]:
    frequency = min(current).frequency
    for year in range(max(current).year, min(current).year - 1, -1):
        periods = whole_periods(year * 12, year * 12 + 11, frequency)
        yield str(year), [ValueCell(current.get(period), period in gaps) for period in periods]


def _months(
    current: dict[Period, Value], gaps: set[Period]
) -> Iterator[tuple[str, list[ValueCell]]]:
    for number in range(max(current).end, min(current).end - 1, -1):
        month = Period(number, Frequency.MONTH)
        days = (Period.containing(month.first_day + timedelta(n), Frequency.DAY) for n in range(31))
        yield (
            month.short,
            [
                ValueCell(current.get(day), day in gaps)
                if day.end == number
                else ValueCell(None, False)
                for day in days
            ],
        )


def _lines(all_series: list[Series]) -> Iterator[Curve]:
    for colour, series in enumerate(all_series):
        values = list(series.values.filter(current=True))
        name = f"{series.base_year} = 100" if series.base_year else series.unit or "Werte"
        if series.frequency != all_series[0].frequency:
            name += f", {series.get_frequency_display()}"
        for example in (False, True):
            if points := {one.period: one.value for one in values if one.example == example}:
                yield Curve(f"{name}, Beispielwerte" if example else name, points, colour, example)


def _sources(current: dict[Period, Value]) -> Iterator[tuple[Delivery, str]]:
    newest_first = sorted(current.values(), key=lambda value: (-value.delivery_id, value.start))
    for delivery, values in groupby(newest_first, lambda value: value.delivery):
        yield delivery, describe_periods([value.period for value in values])
