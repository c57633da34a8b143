"""Made-up meters and readings."""

from datetime import date
from decimal import Decimal

from contracts.models import Change


def as_day(day):
    return date.fromisoformat(day) if isinstance(day, str) else day


def add_readings(
    contract, values, *, number=None, unit="kWh", estimated=(), temperatures=None, removed=False
):
    """Stores `{day: meter value}` unchecked, over any reading of that day. Returns the meter."""
    days = [as_day(day) for day in values]
    meter, _ = contract.meters.get_or_create(
        number=number or f"Z{contract.pk}", defaults={"unit": unit, "installed_on": min(days)}
    )
    meter.installed_on = min(meter.installed_on, *days)
    if removed:
        meter.removed_on = max(days)
    meter.save()
    for day, value in values.items():
        fields = {
            "value": Decimal(value),
            "estimated": day in estimated,
            "return_temperature": (temperatures or {}).get(day),
            "entered_by": "test",
        }
        meter.readings.update_or_create(day=as_day(day), defaults=fields)
    Change.objects.create(contract=contract)
    return meter
