from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connections

from common import clock
from common.errors import Refusal
from common.management import base
from office.demo import loading
from office.management import serving


class Command(base.Command):
    help = "Richtet die Demo mit fünf Beispieltarifen ein und startet sie."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=serving.DEFAULT_PORT, metavar="N")
        parser.add_argument("--no-serve", action="store_true", help="nur einrichten")

    def run(self, **options: Any) -> None:
        if not settings.DEMO:
            raise Refusal("Die Demo startet nur über „preisblatt demo“ oder „manage.py demo“.")
        if not options["no_serve"]:
            serving.require_free(options["port"])
        today = clock.today()
        self.say(f"Die Demo wird in {settings.DATA_DIR} eingerichtet …")
        if not (settings.DATA_DIR / "preisblaetter").exists():
            self.say("Beim ersten Mal dauert das etwa eine Minute.")
        call_command("migrate", verbosity=0)
        loading.load(today)
        self.say("Die aktuellen Preisblätter:")
        for path in loading.write_current_sheets(settings.DATA_DIR / "preisblaetter", today):
            self.say(f"  {path}")
        user, password = loading.demo_login(settings.DATA_DIR)
        self.say(f"Benutzername: {user}\nPasswort: {password}")
        if not options["no_serve"]:
            connections.close_all()
            serving.serve(options["port"], self.say)
