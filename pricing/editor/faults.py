"""Checks the typed tariff, and puts each fault at its field in the form's own words."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from common.errors import Refusal
from pricing.clause.clauses import clauses_of, missing_bases
from pricing.clause.soundness import constant_faults
from pricing.clause.tariff_file import tariff_from_data, without_misprints
from pricing.clause.terms import Terms
from pricing.tariffs.forms.parts import FormPart, Values
from pricing.tariffs.forms.tariff_forms import TariffForm

_WORDS = {
    "at_date": "Wert am Anpassungstag",
    "zones": "Zonen",
    "brackets": "Stufen",
    "classes": "Klassen",
    "above": "Rücklaufzuschlag über … °C",
}
_QUOTED = re.compile(r"„([a-z_]+)“")
_NO_DAYS = "„adjust_on“"


@dataclass(frozen=True)
class FieldFault:
    """A fault in the form. `target` is the id of its field on the page."""

    place: str
    message: str
    target: str


def faults_of(form: TariffForm) -> list[FieldFault]:
    faults = []
    for part in form.walk():
        for name, messages in part.errors.items():
            field = part[name if name in part.fields else part.first_field]
            place = f"{part.title}, {field.label}" if name in part.fields else part.title
            faults += [FieldFault(place, str(message), field.auto_id) for message in messages]
    return faults


def checked(
    form: TariffForm, only: Collection[FormPart] | None = None, stand_ins: Values | None = None
) -> Terms | None:
    """Returns the terms, or marks their faults and returns None. The fields must be valid."""
    try:
        terms = without_misprints(tariff_from_data(form.content(only) | (stand_ins or {})))
        clauses = clauses_of(terms)
        problems = [_no_base(terms, *pair) for pair in missing_bases(clauses)]
        if problems := problems or list(constant_faults(clauses)):
            raise Refusal(problems)
    except Refusal as refusal:
        for problem in refusal.problems:
            _mark(form, problem)
        return None
    return terms


def _no_base(terms: Terms, component: str, key: str) -> str:
    if key in terms.components:
        return f"components.{key}.base: Die Formel braucht den Basispreis {key}0."
    own = f"components.{component}." if key in terms.components[component].symbols else ""
    return f"{own}symbols.{key}.base: Die Formel braucht den Basiswert {key}0."


def _mark(form: TariffForm, problem: str) -> None:
    """Adds the problem to the field that its path names, such as `symbols.L.window: `."""
    match = re.fullmatch(r"([a-z_]+(?:\.[\w -]+)*): (.*)", problem, re.DOTALL)
    path, message = (match[1].split("."), match[2]) if match else ([], problem)
    if tier := re.fullmatch(r"„(\w+)“, Stufe (\d+): (.*)", message):
        path, message = [*path, tier[1], tier[2], "upto"], tier[3]
    if _NO_DAYS in message:
        path, message = ["adjust_on"], "Bitte ausfüllen: An diesen Tagen gelten die Formeln."
    if path == ["components"] and not form.rows["components"]:
        message = "Der Tarif braucht mindestens einen Preis."
    part, path = _part_at(form, path)

    def field_of(name: str) -> str | None:
        return name if name in part.fields else part.composed_field(name)

    def in_words(quoted: re.Match[str]) -> str:
        field = field_of(quoted[1])
        return f"„{_WORDS.get(quoted[1]) or (part[field].label if field else quoted[1])}“"

    # A formula's faults quote the clerk's own symbols, which may be spelt like fields.
    named = [] if path[-1:] == ["formula"] else _QUOTED.findall(message)
    if named:
        message = _QUOTED.sub(in_words, re.sub(r" \(„[a-z_]+“\)", "", message))
    fields = [name for name in map(field_of, path[:1] + named) if name]
    field = next((name for name in fields if name not in part.unused()), None)
    if message not in part.errors.get(field or "__all__", ()):
        part.add_error(field, message)


def _part_at(part: FormPart, path: list[str]) -> tuple[FormPart, list[str]]:
    if len(path) >= 2:
        group = "tiers" if path[0] in ("zones", "brackets") else path[0]
        for row in part.rows.get(group, ()):
            if path[1] == (row.sign or str(row.position)):
                return _part_at(row, path[2:])
    return part, path
