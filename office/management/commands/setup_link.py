from typing import Any

from django.conf import settings
from django.contrib.auth.models import User

from common import commands
from common.errors import Refusal
from office import accounts


class Command(commands.Command):
    help = "Nennt die Adresse, unter der sich das erste Benutzerkonto anlegen lässt."
    needs_database = True

    def run(self, **options: Any) -> None:
        if User.objects.exists():
            raise Refusal("Es gibt schon ein Konto. Weitere legt dessen Verwalter im Browser an.")
        self.say(settings.SITE_URL + accounts.setup_path())
