"""Own tables that invite a misreading. All values are made-up examples."""

import re

import pytest

from tests.common.tabular.table_files import xlsx
from tests.indices.readers.layouts import read, refusal, values

WOOD = {("Holz", 2021): {"2024-01": "101.5"}}


@pytest.mark.parametrize(
    "text",
    [
        "Veränderung zum Vorjahr in %\nMonat;Holz;Gas\nJan 24;2,5;3,1",
        "Veränderung zum Vorjahr in %\nReihe;Monat;Wert\nHolz;Jan 24;2,5",
        "Index 2021=100\nVeränderung zum Vorjahr\nProdukt;Jan 24;Feb 24\nHolz;2,5;3,1",
        "Holz\nVeränderung in %;Jan;Feb\n2024;2,5;3,1",
        "Reihe;Monat;Steigerung\nHolz;Jan 24;2,5",
        "Reihe;Monat;+/-\nHolz;Jan 24;2,5",
        "Reihe;Jan 24;Feb 24\nHolz in %;2,5;3,1",
    ],
)
def test_a_rate_of_change_never_becomes_a_series(text):
    assert "Veränderungsraten" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Preise und Veränderung (2021=100)\nMonat;Holz;zum Vorjahr\nJan 24;101,5;2,5",
        "Preise und Veränderung\nMonat;Holz (2021=100)\nJan 24;101,5",
        "Holz (2021=100)\nLetzte Änderung: 05.02.2024\nJahr;Jan;Feb\n2024;101,5",
        "Holz (2021=100);Jan;Feb\n2024;101,5\nVeränderung in %;Jan;Feb\n2023;2,5",
        "Holz\n2021=100;Jan;Feb\n2024;101,5",
        "Holz (2021=100)\nJahr/Monat;Jan;Feb\n2024;101,5",
        ";2021=100;Veränderung in %\nMonat;Holz;Gas\nJan 24;101,5;2,5",
        ";Holz;\nMonat;2021=100;in %\nJan 24;101,5;2,5",
        "Reihe;Monat;Wert\nHolz (2021=100);Jan 24;101,5",
        "Reihe;Jan 24;Feb 24\nHolz (2021=100);101,5;",
        "Monat;Holz (2021=100)\nvorläufige Werte\nJan 24;101,5\nfrüher 2015=100",
    ],
)
def test_name_and_base_year_are_found_wherever_they_stand(text):
    assert values(read(text)) == WOOD


@pytest.mark.parametrize(
    "text",
    [
        ";2021=100;€/t\nMonat;Holz;Stroh\nJan 24;101,5;80",
        ";Holz;Stroh\nMonat;2021=100;€/t\nJan 24;101,5;80",
        "Reihe;Monat;Wert\nHolz (2021=100);Jan 24;101,5\nStroh (€/t);Jan 24;80",
    ],
)
def test_each_series_keeps_its_own_unit(text):
    assert values(read(text)) == WOOD | {("Stroh", None): {"2024-01": "80"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Monat;Gas (2015=100)\nDez 23;120,5\nab hier 2021=100\nJan 24;101,5", "Zeile 3"),
        ("Monat;Holz (€/t)\nDez 23;120,5\nab hier in €/MWh\nJan 24;101,5", "Zeile 3"),
        ("Monat;Holz\nDez 23;120,5\nVeränderung zum Vorjahr\nJan 24;2,5", "Zeile 3"),
        ("Holz\nMonat;Wert\nDez 23;120,5\nStroh\nMonat;Wert\nJan 24;101,5", "Zeile 4"),
        ("Monat;Holz\nJan 24;101,5\nQuartal;Lohn\nQ1 2024;20,5", "zweite Tabelle"),
        ("Monat;Holz\nJan 24;101,5\nJahr;Quartal;Lohn\n2024;1;20,5", "zweite Tabelle"),
        ("Monat;Holz;;Quartal;Lohn\nJan 24;101,5;;Q3 2020;20,5", "zweite Tabelle"),
        ("Jahr;Monat;Holz\n2023;Nov;99,5\n;Dez;100,5\n;Jan;101,5", "Zeile 4.*Jahr"),
        ("Jahr;Quartal;Lohn\n2024;1;20,5\n;4;20,1", "Zeile 3.*Jahr"),
        ("Reihe;01.2024;02.2024\nLohn;3.456;3.470", "mehrdeutig"),
        ("Nr;Reihe;Jan 24;Feb 24\nA;TV 2.1;3.456;3.470", "mehrdeutig"),
        ("Gas 2021=100, bis 2023 2015=100\nMonat;Wert\nJan 24;101,5", "mehrere Basisjahre"),
        ("Monat;Gas 2015=100 und 2021=100\nJan 24;101,5", "mehrere Basisjahre"),
        ("Monat;" + "ß" * 150 + "\nJan 24;101,5", "länger als"),
    ],
)
def test_what_would_be_misread_is_refused(text, message):
    assert re.search(message, refusal(text))


def test_the_hint_settles_two_base_years_in_a_title():
    text = "Umgerechnet von 2015=100 auf 2021=100\nMonat;Holz\nJan 24;101,5"
    assert values(read(text, base_year=2021)) == WOOD


def test_the_year_carries_on_to_the_next_series():
    text = "Jahr;Reihe;Monat;Wert\n2024;A;Dez;1\n;B;Jan;2"
    assert values(read(text)) == {("A", None): {"2024-12": "1"}, ("B", None): {"2024-01": "2"}}


def test_one_name_is_not_given_to_several_series():
    def sheets(*titles):
        return xlsx(
            {t: [[t], ["Monat", "Wert"], [f"{2023 + n}-01", 5]] for n, t in enumerate(titles)}
        )

    blocks = "Holz\nJahr;Jan;Feb\n2023;1;2\nStroh\nJahr;Jan;Feb\n2024;3;4"
    for content in (blocks, sheets("Holz", "Stroh")):
        assert "„Holz“ und „Stroh“" in refusal(content, series="hackschnitzel")
    assert values(read(sheets("Holz 2023", "Holz 2024"), series="A")) == {
        ("A", None): {"2023-01": "5", "2024-01": "5"}
    }


def test_medium_voltage_is_no_mean():
    text = "Produkt;Jan 24;Feb 24\nMittelspannung;1;\nMittelwert;1;"
    assert values(read(text)) == {("Mittelspannung", None): {"2024-01": "1"}}


def test_spellings_of_one_unit_agree():
    text = "Reihe;Monat;Wert;Einheit\nHolz;Jan 24;80;€/t\nHolz;Feb 24;81;Euro je t"
    assert values(read(text)) == {("Holz", None): {"2024-01": "80", "2024-02": "81"}}


def test_a_base_year_behind_the_months_keeps_the_editions_apart():
    text = "Gas\nJahr;Jan;Feb;Jahr;Basis\n2023;120,5;;120,5;2015\n2024;101,5;;101,5;2021"
    assert values(read(text)) == {
        ("Gas", 2015): {"2023-01": "120.5"},
        ("Gas", 2021): {"2024-01": "101.5"},
    }


def test_the_unit_is_not_cut_out_of_the_name():
    assert set(values(read("Monat;Holz EUROPA EUR\nJan 24;80"))) == {("Holz EUROPA", None)}


@pytest.mark.parametrize(
    "text",
    [
        "Reihe;Zeitraum;Wert\nvat_heat;2025-01;0,19",
        "Monat;VAT_standard\nJan 25;119",
        "Reihe;Jan 25;Feb 25\nvat_heat;19;-7",
    ],
)
def test_vat_is_given_in_per_cent(text):
    assert re.search("Zeile 2.*kein Steuersatz in Prozent", refusal(text))


def test_no_vat_and_a_small_levy_are_rates():
    text = "Reihe;Zeitraum;Wert\nvat_heat;2025-01;0\ngas_storage_levy;2025-01;0,59"
    assert values(read(text)) == {
        ("vat_heat", None): {"2025-01": "0"},
        ("gas_storage_levy", None): {"2025-01": "0.59"},
    }


BASED = "Reihe;Basisjahr;Monat;Wert\n"


@pytest.mark.parametrize(
    ("text", "empty", "filled"),
    [
        (BASED + "Holz;2021;Jan 24;101,5\nholz;;Feb 24;102\nHolz;;Mrz 24;103", 3, 2),
        (BASED + "Holz;;Jan 24;101,5\nLohn;;Jan 24;20\nHolz;2021;Feb 24;102", 2, 4),
        (BASED + "GP09-352222;2021;Jan 24;101,5\nGP09-352222;;Feb 24;102", 3, 2),
        ("Monat;Basisjahr;Holz\nJan 24;2021;101,5\nFeb 24;;102", 3, 2),
        ("Reihe;Basis;Jahr;Jan;Feb\nHolz;2021;2023;99;100\nHolz;;2024;101,5;102", 3, 2),
    ],
)
def test_a_base_year_in_only_some_rows_is_refused(text, empty, filled):
    told = refusal(text)
    assert re.search(f"Zeile {empty}, Spalte B.*kein Basisjahr.* in Zeile {filled} ", told)
    assert told.count("kein Basisjahr") == 1


def test_an_empty_base_year_is_fine_where_it_is_given_apart_or_the_row_is_a_price():
    found = read(BASED + "Holz;2021;Jan 24;101,5\nHolz;;Feb 24;102", base_year=2021)
    assert values(found) == {("Holz", 2021): {"2024-01": "101.5", "2024-02": "102"}}
    text = "Reihe;Basisjahr;Einheit;Monat;Wert\nHolz;2021;;Jan 24;101,5\nHolz;;€/t;Jan 24;80"
    assert values(read(text)) == WOOD | {("Holz", None): {"2024-01": "80"}}
