from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from common import clock
from common.management import base
from pricing.changes.unannounced import ADVICE, store_with_cautions
from pricing.management.base import load_tariff


class Command(base.Command):
    help = "Speichert einen Tarif oder eine neue Fassung davon."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="Tarifdatei oder Kürzel eines Beispiels")
        parser.add_argument("--dry-run", action="store_true", help="nur prüfen, nichts speichern")

    def run(self, **options: Any) -> None:
        terms = load_tariff(options["file"])
        with transaction.atomic():
            stored, cautions = store_with_cautions(terms, self.actor, clock.today())
            report = "\n".join([f"{stored.version}: {stored.outcome}.", *map(str, stored.others)])
            transaction.set_rollback(options["dry_run"])
        self.say(report)
        if said := stored.notes + ([*cautions, ADVICE] if cautions else []):
            self.stderr.write("\n".join(["Achtung:", *said]))
        if options["dry_run"]:
            self.say("Probelauf: Nichts wurde gespeichert.")
