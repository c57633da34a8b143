"""Scales a billed period to a year: for the next instalment, and to notice an odd consumption."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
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
    m3 = _yearly_water(usage) if draws_water else None
    supply = Supply(
        [Metered(first, last, kwh)],
        [replace(agreed, since=date.min)],
        usage.return_temperature if is_surcharged else None,
        water=[] if m3 is None else [HotWater(first, last, m3)],
    )
    yearly = charge([prices.calculation], supply)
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


def _yearly_water(usage: Usage) -> Decimal | None:
    """Scales the hot water to a year, by the days that had a meter."""
    days = sum(one.count for one in usage.water or ())
    if usage.m3 is None or days < _TELLING_WATER_DAYS:
        return None
    return round_half_up(Fraction(usage.m3) * 365 / days, 3)
