"""One history's state: the truth, what clerks have typed of it, and what customers have got."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

from pricing.models import Adjustment, Tariff
from tests.simulation import oracle
from tests.simulation.oracle import (
    BASES,
    GAS,
    NEW_GAS,
    WAGES,
    Facts,
    Level,
    Rules,
    Shape,
    months_on,
)
from tests.simulation.surroundings import Outside

KEY = "netz"
TRUE_BASES = {"AP": 100, "AP_new": 130, "GP": 40, "WW": 8}


def decimal(amount, places=2):
    return round(Decimal(amount.numerator) / amount.denominator, places)


def any_rules(dice, is_chained):
    """Half of the tariffs have none."""

    def maybe(value, otherwise=False):
        return value if dice.random() < 0.3 else otherwise

    if dice.random() < 0.5:
        return Rules()
    per = dice.choice(["kw", "flow", "flats"])
    return Rules(
        per=per,
        monthly=per != "flow" and maybe(True),
        twelfths=maybe(True),
        minimum=maybe(20, 0),
        step=maybe(5, 1),
        classes=maybe(True),
        summer=maybe(6, 0),
        gigajoules=maybe(True),
        gross=maybe(True),
        reduced_water=maybe(True),
        price_threshold=None if is_chained else maybe(5, None),
        wage_threshold=maybe(10, None),
    )


def any_shape(dice):
    """A history that begins in 2024 has a leap year, and the VAT rise of April."""
    kind = dice.choice(["plain", "plain", "chained", "by_signing_year"])
    return Shape(
        year=dice.choice([2024, 2025, 2025]),
        energy_months=(1,) if kind == "by_signing_year" else dice.choice([(1, 7), (1, 7), (1,)]),
        standing_month=dice.choice([1, 1, 7, 10]),
        chained=kind == "chained",
        by_signing_year=kind == "by_signing_year",
        provisional=dice.random() < 0.25,
        notice=dice.choice(["letter", "letter", "letter", "bill"]),
        hot_water=dice.random() < 0.2,
    )


def tariff_text(shape, bases):
    base = {key: decimal(value) for key, value in bases.items()}
    energy = "AP_alt (0,5 + 0,5 G/G_alt)" if shape.chained else "AP0 (0,5 + 0,5 G/G0)"
    by_year = f"base_by_signing_year: {{{shape.year}: {base['AP_new']}}}, "
    rules = shape.rules
    water = f"WW: {{name: Warmwasser, unit: EUR/m3, base: {base['WW']}, formula: WW0 G/G0, "
    water += f"vat: {'reduced' if rules.reduced_water else 'heat'}}}"
    summer = (
        f"SZ: {{name: Sommerzuschlag, unit: EUR/MWh, base: {rules.summer}, season: 05-01..09-30}}"
    )
    classes = "[{below: 50, factor: 0.95}, {upto: 55, factor: 1}, {factor: 1.05}]"
    warm = f"return_temperature: {{agreed: true, classes: {classes}}},"
    per = {"kw": "/kW", "flow": "/(l/h)", "flats": ""}[rules.per]
    return f"""
key: {KEY}
name: Beispielnetz
supplier: Beispielwerke GmbH
valid_from: {shape.start}
adjust_on: [{", ".join(f"{month:02}-01" for month in shape.energy_months)}]
notice: {shape.notice}
if_missing: {"provisional" if shape.provisional else "wait"}
stated: {"gross" if rules.gross else "net"}
prorate: {"months" if rules.twelfths else "days"}
symbols:
  G: {{series: gas, base_year: 2021, window: -2..-2, base: 100, role: fuel}}
  L: {{series: lohn, base_year: 2020, window: -2..-2, base: 100, role: cost,
      threshold_percent: {rules.wage_threshold or "null"}}}
components:
  AP: {{name: Arbeitspreis, unit: EUR/{"GJ" if rules.gigajoules else "MWh"}, base: {base["AP"]},
       {by_year * shape.by_signing_year} {warm * rules.classes}
       threshold_percent: {rules.price_threshold or "null"}, formula: "{energy}"}}
  GP: {{name: Grundpreis, unit: EUR{per}/{"month" if rules.monthly else "a"}, base: {base["GP"]},
       formula: GP0 L/L0, adjust_on: [{shape.standing_month:02}-01],
       quantity: {"Wohnungen" if rules.per == "flats" else "null"},
       minimum: {rules.minimum or "null"},
       round_measure: {f"step {rules.step} up" if rules.step > 1 else "null"}}}
  {water * shape.hot_water}
  {summer * bool(rules.summer)}
"""


def agreed_figures(rules, size, return_temp):
    """A contract's figures by their keys. Its kW count only where the price is per kW."""
    key = {"flats": "quantity:wohnungen"}.get(rules.per, rules.per)
    return {"kw": 15, key: size} | ({"return_temp": return_temp} if rules.classes else {})


@dataclass
class Truth:
    """What really is, whatever was typed. Values and readings follow from the seed."""

    seed: int
    vat: dict[date, int]
    revisions: dict[tuple, int] = field(default_factory=dict)

    def value(self, series, month):
        points = Fraction(Random(f"{self.seed} {series[0]} {month}").randint(900, 1400), 10)
        return (points + self.revisions.get((series[0], month), 0)) * BASES[series] / 100

    def reading(self, account, kind, day):
        """At the start of `day`. A meter counts at least 500 kWh or 2 m³ a month."""
        low, high = {"heat": (500, 3000), "water": (2, 12)}[kind]
        dice = Random(f"{self.seed} {account.number} {kind}")
        return sum(dice.randint(low, high) for _ in oracle.firsts(account.starts_on, day))


@dataclass(frozen=True)
class Standing:
    """An approved sheet that nothing has replaced. `year` is 0 if it serves all signing years."""

    number: int
    year: int
    level: Level


@dataclass
class Books:
    """All that a restore takes back to the day of the backup.

    `covered` and `waived` hold (contract number, first day, last day): what a run set out to bill,
    and what a clerk has decided not to bill. `kept` holds the numbers of sheets.
    """

    typed: Facts
    series: list = field(default_factory=lambda: [GAS, WAGES])
    kept: set = field(default_factory=set)
    covered: list = field(default_factory=list)
    waived: list = field(default_factory=list)
    next_run: date = date.min
    issued: list = field(default_factory=list)
    mailbox: list = field(default_factory=list)


@dataclass(frozen=True)
class Breach:
    """`kind` is the same for all breaches of one sort, so that they can be counted."""

    law: str
    kind: str
    detail: str
    step: int


class World:
    def __init__(self, seed):
        dice = Random(seed)
        shape = any_shape(dice)
        self.shape = shape = replace(shape, rules=any_rules(Random(f"rules {seed}"), shape.chained))
        vat = {date(2022, 10, 1): 7, date(2024, 4, 1): 19}
        self.truth = Truth(seed, vat)
        bases = {key: Fraction(value) for key, value in TRUE_BASES.items()}
        self.books = Books(Facts(shape, bases, dict(vat)), next_run=shape.start)
        self.months_per_run = dice.choice([6, 6, 12])
        self.dice = dice
        self.worker = "awake"
        self.backup = None
        self.foretold = []
        self.numbers_given = {}
        self.papers_seen = 0
        self.files_seen = set()
        self.log = []
        self.breaches = []
        self.checks = 0
        self._levels = {}
        Outside.go_to(date(shape.year - 1, 12, 20))

    @property
    def today(self):
        return Outside.today()

    @property
    def typed(self):
        return self.books.typed

    @property
    def tariff(self):
        return Tariff.objects.get(key=KEY)

    def note(self, text):
        """Adds to the story of the present step."""
        self.log[-1].append(text)

    def breach(self, law, kind, detail=""):
        if not any((one.law, one.kind) == (law, kind) for one in self.breaches):
            self.breaches.append(Breach(law, kind, str(detail), len(self.log) - 1))

    def published(self):
        """Each series with the months that are out. A month comes out on the 15th of the next."""
        last = months_on(self.today, -1 if self.today.day >= 15 else -2)
        months = oracle.firsts(months_on(self.shape.start, -3), last)
        return [(series, month) for series in self.books.series for month in months]

    def is_read(self, series, month):
        """Whether a price rests on this value."""
        adjusted = months_on(month, 2).month
        if series in (GAS, NEW_GAS):
            return adjusted in self.shape.energy_months
        return adjusted == self.shape.standing_month

    def standing(self):
        """The sheets as a clerk reads them, oldest first."""
        found = Adjustment.objects.filter(state="approved", tariff__key=KEY).order_by("date")
        rows = found.values_list("sheet__number", "signing_year", "sheet__document__sha256", "pk")
        for row in (rows := list(rows)):
            if row not in self._levels:
                self._levels[row] = Standing(
                    *row[:2], _level_of(found.get(pk=row[3]), self.shape.rules)
                )
        return [self._levels[row] for row in rows]

    def forget_sheets(self):
        self._levels.clear()

    def right_prices(self, account, sheets, until):
        """The oracle's levels for a contract, given its kept and provisional sheets."""
        own = serving(sheets, account)
        kept = {one.level.day: one.level for one in own if one.number in self.books.kept}
        provisional = {one.level.day: one.level for one in own if one.level.provisional}
        return oracle.levels(self.typed, account.signed_on.year, until, kept, provisional)


def serving(sheets, account):
    return [one for one in sheets if one.year in (0, account.signed_on.year)]


def _level_of(adjustment, rules):
    prices = adjustment.calculation
    energy = prices.component("AP")
    gas, wages = energy.symbol("G").current, prices.component("GP").symbol("L")
    moving = [one for one in prices.components if one.component != "SZ"]
    return Level(
        adjustment.date,
        {one.component: Fraction(one.prices[0].stated) for one in moving},
        Fraction(energy.vat_rate),
        Fraction(gas.value),
        prices.provisional,
        {one.component: Fraction(one.prices[0].base) for one in moving},
        rules,
        wages.current.exact if wages else Fraction(100),
    )
