"""The accounting system's file of instalments paid: its preview, and storing it."""

import hashlib
from collections import Counter
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from django.db import transaction

from billing.instalments.paid import Unfit, changes, checked, store, told
from billing.models import Instalment, InstalmentImport
from billing.printing.content import ZERO
from common.errors import Refusal
from common.german import could_be_thousands, euros, format_date, format_number
from common.imports.faults import Faults
from common.imports.passes import FilePass
from common.storage.locks import lock
from common.tabular import Row, Table, Value, read_table
from common.tabular.times import parse_date
from common.tabular.values import Unreadable, as_text, parse_number
from contracts.importing import columns
from contracts.importing.cells import read_key
from contracts.models import Contract
from contracts.models.contracts import LOCK
from pricing.tariffs.usage import vat_rates

HEADINGS = {
    "contract": columns.HEADINGS["number"],
    "day": ("Fällig am", "Fälligkeit", "Datum"),
    "gross": tuple(
        word + unit
        for word in ("Gezahlt brutto", "Gezahlt", "Betrag")
        for unit in ("", " €", " in €", " EUR", " in EUR")
    ),
    "rate": ("Umsatzsteuer in %", "Umsatzsteuer %", "USt %", "MwSt %", "Steuersatz", "USt-Satz"),
}
NEEDED = ("contract", "day", "gross")
MOST_SHOWN = 20


def open_table(content: bytes, name: str) -> Table:
    return read_table(content, name, HEADINGS, NEEDED)


class InstalmentFile:
    def __init__(self, table: Table, today: date) -> None:
        self.table, self.today, self.faults = table, today, Faults(table)
        self._mark = table.decimal_mark("gross", "rate")
        self._contracts = Contract.objects.only("number").in_bulk(field_name="number")
        self._lawful = vat_rates("vat_heat")
        self._readers: dict[str, Callable[[Value], Any]] = {
            "contract": self._contract,
            "day": lru_cache(parse_date),
            "gross": lru_cache(self._amount),
            "rate": lru_cache(_percent),
        }
        self.found: list[Instalment] = []
        rows: dict[tuple[int, date], int] = {}
        for row in self.faults.rows():
            if not (one := self._instalment(row)):
                continue
            if (first := rows.setdefault((one.contract_id, one.day), row.number)) == row.number:
                self.found.append(one)
            else:
                twice = f"Der Tag steht für diesen Vertrag schon in Zeile {first}."
                advice = "Bitte die Beträge zusammenfassen."
                self.faults.add(row.number, "day", format_date(one.day), f"{twice} {advice}")
        if not self.found and not self.faults.count:
            raise Refusal(f"{table.header.place}: Unter der Kopfzeile steht kein Abschlag.")

    def check(self) -> dict[str, Any]:
        digest, counts = hashlib.sha256(), Counter[str]()
        shown: dict[str, list[list[str]]] = {"new": [], "mended": []}
        for old, new in changes(self.found):
            kind = "mended" if old else "new"
            amounts = [told(one) or "entfernt" for one in (old, new) if one]
            line = [new.contract.number, format_date(new.day), *amounts]
            digest.update(repr(line).encode())
            counts[kind] += 1
            if counts[kind] <= MOST_SHOWN:
                shown[kind].append(line)
        numbers = (counts["new"], counts["mended"], len(self.found) - counts.total())
        summary = "Abschläge: {} neu, {} geändert, {} unverändert.".format(
            *map(format_number, numbers)
        )
        total = sum((one.gross for one in self.found), ZERO)
        return {
            "fingerprint": digest.hexdigest(),
            "summary": f"{summary} Summe der Datei: {euros(total)}.",
            "counts": dict(counts),
            "has_changes": bool(counts),
            **self.faults.preview(),
            "unread": columns.unread_headings(self.table.headings, self.table.columns),
            **shown,
        }

    @transaction.atomic
    def store(self, actor: str, fingerprint: str = "") -> str:
        self.faults.refuse_if_any()
        lock(LOCK)
        preview = self.check()
        if fingerprint not in ("", preview["fingerprint"]):
            raise Refusal(
                "Seit der Vorschau haben sich Abschläge dieser Verträge geändert. "
                "Nichts wurde gespeichert. Bitte die Datei noch einmal hochladen."
            )
        store(self.found, actor)
        return str(preview["summary"])

    def _instalment(self, row: Row) -> Instalment | None:
        before = self.faults.count
        cells = self.faults.cells(row, self._readers, NEEDED)
        if self.faults.count > before:
            return None
        contract, day, gross = (cells[name] for name in NEEDED)
        try:
            return checked(contract, day, gross, cells.get("rate"), self.today, self._lawful)
        except Unfit as unfit:
            text = row.text(self.table.columns[unfit.field])
            self.faults.add(row.number, unfit.field, text, str(unfit))
            return None

    def _contract(self, value: Value) -> Contract:
        if not (contract := self._contracts.get(read_key(40, value))):
            raise Unreadable("ist keine bekannte Vertragsnummer.")
        return contract

    def _amount(self, value: Value) -> Decimal:
        """Reads an amount. 1.190 means 1190, as cents have two places; 1,190 may mean 1.19."""
        german = not self._mark and could_be_thousands(as_text(value))
        return parse_number(value, "," if german else self._mark)


def _percent(value: Value) -> Decimal:
    text = as_text(value).removesuffix("%").strip()
    return parse_number(text, "," if "," in text else ".")


class ImportInstalments(FilePass):
    model, noun = InstalmentImport, "Abschläge"
    open_table = staticmethod(open_table)

    def reader(self, table: Table, today: date) -> InstalmentFile:
        return InstalmentFile(table, today)
