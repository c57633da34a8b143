"""All values here are made-up examples."""

from datetime import date

import pytest

from indices.series.data import DESTATIS
from indices.series.keys import SeriesKey
from tests.common.tabular.table_files import xlsx, zipped
from tests.indices.readers import layouts
from tests.indices.readers.layouts import (
    FLAT,
    FLAT_HEADER,
    GERMANY,
    flat_row,
    read,
    refusal,
    values,
)

GAS = {("61241/GP19-352222", 2021): {"2024-01": "101.0", "2024-02": "102.5p"}}
TABLE_AS_WORKBOOK = [
    ["Erzeugerpreisindex (2021=100)"],
    ["Güter", None, 2024],
    [None, None, "Januar", None, "Februar", None],
    ["GP19-352222", "Erdgas für Händler", 101, "e", 102.5, "p"],
]


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(FLAT, id="flat"),
        pytest.param(zipped({"a.csv": FLAT.encode("utf-8-sig")}), id="zipped"),
        pytest.param(layouts.OLD_FLAT.encode("latin-1"), id="old flat"),
        pytest.param(layouts.TABLE_ACROSS, id="table"),
        pytest.param(xlsx({"61241-0004": TABLE_AS_WORKBOOK}), id="table as workbook"),
    ],
)
def test_every_genesis_layout_gives_the_same_series(content):
    found = read(content)
    assert values(found) == GAS
    (series,) = found.series
    assert (series.label, series.unit) == ("Erdgas für Händler", "2021=100")
    assert series.publisher == DESTATIS


def test_rates_of_change_are_listed_as_passed_over():
    (note,) = read(FLAT).passed_over
    assert "Veränderungsraten" in note
    assert "keine Indexwerte" in refusal(FLAT_HEADER + flat_row(1, "1,5", unit="%"))


@pytest.mark.parametrize("sign", ["...", ".", "-", "/", "x", ""])
def test_a_sign_for_no_value_leaves_a_gap(sign):
    assert values(read(FLAT + flat_row(4, sign))) == GAS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (flat_row(4, "1O1,5"), "Zeile 6, Spalte R („value“): „1O1,5“ ist keine Zahl"),
        (flat_row(4, "0,0"), "kein Indexwert"),
        (flat_row(1, "99,0"), "widerspricht dem Wert 101,0"),
        (flat_row(13, "99,0"), "„MONAT13“ ist weder Monat noch Quartal"),
        (flat_row(4, "99,0", flag="?"), "kein bekanntes Kennzeichen"),
        (flat_row(4, "103,5").partition(",5")[0], "unvollständig"),
    ],
)
def test_faults_in_a_flat_file(row, message):
    assert message in refusal(FLAT + row)


def test_wage_series_carry_measure_and_region():
    def row(region, value, measure):
        return (
            f"62221;Beispiel;JAHR;Jahr;2024;QUARTG;Quartale;QUART2;2. Quartal;{region};"
            f"WZ08C7;Zweige;WZ08-D;Energieversorgung;{value};2020=100;{measure};e\n"
        )

    found = read(
        FLAT_HEADER
        + row(GERMANY, "110,1", "BSP001;Index der Stundenverdienste ohne Sonderzahlungen")
        + row(GERMANY, "110,2", "BSP002;Index der Monatsverdienste ohne Sonderzahlungen")
        + row("DLAND;Länder;8;Baden-Württemberg", "110,3", "BSP001;Index der Stundenverdienste")
    )
    assert values(found) == {
        ("62221/WZ08-D/Stundenverdienste ohne", 2020): {"2024-Q2": "110.1"},
        ("62221/WZ08-D/Monatsverdienste ohne", 2020): {"2024-Q2": "110.2"},
        ("62221/WZ08-D/BSP001/08", 2020): {"2024-Q2": "110.3"},
    }
    wanted = SeriesKey.parse("62221-0002/WZ08-D/Monatsverdienste ohne")
    assert ["BSP002" in s.label for s in found.series if wanted.finds(s.key, s.label)] == [True]


def test_yearly_flat_file():
    row = FLAT.splitlines()[-1].replace("MONAT;Monate;MONAT01;Monat", ";;;")
    assert values(read(FLAT_HEADER + row)) == {("61241/GP19-352222", 2021): {"2024": "101.0"}}


def test_table_with_months_down():
    found = read(layouts.TABLE_DOWN)
    assert values(found) == {
        ("61111/PREIS1", 2020): {"2023-11": "110.0", "2023-12": "111.1r", "2024-01": "111.1"}
    }
    assert found.as_of == date(2024, 2, 9)
    assert "Veränderung zum Vormonat" in found.passed_over[0]


def test_table_with_measures_across_and_quarters_down():
    text = """Tabelle: 62221-0002
;;;;Index der Stundenverdienste;Index der Monatsverdienste
;;;;2020=100;2020=100
Deutschland;;;;;
WZ08-D;Energieversorgung;2023;4. Quartal;105,0;106,0
;;2024;1. Quartal;107,0;...
Früheres Bundesgebiet;;;;;
WZ08-D;Energieversorgung;2024;1. Quartal;108,0;...
"""
    hourly = "62221/WZ08-D/Index der Stundenverdienste"
    assert values(read(text)) == {
        (hourly, 2020): {"2023-Q4": "105.0", "2024-Q1": "107.0"},
        ("62221/WZ08-D/Index der Monatsverdienste", 2020): {"2023-Q4": "106.0"},
        (f"{hourly}/Früheres Bundesgebiet", 2020): {"2024-Q1": "108.0"},
    }


def test_table_with_years_across_and_a_row_per_land():
    text = "Tabelle: 61111-0010\nVerbraucherpreisindex (2020=100)\n;2022;2023\nBayern;110,0;116,0\n"
    assert values(read(text)) == {("61111/PREIS1/09", 2020): {"2022": "110.0", "2023": "116.0"}}


def test_a_row_without_values_does_not_lend_its_code_to_others():
    text = layouts.TABLE_ACROSS.replace("GP19-352222", "GP19-35;Energie;;;;;;\nGP19-352222")
    assert values(read(text)) == GAS


def test_a_second_table_below_the_first_is_not_lost_silently():
    assert "weitere Werte" in refusal(layouts.TABLE_DOWN + layouts.TABLE_ACROSS)


def test_energy_workbook():
    found = read(xlsx(layouts.ENERGY))
    assert values(found) == GAS | {
        ("61411/GP19-062", 2021): {"2024-01": "90.0"},
        ("61421/GP19-062", 2021): {"2024-01": "95.0"},
    }
    assert found.as_of == date(2024, 3, 28)
    assert "„Titel“" in found.passed_over[0]


def test_a_value_on_which_the_workbook_contradicts_itself_is_left_out():
    extra = ["Erzeugerpreise", "GP09-3522 22", "Erdgas", "2021=100", "Januar", 2024, 77]
    found = read(xlsx(layouts.ENERGY | {"csv-61241-03": [*layouts.ENERGY["csv-61241-03"], extra]}))
    assert values(found)["61241/GP19-352222", 2021] == {"2024-02": "102.5p"}
    assert "Zeile 7, Spalte G" in found.passed_over[0]


def test_old_energy_workbook():
    assert values(read(xlsx(layouts.OLD_ENERGY))) == {
        ("61241/GP09-352222", 2015): {"2019-01": "91.0", "2019-12": "92.5"},
        ("61241/GP09-352224", 2015): {"2019-01": "80.5()"},
        ("61411/GP09-062", 2010): {"2019-01": "70.5"},
    }


def test_a_date_before_the_newest_value_is_not_believed():
    assert read(layouts.TABLE_DOWN.replace("09.02.2024", "09.02.2023")).as_of is None


@pytest.mark.parametrize(
    "label",
    [
        "Index d.tarifl.Monatsverdienste ohne Sonderzahl.",
        "Index of agreed monthly earnings excl. extra payments",
    ],
)
def test_a_wage_series_has_one_key_from_flat_and_table_files(label):
    flat = FLAT_HEADER + (
        f"62221;Beispiel;JAHR;Jahr;2024;QUARTG;Quartale;QUART2;2. Quartal;{GERMANY};"
        "WZ08C7;Zweige;WZ08-D;Energieversorgung;110,2;2020=100;BSP002;"
        "Index der tariflichen Monatsverdienste ohne Sonderzahlungen;e\n"
    )
    table = f"Tabelle: 62221-0002\n;;;;{label}\n;;;;2020=100\nWZ08-D;Energie;2024;2. Quartal;110,2"
    expected = {("62221/WZ08-D/Monatsverdienste ohne", 2020): {"2024-Q2": "110.2"}}
    assert values(read(flat)) == values(read(table)) == expected
    (from_flat,), (from_table,) = read(flat).series, read(table).series
    assert SeriesKey.parse("WZ08-D/BSP002").finds(from_flat.key, from_flat.label)
    for words, found in (("ohne Sonderzahlungen", True), ("mit Sonderzahlungen", False)):
        wanted = SeriesKey.parse(f"WZ08-D/Monatsverdienste {words}")
        assert wanted.finds(from_table.key, from_table.label) is found


def test_a_change_in_euros_is_no_price():
    row = flat_row(4, "2,50", unit="EUR").replace("PRE001;Erzeugerpreisindex", "BSP1;Veränderung")
    assert values(read(FLAT + row)) == GAS


@pytest.mark.parametrize(
    "row",
    [
        flat_row(4, "103,5").replace("Erdgas für Händler;", ""),
        flat_row(4, "103,5").replace("PRE001;", ""),
        flat_row(4, "103,5").replace("Erzeugerpreisindex;", ""),
        flat_row(4, "103,5", flag="").replace("für Händler", "für;Händler"),
        flat_row(4, "103,5", flag="e;").replace("Erdgas für Händler;", ""),
    ],
)
def test_a_row_whose_cells_have_slipped_is_refused_by_its_number(row):
    assert "Zeile 6" in refusal(FLAT + row)


def test_a_short_row_of_a_table_is_refused_by_its_number():
    assert "Zeile 7" in refusal(layouts.TABLE_ACROSS.replace("101,0;e;", ""))


def test_a_row_without_a_value_needs_no_unit_and_no_flag():
    assert values(read(FLAT + flat_row(4, "", unit="", flag="").removesuffix(";\n"))) == GAS


def test_half_years_in_a_flat_file():
    row = flat_row(2, "101,5").replace("MONAT;Monate;MONAT02", "HALBJ;Halbjahre;HALBJ2")
    assert values(read(FLAT_HEADER + row)) == {("61241/GP19-352222", 2021): {"2024-H2": "101.5"}}


def test_old_energy_workbook_in_english():
    head = [["reporting year", "reporting month"], [None, *layouts.MONTHS]]
    indices = [
        [None, "Producer price index\n2015 = 100"],
        [None, "GP09-3522 23", None, "Gas for industry"],
        ["2021 ...", 91],
        [None, "Export price index\n2010 = 100"],
        [None, "GP09-062 Gas"],
        ["2021 ...", 92],
        [None, "Producer price index"],
        [None, "GP09-353 Heat"],
        ["2021 ...", 93],
    ]
    title = [["Light heating oil, to consumers"], ["Euros/hectolitre"]]
    prices = [*title, *head, [None, "Rhine cities"], ["2021 ...", 50.125]]
    assert values(read(xlsx({"Gas": head + indices, "Oil": prices}))) == {
        ("61241/GP09-352223", 2015): {"2021-01": "91.0"},
        ("61421/GP09-062", 2010): {"2021-01": "92.0"},
        ("61241/GP09-353", 2015): {"2021-01": "93.0"},
        ("61241/Leichtes Heizöl Verbraucher Rheinschiene", None): {"2021-01": "50.13"},
    }
