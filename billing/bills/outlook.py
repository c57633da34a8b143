"""Scales a billed period to a year: for the next instalment, and to notice an odd consumption."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction

from billing.bills.circumstances import Circumstances
from billing.bills.disclosure import year_shares
from billing.printing.content import InstalmentPlan
from billing.printing.usage import Usage
from common.exact import round_half_up
from common.german import format_number
from contracts.meters.consumption import NEGLIGIBLE_KWH
from contracts.models import Contract
from pricing.clause.charge import HotWater, Metered, Supply, charge
from pricing.clause.days import Days
from pricing.clause.measures import folded
from pricing.models import Adjustment

# § 27 AVBFernwärmeV gives two weeks from receipt; the third is for printing and the post.
TIME_TO_PAY = timedelta(days=21)
# A shorter period says too little about a year, so the contract's own figure counts instead.
_TELLING_SHARE = Fraction(1, 2)
_UNEXPECTED_FACTOR = 3
# Hot water is even over the year, but a few days of it are chance.
_TELLING_WATER_DAYS = 28


def next_instalment(
    contract: Contract,
    billed: Days,
    usage: Usage,
    circumstances: Circumstances,
    prices: Adjustment,
    today: date,
    *,
    draws_water: bool,
    still_drawn: Collection[str],
) -> InstalmentPlan | None:
    """Returns the new monthly instalment (§ 25 AVBFernwärmeV), or None if none is due.

    It is a twelfth of a similar year's charge at these prices, in whole euros.
    That year has no interruption, and hot water and the surcharge only if they go on.
    """
    due = today + TIME_TO_PAY
    first_due = (due.replace(day=1) + timedelta(days=31)).replace(day=1)
    if contract.ends_on and contract.ends_on < first_due:
        return None
    share, kwh = _share_of_a_year(billed, usage), contract.yearly_kwh
    if share >= _TELLING_SHARE:
        kwh = int(round_half_up(Fraction(usage.kwh) / share, 0))
    is_surcharged = circumstances.surcharged(Days(first_due, first_due), usage.return_temperature)
    agreed = [one for one in usage.connections if one.since <= first_due][-1]
    year = prices.date.year + 1
    first, last = date(year, 1, 1), date(year, 12, 31)
    drawn = {folded(name): _scaled(usage.drawn.get(name, ()), first, last) for name in still_drawn}
    supply = Supply(
        [Metered(first, last, kwh)],
        [replace(agreed, since=date.min)],
        usage.return_temperature if is_surcharged else None,
        water=_scaled(usage.water or (), first, last) if draws_water else [],
        drawn=drawn,
        agreed_days=() if circumstances.agreed_days(Days(first_due, first_due)) == () else None,
    )
    yearly = charge([prices.calculation], supply, usage.profile)
    if (monthly := round_half_up(Fraction(yearly.gross) / 12, 0)) <= 0:
        return None
    return InstalmentPlan(
        first_due=first_due,
        gross=round_half_up(monthly, 2),
        vat=round_half_up(Fraction(monthly * yearly.vat) / Fraction(yearly.gross), 2),
        yearly_kwh=kwh,
        prices_from=prices.date,
        sheet=prices.sheet.pk,
        provisional=yearly.provisional,
        example=yearly.example,
    )


def unexpected_heat(contract: Contract, billed: Days, usage: Usage) -> str:
    """Returns a warning if the heat is far from the contract's yearly figure, or else "".

    This catches a slipped decimal point when there is no previous year to compare with.
    """
    share = _share_of_a_year(billed, usage)
    expected = int(contract.yearly_kwh * share)
    too_low = share >= _TELLING_SHARE and usage.kwh * _UNEXPECTED_FACTOR < expected
    too_high = usage.kwh > expected * _UNEXPECTED_FACTOR + NEGLIGIBLE_KWH
    if usage.previous_kwh is not None or not (too_low or too_high):
        return ""
    return (
        f"Der Verbrauch von {format_number(usage.kwh)} kWh passt nicht zum Jahresverbrauch im "
        f"Vertrag, nach dem etwa {format_number(expected)} kWh zu erwarten waren."
    )


def _share_of_a_year(billed: Days, usage: Usage) -> Fraction:
    return sum(year_shares(billed.first, billed.last, usage.profile).values(), Fraction(0))


def _scaled(water: Sequence[HotWater], first: date, last: date) -> list[HotWater]:
    """Scales the water to the year from `first` to `last`, by the days that had a meter."""
    if (days := sum(one.count for one in water)) < _TELLING_WATER_DAYS:
        return []
    m3 = sum(Fraction(one.m3) for one in water)
    return [HotWater(first, last, round_half_up(Fraction(m3) * 365 / days, 3))]
