from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.db import transaction

from common.errors import Refusal
from common.storage import audit
from common.storage.locks import lock
from common.tabular.values import as_text
from common.web.editing import EditForm
from common.web.forms import DayField, NumberField
from contracts.models import Contract, Customer
from contracts.models.changes import touch
from contracts.models.contracts import LOCK, POSTAL_ADDRESS, SUPPLY_ADDRESS, capacity_fields
from contracts.register import rules
from contracts.register.capacities import capacity_changes
from contracts.register.changing import revision_of
from contracts.register.measures import USUAL, asked_for, needs
from pricing.adjustments.calendar import note_signing_years
from pricing.clause.measures import Agreed, Connection
from pricing.models import Tariff

_ADDRESS_LABELS = {"street": "Straße und Hausnummer"}
_ADDRESS_HELP = {"country": "Für Deutschland leer lassen.", "address_extra": "Etwa „c/o …“."}


class _Checked(forms.BaseForm):
    """Tidies and checks as the import does, so that an export reads back unchanged."""

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        data.update({name: as_text(text) for name, text in data.items() if isinstance(text, str)})
        rules.tidy(data)
        for name, message in list(rules.faults(data)):
            self.add_error(name, message)
        return data


class _NumberedForm(_Checked, EditForm):
    @transaction.atomic
    def store(self, actor: str) -> Any:
        lock(LOCK)
        record, stored = self.instance, type(self.instance).objects
        # The form asked too, but a double click can come between its question and this lock.
        if stored.filter(number=record.number).exclude(pk=record.pk).exists():
            raise Refusal(f"Die Nummer {record.number} ist inzwischen vergeben.")
        saved = super().store(actor)
        touch([one.pk for one in (saved.contracts.all() if stored.model is Customer else [saved])])
        return saved


class CustomerForm(_NumberedForm):
    class Meta:
        model = Customer
        fields = ("number", "name", "is_business", "vat_id", "buyer_reference")
        help_texts = {
            "name": "So, wie er in der Anschrift stehen soll.",
            "buyer_reference": "Nur wenn der Kunde sie auf seinen Rechnungen verlangt.",
        }
        error_messages = {"number": {"unique": "Diese Kundennummer ist schon vergeben."}}


def _measure(label: str, *, required: bool = False, help_text: str = "") -> NumberField:
    return NumberField(
        label=label,
        places=rules.MEASURE_PLACES,
        minimum=0,
        maximum=rules.MOST_MEASURE,
        required=required,
        help_text=help_text,
    )


class _Measures(forms.Form):
    kw = _measure("Leistung in kW", required=True)
    meter = _measure("Zählergröße in m³/h", help_text="Wenn der Tarif danach staffelt.")
    area = _measure("Fläche in m²", help_text="Wenn der Tarif je m² rechnet.")

    def ask_for(self, figures: Sequence[Agreed]) -> None:
        """Adds a field for each figure beyond the usual ones."""
        self._further = [one for one in figures if one.key not in USUAL]
        for one in self._further:
            self.fields[one.key] = _measure(one.label, help_text="Wenn der Tarif danach rechnet.")

    @property
    def further_fields(self) -> list[forms.BoundField]:
        return [self[one.key] for one in self._further]

    def require_needed(self, tariff: Tariff, since: date) -> None:
        for one in needs(since, [tariff]):
            if one.key not in (*USUAL, *self.errors) and self.cleaned_data.get(one.key) is None:
                zero = " Gibt es keine, bitte 0." * one.is_named
                self.add_error(one.key, f"Der Tarif „{tariff}“ rechnet danach.{zero}")


class CapacityForm(_Measures):
    since = DayField(label="Gültig ab")
    revision = forms.IntegerField(widget=forms.HiddenInput)
    field_order = ["since"]

    def __init__(self, *args: Any, contract: Contract | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._contract = contract
        self.ask_for(
            asked_for(
                [contract.tariff] if contract else [], self.initial.keys() - self.fields.keys()
            )
        )

    def clean(self) -> None:
        if self._contract and (since := self.cleaned_data.get("since")):
            self.require_needed(self._contract.tariff, since)

    def connection(self) -> Connection:
        return Connection.of(self.cleaned_data, self.cleaned_data["since"])


class ContractForm(_NumberedForm):
    customer = forms.ModelChoiceField(
        Customer.objects.all(),
        label="Kundennummer",
        to_field_name="number",
        widget=forms.TextInput,
        error_messages={"invalid_choice": "Diesen Kunden gibt es nicht. Bitte zuerst anlegen."},
    )
    signed_on = DayField(label="Vertragsschluss")
    starts_on = DayField(label="Lieferbeginn")
    ends_on = DayField(label="Lieferende", required=False, help_text="Leer, wenn noch offen.")
    yearly_kwh = NumberField(
        label="Jahresverbrauch in kWh", places=0, minimum=0, maximum=rules.MOST_KWH
    )

    class Meta:
        model = Contract
        fields = (
            *("number", "customer", "tariff", "signed_on", "starts_on", "ends_on", "yearly_kwh"),
            *(*POSTAL_ADDRESS, "email", "channel", *SUPPLY_ADDRESS),
        )
        labels = _ADDRESS_LABELS
        help_texts = _ADDRESS_HELP | {"channel": "E-Mail nur mit Zustimmung des Kunden."}
        error_messages = {"number": {"unique": "Diese Vertragsnummer ist schon vergeben."}}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["tariff"].empty_label = "bitte wählen"  # type: ignore[attr-defined]
        if self.instance.customer_id:
            self.initial["customer"] = self.instance.customer.number
        if self.instance.pk:
            self.fields["tariff"].help_text = (
                "Gilt für die ganze Lieferzeit; nur ausgestellte Rechnungen behalten ihren Tarif. "
                "Für einen Tarifwechsel bitte diesen Vertrag beenden und einen neuen anlegen."
            )

    def clean_yearly_kwh(self) -> int:
        return int(self.cleaned_data["yearly_kwh"])

    def before_saving(self) -> None:
        contract = self.instance
        note_signing_years(contract.tariff, [contract.signed_on.year])
        first = contract.capacities.first() if contract.pk else None
        if first and first.since > contract.starts_on:
            first.since = contract.starts_on
            first.save()


class NewContractForm(ContractForm, _Measures):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.ask_for(asked_for())

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("tariff") and data.get("starts_on"):
            self.require_needed(data["tariff"], data["starts_on"])
        return data

    @transaction.atomic
    def store(self, actor: str) -> Any:
        contract = super().store(actor)
        agreed = Connection.of(self.cleaned_data, contract.starts_on)
        contract.capacities.create(**capacity_fields(agreed))
        changes = capacity_changes(contract.starts_on, {}, agreed.figures)
        audit.record(actor, "Leistung eingetragen", contract, changes)
        return contract


class _ContractChoices(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.number}, bisher an {', '.join(obj.postal_lines)}"


class MoveForm(_Checked, forms.Form):
    contracts = _ContractChoices(
        Contract.objects.none(),
        label="Für diese Verträge",
        widget=forms.CheckboxSelectMultiple({"class": "form-check-input"}),
        error_messages={"required": "Bitte mindestens einen Vertrag wählen."},
    )
    keep_supply_address = forms.BooleanField(
        label="Die Wärme wird weiter an die bisherige Adresse geliefert",
        required=False,
        initial=True,
        help_text="Ohne Haken ändert sich auch die Lieferstelle, wo sie der Anschrift gleicht, "
        "etwa wenn die Straße umbenannt wurde.",
    )
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        address = forms.fields_for_model(
            Contract, POSTAL_ADDRESS, labels=_ADDRESS_LABELS, help_texts=_ADDRESS_HELP
        )
        self.fields = address | self.fields
        self.fields["contracts"].queryset = customer.contracts.all()  # type: ignore[attr-defined]
        self.initial = {
            "contracts": customer.contracts.all(),
            "revision": revision_of(customer),
        }
