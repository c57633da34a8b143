"""Writes a plan, with its audit entries. The caller holds the transaction and the lock."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from common.models import AuditEntry
from common.storage import audit, bulk
from common.storage.bulk import batches
from contracts.importing.planning import (
    BATCH,
    CONTRACT_FIELDS,
    CUSTOMER_FIELDS,
    ImportPlan,
    PlannedRecord,
    Values,
)
from contracts.importing.reading import Progress
from contracts.models import Capacity, Contract, Customer
from contracts.models.changes import touch
from contracts.models.contracts import capacity_fields, list_keys
from pricing.adjustments.calendar import note_signing_years
from pricing.clause.measures import Connection

_DERIVED = ("revision", "sort_name", "search_text")
_OWN_FIELDS = tuple(name for name in CONTRACT_FIELDS if name != "customer_number")


def _stored(capacity: Values) -> Values:
    return capacity | capacity_fields(Connection.of(capacity, capacity["since"]))


class Writer:
    def __init__(self, plan: ImportPlan, actor: str, file_name: str) -> None:
        self.plan, self.actor, self.source = plan, actor, f"Import „{file_name[-150:]}“"

    def run(self, progress: Progress) -> None:
        customers = [one for one in self.plan.customers.values() if one.is_new or one.changes]
        contracts = [*self.plan.new, *(one for one in self.plan.changed if one.changes)]
        steps = [
            (write, batch)
            for write, changes in ((self._customers, customers), (self._contracts, contracts))
            for batch in batches(changes, BATCH)
        ]
        for done, (write, batch) in enumerate(steps):
            write(batch)
            progress(done, len(steps))
        years = defaultdict(set)
        for contract in contracts:
            years[contract.values["tariff_id"]].add(contract.values["signed_on"].year)
        for tariff in sorted(years):
            note_signing_years(self.plan.tariffs[tariff], years[tariff])
        touched = {one.values["id"] for one in contracts}
        for ids in batches((one.values["id"] for one in customers if not one.is_new), BATCH):
            touched.update(Contract.objects.filter(customer__in=ids).values_list("pk", flat=True))
        touch(touched)
        if len(contracts) > BATCH:
            bulk.analyze(Customer, Contract, Capacity)

    def _customers(self, batch: Sequence[PlannedRecord]) -> None:
        renamed = {c.values["id"]: c.values for c in batch if "Name" in c.changes}
        self._write(
            Customer, CUSTOMER_FIELDS, batch, lambda one: list_keys(one["number"], one["name"], {})
        )
        rows = []
        for contract in Contract.objects.filter(customer__in=renamed).values():
            customer = renamed[contract["customer_id"]]
            rows.append(contract | list_keys(customer["number"], customer["name"], contract))
        bulk.update(Contract, ("sort_name", "search_text"), rows)

    def _contracts(self, batch: Sequence[PlannedRecord]) -> None:
        def derived(contract: Values) -> Values:
            customer = self.plan.customers[contract["customer_number"]].values
            keys = list_keys(customer["number"], customer["name"], contract)
            return {"customer_id": customer["id"], **keys}

        new = [contract.values for contract in batch if contract.is_new]
        self._write(Contract, (*_OWN_FIELDS, "customer_id"), batch, derived)
        later = [_stored(capacity) for contract in batch for capacity in contract.capacities]
        first = [
            capacity_fields(Connection.of(one, one["starts_on"])) | {"contract_id": one["id"]}
            for one in new
        ]
        bulk.update(
            Capacity, ("since", "quantities", *Capacity.MEASURES), (c for c in later if "id" in c)
        )
        bulk.insert(Capacity, first + [one for one in later if "id" not in one])

    def _write(
        self,
        model: Any,
        names: Sequence[str],
        batch: Sequence[PlannedRecord],
        derived: Callable[[Values], Values],
    ) -> None:
        """Updates or inserts the records, gives the new ones their `id`, and logs them all."""
        new = {one.values["number"]: one.values for one in batch if one.is_new}
        stored = [one.values for one in batch if not one.is_new]
        bulk.update(
            model,
            (*names, *_DERIVED),
            (one | derived(one) | {"revision": one["revision"] + 1} for one in stored),
        )
        bulk.insert(model, (one | derived(one) for one in new.values()))
        for number, pk in model.objects.filter(number__in=new).values_list("number", "pk"):
            new[number]["id"] = pk
        bulk.insert(AuditEntry, self._entries(model, batch))

    def _entries(self, model: Any, batch: Sequence[PlannedRecord]) -> Iterable[Values]:
        # One object stands in for each row in turn, and one entry for all new ones: building
        # 100,000 of each takes seconds.
        subject = model()
        created = vars(audit.entry(self.actor, f"angelegt ({self.source})", subject))
        for one in batch:
            vars(subject).update(one.values)
            if one.changes:
                yield vars(
                    audit.entry(self.actor, f"geändert ({self.source})", subject, one.changes)
                )
            else:
                yield created | {"object_id": subject.pk, "subject": str(subject)}
