"""Enters and deletes the interruptions of supply that the utility answers for."""

from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from contracts.meters.book import require_past
from contracts.meters.models import Interruption
from contracts.meters.rules import rules_of, ruling
from contracts.models import Contract
from contracts.models.changes import touch
from contracts.models.contracts import LOCK
from pricing.clause.days import Days
from pricing.models import ChangedPrices, Tariff

NOTHING_LAPSES = (
    "Laut Tarif entfällt an diesen Tagen kein Preis. Sieht der Vertrag das vor, berichtigen Sie "
    "bitte zuerst die Fassung des Tarifs: Setzen Sie beim Preis den Haken „Entfällt bei einer "
    "Unterbrechung“."
)


@transaction.atomic
def enter(
    subject: Contract | Tariff, first: date, last: date, reason: str, actor: str, today: date
) -> Interruption:
    """Records an interruption for one contract, or for all of a tariff, even those added later."""
    lock(LOCK)
    if not (current := type(subject).objects.filter(pk=subject.pk).first()):
        raise Refusal(f"{subject} wurde inzwischen gelöscht.")
    if last < first:
        raise Refusal("Der letzte Tag liegt vor dem ersten.")
    require_past(last, today)
    days = Days(first, last)
    if isinstance(current, Contract):
        if not days.within(Days(current.starts_on, current.ends_on or date.max)):
            raise Refusal("An diesen Tagen wird der Vertrag nicht beliefert.")
        tariff = current.tariff
    else:
        tariff = current
    rules = rules_of(tariff)
    if rules and last < rules[0].since:
        raise Refusal(f"Der Tarif gilt erst ab dem {format_date(rules[0].since)}.")
    if not any(one.lapsing for _, one in ruling(rules, days)):
        raise Refusal(NOTHING_LAPSES)
    if other := current.interruptions.filter(first__lte=last, last__gte=first).first():
        raise Refusal(f"Die {other} ist schon eingetragen. Zum Ändern löschen Sie sie bitte.")
    new = current.interruptions.create(first=first, last=last, reason=reason)
    changes = {"Zeitraum": (None, days), "Grund": (None, reason)}
    audit.record(actor, "Unterbrechung eingetragen", current, changes)
    _touch(new)
    return new


@transaction.atomic
def delete(interruption: Interruption, actor: str) -> None:
    lock(LOCK)
    if not (stored := Interruption.objects.filter(pk=interruption.pk).first()):
        raise Refusal("Die Unterbrechung ist schon gelöscht.")
    changes = {"Zeitraum": (stored.days, None), "Grund": (stored.reason, None)}
    audit.record(actor, "Unterbrechung gelöscht", stored.subject, changes)
    stored.delete()
    _touch(stored)


def _touch(interruption: Interruption) -> None:
    if interruption.contract_id:
        touch([interruption.contract_id])
        return
    # A contract that has since changed its tariff still has bills under this one.
    ChangedPrices.objects.create(tariff_id=interruption.subject.pk, since=interruption.first)
    supplied = Contract.objects.filter(starts_on__lte=interruption.last)
    supplied = supplied.exclude(ends_on__lt=interruption.first)
    touch(list(supplied.filter(tariff=interruption.subject.pk).values_list("pk", flat=True)))
