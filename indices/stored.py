"""Reads stored series and rates back as plain data."""

from collections.abc import Iterable

from common.periods import Period
from indices.data import DatedValue, Observation, SeriesData
from indices.keys import SeriesKey, family
from indices.models import Rate, Series, Value
from indices.statutory import STATUTES


def stored_series(references: Iterable[str]) -> list[SeriesData]:
    """Every series that one of the references might mean, with its current values."""
    families = {family(SeriesKey.parse(text).code) for text in [*references, *STATUTES]}
    found = {row.pk: row.as_data() for row in Series.objects.filter(family__in=families)}
    values = Value.objects.filter(series__in=found, current=True).order_by("start")
    columns = values.values_list("series", "start", "value", "flag", "example")
    for pk, start, value, flag, example in columns:
        found[pk].values[Period(start, found[pk].frequency)] = Observation(value, flag, example)
    return list(found.values())


def stored_rates() -> dict[str, list[DatedValue]]:
    rates: dict[str, list[DatedValue]] = {}
    for rate in Rate.objects.all():
        rates.setdefault(rate.key, []).append(rate.span)
    return rates


def row_of(data: SeriesData) -> Series | None:
    return Series.objects.filter(
        identity=data.key.identity, base_year=data.base_year or 0, frequency=data.frequency
    ).first()
