"""Finds the bills that need a correction, and issues those corrections in the background.

Each change leaves a record of what it touched: `Change` for a contract, `ChangedPrices` for a
tariff. The record goes only with the transaction that stores what the check found.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import cache

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from billing.bills import issuing
from billing.bills.drafts import Draft
from billing.bills.unbilled import note_unbilled
from billing.corrections.correcting import in_rounds, needed_corrections
from billing.models import Bill, PendingCorrection, Run, Unbilled
from common.background import jobs
from common.errors import Refusal
from common.german import format_date, format_number
from common.models import Job, LostDocument
from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from common.storage.revisions import fingerprint_of
from contracts.models import Change
from contracts.models.changes import ask_for_check
from contracts.models.contracts import LOCK
from contracts.post import dispatch, holding
from contracts.post.models import Letter, Mailing
from pricing.adjustments.impact import decisions_fingerprint
from pricing.models import ChangedPrices, NetworkYear, Supplier, Tariff

_CHECK = "check changed bills"


def corrections_waiting() -> int:
    return PendingCorrection.objects.count()


def look_for_corrections(today: date) -> Job | None:
    """Starts a check of the contracts that changes have touched, unless one is unfinished.

    A check that is dismissed leaves its records behind, so the next look starts it again.
    """
    stale = _blocked_under_other_conditions(today)
    if not (stale or ChangedPrices.objects.exists() or Change.objects.exists()):
        return None
    with transaction.atomic():
        lock(LOCK)
        for changed in ChangedPrices.objects.all():
            bills = Bill.objects.filter(tariff=changed.tariff_id, last__gte=changed.since)
            ask_for_check(set(bills.values_list("contract", flat=True)), changed.since)
            changed.delete()
        unfinished = Job.objects.filter(key=_CHECK, state__in=(Job.State.RUNNING, Job.State.FAILED))
        if unfinished.exists():
            return None
        ask_for_check(stale)
        if not Run.objects.exists():
            billed = Bill.objects.filter(contract=OuterRef("contract"))
            noted = Unbilled.objects.filter(contract=OuterRef("contract"))
            Change.objects.exclude(Exists(billed)).exclude(Exists(noted)).delete()
        return start_check(audit.SYSTEM, today, {}) if Change.objects.exists() else None


def checks_waiting() -> bool:
    """Tells whether an unchecked change may have made a bill wrong or left days unbilled."""
    changed = (
        Change.objects.all()
        if Run.objects.exists()
        else Change.objects.filter(Exists(Bill.objects.filter(contract=OuterRef("contract"))))
    )
    billed = Bill.objects.filter(tariff=OuterRef("tariff"), last__gte=OuterRef("since"))
    return changed.exists() or ChangedPrices.objects.filter(Exists(billed)).exists()


@transaction.atomic
def start_check(actor: str, today: date, since: dict[str, int] | None = None) -> Job:
    """Checks all bills. With `since`, whatever it holds, only those that changes have touched."""
    if since is None:
        lock(LOCK)
        ask_for_check(set(Bill.objects.values_list("contract", flat=True)))
    key = "check all bills" if since is None else _CHECK
    params, link = {"day": today.isoformat()}, reverse("corrections")
    return jobs.start(CheckBills, "Rechnungen nachrechnen", actor, params, key=key, link=link)


def _conditions(tariff_id: int, today: date) -> str:
    """Returns a fingerprint of all that can stop a correction, apart from its own contract."""
    tariff = Tariff.objects.select_related("network").get(pk=tariff_id)
    supplier = Supplier.objects.filter(pk=tariff.network.supplier_id).values_list()
    figures = NetworkYear.objects.order_by("pk").values_list()
    lost = LostDocument.objects.filter(decision=LostDocument.Decision.OPEN).count()
    return fingerprint_of(f"{today} {decisions_fingerprint(tariff)} {[*supplier, *figures]} {lost}")


def _blocked_under_other_conditions(today: date) -> set[int]:
    """Returns the contracts whose correction is blocked by something that may be gone."""
    blocked = PendingCorrection.objects.filter(balance=None).order_by()
    found: set[int] = set()
    for tariff in blocked.values_list("bill__tariff", flat=True).distinct():
        stale = blocked.filter(bill__tariff=tariff).exclude(fingerprint=_conditions(tariff, today))
        found.update(stale.values_list("bill__contract", flat=True))
    return found


@transaction.atomic
def start_issuing(up_to: int, actor: str, today: date) -> Job:
    """Starts issuing corrections. `up_to` is the id of the newest one that the clerk saw."""
    params = {"day": today.isoformat(), "up_to": up_to}
    if not _issuable(up_to).exists():
        raise Refusal("Keine Korrektur ist bereit.")
    job = jobs.start(
        IssueCorrections,
        "Korrekturen ausstellen",
        actor,
        params,
        key="corrections",
        link=reverse("corrections"),
    )
    audit.record(actor, "begonnen", job)
    return job


def _issuable(up_to: int) -> QuerySet[PendingCorrection]:
    return PendingCorrection.objects.filter(pk__lte=up_to).exclude(balance=None)


def note_pending(ids: Sequence[int], drafts: Sequence[Draft], today: date) -> None:
    """Stores what the check of these bills found, and holds the wrong ones that are unsent.

    A correction that has changed gets a new id, so that no clerk issues it unseen.
    """
    rows = PendingCorrection.objects.filter(bill__in=ids)
    known = {(row.bill_id, row.fingerprint, row.note): row.pk for row in rows}
    conditions, fresh = cache(_conditions), []
    for draft in drafts:
        assert draft.corrects
        row = PendingCorrection(bill=draft.corrects, note=" ".join(draft.problems))
        if draft.problems:
            row.fingerprint = conditions(draft.tariff_id, today)
        elif (content := draft.ready()).earlier:
            row.note = " ".join(content.earlier.causes)
            row.balance, row.fingerprint = content.balance, content.fingerprint
        if not known.pop((row.bill_id, row.fingerprint, row.note), None):
            fresh.append(row)
    rows.filter(pk__in=known.values()).delete()
    PendingCorrection.objects.bulk_create(fresh)
    wrong = [draft.corrects.pk for draft in drafts if draft.corrects]
    holding.release(_letters_of(set(ids) - set(wrong)))
    holding.hold(_letters_of(wrong), "Die Rechnung muss berichtigt werden.")


def _letters_of(ids: Collection[int]) -> QuerySet[Letter]:
    family = Bill.objects.filter(Q(pk__in=ids) | Q(corrects__in=ids))
    return Letter.objects.filter(pk__in=family.values("letter"))


class CheckBills(jobs.Work):
    def plan(self) -> Iterator[jobs.Params]:
        changed = Change.objects.order_by("contract").values_list("contract", flat=True).distinct()
        return ({"contracts": part} for part in batches(changed, issuing.CHUNK_SIZE))

    def run(self, chunk: jobs.Params) -> str:
        """A chunk of release 0.1.0 names its `bills` instead."""
        contracts = chunk.get("contracts", [])
        with transaction.atomic():
            lock(LOCK)
            changes = Change.objects.filter(contract__in=contracts)
            since = Q(since=None) | Q(since__lte=OuterRef("last"))
            touched = Exists(changes.filter(since, contract=OuterRef("contract")))
            bills = Bill.objects.filter(touched, contract__in=contracts, corrects=None)
            ids = chunk.get("bills") or list(bills.order_by("pk").values_list("pk", flat=True))
            note_pending(ids, needed_corrections(ids, self.today), self.today)
            note_unbilled(contracts)
            changes.delete()
        return ""

    def conclude(self, results: list[str]) -> str:
        return f"Offene Korrekturen: {format_number(corrections_waiting())}."


class IssueCorrections(jobs.Work):
    def bills(self) -> QuerySet[Bill]:
        return Bill.objects.filter(pending__in=_issuable(self.params["up_to"]))

    def plan(self) -> Iterator[jobs.Params]:
        waiting = self.bills()
        title = f"Rechnungskorrekturen vom {format_date(self.today)}"
        # By the tariff's present supplier, whom the correction names as its seller.
        for supplier in Supplier.objects.filter(pk__in=waiting.values("tariff__network__supplier")):
            bills = waiting.filter(tariff__network__supplier=supplier).only("contract")
            for batch in in_rounds(list(bills.order_by("contract__postcode", "pk"))):
                mailing = issuing.new_mailing(supplier, title, "Rechnungskorrektur")
                parts = batches([bill.pk for bill in batch], issuing.CHUNK_SIZE)
                for position, part in enumerate(parts, 1):
                    yield {"mailing": mailing.pk, "position": position, "bills": part}

    def chosen(self, drafts: Sequence[Draft]) -> list[Draft]:
        """Returns those of the drafts that are what the clerk approved."""
        pending = _issuable(self.params["up_to"]).filter(bill__in=[one.corrects for one in drafts])
        shown = set(pending.values_list("bill", "fingerprint"))
        return [
            one
            for one in drafts
            if one.corrects and one.content and (one.corrects.pk, one.content.fingerprint) in shown
        ]

    def run(self, chunk: jobs.Params) -> str:
        mailing, today = Mailing.objects.get(pk=chunk["mailing"]), self.today
        with transaction.atomic():
            lock(LOCK)
            drafts = needed_corrections(chunk["bills"], today)
            by, position = self.job.started_by, chunk["position"]
            issued = issuing.issue(self.chosen(drafts), mailing, by, self.job.pk, position)
            done = {bill.corrects for bill in issued}
            note_pending(chunk["bills"], [one for one in drafts if one.corrects not in done], today)
        dispatch.send_mails(mailing.letters.filter(bill__corrects__in=chunk["bills"]), today)
        return ""

    def conclude(self, results: list[str]) -> str:
        mailings = {chunk.params["mailing"] for chunk in self.job.chunks.all()}
        count = Bill.objects.filter(letter__mailing__in=mailings).count()
        Mailing.objects.filter(pk__in=mailings, letters=None).delete()
        return (
            f"Ausgestellt: {format_number(count)}; die Druckdateien stehen unter „Briefe“. "
            f"Noch offen: {format_number(corrections_waiting())}."
        )
