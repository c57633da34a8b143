"""What may be shown of a tariff. Everything is reached from its approved sheets.

The tariff's own name and network follow the version in force, approved or not, so neither is used.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from pricing.models import ALL_YEARS, Adjustment, Network, PriceSheet, Tariff
from pricing.sheet.sheet import PastSheet, SheetContent
from pricing.tariffs.naming import network_of


@dataclass(frozen=True)
class Publication:
    """A tariff's published sheets, newest first. At least one of them still stands."""

    tariff: Tariff
    sheets: list[PriceSheet]
    today: date

    @classmethod
    def of(cls, tariff: Tariff, today: date) -> "Publication | None":
        found = tariff.sheets.select_related("adjustment").defer("text", "adjustment__result")
        sheets = list(found.order_by("-adjustment__date", "-number"))
        return cls(tariff, sheets, today) if sheets else None

    @cached_property
    def current(self) -> dict[int, PriceSheet]:
        """Returns the sheet in force by signing year, newest first, or one under ALL_YEARS.

        Before any has begun, the first to come takes its place.
        """
        years = {one.adjustment.signing_year for one in self.sheets} - {ALL_YEARS}
        found = {}
        for year in sorted(years, reverse=True) or [ALL_YEARS]:
            standing = self._standing(year)
            begun = [one for one in standing if one.adjustment.date <= self.today]
            found[year] = begun[0] if begun else standing[-1]
        sheets = list(found.values())
        by_year = any(one.adjustment.signing_year for one in sheets)
        return found if by_year else {ALL_YEARS: sheets[0]}

    @cached_property
    def usual_year(self) -> int:
        """Returns the newest signing year whose prices have begun."""
        begun = (year for year, one in self.current.items() if one.adjustment.date <= self.today)
        return next(begun, min(self.current))

    @property
    def signing_years(self) -> list[int]:
        return [year for year in self.current if year]

    @property
    def leading(self) -> PriceSheet:
        return self.current[self.usual_year]

    def coming(self, year: int) -> list[PriceSheet]:
        """Returns the sheets approved for a later day than the current one, oldest first."""
        begins = self.current[year].adjustment.date
        return [one for one in reversed(self._standing(year)) if one.adjustment.date > begins]

    def numbered(self, number: int) -> PriceSheet | None:
        return next((one for one in self.sheets if one.number == number), None)

    def status(self, sheet: PriceSheet) -> str:
        for other in self.sheets:
            if other.adjustment.replaces_id == sheet.adjustment_id:
                return f"ersetzt durch Nr. {other.number}"
        if sheet.adjustment.date > self.today:
            return "künftig"
        return "aktuell" if sheet in self.current.values() else "früher"

    def content(self, sheet: PriceSheet) -> SheetContent:
        """Returns the sheet's content, leaving out of its history any prices never approved."""
        history = tuple(past for past in sheet.content.history if past in self._approved_prices)
        return sheet.content.model_copy(update={"history": history})

    @cached_property
    def network(self) -> Network:
        return network_of(self.leading.adjustment.version)

    @cached_property
    def _approved_prices(self) -> list[PastSheet]:
        approved = self.tariff.adjustments.filter(sheet__isnull=False)
        return [PastSheet.of(one.calculation) for one in approved]

    def _standing(self, year: int) -> list[PriceSheet]:
        return [
            one
            for one in self.sheets
            if one.adjustment.state == Adjustment.State.APPROVED and one.adjustment.serves(year)
        ]
