"""What a clerk has to do."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_

from django.core.cache import cache
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from billing.bills import unbilled
from billing.corrections.pending import checks_waiting, corrections_waiting
from common.errors import guarded
from common.german import format_date, format_number
from common.models import Job
from contracts.letters.owed import awaiting_letters, owed
from contracts.models import Contract
from contracts.post import dispatch, holding
from contracts.post.models import Letter, Mailing
from indices.models import Delivery, Value
from office.overview.contract_rules import contract_rule_tasks
from office.overview.restores import restore_tasks
from office.overview.surcharges import surcharge_tasks
from office.overview.task import LEVELS, Task
from pricing.adjustments.drafting import inputs_fingerprint, prepare_if_stale
from pricing.adjustments.impact import doubted_sheets
from pricing.adjustments.lacks import Lack, lacks_of
from pricing.adjustments.stale_bases import stale_bases
from pricing.changes.progress import open_items
from pricing.models import Adjustment, PriceSheet, Supplier, Tariff
from pricing.rebasing.versions import endings

MOST_WAITING_PER_TARIFF = 2


@dataclass(frozen=True)
class FirstStep:
    title: str
    text: str
    url: str
    done: bool


@dataclass(frozen=True)
class Upcoming:
    adjustment: Adjustment
    lacks: list[Lack]
    overdue: bool


def first_steps() -> list[FirstStep]:
    """Returns the steps of setting up, or [] once all are done."""
    suppliers = list(Supplier.objects.all())
    incomplete = next((one for one in suppliers if not one.has_address), None)
    steps = [
        FirstStep(
            "Unternehmen eintragen",
            "Name, Anschrift, Logo und Unterschrift für Preisblätter und Briefe.",
            incomplete.get_absolute_url() if incomplete else reverse("supplier_new"),
            bool(suppliers) and not incomplete,
        ),
        FirstStep(
            "Tarif anlegen",
            "Aus einem Beispiel oder mit der Formel aus Ihrem Vertrag.",
            reverse("tariff_new"),
            Tariff.objects.exists(),
        ),
        FirstStep(
            "Indexwerte importieren",
            "Amtliche Werte übernehmen, abrufen oder aus Excel einfügen.",
            reverse("index_import"),
            Value.objects.filter(current=True).exists(),
        ),
        FirstStep(
            "Verträge importieren",
            "Aus CSV oder Excel, damit jeder Kunde seinen Brief bekommt.",
            reverse("contract_import"),
            Contract.objects.exists(),
        ),
        FirstStep(
            "Erstes Preisblatt freigeben",
            "Der Entwurf entsteht von selbst, sobald alle Indexwerte da sind.",
            reverse("adjustments"),
            PriceSheet.objects.exists(),
        ),
    ]
    return [] if all(step.done for step in steps) else steps


def open_adjustments(today: date) -> list[Upcoming]:
    """Returns every draft, and each tariff's latest waiting adjustments. Call `tasks` first."""
    found = Adjustment.objects.open().select_related("tariff")
    # The drafts of a correction are approved together, from its task.
    found = found.exclude(~Q(reason="") & Q(replaces__isnull=False))
    waiting = Counter[tuple[int, bool]]()
    shown = []
    for one in found.defer("result").order_by("-date", "-tariff__name"):
        if one.state == Adjustment.State.WAITING:
            # Counted apart, so that those to come hide no overdue one.
            waiting[kind := (one.tariff_id, one.date <= today)] += 1
            if waiting[kind] > MOST_WAITING_PER_TARIFF:
                continue
        shown.append(Upcoming(one, lacks_of(one, today), one.date <= today))
    return shown[::-1]


def tasks(today: date) -> list[Task]:
    """Returns the tasks, most urgent first. A broken tariff becomes a task and hides no other."""
    found: list[Task] = []
    for tariff in Tariff.objects.prefetch_related("versions"):
        found += _guarded(tariff.key, tariff.get_absolute_url(), _tariff_tasks(tariff, today))
    found += _guarded("Preisänderungen", reverse("tariffs"), _change_tasks(today))
    found += _guarded("Zuschläge", reverse("tariffs"), surcharge_tasks(today))
    found += _guarded("Briefe", reverse("mailings"), _mailing_tasks())
    found += [*restore_tasks(today), *_job_tasks(), *_billing_tasks(today), *_delivery_tasks()]
    return sorted(dict.fromkeys(found), key=lambda task: LEVELS.index(task.level))


def _guarded(subject: str, url: str, source: Iterator[Task]) -> list[Task]:
    found: list[Task] = []
    faults = guarded(subject, lambda: found.extend(source))
    return [*found, *(Task("error", "gestört", fault, url) for fault in faults)]


def _tariff_tasks(tariff: Tariff, today: date) -> Iterator[Task]:
    if tariff.fault:
        yield Task("error", "gestört", tariff.fault, tariff.get_absolute_url())
    prepare_if_stale(tariff, today)
    # A stale base comes first: until it is restated, the correction page has nothing to show.
    stale = stale_bases(tariff)
    if not stale and (doubted := len(doubted_sheets(tariff))):
        sheets = f"{format_number(doubted)} Preisblättern" if doubted > 1 else "einem Preisblatt"
        text = f"{tariff}: Mit dem heutigen Stand kämen die Preise auf {sheets} nicht mehr heraus."
        if tariff.adjustments.open().exclude(reason="").exists():
            text = f"{tariff}: Die Berichtigung der Preise auf {sheets} wartet auf die Freigabe."
        yield Task("warning", "revidiert", text, reverse("correction_page"))
    yield from contract_rule_tasks(tariff, today)
    yield from _letter_tasks(tariff, today)
    for base in stale:
        yield Task("error", "Basiswert", f"{tariff}: {base}", reverse("missing", args=[tariff.key]))
    if ended := _ended_symbols(tariff, today):
        text = f"{tariff}: Die Reihe zu {', '.join(ended)} endet oder hat ein neues Basisjahr."
        yield Task("warning", "umbasieren", text, reverse("missing", args=[tariff.key]))


def _letter_tasks(tariff: Tariff, today: date) -> Iterator[Task]:
    if Job.objects.filter(key=f"letters:tariff:{tariff.pk}", state=Job.State.RUNNING).exists():
        return
    waiting = awaiting_letters(tariff, today)
    if len(waiting) > 1 and any(one.replaces_id or one.reason for one in waiting):
        lacking = reduce(or_, (owed(one, today) for one in waiting))
        many, first = lacking.count(), lacking.order_by("number").first()
        whom = f"{format_number(many)} Verträgen" if many > 1 else f"Dem {first}"
        text = f"{tariff}: {whom} fehlt noch der Brief zu den berichtigten Preisen."
        yield Task("warning", "Briefe", text, reverse("prepare_letters", args=[waiting[0].pk]))
        return
    for adjustment in waiting:
        text = f"{adjustment}: Die Briefe sind noch nicht geschrieben."
        if Mailing.objects.filter(sheet__adjustment=adjustment).exists():
            count = format_number(owed(adjustment, today).count())
            text = f"{adjustment}. Verträge, denen noch ein Brief fehlt: {count}."
        yield Task("info", "Briefe", text, reverse("prepare_letters", args=[adjustment.pk]))


def _job_tasks() -> Iterator[Task]:
    for job in Job.objects.filter(state__in=(Job.State.FAILED, Job.State.RUNNING))[:20]:
        level = "error" if job.state == Job.State.FAILED else "info"
        yield Task(level, job.get_state_display(), job.title, job.get_absolute_url())


def _change_tasks(today: date) -> Iterator[Task]:
    for item in open_items(today):
        level = "error" if item.due_on < today else "warning" if item.is_duty else "info"
        text = f"{item.change}: {item.text}"
        yield Task(level, f"bis {format_date(item.due_on)}", text, item.change.get_absolute_url())


def _billing_tasks(today: date) -> Iterator[Task]:
    if waiting := corrections_waiting():
        text = f"Rechnungen, die zu berichtigen sind: {format_number(waiting)}."
        yield Task("warning", "berichtigen", text, reverse("corrections"))
    if checks_waiting():
        text = "Nach einer Änderung sind Rechnungen noch nicht nachgerechnet."
        yield Task("info", "nachrechnen", text, reverse("corrections"))
    if count := unbilled.waiting(today).count():
        text = f"Zeiträume, die geliefert und noch nicht abgerechnet sind: {format_number(count)}."
        yield Task("warning", "abrechnen", text, reverse("unbilled"))


def _mailing_tasks() -> Iterator[Task]:
    unsent = Letter.objects.filter(state__in=set(Letter.State) - set(Letter.SETTLED))
    mailings = Mailing.objects.filter(Exists(unsent.filter(mailing=OuterRef("pk"))))
    for mailing in mailings:
        if holding.recalled(mailing).exists():
            text = f"{mailing}: Gedruckte Schreiben stimmen nicht mehr. Sind sie schon hinaus?"
            yield Task("error", "Versand", text, mailing.get_absolute_url())
        elif not dispatch.outdated(mailing) or mailing.letters.filter(state=Letter.State.UNKNOWN):
            stuck = mailing.letters.filter(state__in=Letter.NEEDS_A_CLERK).exists()
            text = f"{mailing}. {dispatch.summary(mailing)}"
            yield Task("error" if stuck else "info", "Versand", text, mailing.get_absolute_url())


def _delivery_tasks() -> Iterator[Task]:
    for delivery in Delivery.objects.filter(state=Delivery.State.WAITING)[:10]:
        text = f"Indexwerte aus „{delivery}“ sind noch nicht übernommen."
        yield Task("warning", "prüfen", text, delivery.get_absolute_url())


def _ended_symbols(tariff: Tariff, today: date) -> list[str]:
    key = f"endings:{tariff.pk}:{inputs_fingerprint(tariff, today)}"
    return list(cache.get_or_set(key, lambda: list(endings(tariff, today)), 3600) or ())
