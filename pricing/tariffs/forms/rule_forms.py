"""The form for the contract's rules on one kind of price change outside the formula."""

from django import forms

from common.web.forms import text_area
from pricing.clause.change_rules import KIND_NAMES
from pricing.clause.terms import ChangeRule
from pricing.tariffs.forms import fields
from pricing.tariffs.forms.parts import FormPart, Values


def _tick(label: str) -> forms.BooleanField:
    return forms.BooleanField(label=label, required=False)


def _paragraph(topic: str) -> fields.Text:
    return fields.Text(f"Fundstelle für {topic}", "Leer: wie die Rechtsgrundlage.", max_length=200)


class RuleForm(FormPart):
    noun = "Regeln"
    first_field = "kind"
    rare = (
        *("notice_paragraph", "burden_paragraph", "threshold_paragraph"),
        *("fall_paragraph", "exclusion_paragraph", "first_of_month_for"),
    )

    kind = fields.Choice("Art der Änderung", {"": "Bitte wählen"} | KIND_NAMES)
    paragraph = fields.Text("Rechtsgrundlage", "Etwa „§ 3 Abs. 2“.", max_length=200)
    conditions = fields.Text("Voraussetzungen laut Vertrag", widget=text_area(3), max_length=4000)
    notice_weeks = fields.whole("Ankündigungsfrist in Wochen", 0, 52)
    short_notice_months = fields.whole(
        "Kürzere Frist unter … Monaten", 1, 24, "Vorlauf, den der Staat gelassen hat."
    )
    threshold_percent = fields.number(
        "Schwelle in % der Gesamtkosten", "Die Änderung muss größer sein."
    )
    first_of_month = _tick("Nur zum Monatsersten")
    first_of_month_for = fields.Keys("Zum Monatsersten nur diese Abgaben", "Ihre Zeichen, etwa VA.")
    retroactive = _tick("Auch rückwirkend ab Entstehung der Belastung")
    by_consumption = _tick("Weitergabe nur nach Verbrauch")
    pass_on_falls = _tick("Senkungen müssen weitergegeben werden")
    same_lag = _tick("Senkungen so schnell wie Erhöhungen")
    notice_paragraph = _paragraph("Frist und Termin")
    burden_paragraph = _paragraph("Beginn der Belastung")
    threshold_paragraph = _paragraph("Schwelle")
    fall_paragraph = _paragraph("Senkungen")
    exclusion_paragraph = _paragraph("Ausschlüsse")

    @classmethod
    def values_for(cls, kind: str, rule: ChangeRule) -> Values:
        return cls.values_of(rule) | {"kind": kind, "notice_weeks": rule.notice_weeks or None}

    def content(self) -> Values:
        return {name: value for name, value in super().content().items() if name != "kind"}

    @property
    def sign(self) -> str:
        return self.text("kind")

    @property
    def title(self) -> str:
        names = {str(kind): name for kind, name in KIND_NAMES.items()}
        return f"{self.noun}: {names.get(self.sign, self.position)}"

    @property
    def ticks(self) -> list[forms.BoundField]:
        return [field for field in self if isinstance(field.field, forms.BooleanField)]

    def needed(self) -> set[str]:
        return {"kind", "paragraph"}

    def report_twin(self) -> None:
        self.add_error("kind", "Für diese Art gibt es schon Regeln.")
