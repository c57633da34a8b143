"""Changes to customers and contracts other than editing their fields: moving and deleting."""

from collections.abc import Iterable, Mapping

from django.db import models, transaction

from common.errors import Refusal
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import Conflict, Model, locked
from contracts.models import Contract, Customer
from contracts.models.changes import touch
from contracts.models.contracts import LOCK, POSTAL_ADDRESS, SUPPLY_ADDRESS


def claim(record: Model, revision: int | None = None) -> Model:
    """Locks the stored record, raises its revision and returns it. Call inside a transaction."""
    lock(LOCK)
    current = locked(record, revision)
    current.revision += 1
    current.save(update_fields=["revision"])
    return current


def revision_of(customer: Customer) -> int:
    """Returns a number that grows with each change to one of the customer's contracts."""
    return sum(revision + 1 for revision in customer.contracts.values_list("revision", flat=True))


@transaction.atomic
def move(
    customer: Customer,
    contracts: Iterable[Contract],
    address: Mapping[str, str],
    revision: int,
    actor: str,
    *,
    keep_supply_address: bool,
) -> None:
    """Gives `contracts` a new postal address. `revision` is what `revision_of` said before."""
    lock(LOCK)
    if revision != (present := revision_of(customer)):
        entries = [entry for one in customer.contracts.all() for entry in audit.history(one)[:1]]
        last = max(entries, key=lambda entry: entry.pk, default=None)
        conflict = Conflict(Contract(pk=last.object_id) if last else customer)
        conflict.revision = present
        raise conflict
    for contract in map(claim, contracts):
        new = {name: address[name] for name in POSTAL_ADDRESS}
        supplied_here = (contract.street, contract.postcode, contract.city)
        moves = supplied_here != (new["street"], new["postcode"], new["city"])
        if keep_supply_address and moves and not contract.supply_street:
            new |= dict(zip(SUPPLY_ADDRESS, supplied_here, strict=True))
        changes = {
            str(field.verbose_name): (getattr(contract, field.name), new[field.name])
            for field in Contract._meta.concrete_fields
            if field.name in new and getattr(contract, field.name) != new[field.name]
        }
        if changes:
            vars(contract).update(new)
            contract.save()
            audit.record(actor, "umgezogen", contract, changes)
            touch([contract.pk])


@transaction.atomic
def delete(record: Contract | Customer, actor: str) -> None:
    """Deletes the record, or refuses if something still refers to it with PROTECT."""
    record = claim(record)
    audit.record(actor, "gelöscht", record)
    try:
        record.delete()
    except (models.ProtectedError, models.RestrictedError):
        raise Refusal(
            f"Zu {record} gibt es schon weitere Einträge. Bitte stattdessen ein Lieferende angeben."
            if isinstance(record, Contract)
            else f"{record} hat noch Verträge oder Briefe."
        ) from None
