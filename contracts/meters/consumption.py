"""What contracts used in a period, from their readings.

A period begins and ends at midnight, and a reading of the day on either side stands for that
midnight. The earlier one is preferred, by both periods that meet there, so no heat is lost or
counted twice. Only at the start of supply does the day of moving in come first. Within a period a
reading stands for the end of its day, but on the first of a month, when prices change, its start.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

from common.errors import Refusal
from common.exact import round_half_up, up_to_places
from common.german import format_date, format_number
from contracts.meters.models import Meter, MeterUnit, Reading
from pricing.clause.charge import HotWater, Metered
from pricing.clause.measures import folded

DAY = timedelta(days=1)
TEMPERATURE_PLACES = 2
USUAL_CHANGE_PERCENT = 50
# Heating a cubic metre of water takes about 50 kWh.
_KWH_PER_M3, _ODD_WATER_FACTOR, _NEGLIGIBLE_M3 = 50, 3, 50
NEGLIGIBLE_KWH = 1000
# A yearly bill may fall some weeks short, as meters are not read on the same day each year.
BILLING_YEAR_DAYS = 330
_Used = TypeVar("_Used", int, Decimal)


@dataclass(frozen=True, slots=True)
class UsedReading:
    """A reading that a consumption rests on. `meter` is the meter's number."""

    meter: str
    unit: str
    day: date
    value: Decimal
    estimated: bool
    return_temperature: Decimal | None

    @property
    def kwh(self) -> int:
        """Returns whole kWh. Rounding readings, not their differences, makes periods add up."""
        return int(round_half_up(self.value * (1000 if self.unit == MeterUnit.MWH else 1), 0))

    def __str__(self) -> str:
        mark = " (geschätzt)" if self.estimated else ""
        return f"{format_number(self.value)} {self.unit} am {format_date(self.day)}{mark}"


@dataclass(frozen=True)
class ReturnWarmth:
    """The return temperature of a billing year, in which `kwh` were used.

    `mean` is weighted by heat, and covers only the `measured_kwh` that have a temperature.
    `is_read` is False while the year lacks a reading at one of its ends; the figures are then
    those of the billed period.
    """

    mean: Decimal | None = None
    measured_kwh: int = 0
    kwh: int = 0
    is_read: bool = True

    @property
    def is_whole(self) -> bool:
        return self.is_read and self.measured_kwh == self.kwh


@dataclass(frozen=True)
class Consumption:
    """What one contract used. `readings` lists heat, then hot water; `m3` needs a water meter.

    `return_temperature` is the billing year's mean, or None unless all its heat has a temperature.
    `water` leaves out the days without a meter. `draws_water` says that one is still installed.
    `drawn` is the water of named quantities, and `still_drawn` has the names with a meter in place.
    """

    metered: tuple[Metered, ...]
    return_temperature: Decimal | None
    m3: Decimal | None
    readings: tuple[UsedReading, ...]
    previous_kwh: int | None
    water: tuple[HotWater, ...] = ()
    draws_water: bool = False
    warmth: ReturnWarmth = ReturnWarmth()
    previous_m3: Decimal | None = None
    drawn: Mapping[str, tuple[HotWater, ...]] = field(default_factory=dict)
    still_drawn: frozenset[str] = frozenset()

    @property
    def kwh(self) -> int:
        return sum(span.kwh for span in self.metered)

    @property
    def water_anomaly(self) -> str:
        """Returns a warning if the hot water looks like a slipped decimal comma, or else ""."""
        if self.previous_m3 is not None:
            usual, basis = self.previous_m3, f"Vorjahr ({format_number(self.previous_m3)} m³)"
        else:
            usual, basis = Decimal(self.kwh) / _KWH_PER_M3, "Wärmeverbrauch"
        if self.m3 is None or self.m3 <= usual * _ODD_WATER_FACTOR + _NEGLIGIBLE_M3:
            return ""
        return f"Der Verbrauch von {format_number(self.m3)} m³ Warmwasser passt nicht zum {basis}."

    @property
    def anomaly(self) -> str:
        """Returns a warning if the heat is far from last year's, or else "". It may be right."""
        if self.previous_kwh is None:
            return ""
        usual = max(NEGLIGIBLE_KWH, self.previous_kwh * USUAL_CHANGE_PERCENT // 100)
        if abs(self.kwh - self.previous_kwh) <= usual:
            return ""
        return (
            f"Der Verbrauch von {format_number(self.kwh)} kWh weicht um mehr als "
            f"{USUAL_CHANGE_PERCENT} % vom Vorjahr ab ({format_number(self.previous_kwh)} kWh)."
        )


@dataclass(slots=True)
class _Device:
    number: str
    unit: str
    installed_on: date
    removed_on: date | None
    supply_starts_on: date
    supply_ends_on: date | None
    quantity: str
    readings: list[UsedReading] = field(default_factory=list)


def consumption(
    contract_ids: Collection[int], first_last_by_contract: Mapping[int, tuple[date, date]]
) -> dict[int, Consumption | Refusal]:
    """Returns what each contract used from its first to its last day, or why that is unknown.

    It takes two queries, so ask for some thousand contracts at a time.
    """
    periods = {pk: first_last_by_contract[pk] for pk in contract_ids}
    devices = _load(periods) if periods else {}
    results: dict[int, Consumption | Refusal] = {}
    for pk, (first, last) in periods.items():
        try:
            results[pk] = _consumption(devices.get(pk, []), first, last)
        except Refusal as refusal:
            results[pk] = refusal.with_traceback(None)
    return results


def _load(periods: Mapping[int, tuple[date, date]]) -> dict[int, list[_Device]]:
    by_contract, by_id = defaultdict(list), {}
    for row in Meter.objects.filter(contract__in=list(periods)).values_list(
        *("pk", "contract", "number", "unit", "installed_on", "removed_on"),
        *("contract__starts_on", "contract__ends_on", "quantity"),
    ):
        by_id[row[0]] = _Device(*row[2:])
        by_contract[row[1]].append(by_id[row[0]])
    days = [day for period in periods.values() for day in period]
    readings = Reading.objects.filter(
        meter__contract__in=list(periods),
        day__range=(_year_before(min(days)) - DAY, date(max(days).year, 12, 31) + DAY),
    )
    for read in readings.values_list("meter", "day", "value", "estimated", "return_temperature"):
        # A meter may have been added between the two queries.
        if device := by_id.get(read[0]):
            device.readings.append(UsedReading(device.number, device.unit, *read[1:]))
    return by_contract


def _consumption(devices: Sequence[_Device], first: date, last: date) -> Consumption:
    if last < first:
        raise Refusal(f"Der Zeitraum endet vor seinem Anfang am {format_date(first)}.")
    heat_meters = [device for device in devices if device.unit != MeterUnit.M3]
    if not heat_meters:
        raise Refusal("Der Vertrag hat keinen Wärmezähler.")
    heat = _walk(heat_meters, first, last)
    if len(heat) == 1:
        raise _missing(heat_meters, "Ende", last, last + DAY)
    water_meters = [one for one in devices if one.unit == MeterUnit.M3 and not one.quantity]
    water_readings, water = _water(water_meters, first, last)
    names = {folded(one.quantity): one.quantity for one in devices if one.quantity}
    named = {
        name: _water([one for one in devices if folded(one.quantity) == key], first, last)
        for key, name in names.items()
    }
    warmth = _year_warmth(heat_meters, heat, first, last)
    previous = None
    with suppress(Refusal):
        before = _walk(heat_meters, _year_before(first), _year_before(last + DAY) - DAY)
        previous = sum(b.kwh - a.kwh for a, b in _steps(before)) if len(before) > 1 else None
    previous_m3 = None
    with suppress(Refusal):
        year = _year_before(first), _year_before(last + DAY) - DAY
        _, drawn = _water(water_meters, *year)
        # A meter that was fitted late in that year tells too little.
        if drawn and drawn[0].first == year[0]:
            previous_m3 = sum((one.m3 for one in drawn), Decimal(0))
    return Consumption(
        metered=tuple(Metered(*span) for span in _spans(heat, first, last, lambda one: one.kwh)),
        return_temperature=warmth.mean if warmth.is_whole else None,
        m3=sum((one.m3 for one in water), Decimal(0)) if water else None,
        readings=(*heat, *water_readings, *(one for read, _ in named.values() for one in read)),
        previous_kwh=previous,
        water=tuple(water),
        draws_water=any(one.removed_on is None for one in water_meters),
        warmth=warmth,
        previous_m3=previous_m3,
        drawn={name: tuple(spans) for name, (_, spans) in named.items() if spans},
        still_drawn=frozenset(
            names[folded(one.quantity)] for one in devices if one.quantity and not one.removed_on
        ),
    )


def _water(
    devices: Sequence[_Device], first: date, last: date
) -> tuple[list[UsedReading], list[HotWater]]:
    runs = [_hot_water(run, first, last) for run in _unbroken(devices, first, last)]
    return [one for read, _ in runs for one in read], [one for _, spans in runs for one in spans]


def _unbroken(devices: Sequence[_Device], first: date, last: date) -> list[list[_Device]]:
    """Groups the period's meters into runs without a gap. Unlike heat, hot water may pause."""
    runs: list[list[_Device]] = []
    for device in devices:
        if device.installed_on > last or (device.removed_on or last) < first:
            continue
        if runs and device.installed_on - DAY <= (runs[-1][-1].removed_on or date.max):
            runs[-1].append(device)
        else:
            runs.append([device])
    return runs


def _hot_water(
    run: Sequence[_Device], first: date, last: date
) -> tuple[list[UsedReading], list[HotWater]]:
    """Returns a run's readings and what was drawn between them, from fitting until removal."""
    fitted, removed = run[0].installed_on, max(one.removed_on or date.max for one in run)
    readings = _walk(run, max(first, fitted), min(last, removed))
    if len(readings) == 1:
        if fitted < last and first < removed and fitted < removed:
            raise _missing(run, "Ende", min(last, removed), min(last, removed) + DAY)
        return [], []
    start = min(last, moment_of(fitted)) if fitted > first else first
    end = max(start, moment_of(removed) - DAY) if removed < last else last
    spans = _spans(readings, start, end, lambda one: one.value)
    return readings, [HotWater(*span) for span in spans]


def _walk(devices: Sequence[_Device], first: date, last: date) -> list[UsedReading]:
    """Returns the readings from the one that opens the period to the one that closes it."""
    _check_succession(devices, first, last)
    line = [reading for device in devices for reading in device.readings]
    moving_in = first == devices[0].supply_starts_on
    start = _at_midnight(line, first, prefer_later=moving_in)
    end = _at_midnight(line, last + DAY)
    if start is None:
        raise _missing(devices, "Beginn", first, first - DAY)
    if end is None or end < start:
        raise _missing(devices, "Ende", last, last + DAY)
    used = line[start : end + 1]
    numbers = [device.number for device in devices]
    involved = devices[numbers.index(used[0].meter) : numbers.index(used[-1].meter) + 1]
    for old, new in pairwise(involved):
        _require_reading(old, old.removed_on or new.installed_on, "Ausbau")
        _require_reading(new, new.installed_on, "Einbau")
    for earlier, later in _steps(used):
        if later.value < earlier.value:
            raise Refusal(f"Zähler {later.meter} läuft rückwärts: erst {earlier}, dann {later}.")
    # A meter that was changed on the period's very edge measured nothing in it.
    measuring = {later.meter for _, later in _steps(used)}
    return [reading for reading in used if reading.meter in measuring] or used[:1]


def _at_midnight(
    line: Sequence[UsedReading], day: date, *, prefer_later: bool = False
) -> int | None:
    """Returns the position of the reading that stands for the start of `day`."""
    earlier = [n for n, reading in enumerate(line) if reading.day == day - DAY][-1:]
    later = [n for n, reading in enumerate(line) if reading.day == day][:1]
    return next(iter(later + earlier if prefer_later else earlier + later), None)


def _check_succession(devices: Sequence[_Device], first: date, last: date) -> None:
    for position, old in enumerate(devices[:-1]):
        new, removed = devices[position + 1], old.removed_on or date.max
        if removed > new.installed_on and new.installed_on <= last and removed >= first:
            raise Refusal(
                f"Die Zähler {old.number} und {new.number} überschneiden sich ab dem "
                f"{format_date(new.installed_on)}. Bitte das Datum von Ausbau und Einbau prüfen."
            )
        if (new.installed_on - removed).days > 1 and removed < last and new.installed_on > first:
            raise Refusal(
                f"Zwischen dem Ausbau von Zähler {old.number} am {format_date(removed)} und dem "
                f"Einbau von Zähler {new.number} am {format_date(new.installed_on)} ist eine Lücke."
            )


def _require_reading(device: _Device, day: date, event: str) -> None:
    if not any(reading.day == day for reading in device.readings):
        raise Refusal(
            f"Zähler {device.number}: Der Stand beim {event} am {format_date(day)} fehlt."
        )


def _missing(devices: Sequence[_Device], edge: str, day: date, other: date) -> Refusal:
    device = next((one for one in reversed(devices) if one.installed_on <= day), devices[0])
    days = " oder ".join(map(format_date, sorted((day, other))))
    return Refusal(f"Zähler {device.number}: Zum {edge} des Zeitraums fehlt ein Stand vom {days}.")


def _steps(readings: Sequence[UsedReading]) -> list[tuple[UsedReading, UsedReading]]:
    return [(a, b) for a, b in pairwise(readings) if a.meter == b.meter]


def moment_of(day: date) -> date:
    """Returns the day at whose start a reading within a period counts: 15 May gives 16 May."""
    return day if day.day == 1 else day + DAY


def _spans(
    readings: Sequence[UsedReading],
    first: date,
    last: date,
    value: Callable[[UsedReading], _Used],
) -> Iterator[tuple[date, date, _Used]]:
    """Splits the use at the readings. Use between two of one moment goes to the next span."""
    start = first
    used = nothing = value(readings[0]) * 0
    for earlier, later in _steps(readings):
        used += value(later) - value(earlier)
        following = moment_of(later.day)
        if later is not readings[-1] and start < following <= last:
            yield start, following - DAY, used
            start, used = following, nothing
    yield start, last, used


def _year_warmth(
    devices: Sequence[_Device], heat: Sequence[UsedReading], first: date, last: date
) -> ReturnWarmth:
    """Returns the billing year's return temperature. `heat` are the period's own readings.

    That year is the period itself, if it is about a year long or begins or ends the supply. Any
    other is an interim bill, and goes by the calendar year in which it ends.
    """
    starts_on, ends_on = devices[0].supply_starts_on, devices[0].supply_ends_on
    if (last - first).days + 1 >= BILLING_YEAR_DAYS or first == starts_on or last == ends_on:
        return _warmth(heat)
    start = min(first, max(starts_on, date(last.year, 1, 1)))
    end = max(last, min(ends_on or date.max, date(last.year, 12, 31)))
    try:
        return _warmth(_walk(devices, start, end))
    except Refusal:
        return replace(_warmth(heat), is_read=False)


def _warmth(readings: Sequence[UsedReading]) -> ReturnWarmth:
    steps = [(b.kwh - a.kwh, b.return_temperature) for a, b in _steps(readings)]
    known = [(kwh, Fraction(degrees)) for kwh, degrees in steps if degrees is not None]
    measured = sum(kwh for kwh, _ in known)
    weighted = sum((kwh * degrees for kwh, degrees in known), Fraction(0))
    mean = up_to_places(weighted / measured, TEMPERATURE_PLACES) if measured else None
    return ReturnWarmth(mean, measured, sum(kwh for kwh, _ in steps))


def _year_before(day: date) -> date:
    return date(day.year - 1, day.month, 1) + (day.day - 1) * DAY
