"""Checks every frozen document against its hash, and recomputes every approved sheet."""

from collections.abc import Iterator

from common.errors import Refusal
from common.models import Document
from common.storage import documents
from pricing.clause.recheck import discrepancies
from pricing.models import PriceSheet


def faults() -> Iterator[str]:
    for document in Document.objects.iterator():
        try:
            documents.read(document)
        except Refusal as refusal:
            yield str(refusal)
    for sheet in PriceSheet.objects.select_related("adjustment", "tariff").iterator(50):
        yield from (f"{sheet}: {fault}" for fault in _sheet_faults(sheet))


def _sheet_faults(sheet: PriceSheet) -> list[str]:
    try:
        calculation = sheet.content.calculation
        found = list(discrepancies(calculation))
        if calculation != sheet.adjustment.calculation:
            found.append("Die Preise, nach denen abgerechnet wird, sind nicht die gedruckten.")
    except (ValueError, KeyError, AttributeError):
        return ["Die gespeicherte Berechnung ist nicht lesbar."]
    return found
