"""Finds the base prices that a signing year lacks, and adds them to the tariff's versions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.storage.revisions import locked
from pricing.adjustments.calendar import governing
from pricing.adjustments.drafting import prepare
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.signing import with_prices_for
from pricing.clause.terms import Terms
from pricing.models import Tariff
from pricing.tariffs.versions import store_version


@dataclass(frozen=True)
class Unpriced:
    """A component that lacks a year's base price in the versions that begin on `days`.

    A version that changed the component's base price begins a new entry, as it needs its own.
    """

    clause: Clause
    days: list[date]

    @property
    def name(self) -> str:
        return f"{self.clause.key}-{self.days[0]}"


def unpriced(tariff: Tariff, year: int) -> list[Unpriced]:
    found: dict[object, Unpriced] = {}
    for terms in _terms_for(tariff, year):
        for key, clause in clauses_of(terms).items():
            if clause.lacks_base_prices(year):
                same = (key, *clause.base_prices(None), *clause.units)
                found.setdefault(same, Unpriced(clause, [])).days.append(terms.valid_from)
    return list(found.values())


def _terms_for(tariff: Tariff, year: int) -> Iterator[Terms]:
    versions = tariff.current_versions()
    for version in tariff.versions_from(date(year, 1, 1)):
        if due := governing(versions, version.valid_from):
            yield due.terms


@transaction.atomic
def enter(
    tariff: Tariff, year: int, prices: Mapping[str, Sequence[Decimal]], actor: str, today: date
) -> None:
    """Stores the year's base prices. `prices` has those of each tier, by `Unpriced.name`."""
    tariff = locked(tariff)
    missing = unpriced(tariff, year)
    if {one.name: one.clause.steps for one in missing} != {k: len(v) for k, v in prices.items()}:
        raise Refusal("Der Tarif wurde inzwischen geändert. Bitte die Seite neu öffnen.")
    reason = f"Basispreise für Verträge von {year} nachgetragen"
    # The newest goes first, so that no version takes over a price meant for an earlier one.
    for terms in reversed(list(_terms_for(tariff, year))):
        added = {o.clause.key: prices[o.name] for o in missing if terms.valid_from in o.days}
        if added:
            store_version(with_prices_for(terms, year, added), actor, correction=reason)
    prepare(tariff, today)
