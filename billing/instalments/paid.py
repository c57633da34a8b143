"""The instalments that customers have paid, as the accounting system knows them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction

from billing.models import Instalment
from common.errors import Refusal
from common.exact import places_of, round_half_up, up_to_places
from common.german import format_date, format_number
from common.models import AuditEntry
from common.storage import audit
from common.storage.bulk import batches
from common.storage.locks import lock
from contracts.models import Contract
from contracts.models.changes import touch
from contracts.models.contracts import LOCK
from pricing.models import Tariff
from pricing.tariffs.usage import RateOn, vat_rates

MOST_EUROS = 10**8
_BATCH = 2000


class Unfit(Refusal):
    """An instalment is refused. `field` names the argument of `checked` that is at fault."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(problem)
        self.field = field


def checked(
    contract: Contract,
    day: date,
    gross: Decimal,
    rate: Decimal | None,
    today: date,
    lawful: RateOn | None = None,
) -> Instalment:
    """Returns a checked, unsaved instalment. `rate` defaults to the VAT on heat on that day."""
    if day > today:
        raise Unfit("day", f"Der {format_date(day)} liegt in der Zukunft. Nur Gezahltes zählt.")
    if not 0 <= gross < MOST_EUROS or places_of(gross.normalize()) > 2:
        raise Unfit("gross", f"{format_number(gross)} ist kein gezahlter Betrag in Euro und Cent.")
    is_statutory = rate is None
    if rate is None:
        try:
            rate = (lawful or vat_rates("vat_heat"))(day)
        except Refusal as refusal:
            raise Unfit("day", str(refusal)) from None
    # Excel keeps 19 % as 0,19.
    elif not (rate == 0 or 1 <= rate <= 30):
        raise Unfit("rate", "Bitte die Umsatzsteuer in Prozent angeben, zum Beispiel 19.")
    # 19 and 19,00 are one rate, and must be written alike.
    rate = up_to_places(Fraction(rate), 2)
    return Instalment(
        contract=contract,
        day=day,
        gross=round_half_up(gross, 2),
        vat_rate=rate,
        rate_is_statutory=is_statutory,
    )


@transaction.atomic
def store(instalments: Sequence[Instalment], actor: str) -> int:
    """Each replaces what its contract has for that day, and 0 € removes it. Counts the changes."""
    lock(LOCK)
    changed = list(changes(instalments))
    for batch in batches(changed, _BATCH):
        Instalment.objects.filter(pk__in=[old.pk for old, _ in batch if old]).delete()
        Instalment.objects.bulk_create(new for _, new in batch if new.gross)
    logged: dict[Contract, dict[str, tuple[object, object]]] = {}
    for old, new in changed:
        logged.setdefault(new.contract, {})[str(new)] = (told(old), told(new))
    AuditEntry.objects.bulk_create(
        (audit.entry(actor, "Abschläge erfasst", one, own) for one, own in logged.items()), _BATCH
    )
    touch([contract.pk for contract in logged])
    return len(changed)


def follow_statutory_rates(tariff: Tariff, since: date) -> None:
    """Gives the instalments that took the statutory VAT rate the one that is stored now."""
    theirs = Instalment.objects.filter(
        contract__tariff=tariff, day__gte=since, rate_is_statutory=True
    )
    lawful = vat_rates("vat_heat")
    for day, taken in list(theirs.order_by().values_list("day", "vat_rate").distinct()):
        with suppress(Refusal):
            if (rate := lawful(day)) != taken:
                wrong = theirs.filter(day=day, vat_rate=taken)
                touch(list(wrong.values_list("contract", flat=True)))
                wrong.update(vat_rate=up_to_places(Fraction(rate), 2))


def changes(instalments: Sequence[Instalment]) -> Iterator[tuple[Instalment | None, Instalment]]:
    """Yields (old, new) for each instalment that differs from the one stored for its day."""
    for batch in batches(sorted(instalments, key=lambda one: one.contract_id), _BATCH):
        days = [one.day for one in batch]
        stored = Instalment.objects.filter(
            contract__in={one.contract_id for one in batch}, day__range=(min(days), max(days))
        )
        known = {(one.contract_id, one.day): one for one in stored}
        for new in batch:
            if told(old := known.get((new.contract_id, new.day))) != told(new):
                yield old, new


def told(instalment: Instalment | None) -> str:
    if not instalment or not instalment.gross:
        return ""
    return f"{format_number(instalment.gross)} € mit {format_number(instalment.vat_rate)} %"
