"""All that a bill says. Issued bills store it, so fields may only be added, with defaults."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from common.exact import round_half_up
from common.german import format_date
from common.storage.revisions import fingerprint_of
from pricing.clause.charge import Charge, Metered, Tax
from pricing.clause.quantities import Connection
from pricing.clause.record import Amount, Rational, Record

ZERO = Decimal("0.00")


class Party(Record):
    """The seller or the buyer. `number` is the seller's tax number or the customer number."""

    name: str
    number: str
    extra: str = ""
    street: str
    postcode: str
    city: str
    country: str = ""
    vat_id: str = ""
    iban: str = ""
    reference: str = ""
    customer_id: int | None = None


class MeterReading(Record):
    meter: str
    unit: str
    day: date
    value: Amount
    estimated: bool


class Usage(Record):
    """What the customer used. The charge is worked out from this and the price sheets."""

    metered: tuple[Metered, ...]
    connections: tuple[Connection, ...]
    profile: tuple[Rational, ...]
    return_temperature: Amount | None
    m3: Amount | None
    readings: tuple[MeterReading, ...]
    previous_kwh: int | None

    @property
    def kwh(self) -> int:
        return sum(span.kwh for span in self.metered)


class Carbon(Record):
    """The CO₂ costs (§ 3 CO2KostAufG) of one year's heat at one rate of VAT."""

    year: int
    fuel_kwh: Amount
    factor: Amount
    kg: Amount
    price: Amount
    vat_rate: Amount
    gross: Amount


class Disclosure(Record):
    """The figures of § 5 FFVAV. `compared` holds this period's kWh and, if known, last year's."""

    year: int
    energy_mix: str
    renewable_percent: Amount
    primary_energy_factor: Amount
    greenhouse_gases: Amount
    compared: tuple[int, ...]
    weather_adjusted: bool
    average_kwh: int
    carbon: tuple[Carbon, ...]
    example: bool


class InstalmentPlan(Record):
    """The monthly instalment proposed, gross, and what it rests on."""

    first_due: date
    gross: Amount
    vat: Amount
    yearly_kwh: int
    prices_from: date
    provisional: bool
    example: bool


class Fee(Record):
    component: str
    count: int


class Earlier(Record):
    """What a correction or cancellation takes the place of: the bill and its corrections so far."""

    number: str
    issued_on: date
    taxes: tuple[Tax, ...]
    paid: tuple[Tax, ...]
    causes: tuple[str, ...]
    cancelled: bool = False
    corrections: tuple[str, ...] = ()


class BillContent(Record):
    """All that a bill says. `charge` and `paid` cover the whole period, even in a correction.

    `sheets` are the ids of the price sheets used, which are frozen themselves. A document
    that takes a whole bill back has neither `usage` nor `fee`. `replaces` names cancelled bills.
    """

    number: str = ""
    issued_on: date
    due_on: date
    first: date
    last: date
    seller: Party
    buyer: Party
    contract: str
    supply_address: str
    sheets: tuple[int, ...]
    charge: Charge
    paid: tuple[Tax, ...] = ()
    usage: Usage | None = None
    disclosure: Disclosure | None = None
    plan: InstalmentPlan | None = None
    fee: Fee | None = None
    earlier: Earlier | None = None
    replaces: tuple[str, ...] = ()

    @property
    def cancels(self) -> bool:
        return bool(self.earlier and self.earlier.cancelled)

    @property
    def title(self) -> str:
        if self.earlier:
            return "Stornorechnung" if self.cancels else "Rechnungskorrektur"
        return "Rechnung" if self.fee else "Wärmerechnung"

    @property
    def period(self) -> str:
        return period_text(self.first, self.last)

    @property
    def example(self) -> bool:
        return any(part.example for part in (self.charge, self.disclosure, self.plan) if part)

    @property
    def charged(self) -> list[Tax]:
        """Returns what this document adds to the books, by rate of VAT."""
        return by_rate(self.charge.taxes, self.earlier.taxes if self.earlier else ())

    @property
    def deducted(self) -> list[Tax]:
        """Returns the instalments that no earlier document has deducted, by rate of VAT."""
        return by_rate(self.paid, self.earlier.paid if self.earlier else ())

    @property
    def balance(self) -> Decimal:
        """Returns what the customer has to pay. Below zero, they get money back."""
        return gross(self.charged) - gross(self.deducted)

    @property
    def asks_payment(self) -> bool:
        """Tells whether the customer must pay. A cancellation never asks: the new bill does."""
        return self.balance > 0 and not self.cancels

    @property
    def fingerprint(self) -> str:
        """Returns a hash of period and amounts, to check that the clerk saw what is issued."""
        text = self.model_dump_json(include={"first", "last", "charge", "paid"})
        return fingerprint_of(f"{text}{self.balance}")


def by_rate(added: Iterable[Tax], taken: Iterable[Tax] = ()) -> list[Tax]:
    sums: dict[Decimal, tuple[Decimal, Decimal]] = {}
    for sign, taxes in ((1, added), (-1, taken)):
        for tax in taxes:
            net, vat = sums.get(tax.rate, (ZERO, ZERO))
            sums[tax.rate] = net + sign * tax.net, vat + sign * tax.vat
    return [Tax(rate=rate, net=net, vat=vat) for rate, (net, vat) in sums.items()]


@lru_cache(maxsize=4096)
def included_tax(paid: Decimal, rate: Decimal) -> Tax:
    """Splits a gross amount into net and VAT. Cached, as the same amounts recur each month."""
    vat = round_half_up(Fraction(paid) * Fraction(rate) / (100 + Fraction(rate)), 2)
    return Tax(rate=rate, net=paid - vat, vat=vat)


def gross(taxes: Iterable[Tax]) -> Decimal:
    return sum((tax.net + tax.vat for tax in taxes), ZERO)


def period_text(first: date, last: date) -> str:
    return format_date(first) if first == last else f"{format_date(first)} bis {format_date(last)}"
