from argparse import ArgumentParser
from typing import Any

from common.errors import Refusal
from common.management import base
from indices.catalogue.entries import Edition
from indices.catalogue.search import is_ambiguous, search


class Command(base.Command):
    help = "Sucht einen Index nach den Worten des Vertrags, seinem Code oder der laufenden Nummer."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("text", metavar="TEXT", nargs="+")
        parser.add_argument("--json", action="store_true", help="Ausgabe als JSON")

    def run(self, **options: Any) -> None:
        if not (text := " ".join(options["text"]).strip()):
            raise Refusal("Bitte Worte, einen Code oder eine laufende Nummer angeben.")
        matches = search(text)
        editions, ambiguous = [one.edition for one in matches], is_ambiguous(matches)
        if options["json"]:
            self.print_json({"matches": list(map(_facts, editions)), "ambiguous": ambiguous})
            return
        if ambiguous or not matches:
            self.say(
                "Kein Index passt eindeutig. Bitte wählen:" if matches else "Kein Index passt."
            )
        for edition in editions:
            self.say(_described(edition))


def _facts(edition: Edition) -> dict[str, object]:
    entry, successor = edition.entry, edition.successor
    return {
        "series": edition.short,
        "name": entry.name,
        "base_year": edition.base_year,
        "table": entry.table or None,
        "successor": successor.short if successor else None,
        "role": entry.role or None,
        "url": entry.url or None,
        "unsure": entry.unsure or None,
    }


def _described(edition: Edition) -> str:
    entry = edition.entry
    facts = [
        edition.reference,
        f"{edition.base_year} = 100" if edition.base_year else entry.unit,
        f"eingestellt, weiter mit {edition.successor}" if edition.successor else "",
        "" if entry.statistic else entry.publisher,
    ]
    lines = [
        entry.name,
        ", ".join(filter(None, facts)),
        entry.unsure and f"Unsicher: {entry.unsure}",
    ]
    return "\n  ".join(filter(None, lines))
