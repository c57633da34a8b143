"""Holds unsent bills from the moment of a change until the check has found them right."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.db.models.signals import post_save
from django.dispatch import receiver

from billing.instalments.paid import follow_statutory_rates
from billing.models import Bill
from contracts.models.changes import ask_for_check, contracts_changed
from contracts.post import holding
from contracts.post.models import Letter, Told
from pricing.models import Network, PriceSheet, Supplier, sheet_approved

_UNCHECKED = "Die Rechnung wird nach einer Änderung nachgerechnet."


@receiver(contracts_changed)
def _hold_for_contracts(contracts: Sequence[int], **_: object) -> None:
    holding.hold(Letter.objects.filter(contract__in=contracts, bill__isnull=False), _UNCHECKED)


@receiver(sheet_approved)
def _hold_for_prices(sender: PriceSheet, **_: object) -> None:
    follow_statutory_rates(sender.tariff, sender.adjustment.date)
    bills = Bill.objects.filter(tariff=sender.tariff_id, last__gte=sender.adjustment.date)
    holding.hold(Letter.objects.filter(pk__in=bills.values("letter")), _UNCHECKED)
    same_day = sender.tariff.sheets.filter(adjustment__date=sender.adjustment.date)
    # Their instalment may be wrong now, whether they have left or not.
    using = Letter.objects.filter(told__sheet__in=same_day, told__way=Told.Way.USED)
    _hold_and_check(using)


@receiver(post_save, sender=Supplier)
def _hold_for_supplier(instance: Supplier, **_: object) -> None:
    _hold_and_check(holding.unsent().filter(bill__supplier=instance))


@receiver(post_save, sender=Network)
def _hold_for_degree_days(instance: Network, **_: object) -> None:
    _hold_and_check(holding.unsent().filter(bill__tariff__network=instance))


def _hold_and_check(letters: QuerySet[Letter]) -> None:
    """Has the bills of all their contracts checked, and holds the letters that have not left."""
    ask_for_check(set(letters.values_list("contract", flat=True)))
    holding.hold(Letter.objects.filter(pk__in=holding.unsent(letters).values("pk")), _UNCHECKED)
