"""Made-up readings for the demo."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.meters.book import Book, MeterState, open_books
from contracts.meters.models import MeterUnit, SurchargeDecision
from contracts.meters.rules import rules_of
from contracts.meters.storing import store
from contracts.models import Contract
from contracts.models.contracts import LOCK, ContractQuerySet
from pricing.clause.degree_days import season_weight
from pricing.models import Tariff

_BATCH = 2000


@transaction.atomic
def add_examples(today: date) -> None:
    """Gives each contract without a meter one, read at its start, each year's end and its end."""
    lock(LOCK)
    bare = Contract.objects.filter(meters=None, starts_on__lte=today)
    yearly_kwh = dict(bare.values_list("pk", "yearly_kwh"))
    _decide(bare, today)
    for ids in batches(list(yearly_kwh), _BATCH):
        books = open_books(ids).values()
        for book in books:
            _fill(book, yearly_kwh[book.contract_id], today)
        store(books, audit.SYSTEM, "Beispielstände angelegt")


def _decide(contracts: ContractQuerySet, today: date) -> None:
    """Lets every second customer pay the surcharge, where the tariff asks for a decision."""
    tariffs = [one for one in Tariff.objects.all() if any(r.needs_decision for r in rules_of(one))]
    undecided = contracts.filter(tariff__in=tariffs, surcharge_decisions=None)
    signature = {"reason": "Beispiel", "decided_by": audit.SYSTEM, "decided_on": today}
    SurchargeDecision.objects.bulk_create(
        SurchargeDecision(contract_id=pk, since=since, applies=pk % 2 == 0, **signature)
        for pk, since in undecided.values_list("pk", "starts_on")
    )


def _fill(book: Book, yearly_kwh: int, today: date) -> None:
    page = book.install(f"BEISPIEL-{book.contract_id}", MeterUnit.KWH, book.starts_on)
    page.write(book.starts_on, MeterState(Decimal(0)))
    value = 0
    for year in range(book.starts_on.year, today.year):
        first = max(book.starts_on, date(year, 1, 1))
        last = min(book.ends_on or date.max, date(year, 12, 31))
        if first < last:
            scatter = book.contract_id * 7 + year * 3
            value += yearly_kwh * season_weight(first, last) * (92 + scatter % 17) // 100_000
            page.write(
                last, MeterState(Decimal(value), scatter % 23 == 0, Decimal(44 + scatter % 11))
            )
