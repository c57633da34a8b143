"""Drafts, approval and versions, on the made-up tariff in tests.support."""

from datetime import date

import pytest
from django.db import IntegrityError, transaction

from common.errors import Refusal
from common.models import AuditEntry, Document
from common.storage import documents
from pricing.adjustments.approval import approve, draft_sheet
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.adjustments.impact import impacts
from pricing.models import Adjustment, PriceSheet
from tests.support import (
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
CHAINED = TARIFF.replace("AP0 (0,5 + 0,5 G/G0)", "AP_alt G/G_alt")
PROVISIONAL = TARIFF.replace(
    "adjust_on: [01-01, 07-01]", "adjust_on: [01-01]\nif_missing: provisional"
)


def states(tariff):
    return [(str(one.date), one.state) for one in tariff.adjustments.all()]


def test_missed_dates_are_made_up_once_and_in_order_and_the_next_one_waits():
    tariff = ready_tariff()
    prepare(tariff, date(2025, 8, 1))
    entries = AuditEntry.objects.count()
    prepare(tariff, date(2025, 8, 1))
    assert states(tariff) == [
        ("2025-01-01", "draft"),
        ("2025-07-01", "draft"),
        ("2026-01-01", "waiting"),
    ]
    assert AuditEntry.objects.count() == entries
    first, second, third = tariff.adjustments.all()
    assert (nets(first), nets(second)["AP"]) == ({"AP": "105.00", "GP": "42.00"}, "110.00")
    assert third.gaps[0]["periods"] == ["2025-09", "2025-10", "2025-11"]
    assert "September bis November 2025" in third.problems[0]


def test_a_draft_is_ready_ahead_of_its_date_but_not_before_its_window_has_ended():
    tariff = ready_tariff()
    assert draft_on(tariff, "2025-07-01", today="2025-05-31").state == "waiting"
    assert draft_on(tariff, "2025-07-01", today="2025-06-01").state == "draft"


def test_approval_numbers_and_freezes_the_sheet():
    tariff = ready_tariff()
    first, second = approved_on(tariff, "2025-01-01"), approved_on(tariff, "2025-07-01")
    assert (first.number, second.number) == (1, 2)
    assert str(second.content.previous.prices["AP"][0].net) == "105.00"
    assert documents.read(second.document).startswith(b"%PDF")
    for frozen, change in (
        (PriceSheet, {"number": 9}),
        (Document, {"sha256": ""}),
        (AuditEntry, {"actor": ""}),
    ):
        with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
            frozen.objects.update(**change)
    with pytest.raises(IntegrityError, match="frozen"), transaction.atomic():
        AuditEntry.objects.all().delete()
    second.document.path.write_bytes(b"%PDF other")
    with pytest.raises(Refusal, match="Prüfsumme"):
        documents.read(second.document)


def test_a_sheet_says_so_if_no_sheet_announced_its_old_prices():
    tariff = ready_tariff()
    early = approved_on(tariff, "2025-07-01")
    assert "nach der Klausel errechnet" in early.content.remarks[0]
    approved_on(tariff, "2025-01-01", today="2025-07-01")
    again = start_correction(early, "Test", "test", date(2025, 7, 1))
    assert draft_sheet(again).remarks == ("Grund der Berichtigung: Test",)


def test_approving_twice_makes_one_sheet():
    draft = draft_on(ready_tariff(), "2025-01-01")
    assert approve(draft, "a", draft.date) == approve(draft, "a", draft.date)
    assert PriceSheet.objects.count() == 1


def test_approval_is_refused_when_an_input_changed_since_the_clerk_looked():
    draft = draft_on(ready_tariff(), "2025-01-01")
    store_series(series("gas", 2021, "2024-09", 115), as_of=date(2025, 7, 1), take_outdated=True)
    with pytest.raises(Refusal, match="Grundlagen haben sich geändert"):
        approve(draft, "a", draft.date)
    assert not PriceSheet.objects.exists()
    assert nets(Adjustment.objects.get(pk=draft.pk))["AP"] == "106.00"


def test_a_second_person_must_be_another_and_must_see_the_same_draft():
    tariff = ready_tariff()
    tariff.needs_second_person = True
    tariff.save()
    draft = draft_on(tariff, "2025-01-01")
    assert approve(draft, "a", draft.date) is None
    assert approve(draft, "a", draft.date) is None
    store_series(series("lohn", 2020, "2024-11", 106))
    draft = draft_on(tariff, "2025-01-01")
    assert approve(draft, "b", draft.date) is None
    assert approve(draft, "a", draft.date).approved_by == "b und a"


def test_a_revision_leaves_the_sheet_alone_and_shows_what_it_would_have_been():
    tariff = ready_tariff()
    sheet = approved_on(tariff, "2025-01-01")
    assert impacts() == []
    revised = series("lohn", 2020, "2024-11", 110)
    previewed = impacts(incoming=[revised])
    store_series(revised)
    (impact,) = impacts()
    assert [impact] == previewed
    assert (impact.sheet, impact.causes) == (sheet, ["L, November 2024: 105 → 110"])
    assert [(s.name, str(s.before), str(s.after)) for s in impact.shifts] == [
        ("Grundpreis", "42.00", "44.00")
    ]
    # The price that is not due in July carries over as approved.
    assert nets(draft_on(tariff, "2025-07-01")) == {"AP": "110.00", "GP": "42.00"}
    assert PriceSheet.objects.get().text == sheet.text


def test_a_chain_goes_on_from_the_approved_figures():
    ready_tariff()
    tariff = store_tariff(CHAINED)
    approved_on(tariff, "2025-01-01")
    store_series(series("gas", 2021, "2024-09", 139), take_outdated=True)
    # 110.00 × 120 / 110, although the first window's mean is now 120.
    assert nets(draft_on(tariff, "2025-07-01"))["AP"] == "120.00"


def test_a_provisional_sheet_is_replaced_once_all_real_values_are_in():
    store_series(series("gas", 2021, "2024-09", 110), series("lohn", 2020, "2024-11", 105))
    tariff = store_tariff(PROVISIONAL)
    assert draft_on(tariff, "2025-01-01", today="2024-12-31").state == "waiting"
    provisional = approved_on(tariff, "2025-01-01")
    assert provisional.content.calculation.provisional
    store_series(series("gas", 2021, "2024-10", 116))
    assert draft_on(tariff, "2025-01-01", today="2025-01-20") == provisional.adjustment
    store_series(series("gas", 2021, "2024-11", 122))
    final = approved_on(tariff, "2025-01-01", today="2025-02-20")
    assert (final.content.replaces, nets(final.adjustment)["AP"]) == (1, "108.00")
    assert states(tariff)[:2] == [("2025-01-01", "superseded"), ("2025-01-01", "approved")]


def test_a_change_of_vat_or_of_a_levy_makes_a_sheet():
    text = """{key: b, name: B, supplier: B, valid_from: 2024-01-01,
      symbols: {U: {series: gas_storage_levy, window: at_date}},
      components: {GU: {unit: EUR/MWh, formula: U, adjust_on: change}}}"""
    tariff = store_tariff(text)
    prepare(tariff, date(2024, 7, 1))
    gross = [
        (str(one.date), str(one.calculation.components[0].prices[0].gross))
        for one in tariff.adjustments.all()
    ]
    assert gross[:3] == [("2024-01-01", "1.99"), ("2024-04-01", "2.21"), ("2024-07-01", "2.98")]


def test_a_new_version_never_lets_a_price_fall_back_to_its_base():
    tariff = ready_tariff()
    store_tariff(TARIFF.replace("2025-01-01", "2025-07-01").replace("0,5 + 0,5", "0,4 + 0,6"))
    tariff.sheets_from = date(2025, 7, 1)
    tariff.save()
    assert nets(draft_on(tariff, "2025-07-01")) == {"AP": "112.00", "GP": "42.00"}


def test_a_new_version_waits_if_the_price_it_continues_is_unknown():
    store_series(series("gas", 2021, "2025-03", 119, 120, 121))
    tariff = store_tariff()
    store_tariff(TARIFF.replace("2025-01-01", "2025-07-01"))
    assert draft_on(tariff, "2025-07-01").state == "waiting"


def test_a_version_in_use_changes_only_by_a_correction():
    tariff = ready_tariff()
    sheet = approved_on(tariff, "2025-01-01")
    store_tariff()
    cheaper = TARIFF.replace("40.00", "30.00")
    with pytest.raises(Refusal, match="schon ein Preisblatt freigegeben"):
        store_tariff(cheaper)
    store_tariff(cheaper, correction="Tippfehler")
    (impact,) = impacts()
    assert (impact.sheet, str(impact.shifts[0].after)) == (sheet, "31.50")
    assert [version.withdrawn for version in tariff.versions.all()] == [True, False]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-4..-2, base: 100", "-4..-2", "Basiswert G0"),
        ("-4..-2, base: 100", "-4..-2, base: 0", "components.AP.formula: Division durch null"),
    ],
)
def test_a_tariff_that_can_never_give_a_price_is_not_stored(old, new, words):
    with pytest.raises(Refusal, match=words):
        store_tariff(TARIFF.replace(old, new))
    assert not AuditEntry.objects.exists()


def test_each_signing_year_gets_its_sheet():
    store_series(
        series("gas", 2021, "2023-12", 50, *[100] * 12, *[150] * 11),
        series("lohn", 2020, "2025-11", 100),
    )
    text = TARIFF.replace("-4..-2, base: 100", "-4..-2, base_window: -1..-1")
    tariff = store_tariff(text.replace("100.00,", "100.00, base_by_signing_year: {2024: 100},"))
    tariff.signing_years = [2024, 2025]
    tariff.save()
    prepare(tariff, date(2026, 1, 1))
    drafts = tariff.adjustments.filter(date=date(2026, 1, 1))
    assert {one.signing_year: nets(one)["AP"] for one in drafts} == {2024: "200.00", 2025: "125.00"}
