"""Exact conversions between fractions and decimals, whatever the decimal context."""

from decimal import Decimal
from fractions import Fraction


def scaled(units: int, places: int) -> Decimal:
    """Returns `units` divided by 10^places: `scaled(1234, 2)` is 12.34."""
    return Decimal(f"{units}E-{places}")


def round_half_up(value: Fraction | Decimal | int, places: int) -> Decimal:
    """Rounds commercially: a half goes away from zero."""
    above, below = value.as_integer_ratio()
    units = (2 * abs(above) * 10**places + below) // (2 * below)
    return scaled(-units if above < 0 else units, places)


def places_of(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def up_to_places(value: Fraction, most: int, least: int = 0) -> Decimal:
    """Returns `value` with the places it needs, but at least `least`, rounding at `most`."""
    for places in range(least, most):
        if 10**places % value.denominator == 0:
            return round_half_up(value, places)
    return round_half_up(value, max(most, least))
