"""What a clerk does to meters and readings by hand. Each returns warnings to pass on."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from common.errors import Refusal
from common.german import format_date
from common.storage import audit
from common.storage.locks import lock
from common.storage.revisions import Conflict
from contracts.meters.book import Book, MeterState, Page, open_books, require_past
from contracts.meters.models import Meter, Reading
from contracts.meters.storing import store
from contracts.models import Contract
from contracts.models.changes import touch
from contracts.models.contracts import LOCK


@transaction.atomic
def install(
    contract: Contract,
    number: str,
    unit: str,
    day: date,
    value: Decimal,
    actor: str,
    today: date,
    quantity: str = "",
) -> list[str]:
    """Adds a meter with its first reading. If a later meter exists, this one ends at its start."""
    book = _book(contract.pk)
    until = next(
        (one.installed_on for one in book.like(unit, quantity) if one.installed_on > day), None
    )
    _put(book, book.install(number, unit, day, until, quantity), day, MeterState(value), today)
    return _close(book, actor, "eingebaut")


@transaction.atomic
def exchange(
    meter: Meter,
    day: date,
    final: MeterState,
    successor: tuple[str, str, Decimal] | None,
    actor: str,
    today: date,
) -> list[str]:
    """Removes a meter and installs its `successor` (number, unit, first value), if one is given."""
    book, old = _page(meter)
    if old.removed_on:
        raise Refusal(f"{meter} ist schon seit dem {format_date(old.removed_on)} ausgebaut.")
    old.set("removed_on", day)
    book.check_service(old)
    if (stored := old.readings.get(day)) and not stored.estimated:
        if stored.value != final.value:
            _require_unread(old, day)
        final = MeterState(
            stored.value, False, final.return_temperature or stored.return_temperature
        )
    _put(book, old, day, final, today)
    if successor:
        number, unit, value = successor
        _put(
            book,
            book.install(number, unit, day, quantity=old.quantity),
            day,
            MeterState(value),
            today,
        )
    return _close(book, actor, "gewechselt" if successor else "ausgebaut")


@transaction.atomic
def edit_meter(
    meter: Meter, fields: Mapping[str, Any], revision: int, actor: str, today: date
) -> list[str]:
    book, page = _page(meter, revision)
    book.require_free(fields["number"], page)
    require_past(fields["removed_on"] or fields["installed_on"], today)
    for name in ("number", "unit", "installed_on", "removed_on"):
        page.set(name, fields[name])
    page.set("quantity", fields.get("quantity", page.quantity))
    book.check_service(page)
    return _close(book, actor, "geändert")


@transaction.atomic
def delete_meter(meter: Meter, actor: str) -> None:
    book, page = _page(meter)
    for day in list(page.readings):
        page.write(day, None)
    audit.record(actor, f"gelöscht (Vertrag {book.number})", meter, page.changes)
    Meter.objects.filter(pk=meter.pk).delete()
    touch([book.contract_id])


@transaction.atomic
def record(meter: Meter, day: date, figures: MeterState, actor: str, today: date) -> list[str]:
    book, page = _page(meter)
    if page.readings.get(day) != figures:
        _require_unread(page, day)
    _put(book, page, day, figures, today)
    return _close(book, actor, "Stand erfasst")


@transaction.atomic
def mend(
    reading: Reading, day: date, figures: MeterState, revision: int, actor: str, today: date
) -> list[str]:
    """Corrects a reading. `revision` is the meter's, as it was when the form was opened."""
    book, page = _page(reading.meter, revision)
    if day != reading.day:
        _require_unread(page, day)
        page.write(reading.day, None)
    _put(book, page, day, figures, today)
    return _close(book, actor, "Stand berichtigt")


@transaction.atomic
def delete_reading(reading: Reading, revision: int, actor: str) -> list[str]:
    book, page = _page(reading.meter, revision)
    page.write(reading.day, None)
    return _close(book, actor, "Stand gelöscht")


def _book(contract_id: int) -> Book:
    lock(LOCK)
    if not (book := open_books([contract_id]).get(contract_id)):
        raise Refusal("Der Vertrag wurde inzwischen gelöscht.")
    return book


def _page(meter: Meter, revision: int | None = None) -> tuple[Book, Page]:
    book = _book(meter.contract_id)
    if not (page := next((one for one in book.pages if one.id == meter.pk), None)):
        raise Refusal(f"{meter} wurde inzwischen gelöscht.")
    if revision not in (None, page.revision):
        raise Conflict(Meter.objects.get(pk=meter.pk))
    return book, page


def _require_unread(page: Page, day: date) -> None:
    if stored := page.readings.get(day):
        raise Refusal(
            f"Zum {format_date(day)} gibt es schon einen Stand ({stored.told(page.unit)}). "
            "Sie können ihn auf der Seite des Zählers berichtigen."
        )


def _put(book: Book, page: Page, day: date, figures: MeterState, today: date) -> None:
    book.admit(page, day, today)
    page.write(day, figures)


def _close(book: Book, actor: str, action: str) -> list[str]:
    steps = [step for page in book.pages for step in page.backward_steps()]
    if faults := [message for _, message, tolerated in steps if not tolerated]:
        raise Refusal(faults)
    store([book], actor, action)
    return [message for _, message, _ in steps]
