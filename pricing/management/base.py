"""What the commands that need no database share: TARIFF, --indices, --set and --signed."""

import os
from argparse import ArgumentParser
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from common import german
from common.errors import Refusal
from common.management.base import Command, date_option, existing_file
from indices.readers import read_index_path
from indices.readers.merging import merge_files
from pricing import examples, models
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import MAX_BYTES, read_tariff
from pricing.clause.terms import Terms


@dataclass(frozen=True)
class Inputs:
    tariff: Terms
    sources: Sources
    given: dict[str, Decimal]
    signing_year: int | None


class TariffCommand(Command):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "tariff", metavar="TARIFF", help=f"Tarifdatei oder Beispiel: {', '.join(examples.KEYS)}"
        )
        parser.add_argument(
            "--indices", action="append", default=[], metavar="FILE", help="Datei mit Indexwerten"
        )
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="SYMBOL=VALUE",
            help="Mittelwert (L=103) oder Basiswert (L0=94,23) vorgeben",
        )
        parser.add_argument("--signed", metavar="DATE", help="Tag des Vertragsschlusses")
        parser.add_argument("--json", action="store_true", help="als JSON ausgeben")

    def inputs(self, options: dict[str, Any]) -> Inputs:
        tariff = load_tariff(options["tariff"])
        files = {name: read_index_path(existing_file(name)) for name in options["indices"]}
        signed = options["signed"] and date_option("--signed", options["signed"])
        return Inputs(
            tariff,
            Sources(merge_files(files)),
            _given(options["set"]),
            signed.year if signed else None,
        )


def load_tariff(name: str) -> Terms:
    """Reads the tariff file `name`, or else the shipped example with that key."""
    # Unlike pathlib, os.path does not raise for a name that is too long or out of reach.
    if not os.path.isfile(name):  # noqa: PTH113
        if name in examples.KEYS:
            return examples.example(name)
        if not os.path.exists(name):  # noqa: PTH110
            raise Refusal(
                f"„{name}“ ist weder eine Datei noch ein Beispieltarif "
                f"({', '.join(examples.KEYS)})."
            )
    with existing_file(name).open("rb") as file:
        return read_tariff(file.read(MAX_BYTES + 1), name)


def number_option(flag: str, text: str) -> Decimal:
    try:
        return german.parse_number(text)
    except ValueError:
        raise Refusal(f"{flag}: „{text}“ ist keine Zahl.") from None


def _given(settings: list[str]) -> dict[str, Decimal]:
    given: dict[str, Decimal] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise Refusal(f"--set {setting}: Erwartet wird ZEICHEN=WERT, zum Beispiel L=103.")
        value = number_option(f"--set {name}", text)
        if given.setdefault(name, value) != value:
            raise Refusal(f"--set {name}: Zwei verschiedene Werte sind vorgegeben.")
    return given


def stored_tariff(key: str) -> models.Tariff:
    if tariff := models.Tariff.objects.filter(key=key).first():
        return tariff
    known = ", ".join(models.Tariff.objects.values_list("key", flat=True)) or "keiner"
    raise Refusal(f"Einen Tarif „{key}“ gibt es nicht. Gespeichert: {known}.")
