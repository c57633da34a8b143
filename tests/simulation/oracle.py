"""What the contract says a customer owes. It imports nothing from the product.

It knows one family of tariffs, which `Shape` describes and `world.tariff_text` writes out:

    AP = AP0 (0.5 + 0.5 G/G0), or chained AP_alt (0.5 + 0.5 G/G_alt)    in €/MWh
    GP = GP0 L/L0                                                       in €/kW and year
    WW = WW0 G/G0                                                       in €/m³

Each index is that of the month before last, and its base is 100. New prices, capacities and
contracts begin on the first of a month. `Rules` has the ways in which a tariff may differ.
"""

from calendar import isleap, monthrange
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

DAY = timedelta(days=1)
GAS, NEW_GAS, WAGES = ("gas", 2021), ("gas", 2023), ("lohn", 2020)
BASES = {GAS: 100, NEW_GAS: 80, WAGES: 100}
# Per mille of a year's heat in each month, after DIN 4713.
SEASON = (170, 150, 130, 80, 40, *[Fraction(40, 3)] * 3, 30, 80, 120, 160)


class Unknown(Exception):
    """A reading or a price is missing, so nobody can say what is owed."""


@dataclass(frozen=True)
class Rules:
    """GP is `per` kW, flow or flat, for a year or `monthly`. The thresholds are in per cent.

    With `classes`, AP is 5 % lower below an agreed 50 °C and 5 % higher above 55 °C. `summer` is a
    further price per MWh from May to September.
    """

    per: str = "kw"
    monthly: bool = False
    twelfths: bool = False
    minimum: int = 0
    step: int = 1
    classes: bool = False
    summer: int = 0
    gigajoules: bool = False
    gross: bool = False
    reduced_water: bool = False
    price_threshold: int | None = None
    wage_threshold: int | None = None

    def rate(self, key, heat_rate):
        return Fraction(7) if key == "WW" and self.reduced_water else heat_rate


@dataclass(frozen=True)
class Shape:
    year: int
    energy_months: tuple[int, ...] = (1, 7)
    standing_month: int = 1
    chained: bool = False
    provisional: bool = False
    by_signing_year: bool = False
    notice: str = "letter"
    hot_water: bool = False
    rules: Rules = Rules()

    @property
    def start(self):
        return date(self.year, 1, 1)


@dataclass
class Account:
    """One contract. `heat` and `water` hold each reading under the day at whose start it counts.

    `kw` is whatever the standing price is per.
    """

    number: str
    signed_on: date
    starts_on: date
    entered_on: date
    kw: dict[date, int]
    email: str = ""
    ends_on: date | None = None
    heat: dict[date, int] = field(default_factory=dict)
    water: dict[date, int] = field(default_factory=dict)
    paid: dict[date, int] = field(default_factory=dict)
    return_temp: int = 50

    def supplied(self, first, last):
        """The part of these days on which it is supplied, or None."""
        first, last = max(first, self.starts_on), min(last, self.ends_on or date.max)
        return (first, last) if first <= last else None


@dataclass
class Facts:
    """What clerks have typed, right or wrong. `AP_new` is AP0 for those who sign from the start on.

    `values` holds, for each series and month, all that was entered and not withdrawn, oldest first.
    """

    shape: Shape
    bases: dict[str, Fraction]
    vat: dict[date, int]
    values: dict[tuple, list[Fraction]] = field(default_factory=dict)
    rebased_from: date = date.max
    accounts: dict[str, Account] = field(default_factory=dict)

    def value(self, series, day):
        """The index for an adjustment on `day`, or None."""
        return (self.values.get((series, months_on(day, -2))) or [None])[-1]


@dataclass(frozen=True)
class Level:
    """The prices from `day` on. `gas`, `wages` and `bases` are what a sheet says they rest on.

    `nets` are gross where the contract states them so.
    """

    day: date
    nets: dict[str, Fraction | None]
    vat: Fraction
    gas: Fraction | None = None
    provisional: bool = False
    bases: dict[str, Fraction] | None = None
    rules: Rules = Rules()
    wages: Fraction | None = None

    @property
    def known(self):
        return None not in self.nets.values()

    @property
    def grosses(self):
        rates = {
            key: 0 if self.rules.gross else self.rules.rate(key, self.vat) for key in self.nets
        }
        return {key: cents(net * (100 + rates[key]) / 100) for key, net in self.nets.items()}

    def costs_as(self, other):
        return (self.nets, self.vat) == (other.nets, other.vat)


def cents(amount):
    return Fraction(floor(amount * 100 + Fraction(1, 2)), 100)


def months_on(day, months):
    """The first of the month that lies so many months after `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def firsts(since, until):
    """The first days of the months from that of `since` to that of `until`."""
    count = (until.year - since.year) * 12 + until.month - since.month + 1
    return [months_on(since, n) for n in range(count)]


def in_force(dated, day):
    return dated[max(since for since in dated if since <= day)]


def counted(new, old, threshold):
    """The new value, unless it is within the threshold of the old one."""
    if threshold is None or new is None:
        return new
    return old and (new if abs(new / old - 1) > Fraction(threshold, 100) else old)


def levels(facts, signed, until, kept=None, provisional=None):
    """The prices of a contract signed in the year `signed`, one level for each sheet.

    `kept` and `provisional` hold sheets by their day. A kept sheet's net prices stand whatever the
    formula says. A provisional one stands for as long as a value is missing. Later sheets go on
    from such a sheet's prices, except from one whose base price has since been corrected.
    """
    shape, bases = facts.shape, facts.bases
    begin = date(max(shape.year, signed if shape.by_signing_year else 0), 1, 1)
    energy_base = bases["AP_new" if shape.by_signing_year and signed >= shape.year else "AP"]
    nets, found = {"AP": energy_base, "GP": bases["GP"]}, []
    gas_before, wages, adjusted, unsure = Fraction(100), Fraction(100), None, set()
    rules = shape.rules
    by_formula = (
        {one.day: one for one in levels(facts, signed, until)} if kept or provisional else {}
    )
    for day in firsts(shape.start, until):
        due = set()
        if day.month == shape.standing_month:
            wages = counted(facts.value(WAGES, day), wages, rules.wage_threshold)
            due = {"GP"} if rules.wage_threshold is None else set()
            nets["GP"] = wages and cents(bases["GP"] * wages / 100)
        if day.month in shape.energy_months:
            series = NEW_GAS if day >= facts.rebased_from else GAS
            gas, price, base = facts.value(series, day), energy_base, BASES[series]
            if shape.chained and adjusted:
                rebased = adjusted < facts.rebased_from <= day
                price, base = nets["AP"], facts.value(series, adjusted) if rebased else gas_before
            elif rules.price_threshold is None:
                due.add("AP")
            by_index = gas and price and base and cents(price * (1 + gas / base) / 2)
            # A new year of signing has no price before its first but the base price.
            old = energy_base if day == begin and not shape.chained else nets["AP"]
            nets["AP"] = counted(by_index, old, rules.price_threshold)
            if shape.hot_water:
                nets["WW"] = gas and cents(bases["WW"] * gas / BASES[series])
            gas_before, adjusted, due = gas, day, due | {"WW"}
        vat = Fraction(in_force(facts.vat, day))
        changes = (
            due
            or day.month == shape.standing_month
            or day == facts.rebased_from
            or vat != in_force(facts.vat, day - DAY)
        )
        if day < begin or not (changes or day in (kept or {})):
            continue
        # A price that goes on from a provisional one is provisional too.
        unsure = (unsure - due) | {key for key, net in nets.items() if net is None}
        level = Level(day, dict(nets), vat, gas_before, rules=rules, wages=wages)
        if unsure and day in (provisional or {}):
            level = provisional[day]
        elif day in (kept or {}):
            level, unsure = replace(kept[day], vat=vat), set()
        nets, gas_before, wages = dict(level.nets), level.gas, level.wages
        for key, base in (level.bases or {}).items():
            if base != (bases | {"AP": energy_base})[key] and day in by_formula:
                nets[key] = by_formula[day].nets[key]
                gas_before = by_formula[day].gas if key == "AP" else gas_before
                wages = by_formula[day].wages if key == "GP" else wages
        found.append(level)
    return found


def level_on(prices, day):
    begun = [one for one in prices if one.day <= day]
    if not begun or not begun[-1].known:
        raise Unknown(f"no price on {day}")
    return begun[-1]


def gross(account, prices, first, last):
    """What the days from `first` to `last` cost. Lines are rounded, and VAT once for each rate."""
    stretches = []
    for day in firsts(first, last):
        level = level_on(prices, day)
        state = in_force(account.kw, day), level.rules.summer * (5 <= day.month <= 9)
        if not stretches or not level.costs_as(stretches[-1][1]) or state != stretches[-1][2]:
            stretches.append((day, level, state))
    edges = [day for day, _, _ in stretches] + [last + DAY]
    by_rate = {}
    for (_, level, (agreed, summer)), span, kwh in zip(
        stretches, pairwise(edges), _heat(account.heat, edges), strict=True
    ):
        rules, mwh = level.rules, Fraction(kwh, 1000)
        energy = mwh * Fraction(36, 10) if rules.gigajoules else mwh
        if rules.classes:
            energy *= 1 + Fraction((account.return_temp > 55) - (account.return_temp < 50), 20)
        size = max(ceil(Fraction(agreed, rules.step)) * rules.step, rules.minimum)
        months = len(firsts(span[0], span[1] - DAY))
        time = (
            months if rules.monthly else Fraction(months, 12) if rules.twelfths else _years(*span)
        )
        lines = {
            "AP": level.nets["AP"] * energy,
            "GP": level.nets["GP"] * size * time,
            "WW": level.nets.get("WW", 0) * _water(account.water, *span),
            "SZ": summer * mwh,
        }
        for key, amount in lines.items():
            rate = rules.rate(key, level.vat)
            by_rate[rate] = by_rate.get(rate, 0) + cents(amount)
    return sum(
        total + cents(total * rate / 100) * (not rules.gross) for rate, total in by_rate.items()
    )


def paid(account, first, last):
    """The closing bill takes the instalments paid after moving out, too."""
    last = date.max if last == account.ends_on else last
    return sum(amount for day, amount in account.paid.items() if first <= day <= last)


def _years(begin, end):
    months = firsts(begin, end - DAY)
    return sum(Fraction(monthrange(m.year, m.month)[1], 365 + isleap(m.year)) for m in months)


def _heat(readings, edges):
    """The kWh between each two edges: as read, or else by the seasons."""
    if missing := {edges[0], edges[-1]} - set(readings):
        raise Unknown(f"no reading for the start of {min(missing)}")
    shares = {}
    for begin, end in pairwise(sorted(day for day in readings if edges[0] <= day <= edges[-1])):
        cuts = [begin, *(day for day in edges if begin < day < end), end]
        weights = [sum(SEASON[m.month - 1] for m in firsts(a, b - DAY)) for a, b in pairwise(cuts)]
        shares |= zip(cuts, _seats(readings[end] - readings[begin], weights), strict=False)
    return [sum(kwh for day, kwh in shares.items() if a <= day < b) for a, b in pairwise(edges)]


def _seats(total, weights):
    """Sainte-Laguë: each further kWh goes to the highest quotient, in a tie to the earlier part."""
    seats = [max(total * weight // sum(weights) - 2, 0) for weight in weights]
    while sum(seats) < total:
        quotients = [Fraction(w) / (2 * held + 1) for w, held in zip(weights, seats, strict=True)]
        seats[quotients.index(max(quotients))] += 1
    return seats


def _water(readings, begin, end):
    """As read, and by days between two readings. Without a meter there is none."""
    return sum(
        Fraction(readings[b] - readings[a], (b - a).days)
        * max((min(b, end) - max(a, begin)).days, 0)
        for a, b in pairwise(sorted(readings))
    )
