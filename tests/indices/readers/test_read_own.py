"""All values here are made-up examples."""

from datetime import date

import pytest

from tests.common.tabular.table_files import xlsx
from tests.indices.readers.layouts import MONTHS, read, refusal, values

PLAIN = "series;base_year;period;value\n"
WOOD = {("Holz", 2021): {"2023-12": "101.5", "2024-01": "102.25"}}


@pytest.mark.parametrize(
    "text",
    [
        PLAIN + "Holz;2021;2024-01;102.25\nHolz;2021;2023-12;101.5\nHolz;2021;2023-12;101.50",
        "WERT;Monat;Reihe;Basisjahr\n101,5;Dez 23;Holz;2021=100\n102,25;Jan 24;holz;2021",
        "Index;Zeitraum;Wert;Einheit\nHolz;12/2023;101,5;2021=100\nHolz;01/2024;102,25;2021=100",
        "Monat\tHolz (2021=100)\r\nDez 23\t101,5\r\nJan 24\t102,25\r\nFeb 24\t\r\n",
        "Monat;Holz\n;2021=100\n01.12.2023;101,5\n01.01.2024;102,25\nMittelwert;101,9",
        "Preise (2021 = 100)\n\n;Holz\n2023-12;101,5\n2024-01;102,25\nQuelle: Beispiel",
        "Jahr;Monat;Holz 2021=100\n2023;November;-\n;Dezember;101,5\n2024;1;102,25",
        "Monat;Holz, Basis 2021;Veränderung;Notiz\nDez 23;101,5;0,3;neu\nJan 24;102,25;0,7;",
        "Holz (2021=100)\nJahr;Jan;Dez;Mittel\n2023;;101,5;99\n2024;102,25;...;",
        "Holz (2021=100)\nMonat;2023;2024\nJanuar;;102,25\nDezember;101,5;\nØ;99;98",
        "Holz 2021=100\nJahr;1;2;3;4;5;6;7;8;9;10;11;12\n2023;;;;;;;;;;;;101,5\n2024;102,25",
        "Monat;Holz (2021=100)\n-;Punkte\nDez 23;101,5\nJan 24;102,25",
        "Holz (2021=100)\nJahr;Jan;Dez\n2.023;;101,5\n2024,0;102,25;",
        "series,base year,Dec 2023,Jan 2024\nHolz,2021,101.5,102.25",
        "Reihe;Basis;Jahr;Jan;Dez\nHolz;2021;2023;;101,5\nHolz;2021;2024;102,25;",
    ],
)
def test_every_shape_gives_the_same_series(text):
    assert values(read(text)) == WOOD


@pytest.mark.parametrize(
    "text",
    [
        "Dez 23\t101,5\nJan 24\t102,25\n",
        "Monat;Wert\nDez 23;101,5\nJan 24;102,25\n",
        "Monat;Hackschnitzel\nDez 23;101,5\nJan 24;102,25\n",
        "Beispiel\n;Jan;Dez\n2023;;101,5\n2024;102,25\n",
    ],
)
def test_hints_name_series_and_base(text):
    assert values(read(text, series="Holz", base_year=2021)) == WOOD


def test_hints_do_not_overrule_the_file():
    text = PLAIN + "Holz;2021;2023-12;101.5\nHolz;2021;2024-01;102.25"
    assert values(read(text, series="Gas", base_year=2015)) == WOOD


def test_workbook_with_dates_and_a_hidden_sheet():
    rows = [["Stand: 05.02.2024"], ["Datum", "Holz (2021=100)"]]
    rows += [[date(2023, 12, 1), 101.5], [date(2024, 1, 31), 102.25]]
    old = [["Datum", "Holz (2021=100)"], ["2023-12", 99]]
    found = read(xlsx({"Preise": rows, "Alt": old, "Notizen": [["nichts"]]}, hidden=["Alt"]))
    assert values(found) == WOOD
    assert found.as_of == date(2024, 2, 5)
    assert [note.partition(":")[0] for note in found.passed_over] == [
        "Blatt „Alt“",
        "Blatt „Notizen“",
    ]


def test_a_column_per_series_with_units():
    found = read(
        "Quartal;Lohn (€);Holz 35 % Wasser in €/t;Börse\n"
        "1/2024;3.456;99,50;-1,5\n2/2024;3.500,10;;0"
    )
    assert values(found) == {
        ("Lohn", None): {"2024-Q1": "3456", "2024-Q2": "3500.10"},
        ("Holz 35 % Wasser", None): {"2024-Q1": "99.50"},
        ("Börse", None): {"2024-Q1": "-1.5", "2024-Q2": "0"},
    }
    assert [series.unit for series in found.series] == ["", "€/t", "€"]


def test_wages_that_look_like_years_are_values():
    assert values(read("Jahr;A;B\n2001;2010;2011\n2002;2050;2051")) == {
        ("A", None): {"2001": "2010", "2002": "2050"},
        ("B", None): {"2001": "2011", "2002": "2051"},
    }


def test_blocks_of_years_each_under_its_title():
    header = ";".join(["Jahr", *MONTHS])
    text = f"Holz (2021=100)\n{header}\n2024;101,5\n\nStroh (€/t)\n{header}\n2024;80,0\n"
    text += f"Veränderung zum Vorjahr\n{header}\n2024;2,5\n"
    assert values(read(text)) == {
        ("Holz", 2021): {"2024-01": "101.5"},
        ("Stroh", None): {"2024-01": "80.0"},
    }


def test_a_later_block_does_not_inherit_the_base_year_of_another_series():
    text = "Holz (2021=100)\nJahr;Jan;Feb\n2024;101,5\nLohn\nJahr;Jan;Feb\n2024;20,5\n"
    assert set(values(read(text))) == {("Holz", 2021), ("Lohn", None)}


def test_a_destatis_code_in_a_heading_is_the_key():
    (series,) = read("Monat;Erdgas GP09-3522 22 (2021=100)\nJan 24;101,5").series
    assert (str(series.key), series.label) == ("61241/GP19-352222", "Erdgas")


def test_a_pasted_block_of_import_prices_is_not_taken_for_producer_prices():
    text = "Index der Einfuhrpreise 2015 = 100\nGP09-062 Erdgas\nJahr;Jan;Feb\n2019;70,5;"
    assert values(read(text, series="Gas")) == {("61411/GP09-062", 2015): {"2019-01": "70.5"}}


def test_the_hint_does_not_move_to_the_only_column_that_has_values():
    found = read("Monat;Holz;Gas\nJan 24;;1,5", series="Holz")
    assert values(found) == {("Gas", None): {"2024-01": "1.5"}}


def test_optional_columns_of_the_plain_file():
    (series,) = read(
        "series;base_year;period;value;label;flag;example\n"
        "L;;2024-Q1;1.234;Lohn;p;ja\nL;;2024-Q2;1.250;;;\n"
    ).series
    assert series.label == "Lohn"
    assert [(str(o.value), o.flag, o.example) for o in series.values.values()] == [
        ("1.234", "p", True),
        ("1.250", "", False),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Guten Tag", "nicht erkannt"),
        (PLAIN, "keine Indexwerte"),
        ("Monat;Wert\nJan 24;1,5", "nennt keine Reihe"),
        ("Monat;Lohn\nJan 24;3.456", "Zeile 2, Spalte B („Lohn“): „3.456“ ist mehrdeutig"),
        ("Monat;Lohn\nJan 24;3.456\nFeb 24;1,5\nMrz 24;2.5", "mehrdeutig"),
        ("Monat;Holz\nJan 24;1,5\nFbe 24;1,6", "„Fbe 24“ ist kein Monat"),
        ("Jnu 24;1,5\nFeb 24;1,6", "„Jnu 24“"),
        ("Monat;Holz\nJan 24;1,5\n;1,6", "Zeile 3, Spalte A"),
        ("Monat;Holz\nJan 24;1,5\nFeb 24;folgt", "„folgt“ ist keine Zahl"),
        ("Monat;Holz\nJan 24;1,5\nFeb 24;2,1 %", "Veränderungsrate"),
        ("Monat;Holz\nJan 24;1,5\nFeb 24\t1,6", "Zeile 3"),
        ("Monat;Holz;Gas\nJan 24;1,0E+02;1,5", "„1,0E+02“ ist keine Zahl"),
        ("Monat;Holz\nJanuar;1,5", "nennt kein Jahr"),
        ("Monat;Holz\nJan 24;(1,5)", "Minus"),
        ("Datum;Gas\n01.03.2024;1,5\n24.04.2024;1,6", "einzelner Tag"),
        ("Monat;Holz (€/t);Holz (€/MWh)\nJan 24;90;\nFeb 24;91;30", "Einheit"),
        ("Monat;Holz\nJan 24;1,5\nMonat;Gas\nFeb 24;1,6", "zweite Tabelle"),
        ("Monat;Holz\nJan 24;1,5\n;Gas\nFeb 24;1,6", "Zeile 3"),
        ("Monat;Inflationsrate\nJan 24;2,9", "Veränderungsraten"),
        ("Reihe;Monat;netto;brutto\nA;Jan 24;1;2", "Mehrere Spalten"),
        ("Holz\nJahr;Jan;Feb\n224;1,5;1,6", "„224“"),
        ("Holz\nJahr;Jan;Feb\n2024;1,5;1,6\n;1,7;1,8", "kein Jahr"),
        (PLAIN + "A;21;2024-01;1.5", "kein Basisjahr"),
        (PLAIN + ";2021;2024-01;1.5", "nennt keine Reihe"),
        (PLAIN + "A;2021;2024-01;0", "kein Indexwert"),
        (PLAIN + "A;2021;2024-01;1.5\na;2021;01/2024;1.6", "widerspricht"),
        (PLAIN + "A;2021;2024-01;1.5\nA,2021,2024-02,1.6", "Zeile 3"),
        (PLAIN + "A;2021;2024-01;1.5\nA;2021;2024-0", "Zeile 3"),
        ("series,base_year,period,value\nA,2021,2024-01,101,5", "zu viele Spalten"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


def test_several_faults_are_told_at_once():
    assert len(refusal(PLAIN + "A;;2024-13;1\nA;;2024-01;eins").splitlines()) == 2
