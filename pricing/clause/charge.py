"""What a customer owes for a period or for a year. Bills, letters and comparisons all ask here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from common.errors import Refusal
from common.exact import round_half_up
from common.german import format_date
from pricing.clause import degree_days
from pricing.clause.days import Days
from pricing.clause.lines import Line, Shares, Warmth, charged_time, lines_of, total, without_vat
from pricing.clause.measures import Agreed, Connection, folded
from pricing.clause.quantities import Demand
from pricing.clause.record import Amount, Calculation, ComponentRecord, Record
from pricing.clause.seasons import Season
from pricing.clause.units import Unit

MOST_YEARS = 30
_DAY = timedelta(days=1)
_ZERO = Decimal("0.00")
# A year's charge goes by a year of 365 days.
_ANY_YEAR = Days(date(2023, 1, 1), date(2023, 12, 31))
_WHOLE_YEAR = ((1, 1),), ((12, 1),)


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
    leaves out had no meter and get no line. A named quantity in m³ goes the same way: it is one
    figure of the connection, or `drawn` by readings under its folded name.

    `return_temperature` is the year's mean, and counts on the `surcharged` days, or on all. The
    agreed one counts on the `agreed_days`, or on all. `lapsed` has the days, by component, that are
    not charged.
    """

    metered: Sequence[Metered]
    connections: Sequence[Connection] = (Connection(),)
    return_temperature: Decimal | None = None
    m3: Decimal | None = None
    water: Sequence[HotWater] | None = None
    surcharged: Sequence[Days] | None = None
    lapsed: Mapping[str, Sequence[Days]] = field(default_factory=dict)
    drawn: Mapping[str, Sequence[HotWater]] = field(default_factory=dict)
    agreed_days: Sequence[Days] | None = None

    def temperature_on(self, day: date) -> Decimal | None:
        return self.return_temperature if _among(day, self.surcharged) else None

    def warmth_on(self, day: date) -> Warmth:
        return Warmth(
            self.temperature_on(day), _among(day, self.agreed_days), self.surcharged is None
        )

    def water_for(self, component: ComponentRecord, whole: Days) -> Sequence[HotWater] | None:
        """Returns the water that a price per m³ is charged for, or None if nobody has said."""
        name = component.quantity
        if self.water is not None:
            return self.drawn.get(folded(name), ()) if name else self.water
        m3 = self.connections[0].get(Agreed.named(name)) if name else self.m3
        return None if m3 is None else [HotWater(whole.first, whole.last, m3)]


def _among(day: date, runs: Sequence[Days] | None) -> bool:
    return runs is None or any(one.first <= day <= one.last for one in runs)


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
    years = total(degree_days.years_between(first, last))
    yearly_mwh = Fraction(sum(one.kwh for one in supply.metered), 1000) / years
    edges = {one.first for one in supply.metered} | {last + _DAY}
    lines: list[Line] = []
    stretches = []
    for (start, end, sheet, connection), kwh in zip(spans, heat, strict=True):
        days, demand = Days(start, end), Demand(connection, Fraction(kwh), yearly_mwh)
        warmth = supply.warmth_on(start)
        for component in _in_season(sheet, start):
            own = demand
            if Unit.EUR_PER_M3 in (component.unit, *component.units):
                water = supply.water_for(component, Days(first, last))
                own = replace(demand, m3=_water_within(water or (), days))
                if component.unit is Unit.EUR_PER_M3 and water is not None and own.m3 is None:
                    continue
            time = charged_time(start, end, tuple(supply.lapsed.get(component.component, ())))
            lines += lines_of(component, own, time, warmth, days)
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


def yearly_charge(
    sheet: Calculation,
    connection: Connection,
    kwh: int | Fraction,
    *,
    agreed_counts: bool | None = None,
) -> Charge:
    """Returns the charge for a year at this sheet's prices, without water and measured surcharges.

    Heat falls into the seasons by the usual degree days. `agreed_counts` is a clerk's decision
    on the agreed return temperature. Without one, that counts unless it needs a decision.
    """
    demand, lines = Demand(connection, Fraction(kwh), Fraction(kwh, 1000), 0), list[Line]()
    for one in sheet.components:
        own = demand
        time: tuple[Shares, Shares] = _WHOLE_YEAR
        if one.season:
            runs = Season.parse(one.season).within(_ANY_YEAR)
            weight = sum(degree_days.season_weight(run.first, run.last) for run in runs)
            own = replace(demand, kwh=demand.kwh * weight / sum(degree_days.DEGREE_DAYS))
            time = charged_time(_ANY_YEAR.first, _ANY_YEAR.last, tuple(_ANY_YEAR.without(runs)))
        waits = bool(one.return_temperature and one.return_temperature.confirm)
        counts = not waits if agreed_counts is None else agreed_counts
        lines += lines_of(one, own, time, Warmth(agreed_counts=counts))
    return summed(lines, [sheet])


def summed(
    lines: Sequence[Line], sheets: Sequence[Calculation] = (), stretches: Sequence[Stretch] = ()
) -> Charge:
    """Adds the lines up to a charge, rounding the VAT once per rate.

    Gross lines add up to exactly their gross sum. The largest takes the cent that this may move.
    """
    lines, taxes = list(lines), []
    for rate in dict.fromkeys(line.vat_rate for line in lines):
        own = {n: line for n, line in enumerate(lines) if line.vat_rate == rate}
        taxable = sum((line.net for line in own.values() if line.gross is None), _ZERO)
        tax = Tax(rate=rate, net=taxable, vat=round_half_up((taxable * rate).scaleb(-2), 2))
        if stated := {n: line.gross for n, line in own.items() if line.gross is not None}:
            gross = sum(stated.values(), _ZERO)
            net, largest = without_vat(gross, rate), max(stated, key=lambda n: abs(stated[n]))
            others = sum((own[n].net for n in stated if n != largest), _ZERO)
            lines[largest] = own[largest].model_copy(update={"net": net - others})
            tax = Tax(rate=rate, net=tax.net + net, vat=tax.vat + gross - net)
        taxes.append(tax)
    net = sum((tax.net for tax in taxes), _ZERO)
    vat = sum((tax.vat for tax in taxes), _ZERO)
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
    """Splits the period wherever a sheet, season, connection or surcharge changes the charge."""
    changes = {sheet.valid_from for sheet in sheets} | {one.since for one in supply.connections}
    seasons = {one.season for sheet in sheets for one in sheet.components if one.season}
    runs = [run for season in seasons for run in Season.parse(season).within(Days(first, last))]
    runs += [*(supply.surcharged or ()), *(supply.agreed_days or ())]
    changes |= {day for one in runs for day in (one.first, one.last + _DAY)}
    starts: list[tuple[date, Calculation, Connection]] = []
    before = None
    for day in [first, *sorted(day for day in changes if first < day <= last)]:
        sheet = _sheet_on(sheets, day)
        agreed = [one for one in supply.connections if one.since <= day]
        connection = max(agreed, key=lambda one: one.since, default=Connection())
        state = (connection.figures, _payable(sheet, day), supply.warmth_on(day))
        if state != before:
            starts.append((day, sheet, connection))
        before = state
    ends = [day - _DAY for day, _, _ in starts[1:]] + [last]
    for (start, sheet, connection), end in zip(starts, ends, strict=True):
        yield start, end, sheet, connection


def _in_season(sheet: Calculation, day: date) -> list[ComponentRecord]:
    return [
        one for one in sheet.components if not one.season or Season.parse(one.season).holds(day)
    ]


def _payable(sheet: Calculation, day: date) -> list[object]:
    return [
        (
            (one.component, one.tiers, one.by, one.vat_rate, one.return_temperature),
            (one.quantity, one.minimum, one.round_measure, one.prorate),
            (p.stated, p.is_gross, p.upto, p.unit),
        )
        for one in _in_season(sheet, day)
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
