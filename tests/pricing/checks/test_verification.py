"""Weilheim's sheet no. 104 against its own printed indices, and the charge command."""

import io
import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from common.roles import Role
from pricing.checks.verification import Published, Verifier
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example_text
from tests.support import TARIFF, series, store_tariff

INDICES = ["I=122.4", "L=106.3", "HHS=105.6", "EG=215.3", "ST=145.5", "W=169.0"]
PRINTED = """component;step;net
GP;1;55.57\nGP;2;49.40\nGP;3;43.22\nGP;4;37.05\nMP;1;243.71
AP;1;91.55\nAP;2;84.77\nAP;3;77.99\nAP;4;71.21"""


def run(*arguments, **options):
    output = io.StringIO()
    call_command(*arguments, json=True, stdout=output, **options)
    return json.loads(output.getvalue())


@pytest.fixture
def verify(tmp_path):
    def rows(text, tariff="weilheim", day="2024-04-01", indices=INDICES):
        (tmp_path / "preise.csv").write_text(text)
        return run("verify", tariff, date=day, published=tmp_path / "preise.csv", set=indices)[
            "rows"
        ]

    return rows


def test_three_rows_are_rounding_and_six_match(verify):
    rows = verify(PRINTED)
    assert [row["published"] for row in rows if row["verdict"] == "rounding"] == [
        *("55.57", "43.22", "243.71")
    ]
    assert [row["verdict"] for row in rows].count("match") == 6


def test_the_edges_of_what_rounding_explains(verify):
    # 225 × (0.3 × 122.35/106.25 + 0.7 × 106.25/100.95) = 243.497
    # 225 × (0.3 × 122.45/106.15 + 0.7 × 106.35/100.85) = 243.955
    rows = verify("Bestandteil;Netto\nMP;243,49\nmp;243,50\nMP;243,95\nMP;243,96")
    assert [row["verdict"] for row in rows] == ["mismatch", "rounding", "rounding", "mismatch"]
    assert rows[0]["difference"] == "-0.24"


def test_fixed_prices_and_levies_have_no_leeway(verify):
    assert [row["verdict"] for row in verify("component;net\nVA;0.11\nGU;0.038\nGU;0.037")] == [
        *("mismatch", "mismatch", "match")
    ]


@pytest.mark.parametrize("net", ["55.279", "55,279"])
def test_three_places_are_no_thousands(verify, net):
    (row,) = verify(
        f"component;step;net\nAP;1;{net}", "gettorf", "2024-01-01", ["F=135.225", "I=120.9"]
    )
    assert row["verdict"] == "match"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("XP;1;1", "Zeile 2.*„XP“ gibt es nicht"),
        ("GP;5;1", "keine Stufe 5"),
        ("GP;1;x", "keine Zahl"),
    ],
)
def test_bad_rows(verify, row, words):
    with pytest.raises(CommandError, match=words):
        verify(f"component;step;net\n{row}")


def test_prices_that_rest_on_other_prices(verify, tmp_path):
    (tmp_path / "tarif.yaml").write_text(
        TARIFF
        + """
  ZP: {unit: EUR/a, base: 10.00, formula: ZP0 G/G0, symbols: {G: {base: 50.0}}}
  SP: {unit: EUR/a, formula: AP + ZP}
  WP: {unit: EUR/a, formula: SP}
"""
    )
    # AP is 105.00 and ZP 22.00. Moving ZP's base of 50 into AP would explain up to 182.
    rows = verify(
        "component;net\nSP;150\nWP;127.02",
        str(tmp_path / "tarif.yaml"),
        "2025-01-01",
        ["G=110.0", "L=100"],
    )
    assert [row["verdict"] for row in rows] == ["mismatch", "rounding"]


def test_the_base_of_a_chain_counts_as_rounded_at_later_links():
    chained = read_tariff(TARIFF.replace("AP0 (0,5 + 0,5 G/G0)", "AP_alt G/G_alt"))
    gas = series("gas", 2021, "2024-09", *[110] * 6, 121, 121, 121)
    sources = Sources([gas, series("lohn", 2020, "2024-11", 105)])
    verifier = Verifier(chained, date(2025, 7, 1), sources, None, {})
    (row,) = verifier.rows([Published("AP", 1, Decimal("121.30"))])
    assert (row.computed, row.verdict) == (121, "rounding")


def test_in_the_browser(client_as):
    store_tariff(example_text("weilheim"))
    data = {f"set.{name}": value for name, value in (pair.split("=") for pair in INDICES)}
    data |= {"day": "01.04.2024", "net.GP.1": "55,57", "net.GP.2": "50,40", "net.AP.1": "91,55"}
    page = client_as(Role.READ).post(reverse("verify", args=["weilheim"]), data)
    assert [row.verdict for row in page.context["rows"]] == ["rounding", "mismatch", "match"]
    assert "+1,00" in page.text


def test_the_charge_command():
    period = ("--from", "2024-01-01", "--to", "2024-06-30")
    result = run("charge", "weilheim", *period, "--kwh", "14.000", "--kw", "15", set=INDICES)
    assert (result["net"], result["vat"], result["gross"]) == ("1836.66", "196.39", "2033.05")
    output = io.StringIO()
    period = ("--from", "16.10.2020", "--to", "31.03.2021")
    call_command("charge", "friedberg", *period, "--kwh", "9000", stdout=output)
    assert "Messpreis: 12,00 €/Monat × (16/31 + 2) Monate = 30,19 €" in output.getvalue()
    assert "Brutto: 1.021,04 €" in output.getvalue()
    with pytest.raises(CommandError, match="mehrdeutig"):
        call_command("charge", "friedberg", *period, "--kwh=1", "--kw=1.200")
    assert run("charge", "friedberg", *period, "--kwh=9,000")["gross"] == "1021.04"
    for wrong, words in (("-1", "negativ"), ("1,5", "ganzen kWh"), ("viel", "keine Zahl")):
        with pytest.raises(CommandError, match=words):
            call_command("charge", "friedberg", *period, f"--kwh={wrong}")
