"""The clause check: it catches the contracts' flaws as printed, and is quiet on a sound clause."""

import io
import json
from datetime import date
from decimal import Decimal as D

import pytest
from django.core.management import call_command
from django.urls import reverse

from common.roles import Role
from indices.readers import read_index_path
from pricing.adjustments.approval import objections
from pricing.checks import check_tariff
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff, write_tariff
from pricing.examples import example_text
from pricing.tariffs.findings import findings_for
from tests.support import draft_on, ready_tariff, series

TODAY = date(2026, 12, 1)
SOUND = """
key: solide
name: Beispielnetz
supplier: Beispielwerke
valid_from: 2024-01-01
adjust_on: [01-01]
symbols:
  G: {series: gasboerse, base_year: 2021, window: -15..-4,
      base: 100.0, base_period: 2021, role: fuel}
  L: {series: 62221-0002/WZ08-D, base_year: 2020, window: -15..-4, base: 101, role: cost}
  W: {series: CC13-77, base_year: 2020, window: -15..-4,
      base: 96.5, base_period: 2021, role: market}
  CO2: {series: behg, window: at_date}
components:
  AP: {unit: EUR/MWh, base: 80.00, formula: "FORMULA"}
  GP: {unit: EUR/kW/a, base: 40.00, formula: "GP0 (0,4 + 0,6 L/L0)"}
  VA: {unit: ct/kWh, base: 0.1}
"""
PLAIN = "AP0 (0,5 G/G0 + 0,5 W/W0)"


def found(text, *data, today=TODAY):
    return check_tariff(read_tariff(text.replace("FORMULA", PLAIN)), Sources(data), today)


def codes(text, *data):
    return [finding.code for finding in found(text, *data)]


def message(code, text, *data):
    return next(finding.message for finding in found(text, *data) if finding.code == code)


@pytest.mark.parametrize(
    "formula",
    [
        PLAIN,
        f"[{PLAIN} + 1,50]",
        "AP0 (0,2 + 0,8 [0,5 (0,75 G/G0 + 0,25 L/L0) + 0,5 W/W0])",
        "AP0 (0,8 G/G0 + 0,2 W/W0) + 0,2 CO2",
        "AP0 × 0,5 × G/G0 + AP0 × 0,5 × W/W0 + 1,50",
        "AP_alt (0,6 G/G_alt + 0,4 W/W_alt)",
        "50 G/G0 + 30 W/W0",
        "AP0 (0,5 G/100 + 0,5 W/96,5)",
        "AP0 + 0,4 (G − G0) + 0,4 (W − W0)",
        "max(AP0 (1/3 + 1/3 G/G0 + 1/3 W/W0); 60)",
    ],
)
def test_a_sound_clause_has_no_finding(formula):
    gas = series("gasboerse", 2021, "2021-01", *[99.96] * 12)
    assert found(SOUND.replace("FORMULA", formula), gas) == []


@pytest.mark.parametrize(
    ("old", "new", "expected", "words"),
    [
        ("FORMULA", "AP0 (0,1 + 0,8 (0,5 G/G0 + 0,5 W/W0)) + CO2", ["weights_sum"], "90 % statt"),
        ("FORMULA", "AP0 (0,5 + 0,5 G/G0)", ["no_market_element"], "Wärmemarkt"),
        ("FORMULA", "AP0 (G/G0 + 0 W/W0)", ["no_market_element"], "Wärmemarkt"),
        ("FORMULA", "AP0 (0,7 G/G0 + 0,3 (0,5 + 0,5 W/W0))", ["light_market_element"], "15 %"),
        ("FORMULA", "AP0 (0,5 L/L0 + 0,5 W/W0)", ["no_fuel_element"], "Brennstoff"),
        ("base: 101, ", "", ["base_missing"], "L0"),
        ("0,6 L/L0", "0,6 L/110", ["weights_sum"], "95,0909 %"),
        ("96.5, base_period: 2021", "96.5, base_period: 2020", ["mixed_base_periods"], "W0 aus"),
        ("EUR/MWh, base: 80.00", "EUR/MWh, base: 8.00", ["implausible_price"], "In ct/kWh"),
        ("base: 40.00", "base: 4000", ["implausible_price"], "ungewöhnlich hoch"),
        ("-15..-4, base: 101", "-12..-1, base: 101", ["window_unpublished"], "59 Tage danach"),
        ("CC13-77, base_year: 2020", "CC13-77, base_year: 2015", ["series_ended"], "22.02.2023"),
    ],
)
def test_each_flaw_is_found_alone(old, new, expected, words):
    (finding,) = found(SOUND.replace(old, new))
    assert ([finding.code], words in finding.message) == (expected, True), finding.message


def test_co2_twice():
    added = SOUND.replace("FORMULA", PLAIN + " + 0,2 CO2")
    assert codes(added + '  EP: {unit: EUR/MWh, formula: "0,2 CO2"}') == ["co2_twice"]
    assert codes(added.replace("gasboerse", "GP19-352222")) == ["co2_twice"]
    assert codes(SOUND.replace("gasboerse", "GP19-352222")) == []


def test_a_wrong_base_is_traced_to_another_base_year_or_period():
    own = series("gasboerse", 2021, "2020-01", *[100] * 12, *[112] * 12)
    assert "Januar bis Dezember 2020" in message("base_mismatch", SOUND, own)
    older = series("gasboerse", 2015, "2021-01", *[100] * 12)
    assert "Basisjahr 2015" in message("base_mismatch", SOUND, own, older)
    assert "zu keinem" in message("base_mismatch", SOUND.replace("100.0", "50"), own)


def test_oehringen_as_printed():
    printed = example_text("oehringen").replace("0,4 BM/BM0 + 0,4", "0.50 BM/BM0 + 0.50")
    assert "120 % statt 100 %" in message("weights_sum", printed)
    assert set(codes(example_text("oehringen"))) == {
        *("no_market_element", "mixed_base_periods", "co2_twice", "series_ended")
    }


@pytest.mark.parametrize(
    ("added", "charge"),
    [
        ("0,2 CO2", "name: CO₂-Preis, base: 9.00"),
        ("EP", "formula: 0.2 CO2"),
    ],
)
def test_co2_in_the_energy_price_and_again_as_a_price_of_its_own(added, charge):
    text = f"{SOUND}  EP: {{unit: EUR/MWh, {charge}}}\n"
    assert codes(text) == []
    assert codes(text.replace("FORMULA", f"{PLAIN} + {added}")) == ["co2_twice"]


@pytest.mark.parametrize("formula", ["EP0 EUA/EUA0", "EP0 (1 - z) EUA/EUA0"])
def test_an_emission_price_on_allowances_is_sound(formula):
    symbols = "{EUA: {series: boerse, window: -15..-4, base: 25.33}, z: {value: 0.3}}"
    price = f"  EP: {{unit: EUR/MWh, base: 6.10, formula: {formula}, symbols: {symbols}}}\n"
    assert codes(SOUND + price) == []
    assert codes(SOUND.partition("  AP:")[0] + price) == []


def test_a_rounding_rule_with_nothing_to_round_is_named():
    rounded = SOUND.replace("symbols:", "rounding: {ratio: 2, factor: 4}\nsymbols:")
    assert codes(rounded) == []
    differences = rounded.replace("FORMULA", "AP0 + 0,4 (G − G0) + 0,4 (W − W0)")
    assert "Indexverhältnisse" in message("rounding_unused", differences.replace("L/L0", "L"))


def test_friedberg_as_printed():
    printed = example_text("friedberg").replace(
        "base_period: 2019-Q3", "base: XXX\n    base_period: 2019-Q3"
    )
    assert "L0" in message("base_missing", printed)
    wages = series("62221/WZ08-D", 2015, "2019-Q3", 110, 110, 111, 111)
    assert set(codes(printed, wages)) == {"series_ended"}


def test_gettorf_as_printed():
    heat = series("CC13-0455002200", 2020, "2022-09", 138.6, 143.1)
    told = message("base_mismatch", example_text("gettorf"), heat)
    assert "143,1" in told
    assert "September 2022" in told
    assert "no_fuel_element" in codes(example_text("gettorf"))


@pytest.mark.real_files
def test_the_real_workbook_faults_gettorf_s_base_but_not_oehringen_s(real_files):
    data = read_index_path(real_files / "destatis/energiepreise-2025-04.xlsx").series
    assert "September 2022" in message("base_mismatch", example_text("gettorf"), *data)
    assert "base_mismatch" not in codes(example_text("oehringen"), *data)


def test_soltau_as_printed():
    printed = example_text("soltau").replace("unit: EUR/MWh", "unit: ct/kWh")
    assert "In €/MWh wäre die Zahl üblich" in message("implausible_price", printed)
    assert set(codes(example_text("soltau"))) == {"window_unpublished", "co2_twice"}


def test_weilheim_as_printed():
    assert set(codes(example_text("weilheim"))) == {"light_market_element", "series_ended"}


def test_the_command_shows_friedberg_s_other_readings():
    values = ["EG=137.8", "L=114.3", "L0=110.5", "M=111.9", "WM=104.6"]
    output = io.StringIO()
    call_command("check_tariff", "friedberg", set=values, json=True, stdout=output)
    result = json.loads(output.getvalue())
    assert set(result["findings"][0]) == {"code", "severity", "component", "message"}
    assert "base_missing" not in [finding["code"] for finding in result["findings"]]
    nets = {reading["stage"]: reading["net"] for reading in result["rounding_readings"]}
    assert (nets["term"], nets["exact"]) == ("10.5", "10.7")


def test_a_finding_is_accepted_with_a_reason_and_then_no_longer_objects(client_as):
    tariff = ready_tariff()
    tariff.auto_approve_percent = D(50)
    tariff.save()
    draft, client = draft_on(tariff, "2025-01-01"), client_as(Role.APPROVE)
    (weighed,) = findings_for(draft.version.terms, draft.date)
    assert weighed.finding.message in client.get(draft.get_absolute_url()).text
    assert "Befunde" in " ".join(objections(draft, draft.date))
    url, data = reverse("findings", args=["beispiel"]), {"finding": weighed.finding.key}
    assert "nur mit einer Begründung" in client.post(url, data).text
    assert (
        "Kanzlei gefragt"
        in client.post(url, data | {"reason": "Kanzlei gefragt"}, follow=True).text
    )
    assert "Befunde" not in " ".join(objections(draft, draft.date))
    client.post(url, data | {"reopen": ""})
    assert findings_for(draft.version.terms, draft.date)[0].objects


def test_an_override_back_to_the_default_anchor_survives_storing():
    text = SOUND.replace("FORMULA", PLAIN).replace("base: 101,", "anchor: year, base: 101,")
    terms = read_tariff(text.replace("base: 40.00,", "base: 40, symbols: {L: {anchor: month}},"))
    assert (
        "anchor" in read_tariff(write_tariff(terms)).components["GP"].symbols["L"].model_fields_set
    )
