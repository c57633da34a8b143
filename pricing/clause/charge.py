"""What a customer owes for a period or for a year. Bills, letters and comparisons all ask here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from common.errors import Refusal
from common.exact import places_of, round_half_up, up_to_places
from common.german import format_date, format_number
from pricing.clause import degree_days
from pricing.clause.days import Days
from pricing.clause.evaluation import Evaluation
from pricing.clause.parser import FormulaError, parse_line
from pricing.clause.quantities import Connection, Demand, in_euros, quantity, tier_shares
from pricing.clause.record import Amount, Calculation, ComponentRecord, Price, Record
from pricing.clause.rounding import Rule
from pricing.clause.units import Unit

MOST_YEARS = 30
QUANTITY_PLACES = 3
_DAY = timedelta(days=1)
_YEARLY = (Unit.EUR_PER_KW_YEAR, Unit.EUR_PER_YEAR, Unit.EUR_PER_M2_YEAR)
Shares = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Metered:
    """The heat between two readings, both days included."""

    first: date
    last: date
    kwh: int


@dataclass(frozen=True)
class HotWater(Days):
    """The hot water between two readings."""

    m3: Amount


@dataclass(frozen=True)
class Supply:
    """What a customer was supplied. `metered` has no gaps.

    Hot water is either one figure for the period, `m3`, or `water` by readings. Days that `water`
    leaves out had no meter and get no line. `return_temperature` is the year's mean, and counts on
    the `surcharged` days, or on all. `lapsed` has the days, by component, that are not charged.
    """

    metered: Sequence[Metered]
    connections: Sequence[Connection] = (Connection(),)
    return_temperature: Decimal | None = None
    m3: Decimal | None = None
    water: Sequence[HotWater] | None = None
    surcharged: Sequence[Days] | None = None
    lapsed: Mapping[str, Sequence[Days]] = field(default_factory=dict)

    def temperature_on(self, day: date) -> Decimal | None:
        counts = self.surcharged is None or any(
            one.first <= day <= one.last for one in self.surcharged
        )
        return self.return_temperature if counts else None


class Line(Record):
    """A charge's line: quantity × price × time. `list_price` is the price before a surcharge."""

    component: str
    name: str
    step: int
    first: date | None = None
    last: date | None = None
    quantity: Amount
    quantity_unit: str
    time: str = ""
    price: Amount
    list_price: Amount | None = None
    unit: Unit
    vat_rate: Amount
    net: Amount

    @property
    def working(self) -> str:
        """Returns the sum as text, such as `15 kW × 55,58 €/kW und Jahr × 91/366 Jahr`."""
        amount = (
            f"{format_number(self.quantity)} {self.quantity_unit}" if self.quantity_unit else ""
        )
        price = f"{format_number(self.price)} {self.unit.german}"
        time = re.sub(r"(.* \+ .*) (\w+)$", r"(\1) \2", self.time)
        return " × ".join(filter(None, (amount, price, time)))


class Stretch(Record):
    """Days with one set of prices and one capacity. `shared` heat was not read but apportioned."""

    first: date
    last: date
    kwh: int
    shared: bool
    prices_from: date
    kw: Amount | None = None


class Tax(Record):
    rate: Amount
    net: Amount
    vat: Amount


class Charge(Record):
    lines: tuple[Line, ...]
    stretches: tuple[Stretch, ...] = ()
    taxes: tuple[Tax, ...]
    net: Amount
    vat: Amount
    gross: Amount
    provisional: bool = False
    example: bool = False


def charge(
    sheets: Sequence[Calculation],
    supply: Supply,
    profile: degree_days.Profile = degree_days.DEGREE_DAYS,
) -> Charge:
    """Returns what the supply costs. Pass `sheets` oldest first; needless ones are ignored."""
    first, last = _checked_period(supply)
    spans = list(_spans(sheets, supply, first, last))
    heat = _heat([(start, end) for start, end, _, _ in spans], supply.metered, profile)
    years = _total(degree_days.years_between(first, last))
    yearly_mwh = Fraction(sum(one.kwh for one in supply.metered), 1000) / years
    edges = {one.first for one in supply.metered} | {last + _DAY}
    water = supply.water
    if water is None and supply.m3 is not None:
        water = [HotWater(first, last, supply.m3)]
    lines: list[Line] = []
    stretches = []
    for (start, end, sheet, connection), kwh in zip(spans, heat, strict=True):
        days = Days(start, end)
        m3 = _water_within(water or (), days)
        demand = Demand(connection, Fraction(kwh), yearly_mwh, m3)
        for component in sheet.components:
            if component.unit is Unit.EUR_PER_M3 and water is not None and m3 is None:
                continue
            time = _time(start, end, tuple(supply.lapsed.get(component.component, ())))
            lines += _lines(component, demand, *time, supply.temperature_on(start), start, end)
        stretches.append(
            Stretch(
                first=start,
                last=end,
                kwh=kwh,
                shared=not {start, end + _DAY} <= edges,
                prices_from=sheet.valid_from,
                kw=connection.kw,
            )
        )
    used = [
        s
        for s in sheets
        if s.valid_from <= last and s is _sheet_on(sheets, max(first, s.valid_from))
    ]
    return summed(lines, used, stretches)


def yearly_charge(sheet: Calculation, connection: Connection, kwh: int | Fraction) -> Charge:
    """Returns the charge for a year at this sheet's prices, without hot water and surcharges."""
    demand = Demand(connection, Fraction(kwh), Fraction(kwh, 1000), 0)
    year = ((1, 1),), ((12, 1),)
    lines = [line for one in sheet.components for line in _lines(one, demand, *year, None)]
    return summed(lines, [sheet])


def summed(
    lines: Sequence[Line], sheets: Sequence[Calculation] = (), stretches: Sequence[Stretch] = ()
) -> Charge:
    """Adds the lines up to a charge, rounding the VAT once per rate."""
    by_rate: dict[Decimal, Decimal] = {}
    for line in lines:
        by_rate[line.vat_rate] = by_rate.get(line.vat_rate, 0) + line.net
    taxes = [
        Tax(rate=rate, net=net, vat=round_half_up((net * rate).scaleb(-2), 2))
        for rate, net in by_rate.items()
    ]
    net = sum((tax.net for tax in taxes), Decimal("0.00"))
    vat = sum((tax.vat for tax in taxes), Decimal("0.00"))
    return Charge(
        lines=tuple(lines),
        stretches=tuple(stretches),
        taxes=tuple(taxes),
        net=net,
        vat=vat,
        gross=net + vat,
        provisional=any(sheet.provisional for sheet in sheets),
        example=any(sheet.example for sheet in sheets),
    )


def _checked_period(supply: Supply) -> tuple[date, date]:
    for one in supply.metered:
        if one.last < one.first:
            raise Refusal(
                f"Der Zeitraum endet am {format_date(one.last)}, vor seinem Anfang am "
                f"{format_date(one.first)}."
            )
        if one.kwh < 0:
            raise Refusal(f"Der Verbrauch ab dem {format_date(one.first)} ist negativ.")
    for one, following in pairwise(supply.metered):
        if following.first != one.last + _DAY:
            fault = "eine Lücke" if following.first > one.last else "eine Überschneidung"
            raise Refusal(f"Der Verbrauch hat nach dem {format_date(one.last)} {fault}.")
    first, last = supply.metered[0].first, supply.metered[-1].last
    if last.year - first.year > MOST_YEARS:
        raise Refusal(f"Der Zeitraum ist länger als {MOST_YEARS} Jahre.")
    return first, last


def _sheet_on(sheets: Sequence[Calculation], day: date) -> Calculation:
    sheet = next((sheet for sheet in reversed(sheets) if sheet.valid_from <= day), None)
    if sheet is None:
        raise Refusal(f"Für den {format_date(day)} gibt es keine Preise.")
    return sheet


def _spans(
    sheets: Sequence[Calculation], supply: Supply, first: date, last: date
) -> Iterator[tuple[date, date, Calculation, Connection]]:
    """Splits the period wherever a sheet, connection or surcharge changes what there is to pay."""
    changes = {sheet.valid_from for sheet in sheets} | {one.since for one in supply.connections}
    changes |= {day for one in supply.surcharged or () for day in (one.first, one.last + _DAY)}
    starts: list[tuple[date, Calculation, Connection]] = []
    before = None
    for day in [first, *sorted(day for day in changes if first < day <= last)]:
        sheet = _sheet_on(sheets, day)
        agreed = [one for one in supply.connections if one.since <= day]
        connection = max(agreed, key=lambda one: one.since, default=Connection())
        agreed_on = (connection.kw, connection.meter, connection.area)
        state = (agreed_on, _payable(sheet), supply.temperature_on(day))
        if state != before:
            starts.append((day, sheet, connection))
        before = state
    ends = [day - _DAY for day, _, _ in starts[1:]] + [last]
    for (start, sheet, connection), end in zip(starts, ends, strict=True):
        yield start, end, sheet, connection


def _payable(sheet: Calculation) -> list[object]:
    return [
        (
            one.component,
            one.tiers,
            one.by,
            one.vat_rate,
            one.return_temperature,
            p.net,
            p.upto,
            p.unit,
        )
        for one in sheet.components
        for p in one.prices
        if p.unit is not Unit.EUR
    ]


def _heat(
    spans: list[tuple[date, date]], metered: Sequence[Metered], profile: degree_days.Profile
) -> list[int]:
    heat = [0] * len(spans)
    for one in metered:
        overlaps = {
            number: (max(start, one.first), min(end, one.last))
            for number, (start, end) in enumerate(spans)
            if start <= one.last and one.first <= end
        }
        weights = [
            degree_days.season_weight(start, end, profile) for start, end in overlaps.values()
        ]
        if not any(weights):
            weights = [Fraction((end - start).days + 1) for start, end in overlaps.values()]
        for number, kwh in zip(overlaps, degree_days.apportion(one.kwh, weights), strict=True):
            heat[number] += kwh
    return heat


def _water_within(water: Sequence[HotWater], days: Days) -> Fraction | None:
    """Returns the m³ of these days, or None without a meter. Between readings it goes by days."""
    parts = [
        Fraction(one.m3) * shared.count / one.count for one in water if (shared := days.within(one))
    ]
    return sum(parts, Fraction(0)) if parts else None


@lru_cache(maxsize=1024)
def _time(first: date, last: date, lapsed: tuple[Days, ...]) -> tuple[Shares, Shares]:
    """Returns the days charged of each calendar year and of each month, with their lengths."""

    def charged(shares: Shares) -> Iterator[tuple[int, int]]:
        start = first
        for days, length in shares:
            part = Days(start, start + (days - 1) * _DAY)
            if left := sum(one.count for one in part.without(lapsed)):
                yield left, length
            start += days * _DAY

    years, months = degree_days.years_between(first, last), degree_days.months_between(first, last)
    return tuple(charged(years)), tuple(charged(months))


@lru_cache(maxsize=1024)
def _total(shares: Shares) -> Fraction:
    return sum((Fraction(*share) for share in shares), Fraction(0))


@lru_cache(maxsize=1024)
def _told(shares: Shares, singular: str, plural: str) -> str:
    """Writes a time such as `16/31 + 2 Monate`: part periods by days, whole ones added up."""
    parts: list[str | int] = []
    for days, length in shares:
        if days % length:
            parts.append(f"{days}/{length}")
        elif parts and isinstance(parts[-1], int):
            parts[-1] += days // length
        else:
            parts.append(days // length)
    if not parts:
        return f"0 {plural}"
    return f"{' + '.join(map(str, parts))} {plural if _total(shares) > 1 else singular}"


def _lines(
    component: ComponentRecord,
    demand: Demand,
    years: Shares,
    months: Shares,
    temperature: Decimal | None,
    first: date | None = None,
    last: date | None = None,
) -> Iterator[Line]:
    if component.unit is Unit.EUR:
        return
    for price, share in tier_shares(component, demand):
        amount, amount_unit = quantity(component, price, share, demand)
        charged = _surcharged(component, price, temperature)
        euros, time = amount * in_euros(charged, price.unit), ""
        if price.unit in _YEARLY:
            euros, time = euros * _total(years), _told(years, "Jahr", "Jahre")
        elif price.unit is Unit.EUR_PER_MONTH:
            euros, time = euros * _total(months), _told(months, "Monat", "Monate")
        yield Line(
            component=component.component,
            name=component.name,
            step=price.step,
            first=first,
            last=last,
            quantity=up_to_places(amount, QUANTITY_PLACES),
            quantity_unit=amount_unit,
            time=time,
            price=charged,
            list_price=None if charged == price.net else price.net,
            unit=price.unit,
            vat_rate=component.vat_rate,
            net=round_half_up(euros, 2),
        )


def _surcharged(component: ComponentRecord, price: Price, temperature: Decimal | None) -> Decimal:
    """Returns the net price with any return temperature surcharge, rounded like other prices."""
    surcharge = component.return_temperature
    if not surcharge or temperature is None or temperature <= surcharge.above:
        return price.net
    try:
        raised = Evaluation(
            parse_line(surcharge.formula),
            lambda ref: Fraction(temperature if ref.key == surcharge.symbol else price.net),
        ).value
    except FormulaError as error:
        raise Refusal(f"{component.name}, Zuschlag für die Rücklauftemperatur: {error}") from None
    stated = component.rounding.get("price")
    return (Rule.parse(stated) if stated else Rule.to_places(max(2, places_of(price.net)))).apply(
        raised
    )
