"""The forms in which a clerk records a change. Each shows only what its kind and rules ask."""

from decimal import Decimal
from typing import Any

from django import forms

from common.web.forms import DayField, NumberField, text_area
from pricing.changes.models import PriceChange
from pricing.clause.change_rules import rule_for
from pricing.clause.change_terms import can_restart, may_be_levy, stated_levy
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.fields import Months
from pricing.clause.prices import base_record
from pricing.clause.units import Unit
from pricing.sheet.price_table import price_name
from pricing.tariffs.forms.fields import MonthsField

Action = PriceChange.Action
_NOT_COVERED = "-"
_SCOPE_FIELDS: dict[str, tuple[str, ...]] = {
    Action.LEVY_NEW: ("matter", "amount", "unit", "ends_on"),
    Action.LEVY_CHANGED: ("component", "falls", "amount"),
    Action.LEVY_ENDED: ("component",),
    Action.COSTS: ("matter", "falls", "cost_level"),
    Action.CLAUSE: ("matter", "falls"),
}


def _text(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=4000, widget=text_area(3)
    )


class RevisionForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)


class ChangeForm(RevisionForm):
    matter = forms.CharField(
        label="Sachverhalt", max_length=150, help_text="Kurz, etwa „Wegfall der Abwärme 2026“."
    )
    component = forms.ChoiceField(label="Abgabe")
    falls = forms.TypedChoiceField(
        label="Die Kosten",
        choices=[("False", "steigen"), ("True", "sinken")],
        coerce=lambda text: text == "True",
        widget=forms.RadioSelect,
    )
    amount = NumberField(label="Betrag netto", places=6, maximum=10**6)
    unit = forms.ChoiceField(
        label="Einheit",
        choices=[("", "Bitte wählen")] + [(u.value, u.german) for u in Unit if u is not Unit.EUR],
    )
    ends_on = DayField(label="Befristet bis", required=False, help_text="Leer: unbefristet.")
    cost_level = MonthsField(
        label="Kostenstand der Kalkulation",
        required=False,
        help_text="Etwa 01/2025 bis 12/2025. Die Indexwerte dieser Monate werden die neuen "
        "Basiswerte, damit die nächste Anpassung keinen Anstieg doppelt zählt.",
    )
    scope = _text("Erläuterung zum Umfang", "Freiwillig, etwa der Rechenweg.", required=False)
    cause = _text("Anlass", "Was hat sich geändert, und auf welcher Grundlage?")
    conditions = _text("Voraussetzungen")
    covered_by = forms.ChoiceField(label="Erfasst die Preisformel diese Kosten schon?")
    costs_before = NumberField(
        label="Gesamtkosten vorher in €",
        places=2,
        minimum=1,
        help_text="Je Jahr, bei der letzten Preisanpassung.",
    )
    costs_after = NumberField(label="Gesamtkosten nachher in €", places=2, minimum=0)
    arises_on = DayField(label="Kostenänderung ab", help_text="Der erste Tag, an dem sie wirkt.")
    published_on = DayField(
        label="Öffentliche Bekanntgabe am", help_text="Der Tag des Erscheinens."
    )
    effective_on = DayField(
        label="Wirksam ab", required=False, help_text="Leer: zum frühesten zulässigen Tag."
    )
    announced_on = DayField(
        label="Staatliche Bekanntgabe am", required=False, help_text="Nur für eine verkürzte Frist."
    )
    short_notice_reason = _text(
        "Grund der verkürzten Frist",
        "Nur wenn Sie die Frist verkürzen: Warum ist das angemessen?",
        required=False,
    )

    def __init__(self, *args: Any, change: PriceChange, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        terms = change.tariff.current_versions()[-1].terms
        self.change, self.rule = change, rule_for(terms, change.kind)
        self.clauses = {
            key: clause
            for key, clause in clauses_of(terms).items()
            if clause.in_force(clause.valid_from)
        }
        self._prices: dict[str, list[str]] = {}
        if change.action == Action.COSTS:
            for clause in self.clauses.values():
                self._add_price_fields(clause)
        self._adapt()
        shown = {"revision", *(name for names in self._sections().values() for name in names)}
        self.fields = {name: field for name, field in self.fields.items() if name in shown}
        if change.pk:
            self.initial.update(self._stored())

    @property
    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {title: [self[name] for name in names] for title, names in self._sections().items()}

    def _sections(self) -> dict[str, list[str]]:
        prices = [name for names in self._prices.values() for name in names]
        has_costs = self.rule.threshold_percent is not None or self.change.action == Action.COSTS
        return {
            "Umfang": [*_SCOPE_FIELDS[self.change.action], *prices, "scope"],
            "Anlass und Voraussetzungen": [
                *("cause", "conditions"),
                *(["covered_by"] if self.change.kind != "clause" else []),
                *(["costs_before", "costs_after"] if has_costs else []),
            ],
            "Termine": [
                *("arises_on", "published_on", "effective_on"),
                *(["announced_on", "short_notice_reason"] if self.rule.short_notice_months else []),
            ],
        }

    def _add_price_fields(self, clause: Clause) -> None:
        record = base_record(clause, clause.base_prices(None), Decimal(0))
        what = "Neuer Preis" if can_restart(clause) else "Neuer Basispreis"
        empty = "Alle Stufen leer" if clause.steps > 1 else "Leer"
        for price in record.prices:
            name = f"price-{clause.key}-{price.step}"
            self._prices.setdefault(clause.key, []).append(name)
            self.fields[name] = NumberField(
                label=price_name(record, price),
                help_text=f"{what}, {price.stated_as} in {price.unit.german}. "
                f"{empty}: unverändert.",
                required=False,
                places=6,
                minimum=0,
                maximum=10**6,
            )

    def _adapt(self) -> None:
        fields: dict[str, Any] = self.fields
        fields["component"].choices = [("", "Bitte wählen")] + [
            (key, f"{clause.name} ({clause.component.unit.german})")
            for key, clause in self.clauses.items()
            if may_be_levy(clause)
        ]
        elements = {
            f"{key}: {symbol.title}"
            for clause in self.clauses.values()
            for key, symbol in clause.symbols.items()
            if symbol.series
        }
        fields["covered_by"].choices = [
            ("", "Bitte wählen"),
            (_NOT_COVERED, "Nein"),
            *((element, f"Ja, über {element}") for element in sorted(elements)),
        ]
        fields["conditions"].help_text = "Warum sind die Voraussetzungen des Vertrags erfüllt?"
        if self.change.action == Action.LEVY_NEW:
            fields["matter"].label = "Name der Abgabe"
            fields["matter"].help_text = "So steht sie auf Preisblatt und Rechnung."
            fields["amount"].help_text = "Negativ, wenn eine eingepreiste Belastung sinkt."
        elif self.change.action == Action.CLAUSE:
            fields["falls"].label = "Für die Kunden ist die Änderung"
            fields["falls"].choices = [
                ("False", "nachteilig oder neutral"),
                ("True", "vorteilhaft"),
            ]
            fields["arises_on"].label = "Anlass besteht seit"

    def _stored(self) -> dict[str, Any]:
        change = self.change
        values = {name: getattr(change, name, None) for name in self.fields}
        for key, names in self._prices.items():
            values |= dict(zip(names, change.new_prices.get(key, ()), strict=False))
        level = Months.parse(change.cost_level) if change.cost_level else None
        return values | {
            "falls": str(change.falls),
            "covered_by": _NOT_COVERED,
            "cost_level": level,
        }

    def entered(self) -> PriceChange:
        """Returns the change with the typed values filled in, without saving it."""
        change, data = self.change, dict(self.cleaned_data)
        typed = {key: [data.pop(name) for name in names] for key, names in self._prices.items()}
        change.prices = {
            key: [f"{price:f}" for price in prices if price is not None]
            for key, prices in typed.items()
            if any(price is not None for price in prices)
        }
        for name, value in data.items():
            setattr(change, name, value)
        change.revision = data["revision"] or 0
        change.cost_level = str(data.get("cost_level") or "")
        change.covered_by = "" if change.covered_by == _NOT_COVERED else change.covered_by
        if clause := self.clauses.get(change.component):
            change.matter = clause.name[:150]
            if change.action == Action.LEVY_ENDED:
                change.falls = (stated_levy(clause, change.arises_on) or 0) >= 0
        elif change.amount is not None:
            change.falls = change.amount < 0
        return change


class EvidenceForm(RevisionForm):
    day = DayField()
    text = _text("")


class DropForm(forms.Form):
    reason = _text("Grund", "Er steht mit Ihrem Namen im Protokoll.")
    by_mistake = forms.BooleanField(
        label="Die Senkung war ein Irrtum: Die Kosten sind nicht wie erfasst gesunken.",
        help_text="Eine wirkliche Senkung muss nach dem Vertrag weitergegeben werden.",
    )

    def __init__(self, *args: Any, is_duty: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_duty:
            del self.fields["by_mistake"]
