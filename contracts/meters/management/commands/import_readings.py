from argparse import ArgumentParser
from typing import Any

from common import clock
from common.management import base
from common.tabular import read_file
from contracts.importing.columns import unread_headings
from contracts.meters.importing.file import ReadingFile
from contracts.meters.importing.rows import open_table


class Command(base.Command):
    help = "Importiert Zählerstände aus einer CSV- oder Excel-Datei, ganz oder gar nicht."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="Datei mit Zählerständen")
        parser.add_argument("--dry-run", action="store_true", help="nur die Vorschau zeigen")

    def run(self, **options: Any) -> None:
        path = base.existing_file(options["file"])
        run = ReadingFile(open_table(read_file(path), path.name), clock.today())
        for heading in unread_headings(run.table.headings, run.table.columns):
            self.say(f"Die Spalte „{heading}“ wird nicht gelesen.")
        if options["dry_run"]:
            run.check()
            run.faults.refuse_if_any()
            self.say(run.summary)
            for contract, meter, day, *told in run.shown["mended"] + run.shown["new"]:
                self.say(f"  {contract}, Zähler {meter}, {day}: {' → '.join(told)}")
            self.say("Probelauf: Nichts wurde gespeichert.")
        else:
            self.say(run.store(self.actor))
        for warning in run.shown["warnings"]:
            self.say(warning)
