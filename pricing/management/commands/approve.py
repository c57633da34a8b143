from argparse import ArgumentParser
from typing import Any

from common import clock
from common.errors import Refusal
from common.german import format_date
from common.management import base
from pricing.adjustments.approval import approve, drafts_on
from pricing.adjustments.succession import open_before
from pricing.management.base import stored_tariff


class Command(base.Command):
    help = "Gibt den Entwurf eines Tarifs zu einem Tag frei, für jedes Abschlussjahr."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("key", metavar="KEY", help="Kürzel des Tarifs")
        parser.add_argument("date", metavar="DATE", help="erster Tag des Preisblatts")

    def run(self, **options: Any) -> None:
        day, today = base.date_option("DATE", options["date"]), clock.today()
        problems = []
        for draft in drafts_on(stored_tariff(options["key"]), day, today):
            try:
                sheet = approve(draft, self.actor, today)
            except Refusal as refusal:
                # One signing year that waits holds up no other.
                problems += refusal.problems
                continue
            if draft.is_open and (earlier := open_before(draft).last()):
                when = format_date(earlier.date)
                self.stderr.write(f"Hinweis: Die frühere Anpassung zum {when} ist noch offen.")
            if sheet:
                self.say(f"{sheet} {'ist' if draft.is_open else 'war schon'} freigegeben.")
            else:
                self.say(f"{draft}: Die erste Freigabe ist vermerkt; es fehlt eine zweite Person.")
        if problems:
            raise Refusal(problems)
