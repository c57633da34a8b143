"""Bills that would come out differently today, and the linked documents that put them right.

A correction holds the whole period worked out afresh, less what stood before. So a bill and its
corrections always add up to a fresh bill, to the cent and for each rate of VAT.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max

from billing.bills import issuing
from billing.bills.drafts import Draft, Drafter
from billing.bills.lost import note_lost_bills, without_standing_corrections
from billing.corrections.linking import (
    arrived_documents,
    follow_up,
    link,
    open_bills,
    unsent_documents,
)
from billing.corrections.plans import (
    MENDED,
    corrected_sheets,
    drop_known_plan,
    last_plan,
    plan_causes,
)
from billing.models import Bill, PendingCorrection
from billing.printing.content import BillContent, by_rate, gross, period_text
from billing.printing.usage import usage_changes
from common.errors import Refusal
from common.german import format_date, format_number
from common.storage.locks import lock
from contracts.models.contracts import LOCK
from contracts.post.models import Letter

PRINTED = (
    "Die {} wurde als PDF abgerufen, ist aber nicht als versandt vermerkt. Bitte beim Versand "
    "angeben, ob sie hinaus ist."
)


@transaction.atomic
def issue_correction(
    bill: Bill, actor: str, today: date, *, fingerprint: str | None = None
) -> Bill:
    lock(LOCK)
    if not (draft := correction_of(bill, today)):
        raise Refusal(f"An der {bill} ist nichts mehr zu korrigieren.")
    issuing.require_as_seen(draft, fingerprint)
    PendingCorrection.objects.filter(bill=bill).delete()
    return issuing.issue_alone(draft, actor, today)


def correction_of(bill: Bill, today: date) -> Draft | None:
    return next(iter(needed_corrections([bill.pk], today)), None)


def _blank(bill: Bill, billed_until: Mapping[int, date]) -> Draft:
    """Returns an empty draft for the days still supplied. A bill that left keeps its profile."""
    draft = follow_up(bill)
    if usage := bill.content.usage:
        supplied = Draft.within_supply(draft.contract, bill.first, bill.last)
        draft.first, draft.last = supplied.first, supplied.last
        if arrived_documents(bill):
            draft.profile = (bill.standing.content.usage or usage).profile
        # The next instalment is this bill's to set, while the contract goes on as it was billed.
        contract, billed = bill.contract, (bill.content.buyer.customer_id, bill.tariff_id)
        plan = last_plan(bill.family)
        if plan and billed == (contract.customer_id, contract.tariff_id):
            draft.is_latest = bill.last >= billed_until[contract.pk]
            draft.plan_prices_on = plan.prices_from
    return draft


def needed_corrections(ids: Sequence[int], today: date) -> list[Draft]:
    """Returns the corrections that these bills need, including those that have problems."""
    drafter, bills = Drafter(today), open_bills(ids)
    heat = Bill.objects.filter(kind=Bill.Kind.HEAT, contract__in={one.contract_id for one in bills})
    heat = heat.exclude(corrections__kind=Bill.Kind.CANCELLATION)
    billed_until = dict(heat.order_by().values_list("contract").annotate(Max("last")))
    drafts = {bill: _blank(bill, billed_until) for bill in bills}
    corrected = corrected_sheets()
    for batch in in_rounds([bill for bill in bills if bill.kind == Bill.Kind.HEAT]):
        drafter.heat_bills([drafts[bill] for bill in batch])
    needed = []
    for bill, draft in drafts.items():
        old = bill.standing.content
        if old.fee:
            drafter.fee_bill(draft, old.fee)
        elif bill.kind == Bill.Kind.FEE:
            continue
        elif draft.last < draft.first:
            draft = follow_up(bill)
            drafter.nothing_owed(draft)
        if draft.charge is None:
            needed.append(draft)
        elif causes := _causes(old, draft) or [
            *_mended_before_sending(bill, draft),
            *plan_causes(bill, draft, corrected),
        ]:
            arrived = arrived_documents(bill)
            drop_known_plan(draft, arrived)
            link(draft, causes, told=_news(arrived[-1].content, draft) if arrived else None)
            draft.problems += map(PRINTED.format, filter(_is_unaccounted_for, bill.family))
            needed.append(draft)
    note_lost_bills(needed)
    return without_standing_corrections(needed)


def _is_unaccounted_for(document: Bill) -> bool:
    """Tells whether it was fetched for printing, and nobody has said what became of it.

    Release 0.1.0 noted no printing. Its documents count as sent, and go out with their correction.
    """
    letter, is_recent = document.letter, document.content.sheets_before is not None
    return letter.state in Letter.ON_PAPER and letter.printed and is_recent


def in_rounds(bills: Sequence[Bill]) -> list[list[Bill]]:
    """Splits the bills into lists that hold no contract twice, as readings and mailings need."""
    rounds: dict[int, list[Bill]] = defaultdict(list)
    met: dict[int, int] = defaultdict(int)
    for bill in bills:
        rounds[met[bill.contract_id]].append(bill)
        met[bill.contract_id] += 1
    return list(rounds.values())


def _causes(old: BillContent, new: Draft) -> list[str]:
    """Returns why the bill needs a correction, or [] if amounts and provisional mark are equal."""
    assert new.charge
    causes = []
    if any(tax.net or tax.vat for tax in by_rate(new.paid, old.paid)):
        then, now = format_number(gross(old.paid)), format_number(gross(new.paid))
        causes.append(f"Die gezahlten Abschläge sind berichtigt: {now} € statt {then} €.")
    if (new.charge.lines, new.charge.provisional) == (old.charge.lines, old.charge.provisional):
        return causes
    return [*(list(_changed_inputs(old, new)) or ["Die Vertragsdaten sind berichtigt."]), *causes]


def _news(received: BillContent, draft: Draft) -> list[str]:
    """Returns what has changed for a customer who holds the `received` document."""
    return _causes(received, draft) or [MENDED] * bool(draft.content and draft.content.plan)


def _mended_before_sending(bill: Bill, draft: Draft) -> Iterator[str]:
    """Yields what is wrong, other than amounts, with a bill that can still be replaced unseen."""
    old, new = bill.standing.content, draft.content
    if not new or old.contract_then is None or len(unsent_documents(bill)) < len(bill.family):
        return
    if not (old.usage or old.fee):
        return
    if old.contract_then != new.contract_then:
        yield (
            "Der Vertrag hat jetzt einen anderen Kunden oder Tarif. Gilt das auch für diesen "
            "Zeitraum, stornieren Sie die Rechnung bitte. Sonst stellen Sie sie hier neu aus."
        )
    if (old.buyer, old.supply_address) != (new.buyer, new.supply_address):
        yield "Name oder Anschrift sind berichtigt."
    if old.seller != new.seller:
        yield "Die Angaben zum Versorger sind berichtigt."


def _changed_inputs(old: BillContent, new: Draft) -> Iterator[str]:
    if not new.adjustments:
        yield "In diesem Zeitraum wurden Sie nicht beliefert."
    for one in new.adjustments:
        if one.sheet.pk not in old.sheets:
            final = "endgültigen " if old.charge.provisional and not one.provisional else ""
            yield (
                f"Ab dem {format_date(one.date)} gelten die {final}Preise des Preisblatts "
                f"Nr. {one.sheet.number}."
            )
    if (new.first, new.last) != (old.first, old.last):
        yield f"Der Zeitraum ist berichtigt: {period_text(new.first, new.last)}."
    if old.usage and new.usage:
        yield from usage_changes(old.usage, new.usage)
