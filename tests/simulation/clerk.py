"""The clerk who empties the overview. She does what the home page offers, and nothing else.

For a new kind of task, add a function with `@attends("name of the route that it links to")`.
"""

from urllib.parse import urlsplit

from django.db.models import Count, Max, Q
from django.urls import resolve

from billing.models import PendingCorrection, Unbilled
from common.background import jobs
from common.errors import Refusal
from common.models import Job
from contracts.letters import writing
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from office.archive import aftermath
from office.overview import agenda
from pricing.adjustments import impact
from pricing.adjustments.drafting import prepare_if_stale
from pricing.models import Adjustment
from tests.simulation import laws, work
from tests.simulation.surroundings import Outside
from tests.simulation.work import ACTOR, trying

MOST_ROUNDS = 60
# So many rounds in a row may show the same overview before it counts as stuck.
PATIENCE = 3
ACTIONS = {}


def attends(route):
    """The function gets the world, the task and the route's arguments."""
    return lambda action: ACTIONS.setdefault(route, action)


def route_of(task):
    return resolve(urlsplit(task.url).path)


def attend(world, task):
    match = route_of(task)
    if match.url_name not in ACTIONS:
        raise AssertionError(f"The clerk knows no action for the route {match.url_name}: {task}")
    with trying(world):
        ACTIONS[match.url_name](world, task, **match.kwargs)
    work.run_jobs(world)


def empty_overview(world):
    """Works until nothing is left, the most urgent first, and then has the laws checked."""
    world.worker, Outside.mail_is_down = "awake", False
    shown, tasks, tried, ticked = [], [], None, False
    work.run_jobs(world)
    for _ in range(MOST_ROUNDS):
        prepare_if_stale(world.tariff, world.today)
        upcoming = agenda.open_adjustments(world.today)
        due = [one.adjustment for one in upcoming if one.overdue or one.adjustment.state == "draft"]
        # Adjustments come first. She turns to the tasks once those are done, or do not move.
        waiting = [(one.pk, one.state, one.fingerprint, one.problems) for one in due]
        if due and waiting != tried:
            _attend_to_adjustments(world, due)
            tried, ticked = waiting, False
            continue
        tasks = agenda.tasks(world.today)
        # The scheduler ticks each minute. It has its turn before she prints, and before she leaves.
        if not ticked and not due and all(task.level == "info" for task in tasks):
            jobs_before = Job.objects.count()
            work.tick(world)
            ticked = True
            if Job.objects.count() != jobs_before:
                continue
        if not tasks and not due:
            _look_into_print_files(world)
            laws.check(world)
            return
        shown.append([*tasks, *waiting])
        if shown[-PATIENCE - 1 :] == [shown[-1]] * (PATIENCE + 1):
            break
        # What she cannot get rid of must not keep her from the rest.
        urgent = [task for task in tasks if task.level == tasks[0].level]
        # Nothing that rests on a sheet in doubt can be done before she has decided on it.
        urgent = [task for task in urgent if task.label == "revidiert"] or urgent
        for task in tasks if shown[-2:] == [shown[-1]] * 2 else urgent:
            attend(world, task)
            ticked = ticked and route_of(task).url_name in ("mailing", "prepare_letters")
    left = sorted({route_of(task).url_name for task in tasks} | {"adjustment" for _ in due})
    blocked = list(PendingCorrection.objects.values_list("note", flat=True))
    world.breach(
        laws.OVERVIEW, f"it keeps showing: {', '.join(left)}", [*tasks, *waiting, *blocked]
    )


def _attend_to_adjustments(world, due):
    if any(one.state == "waiting" for one in due):
        work.import_values(world)
        prepare_if_stale(world.tariff, world.today)
    for one in due:
        # Each approval recalculates the later drafts, so she opens each afresh.
        if draft := Adjustment.objects.filter(pk=one.pk, state="draft").first():
            work.approve(world, draft)


def _look_into_print_files(world):
    """Opens each mailing's ZIP once for each state that the mailing is in."""
    posted = Count("letters", filter=Q(letters__state=Letter.State.SENT))
    mailings = Mailing.objects.annotate(total=Count("letters"), posted=posted)
    for state in set(mailings.values_list("pk", "total", "posted")) - world.files_seen:
        world.files_seen.add(state)
        for found in work.print_files(state[0]).values():
            for paper in found:
                laws.offered(world, paper)


@attends("tariff")
def tariff(world, task, key):
    if task.label == "umbasieren":
        work.rebase(world)
    else:
        raise AssertionError(f"The clerk knows no action for {task}")


@attends("correction_page")
def decide_on_sheets(world, task):
    """She mostly corrects the sheets that would come out differently, and sometimes keeps them."""
    found = impact.undecided(world.tariff)
    if not all(one.calculable for one in found):
        work.import_values(world)
    elif found and world.dice.random() < 0.15:
        keep(world, found[:1])
    else:
        try:
            work.correct(world)
        except Refusal:
            # The page names the values that are missing.
            work.import_values(world)
            raise


def keep(world, impacts):
    impact.keep_sheets(world.tariff, {one.fingerprint for one in impacts}, "Geringfügig", ACTOR)
    for one in impacts:
        world.books.kept.add(one.sheet.number)
        world.note(f"sheet {one.sheet.number} is kept")


@attends("prepare_letters")
def letters(world, task, pk):
    sheet = Adjustment.objects.get(pk=pk).sheet
    writing.start_letters(sheet, ACTOR, world.today, in_order=True)


@attends("job")
def job(world, task, pk):
    """She resumes a failed job. If it fails again, she dismisses it."""
    failed = Job.objects.filter(pk=pk, state=Job.State.FAILED)
    if stored := failed.first():
        world.note(f"resumes „{stored.title}“")
        with trying(world):
            jobs.resume(stored, ACTOR)
        work.run_jobs(world)
    if stored := failed.first():
        world.note(f"dismisses it: {stored.message[:120]}")
        jobs.dismiss(stored, ACTOR)


@attends("corrections")
def bill_corrections(world, task):
    """She issues those that are ready, and enters what the others lack."""
    waiting = PendingCorrection.objects.all()
    if task.label == "nachrechnen":
        work.tick(world)
    if waiting.filter(balance=None).exists():
        work.import_values(world)
        for account in world.typed.accounts.values():
            for period in work.billed_periods(account):
                work.read_for(world, account, *period)
        work.tick(world)
    if up_to := waiting.exclude(balance=None).aggregate(last=Max("pk"))["last"]:
        world.note("issues the corrections")
        work.page("issue_corrections", up_to, post={})


@attends("unbilled")
def unbilled(world, task):
    """She bills each period, and now and then decides that one gets no bill."""
    rows = Unbilled.objects.filter(waived="", last__lte=world.today)
    for row in rows.select_related("contract").order_by("first"):
        account = world.typed.accounts[row.contract.number]
        if not rows.filter(pk=row.pk).exists():
            continue
        if world.dice.random() < 0.1:
            work.page("waive_unbilled", row.pk, post={"reason": "Anderswo abgerechnet."})
            world.books.waived.append((account.number, row.first, row.last))
            world.note(f"{account.number} is not billed from {row.first} to {row.last}")
        else:
            with trying(world):
                work.bill_singly(world, account, row.first, row.last)


@attends("mailing")
def mailing(world, task, pk):
    if "schon hinaus?" in task.text:
        # Whatever she posts, she marks at once. So these still lie on her desk.
        work.page("settle_recalled", pk, post={})
        return
    stored = Mailing.objects.get(pk=pk)
    states = dispatch.counts(stored)
    for letter in stored.letters.filter(state=Letter.State.REJECTED):
        account = world.typed.accounts[letter.contract.number]
        if account.email.endswith(".invalid"):
            work.edit_contract(world, account, email=f"{account.number.lower()}@example.org")
        work.page("settle_letter", letter.pk, post={"again": "1"})
    if Letter.State.FAILED in states and stored.sheet_id:
        work.page("start_letters", stored.sheet_id, post={})
    if Letter.State.TO_MAIL in states:
        work.page("send_mails", pk, post={})
    if Letter.State.TO_POST in states:
        work.print_and_post(world, pk)


@attends("lost_documents")
def lost_documents(world, task):
    """The history forgets all that a restore takes back, so she declares it void."""
    aftermath.decide(aftermath.undecided(), False, "Zurückgeholt.", ACTOR)
