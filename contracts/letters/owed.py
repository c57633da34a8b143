"""Who is owed a letter about which sheet, and which prices each customer knows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from common.errors import Refusal
from common.storage import audit
from contracts.letters.models import Waiver
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post.models import Letter, Told
from pricing.adjustments.succession import current_and_coming, last_day
from pricing.models import ALL_YEARS, Adjustment, PriceSheet, Tariff

Way = Told.Way


def addressees(adjustment: Adjustment) -> ContractQuerySet:
    """Returns the contracts that are supplied on any day of these prices."""
    contracts = Contract.objects.under(adjustment.tariff, adjustment.signing_year)
    if adjustment.signing_year == ALL_YEARS:
        own = adjustment.tariff.adjustments.approved().filter(date__lte=adjustment.date)
        if years := set(own.values_list("signing_year", flat=True)) - {ALL_YEARS}:
            contracts = contracts.exclude(signed_on__year__in=years)
    supplied = contracts.filter(starts_on__lte=last_day(adjustment))
    return supplied.exclude(ends_on__lt=adjustment.date)


def _arriving() -> QuerySet[Told]:
    """Returns what has been told or is on its way, to the contract of the outer query."""
    letters = Q(letter__contract=OuterRef("pk"), letter__customer=OuterRef("customer"))
    return Told.objects.filter(letters).exclude(letter__state__in=Letter.NEVER_ARRIVES)


def without_letter(adjustment: Adjustment) -> ContractQuerySet:
    told = _arriving().filter(sheet__adjustment=adjustment, way=Way.ANNOUNCED)
    return addressees(adjustment).exclude(Exists(told))


def owed(adjustment: Adjustment, today: date) -> ContractQuerySet:
    """Returns the contracts that must get a letter about this approved sheet, and have none.

    Prices that had ended before a contract was entered are not announced to it. Where the bill
    gives notice, a letter is owed only to put an earlier one right.
    """
    due = Q(pk=None)
    if adjustment.version.terms.notice == "letter":
        is_past = adjustment not in current_and_coming(adjustment.tariff, today)
        due = Q(entered_on__lte=last_day(adjustment) if is_past else date.max)
        if adjustment.replaces_id:
            written = Told.objects.filter(sheet=adjustment.sheet, way=Way.ANNOUNCED).exists()
            approved_on = timezone.localdate(adjustment.sheet.approved_at)
            due |= Q(entered_on__lte=approved_on if written else date.max)
    same_day = adjustment.tariff.sheets.filter(adjustment__date=adjustment.date)
    if others := list(same_day.exclude(adjustment=adjustment).values_list("pk", flat=True)):
        due |= Q(Exists(_arriving().filter(sheet__in=others, way=Way.ANNOUNCED)))
    waiver = Waiver.objects.filter(sheet=adjustment.sheet).first()
    return without_letter(adjustment).filter(due, pk__gt=waiver.last_contract if waiver else 0)


def awaiting_letters(tariff: Tariff, today: date) -> list[Adjustment]:
    """Returns the approved adjustments about which some contract is owed a letter."""
    newest = Contract.objects.aggregate(last=Max("pk"))["last"] or 0
    closed = Waiver.objects.filter(last_contract__gte=newest).values("sheet")
    approved = tariff.adjustments.approved().exclude(sheet__in=closed)
    found = approved.select_related("sheet", "version").defer("sheet__text")
    return [one for one in found if owed(one, today).exists()]


def undecided_letters() -> QuerySet[Letter]:
    """Returns the printed letters and bills with wrong prices that may or may not have left."""
    replaced = Told.objects.filter(sheet__adjustment__state=Adjustment.State.SUPERSEDED)
    printed = Letter.objects.filter(state=Letter.State.TO_POST, printed=True).exclude(held="")
    return printed.filter(Q(is_wrong=True) | Q(Exists(replaced.filter(letter=OuterRef("pk")))))


def is_undecided() -> Exists:
    return Exists(undecided_letters().filter(contract=OuterRef("pk")))


def known_sheets(contracts: Sequence[int], tariff: Tariff) -> dict[int, set[int]]:
    """Returns, for each contract, the ids of the sheets that its customer was told or charged."""
    told = Told.objects.filter(
        letter__contract__in=contracts,
        letter__customer=F("letter__contract__customer"),
        way__in=(Way.ANNOUNCED, Way.CHARGED),
    ).exclude(letter__state__in=Letter.NEVER_ARRIVES)
    # A held bill will be overtaken if it charges a replaced sheet.
    is_held = Q(letter__state__in=Letter.SURELY_UNSENT) & ~Q(letter__held="")
    told = told.exclude(is_held & Q(sheet__adjustment__state=Adjustment.State.SUPERSEDED))
    own = set(tariff.sheets.values_list("pk", flat=True))
    found: dict[int, set[int]] = defaultdict(set)
    for contract, sheet in told.values_list("letter__contract", "sheet"):
        if sheet in own:
            found[contract].add(sheet)
    return found


@transaction.atomic
def waive(sheet: PriceSheet, reason: str, actor: str) -> None:
    """Records that the present contracts need no letter. One that is entered later does."""
    if not reason.strip():
        raise Refusal("Bitte angeben, wie die Kunden von den Preisen erfahren haben.")
    newest = Contract.objects.aggregate(last=Max("pk"))["last"] or 0
    Waiver.objects.update_or_create(sheet=sheet, defaults={"last_contract": newest})
    audit.record(actor, "auf Briefe verzichtet", sheet, {"Grund": ("", reason)})
