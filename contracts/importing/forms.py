from typing import Any

from django import forms

from common.tabular.cells import column_letters
from common.tabular.limits import MAX_FILE_BYTES
from common.web.forms import DayField, UploadField
from contracts.importing.columns import all_labels
from contracts.models import ContractImport


class ContractUploadForm(forms.Form):
    file = UploadField(
        label="Datei",
        limit=MAX_FILE_BYTES,
        help_text="Excel, OpenDocument oder CSV, mit einer Kopfzeile und einem Vertrag je Zeile.",
    )


class MatchingForm(forms.Form):
    """Asks for each column of the file what it holds."""

    capacities_from = DayField(
        label="Geänderte Leistungen gelten ab",
        help_text="Für vorhandene Verträge, bei denen die Datei eine andere Leistung, Zählergröße "
        "oder Menge nennt und kein eigenes Datum dafür. Frühere Werte bleiben erhalten.",
    )

    def __init__(self, *args: Any, file: ContractImport, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {"capacities_from": file.capacities_from}
        self._labels = all_labels()
        guessed = {column: name for name, column in file.columns.items()}
        self.found = {
            column: found
            for column, found in enumerate(file.found)
            if found["heading"] or any(found["values"])
        }
        for column, found in self.found.items():
            self.fields[f"column_{column}"] = forms.ChoiceField(
                label=f"{column_letters(column)}: {found['heading'] or 'ohne Überschrift'}",
                choices=[("", "– nicht lesen –"), *self._labels.items()],
                initial=guessed.get(column),
                required=False,
            )
        self.columns: dict[str, int] = {}

    def rows(self) -> list[tuple[forms.BoundField, list[str]]]:
        return [(self[f"column_{column}"], found["values"]) for column, found in self.found.items()]

    def clean(self) -> None:
        for column in self.found:
            name = self.cleaned_data.get(f"column_{column}")
            if name and (first := self.columns.setdefault(name, column)) != column:
                self.add_error(
                    f"column_{column}",
                    f"„{self._labels[name]}“ steht schon in Spalte {column_letters(first)}.",
                )
