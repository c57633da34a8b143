"""What the dates and numbers of an own table stand for. All values are made-up examples."""

import pytest

from tests.indices.readers.layouts import read, refusal, values


def table(dates, header="Datum;Holz"):
    return "\n".join([header, *(f"{day};{n},5" for n, day in enumerate(dates.split(), 101))])


@pytest.mark.parametrize(
    ("dates", "header", "expected"),
    [
        ("01/11/2022 01/12/2022 01/01/2023", "Datum;Holz", "2022-11 2022-12 2023-01"),
        ("11/1/22 12/1/22 1/1/23", "Date;Wood", "2022-11 2022-12 2023-01"),
        ("01-02-2023 01-03-2023", "Datum;Holz (2021=100)", "2023-02 2023-03"),
        ("01/02/2023 01/03/2023", "Monat;Holz", "2023-02 2023-03"),
        ("01/04/2023 01/07/2023 01/10/2023", "Datum;Lohn", "2023-Q2 2023-Q3 2023-Q4"),
        ("10/03/2023 13/03/2023", "Datum;Gas", "2023-03-10 2023-03-13"),
        ("03/10/2023 03/13/2023", "Date;Gas", "2023-03-10 2023-03-13"),
        ("01.07.2023 01.10.2023", "Datum;Lohn", "2023-Q3 2023-Q4"),
        ("2023-06-30 2023-09-30", "Zeitraum;Lohn", "2023-Q2 2023-Q3"),
        ("15.02.2023 15.05.2023", "Stichtag;Lohn", "2023-Q1 2023-Q2"),
        ("01.01.2023 01.07.2023 01.01.2024", "Datum;Lohn", "2023-H1 2023-H2 2024-H1"),
        ("31.12.2022 31.12.2023", "Datum;Lohn", "2022 2023"),
        ("01.01.2022 01.04.2023 01.07.2023", "Datum;Lohn", "2022-01 2023-04 2023-07"),
        ("01.03.2022 01.03.2023 01.03.2024", "Datum;Lohn", "2022-03 2023-03 2024-03"),
        ("01.01.2023 01.04.2023", "Monat;Lohn", "2023-01 2023-04"),
        ("01.01.2024 01.07.2024", "Datum;gas_storage_levy", "2024-01 2024-07"),
    ],
)
def test_the_column_shows_what_its_dates_are(dates, header, expected):
    [found] = values(read(table(dates, header))).values()
    assert found == {period: f"{n}.5" for n, period in enumerate(expected.split(), 101)}


@pytest.mark.parametrize(
    "dates",
    ["01/02/2023 01/03/2023", "02/03/2023 03/04/2023", "13/03/2023 03/14/2023 03/04/2023"],
)
def test_an_order_that_nothing_shows_is_refused(dates):
    assert "mehrdeutig" in refusal(table(dates))


@pytest.mark.parametrize(
    "text",
    [
        "Reihe;01/04/2023;01/07/2023;01/10/2023\nLohn;;7,5;8,5",
        ";2023;\n;Q3;Q4\nLohn;7,5;8,5",
        "Jahr;2023;2023;2024\nQuartal;3;4;1\nLohn;7,5;8,5;",
        ";;2023;\nReihe;Einheit;3. Quartal;4. Quartal\nLohn;€;7,5;8,5",
        ";Q3;Q4;Q1\n;2023;2023;2024\nLohn;7,5;8,5;",
        "Löhne\n;2024;2023;;\n;Q1;Q4;Q3;Mittel\nLohn;;8,5;7,5;8,0",
    ],
)
def test_quarters_across(text):
    assert values(read(text)) == {("Lohn", None): {"2023-Q3": "7.5", "2023-Q4": "8.5"}}


@pytest.mark.parametrize(
    "text", [";2023;;\n;Q3;Q4;Q1\nLohn;7,5;8,5;9,5", ";;2023;;2024\n;Q3;Q4;Q1;Q2\nLohn;1;2;3;4"]
)
def test_a_column_whose_year_is_unclear_is_refused(text):
    assert "Zeile 1: Zu welchem Jahr" in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "Monat;Gas\nMai 23;41,275",
        "Monat\tGas (€/MWh)\nMai 23\t41,275",
        "Month,Gas (EUR/MWh)\nMay 23,41.275",
        "Reihe;Einheit;Mai 23;Jun 23\nGas;€/MWh;41.275;",
    ],
)
def test_a_price_with_three_places(text):
    assert values(read(text)) == {("Gas", None): {"2023-05": "41.275"}}


@pytest.mark.parametrize("text", ["Monat;Lohn (€)\nMai 23;3,456", "Monat;Holz (€/t)\nMai 23;1.020"])
def test_what_may_be_thousands_stays_in_doubt(text):
    assert "mehrdeutig" in refusal(text)
