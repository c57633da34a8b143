"""Joins a header of two rows, years in one and months or quarters in the other, into one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from common.errors import Refusal
from common.periods import Frequency, Period
from common.tabular import Row, Value, Worksheet
from common.tabular.times import PartOfYear, parse_part_of_year, parse_year
from indices.readers.signs import is_value

_YEAR_WORD = re.compile(r"(?i)(?:berichts|kalender)?jahre?|years?")
_NUMBERED = {
    Frequency.MONTH: re.compile(r"(?i)monate?|months?"),
    Frequency.QUARTER: re.compile(r"(?i)quartale?|quarters?"),
    Frequency.HALF_YEAR: re.compile(r"(?i)halbjahre?|half-years?"),
}


def with_joined_headers(sheet: Worksheet) -> Worksheet:
    if not any(_joined(upper, lower) for upper, lower in pairwise(sheet.head)):
        return sheet

    def source() -> Iterator[tuple[int, Sequence[Value]]]:
        held = None
        for row in sheet.rows():
            if held and (both := _joined(held, row)):
                yield from zip((held.number, row.number), both, strict=True)
                held = None
                continue
            if held:
                yield held.number, held.values
            held = row
        if held:
            yield held.number, held.values

    return replace(sheet, source=source)


def _joined(upper: Row, lower: Row) -> tuple[list[str], list[str]] | None:
    """Returns what is left of the upper row, as a title, and the header with whole periods."""
    for year_row, part_row in ((upper, lower), (lower, upper)):
        years = {c: year for c, text in enumerate(year_row.texts) if (year := parse_year(text))}
        parts = _parts(part_row) if years else {}
        if len(parts) < 2 or min(years) < min(parts):
            continue
        start = min(parts)
        if any(year_row.text(column) for column in parts if column not in years):
            continue
        # With "Jahr" before the months the years run down. Below them, 2010 may be a wage.
        if any(map(_YEAR_WORD.fullmatch, part_row.texts[:start])) or (
            year_row is lower and any(_stub(lower, start))
        ):
            continue
        above, below = _stub(upper, start), _stub(lower, start)
        title, stub = (above, below) if any(below) else ([], above)
        periods = _periods(years, parts, year_row)
        width = max(len(upper.values), len(lower.values))
        return title, stub + [
            str(periods.get(c) or part_row.text(c) or ("Jahr" if c in years else year_row.text(c)))
            for c in range(start, width)
        ]
    return None


def _stub(row: Row, width: int) -> list[str]:
    """Returns the cells before the periods, without words that only say what the row holds."""
    words = (_YEAR_WORD, *_NUMBERED.values())
    texts = map(row.text, range(width))
    return ["" if any(word.fullmatch(text) for word in words) else text for text in texts]


def _parts(row: Row) -> dict[int, PartOfYear]:
    numbered = next((one for one, word in _NUMBERED.items() if word.fullmatch(row.text(0))), None)
    parts = {}
    for column, text in enumerate(row.texts):
        if column and (part := parse_part_of_year(text, numbered)):
            parts[column] = part
        elif is_value(text):
            return {}
    return parts


def _periods(years: dict[int, int], parts: dict[int, PartOfYear], row: Row) -> dict[int, Period]:
    """Returns each column's period. A year spans the columns up to the next year."""
    unclear = Refusal(
        f"{row.place}: Zu welchem Jahr die Spalten gehören, ist unklar. Bitte jedes Jahr über "
        "seinen ersten Monat oder sein erstes Quartal schreiben."
    )
    year = years.get(min(parts)) or (min(years.values()) if len(years) == 1 else None)
    if year is None:
        raise unclear
    periods = {}
    for column, part in parts.items():
        year = years.get(column, year)
        periods[column] = part.of(year)
    for _, group in groupby(periods.values(), key=lambda one: (one.year, one.frequency)):
        within = list(group)
        length = within[0].frequency.months
        steps = [later.start - earlier.start for earlier, later in pairwise(within)]
        wraps = length < 6 and length - 12 in steps
        if steps and (wraps or min(steps) * max(steps) <= 0):
            raise unclear
    return periods
