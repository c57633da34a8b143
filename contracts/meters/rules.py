"""What a tariff says about the surcharge and about interruptions, day by day.

Both are read from the versions and not from the price sheets. They change no price, so a clerk can
add them to a version without replacing its sheets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing.clause.days import Days
from pricing.clause.terms import Terms
from pricing.models import Tariff


@dataclass(frozen=True)
class SupplyRules:
    """One version's rules. `limit` is the return temperature above which a price rises.

    `lapsing` has the names, by key, of the prices that lapse during an interruption.
    """

    since: date
    limit: Decimal | None
    needs_decision: bool
    is_unstated: bool
    lapsing: dict[str, str]

    @classmethod
    def of(cls, terms: Terms) -> "SupplyRules":
        prices = terms.components
        warm = [one.return_temperature for one in prices.values() if one.return_temperature]
        return cls(
            since=terms.valid_from,
            limit=min((one.above for one in warm), default=None),
            needs_decision=any(one.confirm for one in warm),
            is_unstated=any(one.confirm is None for one in warm),
            lapsing={
                key: one.name or key for key, one in prices.items() if one.lapses_in_interruption
            },
        )


def rules_of(tariff: Tariff) -> list[SupplyRules]:
    return [SupplyRules.of(version.terms) for version in tariff.current_versions()]


def ruling(rules: Sequence[SupplyRules], days: Days) -> Iterator[tuple[Days, SupplyRules]]:
    """Splits the days by version. Days before the first version are left out."""
    for part in days.cut_at(one.since for one in rules):
        if begun := [one for one in rules if one.since <= part.first]:
            yield part, begun[-1]
