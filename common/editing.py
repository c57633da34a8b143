"""Saving a record from a form: audited, and never over someone else's change unasked."""

from copy import deepcopy
from typing import Any, TypeVar

from django import forms
from django.db import models, transaction

from common import audit
from common.errors import Refusal
from common.models import Revisioned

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
    """The stored record, locked until the transaction ends; a Conflict if it has moved on."""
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


def _columns(record: models.Model) -> dict[str, object]:
    return {field.attname: getattr(record, field.attname) for field in record._meta.concrete_fields}


class EditForm(forms.ModelForm):
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["revision"] = self.instance.revision
        self._as_read = deepcopy(_columns(self.instance))

    @transaction.atomic
    def store(self, actor: str) -> Any:
        record = self.instance
        old = locked(record, self.cleaned_data["revision"] or 0) if record.pk else None
        if old:
            # What the form did not touch may have moved on while this request waited for the lock.
            for name, value in _columns(record).items():
                if value == self._as_read[name] and name.removesuffix("_id") not in self.fields:
                    setattr(record, name, getattr(old, name))
        self.before_saving()
        changes = {}
        for field in record._meta.concrete_fields:
            if field.name in self.fields and field.name != "revision":
                before = shown_value(old, field.name) if old else None
                after = shown_value(record, field.name)
                same = old and field.value_from_object(old) == field.value_from_object(record)
                if not same and (old or audit.as_text(after)):
                    changes[str(self[field.name].label)] = (before, after)
        if old and not changes:
            return old
        record.revision = old.revision + 1 if old else 0
        record.save()
        audit.record(actor, "geändert" if old else "angelegt", record, changes)
        return record

    def before_saving(self) -> None:
        """For checks and files that belong inside the transaction."""
