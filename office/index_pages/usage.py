"""Finds the tariffs that read a series, fast enough for thousands of series."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import chain

from indices.catalogue.entries import old_and_new_codes
from indices.models import Series
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, family, fold
from indices.series.rolling import all_filled
from indices.series.statutory import STATUTES
from pricing.models import Tariff
from pricing.tariffs.usage import Use, open_uses


def is_statutory(series: SeriesData) -> bool:
    """Tells whether the series is a statutory rate, on which any tariff may depend."""
    return fold(series.key.code) in STATUTES


class Readers:
    def __init__(self, today: date, *, any_base_year: bool = False) -> None:
        self._any_base_year = any_base_year
        self._by_family: dict[str, list[Use]] = {}
        for use in chain.from_iterable(map(self._with_successor, open_uses(today))):
            for code in {SeriesKey.parse(name).code for name in all_filled(use.symbol.series)}:
                self._by_family.setdefault(family(code), []).append(use)

    def _with_successor(self, use: Use) -> Iterator[Use]:
        yield use
        for name in old_and_new_codes(use.symbol.series)[1:] if self._any_base_year else ():
            yield replace(use, symbol=use.symbol.model_copy(update={"series": name}))

    def uses(self, series: SeriesData) -> list[Use]:
        candidates = self._by_family.get(family(series.key.code), [])
        return [use for use in candidates if use.reads(series, any_base_year=self._any_base_year)]

    def tariffs(self, series: SeriesData) -> list[Tariff]:
        return list(dict.fromkeys(use.tariff for use in self.uses(series)))

    def may_read(self, series: SeriesData) -> bool:
        return is_statutory(series) or bool(self.uses(series))

    def stored(self) -> dict[int, list[Tariff]]:
        """Returns, by series id, the tariffs of each stored series that any tariff reads."""
        candidates = Series.objects.filter(family__in=self._by_family)
        found = {row.pk: self.uses_of_stored(row) for row in candidates}
        return {
            pk: list(dict.fromkeys(u.tariff for u in uses)) for pk, uses in found.items() if uses
        }

    def uses_of_stored(self, row: Series) -> list[Use]:
        """A symbol with a base year reads a series without one only while there is no other."""
        found = self.uses(row.as_data())
        if row.base_year or not any(use.symbol.base_year for use in found):
            return found
        based = Series.objects.filter(family=row.family, base_year__gt=0, values__current=True)
        others = [one.as_data() for one in based.distinct()]
        return [
            use
            for use in found
            if not (use.symbol.base_year and any(use.reads(s, any_base_year=True) for s in others))
        ]
