"""The rows above a list's values that describe its columns: names, units, dates of issue."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile

from common.tabular import Row, Table
from common.tabular.cells import HEAD_ROWS
from common.tabular.times import date_or_none, parse_part_of_year, period_or_none
from indices.readers import wording
from indices.readers.signs import is_value

_UNIT_WORDS = r"(?:maß)?einheit|unit|basis(?:jahr)?|base(?: year)?|währung|currency"
_UNIT_LABEL = re.compile(rf"(?i)(?:{_UNIT_WORDS}|bbk_unit\w*)(?: ?\(.*\))?:?")
_DESCRIPTION = re.compile(
    rf"(?i)(?:{_UNIT_WORDS}|dimension|unit multiplier|stand(?: vom)?|last updated?|updated"
    r"|(?:letzte )?aktualisierung|quelle|source|kommentar|comment|bemerkung|dezimalstellen"
    r"|decimals|kategorie|category|frequenz|frequency|zeitformat|time format(?: code)?"
    r"|format der zeitangabe|bbk_\w+)(?: ?\(.*\))?:?"
)
_TIME_STAMP = re.compile(r"\d[-./]\d+[-./]\d+[ T]\d\d?:\d\d")
_SERIES_KEY = re.compile(r"[A-Z\d_]+(?:\.[A-Z\d_-]+){2,}")
_OTHER_UNIT = re.compile(r"(?i)[(\[].*[)\]]|(?:index)?punkte|points")


def is_description(label: str) -> bool:
    """Tells whether a row with this first cell, such as `Stand vom`, describes the columns."""
    return _DESCRIPTION.fullmatch(label) is not None


def naming_row(above: Sequence[Row], time: int, value: int) -> Row | None:
    """Returns the row that names the columns, among the rows `above` the first value."""
    block = list(
        takewhile(lambda row: row.text(value) or is_description(row.text(time)), reversed(above))
    )
    names = [row for row in block if not _describes(row, time)]
    keyed = [row for row in names if _SERIES_KEY.fullmatch(row.text(value))]
    # A unit can serve as the header, if the title or the clerk gives the name.
    return next(iter(keyed or names or [row for row in block if gives_units(row)]), None)


def below_header(table: Table, time: int) -> list[Row]:
    """Returns the rows between a header and its values that say more about the columns."""

    def is_head(row: Row) -> bool:
        label = row.text(time)
        if period_or_none(label) or date_or_none(label) or parse_part_of_year(label):
            return False
        if is_description(label):
            return True
        has_texts = any(text for column, text in enumerate(row.texts) if column != time)
        is_labelled = bool(label) and not (units([row], time + 1) or _describes(row, time))
        is_unit_note = not any(row.texts[time + 1 :])
        return has_texts and not (is_labelled or is_unit_note or any(map(is_value, row.values)))

    return list(takewhile(is_head, islice(table.rows(), HEAD_ROWS)))


def units(rows: Sequence[Row], column: int) -> list[str]:
    """Returns the units and base years that these rows give for the column."""
    found = []
    for row in rows:
        text, label = row.text(column), row.text(0)
        if is_description(label) and not _UNIT_LABEL.fullmatch(label):
            continue
        if label.lower().startswith("bas") and re.fullmatch(r"\d{4}", text):
            found.append(f"{text}=100")
        elif base_year := wording.split_base(text)[0]:
            found.append(f"{base_year}=100 {text if wording.is_rate(text) else ''}".strip())
        elif unit := wording.split_unit(text)[0]:
            found.append(text if wording.is_rate(text) else f"({unit})")
        elif wording.is_rate(text):
            found.append(text)
    return list(dict.fromkeys(found))


def gives_units(row: Row) -> bool:
    """Tells whether all that the row says about its columns is their units."""
    texts = list(filter(None, row.texts[1:]))
    return bool(texts) and all(map(_is_only_unit, texts))


def _is_only_unit(text: str) -> bool:
    rest = wording.split_unit(wording.split_base(text)[1])[1]
    return rest.lower() in ("", "%", "in %") or (rest != text and rest.lower() == "index")


def _describes(row: Row, time: int) -> bool:
    texts = list(filter(None, row.texts[time + 1 :]))
    return is_description(row.text(time)) or all(
        _is_only_unit(text) or _OTHER_UNIT.fullmatch(text) or _TIME_STAMP.search(text)
        for text in texts
    )
