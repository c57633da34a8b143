from decimal import Decimal
from typing import Any

from django import forms

from billing.quotes.models import Quote
from billing.quotes.rates import AREAS, COMMISSIONING, ITEMS, RateGroup, Rates
from common.exact import round_half_up
from common.web.forms import DayField, NumberField, text_area
from contracts.register import rules

MOST_GROUPS = 60
_MOST_AMOUNT = 10**7


class EuroField(NumberField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(places=2, minimum=0, maximum=_MOST_AMOUNT, required=False, **kwargs)

    def clean(self, value: Any) -> Decimal | None:
        amount = super().clean(value)
        return None if amount is None else round_half_up(amount, 2)


def _capacity(label: str, **kwargs: Any) -> NumberField:
    return NumberField(label=label, places=2, minimum=Decimal("0.1"), maximum=10**6, **kwargs)


class GroupForm(forms.Form):
    """A row of the table. One without any number is left out."""

    area = forms.ChoiceField(label="Gebietskategorie", choices=AREAS)
    upto_kw = _capacity("bis kW", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields |= {item: EuroField(label=name) for item, name in ITEMS.items()}
        self.fields["pipe"].label = f"{ITEMS['pipe']} je m"
        for name, field in self.fields.items():
            small = "form-select-sm w-auto" if name == "area" else "form-control-sm number"
            field.widget.attrs |= {"aria-label": field.label, "class": small}


Groups = forms.formset_factory(GroupForm, extra=4, max_num=MOST_GROUPS, validate_max=True)


class TableForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    valid_from = DayField(label="Gültig ab")
    commissioning = EuroField(label=f"{COMMISSIONING} in €")
    contribution_per_kw = forms.BooleanField(
        label="Der Baukostenzuschuss gilt je kW statt pauschal", required=False
    )
    civil_works_per_metre = forms.BooleanField(
        label="Der Tiefbau gilt je Meter statt pauschal", required=False
    )
    example = forms.BooleanField(
        label="Beispielwerte: Angebote tragen den Vermerk MUSTER", required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.groups = Groups(self.data if self.is_bound else None, initial=self.initial["groups"])

    def clean(self) -> None:
        if not self.groups.is_valid():
            raise forms.ValidationError("Bitte die markierten Felder der Tabelle prüfen.")

    @property
    def rates(self) -> Rates:
        filled = [
            RateGroup(**row)
            for row in self.groups.cleaned_data
            if any(isinstance(value, Decimal) for value in row.values())
        ]
        return Rates.model_validate(self.cleaned_data | {"groups": filled})


class QuoteForm(forms.ModelForm):
    token = forms.UUIDField(widget=forms.HiddenInput)
    valid_until = DayField(label="Angebot gültig bis")
    kw = _capacity("Anschlussleistung in kW")
    metres = NumberField(label="Länge der Leitung in m", places=2, minimum=0, maximum=10**4)
    commissionings = forms.IntegerField(
        label="Inbetriebsetzungen",
        min_value=0,
        max_value=99,
        help_text="0, wenn die erste nichts kostet.",
    )

    class Meta:
        model = Quote
        fields = Quote.ENTRIES
        widgets = {"remark": text_area()}
        help_texts = {"building": "Straße und Ort, wenn es nicht die Anschrift oben ist."}

    def clean(self) -> None:
        rules.tidy(self.cleaned_data)
        for name, fault in list(rules.faults(self.cleaned_data)):
            self.add_error(name, fault)
        self.instance.token = self.cleaned_data.get("token")
