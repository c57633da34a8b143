"""What the editions of "Daten zur Energiepreisentwicklung" share, above all their series' keys."""

import re

from common.german import join_words
from common.tabular import Worksheet
from common.tabular.cells import quoted
from indices.readers.findings import Findings, TargetSeries
from indices.readers.wording import split_code
from indices.series.keys import SeriesKey

TITLE = "Daten zur Energiepreisentwicklung"

# The first match counts: timber has producer prices of its own.
_STATISTICS = (
    ("holzeinschlag", "61231"),
    ("holzprodukte zur energieerzeugung", "61231"),
    ("products of logging", "61231"),
    ("wood products for energy", "61231"),
    ("import price", "61411"),
    ("export price", "61421"),
    ("einfuhrpreise", "61411"),
    ("ausfuhrpreise", "61421"),
    ("erzeugerpreise", "61241"),
    ("producer price", "61241"),
    ("verbraucherpreise", "61111"),
    ("consumer price", "61111"),
)
# Series without a code go by their German names, in whichever language they came.
_GERMAN = {
    "wood products for energy production": "Holzprodukte zur Energieerzeugung",
    "industrial timber": "Industrieholz",
    "energy wood": "Energieholz",
    "germany": "Deutschland",
    "former territory of the federal republic": "Früheres Bundesgebiet",
    "rhine cities": "Rheinschiene",
    "hanover": "Hannover",
    "frankfurt/main": "Frankfurt am Main",
    "munich": "München",
}
_FOOTNOTES = re.compile(r" \d\)?(?:, \d\)?){0,9}$")


def statistic_named(text: str) -> str:
    return next((number for words, number in _STATISTICS if words in text.lower()), "")


def _in_german(name: str) -> str:
    return _GERMAN.get(name.lower(), name)


def index_target(statistic: str, base_year: int, product: str) -> TargetSeries:
    """Returns an index's series. `product` is code and label; timber indices have no code."""
    code, label = split_code(product)
    label = _FOOTNOTES.sub("", label).removeprefix("darunter ")
    label = _in_german(re.sub(r"^including:? ", "", label))
    return TargetSeries(SeriesKey(statistic, code or label), base_year, label)


def price_target(product: str, where: str) -> TargetSeries:
    """Returns a price's series. Prices have no code, so product and market make up the name."""
    name = " ".join(f"{product} {_in_german(where)}".replace("/", " ").split())
    return TargetSeries(SeriesKey("61241", name), None, name, "EUR/hl")


def pass_over_sheets(sheets: list[Worksheet], findings: Findings) -> None:
    """Notes sheets without monthly indices as skipped, and takes the title page's date."""
    for sheet in sheets:
        for row in sheet.head:
            findings.note_date(row.line)
    if sheets:
        names = join_words(quoted(sheet.name or sheet.file) for sheet in sheets)
        findings.pass_over("", f"Blätter ohne monatliche Indexwerte von Destatis: {names}.")
