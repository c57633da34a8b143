"""The instalments that customers have paid, as the accounting system knows them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction

from billing.models import Instalment
from common import audit
from common.errors import Refusal
from common.exact import places_of, round_half_up, up_to_places
from common.german import format_date, format_number
from common.locks import lock
from common.models import AuditEntry
from common.tabular import Problems, Record, read_table
from contracts.batches import batches
from contracts.models import Contract
from contracts.models.contracts import LOCK
from indices.statutory import STATUTES

HEADINGS = {
    "contract": ["Vertragsnummer", "Vertrag"],
    "day": ["Fällig am", "Fälligkeit", "Datum"],
    "gross": ["Gezahlt brutto", "Gezahlt", "Betrag"],
    "rate": ["Umsatzsteuer in %", "USt %", "Steuersatz"],
}
MOST_EUROS = 10**8
_BATCH = 2000


def checked(
    contract: Contract, day: date, gross: Decimal, rate: Decimal | None, today: date
) -> Instalment:
    """Unsaved. Without a `rate`, it bears the one for heat on its day."""
    if day > today:
        raise Refusal(f"Der {format_date(day)} liegt in der Zukunft. Nur Gezahltes zählt.")
    if not 0 <= gross < MOST_EUROS or places_of(gross.normalize()) > 2:
        raise Refusal(f"{format_number(gross)} ist kein gezahlter Betrag in Euro und Cent.")
    lawful = STATUTES["vat_heat"].values
    if rate is None:
        rate = next((one.value for one in lawful if one.first <= day <= one.last), None)
    # Excel keeps 19 % as 0,19.
    if rate is None or not (rate == 0 or 1 <= rate <= 30):
        raise Refusal("Bitte die Umsatzsteuer in Prozent angeben, zum Beispiel 19.")
    # 19 and 19,00 are one rate, and must be written alike.
    rate = up_to_places(Fraction(rate), 2)
    return Instalment(contract=contract, day=day, gross=round_half_up(gross, 2), vat_rate=rate)


@transaction.atomic
def store(instalments: Sequence[Instalment], actor: str) -> int:
    """Each replaces what its contract has for that day, and 0 € removes it. Counts the changes.

    The entry in the contract's log is what makes the search for corrections look at its bills.
    """
    lock(LOCK)
    changed = 0
    for batch in batches(instalments, _BATCH):
        stored = Instalment.objects.filter(contract__in={one.contract_id for one in batch})
        known = {(one.contract_id, one.day): one for one in stored}
        changes: dict[Contract, dict[str, tuple[object, object]]] = {}
        outdated, fresh = [], []
        for new in batch:
            old = known.get((new.contract_id, new.day))
            if _told(old) != _told(new):
                changes.setdefault(new.contract, {})[str(new)] = (_told(old), _told(new))
                outdated += [old.pk] if old else []
                fresh += [new] if new.gross else []
                changed += 1
        Instalment.objects.filter(pk__in=outdated).delete()
        Instalment.objects.bulk_create(fresh)
        AuditEntry.objects.bulk_create(
            audit.entry(actor, "Abschläge erfasst", contract, own)
            for contract, own in changes.items()
        )
    return changed


def _told(instalment: Instalment | None) -> str:
    if not instalment or not instalment.gross:
        return ""
    return f"{format_number(instalment.gross)} € mit {format_number(instalment.vat_rate)} %"


def read(content: bytes, name: str, today: date) -> list[Instalment]:
    """All rows of a table file, or a Refusal that names the faulty ones."""
    table = read_table(content, name, HEADINGS, ["contract", "day", "gross"])
    mark, problems = table.decimal_mark("gross", "rate", default=","), Problems()
    contracts = Contract.objects.only("number").in_bulk(field_name="number")
    found: dict[tuple[int, date], Instalment] = {}
    for record in table.records(problems):
        with problems:
            one = _row(record, contracts, mark, today)
            if found.setdefault((one.contract_id, one.day), one) is not one:
                raise record["day"].refusal(
                    "steht für diesen Vertrag zweimal da. Bitte die Beträge zusammenfassen."
                )
    problems.refuse_if_any()
    if not found:
        raise Refusal(f"{name}: Die Datei enthält keine Abschläge.")
    return list(found.values())


def _row(record: Record, contracts: dict[str, Contract], mark: str, today: date) -> Instalment:
    if not (contract := contracts.get(record["contract"].text)):
        raise record["contract"].refusal("ist keine bekannte Vertragsnummer.")
    day, gross = record["day"].date(), record["gross"].number(mark)
    rate = record["rate"].number(mark) if record["rate"].text else None
    try:
        return checked(contract, day, gross, rate, today)
    except Refusal as refusal:
        raise Refusal(f"{record.row.place}: {refusal}") from None
