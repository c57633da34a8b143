"""Locking a record, and noticing that someone else has changed it meanwhile."""

import hashlib
from typing import TypeVar

from django.db import models

from common.errors import Refusal
from common.models import Revisioned
from common.storage import audit

Model = TypeVar("Model", bound=Revisioned)


class Conflict(Refusal):
    """The record changed after the form was opened. `revision` is its present one."""

    def __init__(self, current: Revisioned) -> None:
        self.revision = current.revision
        last = audit.history(current).first()
        who = f"{last.actor} hat" if last else "Jemand hat"
        changes = "; ".join(
            f"{label}: „{old}“ → „{new}“"
            for label, (old, new) in (last.changes if last else {}).items()
        )
        super().__init__(
            f"{who} diesen Eintrag inzwischen geändert{f' ({changes})' if changes else ''}. "
            "Ihre Eingaben sind noch nicht gespeichert. Bitte gleichen Sie sie ab; "
            "erneutes Speichern überschreibt die andere Änderung."
        )


def locked(record: Model, revision: int | None = None) -> Model:
    """Returns the stored record, locked. Raises a Conflict if it is no longer at `revision`."""
    stored = type(record)._default_manager.select_for_update()
    current: Model | None = next(iter(stored.filter(pk=record.pk).order_by()), None)
    if current is None:
        raise Refusal(f"{record} wurde inzwischen gelöscht.")
    if revision is not None and current.revision != revision:
        raise Conflict(current)
    return current


def shown_value(record: models.Model, name: str) -> object:
    display = getattr(record, f"get_{name}_display", None)
    return display() if display else getattr(record, name, None)


def fingerprint_of(text: str) -> str:
    """Returns a hash of what a clerk saw. A use case compares it before it stores anything."""
    return hashlib.sha256(text.encode()).hexdigest()
