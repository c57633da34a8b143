"""The approved prices for a period, read once for many contracts."""

from datetime import date, timedelta

from common.errors import Refusal
from common.german import format_date
from pricing.in_force import approved_sheets
from pricing.models import Adjustment, Tariff

DAY = timedelta(days=1)


class PriceBook:
    """One tariff's sheets for one signing year."""

    def __init__(self, tariff: Tariff, signing_year: int) -> None:
        self._approved = approved_sheets(tariff, signing_year)
        waiting = tariff.adjustments.filter(
            state__in=Adjustment.OPEN, signing_year__in=(0, signing_year)
        )
        self._open = list(waiting.defer("result"))

    @property
    def newest(self) -> Adjustment:
        return self._approved[-1]

    def covering(self, first: date, last: date) -> list[Adjustment]:
        """The sheets for these days, oldest first, or a Refusal that names a day without one."""
        begun = [one for one in self._approved if one.date <= first]
        if not begun:
            raise _no_price(first)
        used = [begun[-1], *(one for one in self._approved if first < one.date <= last)]
        ends = [*(one.date - DAY for one in used[1:]), last]
        for sheet, end in zip(used, ends, strict=True):
            for waiting in self._open:
                if waiting.replaces_id == sheet.pk and waiting.reason:
                    raise Refusal(
                        f"Das Preisblatt Nr. {sheet.sheet.number} wird gerade berichtigt. "
                        "Bitte die Berichtigung freigeben oder verwerfen."
                    )
                # A year's own sheet comes after a shared one for the same day.
                follows = (waiting.date, waiting.signing_year) > (sheet.date, sheet.signing_year)
                if follows and waiting.date <= end:
                    raise _no_price(
                        max(first, waiting.date),
                        f" Die Anpassung zum {format_date(waiting.date)} ist noch offen.",
                    )
            if (until := sheet.calculation.valid_until) and until < end:
                raise _no_price(max(first, until + DAY))
        return used


def _no_price(day: date, why: str = "") -> Refusal:
    return Refusal(f"Für den {format_date(day)} ist kein Preis freigegeben.{why}")
