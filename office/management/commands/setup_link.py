from typing import Any

from django.conf import settings
from django.contrib.auth.models import User

from common.errors import Refusal
from common.management import base
from office.accounts.users import setup_path


class Command(base.Command):
    help = "Nennt die Adresse, unter der sich das erste Benutzerkonto anlegen lässt."
    needs_database = True

    def run(self, **options: Any) -> None:
        if User.objects.exists():
            raise Refusal("Es gibt schon ein Konto. Weitere legt dessen Verwalter im Browser an.")
        self.say(settings.SITE_URL + setup_path())
