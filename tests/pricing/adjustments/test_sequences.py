"""Versions, signing years, reductions and corrections in awkward orders."""

import threading
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from common.errors import Refusal
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.adjustments.impact import impacts
from pricing.adjustments.reductions import amend
from pricing.adjustments.succession import approved_sheets, paid_before
from pricing.clause.tariff_file import read_tariff
from pricing.models import Tariff
from pricing.tariffs.versions import delete_version, locked_tariff, store_version
from pricing.views.settings import SettingsForm
from tests.support import (
    BY_YEAR,
    TARIFF,
    approved_on,
    draft_on,
    nets,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db
JANUARY, APRIL, JULY = date(2025, 1, 1), date(2025, 4, 1), date(2025, 7, 1)


def beginning(text, day):
    return text.replace("2025-01-01", day)


def reduce(draft, **prices):
    charged = {f"{key}.1": net and Decimal(net) for key, net in prices.items()}
    amend(draft, charged, "", "test", draft.date, fingerprint=draft.fingerprint)
    return draft.tariff.adjustments.get(pk=draft.pk)


def on(tariff, day):
    prepare(tariff, day)
    return {one.signing_year: one for one in tariff.adjustments.filter(date=day)}


def open_days(tariff, today):
    prepare(tariff, today)
    return [str(one.date) for one in tariff.adjustments.all() if one.is_open]


@pytest.fixture
def tariff():
    tariff = ready_tariff()
    Tariff.objects.update(signing_years=[2023, 2024])
    return tariff


def test_sheets_by_signing_year_go_on_from_the_shared_one(tariff):
    approve(reduce(draft_on(tariff, "2025-01-01"), GP="41"), "test", JANUARY)
    store_tariff(beginning(BY_YEAR, "2025-07-01"))
    drafts = on(tariff, JULY)
    assert nets(drafts[2023]) == {"AP": "110.00", "GP": "41.00"}
    assert nets(drafts[2024]) == {"AP": "220.00", "GP": "41.00"}
    approve(drafts[2024], "test", JULY)
    assert impacts() == []


def test_signing_years_keep_their_sheets_when_a_version_stops_telling_them_apart(tariff):
    store_tariff(BY_YEAR)
    store_tariff(beginning(TARIFF, "2025-07-01"))
    drafts = on(tariff, JULY)
    assert {year: nets(paid_before(one))["AP"] for year, one in drafts.items()} == {
        2023: "105.00",
        2024: "210.00",
    }
    assert nets(drafts[2023]) == nets(drafts[2024]) == {"AP": "110.00", "GP": "42.00"}
    assert drafts[2024].calculation.signing_year == 2024


def test_a_late_signer_gets_the_price_for_all_that_a_new_version_continues(tariff):
    text = BY_YEAR.replace("adjust_on: [01-01]", "adjust_on: [07-01]")
    store_series(series("lohn", 2020, "2025-05", 120), series("gas", 2021, "2025-09", *[130] * 3))
    store_tariff(text)
    store_tariff(beginning(text, "2025-10-01"))
    note_signing_years(tariff, [2026])
    drafts = on(tariff, date(2026, 1, 1))
    assert nets(drafts[2026]) == nets(drafts[2024]) == {"AP": "230.00", "GP": "48.00"}


def test_a_correction_that_brings_in_signing_years_replaces_the_shared_sheet(tariff):
    shared = approved_on(tariff, "2025-01-01")
    store_tariff(BY_YEAR, correction="Staffel vergessen")
    with pytest.raises(Refusal, match="je Abschlussjahr"):
        start_correction(shared, "Staffel", "test", JANUARY)
    own = approve(on(tariff, JANUARY)[2024], "test", JANUARY).adjustment
    assert approved_sheets(tariff, 2024) == [own]
    assert (nets(paid_before(own))["AP"], nets(own)["AP"], impacts()) == ("105.00", "210.00", [])


def test_a_correction_that_drops_signing_years_corrects_each_year_s_sheet(tariff):
    store_tariff(BY_YEAR)
    wrong = approve(on(tariff, JANUARY)[2024], "test", JANUARY)
    store_tariff(correction="Keine Staffel")
    approve(start_correction(wrong, "Keine Staffel", "test", JANUARY), "test", JANUARY)
    assert [nets(one)["AP"] for one in approved_sheets(tariff, 2024)] == ["105.00"]


def test_approve_reaches_a_year_that_came_later_and_passes_one_that_waits(tariff):
    store_series(series("gas", 2021, "2022-12", *[100] * 13))
    text = TARIFF.replace("-4..-2, base: 100", "-4..-2, base_window: -1..-1")
    store_tariff(text.replace("100.00,", "100.00, base_by_signing_year: {2023: 90, 2024: 95},"))
    call_command("approve", "beispiel", "2025-01-01")
    note_signing_years(tariff, [2019, 2025])
    with pytest.raises(CommandError, match="Verträge von 2019"):
        call_command("approve", "beispiel", "2025-01-01")
    assert sorted(one.adjustment.signing_year for one in tariff.sheets.all()) == [2023, 2024, 2025]


def test_a_sheet_that_was_to_end_for_a_deleted_version_gets_a_successor(tariff):
    planned = store_version(read_tariff(beginning(TARIFF, "2025-04-01")), "test").version
    assert approved_on(tariff, "2025-01-01").content.calculation.valid_until == date(2025, 3, 31)
    delete_version(planned, "test")
    assert nets(on(tariff, APRIL)[0]) == {"AP": "105.00", "GP": "42.00"}


def test_sheets_from_hides_no_change_within_an_approved_sheet_s_time(tariff):
    approved_on(tariff, "2025-01-01")
    store_tariff(beginning(TARIFF, "2025-04-01").replace("40.00", "50.00"))
    Tariff.objects.update(sheets_from=date(2026, 1, 1))
    assert open_days(tariff, date(2026, 1, 1)) == ["2025-04-01", "2026-01-01", "2026-07-01"]


def test_sheets_from_leaves_no_draft_of_a_version_that_had_ended(tariff):
    store_tariff(beginning(BY_YEAR, "2025-07-01"))
    Tariff.objects.update(sheets_from=JULY)
    assert open_days(tariff, JULY)[0] == "2025-07-01"


def test_the_final_sheet_keeps_the_reduction_of_the_provisional_one():
    store_series(series("gas", 2021, "2024-09", 110), series("lohn", 2020, "2024-11", 105))
    tariff = store_tariff(f"{TARIFF}if_missing: provisional")
    approve(reduce(draft_on(tariff, "2025-01-01"), GP="41"), "test", JANUARY)
    store_tariff(beginning(f"{TARIFF}if_missing: provisional", "2025-04-01"))
    assert approved_on(tariff, "2025-04-01").adjustment.provisional
    store_series(series("gas", 2021, "2024-10", 116, 122))
    for day in ("2025-01-01", "2025-04-01"):
        assert nets(draft_on(tariff, day, "2025-04-01")) == {"AP": "108.00", "GP": "41.00"}


def test_a_reduction_granted_afterwards_shows_on_the_later_sheet(tariff):
    july = approved_on(tariff, "2025-07-01")
    approve(reduce(draft_on(tariff, "2025-01-01"), GP="41"), "test", JULY)
    (impact,) = impacts()
    (shift,) = impact.shifts
    assert (impact.sheet, str(shift.before), str(shift.after)) == (july, "42.00", "41.00")


def test_a_sheet_that_carries_a_draft_s_reduction_is_in_order(tariff):
    reduce(draft_on(tariff, "2025-01-01"), GP="41")
    assert nets(approved_on(tariff, "2025-07-01").adjustment)["GP"] == "41.00"
    assert impacts() == []


def test_ending_a_reduction_leaves_no_ceiling_behind(tariff):
    reduce(draft_on(tariff, "2025-01-01"), GP="41")
    assert nets(reduce(draft_on(tariff, "2025-07-01"), GP=None))["GP"] == "42.00"
    store_series(series("lohn", 2020, "2024-11", 110))
    assert nets(draft_on(tariff, "2025-07-01"))["GP"] == "44.00"


def test_a_correcting_version_is_neither_deleted_nor_moved_without_a_reason(tariff):
    sheet = approved_on(tariff, "2025-01-01")
    store_tariff(beginning(TARIFF, "2025-07-01"))
    store_tariff(TARIFF.replace("40.00", "30.00"), correction="Tippfehler")
    version, moved = tariff.current_versions()[0], beginning(TARIFF, "2025-02-01")
    with pytest.raises(Refusal, match="noch einmal berichtigen"):
        delete_version(version, "test")
    with pytest.raises(Refusal, match="begründete Berichtigung"):
        store_tariff(moved, editing=version)
    store_tariff(moved, editing=version, correction="Beginn")
    with pytest.raises(Refusal, match="keine Fassung"):
        start_correction(sheet, "Beginn", "test", JULY)


def test_saving_the_settings_keeps_what_others_wrote_meanwhile(tariff):
    store_tariff(BY_YEAR)
    form = SettingsForm({"signing_years": "2020", "published": "on"}, instance=Tariff.objects.get())
    assert form.is_valid()
    note_signing_years(tariff, [2025])
    Tariff.objects.update(name="Neuer Name", prepared_on=JULY)
    form.store("test")
    assert Tariff.objects.values_list("signing_years", "name", "prepared_on", "published")[0] == (
        [2020, 2023, 2024, 2025],
        "Neuer Name",
        JULY,
        True,
    )


@pytest.mark.django_db(transaction=True)
def test_storing_a_version_while_holding_the_tariff_waits_for_no_other_lock(tariff):
    """Rebasing and price changes do so, while an import may be waiting for the same tariff."""
    holding, faults = threading.Event(), []

    def import_version():
        holding.wait()
        try:
            store_tariff(beginning(TARIFF, "2025-04-01"))
        except Exception as fault:
            faults.append(fault)
        finally:
            connection.close()

    other = threading.Thread(target=import_version)
    other.start()
    with transaction.atomic():
        locked_tariff(tariff.key)
        holding.set()
        other.join(0.3)
        store_tariff(beginning(TARIFF, "2025-07-01"))
    other.join()
    assert (faults, len(tariff.current_versions())) == ([], 3)
