"""Laws that hold for every clause of the usual shape."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from pricing.clause.calculator import calculate
from pricing.clause.sources import Sources
from tests.pricing.clause.builders import run, series, tariff
from tests.pricing.clause.pocket import assert_recomputes, rounded

INDEX = st.integers(300, 3000).map(lambda n: Decimal(n).scaleb(-1))
PRICE = st.integers(1, 200_000).map(lambda n: Decimal(n).scaleb(-2))
WEIGHTS = st.lists(st.integers(0, 100), min_size=3, max_size=3).map(
    lambda cuts: [Decimal(b - a).scaleb(-2) for a, b in pairwise([0, *sorted(cuts), 100])]
)
BASES = st.lists(INDEX, min_size=3, max_size=3)
MONTHS = st.lists(BASES, min_size=3, max_size=3)
RULE = st.sampled_from(["2", "3", "4", "6", "2 down", "3 down", "4 up"])
STAGES = st.dictionaries(st.sampled_from(["mean", "ratio", "term", "factor"]), RULE)


def clause(price, weights, bases, rounding):
    formula = "P0 ({} + {} A/A0 + {} B/B0 + {} C/C0)".format(*weights)
    symbols = {
        key: {"series": key, "window": "-3..-1", "base": str(base)}
        for key, base in zip("ABC", bases, strict=True)
    }
    component = {"unit": "EUR/MWh", "base": str(price), "formula": formula}
    return tariff({"rounding": rounding, "symbols": symbols, "components": {"P": component}})


def lines(months):
    return ["{} 2024-10={} {} {}".format(k, *row) for k, row in zip("ABC", months, strict=True)]


@given(PRICE, WEIGHTS, BASES, STAGES)
def test_base_values_give_the_base_price(price, weights, bases, stages):
    data = lines([[base] * 3 for base in bases])
    result = run(clause(price, weights, bases, stages), "2025-01-01", *data)
    assert result.components[0].prices[0].net == price


@given(WEIGHTS, BASES, MONTHS, st.randoms(use_true_random=False))
def test_the_order_of_rows_does_not_matter(weights, bases, months, random):
    terms, data = clause(100, weights, bases, {}), list(map(series, lines(months)))
    shuffled = [
        replace(one, values=dict(random.sample(list(one.values.items()), 3)))
        for one in random.sample(data, 3)
    ]
    day = date(2025, 1, 1)
    assert calculate(terms, day, Sources(shuffled)) == calculate(terms, day, Sources(data))


@given(PRICE, WEIGHTS, BASES, MONTHS, STAGES, RULE | st.just("step 0.05"))
def test_price_and_printed_steps_agree_with_plain_arithmetic(
    price, weights, bases, months, stages, rule
):
    result = run(
        clause(price, weights, bases, stages | {"price": rule}), "2025-01-01", *lines(months)
    )
    means = [rounded(Fraction(sum(row)) / 3, stages.get("mean")) for row in months]
    ratios = [
        rounded(m / Fraction(b), stages.get("ratio")) for m, b in zip(means, bases, strict=True)
    ]
    terms = [
        rounded(Fraction(w) * r, stages.get("term"))
        for w, r in zip(weights, [1, *ratios], strict=True)
    ]
    expected = rounded(Fraction(price) * rounded(sum(terms), stages.get("factor")), rule)
    assert result.components[0].prices[0].net == expected
    assert_recomputes(result)
