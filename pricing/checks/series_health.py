"""Notices when the series behind a symbol has ended or moved to a new base year."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from common.errors import Refusal
from common.german import format_date
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.series.publication import expected_on
from pricing.clause.fields import AT_DATE
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol

OVERDUE = timedelta(days=270)
# Statistic: the base year it left, the one it took, and the day Destatis changed over.
REBASINGS = {
    "61241": (2015, 2021, date(2024, 3, 8)),
    "61111": (2015, 2020, date(2023, 2, 22)),
    "62221": (2015, 2020, date(2021, 5, 28)),
}
SUCCESSORS = {"GP-X002": "GP-X008"}


@dataclass(frozen=True)
class Ending:
    """Says that a series has ended. `sequel` is the series to continue with, if it is at hand."""

    message: str
    sequel: SeriesData | None = None


def ending_of(symbol: Symbol, sources: Sources, today: date) -> Ending | None:
    key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
    editions = _editions(symbol.series, symbol, sources)
    # As in a calculation, values without a base year count only if there are no others.
    any_edition = symbol.base_year is None or not any(s.base_year for s in editions)
    own = _furthest([s for s in editions if any_edition or s.base_year == symbol.base_year])
    last = max(own.values) if own else None
    successor = SUCCESSORS.get(key.code, "")
    sequel = _furthest(
        [
            series
            for series in [*editions, *_editions(successor, symbol, sources)]
            if symbol.base_year and (series.base_year or 0) > symbol.base_year
        ]
    )
    name = f"{key.code} ({symbol.base_year} = 100)" if symbol.base_year else key.code
    if sequel and (last is None or max(sequel.values).end > last.end):
        state = f"endet mit {last.german}" if last else "liegt nicht vor"
        return Ending(
            f"Die Reihe {name} {state}. Neuere Werte gibt es für {sequel.key.code} "
            f"({sequel.base_year} = 100).",
            sequel,
        )
    if change := REBASINGS.get(key.statistic):
        old, new, day = change
        ended_by_then = last is None or last.last_day < day
        if symbol.base_year and symbol.base_year <= old and day <= today and ended_by_then:
            follower = f" Der Nachfolger heißt {successor}." if successor else ""
            return Ending(
                f"Die Reihe {name} wird nicht fortgeführt. Seit dem {format_date(day)} "
                f"veröffentlicht Destatis auf {new} = 100.{follower}"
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
