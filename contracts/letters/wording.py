"""The text of a price letter, and its placeholders."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from common.errors import Refusal
from common.printing.stamping.typeface import printable
from contracts.letters.models import Wording
from pricing.models import Tariff

PLACEHOLDERS = {
    "name": "Name des Kunden",
    "vertragsnummer": "Nummer des Vertrags",
    "kundennummer": "Nummer des Kunden",
    "lieferstelle": "Anschrift der Lieferstelle",
    "tarif": "Name des Tarifs",
    "versorger": "Ihr Unternehmen",
    "gueltig_ab": "erster Tag der neuen Preise",
    "preisblatt": "Nummer des Preisblatts",
}
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
DEFAULTS = {
    "subject": "Ihre Wärmepreise ab dem {gueltig_ab}",
    "opening": "Guten Tag,\n\n"
    "nach den Preisregeln Ihres Wärmeliefervertrags gelten ab dem {gueltig_ab} die folgenden "
    "Preise. Wie sie sich ergeben, zeigt Ihnen das beiliegende Preisblatt Nr. {preisblatt} "
    "Schritt für Schritt.",
    "ending": "Wenn Sie Fragen haben, sind wir gern für Sie da.",
}


def wording_of(tariff: Tariff) -> Wording:
    """Returns the tariff's wording, or an unsaved default one if no clerk has changed it."""
    return Wording.objects.filter(tariff=tariff).first() or Wording(tariff=tariff, **DEFAULTS)


def faults(text: str) -> Iterator[str]:
    for name in _PLACEHOLDER.findall(text):
        if name not in PLACEHOLDERS:
            close = get_close_matches(name.lower(), PLACEHOLDERS, n=1)
            hint = f" Gemeint ist {{{close[0]}}}?" if close else ""
            yield f"Den Platzhalter {{{name}}} gibt es nicht.{hint}"
    if re.search(r"[{}]", _PLACEHOLDER.sub("", text)):
        yield "Zu einer geschweiften Klammer fehlt ihr Gegenstück."
    try:
        printable(text)
    except Refusal as refusal:
        yield str(refusal)


def filled(text: str, values: Mapping[str, str]) -> str:
    """Replaces the placeholders. A value that itself looks like a placeholder stays as it is."""
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text)
