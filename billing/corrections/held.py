"""Holds unsent bills from the moment of a change until the check has found them right."""

from collections.abc import Sequence

from django.dispatch import receiver

from billing.models import Bill
from contracts.models.changes import contracts_changed
from contracts.post import holding
from contracts.post.models import Letter
from pricing.models import PriceSheet, sheet_approved

_UNCHECKED = "Die Rechnung wird nach einer Änderung nachgerechnet."


@receiver(contracts_changed)
def _hold_for_contracts(contracts: Sequence[int], **_: object) -> None:
    holding.hold(Letter.objects.filter(contract__in=contracts, bill__isnull=False), _UNCHECKED)


@receiver(sheet_approved)
def _hold_for_prices(sender: PriceSheet, **_: object) -> None:
    bills = Bill.objects.filter(tariff=sender.tariff_id, last__gte=sender.adjustment.date)
    holding.hold(Letter.objects.filter(pk__in=bills.values("letter")), _UNCHECKED)
