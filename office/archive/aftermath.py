"""What a clerk settles after a restore: the documents that it lost, and the last numbers given."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Max, QuerySet

from billing.bills import unbilled
from billing.bills.lost import last_serial
from billing.models import Unbilled
from common.errors import Refusal
from common.models import LostDocument
from common.storage import audit, bulk, numbers
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.contracts import LOCK
from office.models import Restore
from pricing.models import Supplier, Tariff

Decision = LostDocument.Decision


@dataclass(frozen=True)
class NumberRange:
    """One run of numbers. `last` is the highest that is known to be used."""

    kind: str
    owner: str
    label: str
    last: int

    @property
    def name(self) -> str:
        return f"{self.kind}:{self.owner}"


def undecided() -> QuerySet[LostDocument]:
    return LostDocument.objects.filter(decision=Decision.OPEN)


def without_numbers() -> Restore | None:
    """Returns the latest restore after which nobody has entered the last numbers given."""
    return Restore.objects.filter(lacks_numbers=True).order_by("pk").last()


def is_unsettled() -> bool:
    """Returns whether customers may hold sheets or letters that the scheduler would make again."""
    kinds = (LostDocument.Kind.SHEET, LostDocument.Kind.LETTER)
    return bool(without_numbers()) or undecided().filter(kind__in=kinds).exists()


def number_ranges(today: date) -> list[NumberRange]:
    found = [
        NumberRange(numbers.BILL, one.name, f"Letzte Rechnung von {one}", last_serial(one))
        for one in Supplier.objects.all()
    ]
    for tariff in Tariff.objects.annotate(last=Max("sheets__number")).order_by("name"):
        last = max(tariff.last or 0, numbers.last_given(numbers.SHEET, tariff.key))
        found.append(NumberRange(numbers.SHEET, tariff.key, f"Letztes Preisblatt: {tariff}", last))
    year = str(today.year)
    last = numbers.last_given(numbers.QUOTE, year)
    return [*found, NumberRange(numbers.QUOTE, year, f"Letztes Angebot im Jahr {year}", last)]


@transaction.atomic
def enter_numbers(given: Mapping[str, int], actor: str, today: date) -> None:
    """`given` has the last number of each range, by the range's name."""
    lock(LOCK)
    if not (restore := without_numbers()):
        return
    ranges = number_ranges(today)
    if faults := [
        f"{one.label}: Die Nummer {one.last} ist schon vergeben. Bitte mindestens diese eintragen."
        for one in ranges
        if given.get(one.name, 0) < one.last
    ]:
        raise Refusal(faults)
    for one in ranges:
        numbers.note_given(one.kind, one.owner, given.get(one.name, 0))
    Restore.objects.update(lacks_numbers=False)
    changes = {one.label: (one.last, given.get(one.name, 0)) for one in ranges}
    audit.record(actor, "letzte Nummern eingetragen", restore, changes)


@transaction.atomic
def decide(chosen: QuerySet[LostDocument], stands: bool, reason: str, actor: str) -> int:
    """Records whether these documents stand or are void. A standing bill's days get no other."""
    lock(LOCK)
    if not reason.strip():
        raise Refusal("Bitte vermerken, was Sie geprüft oder veranlasst haben.")
    if not (found := list(chosen.filter(decision=Decision.OPEN))):
        raise Refusal("Bitte mindestens ein offenes Dokument ankreuzen.")
    decision = Decision.STANDS if stands else Decision.VOID
    remark = f"{actor}: {reason.strip()}"
    for part in bulk.batches(found, 2000):
        rows = LostDocument.objects.filter(pk__in=[one.pk for one in part])
        rows.update(decision=decision, remark=remark)
        if stands:
            _set_days_aside([one for one in part if one.kind == LostDocument.Kind.HEAT_BILL])
    changes = {decision.label: ("", len(found)), "Vermerk": ("", reason)}
    audit.record(
        actor, "über fehlende Dokumente entschieden", Restore.objects.latest("pk"), changes
    )
    return len(found)


def _set_days_aside(bills: list[LostDocument]) -> None:
    contracts = Contract.objects.filter(number__in=[one.contract for one in bills])
    ids = dict(contracts.values_list("number", "pk"))
    waived = unbilled.waived_spans(list(contracts))
    rows = []
    for one in bills:
        if pk := ids.get(one.contract):
            assert one.first and one.last
            reason = f"Mit {one.number} abgerechnet, die seit einer Wiederherstellung fehlt."
            rows += [
                Unbilled(contract_id=pk, first=part.first, last=part.last, waived=reason)
                for part in unbilled.outside(unbilled.BilledSpan(one.first, one.last), waived[pk])
            ]
    Unbilled.objects.bulk_create(rows)
    unbilled.note_unbilled(list(ids.values()))
