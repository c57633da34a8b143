from argparse import ArgumentParser
from typing import Any

from axes.utils import reset as lift_lockout
from django.contrib.auth.models import User

from common.errors import Refusal
from common.management import base
from office.accounts import second_factor


class Command(base.Command):
    help = "Hebt die Sperre eines Kontos auf und schaltet seinen zweiten Faktor aus."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="NAME")

    def run(self, **options: Any) -> None:
        if not (user := User.objects.filter(username=options["username"]).first()):
            raise Refusal(f"Ein Konto „{options['username']}“ gibt es nicht.")
        lift_lockout(username=user.username)
        second_factor.switch_off(user, self.actor)
        self.say(f"{user} kann sich wieder mit dem Passwort allein anmelden.")
