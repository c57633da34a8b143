"""A tariff's yearly net revenue at given prices, over all its contracts."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Case, Count, Exists, OuterRef, Sum, When

from common.errors import Refusal
from common.exact import round_half_up
from contracts.models import Capacity, Contract
from pricing.clause.charge import yearly_charge
from pricing.clause.quantities import Connection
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
    meter: Decimal | None
    count: int = 0
    kwh: int = 0
    kw: Decimal = Decimal(0)
    area: Decimal = Decimal(0)


def revenue(tariff: Tariff, day: date, signing_year: int, prices: Sequence[Calculation]) -> Revenue:
    """Returns the revenue at each set of prices, from one mean contract per group of tiers.

    A charge is linear between two tier limits, so only single bills' rounded cents are lost.
    """
    totals, counted, left_out = [Fraction(0)] * len(prices), 0, 0
    for group in _groups(tariff, day, signing_year, prices):
        kw, area = (
            round_half_up(Fraction(total) / group.count, _MEAN_PLACES)
            for total in (group.kw, group.area)
        )
        mean = Connection(kw, group.meter, area or None)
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
    def limits(measure: Measure, scale: int = 1) -> list[Decimal]:
        components = [one for p in prices for one in p.components if one.by is measure]
        return sorted({p.upto * scale for one in components for p in one.prices if p.upto})

    kw_limits, kwh_limits = limits(Measure.KW), limits(Measure.MWH, 1000)
    contracts = Contract.objects.in_supply(day).under(tariff, signing_year)
    begun = Capacity.objects.filter(since__lte=day)
    later = begun.filter(contract=OuterRef("contract"), since__gt=OuterRef("since"))
    zones = (When(contract__yearly_kwh__lte=int(top), then=n) for n, top in enumerate(kwh_limits))
    alike = (
        begun.filter(~Exists(later), contract__in=contracts)
        .annotate(zone=Case(*zones, default=len(kwh_limits)))
        .order_by()
        .values_list("zone", "kw", "meter", "area")
        .annotate(count=Count("pk"), kwh=Sum("contract__yearly_kwh"))
    )
    groups: dict[object, _Group] = {}
    for zone, kw, meter, area, count, kwh in alike:
        group = groups.setdefault(
            (bisect_left(kw_limits, kw), zone, meter, not area), _Group(meter)
        )
        group.count += count
        group.kwh += kwh
        group.kw += count * kw
        group.area += count * (area or 0)
    return list(groups.values())
