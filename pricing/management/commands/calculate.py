import re
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from common.errors import Refusal
from common.management.base import date_option, write_file
from pricing.clause.calculator import calculate
from pricing.management.base import TariffCommand
from pricing.sheet.content import sheet_pdf
from pricing.sheet.offline import offline_sheet
from pricing.sheet.text import as_text


class Command(TariffCommand):
    help = "Berechnet die Preise eines Tarifs an einem Tag, mit Herleitung."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", required=True, metavar="DATE", help="Stichtag")
        parser.add_argument("--pdf", metavar="OUT", help="Preisblatt als PDF schreiben")
        parser.add_argument("--number", metavar="N", help="Nummer auf dem Preisblatt")

    def run(self, **options: Any) -> None:
        day = date_option("--date", options["date"])
        inputs = self.inputs(options)
        tariff, sources, year = inputs.tariff, inputs.sources, inputs.signing_year
        if options["pdf"]:
            number = None if options["number"] is None else _sheet_number(str(options["number"]))
            sheet = offline_sheet(tariff, day, sources, year, inputs.given, number)
            write_file(Path(options["pdf"]), sheet_pdf(sheet))
            calculation = sheet.calculation
        else:
            calculation = calculate(tariff, day, sources, signing_year=year, given=inputs.given)
        if options["json"]:
            self.print_json(calculation.as_json())
        else:
            self.stdout.write(as_text(calculation))


def _sheet_number(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,6}", text):
        raise Refusal(f"--number: „{text}“ ist keine Nummer. Erwartet wird eine ganze Zahl ab 1.")
    return int(text)
