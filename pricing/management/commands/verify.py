from argparse import ArgumentParser
from typing import Any

from common.german import format_number
from common.management.base import date_option, existing_file
from common.tabular import read_file
from pricing.checks.verification import VerifiedPrice, Verifier, read_published
from pricing.management.base import TariffCommand


class Command(TariffCommand):
    help = "Rechnet veröffentlichte Preise nach."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", required=True, metavar="DATE", help="Stichtag")
        parser.add_argument(
            "--published", required=True, metavar="FILE", help="Tabelle mit component;step;net"
        )

    def run(self, **options: Any) -> None:
        day, inputs = date_option("--date", options["date"]), self.inputs(options)
        path = existing_file(options["published"])
        published = read_published(read_file(path), path.name)
        verifier = Verifier(inputs.tariff, day, inputs.sources, inputs.signing_year, inputs.given)
        rows = verifier.rows(published)
        if options["json"]:
            self.print_json({"rows": list(map(_as_json, rows))})
            return
        for row in rows:
            printed, computed = format_number(row.published.net), format_number(row.computed)
            size = f" ({format_number(row.difference, signed=True)})" if row.difference else ""
            self.say(f"{row.name}: {printed} gegen {computed} {row.unit}, {row.verdict_name}{size}")


def _as_json(row: VerifiedPrice) -> dict[str, object]:
    amounts = {"published": row.published.net} | {
        name: getattr(row, name) for name in ("computed", "difference", "lowest", "highest")
    }
    head = {
        "component": row.published.component,
        "step": row.published.step,
        "verdict": row.verdict,
    }
    return head | {name: f"{amount:f}" for name, amount in amounts.items()}
