"""Keeping the rate tables. Issued quotes have their own copy of what they used."""

from collections import Counter
from datetime import date

from django.db import transaction

from billing.quotes.models import RateTable
from billing.quotes.rates import COMMISSIONING, ITEMS, Rates
from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import locked

LOCK = "quotes"


@transaction.atomic
def save_table(
    table: RateTable, valid_from: date, rates: Rates, revision: int, actor: str, *, example: bool
) -> RateTable:
    """Stores the rates in `table`, which is a stored one or a new one with its network set."""
    lock(LOCK)
    old = locked(table, revision) if table.pk else None
    if not rates.groups:
        raise Refusal("Bitte mindestens eine Leistungsgruppe eintragen.")
    ranks = Counter(group.rank for group in rates.groups)
    if twice := [group.name for group in rates.groups if ranks[group.rank] > 1]:
        raise Refusal(f"Die Gruppe „{name}“ steht mehrmals da." for name in twice)
    if table.network.connection_rates.filter(valid_from=valid_from).exclude(pk=table.pk).exists():
        raise Refusal(f"Ab dem {format_date(valid_from)} hat das Netz schon Anschlusspreise.")
    groups = tuple(sorted(rates.groups, key=lambda group: group.rank))
    table.content = rates.model_copy(update={"groups": groups}).model_dump(mode="json")
    table.valid_from, table.example = valid_from, example
    if changes := audit.differences(_told(old) if old else {}, _told(table)):
        table.revision = old.revision + 1 if old else 0
        table.save()
        audit.record(actor, "geändert" if old else "angelegt", table, changes)
    return table


@transaction.atomic
def delete_table(table: RateTable, actor: str) -> None:
    lock(LOCK)
    table = locked(table)
    audit.record(actor, "gelöscht", table, audit.differences(_told(table), {}))
    table.delete()


def _told(table: RateTable) -> dict[str, object]:
    rates = table.rates
    return {
        "Gültig ab": table.valid_from,
        "Beispielwerte": table.example,
        "Baukostenzuschuss je kW": rates.contribution_per_kw,
        "Tiefbau je Meter": rates.civil_works_per_metre,
        COMMISSIONING: rates.commissioning,
        **{
            f"{name} ({group.name})": getattr(group, item)
            for group in rates.groups
            for item, name in ITEMS.items()
        },
    }
