"""The statutory rates of VAT, with those that a clerk has entered."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from common.german import format_date
from indices.stored import stored_rates, stored_series
from pricing.clause.sources import Sources

RateOn = Callable[[date], Decimal]


def vat_rates(key: str) -> RateOn:
    """`key` is `vat_heat` or `vat_standard`. Read once, for any number of days."""
    timeline = Sources(stored_series([]), stored_rates()).statutory(key)

    def rate_on(day: date) -> Decimal:
        span = timeline.at(day) if timeline else None
        if span is None or span.value is None:
            raise Refusal(f"Für den {format_date(day)} ist kein Umsatzsteuersatz eingetragen.")
        return span.value

    return rate_on
