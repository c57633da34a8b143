"""The days of each year on which a price is charged."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from common.german import MONTHS
from pricing.clause.days import Days, joined

_LEAP_YEAR = 2024
_LEAP_DAY = (2, 29)


@dataclass(frozen=True)
class Season:
    """From `first` to `last`, each a month and a day. It may cross New Year."""

    first: tuple[int, int]
    last: tuple[int, int]

    @staticmethod
    @lru_cache(maxsize=256)
    def parse(text: str) -> "Season":
        found = re.fullmatch(r"(\d\d?)-(\d\d?)\.\.(\d\d?)-(\d\d?)", "".join(text.split()))
        if not found:
            raise ValueError(
                f"„{text}“ ist keine Jahreszeit. Erwartet wird Monat-Tag..Monat-Tag, zum Beispiel "
                "„05-01..09-30“ für den 1. Mai bis 30. September."
            )
        ends = (int(found[1]), int(found[2])), (int(found[3]), int(found[4]))
        for month, day in ends:
            if not (1 <= month <= 12 and 1 <= day <= monthrange(_LEAP_YEAR, month)[1]):
                raise ValueError(f"„{text}“: Den {day}.{month}. gibt es in keinem Jahr.")
        return Season(*ends)

    def within(self, days: Days) -> list[Days]:
        """Returns those of the days that lie in the season."""
        crosses = self.last < self.first
        runs = (
            days.within(Days(_in_year(self.first, year), _in_year(self.last, year + crosses)))
            for year in range(days.first.year - 1, days.last.year + 1)
        )
        return joined(filter(None, runs))

    def holds(self, day: date) -> bool:
        return bool(self.within(Days(day, day)))

    @property
    def german(self) -> str:
        return " bis ".join(
            "Ende Februar" if end == _LEAP_DAY else f"{end[1]}. {MONTHS[end[0] - 1]}"
            for end in (self.first, self.last)
        )

    def __str__(self) -> str:
        return "..".join(f"{month:02}-{day:02}" for month, day in (self.first, self.last))


def _in_year(end: tuple[int, int], year: int) -> date:
    """29 February stands for February's last day."""
    return date(year, end[0], min(end[1], monthrange(year, end[0])[1]))
