"""Works out bills, many at a time, without storing them. Previews, runs and corrections use it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cache
from typing import Any

from billing.bills.circumstances import Advice, CircumstanceBook, Circumstances
from billing.bills.disclosure import NetworkFigures, Profile
from billing.bills.outlook import TIME_TO_PAY, next_instalment, unexpected_heat
from billing.bills.water import with_water_told
from billing.models import Bill, Instalment
from billing.printing.content import BillContent, Fee, InstalmentPlan, Party, by_rate, included_tax
from billing.printing.usage import MeterReading, Usage
from common.errors import Refusal
from common.exact import round_half_up
from common.german import format_date
from contracts.meters.consumption import Consumption, consumption
from contracts.meters.rules import rules_of
from contracts.models import Capacity, Contract
from pricing.adjustments.drafting import prepare_if_stale
from pricing.adjustments.impact import doubted_sheets
from pricing.adjustments.succession import PriceBook
from pricing.clause.charge import Charge, Tax, charge, summed
from pricing.clause.days import Days
from pricing.clause.lines import Line, owed
from pricing.clause.measures import Connection
from pricing.clause.quantities import Demand, tier_shares
from pricing.clause.record import ComponentRecord
from pricing.clause.units import Unit
from pricing.models import Adjustment, Supplier, Tariff
from pricing.tariffs.naming import network_on


@dataclass
class Draft:
    """A period of a contract. It can be issued once it has `content` and no `problems`.

    `charge` is there whenever readings and prices are. `doubt` needs a clerk's confirmation.
    `passed_over` names a cancelled period that would stay unbilled, which no run may decide.
    `advice` is shown on the preview with its cures. What stops the bill is among `problems` too.
    """

    contract: Contract
    tariff_id: int
    first: date
    last: date
    profile: Profile | None = None
    corrects: Bill | None = None
    edition: int = 0
    replaces: Sequence[str] = ()
    usage: Usage | None = None
    adjustments: Sequence[Adjustment] = ()
    charge: Charge | None = None
    paid: Sequence[Tax] = ()
    content: BillContent | None = None
    problems: list[str] = field(default_factory=list)
    doubt: str = ""
    passed_over: str = ""
    # Only the contract's latest bill sets the next instalment.
    is_latest: bool = True
    # A correction's instalment keeps the day of its prices.
    plan_prices_on: date | None = None
    advice: list[Advice] = field(default_factory=list)
    circumstances: Circumstances | None = None
    draws_water: bool = False
    still_drawn: frozenset[str] = frozenset()

    @property
    def hints(self) -> str:
        """Returns the advice that does not stop the bill, for its row in a run."""
        return " ".join(one.text for one in self.advice if not one.stops)

    @classmethod
    def within_supply(cls, contract: Contract, first: date, last: date) -> "Draft":
        last = min(last, contract.ends_on or last)
        return cls(contract, contract.tariff_id, max(first, contract.starts_on), last)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Adds a Refusal to this draft's `problems`, so that the other drafts can go on."""
        try:
            yield
        except Refusal as refusal:
            self.problems += refusal.problems

    def ready(self) -> BillContent:
        if self.problems or self.content is None:
            raise Refusal(self.problems)
        return self.content


def contracts_by_id(ids: Sequence[int]) -> list[Contract]:
    found = Contract.objects.select_related("customer").in_bulk(ids)
    return [found[pk] for pk in ids if pk in found]


class Drafter:
    """Fills in drafts. It caches tariffs, prices and figures, so use it for one transaction."""

    def __init__(self, today: date) -> None:
        self.today = today
        self.tariff = cache(self._prepared_tariff)
        self._book = cache(lambda pk, year: PriceBook(self.tariff(pk), year, self._doubted(pk)))
        self._doubted = cache(lambda pk: doubted_sheets(self.tariff(pk)))
        # The heat came from the network of its time, though today's supplier writes the bill.
        network = cache(lambda pk, day: network_on(self.tariff(pk), day))
        figures = cache(lambda one: NetworkFigures(one, today))
        self._figures = lambda draft: figures(network(draft.tariff_id, draft.last))
        self._profile = cache(lambda pk, day: tuple(network(pk, day).profile))
        self._rules = cache(lambda pk: rules_of(self.tariff(pk)))

    def _prepared_tariff(self, pk: int) -> Tariff:
        """Returns the tariff, prepared first: a new version or rate must stop bills at once."""
        tariff = Tariff.objects.select_related("network__supplier").get(pk=pk)
        prepare_if_stale(tariff, max(self.today, tariff.prepared_on or self.today))
        return tariff

    def book(self, draft: Draft) -> PriceBook:
        return self._book(draft.tariff_id, draft.contract.signed_on.year)

    def heat_bills(self, drafts: Sequence[Draft]) -> None:
        """Fills in the drafts, of which no two may be for the same contract."""
        self.charges(drafts)
        for draft in drafts:
            if draft.last > self.today:
                draft.problems.append(f"Der Zeitraum endet erst am {format_date(draft.last)}.")
            with draft.noting():
                require_seller(self.tariff(draft.tariff_id).supplier)
            if draft.usage and draft.charge:
                with draft.noting():
                    disclosure = self._figures(draft).disclosure(
                        draft.first, draft.last, draft.usage, draft.charge
                    )
                    plan = self._plan(draft) if draft.is_latest else None
                    draft.content = self._content(draft, disclosure=disclosure, plan=plan)

    def charges(self, drafts: Sequence[Draft]) -> None:
        """Fills in what is owed and what was paid. This is the first half of `heat_bills`."""
        periods = {draft.contract.pk: (draft.first, draft.last) for draft in drafts}
        used = consumption(periods, periods)
        connections: dict[int, list[Connection]] = defaultdict(list)
        for capacity in Capacity.objects.filter(contract__in=periods):
            connections[capacity.contract_id].append(capacity.as_connection())
        paid = _paid(drafts)
        known = CircumstanceBook({draft.contract.pk: draft.tariff_id for draft in drafts})
        for draft in drafts:
            pk = draft.contract.pk
            if draft.last < draft.first:
                draft.problems.append("In diesem Zeitraum wird der Vertrag nicht beliefert.")
                continue
            draft.paid = by_rate(paid[pk])
            with draft.noting():
                draft.adjustments = self.book(draft).covering(draft.first, draft.last)
            draft.circumstances = known.of(pk, self._rules(draft.tariff_id))
            with draft.noting():
                self._charge(draft, used[pk], connections[pk])

    def fee_bill(self, draft: Draft, fee: Fee) -> None:
        """Fills in a draft whose period is the one day on which the fee arose."""
        with draft.noting():
            require_seller(self.tariff(draft.tariff_id).supplier)
        with draft.noting():
            draft.adjustments = self.book(draft).covering(draft.first, draft.last)
            prices = draft.adjustments[0].calculation
            component = prices.component(fee.component)
            if component is None or component.unit is not Unit.EUR:
                raise Refusal(f"Am {format_date(draft.first)} kennt der Tarif diese Gebühr nicht.")
            line = _fee_line(draft, component, fee.count)
            flags = {"provisional": component.provisional, "example": component.example}
            draft.charge = summed([line]).model_copy(update=flags)
            draft.content = self._content(draft, fee=fee)

    def nothing_owed(self, draft: Draft) -> None:
        """Fills in a correction or cancellation that takes a whole bill back."""
        assert draft.corrects
        with draft.noting():
            require_seller(self.tariff(draft.tariff_id).supplier)
        draft.charge = summed([]).model_copy(update={"example": draft.corrects.content.example})
        draft.content = self._content(draft)

    def _charge(
        self, draft: Draft, used: Consumption | Refusal, connections: Sequence[Connection]
    ) -> None:
        if isinstance(used, Refusal):
            raise used
        assert draft.circumstances
        known, days = draft.circumstances, Days(draft.first, draft.last)
        draft.usage = usage = Usage(
            metered=used.metered,
            connections=tuple(connections),
            profile=draft.profile or self._profile(draft.tariff_id, draft.last),
            return_temperature=used.return_temperature,
            m3=used.m3,
            readings=tuple(
                MeterReading.model_validate(one, from_attributes=True) for one in used.readings
            ),
            previous_kwh=used.previous_kwh,
            water=used.water,
            surcharged=known.surcharged(days, used.return_temperature),
            return_limit=known.limit(days),
            interruptions=known.interrupted(days),
            drawn=dict(used.drawn),
            agreed_days=known.agreed_days(days),
            by_classes=known.has_classes(days),
        )
        draft.draws_water, draft.still_drawn = used.draws_water, used.still_drawn
        if advice := known.agreed_advice(days, connections) or known.surcharge_advice(
            days, used.warmth
        ):
            draft.advice.append(advice)
            if advice.stops and draft.corrects:
                # Without a charge the correction is listed, even if no amount has moved yet.
                raise Refusal(advice.text)
            if advice.stops:
                draft.problems.append(advice.text)
        doubts = (used.anomaly or unexpected_heat(draft.contract, days, usage), used.water_anomaly)
        draft.doubt = " ".join(filter(None, doubts))
        if draft.adjustments:
            sheets = [one.calculation for one in draft.adjustments]
            draft.charge = charge(sheets, usage.supply, usage.profile)
            draft.usage, hints = with_water_told(draft.contract.pk, usage, sheets, draft.charge)
            draft.advice += hints

    def _plan(self, draft: Draft) -> InstalmentPlan | None:
        assert draft.usage and draft.circumstances
        book, day = self.book(draft), draft.plan_prices_on
        return next_instalment(
            draft.contract,
            Days(draft.first, draft.last),
            draft.usage,
            draft.circumstances,
            book.covering(day, day)[0] if day else book.newest,
            self.today,
            draws_water=draft.draws_water,
            still_drawn=draft.still_drawn,
        )

    def _content(self, draft: Draft, **parts: Any) -> BillContent:
        assert draft.charge
        contract, customer = draft.contract, draft.contract.customer
        supplier = self.tariff(draft.tariff_id).supplier
        stored = draft.corrects.contract if draft.corrects else contract
        return BillContent(
            issued_on=self.today,
            due_on=self.today + TIME_TO_PAY,
            first=draft.first,
            last=draft.last,
            seller=Party(
                name=supplier.name,
                number=supplier.tax_number,
                street=supplier.street,
                postcode=supplier.postcode,
                city=supplier.city,
                vat_id=supplier.vat_id,
                iban=supplier.iban,
            ),
            buyer=Party(
                name=customer.name,
                number=customer.number,
                extra=contract.address_extra,
                street=contract.street,
                postcode=contract.postcode,
                city=contract.city,
                country=contract.country,
                vat_id=customer.vat_id,
                reference=customer.buyer_reference,
                customer_id=customer.pk,
            ),
            contract=contract.number,
            supply_address=contract.supply_address,
            sheets=tuple(one.sheet.pk for one in draft.adjustments),
            sheets_before=tuple(
                self.book(draft).before(one, contract.starts_on) for one in draft.adjustments
            ),
            contract_then=(stored.customer_id, stored.tariff_id),
            opens_supply=draft.first == contract.starts_on,
            charge=draft.charge,
            paid=tuple(draft.paid),
            usage=draft.usage,
            replaces=tuple(draft.replaces),
            **parts,
        )


def require_seller(supplier: Supplier) -> None:
    """Refuses a supplier without the address or tax number that § 14 Abs. 4 UStG requires."""
    problems = []
    if not supplier.has_address:
        problems.append(f"Beim Versorger „{supplier}“ fehlt die Anschrift.")
    if not (supplier.tax_number or supplier.vat_id):
        problems.append(f"Beim Versorger „{supplier}“ fehlt die Steuernummer oder die USt-IdNr.")
    if problems:
        raise Refusal(problems)


def _paid(drafts: Sequence[Draft]) -> dict[int, list[Tax]]:
    """Returns the instalments paid in each draft's period, by contract id.

    The first bill also gets those from before moving in, the last those from after moving out.
    """
    periods = {
        one.contract.pk: (
            date.min if one.first == one.contract.starts_on else one.first,
            date.max if one.last == one.contract.ends_on else one.last,
        )
        for one in drafts
    }
    found: dict[int, list[Tax]] = defaultdict(list)
    rows = Instalment.objects.filter(contract__in=periods).order_by("contract", "day")
    for pk, day, gross, rate in rows.values_list("contract", "day", "gross", "vat_rate"):
        if periods[pk][0] <= day <= periods[pk][1]:
            found[pk].append(included_tax(gross, rate))
    return found


def _fee_line(draft: Draft, component: ComponentRecord, count: int) -> Line:
    """Returns the line for a fee. A fee in tiers has the price of the highest tier reached."""
    capacities: Iterable[Capacity] = draft.contract.capacities.filter(since__lte=draft.first)
    connection = [Connection(), *(one.as_connection() for one in capacities)][-1]
    kwh = Fraction(draft.contract.yearly_kwh)
    *_, (price, _) = tier_shares(component, Demand(connection, kwh, kwh / 1000))
    return Line(
        component=component.component,
        name=component.name,
        step=price.step,
        quantity=round_half_up(count, 0),
        quantity_unit="Stück",
        price=price.stated,
        unit=price.unit,
        **owed(count * Fraction(price.stated), price, component.vat_rate),
    )
