from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from common.errors import Refusal
from common.management import base
from office.archive import tables
from office.archive.backup import back_up


class Command(base.Command):
    help = "Sichert Datenbank und Dokumente in eine Datei, auch im laufenden Betrieb."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE")

    def run(self, **options: Any) -> None:
        # Migrations may be pending: the moment before an upgrade is when a backup matters most.
        if not any(app == "common" for app, _ in tables.applied_migrations()):
            raise Refusal("Hier gibt es keine Datenbank, die sich sichern ließe.")
        faults = back_up(Path(options["file"]), timezone.now())
        self.say(f"Gesichert in {options['file']}.")
        if faults:
            raise Refusal(["Diese Dokumente fehlen in der Sicherung:", *faults])
