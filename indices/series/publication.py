"""When a value is usually published."""

from datetime import date, timedelta

from common.periods import Frequency, Period
from indices.series.keys import SeriesKey

# Days after the end of the period. The wage statistics' monthly lag is our own estimate.
_LAG_DAYS = {"61241": 20, "61111": 14, "62221": 60, "62231": 45}
_OTHER_STATISTICS = 30
_OWN_SERIES = dict.fromkeys(Frequency, 15) | {Frequency.DAY: 1, Frequency.YEAR: 1}


def expected_on(key: SeriesKey, period: Period) -> date:
    if key.statistic:
        days = _LAG_DAYS.get(key.statistic, _OTHER_STATISTICS)
    else:
        days = _OWN_SERIES[period.frequency]
    return period.last_day + timedelta(days=days)
