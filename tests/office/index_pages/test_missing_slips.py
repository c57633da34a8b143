"""Slips on the page "Was fehlt?", and tariffs that the one-button rebasing could get wrong."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.roles import Role
from indices.models import Value
from indices.storing import withdrawing
from pricing.adjustments.impact import doubted_sheets
from pricing.models import Supplier
from tests.office.correcting.test_page import confirm, typed
from tests.office.index_pages.test_missing import (
    URL,
    clerk,
    fill,
    paste,
    ready_to_rebase,
    rebase,
    store,
    stored,
    text,
)
from tests.support import approved_on, nets, series, store_series, store_tariff

__all__ = ["clerk"]
pytestmark = pytest.mark.django_db
GAS = "series: GP09-352222, base_year: 2015, base: 95.1, base_period: 2020-07..2021-06"
GOODS = "series: GP-X002, base_year: 2015, base: 110"


def tariff_with(symbol, formula="AP0 A/A0", start="2024-01-01", key="beispiel", more=""):
    return store_tariff(
        f"key: {key}\nname: Netz {key}\nsupplier: Beispielwerke\nvalid_from: {start}\n"
        f"adjust_on: [01-01, 07-01]\nsymbols:\n  A: {{window: -2..-1, {symbol}}}\ncomponents:\n"
        f"  AP: {{name: Arbeitspreis, unit: EUR/MWh, base: 100, formula: '{formula}'}}\n{more}"
    )


def price_on(tariff, day):
    return nets(tariff.adjustments.open().get(date=day))["AP"]


def page_of(clerk, tariff, day):
    return text(clerk.get(tariff.adjustments.open().get(date=day).get_absolute_url()))


def test_a_letter_that_two_tariffs_use_means_this_one_s(clerk):
    tariff_with("series: holz, base_year: 2015, base: 100", key="nord")
    store(clerk, paste(clerk, "Monat\tA\n10/2023\t110\n"))
    tariff_with("series: GP19-352221, base_year: 2021, base: 100")
    cells = "Monat\tA\n11/2023\t120\n"
    (here,) = clerk.post(URL, {"table": "", "text": cells}, follow=True).context["rows"]
    (anywhere,) = paste(clerk, cells.replace("120", "121")).context["rows"]
    assert (here.answer, anywhere.answer) == ("61241/gp19-352221|2021", "")


@pytest.mark.parametrize(
    ("symbol", "heading", "message"),
    [
        ("series: GP19-352221, base_year: 2021", "GP09-352221", "anderen Basisjahr"),
        ("series: GP09-352221", "GP19-352221 (2021=100)", "ohne Basisjahr"),
        ("series: 61111-0011/Bayern, base_year: 2020", "Verbraucherpreisindex Hessen", "Hessen“"),
        (
            "series: 62231-0001/WZ08-D/Stundenverdienste ohne, base_year: 2020",
            "Monatsverdienste mit Sonderzahlungen",
            "klingt nach",
        ),
        ("series: 'Cal-{year}'", "THE Cal-25", "nicht der Lieferzeitraum"),
        ("series: 'Q{quarter}-{year}'", "Q2-2024", "nicht der Lieferzeitraum"),
    ],
)
def test_a_column_of_another_series_is_not_stored(clerk, symbol, heading, message):
    tariff_with(f"{symbol}, base: 100")
    assert message in text(fill(clerk, "A", text=f"Monat\t{heading}\n11/2023\t117\n"))
    assert Value.objects.count() == 0


def test_futures_go_to_their_own_years(clerk):
    tariff_with("series: 'Cal-{year}', base: 100")
    store(clerk, paste(clerk, "Monat\tCal-24\tCal-25\tCal-2026\n11/2023\t40\t41\t42\n"))
    assert stored() == ["Cal-2024", "Cal-2025", "Cal-2026"]


def test_shipped_values_stop_no_tariff_that_names_no_base_year(clerk):
    store_series(series("GP19-352222", 2021, "2024-05", 150, 150))
    tariff = tariff_with("series: GP19-352222, base: 100", start="2024-07-01")
    clerk.post(URL, {"shipped": ""})
    assert price_on(tariff, "2024-07-01") == "150.00"


def test_days_that_the_shipped_old_values_cover_are_not_rebased(clerk):
    tariff_with(GAS, start="2022-01-01")
    assert "Umbasiert ab dem 01.07.2023" in text(rebase(clerk))


def test_one_base_in_doubt_chains_them_all(clerk):
    symbols = "{A: {base: 120.0, base_period: 2020-07..2021-06}}"
    own = f"  GP: {{unit: EUR/a, base: 100, formula: GP0 A/A0, symbols: {symbols}}}"
    tariff_with(GAS, more=own)
    (move,) = clerk.get(URL).context["proposal"].moves
    assert (move.plan.method, move.checked) == ("chaining", Decimal("95.1"))


@pytest.mark.parametrize(
    "formula", ["AP0 + 2 (A - A0)", "AP0 max(A; 100)/A0", "AP0 min(A; 220)/A0"]
)
def test_index_points_are_not_rebased_like_a_ratio(clerk, formula):
    tariff_with(f"{GOODS}, base_period: 2020-01..2020-02", formula=formula)
    ready_to_rebase()
    page = clerk.get(URL)
    assert "rechnet mit Punkten von A" in text(page)
    assert not page.context["proposal"].is_ready


def test_each_version_keeps_its_own_contract_number(clerk):
    gas = "series: GP09-352222, base_year: 2015, base: "
    tariff = tariff_with(gas + "95.1")
    tariff_with(gas + "150.0", start="2024-07-01")
    rebase(clerk)
    assert "im Vertrag 95,1" in page_of(clerk, tariff, "2024-01-01")
    assert "im Vertrag 150,0" in page_of(clerk, tariff, "2024-07-01")


def test_an_earlier_version_is_rebased_when_the_newest_needs_nothing(clerk):
    tariff_with(GAS)
    tariff_with("series: GP19-352222, base_year: 2021, base: 180", start="2025-01-01")
    assert "Umbasiert ab dem 01.01.2024" in text(rebase(clerk))


@pytest.mark.parametrize(
    ("months", "told"),
    [
        ("", "auf 99,0 (110 mal Verkettungsfaktor 0,900000 = 99 / 110"),
        (", base_period: 2021-01", "auf 99,0 (Mittelwert"),
    ],
)
def test_a_base_follows_when_its_mistyped_values_are_corrected(clerk, months, told):
    tariff = tariff_with(GOODS + months, start="2024-07-01")
    store_series(series("GP-X002", 2015, "2021-01", 110), series("GP-X008", 2021, "2021-01", 110))
    store_series(series("GP-X008", 2021, "2024-05", "118.8", "118.8"))
    assert "gleicht dem alten" in text(clerk.get(URL))
    rebase(clerk)
    store_series(series("GP-X008", 2021, "2021-01", 99), take_outdated=True)
    assert "folgt 99,0" in text(clerk.get(reverse("home")))
    with pytest.raises(Refusal, match="neu berechnen"):
        approved_on(tariff, "2024-07-01")
    clerk.post(URL, {"redo": ""})
    assert price_on(tariff, "2024-07-01") == "120.00"
    assert told in page_of(clerk, tariff, "2024-07-01")


def test_an_overtyped_base_is_not_called_the_contract_s(clerk):
    tariff = tariff_with(GAS)
    rebase(clerk)
    tariff_with(GAS.replace("GP09", "GP19").replace("2015", "2021").replace("95.1", "93.9"))
    assert "im Vertrag 95,1" in (page := page_of(clerk, tariff, "2024-01-01"))
    assert "auf 93,9 (von Hand berichtigt)" in page


def test_second_hand_values_are_marked_on_the_sheet(clerk, monkeypatch):
    tariff = tariff_with("series: GP19-352222, base_year: 2021, base: 100", start="2025-07-01")
    monkeypatch.setattr(clock, "today", lambda: date(2025, 8, 1))
    (form, _), *_ = clerk.get(URL).context["cards"]
    clerk.post(URL, {"second_hand": form.prefix})
    assert "aus zweiter Hand" in page_of(clerk, tariff, "2025-07-01")


def rebased_to_90(clerk):
    store_series(series("GP-X008", 2021, "2023-11", *[120] * 8))
    store_series(series("GP-X008", 2021, "2020-01", 90, 90))
    rebase(clerk)


def test_no_sheet_rests_on_a_base_whose_values_were_withdrawn(clerk):
    tariff = tariff_with(f"{GOODS}, base_period: 2020-01..2020-02", start="2024-07-01")
    rebased_to_90(clerk)
    wrong = Value.objects.order_by("start").first().delivery
    withdrawing.withdraw(wrong, "Irrtum", withdrawing.plan_for(wrong).fingerprint, "anna")
    with pytest.raises(Refusal, match="fehlen jetzt"):
        approved_on(tariff, "2024-07-01")


def test_a_later_version_is_restated_by_its_own_method(clerk):
    symbol = f"{GOODS}, base_period: 2020-01..2020-02"
    tariff = tariff_with(symbol)
    tariff_with(symbol, start="2024-07-01", formula="AP0 (0,5 + 0,5 A/A0)")
    rebased_to_90(clerk)
    store_series(series("GP-X008", 2021, "2020-01", 100, 100), take_outdated=True)
    clerk.post(URL, {"redo": ""})
    assert (price_on(tariff, "2024-01-01"), price_on(tariff, "2024-07-01")) == ("120.00", "110.00")
    assert "von Hand" not in page_of(clerk, tariff, "2024-07-01")


def test_a_computed_base_that_was_chained_follows_its_own_months(clerk):
    symbol = "series: GP-X002, base_year: 2015, base_period: 2018-01..2018-02"
    tariff = tariff_with(symbol, start="2024-07-01")
    store_series(
        series("GP-X002", 2015, "2018-01", 100, 120), series("GP-X008", 2021, "2021-01", 99)
    )
    store_series(
        series("GP-X002", 2015, "2021-01", 110), series("GP-X008", 2021, "2024-05", 108, 108)
    )
    rebase(clerk)
    store_series(series("GP-X002", 2015, "2018-02", 100), take_outdated=True)
    clerk.post(URL, {"redo": ""})
    assert price_on(tariff, "2024-07-01") == "120.00"
    assert "aus den Monaten des Vertrags 100" in page_of(clerk, tariff, "2024-07-01")


def test_a_heading_without_a_year_is_not_remembered_for_a_future(clerk):
    tariff_with("series: 'Cal-{year}', base: 100")
    store(clerk, paste(clerk, "Monat\tGas\n11/2023\t40\n"), Gas="/cal-2024|None")
    (row,) = paste(clerk, "Monat\tGas\n05/2024\t41\n").context["rows"]
    assert (stored(), row.answer) == (["Cal-2024"], "")


def test_one_pasted_row_corrects_a_table(clerk):
    tariff_with("series: holz, base: 100")
    store(clerk, paste(clerk, "Monat\tholz\n11/2023\t110\n12/2023\t111\n"))
    preview = paste(clerk, "Monat\tholz\n11/2023\t101\n")
    assert "November 2023: 110 → 101" in text(preview)
    assert preview.context["form"]["take_outdated"].value()


def test_a_tariff_without_base_year_is_rebased_with_the_same_care(clerk):
    tariff = tariff_with("series: GP-X002, base: 110", start="2024-07-01")
    store_series(series("GP-X002", 2015, "2021-01", 101), series("GP-X008", 2021, "2021-01", 99))
    store_series(series("GP-X008", 2021, "2024-05", "118.8", "118.8"))
    rebase(clerk)
    sheet = approved_on(tariff, "2024-07-01")
    store_series(series("GP-X002", 2015, "2021-01", 110), take_outdated=True)
    assert "folgt 99,0" in text(clerk.get(reverse("home")))
    assert doubted_sheets(tariff) == {sheet.pk}


def test_the_correction_page_restates_a_base_along_with_its_values(clerk, client_as):
    tariff = tariff_with("series: GP-X002, base_year: 2015, base_period: 2018-01..2018-02")
    store_series(
        series("GP-X002", 2015, "2018-01", 110, 130), series("GP-X008", 2021, "2021-01", 99)
    )
    store_series(
        series("GP-X002", 2015, "2021-01", 110),
        series("GP-X008", 2021, "2024-05", "118.8", "118.8"),
    )
    store_series(series("GP-X002", 2015, "2023-11", 121, 121))
    Supplier.objects.update(street="Werkstraße 1", postcode="01234", city="Beispielstadt")
    approved_on(tariff, "2024-01-01", "2024-08-15")
    rebase(clerk)
    approved_on(tariff, "2024-07-01", "2024-08-15")
    approver = client_as(Role.APPROVE, "bernd")
    confirm(approver, *typed(approver, 1, "Februar 2018", "110"))
    prices = [nets(one)["AP"] for one in tariff.adjustments.approved().order_by("date")]
    assert prices == ["110.00", "120.00"]
