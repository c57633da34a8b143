"""Writes what changed in books, with its audit entries. The caller holds the contracts' lock."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.utils import timezone

from common.models import AuditEntry
from common.storage import audit, bulk
from contracts.meters.book import Book, MeterState, Page
from contracts.meters.models import Meter, Reading
from contracts.models.changes import touch

_METER_FIELDS = ("number", "unit", "quantity", "installed_on", "removed_on", "revision")
_READING_FIELDS = (*MeterState._fields, "entered_by", "entered_at")
Changed = list[tuple[Book, Page]]


def store(books: Iterable[Book], actor: str, action: str) -> None:
    changed = [(book, page) for book in books for page in book.pages if page.changes]
    now = timezone.now()
    _meters(changed)
    _readings(changed, {"entered_by": actor[:200], "entered_at": now})
    touch({book.contract_id for book, _ in changed})
    bulk.insert(AuditEntry, _entries(changed, actor, action))


def _meters(changed: Changed) -> None:
    rows = []
    for book, page in changed:
        page.revision += 1
        own = {name: getattr(page, name) for name in ("id", *_METER_FIELDS)}
        rows.append(own | {"contract_id": book.contract_id})
    bulk.update(Meter, _METER_FIELDS, (row for row in rows if row["id"]))
    bulk.insert(Meter, (row for row in rows if not row["id"]))
    new = {(book.contract_id, page.number): page for book, page in changed if not page.id}
    stored = Meter.objects.filter(contract__in={contract for contract, _ in new})
    for contract, number, pk in stored.values_list("contract", "number", "pk"):
        if (contract, number) in new:
            new[contract, number].id = pk


def _readings(changed: Changed, signature: dict[str, Any]) -> None:
    rows, deleted = [], []
    for _, page in changed:
        for day in sorted(page.touched):
            pk = page.reading_ids.get(day)
            if figures := page.readings.get(day):
                place = {"id": pk, "meter_id": page.id, "day": day}
                rows.append(place | figures._asdict() | signature)
            elif pk:
                deleted.append(pk)
    Reading.objects.filter(pk__in=deleted).delete()
    bulk.update(Reading, _READING_FIELDS, (row for row in rows if row["id"]))
    bulk.insert(Reading, (row for row in rows if not row["id"]))


def _entries(changed: Changed, actor: str, action: str) -> Iterator[dict[str, Any]]:
    blank = vars(audit.entry(actor, action, Meter()))
    for book, page in changed:
        yield blank | {
            "object_id": page.id,
            "subject": f"Vertrag {book.number}, Zähler {page.number}",
            "changes": {
                label: [audit.as_text(value) for value in pair]
                for label, pair in page.changes.items()
            },
        }
