"""Saving a record from a form: audited, and never over someone else's change unasked."""

from copy import deepcopy
from typing import Any

from django import forms
from django.db import models, transaction

from common.storage import audit
from common.storage.revisions import locked, shown_value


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
        """Lets a subclass run checks and store files inside the transaction of `store`."""
