from typing import Any

from django.core.management import CommandError
from django.core.management.commands import migrate

from office.archive.tables import NEWER_DATABASE, applied_migrations, unknown_migrations

_REPORTS = ("plan", "check_unapplied", "prune", "app_label")


class Command(migrate.Command):
    """Django's `migrate`, but it prints one German line. `-v 2` shows Django's English list."""

    def handle(self, *args: Any, **options: Any) -> None:
        if unknown_migrations(applied_migrations()) and not options["prune"]:
            raise CommandError(NEWER_DATABASE)
        if options["verbosity"] != 1 or any(options[name] for name in _REPORTS):
            super().handle(*args, **options)
            return
        super().handle(*args, **options | {"verbosity": 0})
        self.stdout.write("Die Datenbank ist eingerichtet und auf dem neuesten Stand.")
