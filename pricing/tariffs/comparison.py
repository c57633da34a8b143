"""Two versions of a tariff side by side, in the editor's own labels and words."""

from dataclasses import dataclass

from django import forms

from pricing.clause.terms import Terms
from pricing.tariffs.forms.tariff_forms import TariffForm


@dataclass(frozen=True)
class ComparedField:
    section: str
    label: str
    old: str
    new: str

    @property
    def changed(self) -> bool:
        return self.old != self.new


def compare(old: Terms | None, new: Terms | None) -> list[ComparedField]:
    """Returns every field that either version states, grouped by section."""
    before, after = _facts(old), _facts(new)
    lines = []
    for section in after | before:
        was, now = before.get(section, {}), after.get(section, {})
        lines += [
            ComparedField(section, key, was.get(key, ""), now.get(key, "")) for key in now | was
        ]
    return lines


def differences(old: Terms | None, new: Terms | None) -> dict[str, tuple[str, str]]:
    """Returns the old and the new text of each field that differs, by its label."""
    changed = [line for line in compare(old, new) if line.changed]
    return {f"{line.section}, {line.label}": (line.old, line.new) for line in changed}


def in_words(changes: dict[str, tuple[str, str]]) -> str:
    return "; ".join(f"{label}: „{old}“ → „{new}“" for label, (old, new) in changes.items())


def _facts(terms: Terms | None) -> dict[str, dict[str, str]]:
    if terms is None:
        return {}
    form = TariffForm.filled(TariffForm.values_of(terms))
    facts: dict[str, dict[str, str]] = {}
    for part in form.walk():
        hidden = part.unused() | ({"key"} if part.parent else set())
        names = sorted(part.fields, key=lambda name: (name != "name", name in part.rare))
        facts[part.title] = {
            str(part[name].label): _shown(part.fields[name], part.text(name))
            for name in names
            if part.text(name) and name not in hidden
        }
    facts[form.title]["Preise"] = ", ".join(terms.components)
    return facts


def _shown(field: forms.Field, text: str) -> str:
    if isinstance(field, forms.ChoiceField):
        return str(dict(field.widget.choices)[text])
    return "ja" if isinstance(field, forms.BooleanField) else text
