from datetime import date
from decimal import Decimal

import pytest

from common.errors import Refusal
from common.storage import documents
from pricing.changes import recording
from pricing.changes.assessment import assess, enacted_summary
from pricing.changes.enacting import enact
from pricing.changes.models import PriceChange
from pricing.changes.progress import open_items
from pricing.clause.calculator import calculate
from pricing.clause.charge import yearly_charge
from pricing.clause.measures import Connection
from pricing.examples import example_text
from pricing.tariffs.versions import delete_version
from tests.pricing.changes.steps import RULES, TODAY, enacted, record
from tests.pricing.sheet.reading import pdf_text
from tests.support import TARIFF, approved_on, draft_on, nets, series, store_series, store_tariff

pytestmark = pytest.mark.django_db
AUGUST = date(2025, 8, 1)
RECALCULATION = {"prices": {"AP": ["130.00"]}, "cost_level": "2025-03..2025-05"}


def test_a_levy_joins_the_prices_once_and_leaves_the_others(tariff):
    change = record(tariff)
    first, second = enact(change, "test", TODAY), enact(change, "test", TODAY)
    assert (first.effective_on, first.notice) == (AUGUST, second.notice)
    assert nets(draft_on(tariff, "2025-08-01")) == {
        "AP": "110.00",
        "GP": "42.00",
        "Wärmeabgabe": "0.35",
    }
    assert first.version.remark.count("bekannt gegeben am 20.06.2025") == 1
    text = pdf_text(documents.read(first.notice), "-raw")
    assert "20. Juni 2025" in text
    assert "0,35 0,42" in text
    assert "ENTWURF" not in text


def test_a_levy_changes_and_ends_and_a_fall_stays_a_fall(tariff):
    enacted(tariff)
    levy = {"matter": "Wärmeabgabe", "component": "Wärmeabgabe", "arises_on": date(2025, 9, 1)}
    with pytest.raises(Refusal, match="Er muss den Kosten folgen"):
        record(tariff, "levy_changed", amount=Decimal("0.2"), **levy)
    fall = record(tariff, "levy_changed", amount=Decimal("0.2"), falls=True, **levy)
    assert [item.is_duty for item in open_items(TODAY)] == [True, False]
    with pytest.raises(Refusal, match="muss weitergegeben werden"):
        recording.drop(fall, "Zu teuer", "test")
    fall.falls, fall.amount = False, Decimal(1)
    with pytest.raises(Refusal, match="muss weitergegeben werden"):
        recording.record(fall, "test", TODAY)
    enact(fall, "test", TODAY)
    enacted(tariff, "levy_ended", falls=True, **levy | {"arises_on": date(2025, 10, 1)})
    assert nets(draft_on(tariff, "2025-09-01"))["Wärmeabgabe"] == "0.2"
    assert nets(draft_on(tariff, "2025-10-01")) == {"AP": "110.00", "GP": "42.00"}


def test_a_relief_is_a_negative_levy(tariff):
    enacted(tariff, amount=Decimal("-0.35"), falls=True)
    prices = draft_on(tariff, "2025-08-01").calculation
    # 10 × 42 + 20 × 110 − 70
    assert yearly_charge(prices, Connection(Decimal(10)), 20_000).net == 2550


def test_a_recalculated_price_neither_falls_back_nor_rises_twice(tariff):
    change = enacted(tariff, "costs", **RECALCULATION)
    (line,) = enacted_summary(change).prices.lines
    assert (line.before.net, line.after.net) == (110, 130)
    assert "G (gas) sind die Mittelwerte für März bis Mai 2025" in change.version.remark
    enacted(tariff, arises_on=date(2025, 10, 1))
    store_series(
        series("gas", 2021, "2025-09", 132, 132, 132), series("lohn", 2020, "2025-11", 110)
    )
    assert nets(draft_on(tariff, "2025-10-01"))["AP"] == "130.00"
    # 130 × (0.5 + 0.5 × 132/120), where 120 is the mean of March to May.
    assert nets(draft_on(tariff, "2026-01-01"))["AP"] == "136.50"


def test_a_base_that_the_formula_prints_as_a_number_moves_along(tariff):
    store_tariff(TARIFF.replace("G/G0", "G/100").replace("2025-01-01", "2025-07-15") + RULES)
    enacted(tariff, "costs", **RECALCULATION)
    store_series(
        series("gas", 2021, "2025-09", 132, 132, 132), series("lohn", 2020, "2025-11", 110)
    )
    assert nets(draft_on(tariff, "2026-01-01"))["AP"] == "136.50"


def test_an_adjustment_that_reads_months_before_the_cost_level_is_left_out(tariff):
    store_tariff(TARIFF.replace("-2..-2", "-14..-14") + RULES)
    store_series(series("lohn", 2020, "2023-11", 100))
    change = enacted(tariff, "costs", **RECALCULATION | {"prices": {"GP": ["50"]}})
    assert change.version.terms.components["GP"].first_adjustment == date(2027, 1, 1)


def test_later_versions_and_approved_sheets_get_the_levy(tariff):
    store_tariff((TARIFF + RULES).replace("2025-01-01", "2025-09-01"))
    wrong = approved_on(tariff, "2025-09-01", "2025-08-20")
    enacted(tariff)
    correction = wrong.adjustment.replacements.get()
    assert nets(correction) == {"AP": "110.00", "GP": "42.00", "Wärmeabgabe": "0.35"}


def test_a_later_version_with_another_price_stops_a_recalculation(tariff):
    store_tariff(TARIFF.replace("2025-01-01", "2026-01-01").replace("100.00", "90.00"))
    with pytest.raises(Refusal, match=r"Fassung ab dem 01\.01\.2026"):
        record(tariff, "costs", **RECALCULATION)


def test_a_levy_does_not_move_another_price_out_of_turn(tariff):
    store_series(series("gas", 2021, "2025-06", 130))
    store_tariff(TARIFF + "  Z: {unit: EUR/MWh, formula: G / 10}" + RULES)
    change = enacted(tariff)
    # 120 / 10 from July, though the window has moved on by the day of the levy.
    assert nets(draft_on(tariff, str(change.effective_on)))["Z"] == "12.00"


def test_enacting_needs_what_was_seen_and_a_notice_that_did_appear(tariff):
    change = record(tariff)
    with pytest.raises(Refusal, match="inzwischen geändert"):
        enact(change, "test", TODAY, fingerprint="anders")
    assert "Beschluss fehlt noch" in open_items(date(2025, 7, 20))[0].text
    with pytest.raises(Refusal, match="Bestätigen Sie"):
        enact(change, "test", date(2025, 7, 20))
    change = enact(change, "test", TODAY, fingerprint=assess(change, TODAY).fingerprint)
    with pytest.raises(Refusal, match="zu spät"):
        recording.attest(change, "appearance", date(2025, 7, 4), "Amtsblatt", "test", AUGUST)
    delete_version(change.version, "test")
    assert PriceChange.objects.get().is_open


@pytest.mark.parametrize(
    ("key", "action", "fields", "message"),
    [
        ("oehringen", "levy_new", {"matter": "CO₂-Preis"}, "Emissionspreis.*§ 3 Abs. 8"),
        ("weilheim", "levy_changed", {"component": "GU", "amount": Decimal(1)}, "Ziffer 2.11"),
        ("weilheim", "levy_new", {"matter": "Vertragsabgabe"}, "wird schon berechnet"),
        ("gettorf", "levy_new", {"unit": "EUR/a"}, "nach Verbrauch.*Nr. 5.1"),
        ("soltau", "costs", {"prices": {"PA": ["120"]}}, "nur der Basispreis"),
        ("oehringen", "costs", RECALCULATION, "ganzes Kalenderjahr"),
    ],
)
def test_what_a_contract_excludes_is_not_stored(key, action, fields, message):
    with pytest.raises(Refusal, match=message):
        record(store_tariff(example_text(key)), action, **fields)
    assert not PriceChange.objects.exists()


def test_gettorf_announces_its_co2_price_after_the_first_adjustment():
    tariff = store_tariff(example_text("gettorf"))
    day = date(2025, 1, 1)
    change = enacted(tariff, "levy_changed", component="CO2", amount=Decimal("0.4"), arises_on=day)
    given = {"I": Decimal("120.9"), "F": Decimal("135.225")}
    prices = calculate(change.version.terms, day, given=given)
    assert prices.component("CO2").prices[0].net == Decimal("0.4")


def test_soltau_moves_its_base_price_with_an_adjustment():
    tariff = store_tariff(example_text("soltau"))
    change = enacted(tariff, "costs", prices={"PG": ["28.00"]}, effective_on=date(2026, 1, 1))
    assert "von netto 27,00 auf 28,00" in change.version.remark
    assert not change.version.terms.components["PG"].symbols


def test_a_levy_that_a_later_version_charges_already_is_not_added_again(tariff):
    enacted(tariff, arises_on=date(2025, 10, 1))
    with pytest.raises(Refusal, match="nicht zweimal"):
        record(tariff, arises_on=AUGUST)
    assert record(tariff, arises_on=AUGUST, ends_on=date(2025, 9, 30)).pk


@pytest.mark.parametrize(
    ("price", "message"),
    [
        ("{name: CO2-Preis, unit: ct/kWh, base: 1, valid_from: 2026-01-01}", "nicht zweimal"),
        (
            "{unit: EUR/MWh, formula: C / 5, valid_from: 2026-01-01,"
            " symbols: {C: {series: BEHG, window: at_date}}}",
            "erfasst schon die Preisformel",
        ),
    ],
)
def test_a_levy_does_not_run_into_a_price_that_begins_later(tariff, price, message):
    store_tariff(f"{TARIFF}  EP: {price}{RULES}")
    with pytest.raises(Refusal, match=message):
        record(tariff, matter="CO₂-Preis")


@pytest.mark.parametrize("formula", ["PCO2", "CO2 = PCO2"])
def test_an_announced_value_goes_into_the_table_that_the_clerk_keeps(formula):
    tariff = store_tariff(example_text("gettorf").replace("formula: PCO2", f"formula: {formula}"))
    day = date(2025, 1, 1)
    change = enacted(tariff, "levy_changed", component="CO2", amount=Decimal("0.4"), arises_on=day)
    terms = change.version.terms
    assert terms.symbols["PCO2"].values == {date(2023, 1, 1): 0, day: Decimal("0.4")}
    assert not terms.components["CO2"].symbols


def test_an_announced_value_leaves_another_price_that_reads_the_same_table(tariff):
    table = "symbols:\n  W: {values: {2025-01-01: 1}}\n"
    prices = "".join(f"  {key}: {{unit: ct/kWh, formula: W, adjust_on: change}}\n" for key in "UV")
    store_tariff(TARIFF.replace("symbols:\n", table) + prices + RULES)
    enacted(tariff, "levy_changed", component="U", amount=Decimal(2))
    found = nets(draft_on(tariff, "2025-08-01"))
    assert (found["U"], found["V"]) == ("2.00", "1.00")


def test_one_tier_of_a_base_price_moves_alone(tariff):
    tiers = "by: kw, zones: [{upto: 20, base: 50}, {base: 40}]"
    store_tariff(f"{TARIFF}  LP: {{unit: EUR/kW/a, formula: LP0 L/L0 + 1, {tiers}}}{RULES}")
    january = {"effective_on": date(2026, 1, 1)}
    with pytest.raises(Refusal, match="ändert nichts"):
        record(tariff, "costs", prices={"LP": ["50", "40"]}, **january)
    change = enacted(tariff, "costs", prices={"LP": ["50", "45"]}, **january)
    assert "„LP“, Stufe 2, steigt von netto 40 auf 45" in change.version.remark
    assert "netto 50" not in change.version.remark
