"""Which series a part of a clerk's own table is, from its heading, its title and the hints."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

from common.errors import Refusal
from common.german import join_words
from common.tabular import Cell, Row, Worksheet, fold_heading
from common.tabular.cells import quoted
from common.tabular.times import parse_formatted_year, parse_year
from indices.readers import wording
from indices.readers.findings import Findings, TargetSeries
from indices.readers.signs import is_no_value
from indices.series.keys import SOME_REGION, SeriesKey, land_code, region_within

SERIES_HEADINGS = (
    "series", "Reihe", "Zeitreihe", "Indexreihe", "Serie", "Code", "Schlüssel", "key", "Kürzel",
    "Symbol", "series key", "series code", "series id",
)  # fmt: skip
BASE_HEADINGS = ("base_year", "Basisjahr", "Basis", "base")
LABEL_HEADINGS = ("label", "Bezeichnung", "Name", "Beschreibung", "description")
UNIT_HEADINGS = ("unit", "Einheit", "Maßeinheit")
_VALUE_HEADINGS = {
    fold_heading(word)
    for word in ("", "value", "Wert", "Werte", "Indexwert", "Indexstand", "Index", "Preis", "price")
}
_NOTE = re.compile(
    r"(?i)#|©|```|(?:quelle|source|stand|hinweis|erstellt|exported|note|letzte|zuletzt|last)\b"
    r"|(?:bemerkung|anmerkung|kommentar|allgemein|methodik|comment|general|methodology)\w*:"
)
# These three share their product codes.
_PRICE_STATISTICS = {
    "61241": re.compile(r"(?i)erzeugerpr|producer pr|\b61241-\d"),
    "61411": re.compile(r"(?i)(?:einfuhr|import)[ -]?pr|\beinfuhr(?:en)?\b(?!-)|\b61411-\d"),
    "61421": re.compile(r"(?i)(?:ausfuhr|export)[ -]?pr|\bausfuhr(?:en)?\b(?!-)|\b61421-\d"),
}
_SEVERAL = "several"
_GERMANY = "Deutschland"
_ABOUT_FIGURES = re.compile(r"(?i)index|indizes|preis|price|l[oö]hn|verdienst|earnings|wage|\d-\w")


def is_note(line: str) -> bool:
    """Returns whether the line is a note, like `Quelle: …`, which does not name the table."""
    return _NOTE.match(line) is not None


@dataclass(frozen=True)
class Caption:
    """A heading or title, taken apart. `rate` is the text that marks rates of change, if any."""

    name: str = ""
    base_years: frozenset[int] = frozenset()
    unit: str = ""
    statistic: str = ""
    rate: str = ""
    region: str = ""

    @classmethod
    def of(cls, text: str) -> "Caption":
        unit, rest = wording.split_unit(wording.split_base(text)[1])
        return cls(
            "" if fold_heading(rest) in _VALUE_HEADINGS and not wording.is_rate(rest) else rest,
            frozenset(wording.base_years(text)),
            unit,
            _price_statistic(text),
            text if wording.is_rate(text) else "",
            _region(text),
        )

    @classmethod
    def of_title(cls, rows: Iterable[Row], findings: Findings) -> "Caption":
        lines = [row.line for row in rows]
        for line in lines:
            findings.note_date(line)
        captions = [cls.of(line) for line in lines if not is_note(line)]
        names = [caption.name for caption in captions if caption.name]
        names.sort(key=lambda name: not wording.split_code(name)[0])
        return cls(
            names[0] if names else "",
            frozenset(wording.base_years(" ".join(lines))),
            next((caption.unit for caption in captions if caption.unit), ""),
            next(filter(None, map(_price_statistic, reversed(lines))), ""),
            next((caption.rate for caption in captions if wording.is_only_rates(caption.rate)), ""),
            min(filter(None, map(_region, lines)), key=_vagueness, default=""),
        )

    def under(self, title: "Caption") -> "Caption":
        """Fills gaps from `title`. Its base year and unit count only if this has neither."""
        measured = self if self.base_years or self.unit else title
        return Caption(
            self.name or title.name,
            measured.base_years,
            measured.unit,
            self.statistic or title.statistic,
            self.rate or measured.rate,
            self.region or title.region,
        )


@dataclass(frozen=True)
class Hints:
    """What the clerk said about one file."""

    series: str = ""
    base_year: int | None = None
    _renamed: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.base_year is not None and not parse_year(str(self.base_year)):
            raise Refusal(f"„{self.base_year}“ ist kein Basisjahr. Erwartet wird etwa 2021.")

    def series_for(self, caption: Caption, sheet: Worksheet) -> str:
        """Returns the clerk's name for the series, or "" if the caption has a Destatis code.

        The name can stand for only one series of a file. A second one is refused.
        """
        if not self.series or wording.split_code(caption.name)[0]:
            return ""
        name = caption.name or sheet.name
        # Sheets called "Holz 2023" and "Holz 2024" hold one series.
        self._renamed.setdefault(fold_heading(re.sub(r"\b(?:19|20)\d\d\b|\d$", "", name)), name)
        if len(self._renamed) > 1:
            both = join_words(map(quoted, islice(self._renamed.values(), 2)))
            raise Refusal(
                f"{sheet.file}: Der Name {quoted(self.series)} kann nur für eine Reihe gelten, "
                f"die Datei hat aber {both}. Bitte keinen Namen angeben oder die Reihen trennen."
            )
        return self.series

    def base_year_for(self, caption: Caption, place: str) -> int | None:
        years = sorted(caption.base_years)
        if len(years) == 1:
            return years[0]
        if years and self.base_year not in years:
            raise Refusal(
                f"{place}: Die Überschrift nennt mehrere Basisjahre "
                f"({join_words(map(str, years))}). Bitte das Basisjahr der Werte angeben."
            )
        return None if wording.is_money(caption.unit) else self.base_year


def _region(text: str) -> str:
    """Returns the region that a title or heading gives its figures. An address gives none."""
    region = region_within(text)
    if region.isdigit() and not land_code(text):
        return region if _ABOUT_FIGURES.search(text) and not is_note(text) else ""
    return region or (_GERMANY if re.search(r"\b(?:Deutschland|Germany)\b", text) else "")


def _vagueness(region: str) -> int:
    return {SOME_REGION: 1, _GERMANY: 2}.get(region, 0)


def _price_statistic(text: str) -> str:
    named = [statistic for statistic, words in _PRICE_STATISTICS.items() if words.search(text)]
    return _SEVERAL if len(named) > 1 else "".join(named)


def own_target(
    caption: Caption,
    cell_of: Callable[[str], Cell],
    header: Row,
    hints: Hints,
    findings: Findings,
    *,
    is_only: bool,
    is_plain: bool = False,
) -> TargetSeries | None:
    """Returns the series of a part of an own table, or None for rates of change.

    `cell_of` gives the row's series, label, base and unit. The clerk's hint names the series
    only if it `is_only`, that is, the table has no other.
    """
    named, label = cell_of("series"), cell_of("label").text
    if named.column is not None and not named.text:
        raise named.refusal("nennt keine Reihe.")
    key, caption = named.text, _with_cells(caption, cell_of("base"), cell_of("unit"))
    own = Caption.of(key)
    if not is_plain and own.name and (own.base_years or (own.unit and key[-1] in ")]")):
        key, caption = own.name, own.under(caption)
    # The label of a true index may well mention its rates of change.
    texts = (named.text, caption.unit, "" if caption.base_years else label)
    if rate := caption.rate or next(filter(wording.is_rate, texts), ""):
        findings.pass_over(f"{header.sheet.place}, {quoted(rate)}", wording.RATE_OF_CHANGE)
        return None
    if not key and is_only and (key := hints.series_for(caption, header.sheet)):
        label = label or caption.name
    if not key:
        code, rest = wording.split_code(caption.name)
        # A heading that is a whole key, like 61411/GP19-062, keeps all its parts.
        key, label = (code, rest) if code and "/" not in rest else (caption.name, label)
    if not key:
        raise Refusal(
            f"{header.place}: Die Tabelle nennt keine Reihe. Bitte den Namen der Reihe angeben "
            "(auf der Kommandozeile mit --series) oder eine Spalte „Reihe“ ergänzen."
        )
    parsed = SeriesKey.parse(key)
    if parsed.code.startswith("GP") and not parsed.statistic:
        if caption.statistic == _SEVERAL:
            raise Refusal(
                f"{header.place}: Ob {parsed.code} Erzeuger-, Einfuhr- oder Ausfuhrpreise meint, "
                "bleibt offen. Bitte die Statistik voranstellen, etwa "
                f"„61241/{parsed.code}“ für Erzeugerpreise oder „61411/{parsed.code}“ für Einfuhr."
            )
        parsed = replace(parsed, statistic=caption.statistic)
    elif parsed.code.startswith(("WZ08-", "CC13-", "PREIS1")) and caption.region != _GERMANY:
        parsed = parsed.within(caption.region)
    base_year = hints.base_year_for(caption, header.place)
    if (base := cell_of("base")).column is not None:
        findings.note_base(parsed, base_year, caption.unit, base)
    return TargetSeries(parsed, base_year, label, caption.unit, publisher="")


def _with_cells(caption: Caption, base: Cell, unit: Cell) -> Caption:
    """Returns the caption with the row's own base year and unit, where it has them."""
    base_year = None
    if not is_no_value(base.value):
        base_year = parse_formatted_year(base.text) or wording.split_base(base.text)[0]
        if not base_year:
            raise base.refusal("ist kein Basisjahr. Erwartet wird etwa 2021 oder 2021=100.")
    years = frozenset([base_year] if base_year else wording.base_years(unit.text))
    if base.column is not None and not years:
        return replace(caption, base_years=years, unit=unit.text or caption.unit)
    return replace(caption, base_years=years, unit=unit.text) if years or unit.text else caption
