"""Stores the values that ship with the catalogue. They fill gaps, and never replace a value."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from django.db import transaction

from common.storage.locks import lock
from indices.catalogue import history
from indices.models import Delivery, Value
from indices.series.data import IndexFile, SeriesData
from indices.series.keys import SeriesKey
from indices.storing import importing
from indices.storing.stored import row_of, stored_series

OFFICIAL = "Mitgelieferte Werte, © Statistisches Bundesamt (Destatis)"
SECOND_HAND = "Mitgelieferte Werte aus zweiter Hand, © Statistisches Bundesamt (Destatis)"


def on_offer(
    references: Iterable[str], *, second_hand: bool = False, yearless: Collection[str] = ()
) -> list[SeriesData]:
    """Returns the shipped values that are neither stored nor withdrawn, on every base year.

    `yearless` are the references that tariffs read without naming a base year. A second base year
    would stop those tariffs, so none is offered.
    """
    found = {}
    for reference in set(references):
        for one in history.histories(reference):
            data = one.second_hand if second_hand else one.official
            if (
                data.values
                and not _would_stop(data, yearless)
                and (lacking := _without_stored(data)).values
            ):
                found[data.identity] = lacking
    return sorted(found.values(), key=lambda data: (data.label, data.base_year or 0))


def has_new_series(references: Iterable[str]) -> bool:
    """Tells whether values are on offer for an index of which nothing is stored yet."""
    unknown = [one for one in references if not any(s.values for s in _stored_as(one))]
    return any(one.official.values for name in unknown for one in history.histories(name))


def _stored_as(reference: str) -> list[SeriesData]:
    key = SeriesKey.parse(reference)
    return [one for one in stored_series([reference]) if key.finds(one.key)]


def _without_stored(data: SeriesData) -> SeriesData:
    rows = Value.objects.filter(series=row_of(data), example=False)
    known = set(rows.values_list("start", flat=True))
    return replace(data, values={p: one for p, one in data.values.items() if p.start not in known})


def _would_stop(data: SeriesData, yearless: Collection[str]) -> bool:
    years = {one.base_year for one in _stored_as(str(data.key)) if one.values}
    if not years or data.base_year in years:
        return False
    # Values on a base year also put those without one, which a tariff may read, out of use.
    return years == {None} or any(SeriesKey.parse(name).finds(data.key) for name in yearless)


@transaction.atomic
def take(
    references: Iterable[str],
    actor: str,
    *,
    second_hand: bool = False,
    yearless: Collection[str] = (),
) -> Delivery | None:
    """Stores what is on offer. Returns its delivery, or None if there was nothing."""
    lock("index values")
    series = on_offer(references, second_hand=second_hand, yearless=yearless)
    delivery = Delivery(kind=Delivery.Kind.SHIPPED, name=SECOND_HAND if second_hand else OFFICIAL)
    file = IndexFile("Mitgelieferte Werte", series, history.as_of())
    importing.store(file, delivery, actor, importing.CONFIRMED)
    return delivery if delivery.pk else None
