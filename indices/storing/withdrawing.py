"""Takes back values that were stored by mistake. Nothing is deleted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from common.errors import Refusal
from common.german import format_number
from common.storage import audit, bulk
from common.storage.bulk import batches
from common.storage.locks import lock
from common.storage.revisions import fingerprint_of
from indices.models import Delivery, Series, Value
from indices.storing.importing import BATCH, MOST_AUDITED

MAX_REASON = 300


@dataclass(frozen=True, slots=True)
class WithdrawnValue:
    """A value to withdraw. `restored` then applies; if that is None, the period has no value."""

    value: Value
    restored: Value | None


@dataclass(frozen=True)
class WithdrawalPlan:
    """What withdrawing would do to the values that `source` brought."""

    source: Delivery
    steps: list[WithdrawnValue]

    @property
    def fingerprint(self) -> str:
        pairs = sorted((one.value.pk, one.restored and one.restored.pk) for one in self.steps)
        return fingerprint_of(repr(pairs))

    @property
    def summary(self) -> str:
        total, restored = len(self.steps), sum(bool(one.restored) for one in self.steps)
        return (
            f"{format_number(total)} {'Wert' if total == 1 else 'Werte'}: "
            f"{format_number(restored)} mit früherer Fassung, "
            f"{format_number(total - restored)} ohne Ersatz"
        )


def plan_for(subject: Value | Delivery) -> WithdrawalPlan:
    """Plans the withdrawal of one value, or of all values of a delivery that still apply."""
    source = subject.delivery if isinstance(subject, Value) else subject
    if source.kind == Delivery.Kind.OWN_COSTS:
        raise Refusal(
            "Dieser Wert folgt aus den Echtkosten. Bitte dort die Lieferungen berichtigen und "
            "den Jahreswert neu speichern."
        )
    leaving = _values_of(subject).filter(current=True)
    series = {one.pk: one for one in Series.objects.filter(pk__in=leaving.values("series"))}
    earlier = Value.objects.filter(
        series__in=leaving.values("series"), current=False, withdrawn=False
    )
    latest = {(one.series_id, one.start): one for one in earlier.order_by("pk")}
    steps = []
    for value in leaving.order_by("series__name", "series", "start"):
        value.series = series[value.series_id]
        steps.append(WithdrawnValue(value, latest.get((value.series_id, value.start))))
    if not steps:
        which = "Dieser Wert gilt nicht mehr"
        if isinstance(subject, Delivery):
            which = "Aus diesem Import gilt kein Wert"
        raise Refusal(f"{which}. Es gibt nichts zurückzunehmen.")
    return WithdrawalPlan(source, steps)


@transaction.atomic
def withdraw(subject: Value | Delivery, reason: str, fingerprint: str, actor: str) -> Delivery:
    """Carries out the plan that the clerk saw, named by `fingerprint`. A repeat does nothing."""
    lock("index values")
    values = _values_of(subject)
    done = Delivery.objects.filter(kind=Delivery.Kind.WITHDRAWAL, hints__seen=fingerprint).first()
    if done:
        return done
    plan = plan_for(subject)
    if not (reason := reason.strip()):
        raise Refusal("Bitte den Grund angeben.")
    if fingerprint != plan.fingerprint:
        raise Refusal("Die Werte wurden inzwischen geändert. Bitte noch einmal prüfen.")
    withdrawal = Delivery.objects.create(
        kind=Delivery.Kind.WITHDRAWAL,
        name=f"Rücknahme: {reason}",
        hints={"seen": fingerprint},
        undoes=plan.source,
        state=Delivery.State.WITHDRAWN,
        summary=plan.summary,
        stored_by=actor,
    )
    _swap(plan.steps)
    # Also those that were replaced since, or withdrawing their successors would bring them back.
    values.update(withdrawn=True)
    for rows in batches((_row(step, withdrawal) for step in plan.steps), BATCH):
        bulk.insert(Value, rows)
    _shorten_reach(withdrawal)
    if not plan.source.values.filter(withdrawn=False).exists():
        Delivery.objects.filter(pk=plan.source.pk).update(state=Delivery.State.WITHDRAWN)
    changes: dict[str, tuple[object, object]] = {
        "Grund": (None, reason),
        "Quelle": (None, plan.source.name),
        "Ergebnis": (None, plan.summary),
    }
    for step in plan.steps[:MOST_AUDITED]:
        changes[str(step.value)] = (
            step.value.value,
            step.restored.value if step.restored else "fehlt",
        )
    audit.record(actor, "Indexwerte zurückgenommen", withdrawal, changes)
    return withdrawal


@contextmanager
def trial(steps: Sequence[WithdrawnValue]) -> Iterator[None]:
    """Applies the steps inside the block, and rolls them back afterwards."""
    with transaction.atomic():
        lock("index values")
        still = Value.objects.filter(
            series__in={one.value.series_id for one in steps}, current=True
        )
        current = set(still.values_list("pk", flat=True))
        _swap([one for one in steps if one.value.pk in current])
        yield
        transaction.set_rollback(True)


def _values_of(subject: Value | Delivery) -> QuerySet[Value]:
    if isinstance(subject, Value):
        return Value.objects.filter(pk=subject.pk)
    return Value.objects.filter(delivery=subject)


def _swap(steps: Sequence[WithdrawnValue]) -> None:
    for batch in batches((one.value.pk for one in steps), BATCH):
        Value.objects.filter(pk__in=batch).update(current=False)
    for batch in batches((one.restored.pk for one in steps if one.restored), BATCH):
        Value.objects.filter(pk__in=batch, withdrawn=False).update(current=True)


def _row(step: WithdrawnValue, withdrawal: Delivery) -> bulk.Values:
    """Returns the row for the period's history. Its new id tells drafts that they are stale."""
    back, start = step.restored, step.value.start
    return {
        "series_id": step.value.series_id,
        "delivery_id": withdrawal.pk,
        "start": start,
        "reach": start,
        "current": False,
        "withdrawn": True,
        **({"value": back.value, "flag": back.flag, "example": back.example} if back else {}),
    }


def _shorten_reach(withdrawal: Delivery) -> None:
    """Caps `reach` at the series' last period, so a mistyped late period leaves no trace.

    Otherwise every file without a date would go on looking older than the stored values.
    """
    current = Value.objects.filter(current=True)
    ends = current.filter(series=OuterRef("series")).order_by("-start").values("start")
    last = Subquery(ends[:1])
    current.filter(series__in=withdrawal.values.values("series"), reach__gt=last).update(reach=last)
