"""Notices when the series behind a symbol has ended or moved to a new base year."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from common.errors import Refusal
from common.german import format_date
from common.periods import Frequency
from indices.catalogue.entries import current_code, entry_for, old_and_new_codes, statistics
from indices.catalogue.publication import ended_on, expected_on, statistic_of
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey, family
from pricing.clause.fields import AT_DATE
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol

OVERDUE = timedelta(days=270)


@dataclass(frozen=True)
class Ending:
    """Says that a series has ended. `sequel` is the series to continue with, if it is at hand.

    `successor` is that series too, or else the catalogue's, which has no values yet. Without one,
    the end is only suspected.
    """

    message: str
    sequel: SeriesData | None = None
    successor: SeriesData | None = None


def with_successors(references: Iterable[str]) -> list[str]:
    return [name for reference in references for name in old_and_new_codes(reference)]


def ending_of(symbol: Symbol, sources: Sources, today: date) -> Ending | None:
    key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
    editions = _editions(symbol.series, symbol, sources)
    # As in a calculation, values without a base year count only if there are no others.
    any_edition = symbol.base_year is None or not any(s.base_year for s in editions)
    own = _furthest([s for s in editions if any_edition or s.base_year == symbol.base_year])
    last = max(own.values) if own else None
    ended = ended_on(key, symbol.base_year)
    # Where the code has changed, the old digits may now stand for another product.
    continued = _editions(old_and_new_codes(symbol.series)[-1], symbol, sources)
    after = symbol.base_year or (1 if ended else None)
    sequel = _furthest([one for one in continued if after and (one.base_year or 0) > after])
    name = f"{key.code} ({symbol.base_year} = 100)" if symbol.base_year else key.code
    if sequel and (last is None or max(sequel.values).end > last.end):
        state = f"endet mit {last.german}" if last else "liegt nicht vor"
        return Ending(
            f"Die Reihe {name} {state}. Neuere Werte gibt es für {sequel.key.code} "
            f"({sequel.base_year} = 100).",
            sequel,
            sequel,
        )
    if ended and ended <= today and (last is None or last.last_day < ended):
        successor = sequel or _successor(symbol, key)
        is_renamed = family(successor.key.code) != family(key.code)
        follower = f" Der Nachfolger heißt {successor.key.code}." if is_renamed else ""
        is_estimated = statistics()[statistic_of(key)].unsure
        since = "Inzwischen" if is_estimated else f"Seit dem {format_date(ended)}"
        return Ending(
            f"Die Reihe {name} wird nicht fortgeführt. {since} "
            f"veröffentlicht Destatis auf {successor.base_year} = 100.{follower}",
            successor=successor,
        )
    if own and last and symbol.window != AT_DATE:
        due = expected_on(own.key, last.shifted(1))
        # The calendar alone proves nothing: perhaps nobody has brought a file for a while.
        newest = max(max(series.values).last_day for series in sources.series)
        if min(today, newest) > due + OVERDUE:
            return Ending(
                f"Die Reihe {name} endet mit {last.german}; der nächste Wert war um den "
                f"{format_date(due)} zu erwarten. "
                "Fehlt nur eine neue Datei, oder ist sie eingestellt?"
            )
    return None


def _successor(symbol: Symbol, key: SeriesKey) -> SeriesData:
    statistic = statistics()[statistic_of(key)]
    entry = entry_for(symbol.series)
    return SeriesData(
        replace(entry.editions[-1].key if entry else key, code=current_code(symbol.series)),
        max(statistic.bases),
        symbol.frequency or Frequency(statistic.frequency),
        label=entry.name if entry else symbol.name,
    )


def _editions(reference: str, symbol: Symbol, sources: Sources) -> list[SeriesData]:
    try:
        found = sources.find(reference) if reference else []
    except Refusal:
        # An ambiguous reference is reported by the calculation itself.
        return []
    return [series for series in found if symbol.frequency in (None, series.frequency)]


def _furthest(editions: Sequence[SeriesData]) -> SeriesData | None:
    return max(
        editions,
        key=lambda s: (max(s.values).end, s.base_year or 0, -s.frequency.months),
        default=None,
    )
