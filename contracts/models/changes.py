"""The record of which contracts a change has touched."""

from collections.abc import Collection
from datetime import date

from django.db import models
from django.dispatch import Signal
from django.utils import timezone

from common.storage import bulk
from contracts.models.contracts import Contract

# Sent with the ids of the changed `contracts`, in the transaction that changes them.
contracts_changed = Signal()


class Change(models.Model):
    """Notes that a contract's bills must be checked: those that end on or after `since`, or all.

    The row is deleted in the transaction that stores the result of that check, and not before.
    """

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="meter_changes")
    at = models.DateTimeField(default=timezone.now, db_index=True)
    since = models.DateField(null=True)

    class Meta:
        app_label = "meters"

    def __str__(self) -> str:
        return f"{self.contract}, geändert"


def ask_for_check(contracts: Collection[int], since: date | None = None) -> None:
    bulk.insert(Change, ({"contract_id": pk, "since": since} for pk in contracts))


def touch(contracts: Collection[int]) -> None:
    """Records that these contracts' data have changed. Call it last in the transaction."""
    for part in bulk.batches(contracts, 2000):
        ask_for_check(part)
        contracts_changed.send(Contract, contracts=part)
