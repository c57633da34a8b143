"""All that a bill says. Issued bills store it, so fields may only be added, with defaults."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from billing.printing.usage import Usage
from common.exact import round_half_up
from common.german import format_date
from common.storage.revisions import fingerprint_of
from pricing.clause.charge import Charge, Tax
from pricing.clause.record import Amount, Record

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
    sheet: int | None = None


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


class Overtaken(Record):
    """The documents that this one takes the place of before they were sent.

    The books hold only the `difference` to them. The customer is asked for all that is open since
    the last document that they `received`, or for the whole bill if they got none.
    """

    numbers: tuple[str, ...]
    difference: Amount
    received: Earlier | None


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
    # For each of `sheets`, the one that applied to this customer before it, if one did.
    sheets_before: tuple[int | None, ...] | None = None
    opens_supply: bool = False
    # The ids of the customer and the tariff that the contract had on the day of issue.
    contract_then: tuple[int, int] | None = None
    overtaken: Overtaken | None = None

    @property
    def for_customer(self) -> "BillContent":
        """Returns what is printed: it goes on from the last document that the customer got."""
        if not self.overtaken or not (self.overtaken.received or self.usage or self.fee):
            return self
        return self.model_copy(update={"earlier": self.overtaken.received})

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
