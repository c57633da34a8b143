"""Keeps the deliveries of an own-cost index."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date, format_number
from common.models import AuditEntry
from common.periods import Frequency
from common.storage import audit
from common.storage.locks import lock
from common.tabular import Problems
from indices.models import CostEntry, CostIndex
from indices.own_costs.reading import Purchase
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.storing.by_hand import create_series
from indices.storing.stored import row_of

UNIT = "€/MWh"


@transaction.atomic
def create_index(key: SeriesKey, label: str, actor: str) -> CostIndex:
    """Creates an own-cost index. If a yearly series of that name exists, it takes that over."""
    if key.statistic:
        raise Refusal(
            f"„{key.code}“ ist eine Reihe von Destatis. Bitte einen eigenen Namen wählen."
        )
    lock("index values")
    data = SeriesData(key, None, Frequency.YEAR, label=label, unit=UNIT, publisher="Echtkosten")
    index, created = CostIndex.objects.get_or_create(
        series=row_of(data) or create_series(data, actor)
    )
    if created:
        audit.record(actor, "Echtkostenindex angelegt", index)
    return index


def lock_entries(index: CostIndex) -> None:
    lock(f"own costs {index.pk}")


def new_among(index: CostIndex, purchases: Sequence[Purchase], today: date) -> list[Purchase]:
    """Returns the purchases not yet stored. Refuses one that seems to correct a stored one."""
    stored = Counter(
        Purchase(*row) for row in index.entries.values_list("day", "cost", "mwh", "voucher")
    )
    new = list((Counter(purchases) - stored).elements())
    others = {mark: one for one in stored - Counter(purchases) for mark in _marks(one, True)}
    problems = Problems()
    for one in new:
        place = f"{one.place}: " if one.place else ""
        if one.day > today:
            problems.add(Refusal(f"{place}Der {format_date(one.day)} liegt in der Zukunft."))
        elif other := next(filter(None, map(others.get, _marks(one, False))), None):
            problems.add(
                Refusal(
                    f"{place}Für den {format_date(other.day)} ist schon eine Lieferung mit "
                    f"{_figures(other)} gespeichert. Bitte diese berichtigen oder beiden einen "
                    "eigenen Beleg geben."
                )
            )
    problems.refuse_if_any()
    return new


def entry_for(index: CostIndex, one: Purchase) -> CostEntry:
    return CostEntry(index=index, day=one.day, cost=one.cost, mwh=one.mwh, voucher=one.voucher)


def _marks(one: Purchase, is_stored: bool) -> Iterator[tuple[object, ...]]:
    """Yields keys for matching. A stored purchase and its correction share at least one."""
    yield "other figures", one.day, one.voucher
    # The last part is equal for a stored and a new one if just one of them has a voucher.
    yield "other voucher", one.day, one.cost, one.mwh, bool(one.voucher) == is_stored
    if one.voucher:
        yield "other day", one.voucher, one.cost, one.mwh


@transaction.atomic
def add_entries(
    index: CostIndex, purchases: Sequence[Purchase], source: str, actor: str, today: date
) -> int:
    """Stores all new purchases or none, and returns their number. Stored ones are skipped."""
    lock_entries(index)
    new = new_among(index, purchases, today)
    entries = CostEntry.objects.bulk_create(entry_for(index, one) for one in new)
    AuditEntry.objects.bulk_create(
        audit.entry(
            actor, "angelegt", one, {"Lieferung": (None, _figures(one)), "Quelle": (None, source)}
        )
        for one in entries
    )
    return len(entries)


@transaction.atomic
def remove_entry(entry: CostEntry, actor: str) -> None:
    lock_entries(entry.index)
    if current := CostEntry.objects.filter(pk=entry.pk).first():
        audit.record(actor, "gelöscht", current, {"Lieferung": (_figures(current), None)})
        current.delete()


def _figures(one: Purchase | CostEntry) -> str:
    return f"{format_number(one.cost)} € für {format_number(one.mwh)} MWh"
