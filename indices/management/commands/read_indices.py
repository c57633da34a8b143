import csv
import io
import sys
from argparse import ArgumentParser
from typing import Any

from common.errors import Refusal
from common.management import base
from common.tabular.times import parse_year
from indices.readers import read_index_path
from indices.readers.list_layout import PLAIN_HEADER
from indices.series.data import SeriesData
from indices.series.keys import short_names


class Command(base.Command):
    help = "Liest eine Indexdatei und gibt ihre Werte als einfache Indexdatei aus."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="DATEI")
        parser.add_argument(
            "--series", default="", metavar="REIHE", help="für eine Tabelle, die keine Reihe nennt"
        )
        parser.add_argument(
            "--base-year", metavar="JAHR", help="für eine Tabelle, die kein Basisjahr nennt"
        )

    def run(self, **options: Any) -> None:
        found = read_index_path(
            base.existing_file(options["file"]),
            series=options["series"],
            base_year=_base_year(options["base_year"]),
        )
        # The output is a file to be read back, whatever the terminal's locale.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        self.stdout.write(_plain_file(found.series), ending="")
        for note in found.passed_over:
            self.stderr.write(f"Übergangen: {note}", style_func=str)


def _base_year(option: str | int | None) -> int | None:
    if option is None:
        return None
    if year := parse_year(str(option)):
        return year
    raise Refusal(f"--base-year: „{option}“ ist kein Jahr. Erwartet wird etwa 2021.")


def _plain_file(found: list[SeriesData]) -> str:
    names = short_names(series.key for series in found)
    # Without their mark, made-up values would read back as real ones.
    marked = any(value.example for series in found for value in series.values.values())
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerow([*PLAIN_HEADER, "example"] if marked else PLAIN_HEADER)
    for series in sorted(found, key=lambda s: (names[s.key], s.base_year or 0, s.frequency)):
        for period, observation in series.values.items():
            row = [names[series.key], series.base_year, period, f"{observation.value:f}"]
            writer.writerow([*row, "ja" if observation.example else ""] if marked else row)
    return text.getvalue()
