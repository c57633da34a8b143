"""Keeps numbers from being given twice when the documents that carried them are gone."""

from collections.abc import Iterable

from django.db.models import Max

from common.models import GivenNumber

BILL, SHEET, QUOTE = "bill", "sheet", "quote"
# Stands for suppliers that a restore lost. They may come back under any name.
ANY_NEW_SUPPLIER = ""


def last_given(kind: str, *owners: str) -> int:
    """`owners` are a tariff's key for sheets, and the year for quotes."""
    found = GivenNumber.objects.filter(kind=kind, owner__in=owners)
    return int(found.aggregate(last=Max("last"))["last"] or 0)


def note_given(kind: str, owner: str, number: int) -> None:
    """Notes that all numbers up to this one are used. It never lowers the count."""
    row, _ = GivenNumber.objects.get_or_create(kind=kind, owner=owner)
    GivenNumber.objects.filter(pk=row.pk, last__lt=number).update(last=number)


def supplier_owners(pk: int, name: str, former_names: Iterable[str]) -> list[str]:
    """Returns all that a supplier may be known by in another state of the data."""
    return [f"#{pk}", name, *former_names]


def last_bill(stored: int, owners: list[str]) -> int:
    """Returns a supplier's last serial. `stored` is the highest among its stored bills."""
    if stored or GivenNumber.objects.filter(kind=BILL, owner__in=owners[1:]).exists():
        return max(stored, last_given(BILL, *owners))
    return last_given(BILL, *owners, ANY_NEW_SUPPLIER)
