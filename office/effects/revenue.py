"""A tariff's yearly net revenue at given prices, over all its contracts."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, Count, Exists, OuterRef, Sum, When

from common.errors import Refusal
from common.exact import round_half_up
from contracts.models import Capacity, Contract
from contracts.models.contracts import connection_of
from pricing.clause.charge import yearly_charge
from pricing.clause.measures import Connection, billed_measure, needed
from pricing.clause.record import Calculation
from pricing.clause.units import Measure
from pricing.models import Tariff

_MEAN_PLACES = 9


@dataclass(frozen=True)
class Revenue:
    """Yearly revenue in whole euros, one amount per set of prices.

    `left_out` counts the contracts for which no charge can be worked out.
    """

    contracts: int
    left_out: int
    amounts: list[Decimal]


@dataclass
class _Group:
    """Contracts whose charges are linear in their figures. `totals` go by Agreed's keys."""

    count: int = 0
    kwh: int = 0
    totals: dict[str, Decimal] = field(default_factory=dict)


def revenue(tariff: Tariff, day: date, signing_year: int, prices: Sequence[Calculation]) -> Revenue:
    """Returns the revenue at each set of prices, from one mean contract per group of tiers.

    A charge is linear between two tier limits, so only single bills' rounded cents are lost.
    """
    totals, counted, left_out = [Fraction(0)] * len(prices), 0, 0
    for group in _groups(tariff, day, signing_year, prices):
        means = {key: Fraction(total) / group.count for key, total in group.totals.items()}
        mean = Connection.of({key: round_half_up(one, _MEAN_PLACES) for key, one in means.items()})
        try:
            nets = [yearly_charge(p, mean, Fraction(group.kwh, group.count)).net for p in prices]
        except Refusal:
            left_out += group.count
            continue
        totals = [
            total + Fraction(net) * group.count for total, net in zip(totals, nets, strict=True)
        ]
        counted += group.count
    return Revenue(counted, left_out, [round_half_up(total, 0) for total in totals])


def _groups(
    tariff: Tariff, day: date, signing_year: int, prices: Sequence[Calculation]
) -> list[_Group]:
    components = [one for p in prices for one in p.components]

    def limits(measure: str, scale: int = 1) -> list[Decimal]:
        tops = {p.upto for one in components if one.by == measure for p in one.prices}
        tops |= {
            one.minimum
            for one in components
            if (billed := billed_measure(one)) and billed.key == measure
        }
        return sorted(top * scale for top in tops if top)

    kwh_limits, figures = limits(Measure.MWH, 1000), needed(components)
    # A mean says nothing of figures that are rounded, that pick a class, or that multiply another.
    rounded = {
        billed.key for one in components if one.round_measure and (billed := billed_measure(one))
    }
    is_crossed = any(
        one.by and one.tiers == "zones" and (billed := billed_measure(one)) and billed.key != one.by
        for one in components
    )
    bends = {
        one.key: limits(one.key)
        for one in figures
        if not is_crossed and one.key not in (*rounded, "return_temp")
    }
    contracts = Contract.objects.in_supply(day).under(tariff, signing_year)
    begun = Capacity.objects.filter(since__lte=day)
    later = begun.filter(contract=OuterRef("contract"), since__gt=OuterRef("since"))
    zones = (When(contract__yearly_kwh__lte=int(top), then=n) for n, top in enumerate(kwh_limits))
    alike = (
        begun.filter(~Exists(later), contract__in=contracts)
        .annotate(zone=Case(*zones, default=len(kwh_limits)))
        .order_by()
        .values("zone", "quantities", *Capacity.MEASURES)
        .annotate(count=Count("pk"), kwh=Sum("contract__yearly_kwh"))
    )
    groups: dict[object, _Group] = {}
    for row in alike:
        connection = connection_of(row)
        own = {one.key: value for one in figures if (value := connection.get(one)) is not None}
        place = [(key, bisect_left(bends[key], n) if key in bends else n) for key, n in own.items()]
        group = groups.setdefault((row["zone"], *place), _Group())
        group.count += row["count"]
        group.kwh += row["kwh"]
        for key, value in own.items():
            group.totals[key] = group.totals.get(key, 0) + row["count"] * value
    return list(groups.values())
