"""Stores what a clerk types, pastes or uploads for one series that a tariff lacks."""

import re
from dataclasses import replace
from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.db import transaction

from common.errors import Refusal
from common.german import format_number, join_words
from common.periods import Period
from common.storage.locks import lock
from common.web.forms import NumberField
from indices.catalogue import history
from indices.models import PASTED, Delivery, Series
from indices.readers import read_index_file
from indices.series.data import IndexFile, Observation, SeriesData
from indices.series.keys import fold
from indices.storing import assigning, deliveries, importing
from indices.storing.comparison import compare, token_of
from indices.storing.stored import as_series
from office.index_pages.fields import ConfirmingForm, TableSourceForm
from office.index_pages.needs import Need
from office.index_pages.slots import Slot
from pricing.tariffs.usage import index_symbols

TYPED = "Von Hand eingetragen"


class ValuesForm(TableSourceForm, ConfirmingForm):
    """A field for each missing period, one to paste into and one for a file."""

    origin = forms.CharField(label="Quelle (freiwillig)", max_length=400, required=False)

    def __init__(self, *args: Any, need: Need, **kwargs: Any) -> None:
        kwargs["prefix"] = need.anchor
        super().__init__(*args, **kwargs)
        self.need = need
        self.fields["text"].help_text = "Zwei Spalten: Zeitraum und Wert."
        self.fields["text"].label = "Aus Excel einfügen"
        self.fields["file"].label = "Oder eine Datei"
        cells = need.cells
        for period in cells:
            field = self.fields[str(period)] = NumberField(label=period.short, required=False)
            if period.shifted(-1) not in cells:
                # Pasted cells must not run on across periods that have no field.
                field.widget.attrs["data-after-gap"] = ""

    @property
    def years(self) -> list[list[forms.BoundField]]:
        by_year = groupby(self.need.cells, lambda period: period.year)
        return [[self[str(period)] for period in periods] for _, periods in by_year]

    @property
    def typed(self) -> dict[Period, Observation]:
        values = {period: self.cleaned_data.get(str(period)) for period in self.need.cells}
        return {period: Observation(one) for period, one in values.items() if one is not None}

    def clean(self) -> None:
        data = self.cleaned_data
        ways = (
            0 if self.errors else sum(map(bool, (self.typed, data["text"].strip(), data["file"])))
        )
        if not self.errors and ways != 1:
            only = "nur eines: " if ways else ""
            raise forms.ValidationError(
                f"Bitte {only}Werte eintragen, einfügen oder eine Datei wählen."
            )
        for period, one in self.typed.items():
            if self.need.slot.to.base_year and one.value <= 0:
                self.add_error(str(period), "Ein Indexwert ist größer als null.")


@transaction.atomic
def fill(form: ValuesForm, actor: str, today: date) -> tuple[Delivery, list[str]]:
    """Returns the delivery, and what was passed over. A file that needs a look is left waiting."""
    lock("index values")
    slot, origin = form.need.slot, form.cleaned_data["origin"]
    content = None
    if typed := form.typed:
        to = slot.to
        data = SeriesData(to.key, to.base_year, min(typed).frequency, typed, to.label)
        file, misfiled = IndexFile("", [data], today), history.contradictions(data)
        delivery = Delivery(kind=Delivery.Kind.MANUAL, name=origin or TYPED)
    else:
        content, name = form.source()
        file, delivery, misfiled = _read(content, name, slot, today)
    data = file.series[0]
    if data.base_year and min(one.value for one in data.values.values()) <= 0:
        raise Refusal("Ein Indexwert ist größer als null.")
    if not data.publisher and data.key.statistic and max(data.values).first_day > today:
        raise Refusal(f"Für {max(data.values).german} kann noch kein Wert veröffentlicht sein.")
    if (doubts := misfiled + _doubts(file, delivery.kind)) and content and delivery.name != PASTED:
        return deliveries.hold(delivery, file, content, actor), []
    if doubts and not form.cleaned_data["confirmed"]:
        raise importing.NeedsConfirmation([importing.ASKING, *doubts])
    if origin and content:
        delivery.hints["file_name"], delivery.name = delivery.file_name, origin
    choices = importing.Choices(None, True, True, take_outdated=True, take_contested=True)
    importing.store(file, delivery, actor, choices, content)
    if not delivery.pk:
        raise Refusal("Diese Werte sind schon gespeichert; die fehlenden sind nicht dabei.")
    return delivery, [] if data.publisher else file.passed_over


def _read(
    content: bytes, name: str, slot: Slot, today: date
) -> tuple[IndexFile, Delivery, list[str]]:
    """Returns the one series of the table that is the slot's, and any doubt about that."""
    hints: dict[str, Any] = {"series": slot.use.key, "base_year": None}
    try:
        # Read as it stands, the table shows whether it names a base year itself.
        file = read_index_file(content, name, **hints).received_on(today)
    except Refusal:
        if name == PASTED and not re.search(rb"\d\s*[\t;]|[\t;]\s*\d", content):
            raise Refusal(
                "Zu den Werten fehlen die Zeiträume. Bitte kopieren Sie zwei Spalten, oder fügen "
                "Sie nur die Zahlen in das Feld des ersten Monats ein."
            ) from None
        hints["base_year"] = slot.to.base_year
        file = read_index_file(content, name, **hints).received_on(today)
    meant = [one for one in file.series if slot.is_named_by(one) or slot.is_headed(one)]
    sources = meant or file.series
    fitting = [one for one in sources if not slot.objection_to(one)]
    if not fitting and (meant or len(sources) == 1):
        raise Refusal(slot.objection_to(sources[0]))
    if len(fitting) != 1 or not (meant or len(sources) == 1):
        names = join_words(f"„{one.key}“" for one in sources[:5]) + (" …" if sources[5:] else "")
        raise Refusal(
            f"Die Tabelle hat mehrere Reihen ({names}), und keine ist eindeutig {slot.to}. Bitte "
            "nur die eine Reihe einfügen, oder die Tabelle oben für alle Reihen einlesen."
        )
    (source,) = fitting
    versions = slot.use.tariff.current_versions()
    others = {fold(key) for one in versions for key, _ in index_symbols(one.terms)}
    if fold(source.label) in others - {fold(slot.use.key)}:
        raise Refusal(f"Die Spalte heißt „{source.label}“, dieses Feld gehört zu {slot.use.key}.")
    hints |= {"only": [source.key.identity]}
    # What names itself in full needs no assignment, and keeps Destatis's own key.
    assignments = (
        {} if source.publisher and slot.is_named_by(source) else {token_of(source): slot.to}
    )
    left = [
        f"Die Reihe „{one.key}“ gehört nicht hierher." for one in file.series if one is not source
    ]
    narrowed = replace(file, series=[source], passed_over=file.passed_over + left)
    hints |= assigning.as_hint(assignments) | {assigning.BOUND: True}
    delivery = Delivery(kind=Delivery.Kind.FILE, name=name, hints=hints)
    return (
        assigning.applied(narrowed, assignments),
        delivery,
        assigning.doubts([source], assignments),
    )


def _doubts(file: IndexFile, kind: str) -> list[str]:
    (compared,) = compare(file, overrule=True, source=kind)
    data = compared.data
    compared.doubts = [d for d in compared.doubts if not history.is_published_so(data, d.period)]
    return [
        *importing.list_changes([compared]),
        *importing.list_contested([compared]),
        *importing.list_doubts([compared]),
    ]


def adopt(stray: Series, slot: Slot, actor: str, today: date) -> Delivery:
    """Offers a stored series that no tariff reads as the slot's values, for the usual preview."""
    (data,) = as_series(stray.values.filter(current=True).select_related("series"))
    lines = ["Zeitraum;Wert;Beispiel"] + [
        f"{period};{format_number(one.value).replace('.', '')};{'ja' if one.example else ''}"
        for period, one in sorted(data.values.items())
    ]
    content = "\n".join(lines).encode()
    file, delivery, _ = _read(content, f"Aus der Reihe {stray}.csv", slot, today)
    return deliveries.hold(delivery, file, content, actor)
