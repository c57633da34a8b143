"""Changing what is agreed for a contract's connection, from a day on."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from contracts.models import Capacity, Contract
from contracts.models.changes import touch
from contracts.models.contracts import capacity_fields
from contracts.register.changing import claim
from pricing.clause.measures import Connection, agreed_for, is_named


def capacity_changes(
    since: date, before: Mapping[str, Any], after: Mapping[str, Any]
) -> dict[str, tuple[object, object]]:
    """Returns the figures that differ, labelled for the audit log. They go by Agreed's keys."""
    labels = {field.name: field.verbose_name for field in Capacity._meta.concrete_fields}
    keys = [key for key in {**before, **after} if key in Capacity.MEASURES or is_named(key)]
    return {
        f"{labels.get(key) or agreed_for(key).label} ab {format_date(since)}": (
            before.get(key),
            after.get(key),
        )
        for key in keys
        if before.get(key) != after.get(key)
    }


def capacity_on(contract: Contract, day: date) -> Capacity:
    """Returns the capacity on `day`. Before supply begins, that is the first one."""
    return contract.capacities.filter(since__lte=max(day, contract.starts_on)).latest("since")


@transaction.atomic
def set_capacity(contract: Contract, agreed: Connection, revision: int, actor: str) -> None:
    """Stores a capacity from `agreed.since` on. If one begins on that day, it is corrected."""
    contract = claim(contract, revision)
    if agreed.since < contract.starts_on:
        raise Refusal(f"Die Lieferung beginnt erst am {format_date(contract.starts_on)}.")
    if contract.ends_on and agreed.since > contract.ends_on:
        raise Refusal(f"Die Lieferung endet schon am {format_date(contract.ends_on)}.")
    before = capacity_on(contract, agreed.since).as_connection()
    changes = capacity_changes(agreed.since, before.figures, agreed.figures)
    if not changes:
        raise Refusal(f"Diese Werte gelten am {format_date(agreed.since)} schon.")
    contract.capacities.update_or_create(since=agreed.since, defaults=capacity_fields(agreed))
    audit.record(actor, "Leistung geändert", contract, changes)
    touch([contract.pk])


@transaction.atomic
def remove_capacity(contract: Contract, since: date, actor: str) -> None:
    """Takes back a change, so that the capacity before it goes on."""
    contract = claim(contract)
    capacity = contract.capacities.filter(since=since).first()
    if capacity is None:
        raise Refusal("Diese Änderung ist schon zurückgenommen.")
    if since <= contract.starts_on:
        raise Refusal("Die Leistung bei Lieferbeginn lässt sich ändern, aber nicht entfernen.")
    capacity.delete()
    gone, kept = (one.as_connection().figures for one in (capacity, capacity_on(contract, since)))
    changes = capacity_changes(since, gone, kept)
    audit.record(actor, "Leistungsänderung zurückgenommen", contract, changes)
    touch([contract.pk])
