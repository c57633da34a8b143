from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.exact import places_of, round_half_up, up_to_places


@given(st.decimals(-1000, 1000, places=3), st.integers(0, 4))
def test_rounds_as_the_decimal_module_does(value, places):
    result = round_half_up(value, places)
    assert result == value.quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    assert places_of(result) == places


@pytest.mark.parametrize(
    ("value", "text"), [("2.665", "2.67"), ("-2.665", "-2.67"), ("-0.001", "0.00")]
)
def test_halves_and_signs_in_any_context(value, text):
    with localcontext(prec=1):
        assert str(round_half_up(Decimal(value), 2)) == text


@pytest.mark.parametrize(("value", "text"), [("1/8", "0.125"), ("2/3", "0.6667"), ("5", "5.0")])
def test_up_to_places(value, text):
    assert str(up_to_places(Fraction(value), 4, least=1)) == text
