"""The published values that ship with the catalogue, in history.yaml."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from importlib.resources import files

import yaml

from common.german import format_number
from common.periods import Frequency, Period, describe_periods
from indices.catalogue.entries import entry_for, name_of, old_and_new_codes
from indices.catalogue.publication import was_published
from indices.series.data import DESTATIS, SECOND_HAND, Observation, SeriesData
from indices.series.keys import SeriesKey, family

NO_VALUE = "..."
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MOST_NAMED = 3


@dataclass(frozen=True)
class History:
    """One series' values. Those that are `second_hand` were not read from a file of Destatis."""

    official: SeriesData
    second_hand: SeriesData

    @property
    def values(self) -> dict[Period, Observation]:
        return self.official.values | self.second_hand.values


@cache
def _data() -> tuple[date, dict[str, list[dict]]]:
    text = files(__package__).joinpath("history.yaml").read_text(encoding="utf-8")
    data = yaml.load(text, Loader=_LOADER)
    by_family: dict[str, list[dict]] = {}
    for written in data["series"]:
        by_family.setdefault(family(SeriesKey.parse(written["key"]).code), []).append(written)
    return date.fromisoformat(data["as_of"]), by_family


def as_of() -> date:
    """Returns the day of the newest official file behind the history."""
    return _data()[0]


def histories(reference: str) -> list[History]:
    """Returns the history of the index that a reference means, on every base year."""
    found = []
    for name in old_and_new_codes(reference):
        wanted = SeriesKey.parse(name).canonical(None)
        for written in _data()[1].get(family(wanted.code), ()):
            key = SeriesKey.parse(written["key"])
            if wanted.finds(key) and entry_for(name) is entry_for(str(key)):
                found.append(_history(key, written))
    return found


def history_of(series: SeriesData) -> History | None:
    found = histories(str(series.key))
    return next((one for one in found if one.official.identity == series.identity), None)


def _history(key: SeriesKey, written: dict) -> History:
    base_year = int(written.get("base_year", 0)) or None
    unit = written.get("unit", "")
    blank = SeriesData(key, base_year, Frequency.MONTH, {}, name_of(key), unit, DESTATIS)
    official, others = (_values(written.get(part, {})) for part in ("official", "second_hand"))
    flagged = {period: replace(one, flag=SECOND_HAND) for period, one in others.items()}
    return History(replace(blank, values=official), replace(blank, values=flagged))


def _values(years: dict[str, str]) -> dict[Period, Observation]:
    values = {}
    for year, line in years.items():
        for month, text in enumerate(line.split(), 1):
            number, _, flag = text.partition(":")
            if text != NO_VALUE:
                values[Period.month(int(year), month)] = Observation(Decimal(number), flag)
    return values


def is_published_so(series: SeriesData, period: Period) -> bool:
    """Tells whether the history has this very value, so that a jump needs no question."""
    known = history_of(series)
    return known is not None and period in _agreeing(series, known)


def _agreeing(series: SeriesData, known: History) -> set[Period]:
    values = known.values
    return {p for p, one in series.values.items() if p in values and values[p].value == one.value}


def contradictions(series: SeriesData) -> list[str]:
    """Says why values that a clerk files under this series and base year may not belong there."""
    found = []
    if late := [p for p in series.values if not was_published(series.key, series.base_year, p)]:
        found.append(
            f"Auf {series.base_year} = 100 hat Destatis für {describe_periods(sorted(late))} "
            "nichts mehr veröffentlicht. Stehen diese Werte auf einem neueren Basisjahr?"
        )
    year = [one.value for p, one in series.values.items() if p.year == series.base_year]
    if len(year) * series.frequency.months == 12 and not 99 <= sum(year) / len(year) <= 101:
        found.append(f"Auf {series.base_year} = 100 müsste dieses Jahr im Mittel 100 ergeben.")
    own = history_of(series)
    agreeing = _agreeing(series, own) if own else set()
    for other in histories(str(series.key)):
        base_year = other.official.base_year
        if base_year != series.base_year and len(_agreeing(series, other)) > max(len(agreeing), 1):
            found.append(f"Das sind die amtlichen Werte auf {base_year} = 100.")
    known = own.values if own else {}
    differing = sorted(known.keys() & series.values.keys() - agreeing)
    for period in differing[:_MOST_NAMED]:
        given, usual = (format_number(one[period].value) for one in (series.values, known))
        source = (
            "aus zweiter Hand kennt Preisblatt"
            if known[period].flag == SECOND_HAND
            else "veröffentlicht wurde"
        )
        found.append(f"{period.german}: {given}; {source} {usual}.")
    if more := len(differing[_MOST_NAMED:]):
        found.append(f"Weitere Werte, die von den veröffentlichten abweichen: {more}.")
    return found
