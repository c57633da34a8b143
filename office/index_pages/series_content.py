"""What the page of a series shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from typing import Any

from common.german import MONTHS
from common.periods import Frequency, Period, describe_periods, describe_span, whole_periods
from common.printing.charts import Curve, line_chart
from indices.models import Delivery, Series, Value
from indices.series.data import FLAGS
from indices.series.publication import expected_on
from office.index_pages.usage import Readers

_HEADS = {
    Frequency.MONTH: [month[:3] for month in MONTHS],
    Frequency.QUARTER: [f"{number}. Quartal" for number in range(1, 5)],
    Frequency.YEAR: ["Jahreswert"],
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
        "uses": [] if all_withdrawn else Readers(today).uses(series.as_data()),
        "others": others,
        "all_withdrawn": all_withdrawn,
        "revisions": [(new, old) for new, old in pairwise(revisions) if new.start == old.start],
    }
    if not current:
        return context
    frequency, first, last = Frequency(series.frequency), min(current), max(current)
    gaps = [p for p in whole_periods(first.start, last.end, frequency) if p not in current]
    flags = {value.flag for value in current.values()}
    return context | {
        "span": describe_span(first, last),
        "next": last.shifted(1),
        "expected": expected_on(series.key, last.shifted(1)),
        "gaps": describe_periods(gaps),
        "heads": _HEADS[frequency],
        "years": list(_years(current, set(gaps), frequency)),
        "flags": {flag: meaning for flag, meaning in FLAGS.items() if flag in flags},
        "has_examples": any(value.example for value in current.values()),
        "chart": line_chart(f"Verlauf von {series}", list(_lines([series, *others[:3]]))),
        "withdrawable": [
            one for one in current.values() if one.delivery.kind != Delivery.Kind.OWN_COSTS
        ],
        "sources": list(_sources(current)),
    }


def _years(
    current: dict[Period, Value], gaps: set[Period], frequency: Frequency
) -> Iterator[tuple[str, list[ValueCell]]]:
    for year in range(max(current).year, min(current).year - 1, -1):
        periods = whole_periods(year * 12, year * 12 + 11, frequency)
        yield str(year), [ValueCell(current.get(period), period in gaps) for period in periods]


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
