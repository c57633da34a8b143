"""Finds the bills that need a correction, and issues those corrections in the background."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.urls import reverse

from billing.bills import issuing
from billing.bills.drafts import Draft
from billing.corrections.correcting import in_rounds, needed_corrections
from billing.models import Bill, PendingCorrection, Watermark
from common.background import jobs
from common.errors import Refusal
from common.german import format_date, format_number
from common.models import AuditEntry, Job
from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.meters.models import Change
from contracts.models import Contract
from contracts.models.contracts import LOCK
from contracts.post import dispatch
from contracts.post.models import Mailing
from pricing.models import PriceSheet, Supplier


def corrections_waiting() -> int:
    return PendingCorrection.objects.count()


def look_for_corrections(today: date) -> Job | None:
    """Starts a job that checks the bills that a change may have touched, if there are any."""
    if _marks() == _seen():
        return None
    with transaction.atomic():
        # Under this lock no bill is half issued, and no reading or contract half changed.
        lock(LOCK)
        marks, seen = _marks(), _seen()
        for source, mark in marks.items():
            Watermark.objects.update_or_create(source=source, defaults={"seen": mark})
        Watermark.objects.exclude(source__in=marks).delete()
        if not _touched(seen).exists():
            return None
        return start_check(audit.SYSTEM, today, seen)


def start_check(actor: str, today: date, since: dict[str, int] | None = None) -> Job:
    """Starts a job that checks the bills touched after the marks in `since`, or else all bills."""
    params = {"day": today.isoformat(), "since": since}
    key = "check all bills" if since is None else ""
    return jobs.start(
        CheckBills, "Rechnungen nachrechnen", actor, params, key=key, link=reverse("corrections")
    )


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


def _contract_entries() -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(kind=Contract._meta.label_lower)


def _marks() -> dict[str, int]:
    """Returns the newest id in each source of changes. Locks ensure no lower id appears later."""
    newest = PriceSheet.objects.order_by().values_list("tariff").annotate(Max("pk"))
    return {
        "readings": Change.objects.aggregate(last=Max("pk"))["last"] or 0,
        "contracts": _contract_entries().aggregate(last=Max("pk"))["last"] or 0,
        **{f"tariff {tariff}": sheet for tariff, sheet in newest},
    }


def _seen() -> dict[str, int]:
    return dict(Watermark.objects.values_list("source", "seen"))


def _touched(seen: dict[str, int] | None) -> QuerySet[Bill]:
    bills = Bill.objects.filter(corrects=None)
    if seen is None:
        return bills
    read = Change.objects.filter(pk__gt=seen.get("readings", 0)).values("contract")
    edited = _contract_entries().filter(pk__gt=seen.get("contracts", 0)).values("object_id")
    touched = Q(contract__in=read) | Q(contract__in=edited) | Q(pending__isnull=False)
    earliest: dict[int, date] = {}
    for pk, tariff, day in PriceSheet.objects.values_list("pk", "tariff", "adjustment__date"):
        if pk > seen.get(f"tariff {tariff}", 0):
            earliest[tariff] = min(day, earliest.get(tariff, day))
    for tariff, day in earliest.items():
        touched |= Q(tariff=tariff, last__gte=day)
    return bills.filter(touched)


def _issuable(up_to: int) -> QuerySet[PendingCorrection]:
    return PendingCorrection.objects.filter(pk__lte=up_to).exclude(balance=None)


def _note_pending(ids: Sequence[int], drafts: Sequence[Draft]) -> None:
    """Stores the pending corrections. A changed one gets a new id, so a clerk must see it anew."""
    rows = PendingCorrection.objects.filter(bill__in=ids)
    known = {(row.bill_id, row.fingerprint, row.note): row.pk for row in rows}
    fresh = []
    for draft in drafts:
        assert draft.corrects
        row = PendingCorrection(bill=draft.corrects, note=" ".join(draft.problems))
        if not draft.problems and (content := draft.ready()).earlier:
            row.note = " ".join(content.earlier.causes)
            row.balance, row.fingerprint = content.balance, content.fingerprint
        if not known.pop((row.bill_id, row.fingerprint, row.note), None):
            fresh.append(row)
    rows.filter(pk__in=known.values()).delete()
    PendingCorrection.objects.bulk_create(fresh)


class CheckBills(jobs.Work):
    def plan(self) -> Iterator[jobs.Params]:
        ids = list(_touched(self.params["since"]).order_by("pk").values_list("pk", flat=True))
        return ({"bills": part} for part in batches(ids, issuing.CHUNK_SIZE))

    @transaction.atomic
    def run(self, chunk: jobs.Params) -> str:
        lock(LOCK)
        _note_pending(
            chunk["bills"],
            needed_corrections(chunk["bills"], date.fromisoformat(self.params["day"])),
        )
        return ""

    def conclude(self, results: list[str]) -> str:
        return f"Offene Korrekturen: {format_number(corrections_waiting())}."


class IssueCorrections(jobs.Work):
    def plan(self) -> Iterator[jobs.Params]:
        waiting = Bill.objects.filter(pending__in=_issuable(self.params["up_to"]))
        title = f"Rechnungskorrekturen vom {format_date(date.fromisoformat(self.params['day']))}"
        # By the tariff's present supplier, whom the correction names as its seller.
        for supplier in Supplier.objects.filter(pk__in=waiting.values("tariff__network__supplier")):
            bills = waiting.filter(tariff__network__supplier=supplier).only("contract")
            for batch in in_rounds(list(bills.order_by("contract__postcode", "pk"))):
                mailing = issuing.new_mailing(supplier, title, "Rechnungskorrektur")
                parts = batches([bill.pk for bill in batch], issuing.CHUNK_SIZE)
                for position, part in enumerate(parts, 1):
                    yield {"mailing": mailing.pk, "position": position, "bills": part}

    def run(self, chunk: jobs.Params) -> str:
        mailing = Mailing.objects.get(pk=chunk["mailing"])
        today = date.fromisoformat(self.params["day"])
        with transaction.atomic():
            lock(LOCK)
            pending = _issuable(self.params["up_to"]).filter(bill__in=chunk["bills"])
            seen = set(pending.values_list("bill", "fingerprint"))
            drafts = needed_corrections(chunk["bills"], today)
            good = [
                one
                for one in drafts
                if one.corrects
                and one.content
                and (one.corrects.pk, one.content.fingerprint) in seen
            ]
            by, position = self.job.started_by, chunk["position"]
            done = {
                bill.corrects for bill in issuing.issue(good, mailing, by, self.job.pk, position)
            }
            _note_pending(chunk["bills"], [one for one in drafts if one.corrects not in done])
        dispatch.send_mails(mailing.letters.filter(bill__corrects__in=chunk["bills"]), today)
        return ""

    def conclude(self, results: list[str]) -> str:
        mailings = {chunk.params["mailing"] for chunk in self.job.chunks.all()}
        count = Bill.objects.filter(letter__mailing__in=mailings).count()
        return (
            f"Ausgestellt: {format_number(count)}; die Druckdateien stehen unter „Briefe“. "
            f"Noch offen: {format_number(corrections_waiting())}."
        )
