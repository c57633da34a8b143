from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.db import connections

from common.management import base
from common.models import DataFolder
from office.accounts.users import setup_path
from office.management import serving


class Command(base.Command):
    help = "Startet Webserver, Worker und Zeitgeber auf diesem Rechner."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=serving.DEFAULT_PORT, metavar="N")

    def run(self, **options: Any) -> None:
        DataFolder.require()
        if not User.objects.exists():
            address = serving.address(options["port"]) + setup_path()
            self.say(f"Das erste Benutzerkonto legen Sie hier an: {address}")
        connections.close_all()
        serving.serve(options["port"], self.say)
