"""Rules from other utilities' price sheets. A figure that a sheet publishes names its utility."""

import io
import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from common.errors import Refusal
from pricing.clause.cases import assumptions, case_costs
from pricing.clause.charge import Metered, Supply, charge, yearly_charge
from pricing.clause.measures import Connection
from pricing.clause.recheck import discrepancies
from pricing.clause.reductions import reduced
from pricing.clause.tariff_file import write_tariff
from pricing.clause.units import Unit
from pricing.sheet.derivation import derivation_of
from pricing.sheet.rules import rules_of
from pricing.sheet.text import as_text
from tests.pricing.clause.builders import both, nets, run, tariff


def one_price(fields, **more):
    return tariff(f"components: {{P: {{name: Preis, {fields}}}}}", **more)


@pytest.fixture
def charged(tmp_path):
    def run_command(terms, first, last, *options, kwh=0):
        path, out = tmp_path / "tarif.yaml", io.StringIO()
        path.write_text(write_tariff(terms), encoding="utf-8")
        period = ("--from", first, "--to", last, "--kwh", str(kwh))
        call_command("charge", str(path), *period, *options, "--json", stdout=out)
        return json.loads(out.getvalue())

    return run_command


YEAR = ("2025-01-01", "2025-12-31")
FEBRUARY = ("2025-02-01", "2025-02-28")


def test_hamburg_prices_the_flow(charged):
    terms = one_price("unit: EUR/(l/h)/a, base: 7.006", valid_from="2019-07-01")
    assert both(run(terms, "2019-07-01"), "P") == "7.006/8.337"
    assert charged(terms, *YEAR, "--flow", "500")["net"] == "3503.00"


def test_zones_by_flow(charged):
    terms = one_price("unit: EUR/(l/h)/a, by: flow, zones: [{upto: 400, base: 7}, {base: 5}]")
    assert charged(terms, *YEAR, "--flow", "500")["net"] == "3300.00"
    with pytest.raises(CommandError, match="Preis: Es fehlt der Volumenstrom in l/h"):
        charged(terms, *YEAR, "--kw", "15")


def test_hansewerk_prices_kilowatts_by_the_month(charged):
    zones = "[{upto: 15, base: 34.10, unit: EUR/month}, {base: 5.48}]"
    terms = one_price(f"unit: EUR/kW/month, by: kw, zones: {zones}")
    assert charged(terms, *FEBRUARY, "--kw", "40")["net"] == "171.10"


def test_a_berlin_network_prices_the_area_by_the_month(charged):
    terms = one_price("unit: EUR/m2/month, base: 0.458")
    assert charged(terms, *FEBRUARY, "--area", "100")["net"] == "45.80"


def test_a_yearly_price_in_twelfths(charged):
    terms = one_price("unit: EUR/kW/a, base: 60", prorate="months")
    result = charged(terms, "2025-02-01", "2025-04-15", "--kw", "10")
    assert result["net"] == "125.00"
    assert result["lines"][0]["time"] == "(2 + 15/30)/12 Jahr"


@pytest.mark.parametrize(("kw", "net"), [("3", "554.35"), ("5.1", "665.22"), ("6", "665.22")])
def test_kiel_bills_at_least_five_started_kilowatts(charged, kw, net):
    terms = one_price("unit: EUR/kW/a, base: 110.87, minimum: 5, round_measure: 0 up")
    assert charged(terms, *YEAR, "--kw", kw)["net"] == net


def test_the_rounded_measure_picks_the_tier(charged):
    brackets = "[{upto: 20, base: 50}, {base: 40}]"
    terms = one_price(f"unit: EUR/kW/a, by: kw, brackets: {brackets}, round_measure: 0 down")
    (line,) = charged(terms, *YEAR, "--kw", "20.9")["lines"]
    assert (line["net"], line["remark"]) == ("1000.00", "vereinbart 20,9 kW, gerundet 20 kW")


ST_JOHANN = "classes: [{below: 50, factor: 0.95}, {upto: 55, factor: 1}, {factor: 1.05}]"


@pytest.mark.parametrize(
    ("degrees", "price", "net"),
    [
        ("56", "85.995", "8599.50"),
        ("55", "81.90", "8190.00"),
        ("50", "81.90", "8190.00"),
        ("49.9", "77.805", "7780.50"),
    ],
)
def test_st_johann_has_classes_of_return_temperature(charged, degrees, price, net):
    terms = one_price(f"unit: EUR/MWh, base: 81.90, return_temperature: {{{ST_JOHANN}}}")
    (line,) = charged(terms, *YEAR, "--return-temp", degrees, kwh=100_000)["lines"]
    assert (line["price"], line["net"]) == (price, net)


def test_an_agreed_temperature_must_be_given(charged):
    terms = one_price(
        f"unit: EUR/kW/a, base: 40, return_temperature: {{agreed: true, {ST_JOHANN}}}"
    )
    assert charged(terms, *YEAR, "--kw", "10", "--return-temp", "60")["net"] == "420.00"
    with pytest.raises(CommandError, match="Es fehlt die vereinbarte Rücklauftemperatur"):
        charged(terms, *YEAR, "--kw", "10")


RINTELN = """
valid_from: 2024-04-01
components:
  WW: {unit: EUR/m3, base: 11.20, vat: reduced}
  KW: {unit: EUR/m3, base: 2.20, vat: reduced, quantity: Kaltwasser}
  MP: {unit: EUR/a, base: 11.75, quantity: Wohnungen}
"""


def test_rinteln_has_two_waters_at_the_reduced_rate_and_a_price_per_flat(charged):
    terms = tariff(RINTELN)
    assert both(run(terms, "2024-04-01"), "WW") == "11.20/11.98"
    options = ("--m3", "10", "--quantity", "kaltwasser=50", "--quantity", "Wohnungen=4")
    result = charged(terms, *YEAR, *options)
    assert [line["net"] for line in result["lines"]] == ["112.00", "110.00", "47.00"]
    assert [(tax["rate"], tax["vat"]) for tax in result["taxes"]] == [
        ("7", "15.54"),
        ("19", "8.93"),
    ]
    with pytest.raises(CommandError, match="MP: Es fehlt die Menge „Wohnungen“"):
        charged(terms, *YEAR, *options[:4])


def test_steag_prices_gigajoules(charged):
    terms = one_price("unit: EUR/GJ, base: 11.35", valid_from="2017-01-01")
    price = run(terms, "2017-01-01").component("P").prices[0]
    printed = (price.net, price.gross, price.net_ct, price.gross_ct)
    assert " ".join(map(str, printed)) == "11.35 13.51 4.09 4.87"
    # 10,000 kWh are 36 GJ.
    assert charged(terms, *YEAR, kwh=10_000)["net"] == "408.60"


NECHLIN = """
valid_from: 2017-01-01
stated: gross
rounding: {price: 4}
symbols:
  A: {value: 90.8, base: 92.6}
  B: {value: 106.1, base: 109.6}
  Oel: {value: %s}
components:
  AP:
    unit: EUR/kWh
    base: 0.0934
    formula: min(AP_alt (0,3 + 0,5 A/A_alt + 0,2 B/B_alt); Oel)
"""


@pytest.mark.parametrize(("cap", "prices"), [("1", "0.0772/0.0919"), ("0.0712", "0.0598/0.0712")])
def test_nechlin_chains_gross_prices_under_a_cap(cap, prices):
    result = run(tariff(NECHLIN % cap), "2017-01-01")
    assert both(result, "AP") == prices
    assert not list(discrepancies(result))
    assert "Obergrenze" in as_text(result)


def test_a_gross_price_gives_exactly_its_gross_amount(charged):
    result = charged(tariff(NECHLIN % "1"), "2017-01-01", "2017-12-31", kwh=10_000)
    assert (result["net"], result["vat"], result["gross"]) == ("772.27", "146.73", "919.00")


@pytest.mark.parametrize("cents", range(1, 40))
def test_gross_lines_add_up_to_their_sum(cents):
    fields = f"{{unit: EUR/a, base: 10.{cents:02}}}"
    terms = tariff(f"components: {{A: {fields}, B: {fields}, C: {fields}}}", stated="gross")
    result = yearly_charge(run(terms, "2025-01-01"), Connection(), 0)
    assert result.gross == 3 * Decimal(f"10.{cents:02}")
    assert sum(line.net for line in result.lines) == result.net


def test_a_gross_price_stays_when_the_vat_changes_and_is_reduced_gross():
    terms = one_price(
        "unit: EUR/MWh, base: 107, formula: P0", valid_from="2024-01-01", stated="gross"
    )
    assert both(run(terms, "2024-01-01"), "P") == "100.00/107.00"
    april = run(terms, "2024-04-01")
    assert both(april, "P") == "89.92/107.00"
    assert both(reduced(april, {"P.1": "95.20"}), "P") == "80.00/95.20"


SEASONS = """
components:
  S: {name: Sommer, unit: EUR/MWh, base: 50, season: 05-01..09-30}
  W: {name: Winter, unit: EUR/MWh, base: 100, season: 10-01..04-30}
"""


def test_summer_and_winter_prices(charged):
    # January to April have 530 ‰ of the heat, May to September 110 ‰ and the rest 360 ‰.
    result = charged(tariff(SEASONS), *YEAR, kwh=10_000)
    lines = [(line["component"], line["net"]) for line in result["lines"]]
    assert lines == [("W", "530.00"), ("S", "55.00"), ("W", "360.00")]
    prices = run(tariff(SEASONS), "2025-01-01")
    assert yearly_charge(prices, Connection(), 10_000).net == Decimal("945.00")


def test_readings_at_the_edges_of_a_season_count():
    days = [date(2025, 4, 1), date(2025, 4, 30)], [date(2025, 5, 1), date(2025, 5, 31)]
    supply = Supply([Metered(*days[0], 1000), Metered(*days[1], 3000)])
    assert charge([run(tariff(SEASONS), "2025-01-01")], supply).net == Decimal("250.00")


@pytest.mark.parametrize(("year", "net"), [(2027, "59.00"), (2028, "60.00")])
def test_the_29th_is_the_end_of_february(charged, year, net):
    terms = one_price(f"unit: EUR/a, base: {365 + (year == 2028)}, season: 01-01..02-29")
    assert charged(terms, f"{year}-01-01", f"{year}-12-31")["net"] == net


INDEX = "i 2024-12=100 2025-12=104 2026-12=108 2027-12=110"


def threshold_tariff(formula, on):
    symbol, price = ("threshold_percent: 5" * (on == where) for where in ("symbol", "price"))
    return tariff(f"""
        symbols: {{I: {{series: i, window: -1, base: 100, role: fuel, {symbol}}}}}
        components: {{P: {{unit: EUR/MWh, base: 100, formula: "{formula}", {price}}}}}
    """)


@pytest.mark.parametrize("on", ["symbol", "price"])
@pytest.mark.parametrize("formula", ["P0 I/I0", "P_alt I/I_alt"])
def test_ratingen_changes_nothing_below_a_threshold(formula, on):
    terms, issued, found = threshold_tariff(formula, on), None, []
    for year in range(2025, 2029):
        alone = run(terms, f"{year}-01-01", INDEX)
        issued = run(terms, f"{year}-01-01", INDEX, issued=issued)
        assert nets(alone, "P") == nets(issued, "P")
        assert not list(discrepancies(issued))
        assert type(issued).model_validate_json(issued.model_dump_json()) == issued
        found.append(nets(issued, "P"))
    assert found == ["100.00", "100.00", "108.00", "108.00"]
    assert "keine Änderung" in derivation_of(issued.component("P")).fuel
    assert "nicht mehr als 5\u00a0%" in as_text(issued)


@pytest.mark.parametrize("on", ["symbol", "price"])
@pytest.mark.parametrize(
    ("index", "net"), [("105", "100.00"), ("95", "100.00"), ("94.99", "94.99")]
)
def test_exactly_the_threshold_is_not_enough(on, index, net):
    assert nets(run(threshold_tariff("P0 I/I0", on), "2025-01-01", given=f"I={index}"), "P") == net


def test_a_threshold_goes_by_the_issued_price_whatever_was_revised():
    terms = threshold_tariff("P0 I/I0", "price")
    issued = run(terms, "2025-01-01", "i 2024-12=110")
    assert (
        nets(run(terms, "2026-01-01", "i 2024-12=100 2025-12=114", issued=issued), "P") == "110.00"
    )


FACTOR = """
symbols:
  G: {series: g, window: -1, base: 100, role: fuel}
  W: {series: w, window: -1, base: 100, role: market}
  PF: {formula: "0,5 G/G0 + 0,5 W/W0", base: 1}
components: {AP: {unit: EUR/MWh, base: 100, formula: "%s"}}
"""


@pytest.mark.parametrize("formula", ["AP0 * PF", "AP0 PF/PF0", "AP_alt × PF_neu / PF_alt"])
def test_the_fuels_of_a_factor_are_the_fuels_of_the_price(formula):
    # Eckernförde. From 120 and 100, gas adds 15 and the market 5.
    data = ("g 2024-12=120 2025-12=150", "w 2024-12=100 2025-12=110")
    record = run(tariff(FACTOR % formula), "2026-01-01", *data).component("AP")
    shares = record.shares
    assert (record.prices[0].net, shares.fuel_symbols) == (130, ("G",))
    assert (shares.fuel_weight, shares.fuel_part_of_change) == (50, 75)
    assert {one.symbol: one.amount for one in shares.contributions} == {"G": 15, "W": 5}


def test_a_price_that_follows_another_does_not_deny_its_fuel():
    follower = (
        'AP: {unit: EUR/MWh, base: 100, formula: "AP0 PF"}, Z: {unit: EUR/MWh, formula: AP + W}}'
    )
    terms = tariff(FACTOR[: FACTOR.index("AP: ")] + follower)
    record = run(terms, "2025-01-01", given="G=120 W=100").component("Z")
    assert "über den Preis AP" in derivation_of(record).fuel


@pytest.mark.parametrize(
    ("spelling", "unit"),
    [
        ("Cent/kWh", Unit.CT_PER_KWH),
        ("Ct. je kWh", Unit.CT_PER_KWH),
        ("€/kW/Jahr", Unit.EUR_PER_KW_YEAR),
        ("€/(kW*a)", Unit.EUR_PER_KW_YEAR),
        ("Euro pro kW und Jahr", Unit.EUR_PER_KW_YEAR),
        ("EUR/kW p.a.", Unit.EUR_PER_KW_YEAR),
        ("€/a/kW", Unit.EUR_PER_KW_YEAR),
        ("€ je l/h und Jahr", Unit.EUR_PER_FLOW_YEAR),
        ("€/m²/Monat", Unit.EUR_PER_M2_MONTH),
        ("€/MWh_th", Unit.EUR_PER_MWH),
        ("EUR/cbm", Unit.EUR_PER_M3),
        *((unit.german, unit) for unit in Unit),
    ],
)
def test_units_as_sheets_spell_them(spelling, unit):
    assert one_price(f'unit: "{spelling}", base: 1').components["P"].unit is unit


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("unit: €/kW", "P.unit"),
        ("unit: ct/MWh", "P.unit"),
        ("unit: EUR/a, season: 02-30..02-31", "P.season: .* keinem Jahr"),
        ("unit: EUR/a, season: 05-01..09-30, valid_until: 2025-04-30",
         "P.season: .* kein solcher Tag"),
        ("unit: EUR/a, minimum: 5", "„minimum“ braucht"),
        ("unit: EUR/kW/a, minimum: 0", "größer als 0"),
        ("unit: EUR/MWh, quantity: Wohnungen", "Arbeitspreis"),
        ("unit: EUR, quantity: Wohnungen", "Pauschale"),
        ("unit: EUR/a, threshold_percent: 5", "mit Formel"),
        ("unit: EUR/a, formula: P0, threshold_percent: 100", "zwischen 0 und 100"),
        ("unit: EUR/a, return_temperature: {classes: [{upto: 5, factor: 1}, {upto: 4, factor: 2}]}",
         "P.return_temperature: Klasse 2: .* aufsteigen"),
        ("unit: EUR/a, return_temperature: {classes: [{factor: 1}, {upto: 45, factor: 2}]}",
         "Nur die letzte"),
        ("unit: EUR/a, return_temperature: {classes: [{factor: 5}]}", "classes.1: .* 1,05"),
    ],
)  # fmt: skip
def test_a_rule_that_cannot_apply_is_refused_with_its_place(fields, words):
    with pytest.raises(Refusal, match=f"Zeile \\d+, components.*{words}"):
        one_price(f"base: 1, {fields}")


def test_each_rule_is_told_in_a_customers_words():
    fields = "unit: EUR/kW/a, base: 1, minimum: 5, round_measure: 0 up, season: 10-01..02-29"
    terms = one_price(f"{fields}, prorate: months, return_temperature: {{{ST_JOHANN}}}")
    told = rules_of(run(terms, "2025-01-01").component("P")).replace("\u00a0", " ")
    for words in (
        "Jedes angefangene kW zählt ganz",
        "mindestens 5 kW",
        "1. Oktober bis Ende Februar",
        "ein Zwölftel",
        "unter 50 °C 5 % Abschlag; ab 50 bis 55 °C ohne Zu- oder Abschlag; über 55 °C 5 % Zuschlag",
    ):
        assert words in told


def test_the_comparison_cases_say_what_they_assume():
    terms = tariff("""
        components:
          GP: {unit: EUR/(l/h)/a, base: 7}
          MP: {name: Messpreis, unit: EUR/a, base: 10, quantity: Wohnungen}
    """)
    prices = run(terms, "2025-01-01")
    # 15,000 W / (1.163 Wh per litre and kelvin × 40 K) are 322 l/h.
    assert case_costs(prices)[0].charge.net == 7 * 322
    assert "40 K" in assumptions(prices)
    assert "Nicht enthalten: Messpreis" in assumptions(prices)
