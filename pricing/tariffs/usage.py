"""Which series and statutory rates tariffs use, and their stored values."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Min

from common.errors import Refusal
from common.german import format_date
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, fold
from indices.series.rolling import all_filled
from indices.series.statutory import STATUTES
from indices.storing.stored import stored_rates, stored_series
from pricing.clause.clauses import clauses_of
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol, Terms
from pricing.models import Adjustment, Tariff

RateOn = Callable[[date], Decimal]


@dataclass(frozen=True)
class Use:
    """A symbol that reads an index series. Statutory rates do not count."""

    tariff: Tariff
    key: str
    symbol: Symbol

    def reads(self, series: SeriesData, *, any_base_year: bool = False) -> bool:
        names = map(SeriesKey.parse, all_filled(self.symbol.series))
        return any(self._means(wanted, series, any_base_year) for wanted in names)

    def _means(self, wanted: SeriesKey, series: SeriesData, any_base_year: bool) -> bool:
        usual = wanted.canonical(None).statistic
        return (
            wanted.finds(series.key, series.label)
            and wanted.settles_region(series.key, series.label)
            and (not usual or series.key.statistic in ("", usual))
            and (
                any_base_year
                or not (self.symbol.base_year and series.base_year)
                or self.symbol.base_year == series.base_year
            )
        )


def index_symbols(terms: Terms) -> Iterator[tuple[str, Symbol]]:
    """Yields each symbol that reads an index, once per series and base year."""
    seen = set()
    for clause in clauses_of(terms).values():
        for key, symbol in clause.symbols.items():
            identity = (key, symbol.series, symbol.base_year)
            if symbol.series and fold(symbol.series) not in STATUTES and identity not in seen:
                seen.add(identity)
                yield key, symbol


def uses(today: date, tariffs: Iterable[Tariff] | None = None) -> list[Use]:
    """Returns the uses of indices by the versions in force today or later."""
    found: dict[object, Use] = {}
    for tariff in Tariff.objects.prefetch_related("versions") if tariffs is None else tariffs:
        for version in tariff.versions_from(today):
            for key, symbol in index_symbols(version.terms):
                found[tariff.pk, key, symbol.series, symbol.base_year] = Use(tariff, key, symbol)
    return list(found.values())


def open_uses(today: date, tariffs: Iterable[Tariff] | None = None) -> list[Use]:
    """Returns the uses of indices from today on, or from a tariff's earliest open adjustment."""
    earliest = Adjustment.objects.open().order_by().values_list("tariff").annotate(Min("date"))
    days = dict(earliest)
    found = []
    for tariff in Tariff.objects.prefetch_related("versions") if tariffs is None else tariffs:
        found += uses(min(today, days.get(tariff.pk, today)), [tariff])
    return found


def without_base_year(today: date) -> set[str]:
    """Returns the references that some tariff reads without naming their base year."""
    return {use.symbol.series for use in open_uses(today) if not use.symbol.base_year}


def vat_rates(key: str) -> RateOn:
    """Reads `vat_heat` or `vat_standard` once, and returns a function that gives a day's rate."""
    timeline = Sources(stored_series([]), stored_rates()).statutory(key)

    def rate_on(day: date) -> Decimal:
        if timeline is None or (rate := timeline.value_at(day)) is None:
            raise Refusal(f"Für den {format_date(day)} ist kein Umsatzsteuersatz eingetragen.")
        return rate

    return rate_on


def series_references(terms: Terms) -> list[str]:
    groups = [terms.symbols, *(component.symbols for component in terms.components.values())]
    return [symbol.series for symbols in groups for symbol in symbols.values() if symbol.series]


def stored_sources(all_terms: Iterable[Terms]) -> Sources:
    references = {reference for terms in all_terms for reference in series_references(terms)}
    return Sources(stored_series(references), stored_rates())
