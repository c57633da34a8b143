import os
import sys
from argparse import ArgumentParser
from functools import partial
from pathlib import Path
from typing import Any

from django.db import transaction

from common import clock
from common.management import base
from common.tabular import read_file
from indices.models import Delivery
from indices.readers import read_index_file
from indices.series.data import DESTATIS, IndexFile
from indices.storing import assigning, importing
from indices.storing.comparison import SeriesComparison, compare, summary
from office.index_pages.touched import describe, touched_since


class Command(base.Command):
    help = "Übernimmt Indexwerte aus Dateien, alle oder keine."
    needs_database = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE")
        parser.add_argument("--dry-run", action="store_true", help="nur zeigen, nichts speichern")
        parser.add_argument("--confirm", action="store_true", help="auffällige Werte bestätigen")
        parser.add_argument(
            "--take-outdated", action="store_true", help="auch Werte einer älteren Datei übernehmen"
        )
        parser.add_argument(
            "--take-contested",
            action="store_true",
            help="auch Werte übernehmen, die einer Eingabe oder Rücknahme widersprechen",
        )
        parser.add_argument("--series", default="", metavar="KEY", help="Reihe, falls ungenannt")
        parser.add_argument("--base-year", type=int, metavar="N", help="Basisjahr, falls ungenannt")

    def run(self, **options: Any) -> None:
        hints = {"series": options["series"], "base_year": options["base_year"]}
        read = []
        for path in map(base.existing_file, options["files"]):
            content = read_file(path)
            file = read_index_file(content, path.name, **hints).received_on(clock.today())
            read.append((path, content, file, self._choices(file, options)))
        with transaction.atomic():
            reports = [self._store(*entry, keep=not options["dry_run"]) for entry in read]
            transaction.set_rollback(options["dry_run"])
        for line in (line for report in reports for line in report):
            self.say(line)
        if options["dry_run"]:
            self.say("Probelauf: Nichts wurde gespeichert.")

    def _choices(self, file: IndexFile, options: dict[str, Any]) -> importing.Choices:
        """Asks about doubtful values at a terminal. A script stops only at a likely typing slip."""
        confirmed = options["confirm"] or options["dry_run"]
        outdated, contested = options["take_outdated"], options["take_contested"]
        compared = partial(compare, file, overrule=outdated, source=Delivery.Kind.FILE)
        asks = not confirmed and sys.stdin.isatty()
        if asks and (doubts := _doubts(compared(take_contested=contested))):
            self.say("\n".join(doubts))
            confirmed = _agrees("Stimmen diese Werte?")
            return importing.Choices(None, confirmed, confirmed, outdated, contested)
        official = all(series.publisher == DESTATIS for series in file.series)
        return importing.Choices(None, True, confirmed or official, outdated, contested)

    def _store(
        self, path: Path, content: bytes, file: IndexFile, choices: importing.Choices, keep: bool
    ) -> list[str]:
        # A name from an old Windows share need not be UTF-8.
        name = os.fsencode(path.name).decode(errors="replace")
        delivery = Delivery(kind=Delivery.Kind.FILE, name=name)
        for series in file.series:
            assigning.refuse_twin(series)
        try:
            stored = importing.store(file, delivery, self.actor, choices, content if keep else None)
        except importing.NeedsConfirmation as doubt:
            advice = "Wenn sie stimmen, bestätigt --confirm sie."
            raise importing.NeedsConfirmation([f"{path}:", *doubt.problems, advice]) from None
        details = [
            *importing.list_changes(stored),
            *importing.list_outdated(stored),
            *_contested(stored, choices.take_contested),
            *_doubts(stored),
            *map(describe, touched_since([one.replaced for one in stored if one.changed])),
            *importing.listed([f"Übergangen: {part}" for part in file.passed_over]),
        ]
        return [f"{name} ({file.layout}): {summary(stored)}", *(f"  {line}" for line in details)]


def _agrees(question: str) -> bool:
    try:
        return input(f"{question} [j/N] ").strip().lower() in ("j", "ja")
    except EOFError:
        return False


def _contested(comparisons: list[SeriesComparison], taken: bool) -> list[str]:
    lines = importing.list_contested(comparisons)
    if taken or not lines:
        return [f"Trotzdem übernommen: {line}" for line in lines]
    advice = "Wenn die Datei recht hat, übernimmt --take-contested diese Werte."
    return [*(f"Nicht übernommen: {line}" for line in lines), advice]


def _doubts(comparisons: list[SeriesComparison]) -> list[str]:
    return [f"Bitte prüfen: {line}" for line in importing.list_doubts(comparisons)]
