"""The audit log. Each use case writes its entry itself, inside its own transaction."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from django.db import models

from common.german import format_date, format_number
from common.models import AuditEntry

SYSTEM = "Automatik"
Changes = Mapping[str, tuple[object, object]]


def entry(
    actor: str, action: str, subject: models.Model, changes: Changes | None = None
) -> AuditEntry:
    """Returns an unsaved entry. `changes` maps a German label to the values before and after."""
    return AuditEntry(
        actor=actor[:200],
        action=action[:200],
        kind=subject._meta.label_lower,
        object_id=subject.pk,
        subject=str(subject)[:300],
        changes={
            label: [as_text(old), as_text(new)] for label, (old, new) in (changes or {}).items()
        },
    )


def record(actor: str, action: str, subject: models.Model, changes: Changes | None = None) -> None:
    entry(actor, action, subject, changes).save()


def history(subject: models.Model) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(kind=subject._meta.label_lower, object_id=subject.pk)


def blank(entries: models.QuerySet[AuditEntry]) -> None:
    """Erases the entries' subject and changes, for erasing a customer. Who and when stay."""
    entries.update(subject="(gelöscht)", changes={})


def differences(old: Mapping[str, object], new: Mapping[str, object]) -> Changes:
    """Returns the values that differ between two nested mappings, keyed by dotted path."""
    before, after = dict(_leaves(old)), dict(_leaves(new))
    return {
        path: (before.get(path), after.get(path))
        for path in before | after
        if as_text(before.get(path)) != as_text(after.get(path))
    }


def _leaves(data: object, path: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(data, list) and any(isinstance(item, Mapping) for item in data):
        data = {str(number): item for number, item in enumerate(data, 1)}
    if isinstance(data, Mapping):
        for key, value in data.items():
            yield from _leaves(value, f"{path}.{key}" if path else key)
    else:
        yield path, data


def as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "ja" if value else "nein"
        case Decimal():
            return format_number(value)
        case date():
            return format_date(value)
        case list() | tuple():
            return ", ".join(map(as_text, value))
    return str(value)
