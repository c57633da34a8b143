"""The base of all management commands: German refusals, no tracebacks, clean JSON."""

import getpass
import json
import sys
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from common import german
from common.errors import Refusal
from common.models import DataFolder

# argparse has no German catalogue.
_USAGE_ERRORS = {
    "the following arguments are required": "Es fehlt",
    "unrecognized arguments": "Unbekannte Angabe",
    "expected one argument": "Dazu fehlt der Wert.",
    "invalid int value": "Keine ganze Zahl",
    "ambiguous option": "Mehrdeutige Angabe",
    "could match": "passt zu",
    "argument ": "",
}


class Command(BaseCommand):
    """Subclasses implement `run`. A Refusal becomes exit status 1 and a message on stderr."""

    requires_system_checks = ()
    needs_database = False

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        if parser.called_from_command_line:
            parser.error = partial(_usage_error, subcommand)  # type: ignore[method-assign]
        return parser

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            if self.needs_database:
                require_migrated_database()
                DataFolder.require()
            self.run(**options)
        except Refusal as refusal:
            if getattr(self, "_called_from_command_line", False):
                self.stderr.write(f"Fehler: {refusal}")
                raise SystemExit(1) from None
            raise CommandError(str(refusal)) from refusal

    def say(self, line: str) -> None:
        """Prints a line and flushes it, so that it shows at once even through a pipe."""
        self.stdout.write(line)
        self.stdout.flush()

    def print_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, ensure_ascii=False, indent=2))

    @property
    def actor(self) -> str:
        """Returns the name for the audit log. Whoever has the shell needs no login."""
        try:
            return f"Kommandozeile ({getpass.getuser()})"
        except (KeyError, OSError):
            return "Kommandozeile"


def _usage_error(command: str, message: str) -> NoReturn:
    for english, translated in _USAGE_ERRORS.items():
        message = message.replace(english, translated)
    sys.stderr.write(f"Fehler: {message}\nHilfe gibt „{command} --help“.\n")
    raise SystemExit(2)


def require_migrated_database() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("Die Datenbank ist nicht eingerichtet. Bitte zuerst „migrate“ ausführen.")


def date_option(flag: str, text: str) -> date:
    try:
        return german.parse_date(text)
    except ValueError:
        raise Refusal(
            f"{flag}: „{text}“ ist kein Datum. Erwartet wird 2024-01-31 oder 31.01.2024."
        ) from None


def existing_file(name: str) -> Path:
    path = Path(name)
    if path.is_dir():
        raise Refusal(f"{name}: Das ist ein Ordner, keine Datei.")
    try:
        path.open("rb").close()
    except FileNotFoundError:
        raise Refusal(f"{name}: Die Datei gibt es nicht.") from None
    except OSError as error:
        raise Refusal(f"{name}: Die Datei lässt sich nicht lesen ({error.strerror}).") from None
    return path


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise Refusal(f"{path}: Die Datei lässt sich nicht schreiben ({error.strerror}).") from None
