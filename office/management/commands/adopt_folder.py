from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from common.management import base
from office.archive.moving import adopt_folder


class Command(base.Command):
    help = "Macht den eingestellten Datenordner zu dem, der zur Datenbank gehört."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--incomplete", action="store_true", help="auch wenn Dokumente fehlen")

    def run(self, **options: Any) -> None:
        base.require_migrated_database()
        missing = adopt_folder(self.actor, incomplete=options["incomplete"])
        self.say(f"{settings.DATA_DIR} gehört jetzt zu dieser Datenbank.")
        if missing:
            self.say("Welche Dokumente fehlen, zeigt „check_archive“.")
