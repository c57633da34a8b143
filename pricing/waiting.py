"""What a waiting adjustment lacks, and when that is expected."""

from dataclasses import dataclass
from datetime import date

from common.periods import Period, describe_periods
from indices.keys import SeriesKey, fold
from indices.publication import expected_on
from indices.statutory import STATUTES
from pricing.models import Adjustment


@dataclass(frozen=True)
class Lack:
    """`expected` is when the last of the missing periods is usually published."""

    text: str
    detail: str = ""
    expected: date | None = None
    is_rate: bool = False


def lacks_of(adjustment: Adjustment) -> list[Lack]:
    if not adjustment.gaps:
        return [Lack(problem) for problem in adjustment.problems]
    lacks = []
    for gap in adjustment.gaps:
        periods = [Period.parse(text) for text in gap["periods"]]
        is_rate = fold(gap["series"]) in STATUTES
        if is_rate or not periods:
            lacks.append(Lack(gap["message"], is_rate=is_rate))
        else:
            key = SeriesKey.parse(gap["series"]).canonical(gap["base_year"])
            text = f"{gap['symbol']} ({key.code}): {describe_periods(periods)}"
            lacks.append(Lack(text, gap["message"], expected_on(key, periods[-1])))
    return lacks
