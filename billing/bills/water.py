"""Where a bill's water had to be shared out, and where it has a price but no meter."""

from collections.abc import Sequence

from billing.bills.circumstances import Advice, water_advice
from billing.printing.usage import Usage
from pricing.clause.charge import Charge
from pricing.clause.days import Days, joined
from pricing.clause.measures import folded
from pricing.clause.record import Calculation
from pricing.clause.units import Unit


def with_water_told(
    contract_id: int, usage: Usage, sheets: Sequence[Calculation], charged: Charge
) -> tuple[Usage, list[Advice]]:
    names = {
        sheet.valid_from: [one.quantity for one in sheet.components if one.unit is Unit.EUR_PER_M3]
        for sheet in sheets
    }
    advice, drawn = [], {"": usage.water or (), **usage.supply.drawn}
    for name in dict.fromkeys(name for own in names.values() for name in own):
        priced = [
            Days(one.first, one.last) for one in charged.stretches if name in names[one.prices_from]
        ]
        water = drawn.get(folded(name), ())
        if any(
            part.count < span.count
            for span in water
            for one in priced
            if (part := one.within(span))
        ):
            usage = usage.model_copy(update={"water_shared": True})
        if unmetered := tuple(part for run in joined(priced) for part in run.without(water)):
            advice.append(water_advice(contract_id, unmetered, name))
            usage = usage if name else usage.model_copy(update={"unmetered": unmetered})
    return usage, advice
