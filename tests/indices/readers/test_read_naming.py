"""Which series the parts of an own table are. All values are made-up examples."""

from datetime import date

import pytest

from tests.common.tabular.table_files import xlsx
from tests.indices.readers.layouts import read, refusal, values


def named(content, **hints):
    return {key: list(found.values()) for (key, _), found in values(read(content, **hints)).items()}


def block(title, value):
    return f"{title}\nJahr;Jan;Feb\n2023;{value};\n"


@pytest.mark.parametrize(
    ("first", "second", "keys"),
    [
        ("Import prices GP19-051", "Producer prices GP19-051", "61411/GP19-051 61241/GP19-051"),
        ("Ausfuhrpreise GP19-051", "GP19-28 Maschinen", "61421/GP19-051 61241/GP19-28"),
        ("Einfuhrpreise\nGP19-051", "GP19-062", "61411/GP19-051 61411/GP19-062"),
        ("Einfuhrpreise\nGP19-051", "Erzeugerpreise\nGP19-051", "61411/GP19-051 61241/GP19-051"),
    ],
)
def test_each_block_has_its_own_statistic(first, second, keys):
    found = named(block(first, "1,5") + block(second, "2,5"))
    assert found == dict(zip(keys.split(), (["1.5"], ["2.5"]), strict=True))


def test_a_title_with_two_statistics_settles_neither():
    assert "bleibt offen" in refusal(block("Einfuhrpreise und Erzeugerpreise\nGP19-051", "1,5"))


@pytest.mark.parametrize(
    "head",
    [
        '"",BB.M.X1,BB.M.X1_FLAGS\n"",Timber,\nunit,2021=100,\nlast update,2023-08-15 09:00:00,',
        ";BB.M.X1;BB.M.X1_FLAGS\nStand vom;15.08.2023 09:00:00 Uhr;\nDezimalstellen;1;\n"
        "Kommentar;;\nDimension;Eins;\nEinheit;2021 = 100;",
    ],
)
def test_a_central_banks_head_rows(head):
    body = "\n2023-05;101,5;\n2023-06;102,5;Vorläufiger Wert\n2023-07;.;Fehlt\n;Bemerkung: neu;"
    found = read(head + (body if ";" in head else body.replace(",", ".").replace(";", ",")))
    assert values(found) == {("BB.M.X1", 2021): {"2023-05": "101.5", "2023-06": "102.5p"}}
    assert found.as_of == date(2023, 8, 15)


@pytest.mark.parametrize(
    "text",
    [
        "Preise\n;Öl;Holz\n;($/bbl);(£/t)\n2023M05;1,5;2,5",
        "Monat;Öl;Holz\n;USD/bbl;CHF je t\n2023-05;1,5;2,5",
        ";Öl;Holz\nMonat;US$/bbl;$/t\n2023-05;1,5;2,5",
        ";Öl;Holz\n;(Fass);(Punkte)\n2023-05;1,5;2,5",
        "Monat;Öl;Holz\nEinheit;$/bbl;€/t\nQuelle;A;B\n2023-05;1,5;2,5",
        "Brennstoff;Monat;Preisindex\nÖl;2023-05;1,5\nHolz;2023-06;2,5",
        "Art;Monat;Preisindex\nÖl;2023-05;1,5\nHolz;2023-06;2,5",
        "Monat;Wert;Gruppe;Notiz\n2023-05;1,5;Öl;neu\n2023-05;2,5;Holz;alt\nSumme;4,0;;",
        "Date,Commodity,Price,Volume\n2023-05,Öl,1.5,7\n2023-05,Holz,2.5,9",
    ],
)
def test_names_stand_above_units_or_in_a_column(text):
    assert named(text) == {"Öl": ["1.5"], "Holz": ["2.5"]}


@pytest.mark.parametrize("heading", ["Bearbeiter", "Produkt"])
def test_words_that_keep_no_rows_apart_name_nothing(heading):
    other = "Ben" if heading == "Bearbeiter" else "Anna"
    found = read(f"Monat;{heading};Holz\n2023-05;Anna;1,5\n2023-06;{other};2,5")
    assert list(values(found)) == [("Holz", None)]
    assert heading in found.passed_over[0]


def test_a_row_without_its_category_is_refused():
    assert "Zeile 3" in refusal("Produkt;Monat;Wert\nÖl;2023-05;1,5\n;2023-06;2,5")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Handelstag;2026;2027\n02.05.2023;1,5;2,5", ["2026", "2027"]),
        (";2027;2026\n02.05.2023;1,5;2,5\n03.05.2023;;", ["2027", "2026"]),
        ("THE (€/MWh)\nHandelstag;2026;2027\n02.05.2023;1,5;2,5", ["THE 2026", "THE 2027"]),
        ("Trading day,Q1/2026,Q2/2026\n2023-05-02,1.5,2.5", ["2026-Q1", "2026-Q2"]),
        ("Handelstag;Cal-26;Cal-27\n02.05.2023;1,5;2,5", ["Cal-26", "Cal-27"]),
        ("Handelstag;Lieferjahr;Preis\n02.05.2023;2026;1,5\n02.05.2023;2027;2,5", ["2026", "2027"]),
        ("Handelstag;Jahr;Preis\n02.05.2023;2026;1,5\n02.05.2023;2027;2,5", ["2026", "2027"]),
        (
            "THE\nHandelstag;Liefermonat;Preis\n02.05.2023;Jun 23;1,5\n02.05.2023;Jul 23;2,5",
            ["THE 2023-06", "THE 2023-07"],
        ),
        (
            "Trade date,Product,Delivery,Open,Settlement price (EUR/MWh),Volume\n"
            "2023-05-02,THE,2026,9.1,1.5,70\n2023-05-02,THE,2027,9.2,2.5,80",
            ["THE 2026", "THE 2027"],
        ),
    ],
)
def test_futures_are_named_by_their_delivery(text, names):
    assert values(read(text)) == {
        (name, None): {"2023-05-02": value}
        for name, value in zip(names, ("1.5", "2.5"), strict=True)
    }


def test_a_future_with_one_price_so_far_is_daily_like_the_others():
    text = "```csv\nDatum;Lieferjahr;Preis\n"
    text += "12.05.2023;2.026;1,5\n15.05.2023;2.026;2,5\n15.05.2023;2.027;3,5"
    assert values(read(text)) == {
        ("2026", None): {"2023-05-12": "1.5", "2023-05-15": "2.5"},
        ("2027", None): {"2023-05-15": "3.5"},
    }


@pytest.mark.parametrize(
    "text",
    [
        "Monat;Art;Gas\nMai 23;endgültig;1,5\nJun 23;vorläufig;2,5",
        "Lieferjahr;Gas\n2026;1,5\n2027;2,5",
        "Monat;Lieferung;Gas\nMai 23;70;1,5\nJun 23;80;2,5",
        "Stand;Reihe;Mai 23;Jun 23\n15.07.2023;Gas;1,5;2,5",
    ],
)
def test_what_only_looks_like_several_series(text):
    assert named(text)["Gas"] == ["1.5", "2.5"]


def test_futures_in_a_workbook():
    rows = [["Datum", 2026, 2027], [date(2023, 5, 2), 1.5, 2.5], [date(2023, 5, 3), 3.5, None]]
    assert named(xlsx({"Gas": rows})) == {"2026": ["1.5", "3.5"], "2027": ["2.5"]}


def test_of_open_data_only_the_original_values_are_read():
    text = (
        "Baupreise\nDatum;Trend (BV 4.1), 2021=100;Originalwert, 2021=100;Restkomponente\n"
        "01/02/2023;99,5;101,5;-0,2\n01/03/2023;99,6;102,5;0,1"
    )
    assert named(text) == {"Baupreise, Originalwert": ["101.5", "102.5"]}
    assert named(text, series="Bau") == {"Bau": ["101.5", "102.5"]}
    assert len(read(text).passed_over) == 2


def test_a_short_row_is_refused_by_its_number():
    assert "Zeile 3: Die Zeile hat weniger" in refusal("Monat;Öl;Holz\nMai 23;1;2\nJun 23;3")
