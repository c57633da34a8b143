"""Index values as plain data: what readers yield and what the calculator takes."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from common.periods import Frequency, Period
from indices.series.keys import SeriesKey

DESTATIS = "Statistisches Bundesamt (Destatis)"

SECOND_HAND = "z"
FLAGS = {
    "p": "vorläufig",
    "r": "berichtigt",
    "s": "geschätzt",
    "()": "eingeschränkt aussagekräftig",
    SECOND_HAND: "aus zweiter Hand, nicht mit der Quelle verglichen",
}


@dataclass(frozen=True, slots=True)
class Observation:
    """One published value. `flag` is a key of FLAGS, or empty for a final value."""

    value: Decimal
    flag: str = ""
    example: bool = False


@dataclass(slots=True)
class SeriesData:
    """The values of one series on one base year, at one frequency. `key` is canonical."""

    key: SeriesKey
    base_year: int | None
    frequency: Frequency
    values: dict[Period, Observation] = field(default_factory=dict)
    label: str = ""
    unit: str = ""
    publisher: str = ""

    @property
    def identity(self) -> tuple[str, int | None, Frequency]:
        return self.key.identity, self.base_year, self.frequency


@dataclass(slots=True)
class IndexFile:
    """What a reader found in one file.

    `as_of` is the day on which the file says its figures were current, if it says so.
    `passed_over` tells the clerk, in German, which parts held no index values and why.
    """

    layout: str
    series: list[SeriesData]
    as_of: date | None = None
    passed_over: list[str] = field(default_factory=list)

    def received_on(self, day: date) -> "IndexFile":
        """Drops an `as_of` that lies after `day`, as it would outrank every later revision."""
        return replace(self, as_of=None) if self.as_of and self.as_of > day else self


@dataclass(frozen=True, slots=True)
class DatedValue:
    """A rate in force from `first` to `last`, both included. No value marks it as unknown."""

    first: date
    last: date
    value: Decimal | None
    source: str = ""
    example: bool = False
