"""A form with rows of further forms. The whole tree reads one flat set of typed texts."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from django import forms
from django.http import QueryDict
from pydantic import BaseModel

from pricing.clause.names import plain_name

Values = dict[str, Any]


class Folded(NamedTuple):
    """A section that stays closed unless it has a fault. `in_use` are its filled fields' labels."""

    fields: list[forms.BoundField]
    in_use: list[str]
    has_fault: bool


class FormPart(forms.Form):
    """One group of the tariff file. A field named as in the file needs no further code.

    `groups` are its kinds of row. `composed` maps each field of the file that is spread over
    several here to the one that shows its faults. What else the file holds travels in `carried`.
    """

    groups: ClassVar[Mapping[str, type["FormPart"]]] = {}
    composed: ClassVar[Mapping[str, str]] = {}
    rare: ClassVar[tuple[str, ...]] = ()
    # Those of the rare fields that say how a price is charged. They have a section of their own.
    charging: ClassVar[tuple[str, ...]] = ()
    noun: ClassVar[str]
    first_field: ClassVar[str] = "name"

    carried = forms.CharField(label="Weitere Angaben", required=False, widget=forms.HiddenInput)

    def __init__(
        self, typed: QueryDict, parent: "FormPart | None" = None, group: str = "", number: str = ""
    ) -> None:
        self.typed, self.parent, self.group, self.number = typed, parent, group, number
        prefix = parent.add_prefix(f"{group}-{number}") if parent else None
        super().__init__(typed, prefix=prefix, use_required_attribute=False)
        self.is_open = False
        self.rows: dict[str, list[Any]] = {
            name: [
                kind(typed, self, name, number)
                for number in dict.fromkeys(typed.getlist(self.add_prefix(name)))
                if re.fullmatch(r"[0-9]{1,6}", number)
            ]
            for name, kind in self.groups.items()
        }

    @classmethod
    def values_of(cls, model: BaseModel) -> Values:
        known = {*cls.base_fields, *cls.groups, *cls.composed}
        unknown = model.model_dump(mode="json", exclude_defaults=True, exclude=known)
        values = {name: value for name, value in model if name in cls.base_fields}
        return values | {"carried": json.dumps(unknown, ensure_ascii=False) if unknown else ""}

    def content(self) -> Values:
        """Returns this form's part of the tariff file, from the fields that are valid."""
        values = {
            name: value for name, value in self.cleaned_data.items() if value not in (None, "")
        }
        return {**values.pop("carried", {}), **values}

    def fill(self, values: Values) -> None:
        for name, field in self.fields.items():
            value = field.prepare_value(values.get(name))
            text = "" if value is None or value is False else str(value)
            self.typed[self.add_prefix(name)] = text
        for group in self.groups:
            self.rows[group] = []
            self._list_rows(group)
            for row in values.get(group, ()):
                self.add_row(group, row)

    def add_row(self, group: str, values: Values) -> "FormPart":
        number = max((int(row.number) for row in self.rows[group]), default=0) + 1
        row = self.groups[group](self.typed, self, group, str(number))
        row.fill(values)
        self.rows[group].append(row)
        self._list_rows(group)
        return row

    def remove_row(self, row: "FormPart") -> None:
        self.rows[row.group].remove(row)
        self._list_rows(row.group)

    def raise_row(self, row: "FormPart") -> None:
        rows = self.rows[row.group]
        position = rows.index(row)
        rows.insert(max(position - 1, 0), rows.pop(position))
        self._list_rows(row.group)

    def _list_rows(self, group: str) -> None:
        self.typed.setlist(self.add_prefix(group), [row.number for row in self.rows[group]])

    def walk(self) -> Iterator["FormPart"]:
        yield self
        for rows in self.rows.values():
            for row in rows:
                yield from row.walk()

    def text(self, name: str) -> str:
        return self.typed.get(self.add_prefix(name), "").strip()

    @property
    def sign(self) -> str:
        """Returns the name by which formulas refer to this row."""
        return " ".join(plain_name(self.text("key")).split())

    @property
    def position(self) -> int:
        return self.parent.rows[self.group].index(self) + 1 if self.parent else 0

    @property
    def title(self) -> str:
        own = f"{self.noun} {self.sign or self.position}"
        return f"{self.parent.title}, {own}" if self.parent and self.parent.parent else own

    @property
    def is_sound(self) -> bool:
        return not any(part.errors for part in self.walk())

    @property
    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.rare]

    @property
    def rare_in_use(self) -> list[str]:
        """Returns the labels of the filled rare fields, so that a closed section can list them."""
        return [
            str(self[name].label)
            for name in self.rare
            if self.text(name) and name not in self.unused()
        ]

    @property
    def has_rare_fault(self) -> bool:
        return any(name in self.errors for name in self.rare)

    @property
    def rare_section(self) -> Folded:
        return self._folded([name for name in self.rare if name not in self.charging])

    @property
    def charging_section(self) -> Folded:
        return self._folded(list(self.charging))

    def _folded(self, names: list[str]) -> Folded:
        shown, used = [self[name] for name in names], self.rare_in_use
        in_use = [str(field.label) for field in shown if field.label in used]
        return Folded(shown, in_use, any(name in self.errors for name in names))

    def composed_field(self, name: str) -> str | None:
        return self.composed.get(name)

    def unused(self) -> set[str]:
        """Returns the fields that a choice has hidden. They keep their text, but it is ignored."""
        return set()

    def needed(self) -> set[str]:
        return set()

    def clean_carried(self) -> Values | None:
        try:
            return dict(json.loads(self.cleaned_data["carried"] or "{}")) or None
        except (ValueError, TypeError, RecursionError):
            raise forms.ValidationError("Das Formular ist beschädigt. Bitte neu öffnen.") from None

    def clean(self) -> None:
        unused = self.unused()
        needed = self.needed() - unused
        for name in unused:
            self.errors.pop(name, None)
            self.cleaned_data.pop(name, None)
        for name, field in self.fields.items():
            if name in needed and not self.text(name):
                verb = "wählen" if isinstance(field, forms.ChoiceField) else "ausfüllen"
                self.add_error(name, f"Bitte {verb}.")
        siblings = self.parent.rows[self.group][: self.position - 1] if self.parent else []
        if self.sign and any(row.sign == self.sign for row in siblings):
            self.report_twin()

    def report_twin(self) -> None:
        self.add_error("key", f"„{self.sign}“ gibt es schon.")
