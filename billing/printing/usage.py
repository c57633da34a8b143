"""What a customer used, as a bill stores it. Fields may only be added, with defaults."""

from collections.abc import Iterator
from datetime import date

from common.german import format_number
from pricing.clause.charge import Metered
from pricing.clause.quantities import Connection
from pricing.clause.record import Amount, Rational, Record


class MeterReading(Record):
    meter: str
    unit: str
    day: date
    value: Amount
    estimated: bool


class Usage(Record):
    """With the price sheets, all that the charge is worked out from."""

    metered: tuple[Metered, ...]
    connections: tuple[Connection, ...]
    profile: tuple[Rational, ...]
    return_temperature: Amount | None
    m3: Amount | None
    readings: tuple[MeterReading, ...]
    previous_kwh: int | None

    @property
    def kwh(self) -> int:
        return sum(span.kwh for span in self.metered)


def usage_changes(old: Usage, new: Usage) -> Iterator[str]:
    """Yields what a correction tells the customer about their changed use."""
    if old.kwh != new.kwh:
        then, now = format_number(old.kwh), format_number(new.kwh)
        yield f"Der Verbrauch ist berichtigt: {now} kWh statt {then} kWh."
    elif any(
        getattr(old, name) != getattr(new, name) for name in ("metered", "return_temperature", "m3")
    ):
        yield "Die Ablesungen sind berichtigt."
    if old.connections != new.connections:
        yield "Die vereinbarte Leistung ist berichtigt."
