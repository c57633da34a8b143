"""Which tariffs use which series."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from indices.data import SeriesData
from indices.keys import SeriesKey, fold
from indices.statutory import STATUTES
from pricing.clause import tariff as schema
from pricing.clause.clauses import clauses_of
from pricing.models import Tariff


@dataclass(frozen=True)
class Use:
    """A symbol that reads an index series. Statutory rates do not count."""

    tariff: Tariff
    key: str
    symbol: schema.Symbol

    def reads(self, series: SeriesData, *, any_base_year: bool = False) -> bool:
        wanted = SeriesKey.parse(self.symbol.series)
        usual = wanted.canonical(None).statistic
        return (
            wanted.finds(series.key, series.label)
            and (not usual or series.key.statistic in ("", usual))
            and (
                any_base_year
                or not (self.symbol.base_year and series.base_year)
                or self.symbol.base_year == series.base_year
            )
        )


def index_symbols(terms: schema.Tariff) -> Iterator[tuple[str, schema.Symbol]]:
    """Each symbol with a series, once per series and base year."""
    seen = set()
    for clause in clauses_of(terms).values():
        for key, symbol in clause.symbols.items():
            identity = (key, symbol.series, symbol.base_year)
            if symbol.series and fold(symbol.series) not in STATUTES and identity not in seen:
                seen.add(identity)
                yield key, symbol


def uses(today: date, tariffs: Iterable[Tariff] | None = None) -> list[Use]:
    """By the versions in force today or later."""
    found: dict[object, Use] = {}
    for tariff in Tariff.objects.prefetch_related("versions") if tariffs is None else tariffs:
        for version in tariff.versions_from(today):
            for key, symbol in index_symbols(version.terms):
                found[tariff.pk, key, symbol.series, symbol.base_year] = Use(tariff, key, symbol)
    return list(found.values())
