from argparse import ArgumentParser
from typing import Any

from common import clock
from common.management import base
from common.tabular import read_file
from contracts.importing.columns import open_table, unread_headings
from contracts.importing.workflow import SAMPLE_ROWS, ContractFile
from contracts.models import Contract
from contracts.register.measures import measures_notice, notice_naming


class Command(base.Command):
    help = "Importiert Kunden und Verträge aus einer CSV- oder Excel-Datei, ganz oder gar nicht."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="Vertragsdatei")
        parser.add_argument("--dry-run", action="store_true", help="nur prüfen, nichts speichern")
        parser.add_argument(
            "--capacities-from", metavar="D", help="geänderte Leistungen gelten ab D statt ab heute"
        )

    def run(self, **options: Any) -> None:
        today = since = clock.today()
        if options["capacities_from"]:
            since = base.date_option("--capacities-from", options["capacities_from"])
        path = base.existing_file(options["file"])
        table = open_table(read_file(path), path.name)
        if unread := unread_headings(table.headings, table.columns):
            self.say(f"Nicht gelesene Spalten: {', '.join(unread)}")
        run = ContractFile(table, since, today)
        if not options["dry_run"]:
            self.say(run.store(self.actor))
            if notice := measures_notice(Contract.objects.all(), today):
                self.stderr.write(notice)
            return
        plan = run.plan()
        run.faults.refuse_if_any()
        self.say(plan.summary)
        for contract in plan.changed[:SAMPLE_ROWS]:
            for label, old, new in plan.all_changes(contract):
                self.say(f"  {contract.values['number']}, {label}: „{old}“ → „{new}“")
        if notice := notice_naming(plan.lacking):
            self.stderr.write(notice)
        self.say("Probelauf: Nichts wurde gespeichert.")
