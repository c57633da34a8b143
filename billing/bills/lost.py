"""Takes account of the bills that customers hold and that a restore has taken from the database."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Max

from billing.bills.drafts import Draft
from billing.models import Bill
from billing.printing.content import gross, period_text
from common.german import join_words
from common.models import LostDocument
from common.storage import numbers
from pricing.models import Supplier

Kind, Decision = LostDocument.Kind, LostDocument.Decision


def last_serial(supplier: Supplier) -> int:
    """Returns the serial of the supplier's last bill, whether that is stored or lost."""
    stored = Bill.objects.filter(supplier=supplier).aggregate(last=Max("serial"))["last"] or 0
    owners = numbers.supplier_owners(supplier.pk, supplier.name, supplier.former_names)
    return numbers.last_bill(stored, owners)


def note_lost_bills(drafts: Sequence[Draft]) -> None:
    """Keeps a run from billing a lost bill's days, and stops a correction from going out twice."""
    found = LostDocument.objects.filter(
        kind__in=(Kind.HEAT_BILL, Kind.CORRECTION),
        contract__in=[draft.contract.number for draft in drafts],
    )
    lost = defaultdict(list)
    for one in found.exclude(decision=Decision.VOID):
        lost[one.contract].append(one)
    for draft in drafts:
        for one in lost[draft.contract.number]:
            assert one.first and one.last
            if one.last < draft.first or draft.last < one.first:
                continue
            told = (
                f"Für {period_text(one.first, one.last)} gab es schon die "
                f"{one.get_kind_display()} {one.number}. Sie fehlt seit einer Wiederherstellung."
            )
            if not draft.corrects and one.kind == Kind.HEAT_BILL:
                draft.passed_over = told
            elif draft.corrects and one.decision == Decision.OPEN:
                draft.problems.append(f"{told} Bitte zuerst auf der Übersicht darüber entscheiden.")


def without_standing_corrections(drafts: Sequence[Draft]) -> list[Draft]:
    """Leaves out each correction that the customer already holds as a lost one that stands.

    One for another amount gets a problem, as the books lack what it would have to go on from.
    """
    standing = defaultdict(list)
    for one in LostDocument.objects.filter(kind=Kind.CORRECTION, decision=Decision.STANDS):
        standing[one.contract, one.first].append(one)
    left = []
    for draft in drafts:
        assert draft.corrects
        held = standing[draft.contract.number, draft.corrects.first]
        if held and draft.content and draft.corrects.number < held[-1].number:
            if gross(draft.content.charged) == sum(one.gross or 0 for one in held):
                continue
            draft.problems.append(
                f"Die Korrektur {join_words([one.number for one in held])} gilt weiter, fehlt aber "
                "seit einer Wiederherstellung. Bitte die Rechnung stornieren, neu ausstellen und "
                "jene Korrektur in der Buchhaltung zurücknehmen."
            )
        left.append(draft)
    return left
