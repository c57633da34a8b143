"""Which series a part of a clerk's own table is, from its heading, its title and the hints."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from common.errors import Refusal
from common.tabular import Cell, Row, fold_heading
from common.tabular.times import parse_formatted_year, parse_year
from indices.keys import SeriesKey
from indices.readers import wording
from indices.readers.findings import Findings, Target
from indices.readers.signs import is_no_value

SERIES_HEADINGS = (
    "series", "Reihe", "Zeitreihe", "Indexreihe", "Serie", "Code", "Schlüssel", "key", "Kürzel",
    "Symbol", "series key", "series code", "series id",
)  # fmt: skip
BASE_HEADINGS = ("base_year", "Basisjahr", "Basis", "base")
LABEL_HEADINGS = ("label", "Bezeichnung", "Name", "Beschreibung", "description")
UNIT_HEADINGS = ("unit", "Einheit", "Maßeinheit")
_VALUE_HEADINGS = {
    "",
    "value",
    "wert",
    "werte",
    "indexwert",
    "indexstand",
    "index",
    "preis",
    "price",
}
_NOT_A_NAME = re.compile(r"(?i)#|(?:quelle|source|stand|hinweis|erstellt|exported|note)\b|©")


@dataclass(frozen=True)
class Hints:
    series: str = ""
    base_year: int | None = None

    def __post_init__(self) -> None:
        if self.base_year is not None and not parse_year(str(self.base_year)):
            raise Refusal(f"„{self.base_year}“ ist kein Basisjahr. Erwartet wird etwa 2021.")

    def series_for(self, caption: "Caption") -> str:
        """The hint replaces a free wording, but not a Destatis code."""
        return "" if wording.split_code(caption.name)[0] else self.series


@dataclass(frozen=True)
class Caption:
    """A heading or title, taken apart."""

    name: str = ""
    base_year: int | None = None
    unit: str = ""
    statistic: str = ""

    @classmethod
    def of(cls, text: str) -> "Caption":
        base_year, rest = wording.split_base(text)
        unit, rest = wording.split_unit(rest)
        generic = any(fold_heading(rest) == fold_heading(word) for word in _VALUE_HEADINGS)
        return cls("" if generic else rest, base_year, unit, _foreign_trade(text))

    @classmethod
    def of_title(cls, rows: Iterable[Row], findings: Findings) -> "Caption":
        lines = [row.line for row in rows]
        for line in lines:
            findings.note_date(line)
        captions = [cls.of(line) for line in lines if not _NOT_A_NAME.match(line)]
        names = [caption.name for caption in captions if caption.name]
        names.sort(key=lambda name: not (wording.is_rate(name) or wording.split_code(name)[0]))
        return cls(
            names[0] if names else "",
            wording.split_base(" ".join(lines))[0],
            next((caption.unit for caption in captions if caption.unit), ""),
            _foreign_trade(" ".join(lines)),
        )

    def under(self, title: "Caption") -> "Caption":
        """An index has no unit of money and a price no base year, so neither is mixed in."""
        measured = self if self.base_year or self.unit else title
        return Caption(
            self.name or title.name,
            measured.base_year,
            measured.unit,
            self.statistic or title.statistic,
        )


def _foreign_trade(text: str) -> str:
    """Import and export prices use the same codes as producer prices."""
    if re.search(r"(?i)(?:einfuhr|import) ?pr", text):
        return "61411"
    return "61421" if re.search(r"(?i)(?:ausfuhr|export) ?pr", text) else ""


def own_target(
    caption: Caption, hints: Hints, place: str, *, key: str = "", label: str = ""
) -> Target:
    """`key` is the series' name if that is settled; otherwise the caption gives it."""
    if not key:
        code, rest = wording.split_code(caption.name)
        # A heading that is a whole key, like 61411/GP19-062, keeps all its parts.
        key, label = (code, rest) if code and "/" not in rest else (caption.name, label)
    if not key:
        raise Refusal(
            f"{place}: Die Tabelle nennt keine Reihe. Bitte den Namen der Reihe angeben "
            "(auf der Kommandozeile mit --series) oder eine Spalte „Reihe“ ergänzen."
        )
    base_year = caption.base_year or (None if wording.is_money(caption.unit) else hints.base_year)
    parsed = SeriesKey.parse(key)
    if parsed.code.startswith("GP") and not parsed.statistic:
        parsed = replace(parsed, statistic=caption.statistic)
    return Target(parsed, base_year, label, caption.unit, publisher="")


def with_cells(caption: Caption, base: Cell, unit: Cell) -> Caption:
    """The caption, overruled by a row's own base year and unit."""
    base_year = None
    if not is_no_value(base.value):
        base_year = parse_formatted_year(base.text) or wording.split_base(base.text)[0]
        if not base_year:
            raise base.refusal("ist kein Basisjahr. Erwartet wird etwa 2021 oder 2021=100.")
    base_year = base_year or wording.split_base(unit.text)[0]
    if base.column is not None and not base_year:
        return replace(caption, base_year=None, unit=unit.text or caption.unit)
    return Caption(caption.name, base_year, unit.text).under(caption)
