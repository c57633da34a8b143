"""Who is owed a letter about which sheet, and which prices each customer knows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, F, IntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.db.models.lookups import In
from django.utils import timezone

from common.errors import Refusal
from common.models import Job
from common.storage import audit, bulk
from contracts.letters.models import Waiver
from contracts.models import Contract
from contracts.models.contracts import ContractQuerySet
from contracts.post.models import Letter, Mailing, Told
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


def _last_told_is_not(sheets: Sequence[int], others: Sequence[int]) -> Q:
    """Matches the contracts that heard of none of the `sheets`, or of one of the `others` since."""
    announced = _arriving().filter(way=Way.ANNOUNCED, sheet__in=[*sheets, *others])
    if not others:
        return ~Q(Exists(announced))
    last = Coalesce(
        Subquery(announced.order_by("-pk").values("sheet")[:1]), 0, output_field=IntegerField()
    )
    return ~Q(In(last, sheets))


def without_letter(adjustment: Adjustment, *, or_alike: bool = False) -> ContractQuerySet:
    """With `or_alike`, a letter about a replaced sheet with the same prices counts as well."""
    same_day = adjustment.tariff.sheets.filter(adjustment__date=adjustment.date)
    sheets = dict(same_day.values_list("adjustment", "pk"))
    own = [sheets.pop(adjustment.pk, 0)]
    for other in Adjustment.objects.filter(pk__in=list(sheets)) if or_alike else ():
        if _prices(other) == _prices(adjustment):
            own.append(sheets.pop(other.pk))
    return addressees(adjustment).filter(_last_told_is_not(own, list(sheets.values())))


class _Debts:
    """What decides who is owed a letter, read once for all of a tariff's sheets."""

    def __init__(self, tariff: Tariff, today: date) -> None:
        issued = tariff.adjustments.filter(sheet__isnull=False).select_related("sheet", "version")
        self._issued = list(issued.defer("sheet__text"))
        self.approved = [one for one in self._issued if one.state == Adjustment.State.APPROVED]
        self._current = current_and_coming(tariff, today)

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
        # A sheet with the same prices has told them already, if it was the last for that day.
        alike = [one.sheet.pk for one in same_day if one.sheet.pk not in others]
        untold = _last_told_is_not(alike, others)
        waived = Waiver.objects.filter(
            sheet=sheet, contract=OuterRef("pk"), customer=OuterRef("customer")
        )
        contracts = _supplied(adjustment, self.approved)
        return contracts.filter(due, untold, ~Exists(waived))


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


def mailing_about(adjustment: Adjustment) -> Mailing | None:
    """Returns its sheet's own mailing, or one that tells its prices along with others."""
    if adjustment.is_open:
        return None
    sheet = adjustment.sheet
    told = Told.objects.filter(letter__mailing=OuterRef("pk"), sheet=sheet, way=Way.ANNOUNCED)
    running = Job.objects.filter(key=f"letters:tariff:{sheet.tariff_id}", state=Job.State.RUNNING)
    begun = [job.params["mailing"] for job in running if sheet.pk in job.params.get("sheets", ())]
    shared = Mailing.objects.filter(Q(Exists(told)) | Q(pk__in=begun), sheet=None, message=None)
    return Mailing.objects.filter(sheet=sheet).first() or shared.order_by("pk").last()


def undecided_letters() -> QuerySet[Letter]:
    """Returns the printed letters and bills with wrong prices that may or may not have left."""
    replaced = Told.objects.filter(sheet__adjustment__state=Adjustment.State.SUPERSEDED)
    printed = Letter.objects.filter(state__in=Letter.ON_PAPER, printed=True).exclude(held="")
    return printed.filter(Q(is_wrong=True) | Q(Exists(replaced.filter(letter=OuterRef("pk")))))


def is_undecided() -> Exists:
    return Exists(undecided_letters().filter(contract=OuterRef("pk")))


def known_sheets(contracts: Sequence[int]) -> dict[int, dict[int, bool]]:
    """Returns the ids of the sheets that each customer was told or charged, the latest first.

    Each says whether that is sure. A bill that has not left may still be taken back.
    """
    told = Told.objects.filter(
        letter__contract__in=contracts,
        letter__customer=F("letter__contract__customer"),
        way__in=(Way.ANNOUNCED, Way.CHARGED),
    ).exclude(letter__state__in=Letter.NEVER_ARRIVES)
    # A held bill will be overtaken if it charges a replaced sheet.
    is_held = Q(letter__state__in=Letter.SURELY_UNSENT) & ~Q(letter__held="")
    told = told.exclude(is_held & Q(sheet__adjustment__state=Adjustment.State.SUPERSEDED))
    found: dict[int, dict[int, bool]] = defaultdict(dict)
    rows = told.order_by("-pk").values_list("letter__contract", "sheet", "way", "letter__state")
    for contract, sheet, way, state in rows:
        is_sure = way == Way.ANNOUNCED or state not in Letter.SURELY_UNSENT
        found[contract][sheet] = is_sure or found[contract].get(sheet, False)
    return found


@transaction.atomic
def waive(sheet: PriceSheet, reason: str, actor: str) -> None:
    """Records that the customers who have no letter about the sheet today need none."""
    if not reason.strip():
        raise Refusal("Bitte angeben, wie die Kunden von den Preisen erfahren haben.")
    untold = without_letter(sheet.adjustment).values_list("pk", "customer")
    rows = [{"sheet_id": sheet.pk, "contract_id": pk, "customer_id": who} for pk, who in untold]
    bulk.insert(Waiver, rows)
    audit.record(actor, "auf Briefe verzichtet", sheet, {"Grund": ("", reason)})
