"""What identifies a series, and how a tariff's reference finds one."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

_TABLE = re.compile(r"(\d{5})(?:-\d{2,4})?")
_DESTATIS_CODE = re.compile(r"(GP(09|19)?-|CC13-|WZ08-)", re.IGNORECASE)
# Where a code belongs when nothing else is said: producer prices and consumer prices.
_HOME_STATISTIC = {"GP09-": "61241", "GP19-": "61241", "GP-": "61241", "CC13-": "61111"}
# The one series of the overall consumer price index has no code but that of its measure.
OVERALL_INDEX = {"61111": "PREIS1"}
# GP 2019 replaced GP 2009 together with this base year.
_GP19_BASE_YEAR = 2021
_WAGE_MEASURE = re.compile(
    r"\b(?:(?P<hourly>stunden|hourly )|monats|monthly )(?:verd|earn)\w*\W+"
    r"(?:(?P<without>ohne\b|o\.|excl|without)|mit\b|m\.|incl|with\b)",
    re.IGNORECASE,
)
# In the order of their official codes, 01 to 16, each with the English name that GENESIS uses.
_LAENDER = (
    "Schleswig-Holstein", "Hamburg", "Niedersachsen|Lower Saxony", "Bremen",
    "Nordrhein-Westfalen|North Rhine-Westphalia", "Hessen|Hesse",
    "Rheinland-Pfalz|Rhineland-Palatinate", "Baden-Württemberg", "Bayern|Bavaria", "Saarland",
    "Berlin", "Brandenburg", "Mecklenburg-Vorpommern|Mecklenburg-Western Pomerania",
    "Sachsen|Saxony", "Sachsen-Anhalt|Saxony-Anhalt", "Thüringen|Thuringia",
)  # fmt: skip
_LAND_CODES = {
    name.casefold(): f"{number:02}"
    for number, names in enumerate(_LAENDER, start=1)
    for name in names.split("|")
}
WEST = "Früheres Bundesgebiet"
EAST = "Neue Länder"
# Stands for the region where a regional table is named, but none of its regions.
SOME_REGION = "regional"
_PARTS_OF_GERMANY = {
    WEST: r"fr(?:ü|ue)here[sn] Bundesgebiet|alten? (?:Bundes)?l(?:ä|ae)ndern?|Westdeutschland"
    r"|former (?:territory of the )?Federal (?:Republic|territory)(?: of Germany)?"
    r"|(?:former )?West(?:ern)? Germany",
    EAST: r"neuen? (?:Bundes)?l(?:ä|ae)ndern?|Ostdeutschland|new (?:Länder|Laender|federal states)"
    r"|East(?:ern)? Germany",
}
_WITH_BERLIN = r"(?:,? \(?(?:einschl|in[ck]l|excl|ohne|mit|und|and|with)\S* [\w -]*Berlin\S*)?"
_REGIONAL_TABLE = re.compile(r"\b(?:61111-00[12]\d|62221-000[34]|62231-0002)\b")


def fold(text: str) -> str:
    """Returns a code's form for comparing, without spaces and case."""
    return "".join(text.split()).casefold()


def land_code(name: str) -> str:
    """Returns a Land's code, such as `08` for Baden-Württemberg, or "" for any other name."""
    return _LAND_CODES.get(name.casefold(), "")


def region_code(name: str) -> str:
    """Returns a Land's code, WEST or EAST, or "" if `name` is no region within Germany."""
    parts = (
        part
        for part, pattern in _PARTS_OF_GERMANY.items()
        if re.fullmatch(f"(?:{pattern}){_WITH_BERLIN}", name, re.IGNORECASE)
    )
    return land_code(name) or next(parts, "")


def region_name(region: str) -> str:
    """Returns the German name of a `SeriesKey.region`, or "" if it has none."""
    names = {f"{number:02}": one.partition("|")[0] for number, one in enumerate(_LAENDER, 1)}
    return region if region in _PARTS_OF_GERMANY else names.get(region, "")


def region_within(text: str) -> str:
    """Returns the region of a title or heading: SOME_REGION if it leaves open which, or ""."""
    named = {land_code(piece.strip()) for piece in re.split(r"[:,;()]", text)} - {""}
    named |= {
        part
        for part, pattern in _PARTS_OF_GERMANY.items()
        if re.search(rf"\b(?:{pattern})\b", text, re.IGNORECASE)
    }
    if len(named) == 1:
        return named.pop()
    return SOME_REGION if named or _REGIONAL_TABLE.search(text) else ""


def names_table(reference: str) -> bool:
    """Tells whether a reference begins with a table, like 62231-0001, not just a statistic."""
    return re.match(r"\s*\d{5}-\d{4}\b", reference) is not None


def _region(qualifier: str) -> str:
    if qualifier.isdigit() or qualifier.casefold() == SOME_REGION:
        return qualifier.casefold()
    return region_code(qualifier)


def wage_measure(label: str) -> str:
    """Returns the fixed name of one of the four wage indices, however GENESIS shortens it."""
    match = _WAGE_MEASURE.search(label)
    if not match:
        return ""
    earnings = "Stundenverdienste" if match["hourly"] else "Monatsverdienste"
    return f"{earnings} {'ohne' if match['without'] else 'mit'}"


def _home_statistic(code: str) -> str:
    for statistic, overall in OVERALL_INDEX.items():
        if code.upper() == overall:
            return statistic
    return next((s for prefix, s in _HOME_STATISTIC.items() if code.startswith(prefix)), "")


def _tidy(code: str) -> str:
    code = " ".join(code.split())
    return code.replace(" ", "").upper() if _DESTATIS_CODE.match(code) else code


def is_gp09(code: str) -> bool:
    """Tells whether the code is of the classification that ended with base year 2015."""
    return code.startswith("GP09-")


def family(code: str) -> str:
    """Returns one form for a product's GP09 and GP19 codes. The base year tells them apart."""
    return re.sub(r"^gp(09|19)-", "gp..-", fold(code))


@dataclass(frozen=True, slots=True)
class SeriesKey:
    """A series apart from its base year and frequency.

    `statistic` is the first five digits of a Destatis table, or empty for a user's own series.
    `qualifiers` are the codes of measure and region, where a statistic has more than one.
    """

    statistic: str
    code: str
    qualifiers: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads `[table/]code[/qualifier…]` as written.

        Of the table, a key keeps the statistic. A regional table without one of its regions also
        leaves the qualifier SOME_REGION, so that it is never mistaken for all of Germany.
        """
        text = text.strip()
        statistic = ""
        head, _, rest = text.partition("/")
        table = _TABLE.fullmatch(head.strip())
        if table and (rest or table[1] in OVERALL_INDEX):
            statistic, text = table[1], rest or OVERALL_INDEX[table[1]]
        # A slash between two digits belongs to the code, as in GP19-3511 14/15.
        joined = re.match(r"(?i)\s*(GP\d\d-[\d ]+/\d\d)(?:/(.*))?$", text)
        code, rest = (joined[1], joined[2] or "") if joined else text.partition("/")[::2]
        qualifiers = tuple(part.strip() for part in rest.split("/") if part.strip())
        if statistic in OVERALL_INDEX and _region(code.strip()):
            code, qualifiers = OVERALL_INDEX[statistic], (code.strip(), *qualifiers)
        key = cls(statistic, _tidy(code), qualifiers)
        return key.within(SOME_REGION) if statistic and _REGIONAL_TABLE.search(head) else key

    @property
    def region(self) -> str:
        """Returns a Land's code, WEST, EAST or SOME_REGION, or "" for all of Germany."""
        return next(filter(None, map(_region, self.qualifiers)), "")

    def within(self, region: str) -> Self:
        """Returns the key for that region, unless it has one already."""
        if self.region or not region:
            return self
        return replace(self, qualifiers=(*self.qualifiers, region))

    def canonical(self, base_year: int | None) -> "SeriesKey":
        """Returns the key under which values are kept, however a file spelt it."""
        code = _tidy(self.code)
        if code.startswith("GP09-") and base_year and base_year >= _GP19_BASE_YEAR:
            code = "GP19-" + code.removeprefix("GP09-")
        return SeriesKey(self.statistic or _home_statistic(code), code, self.qualifiers)

    @property
    def identity(self) -> str:
        """Returns a text that is equal for two canonical keys of the same series."""
        return "/".join([self.statistic, fold(self.code), *sorted(map(fold, self.qualifiers))])

    def __str__(self) -> str:
        return "/".join(part for part in (self.statistic, self.code, *self.qualifiers) if part)

    def finds(self, other: "SeriesKey", label: str = "") -> bool:
        """Returns whether this reference may mean the series `other`.

        A qualifier is one of the series' own codes, or words from its label.
        """
        if family(self.code) != family(other.code):
            return False
        if self.statistic and other.statistic and self.statistic != other.statistic:
            return False
        # Regions go by their codes alone: Sachsen is not Niedersachsen, and neither is Germany.
        theirs = other.region or _labelled_region(other, label)
        codes = {_qualifier_code(one) for one in other.qualifiers if not one.isdigit()}
        for qualifier in self.qualifiers:
            if region := _region(qualifier):
                is_met = region == theirs or region in other.qualifiers
                if not (is_met or (region == SOME_REGION and theirs)):
                    return False
            elif (
                any(not _region(one) for one in other.qualifiers)
                or (other.qualifiers and not self.region)
            ) and not (_qualifier_code(qualifier) in codes or fold(qualifier) in fold(label)):
                return False
        return True

    def settles_region(self, other: "SeriesKey", label: str = "") -> bool:
        """Tells whether a series that this reference finds is of the region that it asks for.

        Contracts that cite a regional wage table and no region mean former West Germany. With
        the table of the Länder, they leave the Land open.
        """
        theirs = other.region or _labelled_region(other, label)
        if self.region == SOME_REGION:
            return theirs in (SOME_REGION, WEST)
        if self.region or not theirs:
            return True
        return not other.region and fold(other.qualifiers[-1]) in map(fold, self.qualifiers)


def _labelled_region(key: SeriesKey, label: str) -> str:
    """Returns the region of a series that is stored with GENESIS's own code for West or East."""
    if not (key.statistic and key.qualifiers):
        return ""
    return next((part for part in map(region_code, label.split(", ")) if part in (WEST, EAST)), "")


def _qualifier_code(qualifier: str) -> str:
    return fold(wage_measure(qualifier) or qualifier)


def short_names(keys: Iterable[SeriesKey]) -> dict[SeriesKey, str]:
    """Returns each key's name, without its statistic where the code alone is unambiguous."""
    unique = set(keys)
    statistics: dict[str, set[str]] = {}
    for key in unique:
        statistics.setdefault(family(key.code), set()).add(key.statistic)
    return {
        key: str(SeriesKey("", key.code, key.qualifiers))
        if len(statistics[family(key.code)]) == 1 and key.statistic == _home_statistic(key.code)
        else str(key)
        for key in unique
    }
