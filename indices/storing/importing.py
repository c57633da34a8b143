"""Stores index values. Files, GENESIS, entry by hand and own costs all come through here."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import TypeVar

from django.db import transaction
from django.db.models import IntegerField
from django.db.models.functions import Greatest
from django.utils import timezone

from common.errors import Refusal
from common.german import format_number
from common.storage import audit, bulk, documents
from common.storage.bulk import batches
from common.storage.locks import lock
from indices.models import Delivery, Series, Value
from indices.series.data import FLAGS, IndexFile, Observation, SeriesData
from indices.storing.comparison import Revision, SeriesComparison, compare, summary

ASKING = "Bitte diese Werte prüfen und bestätigen:"
SOURCE_FILE = "application/octet-stream"
T = TypeVar("T")

BATCH = 2000
_DESCRIPTION = ("label", "unit", "publisher")
_MOST_LISTED = 20
MOST_AUDITED = 200


class NeedsConfirmation(Refusal):
    """Values are hard to believe. They are stored once a person has confirmed them."""


@dataclass(frozen=True)
class Choices:
    """What the clerk decided. `only` holds the tokens of the series to store; None is all."""

    only: Collection[str] | None = None
    accept_jumps: bool = False
    accept_tenfold: bool = False
    take_outdated: bool = False
    take_contested: bool = False


CONFIRMED = Choices(accept_jumps=True, accept_tenfold=True)


def store_one(
    data: SeriesData, delivery: Delivery, actor: str, today: date, confirmed: bool
) -> bool:
    """Stores values set on purpose, overruling any file. Returns whether anything changed."""
    choices = Choices(None, confirmed, confirmed, take_outdated=True)
    return bool(store(IndexFile("", [data], today), delivery, actor, choices)[0].incoming)


@transaction.atomic
def store(
    file: IndexFile,
    delivery: Delivery,
    actor: str,
    choices: Choices = Choices(),
    content: bytes | None = None,
) -> list[SeriesComparison]:
    """Stores the chosen series, all or nothing. If nothing is new, `delivery` is not saved.

    `content` is the source file, kept as proof unless the delivery has its document already.
    """
    lock("index values")
    compared = compare(
        file,
        overrule=choices.take_outdated,
        source=delivery.kind,
        take_contested=choices.take_contested,
    )
    chosen = [one for one in compared if choices.only is None or one.token in choices.only]
    _require_confirmation(chosen, choices)
    _note_confirmations(chosen, file)
    if not any(one.new or one.changed for one in chosen):
        return chosen

    if content is not None and delivery.document is None:
        delivery.document = documents.store(content, delivery.file_name, SOURCE_FILE)
    delivery.layout, delivery.as_of = file.layout[:200], file.as_of
    delivery.state, delivery.summary = Delivery.State.DONE, summary(chosen)
    delivery.stored_by, delivery.stored_at = actor, timezone.now()
    delivery.save()
    _create_series(chosen)
    for batch in batches((change.old.pk for one in chosen for change in one.changed), BATCH):
        Value.objects.filter(pk__in=batch).update(current=False)
    for rows in batches((row for one in chosen for row in _rows(one, delivery)), BATCH):
        bulk.insert(Value, rows)
    revised = ((one, change) for one in chosen for change in one.changed)
    changes = {"Ergebnis": ("", delivery.summary)} | {
        f"{one.name}, {change.period.german}": (change.old.value, change.new.value)
        for one, change in islice(revised, MOST_AUDITED)
    }
    audit.record(actor, "Indexwerte übernommen", delivery, changes)
    return chosen


def _require_confirmation(comparisons: Sequence[SeriesComparison], choices: Choices) -> None:
    open_doubts = [
        f"{one.name}, {doubt.message}"
        for one in comparisons
        for doubt in one.doubts
        if not (choices.accept_tenfold if doubt.tenfold else choices.accept_jumps)
    ]
    if open_doubts:
        raise NeedsConfirmation([ASKING, *listed(open_doubts)])


def listed(items: Sequence[T], tell: Callable[[T], str] = str) -> list[str]:
    """Returns the first items as lines and counts the rest, of which there may be 200,000."""
    lines, more = [tell(item) for item in items[:_MOST_LISTED]], len(items) - _MOST_LISTED
    return [*lines, f"… und {format_number(more)} weitere."] if more > 0 else lines


def list_changes(comparisons: Sequence[SeriesComparison]) -> list[str]:
    pairs = [(one, change) for one in comparisons for change in one.changed]
    return listed(pairs, lambda pair: _describe_change(*pair))


def list_doubts(comparisons: Sequence[SeriesComparison]) -> list[str]:
    return listed([f"{one.name}, {doubt.message}" for one in comparisons for doubt in one.doubts])


def list_outdated(comparisons: Sequence[SeriesComparison]) -> list[str]:
    pairs = [(one, change) for one in comparisons for change in one.outdated]
    return listed(pairs, lambda pair: _describe_outdated(*pair))


def list_contested(comparisons: Sequence[SeriesComparison]) -> list[str]:
    pairs = [(one, objection) for one in comparisons for objection in one.contested]
    return listed(pairs, lambda pair: f"{pair[0].name}, {pair[1]}")


def _describe_change(comparison: SeriesComparison, change: Revision) -> str:
    old, new = _with_marks(change.old.observation), _with_marks(change.new)
    return f"{comparison.name}, {change.period.german}: {old} → {new}"


def _with_marks(one: Observation) -> str:
    """Returns the value with its flag or example mark, which may be all that has changed."""
    mark = "Beispielwert" if one.example else FLAGS.get(one.flag)
    return format_number(one.value) + (f" ({mark})" if mark else "")


def _describe_outdated(comparison: SeriesComparison, change: Revision) -> str:
    return (
        f"{comparison.name}, {change.period.german}: Die Datei nennt "
        f"{_with_marks(change.new)}; gespeichert bleibt der neuere Wert "
        f"{_with_marks(change.old.observation)}."
    )


def _note_confirmations(comparisons: list[SeriesComparison], file: IndexFile) -> None:
    """Gives a value that a newer file repeats that file's date, so older files cannot undo it."""
    for one in comparisons:
        if one.confirmed:
            repeated = Value.objects.filter(pk__in=one.confirmed)
            repeated.update(
                as_of=file.as_of,
                reach=Greatest("reach", one.last.start, output_field=IntegerField()),
            )


def _create_series(comparisons: list[SeriesComparison]) -> None:
    missing = [one for one in comparisons if one.series is None]
    created = Series.objects.bulk_create([Series.for_data(one.data) for one in missing], BATCH)
    for one, series in zip(missing, created, strict=True):
        one.series = series
    for one in comparisons:
        assert one.series
        described = Series.for_data(one.data)
        # What a withdrawn file said about the series goes with its values.
        blank = [n for n in _DESCRIPTION if one.all_withdrawn or not getattr(one.series, n)]
        if filled := {name: text for name in blank if (text := getattr(described, name))}:
            Series.objects.filter(pk=one.series.pk).update(**filled)


def _rows(comparison: SeriesComparison, delivery: Delivery) -> Iterator[bulk.Values]:
    assert comparison.series
    reach = comparison.last.start
    # A revision is at least as new as what it replaces, even if it came alone.
    reaches = dict.fromkeys(comparison.new, reach) | {
        change.period: reach if change.old.example else max(reach, change.old.reach)
        for change in comparison.changed
    }
    shared = {
        "series_id": comparison.series.pk,
        "delivery_id": delivery.pk,
        "as_of": delivery.as_of,
    }
    for period, reached in reaches.items():
        one = comparison.data.values[period]
        observed = {"value": one.value, "flag": one.flag, "example": one.example}
        yield shared | observed | {"start": period.start, "reach": reached}
