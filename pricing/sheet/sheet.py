"""Everything that a price sheet prints. An approved sheet stores this, and so never changes."""

from collections.abc import Sequence
from datetime import date

from pricing.clause.record import Amount, Calculation, Record
from pricing.clause.units import Unit

HISTORY_LENGTH = 48


class PastPrice(Record):
    unit: Unit
    upto: Amount | None = None
    net: Amount
    gross: Amount


class PastSheet(Record):
    """The prices of an earlier sheet, by component."""

    valid_from: date
    prices: dict[str, tuple[PastPrice, ...]]
    vat_rates: dict[str, Amount]

    @classmethod
    def of(cls, calculation: Calculation) -> "PastSheet":
        return cls(
            valid_from=calculation.valid_from,
            prices={
                one.component: tuple(
                    PastPrice(unit=p.unit, upto=p.upto, net=p.net, gross=p.gross)
                    for p in one.prices
                )
                for one in calculation.components
            },
            vat_rates={one.component: one.vat_rate for one in calculation.components},
        )


class Letterhead(Record):
    """The supplier as a sheet names it. `logo` is the id of a stored document."""

    name: str
    address: tuple[str, ...] = ()
    contact: tuple[str, ...] = ()
    logo: int | None = None


class SheetContent(Record):
    """All that a sheet prints. `history` has earlier sheets, oldest first. Drafts lack a number."""

    calculation: Calculation
    letterhead: Letterhead
    history: tuple[PastSheet, ...] = ()
    number: int | None = None
    draft: bool = False
    issued_on: date | None = None
    replaces: int | None = None
    remarks: tuple[str, ...] = ()

    @property
    def previous(self) -> PastSheet | None:
        return self.history[-1] if self.history else None

    @property
    def title(self) -> str:
        return f"Preisblatt Nr. {self.number}" if self.number else "Preisblatt"


def history_of(calculations: Sequence[Calculation]) -> tuple[PastSheet, ...]:
    return tuple(map(PastSheet.of, calculations[-HISTORY_LENGTH:]))
