"""A clerk's decisions on whether a customer pays the surcharge for warm return water."""

from datetime import date

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from contracts.meters.models import SurchargeDecision
from contracts.meters.rules import rules_of
from contracts.models import Contract
from contracts.models.changes import touch
from contracts.models.contracts import LOCK


@transaction.atomic
def decide(
    contract: Contract, since: date, applies: bool, reason: str, actor: str, today: date
) -> SurchargeDecision:
    """Records a decision that holds from `since` until the next. It replaces one of that day."""
    lock(LOCK)
    if not (current := Contract.objects.filter(pk=contract.pk).first()):
        raise Refusal("Der Vertrag wurde inzwischen gelöscht.")
    if not any(one.goes_by_temperature for one in rules_of(current.tariff)):
        raise Refusal("Der Tarif kennt keinen Zuschlag für die Rücklauftemperatur.")
    if since < current.starts_on:
        raise Refusal(f"Die Lieferung beginnt erst am {format_date(current.starts_on)}.")
    if current.ends_on and since > current.ends_on:
        raise Refusal(f"Die Lieferung endet schon am {format_date(current.ends_on)}.")
    old = current.surcharge_decisions.filter(since=since).first()
    fields = {"applies": applies, "reason": reason, "decided_by": actor[:200], "decided_on": today}
    new, _ = current.surcharge_decisions.update_or_create(since=since, defaults=fields)
    changes = {"Entscheidung": (old, new), "Begründung": (old and old.reason, reason)}
    audit.record(actor, "Rücklaufzuschlag entschieden", current, changes)
    touch([current.pk])
    return new


@transaction.atomic
def take_back(decision: SurchargeDecision, actor: str) -> None:
    lock(LOCK)
    if not (stored := SurchargeDecision.objects.filter(pk=decision.pk).first()):
        raise Refusal("Die Entscheidung ist schon zurückgenommen.")
    changes = {"Entscheidung": (stored, None), "Begründung": (stored.reason, None)}
    audit.record(
        actor, "Entscheidung zum Rücklaufzuschlag zurückgenommen", stored.contract, changes
    )
    stored.delete()
    touch([stored.contract_id])
