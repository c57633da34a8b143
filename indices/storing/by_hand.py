"""Series, values and statutory rates that a clerk types in."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.periods import Period
from common.storage import audit
from common.storage.locks import lock
from indices.models import Delivery, Rate, Series
from indices.series.data import DatedValue, Observation, SeriesData
from indices.series.keys import fold
from indices.series.statutory import STATUTES, fits_per_cent, is_per_cent
from indices.storing import assigning, importing
from indices.storing.stored import row_of


@transaction.atomic
def create_series(data: SeriesData, actor: str) -> Series:
    lock("index values")
    if fold(data.key.code) in STATUTES:
        raise Refusal(f"„{data.key}“ ist ein gesetzlicher Satz. Er hat eine eigene Seite im Menü.")
    if existing := row_of(data):
        raise Refusal(f"Die Reihe {existing} gibt es schon.")
    assigning.refuse_twin(data)
    series = Series.for_data(data)
    series.save()
    audit.record(actor, "angelegt", series)
    return series


def enter_value(
    series: Series,
    period: Period,
    new: Observation,
    source: str,
    actor: str,
    today: date,
    *,
    confirmed: bool = False,
) -> Delivery | None:
    """Stores a typed value and returns its delivery, or None if the series has it already."""
    if series.base_year and new.value <= 0:
        raise Refusal("Ein Indexwert ist größer als null.")
    _check_per_cent(series.code, new.value)
    # An own series may run ahead, as agreed wages do.
    if series.statistic and period.first_day > today:
        raise Refusal(f"Für {period.german} kann noch kein Wert veröffentlicht sein.")
    data = replace(series.as_data(), values={period: new})
    delivery = Delivery(kind=Delivery.Kind.MANUAL, name=source)
    return delivery if importing.store_one(data, delivery, actor, today, confirmed) else None


def check_rate(key: str, span: DatedValue) -> None:
    if span.last < span.first:
        raise Refusal("Das Ende liegt vor dem Beginn.")
    if span.value is not None:
        _check_per_cent(key, span.value)


def _check_per_cent(code: str, value: Decimal) -> None:
    if is_per_cent(code) and not fits_per_cent(value):
        raise Refusal("Bitte den Satz in Prozent angeben, etwa 19.")


@transaction.atomic
def add_rate(key: str, span: DatedValue, actor: str) -> None:
    """Stores a rate, which overrides earlier entries for its days. A repeat is ignored."""
    check_rate(key, span)
    lock(f"rate {key}")
    previous = Rate.objects.filter(key=key).last()
    if previous and previous.span == span:
        return
    last = None if span.last == date.max else span.last
    rate = Rate.objects.create(
        key=key, first=span.first, last=last, value=span.value, source=span.source, stored_by=actor
    )
    days = f"Ab {format_date(span.first)}" + (f" bis {format_date(last)}" if last else "")
    ended = span.value is None
    changes = {days: (None, "unbekannt" if ended else span.value), "Quelle": (None, span.source)}
    audit.record(actor, "Satz beendet" if ended else "Satz eingetragen", rate, changes)
