"""Sheets that stand although an index was revised. GP is 42.00, and 44.00 with wages at 110."""

from datetime import date

import pytest
from django.urls import reverse

from common.models import AuditEntry
from common.roles import Role
from indices.models import Value
from indices.storing import withdrawing
from office.overview.agenda import tasks
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.impact import impacts, undecided
from pricing.models import KeptSheet
from tests.support import (
    TARIFF,
    approved_on,
    nets,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db
JULY = date(2025, 7, 1)
CARRYING = TARIFF + "if_missing: carry_forward\n"
URL = reverse("keep_sheets", args=["beispiel"])


def is_on_the_overview():
    return any(task.label == "revidiert" for task in tasks(JULY))


@pytest.fixture
def tariff():
    tariff = ready_tariff()
    approved_on(tariff, "2025-01-01"), approved_on(tariff, "2025-07-01")
    store_series(series("lohn", 2020, "2024-11", 110))
    return tariff


def test_a_kept_sheet_leaves_the_overview_until_its_prices_move_again(tariff, client_as):
    client = client_as(Role.APPROVE)
    assert is_on_the_overview()
    marks = client.get(URL).context["form"].initial["sheets"]
    assert len(marks) == 2
    assert client.post(URL, {"sheets": marks, "reason": " "}).context["form"].errors
    for _ in range(2):
        page = client.post(URL, {"sheets": marks, "reason": "Vertrag § 4"}, follow=True)
    assert "Belassen von approve" in page.text
    # July only carries January's price on, so there is nothing left to decide about it.
    assert KeptSheet.objects.get().sheet.number == 1
    entry = AuditEntry.objects.get(action__contains="belassen")
    assert entry.changes["Grundpreis"] == ["42,00", "44,00"]
    assert not is_on_the_overview()
    store_series(series("lohn", 2020, "2024-11", 112))
    assert is_on_the_overview()


def test_only_what_the_clerk_saw_is_kept(tariff, client_as):
    client = client_as(Role.APPROVE)
    marks = client.get(URL).context["form"].initial["sheets"]
    store_series(series("lohn", 2020, "2024-11", 112))
    assert "etwas geändert" in client.post(URL, {"sheets": marks, "reason": "Grund"}).text
    assert not KeptSheet.objects.exists()


def test_a_sheet_that_is_being_corrected_awaits_no_decision(tariff):
    start_correction(tariff.sheets.get(number=1), "Lohn revidiert", "test", JULY)
    assert [one.sheet.number for one in undecided(tariff)] == [2]


def test_a_sheet_on_a_withdrawn_value_awaits_a_decision():
    approved_on(ready_tariff(), "2025-01-01")
    wages = Value.objects.get(series__name="lohn")
    withdrawing.withdraw(wages, "Irrtum", withdrawing.plan_for(wages).fingerprint, "test")
    assert is_on_the_overview()


def test_a_value_carried_forward_for_good_is_not_revised_by_the_real_ones():
    store_series(series("gas", 2021, "2024-09", 109, 110), series("lohn", 2020, "2024-09", 105))
    sheet = approved_on(store_tariff(CARRYING), "2025-01-01")
    store_series(series("gas", 2021, "2024-11", 120), series("lohn", 2020, "2024-10", 108, 110))
    assert impacts() == []
    store_series(series("gas", 2021, "2024-09", 115), take_outdated=True)
    # 50 + (115 + 110 + 120) / 3 / 2, and 40 × 1.10
    assert [str(shift.after) for shift in impacts()[0].shifts] == ["107.50", "44.00"]
    assert nets(start_correction(sheet, "Test", "test", JULY)) == {"AP": "107.50", "GP": "44.00"}


def test_a_later_sheet_may_read_the_real_value_beside_a_price_that_rests_on_its_stand_in():
    store_series(series("gas", 2021, "2024-04", *[100] * 7))
    tariff = store_tariff(CARRYING.replace("-4..-2", "-9..-2").replace("L/L0", "G/G0"))
    approved_on(tariff, "2025-01-01")
    store_series(series("gas", 2021, "2024-11", *[116] * 7))
    approved_on(tariff, "2025-07-01")
    assert impacts() == []
