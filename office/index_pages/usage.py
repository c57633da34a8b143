"""Finds the tariffs that read a series, fast enough for thousands of series."""

from datetime import date

from indices.models import Series
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, family, fold
from indices.series.rolling import all_filled
from indices.series.statutory import STATUTES
from pricing.models import Tariff
from pricing.tariffs.usage import Use, uses


def is_statutory(series: SeriesData) -> bool:
    """Tells whether the series is a statutory rate, on which any tariff may depend."""
    return fold(series.key.code) in STATUTES


class Readers:
    def __init__(self, today: date, *, any_base_year: bool = False) -> None:
        self._any_base_year = any_base_year
        self._by_family: dict[str, list[Use]] = {}
        for use in uses(today):
            for code in {SeriesKey.parse(name).code for name in all_filled(use.symbol.series)}:
                self._by_family.setdefault(family(code), []).append(use)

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
        return {row.pk: found for row in candidates if (found := self.tariffs(row.as_data()))}
