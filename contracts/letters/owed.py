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
from pricing.sheet.sheet import PastSheet

Way = Told.Way


def addressees(adjustment: Adjustment) -> ContractQuerySet:
    """Returns the contracts that are supplied on any day of these prices."""
    return _supplied(adjustment, list(adjustment.tariff.adjustments.approved().defer("result")))


def _supplied(adjustment: Adjustment, approved: Sequence[Adjustment]) -> ContractQuerySet:
    contracts = Contract.objects.under(adjustment.tariff, adjustment.signing_year)
    years = {one.signing_year for one in approved if one.date <= adjustment.date} - {ALL_YEARS}
    if years and adjustment.signing_year == ALL_YEARS:
        contracts = contracts.exclude(signed_on__year__in=years)
    supplied = contracts.filter(starts_on__lte=last_day(adjustment, approved))
    return supplied.exclude(ends_on__lt=adjustment.date)


def _arriving() -> QuerySet[Told]:
    """Returns what has been told or is on its way, to the contract of the outer query."""
    letters = Q(letter__contract=OuterRef("pk"), letter__customer=OuterRef("customer"))
    return Told.objects.filter(letters).exclude(letter__state__in=Letter.NEVER_ARRIVES)


def without_letter(adjustment: Adjustment) -> ContractQuerySet:
    told = _arriving().filter(sheet__adjustment=adjustment, way=Way.ANNOUNCED)
    return addressees(adjustment).exclude(Exists(told))


class _Debts:
    """What decides who is owed a letter, read once for all of a tariff's sheets."""

    def __init__(self, tariff: Tariff, today: date) -> None:
        issued = tariff.adjustments.filter(sheet__isnull=False).select_related("sheet", "version")
        self._issued = list(issued.defer("sheet__text"))
        self.approved = [one for one in self._issued if one.state == Adjustment.State.APPROVED]
        self._current = current_and_coming(tariff, today)
        waivers = Waiver.objects.filter(sheet__tariff=tariff)
        self._waived_up_to = dict(waivers.values_list("sheet", "last_contract"))

    def owed(self, adjustment: Adjustment) -> ContractQuerySet:
        sheet, due = adjustment.sheet, Q(pk=None)
        announced = _arriving().filter(way=Way.ANNOUNCED)
        if adjustment.version.terms.notice == "letter":
            until = date.max if adjustment in self._current else last_day(adjustment, self.approved)
            if adjustment.replaces_id:
                written = Told.objects.filter(sheet=sheet, way=Way.ANNOUNCED).exists()
                until = max(until, timezone.localdate(sheet.approved_at)) if written else date.max
            due = Q(entered_on__lte=until)
        same_day = [one for one in self._issued if one.date == adjustment.date]
        replaced = (one for one in same_day if one != adjustment)
        others = [one.sheet.pk for one in replaced if _prices(one) != _prices(adjustment)]
        if others:
            due |= Q(Exists(announced.filter(sheet__in=others)))
        untold = Q()
        # A sheet with the same prices has told them already, unless others were announced since.
        for alike in (one.sheet.pk for one in same_day if one.sheet.pk not in others):
            lacks = ~Q(Exists(announced.filter(sheet=alike)))
            if since := [pk for pk in others if pk > alike]:
                lacks |= Q(Exists(announced.filter(sheet__in=since)))
            untold &= lacks
        contracts = _supplied(adjustment, self.approved)
        return contracts.filter(due, untold, pk__gt=self._waived_up_to.get(sheet.pk, 0))


def _prices(adjustment: Adjustment) -> object:
    return PastSheet.of(adjustment.calculation), adjustment.provisional


def owed(adjustment: Adjustment, today: date) -> ContractQuerySet:
    """Returns the contracts that must get a letter about this approved sheet, and have none.

    Prices that had ended before a contract was entered are not announced to it. Where the bill
    gives notice, a letter is owed only to put an earlier one right.
    """
    return _Debts(adjustment.tariff, today).owed(adjustment)


def awaiting_letters(tariff: Tariff, today: date) -> list[Adjustment]:
    """Returns the approved adjustments about which some contract is owed a letter."""
    debts = _Debts(tariff, today)
    return [one for one in debts.approved if debts.owed(one).exists()]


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
