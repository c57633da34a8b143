"""Carries over what overwritten data knew of the world: numbers given, and documents sent."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db.models import Max
from django.utils import timezone

from common.models import DataFolder, LostDocument
from common.storage import bulk, numbers
from contracts.post.models import Letter
from office.archive import tables
from office.models import Restore

Kind, State = LostDocument.Kind, Letter.State
Models = dict[str, tables.Model]
Row = dict[str, Any]
# Ids alone will not do: after a restore, new rows may get those of lost ones.
_LETTER_IDENTITY = (
    *("mailing_id", "mailing__started_at", "contract__number", "bill__number"),
    *("bundle__run", "bundle__position", "first_page"),
)
_MAY_HAVE_LEFT = (State.SENT, State.SENDING, State.UNKNOWN)


@dataclass
class KnownFacts:
    """What one state of the data knows. It is read with the models of that state's release."""

    given: dict[tuple[str, str], int] = field(default_factory=lambda: defaultdict(int))
    suppliers: list[list[str]] = field(default_factory=list)
    tariffs: set[str] = field(default_factory=set)
    documents: dict[str, Row] = field(default_factory=dict)
    letters: dict[str, Row] = field(default_factory=dict)
    lost: list[Row] = field(default_factory=list)
    lacks_numbers: bool = False
    generation: int = 0

    def note(self, kind: str, owner: str, number: int) -> None:
        self.given[kind, owner] = max(self.given[kind, owner], number)


def read() -> KnownFacts:
    known, models = KnownFacts(), tables.models_at(tables.applied_migrations())
    if "billing.bill" not in models or "quotes.quote" not in models:
        return known
    _read_numbers(known, models)
    known.letters = _letters(models)
    issued = [*_bills(models, known.letters), *_sheets(models), *_quotes(models)]
    known.documents = {row["key"]: row for row in [*issued, *_price_letters(known.letters)]}
    known.tariffs = set(_rows(models, "pricing.tariff").values_list("key", flat=True))
    if "office.restore" in models:
        known.lost = list(_rows(models, "common.lostdocument").values())
        known.lacks_numbers = _rows(models, "office.restore").filter(lacks_numbers=True).exists()
        known.generation = max(DataFolder.objects.values_list("generation", flat=True), default=0)
    return known


def carry_over(before: KnownFacts, made: datetime, saved: Path | None, now: datetime) -> Restore:
    """Adds to the restored data what `before` knew. Call it in the restore's transaction."""
    after = read()
    _keep_numbers(before, after)
    _keep_whereabouts(before, after)
    _list_lost(before, after, str(saved or ""))
    # A new installation knows nothing, and data older than the backup does not know enough.
    knows = before.tariffs and all(
        before.given[key] >= number for key, number in after.given.items()
    )
    return Restore.objects.create(
        at=now, backup_made=made, lacks_numbers=before.lacks_numbers or not knows
    )


def _rows(models: Models, label: str) -> Any:
    return models[label]._base_manager.order_by("pk")


def _read_numbers(known: KnownFacts, models: Models) -> None:
    if "common.givennumber" in models:
        for row in _rows(models, "common.givennumber").values_list("kind", "owner", "last"):
            known.note(*row)
    else:
        # In release 0.1.0, only the log remembers the numbers of erased quotes.
        logged = _rows(models, "common.auditentry").filter(kind="quotes.quote", action="erstellt")
        for subject in logged.filter(subject__contains="A-").values_list("subject", flat=True):
            _, year, serial = subject.split("-")
            known.note(numbers.QUOTE, year, int(serial))
    sheets = _rows(models, "pricing.pricesheet").order_by().values_list("tariff__key")
    for key, last in sheets.annotate(Max("number")):
        known.note(numbers.SHEET, key, last)
    bills = _rows(models, "billing.bill").order_by().values_list("supplier")
    serials = dict(bills.annotate(Max("serial")))
    for supplier in _rows(models, "pricing.supplier"):
        owners = numbers.supplier_owners(supplier.pk, supplier.name, supplier.former_names)
        known.suppliers.append(owners)
        last = max(serials.get(supplier.pk, 0), *(known.given[numbers.BILL, o] for o in owners))
        for owner in owners:
            known.note(numbers.BILL, owner, last)


def _letters(models: Models) -> dict[str, Row]:
    names = ["pk", "state", "sent_on", "note", "mailing__title", "bill", *_LETTER_IDENTITY]
    has_printed = any(one.name == "printed" for one in models["letters.letter"]._meta.fields)
    rows = _rows(models, "letters.letter").values(*names, *["printed"] * has_printed)
    return {"|".join(str(row[name]) for name in _LETTER_IDENTITY): row for row in rows.iterator()}


def _whereabouts(letter: Row) -> str:
    is_printed = letter["state"] == State.TO_POST and letter.get("printed")
    return "gedruckt" if is_printed else str(State(letter["state"]).label)


def _bills(models: Models, letters: dict[str, Row]) -> Iterator[Row]:
    bills = _rows(models, "billing.bill")
    cancelled = set(bills.filter(kind="cancel").values_list("corrects", flat=True))
    by_bill = {letter["bill"]: (key, letter) for key, letter in letters.items()}
    names = ("pk", "kind", "number", "contract__number", "first", "last", "gross", "issued_on")
    for row in bills.values(*names, "supplier__name").iterator():
        key, letter = by_bill[row["pk"]]
        kind = {"heat": Kind.HEAT_BILL, "fee": Kind.FEE_BILL}.get(row["kind"], Kind.CORRECTION)
        yield {name: row[name] for name in ("number", "first", "last", "gross", "issued_on")} | {
            "key": key,
            "kind": Kind.CANCELLED_BILL if row["pk"] in cancelled else kind,
            "subject": row["supplier__name"],
            "contract": row["contract__number"],
            "whereabouts": _whereabouts(letter),
        }


def _sheets(models: Models) -> Iterator[Row]:
    names = ("tariff__key", "tariff__name", "number", "adjustment__date", "approved_at")
    for key, name, number, day, at in _rows(models, "pricing.pricesheet").values_list(*names):
        yield {
            "key": f"{key}|{number}|{at}",
            "kind": Kind.SHEET,
            "number": f"Nr. {number}",
            "subject": name,
            "first": day,
            "issued_on": timezone.localdate(at),
        }


def _quotes(models: Models) -> Iterator[Row]:
    names = ("token", "number", "network__name", "issued_on", "valid_until", "gross_cents")
    for token, number, network, day, until, cents in _rows(models, "quotes.quote").values_list(
        *names
    ):
        yield {
            "key": str(token),
            "kind": Kind.QUOTE,
            "number": number,
            "subject": network,
            "first": day,
            "last": until,
            "gross": Decimal(cents).scaleb(-2),
            "issued_on": day,
        }


def _price_letters(letters: dict[str, Row]) -> Iterator[Row]:
    for key, letter in letters.items():
        if not letter["bill"] and letter["state"] != State.FAILED:
            yield {
                "key": key,
                "kind": Kind.LETTER,
                "subject": letter["mailing__title"],
                "contract": letter["contract__number"],
                "issued_on": letter["sent_on"] or timezone.localdate(letter["mailing__started_at"]),
                "whereabouts": _whereabouts(letter),
            }


def _has_left(letter: Row) -> bool:
    return letter["state"] in _MAY_HAVE_LEFT or bool(letter.get("printed"))


def _keep_numbers(before: KnownFacts, after: KnownFacts) -> None:
    for (kind, owner), number in list(before.given.items()):
        numbers.note_given(kind, owner, number)
    names = {name for owners in after.suppliers for name in owners[1:]}
    for owners in before.suppliers:
        if names.isdisjoint(owners):
            last = before.given[numbers.BILL, owners[0]]
            numbers.note_given(numbers.BILL, numbers.ANY_NEW_SUPPLIER, last)


def _keep_whereabouts(before: KnownFacts, after: KnownFacts) -> None:
    """A letter that waited in the backup and has left since must not go out again."""
    changes = defaultdict(list)
    for key, letter in after.letters.items():
        later = before.letters.get(key)
        if later and _has_left(later) and letter["state"] != State.SENT:
            changes[later["state"], later["sent_on"]].append(letter["pk"])
    for (state, sent_on), ids in changes.items():
        for part in bulk.batches(ids, 5000):
            letters = Letter.objects.filter(pk__in=part)
            if state == State.SENT:
                letters.update(state=state, sent_on=sent_on, held="")
            elif state in _MAY_HAVE_LEFT:
                note = "Vor der Wiederherstellung wurde das Senden begonnen."
                letters.update(state=State.UNKNOWN, note=note)
            else:
                letters.update(printed=True)


def _list_lost(before: KnownFacts, after: KnownFacts, saved: str) -> None:
    lost = {
        key: row | {"saved_copy": saved}
        for key, row in before.documents.items()
        if row["kind"] != Kind.LETTER or _has_left(before.letters[key])
    }
    for row in before.lost:
        # A bill that stands has had its days set aside, and that went with the overwritten data.
        is_void = row["decision"] == LostDocument.Decision.VOID
        lost[row["key"]] = row if is_void else row | {"decision": LostDocument.Decision.OPEN}
    listed = {row["key"] for row in after.lost}
    bulk.insert(
        LostDocument,
        (row for key, row in lost.items() if key not in after.documents and key not in listed),
    )
