"""Proposes a reading for a day on which nobody read the meter (§ 20 Abs. 2 AVBFernwärmeV)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from common.errors import Refusal
from common.exact import round_half_up
from common.german import format_date, format_number
from contracts.meters.consumption import DAY, moment_of
from contracts.meters.models import Meter, MeterUnit, Reading
from pricing.clause.degree_days import season_weight

# A few summer weeks say nothing about a winter.
_LEAST_SHARE_OF_YEAR = Fraction(1, 5)


@dataclass(frozen=True)
class Estimate:
    value: Decimal
    reason: str


def estimate(meter: Meter, day: date) -> Estimate:
    """Estimates the reading of `day`, without relying on other estimates.

    It uses the readings on both sides, or else last year's, or else the contract's yearly kWh.
    """
    read = list(meter.readings.filter(estimated=False).exclude(day=day))
    before = [reading for reading in read if reading.day < day]
    if not before:
        raise Refusal(f"Für eine Schätzung fehlt ein abgelesener Stand vor dem {format_date(day)}.")
    last = before[-1]
    after = read[len(before) :]
    if span := _known_span(meter, before, after):
        start, end = span
        used = end.value - start.value
        yearly = Fraction(used) / _share(meter, start.day, end.day)
        basis = (
            f"{format_number(used)} {meter.unit} zwischen den Ablesungen vom "
            f"{format_date(start.day)} und {format_date(end.day)}"
        )
    elif meter.unit == MeterUnit.M3:
        raise Refusal("Für eine Schätzung ist der Zähler noch zu kurz abgelesen worden.")
    else:
        kwh = meter.contract.yearly_kwh
        yearly = Fraction(kwh, 1000 if meter.unit == MeterUnit.MWH else 1)
        basis = f"der Jahresverbrauch laut Vertrag, {format_number(kwh)} kWh"
    added = round_half_up(
        yearly * _share(meter, last.day, day), 0 if meter.unit == MeterUnit.KWH else 3
    )
    if after:
        added = min(added, after[0].value - last.value)
    method = "Tagen" if meter.unit == MeterUnit.M3 else "Gradtagszahlen"
    return Estimate(
        last.value + added,
        f"Zum Stand vom {format_date(last.day)} ({format_number(last.value)} {meter.unit}) kommen "
        f"nach {method} {format_number(added)} {meter.unit} hinzu. Grundlage: {basis}.",
    )


def _known_span(
    meter: Meter, before: list[Reading], after: list[Reading]
) -> tuple[Reading, Reading] | None:
    last = before[-1]
    if after and _share(meter, last.day, after[0].day):
        return last, after[0]
    year_old = [reading for reading in before if (last.day - reading.day).days >= 364]
    start = year_old[-1] if year_old else before[0]
    return (start, last) if _share(meter, start.day, last.day) >= _LEAST_SHARE_OF_YEAR else None


def _share(meter: Meter, earlier: date, later: date) -> Fraction:
    """Returns the share of a year's use that falls between readings of these two days."""
    first = earlier if earlier == meter.contract.starts_on else moment_of(earlier)
    last = moment_of(later) - DAY
    if earlier == later or last < first:
        return Fraction(0)
    if meter.unit == MeterUnit.M3:
        return Fraction((last - first).days + 1, 365)
    profile = meter.contract.tariff.network.profile
    return season_weight(first, last, profile) / sum(profile)
