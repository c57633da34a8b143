"""Files that wait for a clerk: received, previewed, then stored or discarded."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from functools import lru_cache

from django.db import transaction

from common.errors import Refusal
from common.storage import audit, documents
from common.storage.locks import lock
from indices.models import Delivery
from indices.readers import read_index_file
from indices.series.data import IndexFile
from indices.storing import assigning, importing
from indices.storing.comparison import summary, token_of


def receive(
    content: bytes,
    name: str,
    actor: str,
    today: date,
    series: str = "",
    base_year: int | None = None,
) -> Delivery:
    """Keeps a readable file for the preview. One that is waiting already is not kept twice."""
    file = _read(content, name, series, base_year).received_on(today)
    hints = {"series": series, "base_year": base_year}
    with transaction.atomic():
        lock("index values")
        same = Delivery.objects.filter(
            state=Delivery.State.WAITING, document__sha256=hashlib.sha256(content).hexdigest()
        )
        if waiting := next((one for one in same if hints.items() <= one.hints.items()), None):
            return waiting
        return hold(Delivery(kind=Delivery.Kind.FILE, name=name, hints=hints), file, content, actor)


@transaction.atomic
def hold(delivery: Delivery, file: IndexFile, content: bytes, actor: str) -> Delivery:
    delivery.document = documents.store(content, delivery.file_name, importing.SOURCE_FILE)
    delivery.layout, delivery.as_of, delivery.stored_by = file.layout[:200], file.as_of, actor
    delivery.save()
    audit.record(actor, "Indexwerte zur Prüfung abgelegt", delivery)
    return delivery


@transaction.atomic
def assign(delivery: Delivery, assignments: assigning.Assignments) -> Delivery:
    """Notes which series a waiting file's series are, in place of any earlier answers."""
    assigning.applied(as_read(delivery), assignments)
    current = _locked(delivery)
    if current.state == Delivery.State.WAITING:
        current.hints.pop(assigning.HINT, None)
        current.hints |= assigning.as_hint(assignments)
        current.save(update_fields=["hints"])
    return current


def content_of(delivery: Delivery) -> IndexFile:
    """Returns a delivery's series as they would be stored."""
    assigned = assigning.applied(as_read(delivery), assigning.of(delivery))
    return without(assigned, delivery.hints.get("declined", {}))


def as_read(delivery: Delivery) -> IndexFile:
    """Reads a delivery's file. The hint `only` narrows a GENESIS answer to the series held."""
    assert delivery.document
    hints = delivery.hints
    content = documents.read(delivery.document)
    file = _read(content, delivery.name, hints.get("series", ""), hints.get("base_year"))
    wanted = [
        one for one in file.series if "only" not in hints or one.key.identity in hints["only"]
    ]
    return replace(file, series=wanted, as_of=delivery.as_of)


def without(file: IndexFile, periods: Mapping[str, Collection[int]]) -> IndexFile:
    """Leaves out periods, which are given by a series' token and their first months."""
    series = []
    for data in file.series:
        if starts := periods.get(token_of(data)):
            kept = {
                period: one for period, one in data.values.items() if period.start not in starts
            }
            series.append(replace(data, values=kept))
        else:
            series.append(data)
    return replace(file, series=series)


def accept(delivery: Delivery, actor: str, choices: importing.Choices) -> Delivery:
    """Stores a waiting delivery. For one that is stored already, it does nothing."""
    file = content_of(delivery)
    with transaction.atomic():
        current = _locked(delivery)
        if current.state == Delivery.State.DISCARDED:
            raise Refusal("Dieser Import wurde inzwischen verworfen.")
        if current.state != Delivery.State.WAITING:
            return current
        if current.hints != delivery.hints:
            raise Refusal("Die Zuordnung wurde soeben geändert. Bitte prüfen Sie die Vorschau.")
        for data in file.series:
            if choices.only is None or token_of(data) in choices.only:
                assigning.refuse_twin(data)
        if (doubts := doubts_about_assignments(current, choices.only)) and not choices.accept_jumps:
            raise importing.NeedsConfirmation([importing.ASKING, *doubts])
        stored = importing.store(file, current, actor, choices)
        if not stored:
            raise Refusal("Bitte mindestens eine Reihe ankreuzen.")
        if not any(one.incoming for one in stored):
            current.state, current.summary = Delivery.State.UNCHANGED, summary(stored)
            current.save()
            audit.record(actor, "Import ohne neue Werte abgeschlossen", current)
        return current


def doubts_about_assignments(delivery: Delivery, only: Collection[str] | None) -> list[str]:
    """`only` has the tokens of the chosen series, as they would be stored."""
    assignments = assigning.of(delivery)
    chosen = [
        source
        for source in as_read(delivery).series
        if (to := assignments.get(token_of(source)))
        and (only is None or token_of(to.filled(source)) in only)
    ]
    return assigning.doubts(chosen, assignments)


@transaction.atomic
def discard(delivery: Delivery, actor: str, reason: str = "") -> bool:
    """Discards a waiting delivery; a stored one stays. Returns whether it is discarded now."""
    current = _locked(delivery)
    if current.state == Delivery.State.WAITING:
        current.state, current.summary = Delivery.State.DISCARDED, reason
        current.save()
        audit.record(actor, "Import verworfen", current)
    return current.state == Delivery.State.DISCARDED


def _locked(delivery: Delivery) -> Delivery:
    lock("index values")
    return Delivery.objects.get(pk=delivery.pk)


# Upload, preview and storing follow one another, and a large file takes seconds to read.
@lru_cache(maxsize=1)
def _read(content: bytes, name: str, series: str, base_year: int | None) -> IndexFile:
    return read_index_file(content, name, series=series, base_year=base_year)
