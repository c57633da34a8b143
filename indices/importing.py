"""Stores index values. Files, GENESIS, entry by hand and own costs all come through here."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from django.db import transaction
from django.utils import timezone

from common import audit, documents
from common.errors import Refusal
from common.locks import lock
from indices.comparison import Change, Comparison, compare, summary
from indices.data import IndexFile
from indices.models import Delivery, Series, Value

T = TypeVar("T")
_BATCH = 2000
_MOST_LISTED = 20


class NeedsConfirmation(Refusal):
    """Values are hard to believe. They are stored once a person has confirmed them."""


@dataclass(frozen=True)
class Choices:
    """What the clerk decided. `only` holds the tokens of the series to store; None is all."""

    only: Collection[str] | None = None
    accept_jumps: bool = False
    accept_tenfold: bool = False
    take_outdated: bool = False


CONFIRMED = Choices(accept_jumps=True, accept_tenfold=True)


@transaction.atomic
def store(
    file: IndexFile,
    delivery: Delivery,
    actor: str,
    choices: Choices = Choices(),
    content: bytes | None = None,
) -> list[Comparison]:
    """All or nothing. If no value is new or changed, `delivery` is not saved either.

    `content` is the source file, kept as proof unless the delivery has its document already.
    """
    lock("index values")
    chosen = [one for one in compare(file) if choices.only is None or one.token in choices.only]
    if choices.take_outdated:
        for one in chosen:
            one.changed, one.outdated = [*one.changed, *one.outdated], []
    require_confirmation(chosen, choices)
    _note_confirmations(chosen, file)
    if not any(one.new or one.changed for one in chosen):
        return chosen

    if content is not None and delivery.document is None:
        delivery.document = documents.store(content, delivery.name, "application/octet-stream")
    delivery.layout, delivery.as_of = file.layout[:200], file.as_of
    delivery.state, delivery.summary = Delivery.State.DONE, summary(chosen)
    delivery.stored_by, delivery.stored_at = actor, timezone.now()
    delivery.save()
    _create_series(chosen)
    for batch in _batches(change.old.pk for one in chosen for change in one.changed):
        Value.objects.filter(pk__in=batch).update(current=False)
    for values in _batches(value for one in chosen for value in _values(one, delivery)):
        Value.objects.bulk_create(values)
    revised = ((one, change) for one in chosen for change in one.changed)
    changes = {"Ergebnis": ("", delivery.summary)} | {
        f"{one.name}, {change.period.german}": (change.old.value, change.new.value)
        for one, change in islice(revised, 10 * _MOST_LISTED)
    }
    audit.record(actor, "Indexwerte übernommen", delivery, changes)
    return chosen


def require_confirmation(comparisons: Sequence[Comparison], choices: Choices) -> None:
    open_doubts = [
        f"{one.name}, {doubt.message}"
        for one in comparisons
        for doubt in one.doubts
        if not (choices.accept_tenfold if doubt.tenfold else choices.accept_jumps)
    ]
    if open_doubts:
        raise NeedsConfirmation(["Bitte diese Werte prüfen und bestätigen:", *listed(open_doubts)])


def listed(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return [*lines[:_MOST_LISTED], f"… und {more} weitere."] if more > 0 else lines


def describe_change(comparison: Comparison, change: Change) -> str:
    old, new = audit.as_text(change.old.value), audit.as_text(change.new.value)
    return f"{comparison.name}, {change.period.german}: {old} → {new}"


def describe_outdated(comparison: Comparison, change: Change) -> str:
    return (
        f"{comparison.name}, {change.period.german}: Die Datei nennt "
        f"{audit.as_text(change.new.value)}; gespeichert bleibt der neuere Wert "
        f"{audit.as_text(change.old.value)}."
    )


def _batches(items: Iterator[T]) -> Iterator[list[T]]:
    while batch := list(islice(items, _BATCH)):
        yield batch


def _note_confirmations(comparisons: list[Comparison], file: IndexFile) -> None:
    """A newer file that repeats a value shields it from files of the time between."""
    for one in comparisons:
        if one.confirmed:
            stamp = {"reach": one.last.start} | ({"as_of": file.as_of} if file.as_of else {})
            Value.objects.filter(pk__in=one.confirmed).update(**stamp)


def _create_series(comparisons: list[Comparison]) -> None:
    missing = [one for one in comparisons if one.series is None]
    created = Series.objects.bulk_create([Series.for_data(one.data) for one in missing], _BATCH)
    for one, series in zip(missing, created, strict=True):
        one.series = series
    for one in comparisons:
        assert one.series
        described = Series.for_data(one.data)
        blank = [n for n in ("label", "unit", "publisher") if not getattr(one.series, n)]
        if filled := {name: text for name in blank if (text := getattr(described, name))}:
            Series.objects.filter(pk=one.series.pk).update(**filled)


def _values(comparison: Comparison, delivery: Delivery) -> Iterator[Value]:
    assert comparison.series
    reach = comparison.last.start
    # A revision is at least as new as what it replaces, even if it came alone.
    reaches = dict.fromkeys(comparison.new, reach) | {
        change.period: reach if change.old.example else max(reach, change.old.reach)
        for change in comparison.changed
    }
    for period, reached in reaches.items():
        observation = comparison.data.values[period]
        yield Value(
            series_id=comparison.series.pk,
            start=period.start,
            value=observation.value,
            flag=observation.flag,
            example=observation.example,
            delivery_id=delivery.pk,
            as_of=delivery.as_of,
            reach=reached,
        )
