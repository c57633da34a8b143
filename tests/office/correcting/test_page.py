"""One correction on one page. Energy costs 50 + gas / 2 €/MWh at a base price of 100."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.models import Bill, PendingCorrection
from common import clock
from common.background import jobs
from common.errors import Refusal
from common.models import AuditEntry, Job
from common.roles import Role
from contracts.letters.writing import start_letters
from contracts.post import dispatch
from contracts.post.models import Letter
from indices.models import Series
from indices.series.data import DatedValue
from indices.storing import withdrawing
from indices.storing.by_hand import add_rate
from office.overview.agenda import tasks
from pricing.adjustments.impact import keep_sheets, undecided
from pricing.models import Adjustment, PriceSheet, Tariff, TariffVersion
from tests.billing.steps import TODAY, bill_year, equip, look, metered, post_all, read, text_of
from tests.pricing.sheet.reading import pdf_text
from tests.support import (
    TARIFF,
    approved_on,
    ready_tariff,
    revise_gas,
    store_tariff,
)

pytestmark = pytest.mark.django_db
PAGE = "/berichtigen/"
MISTYPED = TARIFF.replace("base: 100.00", "base: 110.00")


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)


def year_of(text=TARIFF):
    """Both sheets of 2025 are approved, and a customer has had their letters and the bill."""
    ready_tariff()
    tariff = equip(store_tariff(text))
    contract = metered(tariff)
    for day in ("2025-01-01", "2025-07-01"):
        jobs.run_here(start_letters(approved_on(tariff, day), "test", date.fromisoformat(day)))
        post_all()
    bill_year(contract)
    post_all()
    look()
    return tariff, contract


def field(page, label):
    (name,) = (one.name for one in page.context["form"].suspects if label in one.label)
    return name


def typed(client, number, label, right):
    """Returns the page's address, what was typed, and the page with the consequences."""
    url = f"{PAGE}?blatt={PriceSheet.objects.get(number=number).pk}"
    data = {field(client.get(url), label): right, "reason": "Tippfehler"}
    return url, data, client.post(url, data)


def confirm(client, url, data, page):
    response = client.post(url, data | {"fingerprint": page.context["found"].fingerprint})
    for job in Job.objects.filter(state="running"):
        assert jobs.run_here(job).state == "done"
    return response


def energy_prices():
    approved = Adjustment.objects.approved()
    return [str(one.calculation.component("AP").prices[0].net) for one in approved]


def stored():
    return [
        model.objects.count() for model in (TariffVersion, Adjustment, Bill, Letter, AuditEntry)
    ]


def test_a_mistyped_base_price_is_corrected_everywhere_by_one_approval(client_as):
    tariff, contract = year_of(MISTYPED)
    store_tariff(MISTYPED.replace("valid_from: 2025-01-01", "valid_from: 2026-07-01"))
    client = client_as(Role.APPROVE)
    client.get("/")
    before = stored()
    url, data, page = typed(client, 2, "Basispreis Arbeitspreis", "100")
    assert stored() == before, "the preview stores nothing"
    # 630 + 15.75 × 115.50 + 11.25 × 121.00 = 3,810.38 net, against 3,521.25.
    for expected in ("Fassung ab 01.07.2026", "115,50 → <b>105,00", "4.534,35", "4.190,29"):
        assert expected in page.text

    assert confirm(client, url, data, page).status_code == 302
    assert energy_prices() == ["105.00", "110.00"]
    assert [str(one.terms.components["AP"].base) for one in tariff.current_versions()] == [
        "100.00",
        "100.00",
    ]
    assert sum(one.gross for one in Bill.objects.all()) == Decimal("4190.29")
    (letter,) = contract.letters.filter(state="to_post", bill=None)
    text = pdf_text(dispatch.letter_pdf(letter), "-raw")
    for expected in ("115,50 137,45 105,00 124,95", "121,00 143,99 110,00 130,90", "Tippfehler"):
        assert expected in text
    assert text.count("Grund der Berichtigung") == 3, "once in the letter, and on both sheets"
    look()
    post_all()
    assert [task.text for task in tasks(TODAY) if "2026" not in task.text] == []


@pytest.mark.slow
def test_an_index_value_is_corrected_in_every_tariff_that_read_it(client_as):
    year_of()
    other = store_tariff(TARIFF.replace("key: beispiel", "key: zweiter"))
    approved_on(other, "2025-07-01")
    client = client_as(Role.APPROVE)
    confirm(client, *typed(client, 2, "April 2025", "90"))
    # July's gas is (119 + 90 + 121) / 3 = 110.
    assert energy_prices() == ["105.00", "105.00", "105.00"]
    assert Bill.objects.first().gross == Decimal("-66.94")  # 11.25 MWh × 5 € × 1.19


def test_a_rate_is_corrected(client_as):
    add_rate("vat_heat", DatedValue(date(2025, 1, 1), date.max, Decimal(16), "Test"), "test")
    year_of()
    client = client_as(Role.APPROVE)
    confirm(client, *typed(client, 1, "Umsatzsteuer", "19"))
    assert sum(one.gross for one in Bill.objects.all()) == Decimal("4190.29")


def test_a_revision_that_is_stored_already_needs_only_a_reason(client_as):
    year_of()
    revise_gas("2025-03", 100, 100, 100)
    client = client_as(Role.APPROVE)
    assert PAGE in [task.url for task in tasks(TODAY)]
    page = client.get(PAGE)
    assert "Bitte geben Sie den Grund an" in confirm(client, PAGE, {}, page).text
    confirm(client, PAGE, {"reason": "Revision"}, page)
    assert energy_prices() == ["105.00", "100.00"]
    assert "Guthaben 133,88" in text_of(Bill.objects.first())


def test_only_what_the_page_showed_is_corrected(client_as):
    year_of(MISTYPED)
    client = client_as(Role.APPROVE)
    url, data, page = typed(client, 2, "Basispreis Arbeitspreis", "100")
    changed = {name: value.replace("100", "10") for name, value in data.items()}
    assert "hat sich etwas geändert" in confirm(client, url, changed, page).text
    revise_gas("2025-03", 100)
    assert "hat sich etwas geändert" in confirm(client, url, data, page).text
    assert (energy_prices(), TariffVersion.objects.count()) == (["115.50", "121.00"], 1)


def test_a_correction_that_cannot_be_completed_changes_nothing_and_says_why(client_as):
    year_of(MISTYPED)
    client = client_as(Role.APPROVE)
    url, data, page = typed(client, 1, "Basispreis Arbeitspreis", "100")
    april = Series.objects.get(name="gas").values.order_by("start")[7]
    withdrawing.withdraw(april, "Test", withdrawing.plan_for(april).fingerprint, "test")
    client.get("/")
    before = stored()
    refused = confirm(client, url, data, page).text
    assert "Nr. 2, Beispielnetz lässt sich nicht neu rechnen" in refused
    assert "April 2025" in refused
    assert stored() == before


def test_an_editor_prepares_and_two_people_approve(client_as):
    year_of(MISTYPED)
    Tariff.objects.update(needs_second_person=True)
    client = client_as(Role.EDIT)
    confirm(client, *typed(client, 1, "Basispreis Arbeitspreis", "100"))
    assert any("wartet auf die Freigabe" in task.text for task in tasks(TODAY))
    for name in ("erste", "zweite"):
        assert energy_prices() == ["115.50", "121.00"]
        client = client_as(Role.APPROVE, name)
        page = client.get(PAGE)
        confirm(client, PAGE, {"reason": page.context["form"]["reason"].value()}, page)
    assert energy_prices() == ["105.00", "110.00"]
    assert PriceSheet.objects.first().approved_by == "erste und zweite"


def test_a_bill_whose_reading_changed_too_waits_for_a_look(client_as):
    _, contract = year_of(MISTYPED)
    read(contract, "2025-12-31", 78_000)
    client = client_as(Role.APPROVE)
    url, data, page = typed(client, 1, "Basispreis Arbeitspreis", "100")
    assert "auch Angaben des Vertrags geändert" in page.text
    confirm(client, url, data, page)
    assert Bill.objects.count() == 1
    assert PendingCorrection.objects.count() == 1


def test_the_sheet_and_the_bill_lead_to_the_page(client_as):
    year_of()
    client, sheet = client_as(Role.EDIT), PriceSheet.objects.get(number=2)
    for url in (sheet.get_absolute_url(), Bill.objects.get().get_absolute_url()):
        assert f"{reverse('correction_page')}?blatt={sheet.pk}" in client.get(url).text


def test_a_bill_that_never_left_gives_no_old_price(client_as):
    tariff, _ = year_of(MISTYPED)
    contract = metered(tariff)
    bill_year(contract)
    client = client_as(Role.APPROVE)
    confirm(client, *typed(client, 1, "Basispreis Arbeitspreis", "100"))
    text = pdf_text(dispatch.letter_pdf(contract.letters.get(bill=None)))
    assert "105,00" in text
    assert "115,50" not in text


def test_a_sheet_with_the_wrong_vat_cannot_be_kept():
    tariff, _ = year_of()
    add_rate("vat_heat", DatedValue(date(2025, 7, 1), date.max, Decimal(7), "Test"), "test")
    (impact,) = undecided(tariff)
    with pytest.raises(Refusal, match="falschen Satz der Umsatzsteuer"):
        keep_sheets(tariff, [impact.fingerprint], "Geringfügig", "test")
