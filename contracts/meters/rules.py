"""What a tariff says about the surcharge and about interruptions, day by day.

Both are read from the versions and not from the price sheets. They change no price, so a clerk can
add them to a version without replacing its sheets.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing.clause.days import Days
from pricing.clause.measures import metered_quantities
from pricing.clause.temperatures import ReturnTemperature
from pricing.clause.terms import Terms
from pricing.models import Tariff


@dataclass(frozen=True)
class SupplyRules:
    """One version's rules. `limit` is the measured temperature above which a formula sets in.

    `lapsing` has the names, by key, of the prices that lapse during an interruption.
    """

    since: date
    limit: Decimal | None
    needs_decision: bool
    is_unstated: bool
    lapsing: dict[str, str]
    measured: tuple[ReturnTemperature, ...] = ()
    agreed: tuple[ReturnTemperature, ...] = ()

    @property
    def goes_by_temperature(self) -> bool:
        return bool(self.measured or self.agreed)

    @property
    def has_classes(self) -> bool:
        return any(one.classes for one in self.measured)

    @classmethod
    def of(cls, terms: Terms) -> "SupplyRules":
        prices = terms.components
        warm = [one.return_temperature for one in prices.values() if one.return_temperature]
        measured = tuple(one for one in warm if not one.agreed)
        return cls(
            since=terms.valid_from,
            measured=measured,
            agreed=tuple(one for one in warm if one.agreed),
            limit=min((one.above for one in measured if one.above is not None), default=None),
            needs_decision=any(one.confirm for one in warm),
            is_unstated=any(one.confirm is None and not one.classes for one in warm),
            lapsing={
                key: one.name or key for key, one in prices.items() if one.lapses_in_interruption
            },
        )


def rules_of(tariff: Tariff) -> list[SupplyRules]:
    return [SupplyRules.of(version.terms) for version in tariff.current_versions()]


def water_names(tariff: Tariff) -> list[str]:
    """Returns the names of the tariff's quantities in m³, other than hot water."""
    versions = tariff.current_versions()
    return list(
        metered_quantities(c for one in versions for c in one.terms.components.values()).values()
    )


def ruling(rules: Sequence[SupplyRules], days: Days) -> Iterator[tuple[Days, SupplyRules]]:
    """Splits the days by version. Days before the first version are left out."""
    for part in days.cut_at(one.since for one in rules):
        if begun := [one for one in rules if one.since <= part.first]:
            yield part, begun[-1]
