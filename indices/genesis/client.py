"""One request to the web service. Nothing that leaves this module contains the token."""

import json
import time
from collections.abc import Mapping

import httpx
from django.conf import settings

from common.errors import Refusal
from common.tabular.limits import MEGABYTE

TIMEOUT = httpx.Timeout(300, connect=10)
# For a whole answer: the time-out alone would let one trickle in for ever.
MOST_SECONDS = 360
MOST_BYTES = 20 * MEGABYTE
PAUSES = (2, 10)
ZIP = b"PK\x03\x04"

_BAD_TOKEN = "GENESIS nimmt den Zugangsschlüssel (GENESIS_TOKEN) nicht an."
_TOO_LARGE = "Die Tabelle ist zu groß. Bitte mit Merkmal und Schlüssel eingrenzen."
_TOO_SLOW = (
    "GENESIS antwortet nicht rechtzeitig. Bitte später noch einmal abrufen oder die Datei "
    "herunterladen und importieren."
)
_BUSY = 6
_MEANINGS = {
    -1: "GENESIS meldet einen Fehler.",
    2: _BAD_TOKEN,
    _BUSY: "GENESIS ist ausgelastet.",
    15: _BAD_TOKEN,
    90: "Diese Tabelle gibt es nicht.",
    98: _TOO_LARGE,
    99: _TOO_LARGE,
    104: "Dazu gibt es keine Werte. Bitte Merkmal und Schlüssel prüfen.",
}


class _Passing(Refusal):
    """A temporary failure, after which the request is tried again."""


def is_configured() -> bool:
    return bool(settings.GENESIS_URL and _token())


def without_token(text: str) -> str:
    return text.replace(_token(), "***") if _token() else text


def table_file(selection: Mapping[str, str]) -> bytes:
    """Fetches the flat file for `selection`, zipped or plain. Retries temporary failures.

    A time-out is not retried: the service may still be working on the request, and a second one
    would only queue behind it.
    """
    if not (_token().isascii() and _token().isprintable()):
        raise Refusal("Der Zugangsschlüssel (GENESIS_TOKEN) enthält unzulässige Zeichen.")
    form = {
        "area": "all",
        "format": "ffcsv",
        "language": "de",
        "quality": "on",
        "compress": "false",
    }
    form |= selection
    for pause in PAUSES:
        try:
            return _attempt(form)
        except _Passing:
            time.sleep(pause)
    return _attempt(form)


def _token() -> str:
    return str(settings.GENESIS_TOKEN).strip()


def _attempt(form: Mapping[str, str]) -> bytes:
    headers = {
        "username": _token(),
        "password": "",
        "Content-Type": "application/x-www-form-urlencoded; charset=UTF-8",
        # A compressed answer could unpack far beyond the cap in one step.
        "Accept-Encoding": "identity",
    }
    url = f"{settings.GENESIS_URL.rstrip('/')}/data/tablefile"
    deadline = time.monotonic() + MOST_SECONDS
    # The errors of httpx may quote headers, so neither their text nor they themselves go on.
    try:
        with httpx.stream(
            "POST", url, data=form, headers=headers, timeout=TIMEOUT, follow_redirects=False
        ) as response:
            return _interpreted(response.status_code, _body(response, deadline))
    except httpx.TimeoutException:
        raise Refusal(_TOO_SLOW) from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise Refusal("Die Adresse in GENESIS_URL ist ungültig.") from None
    except httpx.HTTPError:
        raise _Passing("GENESIS ist nicht erreichbar.") from None


def _body(response: httpx.Response, deadline: float) -> bytes:
    body = bytearray()
    for part in response.iter_raw():
        body += part
        if len(body) > MOST_BYTES:
            raise Refusal(_TOO_LARGE)
        if time.monotonic() > deadline:
            raise httpx.ReadTimeout("")
    return bytes(body if body.startswith(ZIP) else body.replace(_token().encode(), b"***"))


def _interpreted(status: int, body: bytes) -> bytes:
    if httpx.codes.is_redirect(status):
        raise Refusal("GENESIS leitet auf eine andere Adresse um. Bitte GENESIS_URL prüfen lassen.")
    if status in (httpx.codes.REQUEST_TIMEOUT, httpx.codes.GATEWAY_TIMEOUT):
        raise Refusal(_TOO_SLOW)
    if httpx.codes.is_server_error(status) or status == httpx.codes.TOO_MANY_REQUESTS:
        raise _Passing(f"GENESIS ist gestört oder ausgelastet (HTTP {status}).")
    start = body[:100].removeprefix(b"\xef\xbb\xbf").lstrip()
    if start.startswith(b"{"):
        raise _refusal(body)
    if status != httpx.codes.OK or not start or start.startswith(b"<"):
        raise Refusal(f"GENESIS hat keine Tabelle geschickt (HTTP {status}).")
    return body


def _refusal(body: bytes) -> Refusal:
    """Turns a JSON error into a Refusal. Errors about credentials lack the `Status` wrapper."""
    try:
        answer = json.loads(body)
        status = answer.get("Status", answer)
        code, said = int(status["Code"]), " ".join(str(status.get("Content", "")).split())
    except (ValueError, KeyError, TypeError, AttributeError):
        return Refusal("Die Antwort von GENESIS ist unverständlich.")
    meaning = _MEANINGS.get(code, "GENESIS hat keine Tabelle geschickt.")
    said = "".join(filter(str.isprintable, without_token(said)))[:300]
    return (_Passing if code == _BUSY else Refusal)(f"{meaning} (Code {code}: {said})")
