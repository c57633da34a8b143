"""A planned clause as a clerk gives it: the present one with changes, or a tariff file."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from common.errors import Refusal
from common.web.forms import NumberField, UploadField
from indices.models import Series
from office.forecast.forms import StudyForm
from office.forecast.plan import planned_terms
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.prices import base_record
from pricing.clause.tariff_file import MAX_BYTES, read_tariff
from pricing.clause.terms import Symbol, Terms
from pricing.clause.units import Unit
from pricing.sheet.price_table import price_name

MOST_YEARS_BACK = 10
USUAL_YEARS_BACK = 3
_INDEX_FIELDS = ("index_key", "index_series", "index_first", "index_last", "index_base")


def _months_before(label: str) -> NumberField:
    return NumberField(label=label, required=False, places=0, minimum=1, maximum=120)


class PlanForm(StudyForm):
    first_year = forms.TypedChoiceField(label="Zurückrechnen ab", coerce=int)
    index_key = forms.RegexField(
        r"^[A-Za-z]{1,10}$",
        label="Formelzeichen",
        required=False,
        error_messages={"invalid": "Bitte bis zu zehn Buchstaben ohne Umlaute, etwa WP."},
    )
    index_series = forms.ModelChoiceField(
        Series.objects.not_withdrawn(), label="Reihe", required=False
    )
    index_first = _months_before("Vom … Monat vor der Anpassung")
    index_last = _months_before("Bis zum … Monat vor der Anpassung")
    index_base = NumberField(label="Basiswert", required=False, minimum=0)
    file = UploadField(
        limit=MAX_BYTES,
        label="Tarifdatei",
        required=False,
        help_text="Mit einer Datei zählen die Formeln und Preise oben nicht.",
    )

    def __init__(self, *args: Any, today: date, **kwargs: Any) -> None:
        super().__init__(*args, today=today, **kwargs)
        years = range(today.year, today.year - MOST_YEARS_BACK - 1, -1)
        self.offer("first_year", [(year, str(year)) for year in years])
        self.initial["first_year"] = today.year - USUAL_YEARS_BACK
        clauses = clauses_of(self.present.terms).values()
        self._clauses = [one for one in clauses if one.component.unit is not Unit.EUR]
        for clause in self._clauses:
            self._add_fields(clause)

    def _add_fields(self, clause: Clause) -> None:
        self.fields[f"formula.{clause.key}"] = forms.CharField(
            label=f"Formel für {clause.key}",
            required=not clause.has_base,
            initial=clause.component.formula,
            help_text="" if clause.formula else "Ohne Formel bleibt der Preis fest.",
        )
        record = base_record(clause, clause.base_prices(None), Decimal(0))
        for price in record.prices:
            self.fields[f"base.{clause.key}.{price.step}"] = NumberField(
                label=price_name(record, price),
                initial=price.net,
                help_text=f"Basispreis in {price.unit.german}, {price.stated_as}",
            )

    def _base_fields(self, clause: Clause) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(f"base.{clause.key}.")]

    def groups(self) -> Iterator[tuple[str, forms.BoundField, list[forms.BoundField]]]:
        for clause in self._clauses:
            yield clause.name, self[f"formula.{clause.key}"], self._base_fields(clause)

    def index_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _INDEX_FIELDS]

    def symbols(self) -> dict[str, str]:
        used = {key: one for clause in self._clauses for key, one in clause.symbols.items()}
        return {key: one.title for key, one in used.items()}

    def clean(self) -> None:
        data = self.cleaned_data
        empty = [name for name in _INDEX_FIELDS if name in data and data[name] in (None, "")]
        for name in empty if len(empty) < len(_INDEX_FIELDS) else ():
            self.add_error(name, "Für einen weiteren Index braucht es auch diese Angabe.")
        if self.errors:
            return
        try:
            file = data["file"]
            self.planned = read_tariff(file.read(), file.name) if file else self._typed_terms()
        except Refusal as refusal:
            for problem in refusal.problems:
                self._show(problem)

    def _show(self, problem: str) -> None:
        """Shows a problem on the form. A formula's goes to its field, without the file's path."""
        place, _, cause = problem.partition(": ")
        key = place.removeprefix("components.").removesuffix(".formula")
        if f"formula.{key}" in self.fields:
            self.add_error(f"formula.{key}", cause)
        else:
            self.add_error(None, problem)

    def _typed_terms(self) -> Terms:
        data = self.cleaned_data
        formulas = {one.key: data[f"formula.{one.key}"] for one in self._clauses}
        typed = {one.key: [data[f.name] for f in self._base_fields(one)] for one in self._clauses}
        # Base prices that were left alone go on depending on the signing year.
        bases = {c.key: typed[c.key] for c in self._clauses if typed[c.key] != c.base_prices(None)}
        return planned_terms(self.present.terms, formulas, bases, self._new_symbols())

    def _new_symbols(self) -> dict[str, Symbol]:
        key, series, first, last, base = (self.cleaned_data[name] for name in _INDEX_FIELDS)
        if not key:
            return {}
        symbol = {
            "series": str(series.key),
            "base_year": series.base_year or None,
            "frequency": series.frequency,
            "window": f"-{int(max(first, last))}..-{int(min(first, last))}",
            "base": f"{base:f}",
        }
        return {key: Symbol.model_validate(symbol)}
