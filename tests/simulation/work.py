"""What a clerk or the background can do, through the use cases that pages and commands call.

Whatever a clerk types goes into `world.typed` too, once the product has taken it.
"""

import io
import zipfile
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

from django.contrib.auth.models import User
from django.contrib.messages.storage.base import BaseStorage
from django.core import mail
from django.forms import model_to_dict
from django.test import RequestFactory
from django.urls import resolve, reverse
from django.utils.module_loading import import_string

from billing.bills import issuing, runs
from billing.models import Bill, RunItem
from common.background import jobs
from common.errors import Refusal
from common.models import Job
from common.periods import Period
from contracts.meters import recording
from contracts.meters.book import MeterState
from contracts.meters.models import Meter, MeterUnit, Reading
from contracts.models import Contract
from contracts.post.models import Bundle
from contracts.register.forms import ContractForm
from indices.models import Series
from indices.series.data import Observation, SeriesData
from indices.series.keys import SeriesKey
from indices.storing import by_hand
from office.correcting import consequences
from office.correcting.consequences import Correction
from office.correcting.mistakes import suspects_of
from office.scheduler import due
from pricing.adjustments import approval
from pricing.clause.tariff_file import read_tariff
from pricing.models import PriceSheet
from pricing.rebasing import versions as rebasing
from pricing.rebasing.restating import RebasingPlan
from pricing.tariffs.versions import store_version
from tests.simulation import laws, papers
from tests.simulation.oracle import DAY, NEW_GAS
from tests.simulation.surroundings import Outside
from tests.simulation.world import decimal, tariff_text
from tests.support import store_series

ACTOR = "clerk"
UNITS = {"heat": MeterUnit.KWH, "water": MeterUnit.M3}


@contextmanager
def trying(world):
    """A refusal is an answer, and goes into the story."""
    try:
        yield
    except Refusal as refusal:
        world.note(f"refused: {' '.join(refusal.problems)[:200]}")
    observe(world)


def page(route, *args, post=None):
    """Calls a page's view. The middleware would only add time."""
    url, factory = reverse(route, args=args), RequestFactory()
    request = factory.get(url) if post is None else factory.post(url, post)
    request.user, request._messages = User.objects.get(username=ACTOR), BaseStorage(request)
    request.htmx, request.resolver_match = False, resolve(url)
    return request.resolver_match.func(request, **request.resolver_match.kwargs)


def submit(form):
    if not form.is_valid():
        raise Refusal(form.errors.as_text())
    return form.store(ACTOR)


def observe(world):
    """Shows the laws the papers that were made since the last call, and the mails that left."""
    fresh, world.papers_seen = Outside.made[world.papers_seen :], len(Outside.made)
    if fresh:
        sheets, stored = world.standing(), set(Bill.objects.values_list("number", flat=True))
        # A business's bill is drawn twice, and a bill that was rolled back leaves its number free.
        last = {paper.number: paper for paper in fresh}
        for paper in fresh:
            paper.sheets = sheets
            if paper.number and paper is not last[paper.number]:
                Outside.made[paper.serial] = last[paper.number]
            elif not paper.number or paper.number in stored:
                laws.made(world, paper)
    while mail.outbox:
        message = mail.outbox.pop(0)
        for _, content, _ in message.attachments:
            for paper in papers_in(content):
                laws.delivered(world, paper, message.to[0])


def papers_in(content):
    return [Outside.made[serial] for serial in papers.serials_in(content)]


def _crash(work, chunk):
    raise Refusal("Der Auftrag ist mehrmals abgebrochen.")


def run_jobs(world):
    """The worker takes every running job, unless it is down."""
    running = Job.objects.filter(state=Job.State.RUNNING).order_by("pk")
    for _ in range(200):
        if world.worker == "down" or not (job := running.values_list("pk", "kind").first()):
            return
        crashes = world.worker == "crashing"
        with patch.object(import_string(job[1]), "run", _crash) if crashes else nullcontext():
            jobs.advance(job[0])
        observe(world)
    raise AssertionError(f"The job {job[1]} does not end")


def tick(world):
    if world.worker != "down":
        for problem in due.run_due(world.today):
            world.breach(laws.OVERVIEW, "the scheduler met a fault", problem)
        observe(world)
        run_jobs(world)


def series_data(series, values):
    observed = {Period.parse(f"{m:%Y-%m}"): Observation(decimal(v)) for m, v in values.items()}
    key = SeriesKey.parse(series[0]).canonical(series[1])
    return SeriesData(key, series[1], Period.parse("2025-01").frequency, observed)


def stored_series(series):
    identity = series_data(series, {}).key.identity
    return Series.objects.get(identity=identity, base_year=series[1])


def import_values(world, wrong=None):
    """Imports the published values that are missing. `wrong` holds those that come mistyped."""
    missing = [key for key in world.published() if not world.typed.values.get(key)]
    values = {key: (wrong or {}).get(key) or world.truth.value(*key) for key in missing}
    by_series = {}
    for (series, month), value in values.items():
        by_series.setdefault(series, {})[month] = value
    if values:
        store_series(*(series_data(*item) for item in by_series.items()), as_of=world.today)
        world.typed.values |= {key: [value] for key, value in values.items()}


def enter_value(world, series, month, value):
    period, new = Period.parse(f"{month:%Y-%m}"), Observation(decimal(value))
    row = stored_series(series)
    if by_hand.enter_value(row, period, new, "Destatis", ACTOR, world.today, confirmed=True):
        world.typed.values.setdefault((series, month), []).append(value)
        world.note(f"{series} for {month:%Y-%m} is {new.value}")


def enter_vat(world, day, rate):
    """The rate holds until the next one that is known."""
    last = min((since - DAY for since in world.typed.vat if since > day), default=day.max)
    by_hand.add_rate("vat_heat", by_hand.DatedValue(day, last, Decimal(rate), "UStG"), ACTOR)
    world.typed.vat[day] = rate
    world.note(f"VAT from {day} is {rate} %")


def correct(world, sheet=None, mistakes=()):
    """Approves the one correction, and returns what its page showed."""
    said = Correction("Ein Wert war falsch.", world.tariff, sheet, mistakes)
    if world.dice.random() < 0.25:
        shown = consequences.preview(said, ACTOR, world.today)
    else:
        # The preview's trial run would only add time.
        with patch.object(consequences, "_try_out"):
            shown = consequences.preview(said, ACTOR, world.today)
    found, _ = consequences.approve(said, shown.fingerprint, ACTOR, world.today)
    world.note(f"corrected the sheets from {[str(one.date) for one in found.drafts]}")
    return shown


def correct_on_the_page(world, sheet, right):
    """`right` maps the end of a figure's name to its value. Returns False if one is not there."""
    mistakes = [
        (suspect, decimal(Fraction(value)))
        for suspect in suspects_of(sheet)
        for name, value in right.items()
        if suspect.name.endswith(name)
    ]
    if len(mistakes) != len(right):
        return False
    world.foretold = correct(world, sheet, mistakes).bills.rows
    return True


def require_foretold(world):
    run_jobs(world)
    for row in world.foretold if world.worker == "awake" else ():
        issued = Bill.objects.get(pk=row.bill.pk).standing.content.charge.gross
        if not row.obstacle and issued != row.after:
            world.breach(laws.AMOUNTS, "a bill is not what the page foretold", row.bill)


def correct_bases(world, bases):
    """The clerk does it on the page of any sheet, or in the version with the mistake."""
    wrong = {f"{key}-base": bases[key] for key in bases if bases[key] != world.typed.bases[key]}
    sheets, world.foretold = list(PriceSheet.objects.filter(adjustment__state="approved")), []
    on_page = sheets and world.dice.random() < 0.6
    if not (on_page and correct_on_the_page(world, world.dice.choice(sheets), wrong)):
        terms = read_tariff(tariff_text(world.shape, bases))
        first = world.tariff.current_versions()[0]
        store_version(terms, ACTOR, correction="Tippfehler", editing=first)
    world.typed.bases = bases
    world.note(f"the base prices are {laws.shown(bases)}")
    require_foretold(world)


def rebase(world):
    tariff, target = world.tariff, stored_series(NEW_GAS).as_data()
    day = rebasing.first_open_day(tariff, world.today)
    plan = RebasingPlan("G", target, "chaining", day, factor=Decimal("0.8"))
    rebasing.apply(tariff, plan, ACTOR, world.today)
    world.typed.rebased_from = day
    world.note(f"rebased from {day}")


def approve(world, draft):
    with trying(world):
        sheet = approval.approve(draft, ACTOR, world.today)
        nets = {one.component: one.prices[0].net for one in draft.calculation.components}
        prices = ", ".join(f"{key} {net}" for key, net in nets.items())
        year = f" for {draft.signing_year}" if draft.signing_year else ""
        state = " (provisional)" if draft.provisional else ""
        world.note(f"sheet {sheet.number} from {draft.date}{year}: {prices}{state}")


def contract_of(account):
    return Contract.objects.get(number=account.number)


def edit_contract(world, account, **changes):
    contract = contract_of(account)
    data = model_to_dict(contract) | changes
    data |= {"customer": contract.customer.number, "revision": contract.revision}
    submit(
        ContractForm({k: "" if v is None else str(v) for k, v in data.items()}, instance=contract)
    )
    vars(account).update({name: changes[name] for name in changes.keys() & vars(account).keys()})
    world.note(f"{account.number}: {', '.join(f'{k} {v}' for k, v in changes.items())}")


def meter_of(account, kind):
    return Meter.objects.get(contract__number=account.number, unit=UNITS[kind])


def reading_of(account, kind, day):
    return Reading.objects.get(meter=meter_of(account, kind), day=day - DAY)


def fit_meter(world, account, kind, day):
    value, number = world.truth.reading(account, kind, day), f"{account.number}-{kind}"
    contract = contract_of(account)
    recording.install(contract, number, UNITS[kind], day, Decimal(value), ACTOR, world.today)
    getattr(account, kind)[day] = value


def read_meters(world, account, days, slip=0):
    """Enters the missing readings for the start of these days, each taken the evening before."""
    if not account.heat and account.starts_on <= world.today:
        fit_meter(world, account, "heat", account.starts_on)
    end = min(world.today, account.ends_on + DAY) if account.ends_on else world.today
    for kind in UNITS:
        typed = getattr(account, kind)
        for day in sorted(set(days) - set(typed)):
            if typed and min(typed) < day <= end:
                value = world.truth.reading(account, kind, day) + slip * (kind == "heat")
                state = MeterState(Decimal(value))
                recording.record(meter_of(account, kind), day - DAY, state, ACTOR, world.today)
                typed[day] = value


def read_for(world, account, first, last, slip=0):
    if period := account.supplied(first, last):
        read_meters(world, account, [period[0], period[1] + DAY], slip)


def bill_singly(world, account, first, last):
    read_for(world, account, first, last)
    contract = contract_of(account)
    bill = issuing.issue_heat_bill(contract, first, last, ACTOR, world.today, confirmed=True)
    world.note(f"{bill.number} for {account.number}, {bill.period}")


def issue_run(world, run):
    """Confirms the odd consumptions of a finished preview, and issues what is ready."""
    items = list(run.items.select_related("contract"))
    for item in items:
        if item.state == RunItem.State.DOUBTFUL:
            runs.confirm(item, item.kwh, ACTOR)
        elif item.state == RunItem.State.BLOCKED:
            world.note(f"{item.contract.number} is blocked: {item.note[:120]}")
    runs.start_issuing(run, ACTOR, world.today)
    for item in items:
        if period := world.typed.accounts[item.contract.number].supplied(run.first, run.last):
            world.books.covered.append((item.contract.number, *period))


def print_files(mailing_id):
    """The papers in „Alle als ZIP“, by the name of their file."""
    try:
        response = page("print_files", mailing_id)
    except Refusal:
        return {}
    if not response.streaming:
        return {}
    content = b"".join(response.streaming_content)
    # Closing the response itself would close the database connection too.
    response.file_to_stream.close()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: papers_in(archive.read(name)) for name in archive.namelist()}


def print_and_post(world, mailing_id):
    files = print_files(mailing_id)
    for paper in (paper for found in files.values() for paper in found):
        laws.delivered(world, paper)
    bundles = Bundle.objects.filter(mailing=mailing_id, document__name__in=files)
    if files:
        seen = " ".join(map(str, bundles.values_list("pk", flat=True)))
        page("posted", mailing_id, post={"bundles": seen, "fetched": ""})


def billed_periods(account):
    bills = Bill.objects.filter(contract__number=account.number, kind=Bill.Kind.HEAT)
    return list(bills.values_list("first", "last"))
