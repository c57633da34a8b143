"""Fills the demo installation. A second run adds only what time has brought since."""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from billing.bills import examples as bill_examples
from billing.quotes import examples as quote_examples
from common.background import jobs
from common.roles import Role, set_role
from common.storage import documents
from config.secret import stored_secret
from contracts.letters.owed import awaiting_letters
from contracts.letters.writing import start_letters
from contracts.meters import examples as meter_examples
from contracts.post.dispatch import mark_posted
from contracts.post.models import Mailing
from indices.models import Delivery, Rate
from indices.storing import importing
from office.demo.contracts import SIGNING_YEARS, add_contracts
from office.demo.index_values import example_file, published_file
from pricing import examples
from pricing.adjustments.approval import approve
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.changes import base_prices, formula_notices
from pricing.models import Adjustment, PriceSheet, Supplier, Tariff
from pricing.rebasing.restating import RebasingPlan
from pricing.rebasing.versions import apply
from pricing.tariffs.versions import store_version

ACTOR = "Demo"
USER = "demo"
# The law fixes no rate from these days on.
_EXAMPLE_RATES = (
    ("behg", date(2026, 1, 1), "60"),
    ("balancing_rlm", date(2026, 10, 1), "0"),
)
_EXAMPLE_BASE_PRICES = {"soltau": {"PG": "27.50", "PA": "112.00"}}
_REBASINGS = {"weilheim": {"EG": "GP19-352222", "ST": "GP19-351113"}}


def load(today: date) -> None:
    is_new = not Tariff.objects.exists()
    load_indices(today)
    tariffs = [load_tariff(key, today) for key in examples.KEYS]
    add_contracts(tariffs)
    _write_letters(tariffs[0], today)
    meter_examples.add_examples(today)
    _add_bills(today)
    quote_examples.add_examples(today)
    if is_new:
        _offer_a_draft(tariffs[-1], today)


def load_indices(today: date) -> None:
    for file in (published_file(), example_file(today)):
        delivery = Delivery(kind=Delivery.Kind.DEMO, name=file.layout)
        importing.store(file, delivery, ACTOR, importing.CONFIRMED)
    for key, first, value in _EXAMPLE_RATES:
        entry = {"value": Decimal(value), "source": "Beispielwert", "stored_by": ACTOR}
        Rate.objects.get_or_create(key=key, first=first, example=True, defaults=entry)


def load_tariff(key: str, today: date) -> Tariff:
    tariff = Tariff.objects.filter(key=key).first() or _add_tariff(key, today)
    _add_base_prices(tariff, today)
    _approve_past(tariff, today)
    _record_notices(tariff, today)
    return tariff


def _add_base_prices(tariff: Tariff, today: date) -> None:
    """Enters made-up base prices for the signing year whose real ones are not known."""
    year, made_up = SIGNING_YEARS[-1], _EXAMPLE_BASE_PRICES.get(tariff.key, {})
    missing = base_prices.unpriced(tariff, year)
    if missing and all(one.clause.key in made_up for one in missing):
        prices = {one.name: [Decimal(made_up[one.clause.key])] for one in missing}
        base_prices.enter(tariff, year, prices, ACTOR, today)


def _record_notices(tariff: Tariff, today: date) -> None:
    """Notes a timely notice for the sheets that have begun. A coming one's is left to try out."""
    for notice in formula_notices.due_notices(tariff, today):
        if notice.day <= today:
            day, where = notice.day - timedelta(days=14), "Beispielanzeiger, Seite 1"
            formula_notices.record_appearance(notice.sheets[0], day, where, ACTOR, today)


def _write_letters(tariff: Tariff, today: date) -> None:
    """Writes one tariff's letters. Those of the others are left for the visitor to write."""
    for adjustment in awaiting_letters(tariff, today):
        jobs.run_here(start_letters(adjustment.sheet, ACTOR, today))


def _add_bills(today: date) -> None:
    """Adds example bills and marks them as posted, or each would be a task on the overview."""
    earlier = list(Mailing.objects.values_list("pk", flat=True))
    bill_examples.add_examples(today)
    for mailing in Mailing.objects.exclude(pk__in=earlier):
        mark_posted(mailing, [bundle.pk for bundle in mailing.bundles.all()], ACTOR, today)


@transaction.atomic
def _add_tariff(key: str, today: date) -> Tariff:
    tariff = store_version(examples.example(key), ACTOR).version.tariff
    # Each approved sheet is a PDF to render, so the demo keeps to this year and the last.
    tariff.sheets_from = date(today.year - 1, 1, 1)
    tariff.signing_years = list(SIGNING_YEARS)
    tariff.published = True
    tariff.save()
    Supplier.objects.filter(pk=tariff.supplier.pk).update(
        street="Beispielstraße 1", postcode="05000", city="Beispielstadt", email="info@example.org"
    )
    _rebase_to_published(tariff, today)
    return tariff


def _rebase_to_published(tariff: Tariff, today: date) -> None:
    """Rebases Weilheim's gas and power indices, which have ended, to their published sequels."""
    published = {str(one.key.code): one for one in published_file().series}
    for symbol, code in _REBASINGS.get(tariff.key, {}).items():
        plan = RebasingPlan(symbol, published[code], "long_series", date(2024, 7, 1))
        apply(tariff, plan, ACTOR, today)


def _approve_past(tariff: Tariff, today: date) -> None:
    """Approves the drafts that are due. Later ones stay open for the visitor to try out."""
    prepare(tariff, today)
    due = tariff.adjustments.filter(state=Adjustment.State.DRAFT, date__lte=today, reason="")
    for pk in list(due.values_list("pk", flat=True)):
        if draft := due.filter(pk=pk).first():
            approve(draft, ACTOR, today)


def _offer_a_draft(tariff: Tariff, today: date) -> None:
    """Starts a correction if there is no draft to try out, as is so for much of the year."""
    if not Adjustment.objects.filter(state=Adjustment.State.DRAFT).exists():
        sheet = tariff.sheets.latest("adjustment__date", "pk")
        start_correction(sheet, "Beispiel zum Ausprobieren", ACTOR, today)


def write_current_sheets(folder: Path, today: date) -> list[Path]:
    paths = []
    for key in examples.KEYS:
        in_force = PriceSheet.objects.filter(tariff__key=key, adjustment__date__lte=today)
        if sheet := in_force.order_by(
            "-adjustment__date", "adjustment__signing_year", "-id"
        ).first():
            paths.append(folder / f"preisblatt-{key}.pdf")
            documents.write_atomically(paths[-1], documents.read(sheet.document))
    return paths


def demo_login(folder: Path) -> tuple[str, str]:
    """Returns the demo's user name and password. The password is random, but kept in `folder`."""
    password = "".join(filter(str.isalnum, stored_secret(folder / "demo-password")))[:14]
    user, _ = User.objects.get_or_create(username=USER)
    if not user.is_active or not user.check_password(password):
        user.is_active = True
        user.set_password(password)
        user.save()
    set_role(user, Role.ADMINISTER)
    return USER, password
