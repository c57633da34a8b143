"""The `preisblatt` command, which is also `manage.py`."""

import io
import os
import signal
import sys
from pathlib import Path
from typing import NoReturn

from config import environment

DEMO_FOLDER = "demo-data"


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    for stream in (sys.stdout, sys.stderr):
        # Under cron the locale may be plain ASCII, and our messages are German.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if sys.argv[1:2] == ["demo"]:
        _keep_demo_apart()
    if sys.argv[1:2] == ["runserver"]:
        os.environ.setdefault("PREISBLATT_URL", "http://127.0.0.1:8000")
    from django.core.management import execute_from_command_line
    from django.db import DatabaseError, InterfaceError, OperationalError

    try:
        execute_from_command_line(sys.argv)
    except BrokenPipeError:
        # `read_indices FILE | head` closes the pipe early, which is no fault.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except KeyboardInterrupt:
        sys.stderr.write("Abgebrochen.\n")
        sys.exit(128 + signal.SIGINT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _give_up(error, f"{place}Der Zugriff ist fehlgeschlagen ({error.strerror or error}).")
    except (DatabaseError, InterfaceError) as error:
        # SQLite tells of a damaged file by the base class. The other subclasses are our own faults.
        if type(error) not in (DatabaseError, InterfaceError, OperationalError):
            raise
        _give_up(error, f"Die Datenbank ist nicht erreichbar oder nicht nutzbar: {error}")


def _give_up(error: Exception, message: str) -> NoReturn:
    """For faults of the surroundings, in Django's commands as in ours."""
    if "--traceback" in sys.argv:
        raise error
    sys.exit(f"Fehler: {message}")


def _keep_demo_apart() -> None:
    """The demo gets a folder of its own, and never a real database, broker or mail server."""
    parent = environment.data_folder() if environment.text("PREISBLATT_DATA") else Path.cwd()
    os.environ["PREISBLATT_DATA"] = str(parent / DEMO_FOLDER)
    os.environ["PREISBLATT_DEMO"] = "1"
    for name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "GENESIS_TOKEN", "PREISBLATT_URL"):
        os.environ.pop(name, None)
