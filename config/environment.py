"""Reads the environment. A setting that cannot work ends the process with a German message.

No message repeats an address, as it may hold a password.
"""

import os
import warnings
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from config.secret import stored_secret

_ENGINES = ("django.db.backends.postgresql", "django.db.backends.sqlite3")
_ESCAPING = "Zeichen wie / # ? @ im Passwort sind als %2F %23 %3F %40 zu schreiben."


def _refuse(name: str, cause: str) -> NoReturn:
    raise SystemExit(f"Fehler: {name}: {cause}")


def text(name: str, default: str = "") -> str:
    """Empty counts as unset."""
    return os.environ.get(name, "").strip() or default


def switch(name: str) -> bool:
    return text(name).lower() in Env.BOOLEAN_TRUE_STRINGS


def count(name: str, default: int) -> int:
    value = text(name, str(default))
    if not (value.isdecimal() and len(value) < 7 and int(value)):
        _refuse(name, f"„{value}“ ist nicht möglich. Erwartet wird eine ganze Zahl ab 1.")
    return int(value)


def data_folder() -> Path:
    # An environment file leaves the tilde as it is.
    return Path(os.path.realpath(os.path.expanduser(text("PREISBLATT_DATA", "data"))))  # noqa: PTH111


def secret_key(folder: Path) -> str:
    try:
        key = stored_secret(folder / "secret-key")
    except OSError as error:
        cause = f"{folder} lässt sich nicht als Datenordner nutzen ({error.strerror})."
        _refuse("PREISBLATT_DATA", cause)
    except UnicodeError:
        key = ""
    if not key:
        _refuse(str(folder / "secret-key"), "Die Datei ist leer oder beschädigt. Bitte löschen.")
    return key


def site_url() -> str:
    """Only scheme, host and port: the pages cannot lie below a path."""
    url = text("PREISBLATT_URL", "https://localhost").rstrip("/").lower()
    if not _is_url(url, "http", "https") or url.count("/") != 2 or not urlsplit(url).hostname:
        _refuse("PREISBLATT_URL", "Erwartet wird https://RECHNER, ohne Pfad dahinter.")
    return url


def redis_url() -> str:
    url = text("REDIS_URL")
    if url and not _is_url(url, "redis", "rediss", "redis+socket"):
        _refuse("REDIS_URL", f"Erwartet wird redis://RECHNER:6379/0. {_ESCAPING}")
    return url


def database(folder: Path) -> dict[str, Any]:
    if not (url := text("DATABASE_URL")):
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "preisblatt.sqlite3"}
    try:
        with warnings.catch_warnings(action="ignore"):
            found = Env.db_url_config(url)
    except (ValueError, ImproperlyConfigured):
        found = {}
    if found.get("ENGINE") not in _ENGINES or not found.get("NAME"):
        form = "postgres://BENUTZER:PASSWORT@RECHNER/DATENBANK"
        _refuse("DATABASE_URL", f"Erwartet wird {form}. {_ESCAPING}")
    return {**found, "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}


def mail() -> dict[str, Any]:
    """Django's EMAIL_ settings, or none."""
    if not (url := text("EMAIL_URL")):
        return {}
    if not _is_url(url, *Env.EMAIL_SCHEMES) or (
        url.startswith("smtp") and not urlsplit(url).hostname
    ):
        _refuse("EMAIL_URL", f"Erwartet wird smtp+tls://BENUTZER:PASSWORT@RECHNER:587. {_ESCAPING}")
    return dict(Env.email_url_config(url))


def _is_url(url: str, *schemes: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in schemes and parts.port != 0 and not parts.fragment
    except ValueError:
        return False
