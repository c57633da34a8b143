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
from indices.storing import importing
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
        if waiting := next((one for one in same if one.hints == hints), None):
            return waiting
        return hold(Delivery(kind=Delivery.Kind.FILE, name=name, hints=hints), file, content, actor)


@transaction.atomic
def hold(delivery: Delivery, file: IndexFile, content: bytes, actor: str) -> Delivery:
    delivery.document = documents.store(content, delivery.file_name, importing.SOURCE_FILE)
    delivery.layout, delivery.as_of, delivery.stored_by = file.layout[:200], file.as_of, actor
    delivery.save()
    audit.record(actor, "Indexwerte zur Prüfung abgelegt", delivery)
    return delivery


def content_of(delivery: Delivery) -> IndexFile:
    """Reads a delivery's file. The hint `only` narrows a GENESIS answer to the series held."""
    assert delivery.document
    hints = delivery.hints
    content = documents.read(delivery.document)
    file = _read(content, delivery.name, hints.get("series", ""), hints.get("base_year"))
    wanted = [
        one for one in file.series if "only" not in hints or one.key.identity in hints["only"]
    ]
    return without(replace(file, series=wanted, as_of=delivery.as_of), hints.get("declined", {}))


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
        stored = importing.store(file, current, actor, choices)
        if not stored:
            raise Refusal("Bitte mindestens eine Reihe ankreuzen.")
        if not any(one.incoming for one in stored):
            current.state, current.summary = Delivery.State.UNCHANGED, summary(stored)
            current.save()
            audit.record(actor, "Import ohne neue Werte abgeschlossen", current)
        return current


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
