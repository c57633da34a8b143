"""What happens at a utility. To add an operation, write a function with `@step(weight)`.

A step makes its choices with `world.dice`. It returns False if there is nothing for it to act on.
"""

from copy import deepcopy
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from django.conf import settings
from django.core.cache import cache
from django.utils import timezone

from billing.bills import runs
from billing.bills.examples import FIGURES
from billing.bills.periods import next_period
from billing.corrections import cancelling, correcting
from billing.instalments import paid
from billing.models import Bill, Run
from common.background import jobs
from common.models import Job
from common.periods import Period
from common.roles import Role
from contracts.meters import recording
from contracts.meters.book import MeterState
from contracts.post.models import Letter
from contracts.register.capacities import set_capacity
from contracts.register.forms import CustomerForm, NewContractForm
from indices.storing import withdrawing
from office.archive.backup import back_up
from office.archive.restoring import restore
from office.overview import agenda
from pricing.adjustments import corrections, impact
from pricing.adjustments.drafting import prepare_if_stale
from pricing.clause.measures import Connection
from pricing.clause.tariff_file import read_tariff
from pricing.models import Adjustment, NetworkYear, PriceSheet, Supplier
from pricing.tariffs.versions import store_version
from tests.simulation import clerk, laws, work
from tests.simulation.oracle import DAY, NEW_GAS, Account, firsts, months_on
from tests.simulation.surroundings import Outside
from tests.simulation.work import ACTOR, trying
from tests.simulation.world import TRUE_BASES, agreed_figures, decimal, tariff_text
from tests.support import make_user

STEPS = {}
WEIGHTS = {}
MOST_CONTRACTS = 4


def step(weight):
    def register(function):
        STEPS[function.__name__], WEIGHTS[function.__name__] = function, weight
        return function

    return register


def any_of(world, found):
    found = list(found)
    return world.dice.choice(found) if found else None


def chance(world, probability):
    return world.dice.random() < probability


def any_account(world):
    return any_of(world, world.typed.accounts.values())


def any_month(world, back, ahead):
    return max(months_on(world.today, world.dice.randint(-back, ahead)), world.shape.start)


# The beginning and the end of each history


def begin(world):
    """A utility with a tariff, which may be mistyped, and two contracts."""
    shape = world.shape
    make_user(Role.APPROVE, ACTOR)
    if chance(world, 0.3):
        world.typed.bases[any_of(world, ["AP", "GP"])] += 10
    world.note(f"{shape}, base prices {laws.shown(world.typed.bases)}")
    tariff = store_version(read_tariff(tariff_text(shape, world.typed.bases)), ACTOR).version.tariff
    address = {"street": "Werkstraße 1", "postcode": "01234", "city": "Beispielstadt"}
    Supplier.objects.update(**address, tax_number="00/000/00000", vat_id="DE000000000")
    NetworkYear.objects.bulk_create(
        NetworkYear(network=tariff.network, year=year, co2_price=Decimal(55), **FIGURES)
        for year in range(shape.year, shape.year + 4)
    )
    work.import_values(world)
    for _ in range(2):
        _add_contract(world, months_on(shape.start, -3), shape.start)


def end(world):
    """Most mistakes come to light in the end."""
    for mend in (value_is_mended, version_is_corrected, vat_is_mended, reading_is_mended):
        if chance(world, 0.7):
            with trying(world):
                mend(world)
    clerk.empty_overview(world)


# Time and the overview


@step(20)
def time_passes(world):
    """Some weeks, or until the next run is due. A history has room for two runs."""
    day = world.today + timedelta(days=world.dice.choice([9, 25, 50, 100]))
    if chance(world, 0.6):
        run_is_due = months_on(world.books.next_run, world.months_per_run)
        day = max(day, run_is_due + timedelta(days=world.dice.randint(0, 40)))
    if day > months_on(world.shape.start, 2 * world.months_per_run + 4):
        return False
    Outside.go_to(day)
    world.note(f"it is {day}")
    if chance(world, 0.6):
        work.import_values(world)


@step(4)
def overview_is_emptied(world):
    clerk.empty_overview(world)


@step(4)
def one_task_is_done(world):
    work.tick(world)
    if not (task := any_of(world, agenda.tasks(world.today))):
        return False
    world.note(task.text)
    clerk.attend(world, task)


@step(3)
def letters_are_written_but_not_printed(world):
    if chance(world, 0.5):
        _approve_all(world)
    tasks = agenda.tasks(world.today)
    if not (found := [one for one in tasks if one.label == "Briefe"]):
        return False
    for task in found:
        clerk.attend(world, task)


@step(2)
def print_file_is_left_on_the_desk(world):
    unposted = Letter.objects.filter(state=Letter.State.TO_POST).order_by("pk")
    if not (mailing := any_of(world, unposted.values_list("mailing", flat=True))):
        return False
    world.note(", ".join(work.print_files(mailing)))


# Index values and rates


def _read_values(world):
    return [key for key, typed in world.typed.values.items() if typed and world.is_read(*key)]


@step(4)
def values_arrive(world):
    """Late, and often with a slip in one that counts."""
    missing = [key for key in world.published() if not world.typed.values.get(key)]
    if not missing:
        return False
    key = any_of(world, [key for key in missing if world.is_read(*key)])
    wrong = {key: world.truth.value(*key) + 40} if key and chance(world, 0.6) else {}
    world.note(f"mistyped: {[(*key, str(decimal(value))) for key, value in wrong.items()]}")
    work.import_values(world, wrong)


@step(1.5)
def value_is_mistyped(world):
    if not (key := any_of(world, _read_values(world))):
        return False
    work.enter_value(world, *key, world.truth.value(*key) + world.dice.choice([-20, 30]))


@step(6)
def value_is_mended(world):
    values = world.typed.values
    wrong = [key for key in _read_values(world) if values[key][-1] != world.truth.value(*key)]
    if not (key := any_of(world, wrong)):
        return False
    work.enter_value(world, *key, world.truth.value(*key))


@step(5)
def value_is_mended_on_the_page(world):
    values = world.typed.values
    wrong = [key for key in _read_values(world) if values[key][-1] != world.truth.value(*key)]
    if not (key := any_of(world, wrong)):
        return False
    right = {f"wert-{work.stored_series(key[0]).pk}-{key[1]:%Y-%m}": world.truth.value(*key)}
    for sheet in PriceSheet.objects.filter(adjustment__state="approved"):
        if work.correct_on_the_page(world, sheet, right):
            values[key].append(world.truth.value(*key))
            return work.require_foretold(world)
    return False


@step(3)
def value_is_revised(world):
    if not (key := any_of(world, _read_values(world))):
        return False
    (name, _), month = key
    revisions = world.truth.revisions
    revisions[name, month] = revisions.get((name, month), 0) + world.dice.choice([-3, 2, 5])
    work.enter_value(world, *key, world.truth.value(*key))


@step(1.5)
def value_is_withdrawn(world):
    if not (key := any_of(world, _read_values(world))):
        return False
    start = Period.parse(f"{key[1]:%Y-%m}").start
    value = work.stored_series(key[0]).values.get(current=True, start=start)
    withdrawing.withdraw(value, "Irrtum", withdrawing.plan_for(value).fingerprint, ACTOR)
    world.typed.values[key].pop()
    world.note(f"{key[0]} for {key[1]:%Y-%m}")


@step(2)
def vat_changes(world):
    """The clerk may hear of it late, and may mistype it."""
    if (day := any_month(world, 3, 2)) <= max(*world.truth.vat, world.shape.start):
        return False
    world.truth.vat[day] = rate = 7 if world.truth.vat[max(world.truth.vat)] == 19 else 19
    work.enter_vat(world, day, rate - 2 * chance(world, 0.4))


@step(3)
def vat_is_mended(world):
    wrong = [day for day, rate in world.truth.vat.items() if world.typed.vat.get(day) != rate]
    if not (day := any_of(world, wrong)):
        return False
    work.enter_vat(world, day, world.truth.vat[day])


# Versions and sheets


@step(4)
def version_is_corrected(world):
    true = {key: Fraction(value) for key, value in TRUE_BASES.items()}
    # A rebasing from the first day has overwritten the version that she would type again.
    if world.typed.bases == true or world.typed.rebased_from <= world.shape.start:
        return False
    work.correct_bases(world, true)


@step(2.5)
def series_is_rebased(world):
    if NEW_GAS in world.books.series:
        return False
    world.books.series.append(NEW_GAS)
    work.import_values(world)
    work.rebase(world)


@step(7)
def drafts_are_approved(world):
    """One or two, in any order."""
    prepare_if_stale(world.tariff, world.today)
    drafts = Adjustment.objects.filter(state="draft")
    if not drafts.exists():
        return False
    for _ in range(world.dice.randint(1, 2)):
        if draft := any_of(world, drafts.all()):
            work.approve(world, draft)


@step(6)
def sheet_is_replaced(world):
    """Any one of those that would come out differently. The draft may be left or dropped."""
    if not (found := any_of(world, impact.undecided(world.tariff))):
        return False
    draft = corrections.start_correction(found.sheet, "Ein Wert war falsch.", ACTOR, world.today)
    world.note(f"sheet {found.sheet.number}")
    if draft.state == "draft" and chance(world, 0.7):
        work.approve(world, draft)
    elif chance(world, 0.3):
        corrections.drop_correction(draft, ACTOR, world.today)
        world.note("dropped")


@step(1.5)
def correction_is_dropped(world):
    """Meanwhile it stands in the way of the bills' corrections."""
    if not world.books.issued:
        return False
    sheet = any_of(world, Adjustment.objects.filter(state="approved", replacements=None))
    if not sheet:
        return False
    draft = corrections.start_correction(sheet.sheet, "Zur Probe.", ACTOR, world.today)
    world.note(f"of sheet {sheet.sheet.number}")
    reading_is_mended(world)
    work.tick(world)
    corrections.drop_correction(draft, ACTOR, world.today)


@step(1.5)
def sheet_is_kept(world):
    if not (found := impact.undecided(world.tariff)):
        return False
    clerk.keep(world, found[:1])


# Contracts and readings


def _add_contract(world, signed_on, starts_on):
    count = len(world.typed.accounts) + 1
    number, kw = f"V{count}", world.dice.randint(8, 40)
    return_temp = (49, 50, 55, 56)[kw % 4]
    email = f"v{count}@example.org" if chance(world, 0.35) else ""
    customer = {"number": f"K{count}", "name": f"Beispielkunde {count}"}
    # An e-invoice takes long to make, so few customers are businesses.
    work.submit(CustomerForm(customer | {"is_business": chance(world, 0.03)}))
    fields = {
        "number": number,
        "customer": customer["number"],
        "tariff": world.tariff.pk,
        "signed_on": signed_on,
        "starts_on": starts_on,
        "yearly_kwh": 21000,
        **agreed_figures(world.shape.rules, kw, return_temp),
        "street": f"Beispielweg {count}",
        "postcode": "01234",
        "city": "Beispielstadt",
        "email": email,
        "channel": "email" if email else "post",
    }
    work.submit(NewContractForm({name: str(value) for name, value in fields.items()}))
    account = Account(number, signed_on, starts_on, world.today, {starts_on: kw}, email)
    account.return_temp = return_temp
    world.typed.accounts[number] = account
    world.note(f"{number} by {fields['channel']}, signed {signed_on}, supplied from {starts_on}")


@step(3)
def contract_comes(world):
    """It may be entered months after supply began, or months before."""
    if len(world.typed.accounts) >= MOST_CONTRACTS:
        return False
    starts_on = any_month(world, 8, 6)
    _add_contract(
        world, min(months_on(starts_on, -world.dice.randint(0, 6)), world.today), starts_on
    )


@step(3)
def contract_ends(world):
    """The clerk may hear of it late, and a notice may be taken back."""
    account, last = any_account(world), any_month(world, 7, 3) - DAY
    if account.ends_on and chance(world, 0.5):
        last = None
    elif last < max([*account.kw, *sorted(account.water)[:1]]):
        return False
    work.edit_contract(world, account, ends_on=last)


@step(2)
def capacity_changes(world):
    account, kw = any_account(world), world.dice.randint(8, 40)
    contract, since = work.contract_of(account), max(any_month(world, 9, 2), account.starts_on)
    figures = agreed_figures(world.shape.rules, kw, account.return_temp)
    agreed = Connection.of({key: Decimal(value) for key, value in figures.items()}, since)
    set_capacity(contract, agreed, contract.revision, ACTOR)
    account.kw[since] = kw
    world.note(f"{account.number} has {kw} kW from {since}")


@step(3)
def address_changes(world):
    """The new e-mail address may be one that does not exist."""
    if not (account := any_of(world, (a for a in world.typed.accounts.values() if a.email))):
        return False
    domain = world.dice.choice(["example.org", "example.org", "example.invalid"])
    work.edit_contract(world, account, email=f"neu{len(world.log)}@{domain}")


def _fit_water_meter(world, account, since):
    if world.shape.hot_water and not account.water and account.supplied(since, world.today):
        work.fit_meter(world, account, "water", since)
        world.note(f"{account.number} has a hot-water meter from {since}")
        return True
    return False


@step(5)
def water_meter_is_fitted(world):
    account = any_account(world)
    since = max(months_on(world.today, 0), account.starts_on)
    return _fit_water_meter(world, account, since)


@step(1)
def meters_are_read(world):
    """Between two bills."""
    day = any_month(world, 5, 0)
    world.note(f"for the start of {day}")
    for account in world.typed.accounts.values():
        work.read_meters(world, account, [day])


def _readings(world):
    accounts = world.typed.accounts.values()
    return [(account, day) for account in accounts for day in sorted(account.heat)[1:]]


def _change_reading(world, account, day, value):
    reading, state = work.reading_of(account, "heat", day), MeterState(Decimal(value))
    recording.mend(reading, reading.day, state, reading.meter.revision, ACTOR, world.today)
    account.heat[day] = value
    world.note(f"{account.number} read {value} on {reading.day}")


@step(8)
def reading_is_mended(world):
    true = {(a.number, day): world.truth.reading(a, "heat", day) for a, day in _readings(world)}
    wrong = [(a, day) for a, day in _readings(world) if a.heat[day] != true[a.number, day]]
    if not wrong:
        return False
    account, day = any_of(world, wrong)
    _change_reading(world, account, day, true[account.number, day])


@step(2)
def reading_is_deleted(world):
    if not (found := any_of(world, _readings(world))):
        return False
    account, day = found
    reading = work.reading_of(account, "heat", day)
    recording.delete_reading(reading, reading.meter.revision, ACTOR)
    del account.heat[day]
    world.note(f"{account.number} on {reading.day}")


@step(2)
def instalment_is_entered(world):
    account, euros = any_account(world), world.dice.randint(50, 900)
    day = any_month(world, 9, 0)
    if day > world.today or not account.supplied(day, day):
        return False
    one = paid.checked(work.contract_of(account), day, Decimal(euros), None, world.today)
    paid.store([one], ACTOR)
    account.paid[day] = euros
    world.note(f"{account.number} paid {euros} on {day}")


# Bills


@step(50)
def run_begins(world):
    """For the next period. A reading may be missing or mistyped, and prices may be open."""
    first = world.books.next_run
    if (last := months_on(first, world.months_per_run) - DAY) >= world.today:
        return False
    if chance(world, 0.75):
        _approve_all(world)
    world.books.next_run = last + DAY
    world.note(f"{first} to {last}")
    for account in world.typed.accounts.values():
        if first <= account.starts_on and chance(world, 0.7):
            _fit_water_meter(world, account, account.starts_on)
        if account.water:
            work.read_meters(world, account, firsts(first, last)[::3])
        if chance(world, 0.88):
            work.read_for(world, account, first, last, world.dice.choice([0, 0, 200, -150]))
    run = runs.start_run(world.tariff.supplier, None, first, last, ACTOR, world.today)
    _issue(world, run)


def _approve_all(world):
    if not world.shape.provisional or chance(world, 0.5):
        work.import_values(world)
    prepare_if_stale(world.tariff, world.today)
    drafts = Adjustment.objects.filter(state="draft")
    for pk in list(drafts.values_list("pk", flat=True)):
        if draft := drafts.filter(pk=pk).first():
            work.approve(world, draft)


def _issue(world, run):
    work.run_jobs(world)
    work.issue_run(world, run)
    if chance(world, 0.2):
        _break_down(world)


@step(2)
def run_is_taken_up_again(world):
    if not (run := any_of(world, Run.objects.all())):
        return False
    world.note(f"{run.first} to {run.last}")
    for account in world.typed.accounts.values():
        work.read_for(world, account, run.first, run.last)
    _issue(world, runs.start_preview(run, ACTOR, world.today))


@step(2)
def contract_is_billed_singly(world):
    """For the period that its page proposes."""
    account = any_account(world)
    first, last = next_period(work.contract_of(account), world.today)
    if last >= world.today or not account.supplied(first, last):
        return False
    work.bill_singly(world, account, first, last)


def _open_bills():
    return Bill.objects.filter(kind=Bill.Kind.HEAT).exclude(corrections__kind="cancel")


@step(5)
def bill_is_cancelled(world):
    """Its period is often billed again at once."""
    if not (bill := any_of(world, _open_bills())):
        return False
    # The page asks about what was printed, and that still lies on her desk.
    on_desk = cancelling.printed_letters(bill).exists()
    withhold = cancelling.is_unsent(bill) and (chance(world, 0.6) or on_desk)
    answers = {"withhold": withhold, "sorted_out": on_desk}
    cancelling.cancel(bill, "Falsch adressiert.", ACTOR, world.today, **answers)
    world.note(f"{bill.number}{', withheld' * withhold}")
    work.observe(world)
    if chance(world, 0.6):
        work.bill_singly(world, world.typed.accounts[bill.contract.number], bill.first, bill.last)


@step(3)
def bill_is_corrected_singly(world):
    bill = any_of(world, _open_bills())
    if not bill or not correcting.correction_of(bill, world.today):
        return False
    world.note(f"{bill.number} by {correcting.issue_correction(bill, ACTOR, world.today).number}")


# The machines


def _break_down(world):
    fault = world.dice.choice(["down", "crashing", "crashing", "mail"])
    if fault == "mail":
        Outside.mail_is_down = True
    else:
        world.worker = fault
    world.note("the mail server is down" if fault == "mail" else f"the worker is {fault}")


@step(2)
def something_breaks_down(world):
    _break_down(world)


@step(8)
def all_works_again(world):
    if world.worker == "awake" and not Outside.mail_is_down:
        return False
    world.worker, Outside.mail_is_down = "awake", False


@step(8)
def job_is_resumed(world):
    if not (job := any_of(world, Job.objects.filter(state=Job.State.FAILED))):
        return False
    world.worker, Outside.mail_is_down = "awake", False
    world.note(job.title)
    jobs.resume(job, ACTOR)


@step(4)
def job_is_dismissed(world):
    """If none has failed, it may be the one that the scheduler starts now."""
    if world.books.issued and world.worker != "down":
        before, world.worker = world.worker, "crashing"
        work.tick(world)
        world.worker = before
    if not (job := any_of(world, Job.objects.filter(state=Job.State.FAILED))):
        return False
    world.note(job.title)
    jobs.dismiss(job, ACTOR)


# A restore rebuilds every table and takes seconds, so few histories have a backup.
@step(0.4)
def backup_is_made(world):
    if world.backup or world.books.next_run > months_on(world.shape.start, world.months_per_run):
        return False
    path = Path(settings.DATA_DIR).parent / "backup.zip"
    assert not back_up(path, timezone.now())
    world.backup = path, deepcopy(world.books), len(Outside.made)


@step(40)
def backup_is_restored(world):
    """Once bills have been issued since. Of that time, only numbers and posted letters count."""
    if not world.backup or len(world.books.issued) == len(world.backup[1].issued):
        return False
    (path, books, made), world.backup = world.backup, None
    restore(path, ACTOR, timezone.now(), overwrite=True)
    cache.clear()
    sent_since = world.books.mailbox[len(books.mailbox) :]
    books.mailbox += [paper for paper in sent_since if paper.serial < made]
    world.books, world.files_seen = books, set()
    world.forget_sheets()
    if chance(world, 0.7):
        run_begins(world)
