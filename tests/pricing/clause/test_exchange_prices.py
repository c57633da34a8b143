"""Daily and half-yearly series, and futures. All values are made up."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from common.errors import Refusal
from indices.readers import read_index_file
from pricing.clause.calculator import calculate
from pricing.clause.recheck import discrepancies
from pricing.clause.record import Observed
from pricing.clause.sources import Sources
from pricing.clause.trading import mean_of
from pricing.clause.windows import MissingValues
from pricing.sheet.index_blocks import index_blocks
from tests.pricing.clause.builders import nets, run, tariff


def weekdays(first, last, without=()):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return [day for day in days if day.weekday() < 5 and f"{day:%m-%d}" not in without]


def daily(name, days, price=lambda day: 30 + day.month):
    return " ".join([name, *(f"{day}={price(day)}" for day in days)])


def clause(symbol="", series="gas", window="-12..-11", formula="G"):
    return tariff(f"""
        symbols: {{G: {{series: "{series}", window: {window}, {symbol}}}}}
        components: {{P: {{unit: EUR/MWh, formula: {formula}, rounding: {{price: 4}}}}}}
    """)


# January 2024 has 22 trading days at 31, and February 21 at 32.
WINTER = weekdays("2024-01-02", "2024-02-29")


def test_three_days_by_days_and_by_months():
    prices = {"2024-01-02": "31.10", "2024-01-03": "33.20", "2024-02-01": "29.00"}
    days = [Observed(period=day, value=Decimal(price)) for day, price in prices.items()]
    assert mean_of(days) == Fraction("31.10")
    assert mean_of(days, by_months=True) == Fraction("30.575")


@pytest.mark.parametrize(
    ("symbol", "net"),
    [
        ("", "31.4884"),
        ("frequency: month", "31.5000"),
        ("weights: [3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]", "31.2500"),
    ],
)
def test_a_window_is_the_mean_of_its_trading_days(symbol, net):
    result = run(clause(symbol), "2025-01-01", daily("gas", WINTER))
    assert nets(result, "P") == net
    assert not list(discrepancies(result))


def test_the_sheet_counts_the_days_and_prints_the_monthly_means():
    (line,) = index_blocks(run(clause(), "2025-01-01", daily("gas", WINTER)))[0].lines
    assert line.explanation == "Mittelwert aus 43 Handelstagen, Januar bis Februar 2024"
    assert [(c.heading, c.value, c.days) for c in line.rows[0]] == [
        ("01/2024", 31, 22),
        ("02/2024", 32, 21),
    ]


def test_a_sample_takes_the_next_day_with_a_price():
    # 15 June 2024 is a Saturday, and 15 July has no price.
    days = weekdays("2024-05-01", "2024-07-31", without=["07-15"])
    result = run(
        clause("sample: 15", window="-8..-6"), "2025-01-01", daily("gas", days, lambda d: d.day)
    )
    assert nets(result, "P") == "16.0000"
    figure = result.component("P").symbol("G").current
    assert [one.period for one in figure.observations] == ["2024-05-15", "2024-06-17", "2024-07-16"]


def test_holidays_are_no_hole():
    shut = [
        "03-29",
        "04-01",
        "05-01",
        "05-09",
        "05-20",
        "10-03",
        "12-24",
        "12-25",
        "12-26",
        "12-31",
    ]
    days = weekdays("2024-01-02", "2024-12-31", without=shut)
    assert (
        nets(run(clause(window="-12..-1"), "2025-01-01", daily("gas", days, lambda _: 7)), "P")
        == "7.0000"
    )


@pytest.mark.parametrize(
    ("days", "symbol", "words"),
    [
        (
            weekdays("2024-01-02", "2024-03-31", ["01-15", "01-16", "01-17"]),
            "",
            "15. Januar bis 17. Januar 2024",
        ),
        (
            weekdays("2024-01-02", "2024-03-31", ["01-15", "01-16", "01-17"]),
            "sample: 15",
            "15. Januar 2024",
        ),
        (WINTER[:-1], "", "29. Februar 2024"),
        (WINTER[10:], "", "2. Januar bis 15. Januar 2024"),
        ([*WINTER[:-1], date(2024, 6, 3)], "", "29. Februar 2024"),
    ],
)
def test_a_hole_is_a_missing_value(days, symbol, words):
    with pytest.raises(MissingValues, match=words):
        run(clause(symbol), "2025-01-01", daily("gas", days))


def test_a_future_rolls_with_the_adjustment():
    terms = clause("base: 10", series="cal-{year}", formula="100 G/G_alt")
    data = [daily("cal-2025", WINTER, lambda _: 20)]
    data.append(
        daily("cal-2026", weekdays("2024-01-02", "2025-02-28"), lambda day: day.year - 2000)
    )
    assert nets(run(terms, "2025-01-01", *data), "P") == "200.0000"
    second = run(terms, "2026-01-01", *data)
    assert nets(second, "P") == "125.0000"
    assert second.component("P").symbol("G").series == "cal-2026"
    with pytest.raises(MissingValues, match="cal-2027"):
        run(terms, "2027-01-01", *data)


def test_an_expired_quarter_is_complete_once_its_successor_has_traded_on():
    terms = clause(series="q{quarter}-{year+0}", window="-1")
    expired = daily("q1-2025", weekdays("2024-12-01", "2024-12-27"))
    with pytest.raises(MissingValues, match=r"30\. Dezember"):
        run(terms, "2025-01-01", expired)
    successor = daily("q2-2025", weekdays("2024-12-01", "2025-01-02"))
    assert nets(run(terms, "2025-01-01", expired, successor), "P") == "42.0000"


def test_a_future_needs_its_base_as_a_number():
    with pytest.raises(Refusal, match=r"symbols\.G: .* als Zahl"):
        clause("base_period: 2020", series="cal-{year}", formula="G/G0")


def test_the_price_on_a_holiday_is_that_of_the_last_trading_day():
    prices = daily("gas", weekdays("2024-12-01", "2024-12-30"), lambda day: day.day)
    assert nets(run(clause(window="at_date"), "2025-01-01", prices), "P") == "30.0000"


def test_half_years():
    data = "gas 2023-H2=1 100 110"
    assert nets(run(clause(window="-12..-1"), "2025-01-01", data), "P") == "105.0000"
    with pytest.raises(Refusal, match="nur Halbjahreswerte"):
        run(clause(window="-4..-1"), "2025-01-01", data)


def read(text):
    found = read_index_file(text.encode(), "preise.csv").series
    return {one.key.code: [str(period) for period in one.values] for one in found}


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        (
            "series;base_year;period;value\nG;;2024-01-02;1.5\nG;;2024-02-01;2",
            "2024-01-02 2024-02-01",
        ),
        ("series;base_year;period;value\nG;;2024-H1;1.5\nG;;2024-H2;2", "2024-H1 2024-H2"),
        ("Datum;G\n03.01.2024;31,10\n02.01.2024;33,20", "2024-01-02 2024-01-03"),
        ("Handelstag;G\n15.01.2024;31,10", "2024-01-15"),
        ("Datum;G\n15.04.2024;1\n15.05.2024;2\n17.06.2024;3", "2024-04-15 2024-05-15 2024-06-17"),
        ("Datum;G\n15.01.2024;31,10\n15.02.2024;33,20", "2024-01 2024-02"),
        ("Zeitraum;G\n1. Halbjahr 2024;31,10\nH2/2024;33,20", "2024-H1 2024-H2"),
        ("Jahr;Halbjahr;G\n2024;1;31,10\n;2;33,20", "2024-H1 2024-H2"),
        ("G;1. Hj.;2. Hj.\n2024;31,10;33,20", "2024-H1 2024-H2"),
    ],
)
def test_days_and_half_years_in_a_file(text, periods):
    assert read(text) == {"G": periods.split()}


@pytest.mark.parametrize(
    "dates", ["24.01.2026 24.02.2026 24.03.2026", "01.01.2024 01.02.2024 02.03.2024 01.04.2024"]
)
def test_mangled_months_are_no_days(dates):
    with pytest.raises(Refusal, match="einzelner Tag"):
        read("Datum;G\n" + "\n".join(f"{day};1" for day in dates.split()))


def test_from_an_exchanges_file_to_the_price():
    rows = (f"{day:%d.%m.%Y};{30 + day.month},00;1,00" for day in reversed(WINTER))
    file = read_index_file("\n".join(["Datum;Cal-2025;Cal-2026", *rows]).encode(), "eex.csv")
    result = calculate(clause(series="cal-{year}"), date(2025, 1, 1), Sources(file.series))
    assert nets(result, "P") == "31.4884"
