"""Which sheet applies to a customer, and which came before it.

A signing year goes by its own sheets and by those that all years share. Where it has both for
one day, its own counts.
"""

from collections.abc import Collection, Sequence
from datetime import date

from django.db.models import QuerySet

from common.errors import Refusal
from common.german import format_date
from pricing.adjustments.calendar import DAY, Due
from pricing.clause.record import Calculation
from pricing.clause.sources import Sources
from pricing.models import ALL_YEARS, Adjustment, PriceSheet, Tariff

State = Adjustment.State
Prices = dict[int, Calculation | None]


def _one_per_day(adjustments: QuerySet[Adjustment]) -> list[Adjustment]:
    """Keeps one per day. A year's own wins over a shared one, and a draft over a sheet."""
    ordered = adjustments.order_by("date", "signing_year", "state")
    return list({one.date: one for one in ordered}.values())


def approved_sheets(tariff: Tariff, signing_year: int) -> list[Adjustment]:
    """Returns the approved adjustments that apply to the year, oldest first, with their sheets."""
    found = tariff.adjustments.approved().serving(signing_year)
    return _one_per_day(found.select_related("sheet").defer("sheet__text"))


def approved_on(tariff: Tariff, day: date) -> list[PriceSheet]:
    """Returns the sheets that begin on that day, one per signing year."""
    sheets = tariff.sheets.filter(adjustment__date=day, adjustment__state=State.APPROVED)
    if not (sheets := sheets.order_by("number")):
        raise Refusal(f"{tariff.key}: Zum {format_date(day)} ist kein Preisblatt freigegeben.")
    return list(sheets.exclude(adjustment__signing_year=ALL_YEARS) or sheets)


def current_and_coming(tariff: Tariff, today: date) -> list[Adjustment]:
    """Returns the approved adjustments that apply today or later, for any signing year."""
    approved = tariff.adjustments.approved().defer("result")
    since = {one.signing_year: one.date for one in approved if one.date <= today}
    if since.keys() - {ALL_YEARS}:
        since[ALL_YEARS] = date.max  # The years' own sheets have followed the shared ones.
    return [one for one in approved if one.date >= since.get(one.signing_year, today)]


def last_day(adjustment: Adjustment, approved: Sequence[Adjustment]) -> date:
    """Returns the last day of its prices. A later one of the `approved` may have cut them short."""
    later = (one for one in approved if one.date > adjustment.date)
    ends = [one.date - DAY for one in later if one.serves(adjustment.signing_year)]
    return min([adjustment.calculation.valid_until or date.max, *ends])


def last_approved_before(tariff: Tariff, signing_year: int, day: date) -> Adjustment | None:
    """Returns the last approved adjustment before `day`. With ALL_YEARS, any year's counts."""
    earlier = tariff.adjustments.approved().filter(date__lt=day)
    return (earlier if signing_year == ALL_YEARS else earlier.serving(signing_year)).last()


def predecessors(adjustment: Adjustment) -> list[Adjustment]:
    """Returns the sheets and drafts of earlier days, oldest first."""
    earlier = adjustment.tariff.adjustments.serving(adjustment.signing_year)
    calculated = (State.APPROVED, State.DRAFT)
    return _one_per_day(earlier.filter(date__lt=adjustment.date, state__in=calculated))


def open_before(adjustment: Adjustment) -> QuerySet[Adjustment]:
    earlier = adjustment.tariff.adjustments.open().filter(date__lt=adjustment.date)
    return earlier.serving(adjustment.signing_year)


def approved_after(adjustment: Adjustment) -> QuerySet[PriceSheet]:
    """Returns the sheets of later days. They stay as they are, whatever becomes of this one."""
    later = adjustment.tariff.adjustments.approved().filter(date__gt=adjustment.date)
    if adjustment.signing_year != ALL_YEARS:
        later = later.filter(signing_year=adjustment.signing_year)
    sheets = PriceSheet.objects.filter(adjustment__in=later).select_related("adjustment")
    return sheets.defer("text").order_by("adjustment__date")


def paid_before(adjustment: Adjustment) -> Adjustment | None:
    """Returns the sheet that this adjustment replaces, or else the one before it."""
    others = adjustment.tariff.adjustments.approved().exclude(pk=adjustment.pk)
    shared = others.filter(date=adjustment.date, signing_year=ALL_YEARS)
    replaced = adjustment.replaces or (shared.first() if adjustment.signing_year else None)
    return replaced or next(reversed(predecessors(adjustment)), None)


def had_shared_sheets(signing_year: int, day: date) -> bool:
    """Tells whether contracts of that year can have had a shared sheet before `day`."""
    return signing_year != ALL_YEARS and date(signing_year, 1, 1) < day


class Chain:
    """Remembers each signing year's last prices, so that the next day's can continue from them.

    Go through each signing year's days in order, and through the shared ones first.
    """

    def __init__(self, sources: Sources, start: Prices | None = None) -> None:
        """`start` holds, by signing year, the prices that apply when the walk begins."""
        self.sources, self._last = sources, start or {}
        self._shared: dict[date, Calculation] = {}

    def before(self, signing_year: int, day: date) -> Calculation | None:
        """Returns the prices before `day`. A year's first own sheet follows the last shared one."""
        earlier = [prices for first, prices in self._shared.items() if first < day]
        inherits = earlier and had_shared_sheets(signing_year, day)
        return self._last.setdefault(signing_year, earlier[-1] if inherits else None)

    def add(self, signing_year: int, day: date, prices: Calculation) -> Calculation:
        self._last[signing_year] = prices
        if signing_year == ALL_YEARS:
            self._shared[day] = prices
        return prices

    def calculate(self, signing_year: int, due: Due) -> Calculation:
        """Calculates the day's prices and adds them. After a Refusal, the earlier ones go on."""
        prices = due.calculate(self.sources, signing_year, self.before(signing_year, due.day))
        return self.add(signing_year, due.day, prices)


class PriceBook:
    """One tariff's sheets for one signing year."""

    def __init__(self, tariff: Tariff, signing_year: int, doubted: Collection[int] = ()) -> None:
        """`doubted` are the ids of sheets that must not be billed until a clerk has decided."""
        self._doubted = doubted
        self._approved = approved_sheets(tariff, signing_year)
        self._open = list(tariff.adjustments.open().serving(signing_year).defer("result"))

    @property
    def newest(self) -> Adjustment:
        self._require_decided(self._approved[-1])
        return self._approved[-1]

    def _require_decided(self, sheet: Adjustment) -> None:
        if sheet.sheet.pk in self._doubted:
            raise Refusal(
                f"Das Preisblatt Nr. {sheet.sheet.number} käme mit dem heutigen Stand anders "
                "heraus. Bitte zuerst berichtigen oder belassen; die Übersicht führt dorthin."
            )

    def before(self, adjustment: Adjustment, supplied_from: date) -> int | None:
        """Returns the id of the sheet that a customer had before this one, if they had one."""
        earlier = [one for one in self._approved if one.date < adjustment.date]
        return earlier[-1].sheet.pk if earlier and supplied_from < adjustment.date else None

    def covering(self, first: date, last: date) -> list[Adjustment]:
        """Returns the sheets for these days, oldest first. Refuses if a day has no price."""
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
            self._require_decided(sheet)
            if (until := sheet.calculation.valid_until) and until < end:
                raise _no_price(max(first, until + DAY))
        return used


def _no_price(day: date, why: str = "") -> Refusal:
    return Refusal(f"Für den {format_date(day)} ist kein Preis freigegeben.{why}")
