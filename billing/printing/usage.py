"""What a customer used, as a bill stores it. Fields may only be added, with defaults."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from common.german import format_number, join_words
from contracts.register.measures import USUAL
from pricing.clause.charge import HotWater, Metered, Supply
from pricing.clause.days import Days
from pricing.clause.measures import Connection, agreed_for, folded
from pricing.clause.record import Amount, Rational, Record


class MeterReading(Record):
    meter: str
    unit: str
    day: date
    value: Amount
    estimated: bool


class Interrupted(Record):
    """Days of an interruption, and the names, by key, of the prices that lapse on them."""

    days: Days
    prices: dict[str, str]

    @property
    def told(self) -> str:
        count = f"{self.days.count} Tag{'e' * (self.days.count > 1)}"
        return (
            f"Die Versorgung war {self.days} unterbrochen oder eingeschränkt. Für {count} "
            f"berechnen wir deshalb nicht: {join_words(list(self.prices.values()))}."
        )


class Usage(Record):
    """With the price sheets, all that the charge is worked out from.

    Bills of release 0.1.0 have None for `water` and `surcharged`. They shared `m3` out by days, and
    their `return_temperature` covers only the heat that had one.
    """

    metered: tuple[Metered, ...]
    connections: tuple[Connection, ...]
    profile: tuple[Rational, ...]
    return_temperature: Amount | None
    m3: Amount | None
    readings: tuple[MeterReading, ...]
    previous_kwh: int | None
    water: tuple[HotWater, ...] | None = None
    # Whether the charge had to share hot water out between two readings.
    water_shared: bool = False
    # The days that have a price for hot water, but no meter.
    unmetered: tuple[Days, ...] = ()
    surcharged: tuple[Days, ...] | None = None
    return_limit: Amount | None = None
    interruptions: tuple[Interrupted, ...] = ()
    # The water of the tariff's named quantities, by name.
    drawn: dict[str, tuple[HotWater, ...]] = {}
    agreed_days: tuple[Days, ...] | None = None
    # Whether the measured temperature picks a class, which may be a discount too.
    by_classes: bool = False

    @property
    def drawn_m3(self) -> dict[str, Decimal]:
        return {name: sum((one.m3 for one in own), Decimal(0)) for name, own in self.drawn.items()}

    @property
    def surcharge_word(self) -> str:
        return "Zu- oder Abschlag" if self.by_classes else "Zuschlag"

    @property
    def kwh(self) -> int:
        return sum(span.kwh for span in self.metered)

    @property
    def days(self) -> Days:
        return Days(self.metered[0].first, self.metered[-1].last)

    def agreed_on(self, day: date) -> Connection:
        begun = (one for one in self.connections if one.since <= day)
        return max(begun, key=lambda one: one.since, default=Connection())

    @property
    def supply(self) -> Supply:
        lapsed: dict[str, list[Days]] = {}
        for one in self.interruptions:
            for key in one.prices:
                lapsed.setdefault(key, []).append(one.days)
        return Supply(
            self.metered,
            self.connections,
            self.return_temperature,
            self.m3,
            self.water,
            self.surcharged,
            lapsed,
            {folded(name): own for name, own in self.drawn.items()},
            self.agreed_days,
        )

    @property
    def remarks(self) -> list[str]:
        """Returns the sentences that explain the lines, for the page and the PDF alike."""
        told = [one.told for one in self.interruptions]
        if self.water_shared:
            water = "Wasser" if self.drawn else "Warmwasser"
            told.append(
                f"Wo zu einer Änderung kein Stand des {water}zählers vorlag, ist das {water} "
                "zwischen den beiden nächsten Ständen nach Tagen aufgeteilt."
            )
        if self.unmetered and self.water:
            told.append(
                f"Warmwasser ist {_listed(self.unmetered)} nicht berechnet, weil uns für diese "
                "Zeit kein Zähler bekannt ist."
            )
        return told

    @property
    def temperature_told(self) -> str:
        if self.return_temperature is None:
            return ""
        mean = "" if self.surcharged is None else " im Jahresmittel"
        degrees = format_number(self.return_temperature)
        told = f"Rücklauftemperatur{mean}, nach der Wärme gewichtet: {degrees} °C."
        days = self.surcharged
        return f"{told} Der {self.surcharge_word} gilt {_listed(days)}." if days else told


def usage_changes(old: Usage, new: Usage) -> Iterator[str]:
    """Yields what a correction tells the customer about their changed use."""
    if old.kwh != new.kwh:
        then, now = format_number(old.kwh), format_number(new.kwh)
        yield f"Der Verbrauch ist berichtigt: {now} kWh statt {then} kWh."
    elif old.metered != new.metered:
        yield "Die Ablesungen sind berichtigt."
    yield from _water_changes(old, new)
    yield from _surcharge_changes(old, new)
    yield from (one.told for one in new.interruptions if one not in old.interruptions)
    for one in old.interruptions:
        kept = (now.days for now in new.interruptions if now.prices.keys() >= one.prices.keys())
        for days in one.days.without(kept):
            yield f"Die Unterbrechung {days} war zu Unrecht abgezogen."
    keys = _changed_figures(old, new)
    if keys and set(keys) <= set(USUAL):
        yield "Die vereinbarte Leistung ist berichtigt."
    elif keys:
        yield f"Berichtigt ist {join_words(agreed_for(key).phrase for key in keys)}."


def _changed_figures(old: Usage, new: Usage) -> list[str]:
    """Returns the keys of the agreed figures that differ on any day that both bills cover."""
    if not (shared := old.days.within(new.days)):
        return []
    changes = {one.since for one in (*old.connections, *new.connections)}
    keys: set[str] = set()
    for day in {shared.first, *(day for day in changes if shared.first < day <= shared.last)}:
        then, now = (set(usage.agreed_on(day).figures.items()) for usage in (old, new))
        keys |= {key for key, _ in then ^ now}
    return sorted(keys)


def _water_changes(old: Usage, new: Usage) -> Iterator[str]:
    for name in old.drawn | new.drawn:
        then, now = (format_number(one.drawn_m3.get(name, 0)) for one in (old, new))
        if then != now:
            yield f"Die Menge „{name}“ ist berichtigt: {now} m³ statt {then} m³."
        elif old.drawn.get(name) != new.drawn.get(name):
            yield f"Die Ablesungen für „{name}“ sind berichtigt."
    if (old.m3 or 0) != (new.m3 or 0):
        then, now = (format_number(one.m3 or 0) for one in (old, new))
        yield f"Das Warmwasser ist berichtigt: {now} m³ statt {then} m³."
    elif old.water is None:
        if new.water and new.water != (HotWater(old.days.first, old.days.last, new.water[0].m3),):
            yield "Das Warmwasser ist jetzt nach Ihren Zählerständen aufgeteilt statt nach Tagen."
    elif old.water != new.water:
        yield "Die Ablesungen des Warmwassers sind berichtigt."


def _surcharge_changes(old: Usage, new: Usage) -> Iterator[str]:
    before, mean, limit = old.surcharged, old.return_temperature, new.return_limit
    if before is None:
        before = (old.days,) if mean and limit is not None and mean > limit else ()
    if before and not new.surcharged:
        unknown = new.return_temperature is None
        why = ", weil sie nicht für das ganze Jahr gemessen ist" if unknown else ""
        yield f"Der {old.surcharge_word} für die Rücklauftemperatur entfällt{why}."
    elif new.surcharged and before != new.surcharged:
        yield f"Der {new.surcharge_word} für die Rücklauftemperatur gilt {_listed(new.surcharged)}."
    if None not in (old.agreed_days, new.agreed_days) and old.agreed_days != new.agreed_days:
        when = f"gilt {_listed(new.agreed_days)}" if new.agreed_days else "entfällt"
        yield f"Der Zu- oder Abschlag für die vereinbarte Rücklauftemperatur {when}."
    if before and mean and new.return_temperature not in (None, mean):
        then, now = format_number(mean), format_number(new.return_temperature or 0)
        yield f"Die Rücklauftemperatur im Jahresmittel ist berichtigt: {now} °C statt {then} °C."


def _listed(runs: Sequence[Days]) -> str:
    return join_words([str(one) for one in runs])
