"""Reads stored series and rates back as plain data."""

from collections.abc import Iterable

from django.db.models import OuterRef, QuerySet, Subquery

from common.periods import Period
from indices.models import Delivery, Rate, Series, Value
from indices.series.data import DatedValue, Observation, SeriesData
from indices.series.keys import SeriesKey, family
from indices.series.rolling import all_filled
from indices.series.statutory import STATUTES


def stored_series(references: Iterable[str]) -> list[SeriesData]:
    """Returns every series that one of the references might mean, with its current values."""
    names = (name for reference in [*references, *STATUTES] for name in all_filled(reference))
    families = {family(SeriesKey.parse(name).code) for name in names}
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


def replaced_by(delivery: Delivery) -> QuerySet[Value]:
    """Returns the revisions that the delivery replaced, each with the next value as `new`.

    After a withdrawal `new` may be None, and a revision that was replaced may be current again.
    """
    candidates = Value.objects.filter(current=False)
    if delivery.withdrawals.exists():
        candidates = Value.objects.filter(series__in=delivery.values.values("series"))
    later = Value.objects.filter(
        series=OuterRef("series"), start=OuterRef("start"), pk__gt=OuterRef("pk")
    ).order_by("pk")
    return (
        candidates.exclude(value=None)
        .annotate(
            by=Subquery(later.values("delivery")[:1]), new=Subquery(later.values("value")[:1])
        )
        .filter(by=delivery.pk)
        .select_related("series")
        .order_by("series__name", "start")
    )


def as_series(values: Iterable[Value]) -> list[SeriesData]:
    found: dict[int, SeriesData] = {}
    for value in values:
        data = found.setdefault(value.series_id, value.series.as_data())
        data.values[value.period] = value.observation
    return list(found.values())


def row_of(data: SeriesData) -> Series | None:
    return Series.objects.filter(
        identity=data.key.identity, base_year=data.base_year or 0, frequency=data.frequency
    ).first()
