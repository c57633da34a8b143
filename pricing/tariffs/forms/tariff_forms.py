"""The forms for a tariff, its components and their tiers."""

import re
from collections.abc import Collection
from typing import Any, Self

from django import forms
from django.http import QueryDict

from common.web.forms import DayField, text_area
from pricing.clause.names import plain_name
from pricing.clause.rounding import STAGE_NAMES
from pricing.clause.terms import Component, Terms
from pricing.clause.units import Measure, Unit
from pricing.tariffs.forms import fields
from pricing.tariffs.forms.names import own_key
from pricing.tariffs.forms.parts import FormPart, Values
from pricing.tariffs.forms.rule_fields import ClassesField, MeasureRounding, SeasonField
from pricing.tariffs.forms.rule_forms import RuleForm
from pricing.tariffs.forms.symbol_forms import IF_MISSING, INHERITED, OverrideForm, SymbolForm
from pricing.tariffs.wording import VAT_NAMES

_UNITS = {unit: unit.german for unit in Unit} | {Unit.EUR: "€ je Vorgang"}
_STAGES = tuple(f"round_{stage}" for stage in STAGE_NAMES)
_SURCHARGE = {
    name: f"warm_{name}" for name in ("above", "formula", "symbol", "confirm", "classes", "agreed")
}
_CHARGING = (
    *("minimum", "round_measure", "quantity", "season", "prorate", "lapses_in_interruption"),
    *("warm_classes", "warm_above", "warm_symbol", "warm_formula", "warm_confirm", "warm_agreed"),
)
_NOTES = ("sheet_notes", "notes")


def _by_signing_year() -> fields.Pairs:
    return fields.Pairs(
        "Basispreise je Abschlussjahr",
        fields.year("Jahr"),
        "2025: 28,50",
        "Gilt für Verträge ab diesem Jahr; bei Basiswerten je Abschlussjahr nur für dieses.",
    )


def _stage(stage: str, help_text: str = "") -> fields.RoundingField:
    label = f"Rundung: {STAGE_NAMES[stage]}"
    return fields.RoundingField(label, help_text, may_be_exact=stage != "price")


class NoteForm(FormPart):
    noun = "Notiz"
    first_field = "wording"

    wording = fields.Text("Text", widget=text_area(3))


class SheetNoteForm(NoteForm):
    noun = "Hinweis auf jedem Preisblatt"


class TierForm(FormPart):
    noun = "Stufe"
    first_field = "upto"
    rare = ("name", "unit", "base_by_signing_year")

    upto = fields.number("Bis einschließlich")
    base = fields.number("Basispreis")
    name = fields.Text("Eigene Bezeichnung")
    unit = fields.Choice("Eigene Einheit", {"": "wie der Preis"} | _UNITS)
    base_by_signing_year = _by_signing_year()

    def needed(self) -> set[str]:
        return {"base"}


class InheritedForm(FormPart):
    """What a tariff sets for all its components, and a component may set for itself."""

    adjust_on = fields.AdjustmentDays("Anpassungstage", "Etwa „1. Januar und 1. Juli“.")
    first_adjustment = fields.day("Erste Anpassung", "Nur wenn bis dahin die Basispreise gelten.")
    round_price = _stage("price", "Kaufmännisch, wenn nichts dabeisteht.")
    round_mean = _stage("mean")
    round_ratio = _stage("ratio", "Jedes I/I0.")
    round_term = _stage("term", "Jeder Summand in der Klammer.")
    round_factor = _stage("factor")
    if_missing = fields.Choice("Wenn ein Wert fehlt", {"": INHERITED} | IF_MISSING)
    vat = fields.Choice("Umsatzsteuer", {"": INHERITED} | VAT_NAMES)
    gross_from = fields.Choice(
        "Bruttopreis aus",
        {"": INHERITED, "rounded": "gerundetem Netto", "unrounded": "ungerundetem Netto"},
    )
    stated = fields.Choice(
        "Der Vertrag nennt Preise",
        {"": INHERITED, "net": "netto", "gross": "brutto"},
        "Brutto: Auch die Formel rechnet mit dem Bruttopreis.",
    )
    prorate = fields.Choice(
        "Jahrespreise anteilig", {"": INHERITED, "days": "nach Tagen", "months": "in Zwölfteln"}
    )

    @classmethod
    def values_of(cls, model: Any) -> Values:
        stages = {f"round_{stage}": rule for stage, rule in model.rounding}
        return super().values_of(model) | stages

    def content(self) -> Values:
        data = super().content()
        data["rounding"] = {stage: data.pop(f"round_{stage}", None) for stage in STAGE_NAMES}
        return data


class ComponentForm(InheritedForm):
    noun = "Preis"
    groups = {"tiers": TierForm, "symbols": OverrideForm}
    composed = {
        "zones": "tiering",
        "brackets": "tiering",
        "rounding": "round_price",
        "return_temperature": "warm_formula",
    }
    rare = (
        *_CHARGING,
        *("adjust_on", "first_adjustment", "threshold_percent"),
        *("vat", "stated", "gross_from", "per", "if_missing"),
        *_STAGES,
        *("valid_from", "valid_until", "base_by_signing_year"),
        "note",
    )
    charging = _CHARGING

    name = fields.Text("Bezeichnung")
    key = fields.KeyField("Zeichen", "Leer: wie in der Formel.")
    formula = fields.Formula("Formel", "So, wie sie im Vertrag steht. Leer bei festem Preis.")
    base = fields.number("Basispreis", "Meist netto; auch ein fester Preis.")
    unit = fields.Choice("Einheit", {"": "Bitte wählen"} | _UNITS)
    by = fields.Choice(
        "Gestaffelt nach",
        {
            "": "Bitte wählen",
            Measure.KW: "Leistung in kW",
            Measure.MWH: "Jahresverbrauch in MWh",
            Measure.METER: "Zählergröße in m³/h",
            Measure.FLOW: "Volumenstrom in l/h",
        },
    )
    tiering = fields.Choice(
        "Art der Staffel",
        {
            "": "Bitte wählen",
            "zones": "Zonen: jeder Anteil zu seinem Preis",
            "brackets": "Stufen: ein Preis für alles",
        },
    )
    per = fields.Text("Zusatz zur Einheit", "Etwa „je Zähler“.")
    valid_from = fields.day("Gilt erst ab")
    valid_until = fields.day("Gilt nur bis")
    base_by_signing_year = _by_signing_year()
    minimum = fields.number("Mindestens berechnet", "Etwa 5 bei „mindestens 5 kW“.")
    round_measure = MeasureRounding(
        "Leistung oder Menge runden", "Etwa bei „je angefangenes kW“.", may_be_exact=False
    )
    quantity = fields.Text(
        "Preis je Stück oder eigener Menge",
        "Ihr Name, etwa „Wohnungen“ oder „Kaltwasser“. Die Zahl steht dann bei jedem Vertrag; "
        "m³ misst ein eigener Zähler.",
    )
    season = SeasonField("Nur in dieser Zeit des Jahres", "Etwa „1. Mai bis 30. September“.")
    threshold_percent = fields.number(
        "Schwelle in %", "Der Preis ändert sich nur bei größerer Abweichung."
    )
    warm_classes = ClassesField(
        "Klassen der Rücklauftemperatur in °C",
        "Je Zeile eine, aufsteigend: „unter 50: −5 %“, „bis 55: 1“, „darüber: +5 %“.",
    )
    warm_agreed = forms.BooleanField(
        label="Es zählt die vereinbarte Rücklauftemperatur, nicht die gemessene", required=False
    )
    warm_above = fields.number("Rücklaufzuschlag über … °C")
    warm_symbol = fields.KeyField("Zeichen der Rücklauftemperatur", "Leer: TRK.")
    warm_formula = fields.Formula("Formel mit Rücklaufzuschlag", "Etwa AP (1 + 0,005 (TRK − 50)).")
    warm_confirm = fields.Choice(
        "Rücklaufzuschlag gilt",
        {
            "": "keine Angabe",
            "true": "erst nach Entscheidung im Einzelfall",
            "false": "ohne Entscheidung für alle",
        },
    )
    lapses_in_interruption = forms.BooleanField(
        label="Entfällt bei einer Unterbrechung, die der Versorger zu vertreten hat", required=False
    )
    note = fields.Text("Anmerkung auf dem Preisblatt", widget=text_area(2))

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for name in ("adjust_on", *_STAGES):
            self.fields[name].widget.attrs["placeholder"] = INHERITED

    @classmethod
    def values_for(cls, key: str, component: Component, tariff: Terms) -> Values:
        values = cls.values_of(component) | {
            "key": key,
            "tiering": "zones" if component.zones else "brackets" if component.brackets else "",
            "tiers": [TierForm.values_of(tier) for tier in component.tiers],
            "symbols": [
                OverrideForm.values_for(name, symbol, tariff.symbols.get(name))
                for name, symbol in component.symbols.items()
            ],
        }
        if warm := component.return_temperature:
            values |= {field: getattr(warm, name) for name, field in _SURCHARGE.items()}
            values["warm_symbol"] = "" if warm.classes else warm.symbol
            values["warm_confirm"] = {None: "", True: "true", False: "false"}[warm.confirm]
        return values

    @property
    def sign(self) -> str:
        from_name = re.sub(r"^[\dx_]+", "", re.sub(r"\W", "", plain_name(self.text("name"))))
        return super().sign or own_key(self.text("formula")) or from_name[:30]

    def composed_field(self, name: str) -> str | None:
        is_classes = name == "return_temperature" and self.text("warm_classes")
        return "warm_classes" if is_classes else super().composed_field(name)

    @property
    def outline(self) -> str:
        unit = {str(unit): text for unit, text in _UNITS.items()}.get(self.text("unit"), "")
        steps = len(self.rows["tiers"])
        price = f"{steps} Stufe{'n' * (steps > 1)}," if steps else self.text("base")
        return " · ".join(filter(None, (f"{price} {unit}".strip(), self.text("formula"))))

    def unused(self) -> set[str]:
        return {"base", "base_by_signing_year"} if self.rows["tiers"] else {"by", "tiering"}

    def needed(self) -> set[str]:
        names = {"unit", "by", "tiering"}
        names |= set() if self.sign else {"name"}
        names |= set() if self.text("formula") else {"base"}
        begun = any(map(self.text, ("warm_above", "warm_formula", "warm_confirm", "warm_agreed")))
        if begun and not self.text("warm_classes"):
            names |= {"warm_above", "warm_formula"}
        return names

    def content(self) -> Values:
        data = super().content()
        data.pop("key", None)
        if tiering := data.pop("tiering", None):
            data[tiering] = [tier.content() for tier in self.rows["tiers"]]
        warm = {name: data.pop(field, None) for name, field in _SURCHARGE.items()}
        data["return_temperature"] = warm if warm["formula"] or warm["classes"] else None
        return data | {"symbols": {row.sign: row.content() for row in self.rows["symbols"]}}


class TariffForm(InheritedForm):
    noun = "Tarif"
    groups = {
        "components": ComponentForm,
        "symbols": SymbolForm,
        "changes": RuleForm,
        "sheet_notes": SheetNoteForm,
        "notes": NoteForm,
    }
    composed = {"rounding": "round_price"}
    rare = (
        *_STAGES[:-1],
        *("if_missing", "vat", "stated", "gross_from", "prorate"),
        *("notice", "public_notice", "postponed"),
        *("base_signed_in", "first_sheet_number"),
    )

    name = fields.Text("Name des Tarifs")
    key = fields.Text("Kürzel", "Für Importe; bleibt für immer.")
    supplier = fields.Text("Versorger", widget=fields.suggesting("supplier-suggestions"))
    network = fields.Text(
        "Netz", "Leer: wie der Tarif.", widget=fields.suggesting("network-suggestions")
    )
    valid_from = fields.day("Gültig ab")
    notice = fields.Choice(
        "Kunden erfahren neue Preise", {"": "per Anschreiben", "bill": "mit der Jahresrechnung"}
    )
    public_notice = forms.BooleanField(
        label="Neue Preise nach der Formel gelten erst nach öffentlicher Bekanntgabe",
        required=False,
    )
    postponed = fields.DayPairs(
        "Verschobene Anpassungen",
        DayField(),
        "01.01.2026: 01.02.2026",
        "Entsteht von selbst, wenn eine Bekanntgabe zu spät erschienen ist.",
    )
    base_signed_in = fields.year(
        "Basispreise gelten für Verträge von",
        "Nur bei Basiswerten je Abschlussjahr. Leer: das Jahr, in dem der Tarif beginnt.",
    )
    first_sheet_number = fields.whole("Nummer des ersten Preisblatts", 1, 1_000_000)

    def __init__(self, typed: QueryDict) -> None:
        super().__init__(typed)
        self._continues = False
        for name in _STAGES[:-1]:
            self.fields[name].widget.attrs["placeholder"] = fields.NOT_ROUNDED
        # The tariff inherits from no one, so an empty choice means the usual one.
        for name in ("if_missing", "vat", "stated", "gross_from", "prorate"):
            field: Any = self.fields[name]
            _, usual, *others = field.choices
            field.choices = [("", f"wie üblich: {usual[1]}"), usual, *others]

    @classmethod
    def filled(cls, values: Values) -> Self:
        form = cls(QueryDict(mutable=True))
        form.fill(values)
        return form

    @classmethod
    def values_of(cls, model: Any) -> Values:
        values = super().values_of(model)
        values["components"] = [
            ComponentForm.values_for(key, one, model) for key, one in model.components.items()
        ]
        values["symbols"] = [SymbolForm.values_for(*pair) for pair in model.symbols.items()]
        values["changes"] = [RuleForm.values_for(*pair) for pair in model.changes.items()]
        for name in ("notice", "first_sheet_number"):
            if values[name] == Terms.model_fields[name].default:
                del values[name]
        return values | {name: [{"wording": t} for t in getattr(model, name)] for name in _NOTES}

    @property
    def sign(self) -> str:
        return ""

    @property
    def title(self) -> str:
        return self.noun

    def needed(self) -> set[str]:
        return {"name", "key", "supplier", "valid_from"}

    def continue_earlier_version(self) -> None:
        """Makes the form drop a first adjustment that lies before the new version's first day."""
        self._continues = True
        self.fields["first_adjustment"].help_text = "Entfällt, wenn sie vor „Gültig ab“ liegt."

    def clean(self) -> None:
        super().clean()
        first, start = (self.cleaned_data.get(name) for name in ("first_adjustment", "valid_from"))
        if self._continues and first and start and first < start:
            del self.cleaned_data["first_adjustment"]

    def content(self, only: Collection[FormPart] | None = None) -> Values:
        """Returns the tariff file's data, with `only` these components and symbols if given."""
        data = super().content()
        for group in ("components", "symbols", "changes"):
            rows = [row for row in self.rows[group] if only is None or row in only]
            data[group] = {row.sign: row.content() for row in rows}
        for group in _NOTES if only is None else ():
            data[group] = [
                text for row in self.rows[group] if (text := row.content().get("wording"))
            ]
        return data
