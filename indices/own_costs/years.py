"""A year's own costs per MWh: computed, stored as an index value, confirmed by the auditor."""

import hashlib
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number
from common.periods import Period
from common.storage import audit, documents
from common.storage.revisions import fingerprint_of
from indices.models import CostEntry, CostIndex, CostStatement, Delivery, Value
from indices.own_costs.entries import lock_entries
from indices.series.data import Observation
from indices.storing import importing

DEFAULT_PLACES = 2


@dataclass(frozen=True)
class CostYear:
    """One year of an own-cost index.

    `statements` are newest first. `current` is the series' value, wherever it came from.
    """

    year: int
    entries: list[CostEntry]
    statements: list[CostStatement]
    current: Value | None

    @property
    def cost(self) -> Decimal:
        return _total([entry.euros for entry in self.entries])

    @property
    def mwh(self) -> Decimal:
        return _total([entry.mwh for entry in self.entries])

    @property
    def places(self) -> int:
        return places_of(self.stored.value) if self.stored else DEFAULT_PLACES

    def price(self, places: int | None = None) -> Decimal | None:
        """Returns total cost over total quantity. That is not the mean of the single prices."""
        if self.mwh <= 0 or self.cost <= 0:
            return None
        return round_half_up(
            Fraction(self.cost) / Fraction(self.mwh), self.places if places is None else places
        )

    @property
    def fingerprint(self) -> str:
        figures = sorted(
            (str(one.day), Fraction(one.cost), Fraction(one.mwh)) for one in self.entries
        )
        text = ";".join(f"{day} {cost} {mwh}" for day, cost, mwh in figures)
        return fingerprint_of(text)

    @property
    def stored(self) -> CostStatement | None:
        return next((one for one in self.statements if not one.document_id), None)

    @property
    def confirmation(self) -> CostStatement | None:
        return next((one for one in self.statements if one.document_id), None)

    @property
    def changed_since_stored(self) -> bool:
        return bool(self.stored and self.stored.fingerprint != self.fingerprint)

    @property
    def overwritten(self) -> bool:
        return bool(self.stored and self.current and self.current.value != self.stored.value)

    @property
    def changed_since_confirmed(self) -> bool:
        confirmed = self.confirmation
        return bool(
            confirmed
            and self.stored
            and (confirmed.fingerprint != self.fingerprint or confirmed.value != self.stored.value)
        )


def cost_year(index: CostIndex, year: int) -> CostYear:
    return CostYear(
        year,
        list(index.entries.filter(day__year=year)),
        list(index.statements.filter(year=year)),
        index.series.values.filter(current=True, start=Period.whole_year(year).start).first(),
    )


def cost_years(index: CostIndex) -> list[CostYear]:
    years = {day.year for day in index.entries.dates("day", "year")}
    years.update(index.statements.values_list("year", flat=True))
    return [cost_year(index, year) for year in sorted(years, reverse=True)]


@transaction.atomic
def store_year(
    index: CostIndex,
    year: int,
    fingerprint: str,
    actor: str,
    today: date,
    *,
    places: int = DEFAULT_PLACES,
    confirmed: bool = False,
) -> Decimal:
    """Stores the year's €/MWh. `fingerprint` stands for the entries that the clerk saw."""
    lock_entries(index)
    costs = cost_year(index, year)
    if year >= today.year:
        raise Refusal(f"Das Jahr {year} ist noch nicht zu Ende.")
    if fingerprint != costs.fingerprint:
        raise Refusal("Die Lieferungen wurden inzwischen geändert. Bitte noch einmal prüfen.")
    if (value := costs.price(places)) is None:
        raise Refusal(
            f"Kosten und Menge des Jahres {year} müssen in der Summe größer als null sein."
        )
    quotient = f"{format_number(costs.cost)} € für {format_number(costs.mwh)} MWh"
    delivery = Delivery(kind=Delivery.Kind.OWN_COSTS, name=f"{index} {year}: {quotient}")
    data = replace(index.series.as_data(), values={Period.whole_year(year): Observation(value)})
    importing.store_one(data, delivery, actor, today, confirmed)
    before = costs.stored.value if costs.stored else None
    if costs.changed_since_stored or before != value:
        index.statements.create(year=year, value=value, fingerprint=fingerprint, stored_by=actor)
        audit.record(actor, "Jahreswert gespeichert", index, {str(year): (before, value)})
    return value


@transaction.atomic
def attach_confirmation(index: CostIndex, year: int, content: bytes, name: str, actor: str) -> None:
    """Attaches the auditor's PDF to the year's stored value. Earlier ones stay on file."""
    if b"%PDF-" not in content[:1024]:
        raise Refusal(f"„{name}“ ist keine PDF-Datei.")
    lock_entries(index)
    costs = cost_year(index, year)
    if not costs.stored or costs.changed_since_stored or costs.overwritten:
        raise Refusal("Bitte zuerst den Jahreswert speichern, für den die Bestätigung gilt.")
    last = costs.confirmation.document if costs.confirmation else None
    is_repeat = last and last.sha256 == hashlib.sha256(content).hexdigest()
    if is_repeat and not costs.changed_since_confirmed:
        return
    index.statements.create(
        year=year,
        value=costs.stored.value,
        fingerprint=costs.fingerprint,
        document=documents.store(content, name),
        stored_by=actor,
    )
    audit.record(actor, "Bestätigung angehängt", index, {str(year): (last, name)})


def _total(amounts: list[Decimal]) -> Decimal:
    places = max(map(places_of, amounts), default=0)
    return round_half_up(sum(map(Fraction, amounts), Fraction()), places)
