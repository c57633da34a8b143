"""Takes unsent price letters out of the post when a change has made them wrong."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Exists, F, OuterRef, Q
from django.dispatch import receiver

from common.german import format_date
from contracts.letters.owed import addressees
from contracts.models import Contract
from contracts.models.changes import contracts_changed
from contracts.post import holding
from contracts.post.models import Letter, Mailing, Told
from contracts.post.recipients import recipients
from pricing.changes.models import PriceChange
from pricing.models import Adjustment, PriceSheet, sheet_approved


@receiver(sheet_approved)
def _after_approval(sender: PriceSheet, **_: object) -> None:
    """A letter is wrong if it announces a replaced sheet, or gives its prices as the old ones.

    So is one about prices that the new sheet ends before the customer's supply begins.
    """
    adjustment = sender.adjustment
    others = sender.tariff.sheets.filter(adjustment__date=adjustment.date).exclude(pk=sender.pk)
    told = Told.objects.filter(sheet__in=others).filter(
        way__in=(Told.Way.ANNOUNCED, Told.Way.COMPARED)
    )
    theirs = Contract.objects.under(sender.tariff, adjustment.signing_year)
    wrong = Letter.objects.filter(pk__in=told.values("letter"), contract__in=theirs)
    day = format_date(adjustment.date)
    holding.overtake(
        wrong,
        f"Er nennt Preise ab dem {day}; dafür gilt jetzt das Preisblatt Nr. {sender.number}.",
    )
    earlier = Told.objects.filter(
        letter=OuterRef("pk"),
        way=Told.Way.ANNOUNCED,
        sheet__tariff=sender.tariff,
        sheet__adjustment__date__lt=adjustment.date,
    )
    later = holding.unsent().filter(contract__in=theirs, contract__starts_on__gte=adjustment.date)
    holding.overtake(
        later.filter(Exists(earlier)), "Seine Preise enden, bevor die Lieferung beginnt."
    )


@receiver(holding.letters_dropped)
def _overtake_followers(contracts: Iterable[int], **_: object) -> None:
    """Takes out the letters whose old prices the customer was to learn from a dropped one."""
    heard = Told.objects.filter(
        letter__contract=OuterRef("letter__contract"),
        sheet=OuterRef("sheet"),
        way__in=(Told.Way.ANNOUNCED, Told.Way.CHARGED),
    )
    is_dropped = Q(letter__state__in=Letter.NEVER_ARRIVES)
    waiting = holding.unsent().filter(contract__in=contracts, is_wrong=False)
    orphans = Told.objects.filter(
        Exists(heard.filter(is_dropped)),
        ~Exists(heard.exclude(is_dropped)),
        way=Told.Way.COMPARED,
        letter__in=waiting,
    )
    wrong = Letter.objects.filter(pk__in=orphans.values("letter"))
    holding.overtake(wrong, "Das Schreiben davor geht nicht hinaus.")


@receiver(contracts_changed)
def _after_change(contracts: Sequence[int], **_: object) -> None:
    """Also forgets failed price letters: they are owed again if the contract still needs them."""
    Letter.objects.filter(
        contract__in=contracts, state=Letter.State.FAILED, mailing__message=None
    ).delete()
    waiting = holding.unsent().filter(contract__in=contracts, is_wrong=False)
    announced = Told.objects.filter(letter__in=waiting, way=Told.Way.ANNOUNCED)
    by_sheet = defaultdict(list)
    first_days: dict[int, date] = {}
    for letter, pk in announced.values_list("letter", "sheet__adjustment"):
        by_sheet[pk].append(letter)
    wrong = set()
    for adjustment in Adjustment.objects.filter(pk__in=by_sheet):
        letters = waiting.filter(pk__in=by_sheet[adjustment.pk])
        theirs = addressees(adjustment).filter(pk__in=contracts)
        wrong |= set(letters.exclude(contract__in=theirs).values_list("pk", flat=True))
        first_days |= dict.fromkeys(by_sheet[adjustment.pk], adjustment.date)
    for change in PriceChange.objects.filter(
        message__in=Mailing.objects.filter(letters__in=waiting).values("message")
    ):
        letters = waiting.filter(mailing__message=change.message)
        gone = Q(contract__ends_on__lt=change.effective_on) | ~Q(contract__tariff=change.tariff)
        wrong |= set(letters.filter(gone).values_list("pk", flat=True))
        first_days |= dict.fromkeys(letters.values_list("pk", flat=True), change.effective_on)

    letters = waiting.filter(pk__in=first_days)
    wrong |= set(letters.exclude(customer=F("contract__customer")).values_list("pk", flat=True))
    stated = list(letters.exclude(fingerprint="").values_list("pk", "contract", "fingerprint"))
    for day in set(first_days.values()):
        own = [row for row in stated if first_days[row[0]] == day]
        found = recipients([contract for _, contract, _ in own], day)
        now = {one.contract.pk: one.fingerprint for one in found}
        wrong |= {pk for pk, contract, fingerprint in own if now[contract] != fingerprint}
    holding.overtake(
        waiting.filter(pk__in=wrong), "Der Vertrag hat sich seit dem Schreiben geändert."
    )
