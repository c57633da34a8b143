from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from common import clock
from common.german import format_date, format_number
from common.management.base import date_option
from pricing.checks import check_tariff
from pricing.checks.readings import latest_calculation, other_readings
from pricing.management.base import TariffCommand


class Command(TariffCommand):
    help = "Prüft eine Preisgleitklausel auf Schwachstellen."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", metavar="DATE", help="Stichtag; sonst heute")

    def run(self, **options: Any) -> None:
        inputs = self.inputs(options)
        tariff, sources, given = inputs.tariff, inputs.sources, inputs.given
        day = date_option("--date", options["date"]) if options["date"] else clock.today()
        findings = check_tariff(tariff, sources, day, given)
        result = latest_calculation(tariff, sources, day, inputs.signing_year, given)
        readings = other_readings(tariff, result, sources, given) if result else []
        if options["json"]:
            rows = [
                {"component": r.component, "stage": r.stage, "description": r.description}
                | {"net": f"{r.net:f}", "difference": f"{r.difference:f}"}
                for r in readings
            ]
            self.print_json({"findings": list(map(asdict, findings)), "rounding_readings": rows})
            return
        for finding in findings:
            self.say(f"{finding.severity_name} ({finding.code}): {finding.message}")
        if not findings:
            self.say("Die Prüfung hat nichts gefunden.")
        if result and readings:
            self.say(f"\nAndere Lesarten der Rundung, zum {format_date(result.valid_from)}:")
        for one in readings:
            price, shift = format_number(one.net), format_number(one.difference, signed=True)
            self.say(f"  {one.name}, {one.description}: {price} {one.unit} ({shift})")
