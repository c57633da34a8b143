from argparse import ArgumentParser
from typing import Any

from common import clock
from common.management import base
from office.scheduler.due import run_due
from pricing.models import Adjustment


class Command(base.Command):
    help = "Erledigt jetzt, was der Zeitgeber erledigen würde, und nennt alle Anpassungen."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--today", metavar="DATE", help="so tun, als wäre heute dieser Tag")
        parser.add_argument("--json", action="store_true", help="als JSON ausgeben")

    def run(self, **options: Any) -> None:
        given = options["today"] and base.date_option("--today", options["today"])
        problems = run_due(given or clock.today())
        for problem in problems:
            self.stderr.write(problem)
        found = Adjustment.objects.select_related("tariff", "sheet").defer("result", "sheet__text")
        found = found.order_by("tariff__key", "date", "signing_year", "id")
        if options["json"]:
            self.print_json({"adjustments": list(map(_as_json, found)), "problems": problems})
            return
        for one in found:
            self.say("\n  ".join([f"{one}: {one.status}", *one.problems]))


def _as_json(adjustment: Adjustment) -> dict[str, object]:
    return {
        "tariff": adjustment.tariff.key,
        "date": adjustment.date.isoformat(),
        "state": adjustment.state,
        "signing_year": adjustment.signing_year or None,
        "provisional": adjustment.provisional,
        "number": None if adjustment.is_open else adjustment.sheet.number,
        "missing": adjustment.problems,
    }
