"""When a value is usually published, and on which base years nothing is published any more."""

from datetime import date, timedelta

from common.periods import Frequency, Period
from indices.catalogue.entries import current_code, entries_for, statistics
from indices.series.keys import SeriesKey, family

_OTHER_STATISTICS = 30
_OWN_SERIES = dict.fromkeys(Frequency, 15) | {Frequency.DAY: 1, Frequency.YEAR: 1}


def expected_on(key: SeriesKey, period: Period) -> date:
    if statistic := statistics().get(key.statistic):
        days = statistic.lag_days
    else:
        days = _OTHER_STATISTICS if key.statistic else _OWN_SERIES[period.frequency]
    return period.last_day + timedelta(days=days)


def statistic_of(key: SeriesKey) -> str:
    """Returns the key's statistic, or that of the first index in the catalogue with its code."""
    known = (entry.statistic for entry in entries_for(str(key)))
    return key.canonical(None).statistic or next(known, "")


def ended_on(key: SeriesKey, base_year: int | None) -> date | None:
    """Returns the day on which Destatis left the base year, or the code if none is named."""
    if not base_year and family(current_code(str(key))) != family(key.code):
        editions = entries_for(str(key))[0].editions
        base_year = next(
            (e.base_year for e in editions if family(e.code) == family(key.code)), None
        )
    statistic = statistics().get(statistic_of(key))
    return statistic.ended_on(base_year) if statistic and base_year else None


def has_ended(key: SeriesKey, base_year: int | None, today: date) -> bool:
    return (ended_on(key, base_year) or date.max) <= today


def was_published(key: SeriesKey, base_year: int | None, period: Period) -> bool:
    """Tells whether the period's value was due before its base year was given up."""
    return expected_on(key, period) < (ended_on(key, base_year) or date.max)
