"""Checks or stores a file of readings, and defines the job that does so for an upload."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction

from common.errors import Refusal
from common.german import format_date, format_number, join_words
from common.imports.faults import Faults
from common.imports.passes import FilePass
from common.storage import bulk
from common.storage.bulk import batches
from common.storage.locks import lock
from common.tabular import Table
from common.tabular.values import Unreadable, as_text
from contracts.importing.columns import unread_headings
from contracts.importing.reading import Progress
from contracts.meters.book import Book, MeterState, Page, bare, meters_numbered, open_books
from contracts.meters.importing.rows import LABELS, ReadingEntry, Rows, open_table
from contracts.meters.models import Meter, MeterUnit, Reading, ReadingImport
from contracts.meters.rules import water_names
from contracts.meters.storing import store
from contracts.models import Contract
from contracts.models.contracts import LOCK
from pricing.models import Tariff

BATCH = 2000
MOST_SHOWN = 20
UNNUMBERED = "ohne Nummer"
Applied = dict[tuple[Page, date], ReadingEntry]


class Misfit(Exception):
    """A row that cannot be applied. Its arguments are the column, the value and the reason."""


class ReadingFile:
    """Applies a file's rows once. It takes contracts in batches, to keep few readings in memory."""

    def __init__(self, table: Table, today: date, progress: Progress = lambda *_: None) -> None:
        self.table, self.today, self.progress = table, today, progress
        self.faults = Faults(table, LABELS)
        self.counts: Counter[str] = Counter()
        self.shown: dict[str, list[Any]] = {"new": [], "mended": [], "warnings": []}
        self._digest = hashlib.sha256()
        self._rows = Rows(table, self.faults)
        self._entries = list(self._rows)
        if not self._entries and not self.faults.count:
            raise Refusal(f"{table.header.place}: Unter der Kopfzeile steht kein Zählerstand.")

    def check(self) -> dict[str, Any]:
        """Returns the preview as JSON, and stores nothing."""
        for _ in self._batches():
            pass
        return {
            "fingerprint": self._digest.hexdigest(),
            "summary": self.summary,
            "counts": dict(self.counts),
            "has_changes": any(self.counts[name] for name in ("new", "mended", "numbered")),
            **self.faults.preview(),
            "unread": unread_headings(self.table.headings, self.table.columns),
            **self.shown,
        }

    @transaction.atomic
    def store(self, actor: str, fingerprint: str = "") -> str:
        """Stores all rows or none. Refuses if the changes no longer match `fingerprint`."""
        lock(LOCK)
        source = f"Import „{self.table.header.sheet.file[-150:]}“"
        for books in self._batches():
            if not self.faults.count:
                store(books, actor, source)
        self.faults.refuse_if_any()
        if fingerprint not in ("", self._digest.hexdigest()):
            raise Refusal(
                "Seit der Vorschau haben sich Zählerstände dieser Verträge geändert. "
                "Nichts wurde gespeichert. Bitte die Datei noch einmal hochladen."
            )
        if self.counts["new"] > BATCH:
            bulk.analyze(Meter, Reading)
        return self.summary

    @property
    def summary(self) -> str:
        new, mended, same, meters, warnings = (
            format_number(self.counts[name])
            for name in ("new", "mended", "same", "meters", "warnings")
        )
        text = f"Zählerstände: {new} neu, {mended} berichtigt, {same} unverändert."
        if self.counts["meters"]:
            text += f" Neue Zähler: {meters}."
        if self.counts["numbered"]:
            text += f" Nachgetragene Zählernummern: {format_number(self.counts['numbered'])}."
        if self.counts["warnings"]:
            text += f" Zu berichtigende Schätzungen: {warnings}."
        if self._rows.blank:
            text += f" Zeilen ohne Datum und Stand: {format_number(self._rows.blank)}."
        return text

    def _batches(self) -> Iterator[list[Book]]:
        by_contract = self._by_contract()
        ids = list(by_contract)
        for start in range(0, len(ids), BATCH):
            self.progress(start + len(ids) // 4, len(ids) * 5 // 4)
            books = list(open_books(ids[start : start + BATCH]).values())
            for book in books:
                self._apply_all(book, by_contract[book.contract_id])
            yield books

    def _by_contract(self) -> dict[int, list[ReadingEntry]]:
        found = defaultdict(list)
        for entries in batches(self._entries, BATCH):
            named = Contract.objects.filter(number__in={entry.number for entry in entries})
            ids = dict(named.values_list("number", "pk"))
            meters = defaultdict(list)
            for meter in meters_numbered(one.meter_number for one in entries if not one.number):
                meters[bare(meter.number)].append(meter)
            for entry in entries:
                try:
                    found[_contract_of(entry, ids, meters[bare(entry.meter_number)])].append(entry)
                except Misfit as misfit:
                    self.faults.add(entry.row, *misfit.args)
        return found

    def _apply_all(self, book: Book, entries: list[ReadingEntry]) -> None:
        applied: Applied = {}
        first_days: dict[str, date] = {}
        for entry in sorted(entries, key=lambda one: one.day):
            first_days.setdefault(entry.meter_number, entry.day)
        # On the day of a change, the old meter must be read before the new one appears.
        unknown = {number for number in first_days if number and not book.numbered(number)}
        for entry in sorted(
            entries, key=lambda e: (e.day, e.meter_number in unknown, first_days[e.meter_number])
        ):
            try:
                self._apply(book, entry, applied)
            except Misfit as misfit:
                self.faults.add(entry.row, *misfit.args)
            except Unreadable as complaint:
                self.faults.add(entry.row, "value", as_text(entry.value), f"Der Wert {complaint}")
            except Refusal as refusal:
                self.faults.add(entry.row, "day", format_date(entry.day), str(refusal))
        for page in book.pages:
            for day, message, tolerated in page.backward_steps():
                if tolerated:
                    self._note("warnings", f"Vertrag {book.number}: {message}")
                else:
                    entry = applied[page, day]
                    self.faults.add(entry.row, "value", as_text(entry.value), message)
            self._digest.update(repr((book.contract_id, page.number, page.changes)).encode())

    def _apply(self, book: Book, entry: ReadingEntry, applied: Applied) -> None:
        page = _meter_of(book, entry) or self._unknown_meter(book, entry, applied)
        old, new = page.readings.get(entry.day), self._figures(page, entry)
        earlier = applied.setdefault((page, entry.day), entry)
        if old == new:
            self.counts["same"] += 1
            return
        book.admit(page, entry.day, self.today)
        text = as_text(entry.value)
        if earlier is not entry:
            raise Misfit("value", text, f"Zeile {earlier.row} sagt für diesen Tag etwas anderes.")
        if old and new.estimated and not old.estimated:
            stored = old.told(page.unit)
            raise Misfit("value", text, f"Eine Schätzung ersetzt keine Ablesung ({stored}).")
        page.write(entry.day, new)
        told = [one.told(page.unit) for one in (old, new) if one]
        self._note(
            "mended" if old else "new", [book.number, page.number, format_date(entry.day), *told]
        )

    def _figures(self, page: Page, entry: ReadingEntry) -> MeterState:
        """Returns the row's reading in the meter's unit. What has no column stays as stored."""
        unit = entry.unit or page.unit
        if (unit == MeterUnit.M3) != (page.unit == MeterUnit.M3):
            raise Misfit(
                "value", as_text(entry.value), f"Der Zähler zählt {page.unit}, nicht {unit}."
            )
        value = self._rows.number(entry.value, unit)
        if unit != page.unit:
            value = value.scaleb(3 if page.unit == MeterUnit.KWH else -3)
        old = page.readings.get(entry.day) or MeterState(Decimal(0))
        columns = self.table.columns
        return MeterState(
            value,
            bool(entry.estimated)
            if "estimated" in columns
            else old.estimated and old.value == value,
            entry.return_temperature if "return_temperature" in columns else old.return_temperature,
        )

    @cached_property
    def _with_two_waters(self) -> set[int]:
        tariffs = [one for one in Tariff.objects.prefetch_related("versions") if water_names(one)]
        return set(Contract.objects.filter(tariff__in=tariffs).values_list("pk", flat=True))

    def _unknown_meter(self, book: Book, entry: ReadingEntry, applied: Applied) -> Page:
        """Installs a new meter, or numbers an unnumbered one.

        The new meter replaces an old one only if the file reads both on the same day.
        """
        column = "meter_number" if entry.meter_number else "number"
        text = entry.meter_number or entry.number
        if entry.unit == MeterUnit.M3 and book.contract_id in self._with_two_waters:
            raise Misfit(
                column,
                text,
                "Der Tarif kennt mehrere Mengen in m³. Bitte diesen Zähler zuerst beim Vertrag "
                "anlegen und dort angeben, was er misst.",
            )
        old = next(reversed(book.like(entry.unit)), None)
        if old and not old.removed_on and (old, entry.day) not in applied:
            if old.number == UNNUMBERED:
                old.set("number", entry.meter_number)
                self.counts["numbered"] += 1
                return old
            raise Misfit(
                column,
                text,
                f"Vertrag {book.number} hat den Zähler {old.number}. Bei einem Wechsel braucht "
                "die Datei den Stand des alten und des neuen Zählers vom selben Tag.",
            )
        if not (unit := entry.unit):
            raise Misfit(
                column,
                text,
                "Für einen neuen Zähler fehlt die Einheit. Bitte eine Spalte „Einheit“ mit kWh, "
                "MWh oder m³ ergänzen.",
            )
        book.require_begun(entry.day)
        if old and not old.removed_on:
            old.set("removed_on", entry.day)
            book.check_service(old)
        page = book.install(entry.meter_number or UNNUMBERED, unit, entry.day)
        self.counts["meters"] += 1
        return page

    def _note(self, kind: str, detail: object) -> None:
        self.counts[kind] += 1
        if len(self.shown[kind]) < MOST_SHOWN:
            self.shown[kind].append(detail)


def _contract_of(entry: ReadingEntry, ids: dict[str, int], meters: Sequence[Meter]) -> int:
    if entry.number:
        if entry.number not in ids:
            raise Misfit("number", entry.number, "Diesen Vertrag gibt es nicht.")
        return ids[entry.number]
    contracts = [meter.contract for meter in meters]
    if len(contracts) > 1:
        contracts = [c for c in contracts if c.starts_on <= entry.day <= (c.ends_on or date.max)]
    if len(contracts) != 1:
        fault = "gehört zu mehreren Verträgen" if meters else "ist noch nicht bekannt"
        advice = "Bitte die Vertragsnummer dazuschreiben."
        raise Misfit("meter_number", entry.meter_number, f"Der Zähler {fault}. {advice}")
    return contracts[0].pk


def _meter_of(book: Book, entry: ReadingEntry) -> Page | None:
    if entry.meter_number:
        return book.numbered(entry.meter_number)
    pages = book.like(entry.unit, None)
    serving = [page for page in pages if page.serves(entry.day)]
    if len(serving) > 1:
        numbers = join_words(page.number for page in serving)
        raise Misfit("number", entry.number, f"Die Zählernummer fehlt; es gibt {numbers}.")
    return next(iter(serving or pages), None)


class ImportReadings(FilePass):
    model, noun = ReadingImport, "Zählerstände"
    open_table = staticmethod(open_table)

    def reader(self, table: Table, today: date) -> ReadingFile:
        return ReadingFile(table, today, self.report)
