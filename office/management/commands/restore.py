from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from common.german import format_number
from common.management import base
from office.archive import aftermath
from office.archive.restoring import restore


class Command(base.Command):
    help = "Spielt eine Sicherung ein, auch von SQLite nach PostgreSQL."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE")
        parser.add_argument("--overwrite", action="store_true", help="vorhandene Daten ersetzen")

    def run(self, **options: Any) -> None:
        source = base.existing_file(options["file"])
        replaced = restore(source, self.actor, timezone.now(), overwrite=options["overwrite"])
        if replaced:
            self.say(f"Die bisherigen Daten liegen in {replaced}.")
        self.say("Die Sicherung ist eingespielt.")
        if lost := aftermath.undecided().count():
            self.say(
                f"Achtung: Ausgestellte Dokumente, die jetzt fehlen: {format_number(lost)}. Ihre "
                "Nummern bleiben vergeben. Die Übersicht führt zu ihrer Liste."
            )
        if aftermath.without_numbers():
            self.say(
                "Achtung: Was nach dieser Sicherung ausgestellt oder versandt wurde, ist hier "
                "nicht bekannt. Die Übersicht fragt nach den zuletzt vergebenen Nummern. Bitte "
                "tragen Sie sie ein, bevor Sie etwas ausstellen."
            )
