"""Reading the tariff file, and what it refuses."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Refusal
from pricing.clause.tariff_file import read_tariff
from tests.pricing.clause.builders import load, nets, run

TEXT = """\
key: muster
name: Musterwärme
supplier: Musterwerke
valid_from: 2025-01-01
adjust_on: [01-01]
rounding: {price: 2}
symbols:
  I: {series: i, base_year: 2021, window: -9..-4, base: 100}
  L: {series: l, base_year: 2020, window: -9..-4, base: 90}
components:
  GP:
    unit: EUR/kW/a
    formula: GP0 (0,5 I/I0 + 0,5 L/L0)
    by: kw
    zones: [{upto: 25, base: 49.50}, {upto: 125, base: 44.00}, {base: 33.00}]
"""


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("L/L0", "Lx/L0", "Zeile 13, components.GP.formula", "„Lx“ ist unbekannt"),
        ("L/L0)", "L/L0", "Zeile 13, components.GP.formula", "nicht geschlossen"),
        ("L/L0", "L/I0", "Zeile 13, components.GP.formula", "nicht zwei Basisjahre"),
        ("upto: 125", "upto: 25", "components.GP: „zones“, Stufe 2", "aufsteigen"),
        ("upto: 125, ", "", "Stufe 2", "„upto“ fehlt"),
        ("formula:", "formla:", "Zeile 13, components.GP.formla", "Gemeint ist „formula“"),
        ("base: 90", "bsae: ", "Zeile 9, symbols.L.bsae", "Gemeint ist „base“"),
        ("49.50", "49,50", "Zeile 15", "Dezimalkomma"),
        ("base: 90", "base: viel", "symbols.L.base", "keine Zahl"),
        ("-9..-4, base: 90", "-4..-9, base: 90", "symbols.L.window", "vor seinem Anfang"),
        ("window: -9..-4, base: 90", "base: 90", "symbols.L", "(„window“) fehlt"),
        ("base: 90", "base: 90, value: 1", "symbols.L", "schließen einander aus"),
        ("base: 90", "weights: [1, 2]", "symbols.L.weights", "zwölf"),
        ("base: 90", "base: 9, base_window: -1", "symbols.L", "schließen einander aus"),
        ("series: l, base_year: 2020, window: -9..-4", "value: 1, round: 2", "symbols.L", "round"),
        ("series: l, base_year: 2020, window: -9..-4", "formula: L", "symbols", "im Kreis"),
        ("EUR/kW/a", "EUR/kW", "Zeile 12, components.GP.unit", "EUR/kW/a"),
        ("    by: kw\n", "", "components.GP", "fehlt „by“"),
        ("by: kw", "by: meter", "components.GP", "brackets"),
        ("price: 2", "price: zwei", "Zeile 6, rounding.price", "keine Rundungsregel"),
        ("[01-01]", "[02-29]", "Zeile 5, adjust_on", "kein Tag"),
        ("adjust_on: [01-01]\n", "", "components.GP", "Anpassungstage"),
        ("2025-01-01", "2025-13-01", "Zeile 4, valid_from", "kein Datum"),
        ("supplier: Musterwerke\n", "", "t.yaml", "„supplier“ fehlt"),
        ("key: muster", "key: muster\nformat: 2", "Zeile 2, format", "unbekannt"),
        ("key: muster", "key: a/b", "Zeile 1, key", "Kürzel"),
        ("  L:", "  I:", "Zeile 9", "doppelt"),
        ("    by", "\tby", "Zeile 14", "Tabulatoren"),
        ("Musterwerke", '"\\UFFFFFFFF"', "t.yaml", "Steuerzeichen"),
        ("Musterwerke", '"a\\0"', "Zeile 3", "Steuerzeichen"),
        ("Musterwerke", "&a [*a]", "t.yaml", "verschachtelt"),
    ],
)
def test_a_fault_is_told_by_place_and_cause(old, new, place, cause):
    with pytest.raises(Refusal) as refusal:
        read_tariff(TEXT.replace(old, new), "t.yaml")
    assert place in str(refusal.value)
    assert cause in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [TEXT, json.dumps(load(TEXT), indent="\t")], ids=["yaml", "json"])
def test_encodings_and_json(text, encoding):
    assert read_tariff(text.replace("\n", "\r\n").encode(encoding)) == read_tariff(TEXT)


def test_mixed_encodings_are_refused_rather_than_garbled():
    with pytest.raises(Refusal, match="in Zeile 2 beschädigt oder gemischt"):
        read_tariff("# Wärme\n".encode() + "# Öl\n".encode("cp1252") + TEXT.encode())


def test_json_numbers_keep_every_digit():
    text = """{"key": "m", "name": "M", "supplier": "M", "valid_from": "2025-01-01",
        "components": {"A": {"unit": "EUR", "base": 0.10000000000000000010},
                       "B": {"unit": "EUR", "base": 5.58e-05}}}"""
    assert nets(run(read_tariff(text), "2025-01-01"), "B") == "0.0000558"
    assert nets(run(read_tariff(text), "2025-01-01"), "A") == "0.10000000000000000010"


@settings(max_examples=200)
@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text() | st.text("[]{}:,&*!-'\"\\\n 0a"))
def test_any_damage_gives_a_tariff_or_a_refusal(position, length, text):
    with suppress(Refusal):
        read_tariff(TEXT[:position] + text + TEXT[position + length :])


@given(st.binary())
def test_any_bytes_are_refused(content):
    with pytest.raises(Refusal):
        read_tariff(content)
