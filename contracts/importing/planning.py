"""What a file would change: its rows compared with the stored contracts."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import F, QuerySet

from common.german import format_date, format_number, join_words
from common.imports.faults import Faults
from common.storage import audit
from contracts.importing.cells import EMPTY, is_figure
from contracts.importing.columns import EXPORTED, LABELS, NEEDED_FOR_NEW
from contracts.importing.reading import ContractEntry, Progress
from contracts.models import Capacity, Contract, Customer
from contracts.models.contracts import connection_of
from contracts.register import rules
from contracts.register.capacities import capacity_changes
from contracts.register.measures import tariffs_needing
from pricing.models import Tariff

BATCH = 900
CUSTOMER_FIELDS = ("name", "is_business", "vat_id", "buyer_reference")
CONTRACT_FIELDS = tuple(n for n in EXPORTED if n not in (*CUSTOMER_FIELDS, *Capacity.MEASURES))
Values = dict[str, Any]
_AMOUNT = re.compile(r"(\d{1,3}(?:[., ]\d{3})+|\d+)(?:[.,]0{1,2})?")
_BLANK_CUSTOMER = {name: EMPTY.get(name, "") for name in CUSTOMER_FIELDS}
_BLANK_CONTRACT = {name: EMPTY.get(name, "") for name in (*CONTRACT_FIELDS, *Capacity.MEASURES)}


@dataclass(slots=True)
class PlannedRecord:
    """A customer or contract as it will be. `values` has an `id` if it is stored already.

    `capacities` are those to write, with an `id` where one is replaced.
    """

    row: int
    values: Values
    changes: dict[str, tuple[object, object]] = field(default_factory=dict)
    capacities: Sequence[Values] = ()

    @property
    def is_new(self) -> bool:
        return "id" not in self.values


@dataclass
class ImportPlan:
    """What an import would store. `customers` holds all in the file by number, changed or not.

    `lacking` are the numbers of its contracts without a measure that their tariff prices by.
    """

    tariffs: dict[int, Tariff]
    customers: dict[str, PlannedRecord] = field(default_factory=dict)
    new: list[PlannedRecord] = field(default_factory=list)
    changed: list[PlannedRecord] = field(default_factory=list)
    unchanged: int = 0
    lacking: list[str] = field(default_factory=list)

    def customer_of(self, contract: PlannedRecord) -> PlannedRecord:
        return self.customers[contract.values["customer_number"]]

    def all_changes(self, contract: PlannedRecord) -> list[tuple[str, str, str]]:
        changes = self.customer_of(contract).changes | contract.changes
        return [(label, audit.as_text(a), audit.as_text(b)) for label, (a, b) in changes.items()]

    @property
    def fingerprint(self) -> str:
        """Returns a hash of the plan, to check that it is still the one that the clerk saw."""
        digest = hashlib.sha256(repr([contract.row for contract in self.new]).encode())
        for one in (*self.changed, *self.customers.values()):
            if one.changes:
                digest.update(repr((one.row, one.changes)).encode())
        return digest.hexdigest()

    @property
    def summary(self) -> str:
        counts = map(format_number, (len(self.new), len(self.changed), self.unchanged))
        return "Verträge: {} neu, {} geändert, {} unverändert.".format(*counts)


class Planner:
    """Builds the plan. A changed capacity holds from `capacities_from` if its row has no date."""

    def __init__(self, faults: Faults, capacities_from: date, today: date) -> None:
        self.faults, self.capacities_from, self.today = faults, capacities_from, today
        self.plan = ImportPlan(Tariff.objects.in_bulk())
        self._rows: dict[str, int] = {}
        self._missing = [name for name in NEEDED_FOR_NEW if name not in faults.table.columns]
        self._told_missing = False
        self._needing = tariffs_needing(today)
        self._figures = [name for name in faults.table.columns if is_figure(name)]
        self._no_figures = dict.fromkeys(self._figures)

    def run(self, entries: list[ContractEntry], progress: Progress) -> ImportPlan:
        contracts = Contract.objects.annotate(customer_number=F("customer__number"))
        for start in range(0, len(entries), BATCH):
            batch = entries[start : start + BATCH]
            stored = _by_number(contracts, CONTRACT_FIELDS, (e.values for e in batch), "number")
            merged = [stored.get(e.values["number"], _BLANK_CONTRACT) | e.values for e in batch]
            customers = _by_number(
                Customer.objects.all(), ("number", *CUSTOMER_FIELDS), merged, "customer_number"
            )
            capacities: dict[int, list[Any]] = defaultdict(list)
            ids = [contract["id"] for contract in stored.values()]
            for capacity in Capacity.objects.filter(contract__in=ids).values():
                # The named quantities get a key each, like the measures.
                named = connection_of(capacity).figures if capacity["quantities"] else {}
                capacities[capacity["contract_id"]].append(self._no_figures | capacity | named)
            for entry, values in zip(batch, merged, strict=True):
                old = stored.get(values["number"])
                if self._admits(entry, values, old):
                    self._customer(entry, values["customer_number"], customers)
                    self._contract(entry, values, old, capacities[values.get("id", 0)])
            progress(start, len(entries))
        return self.plan

    def _fault(self, entry: ContractEntry, name: str, message: str) -> None:
        self.faults.add(entry.row, name, audit.as_text(entry.values.get(name)), message)

    def _admits(self, entry: ContractEntry, values: Values, old: Values | None) -> bool:
        before = self.faults.count
        if (first := self._rows.setdefault(values["number"], entry.row)) != entry.row:
            self._fault(entry, "number", f"Der Vertrag steht schon in Zeile {first}.")
        elif not old and self._missing:
            self._tell_missing(entry)
            return False
        elif not old:
            self._check_reformatted(entry, "number")
        if not values["email"] and "channel" not in entry.values:
            values["channel"] = EMPTY["channel"]
        rules.tidy(values)
        for name, message in rules.faults(values):
            self._fault(entry, name, message)
        return self.faults.count == before

    def _tell_missing(self, entry: ContractEntry) -> None:
        """Reports the columns that a new contract needs, but only for the first such row."""
        if not self._told_missing:
            self._told_missing = True
            missing = join_words(f"„{LABELS[name]}“" for name in self._missing)
            lack = "fehlen die Spalten" if len(self._missing) > 1 else "fehlt die Spalte"
            self._fault(entry, "number", f"Der Vertrag ist neu. Dafür {lack} {missing}.")

    @cached_property
    def _all_digits(self) -> dict[tuple[str, str], str]:
        """Returns the stored numbers that are all digits, by column and without leading zeros."""
        return {
            (name, number.lstrip("0")): number
            for name, rows in (("number", Contract.objects), ("customer_number", Customer.objects))
            for number in rows.order_by().values_list("number", flat=True)
            if number.isdigit()
        }

    def _check_reformatted(self, entry: ContractEntry, name: str) -> None:
        """Reports a number that Excel has changed, such as 1234 or 1.234 for the stored 01234."""
        found = _AMOUNT.fullmatch(entry.values[name])
        digits = re.sub(r"\D", "", found[1]).lstrip("0") if found else ""
        if digits and (stored := self._all_digits.get((name, digits))):
            self._fault(entry, name, f"Es gibt schon „{stored}“. Hat Excel die Nummer verändert?")

    def _customer(self, entry: ContractEntry, number: str, stored: dict[str, Values]) -> None:
        given = {name: entry.values[name] for name in CUSTOMER_FIELDS if name in entry.values}
        if known := self.plan.customers.get(number):
            for name, value in given.items():
                if value != (first := known.values[name]):
                    self._fault(
                        entry,
                        name,
                        f"In Zeile {known.row} steht für dieselbe Kundennummer "
                        f"„{audit.as_text(first)}“.",
                    )
            return
        old = stored.get(number)
        change = PlannedRecord(entry.row, (old or _BLANK_CUSTOMER | {"number": number}) | given)
        self.plan.customers[number] = change
        if old:
            change.changes = self._differences(old, change.values, given)
        elif "name" not in given:
            self._fault(entry, "customer_number", "Der Kunde ist neu. Dafür fehlt sein Name.")
        else:
            self._check_reformatted(entry, "customer_number")

    def _contract(
        self, entry: ContractEntry, values: Values, old: Values | None, capacities: list[Values]
    ) -> None:
        change = PlannedRecord(entry.row, values)
        if not old:
            self.plan.new.append(change)
            self._note_lacking(values, values)
            return
        change.changes = self._differences(old, values, CONTRACT_FIELDS)
        as_stored = [dict(one) for one in capacities]
        capacities[0]["since"] = min(capacities[0]["since"], values["starts_on"])
        self._fill_in(entry, change, capacities)
        added = self._capacity(entry, change, capacities)
        change.capacities = [one for one in capacities if one not in as_stored] + added
        day = max(self.today, values["starts_on"])
        begun = {one["since"]: one for one in (*capacities, *added) if one["since"] <= day}
        self._note_lacking(values, begun[max(begun)])
        if change.changes or self.plan.customer_of(change).changes:
            self.plan.changed.append(change)
        else:
            self.plan.unchanged += 1

    def _note_lacking(self, contract: Values, capacity: Values) -> None:
        if (contract["ends_on"] or self.today) >= self.today and any(
            capacity.get(name) is None and contract["tariff_id"] in tariffs
            for name, tariffs in self._needing.items()
        ):
            self.plan.lacking.append(contract["number"])

    def _fill_in(self, entry: ContractEntry, change: PlannedRecord, stored: list[Values]) -> None:
        """Fills a measure that was never known into past capacities too, so they can be billed."""
        found = {
            name: entry.values[name]
            for name in self._figures
            if entry.values.get(name) is not None and all(one[name] is None for one in stored)
        }
        for one in stored if found else ():
            if one["since"] >= (entry.values.get("since") or date.min):
                change.changes |= capacity_changes(one["since"], one, one | found)
                one.update(found)

    def _capacity(
        self, entry: ContractEntry, change: PlannedRecord, stored: list[Values]
    ) -> list[Values]:
        given = {name: entry.values[name] for name in self._figures}
        own_date = entry.values.get("since")
        since = max(own_date or self.capacities_from, change.values["starts_on"])
        before = [one for one in stored if one["since"] <= since][-1]
        # An undated row that names the latest agreement, even a coming one, brings nothing new.
        if before | given == before or (not own_date and stored[-1] | given == stored[-1]):
            return []
        if past := [one for one in stored if since <= one["since"] < self.today]:
            self._fault(
                entry,
                next(name for name in given if given[name] != before[name]),
                f"Das würde die Leistung ändern, die seit dem {format_date(past[-1]['since'])} "
                "gilt. Bitte ein späteres Datum angeben oder sie beim Vertrag berichtigen.",
            )
        after = before | given | {"since": since}
        if before["since"] != since:
            del after["id"]
        change.changes |= capacity_changes(since, before, after)
        return [after]

    def _differences(
        self, old: Values, new: Values, names: Iterable[str]
    ) -> dict[str, tuple[object, object]]:
        return {
            LABELS[name]: (self._shown(name, old[name]), self._shown(name, new[name]))
            for name in names
            if old[name] != new[name]
        }

    def _shown(self, name: str, value: Any) -> object:
        if name == "tariff_id":
            return self.plan.tariffs[value].name
        if name == "yearly_kwh":
            return format_number(value)
        return Contract.Channel(value).label if name == "channel" else value


def _by_number(
    rows: QuerySet[Any], names: Iterable[str], wanted: Iterable[Values], key: str
) -> dict[str, Values]:
    found = rows.filter(number__in={values[key] for values in wanted}).order_by()
    return {one["number"]: one for one in found.values("id", "revision", *names)}
