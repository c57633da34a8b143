"""The catalogue's indices, read from catalogue.yaml, and which of them a reference means."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from typing import Any
from urllib.parse import quote_plus

import yaml

from common.periods import Frequency
from indices.series.data import DESTATIS
from indices.series.keys import SeriesKey, family, fold, short_names

GENESIS_TABLE = "https://genesis.destatis.de/datenbank/online/table/{}"
WORKBOOK = "Daten zur Energiepreisentwicklung"
WORKBOOK_URL = (
    "https://www.destatis.de/SiteGlobals/Forms/Suche/Servicesuche_Formular.html"
    f"?templateQueryString={quote_plus(WORKBOOK)}"
)
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Statistic:
    """One of Destatis's statistics. `bases` gives the day on which each base year took over."""

    name: str
    table: str
    lag_days: int
    bases: dict[int, date | None]
    called: str = ""
    frequency: str = "month"
    unsure: str = ""

    def ended_on(self, base_year: int) -> date | None:
        """Returns the day since which nothing new is published on the base year."""
        return next((day for year, day in self.bases.items() if year > base_year and day), None)


@dataclass(frozen=True, eq=False)
class Entry:
    """One index across its base years. `codes` has the key 0 if it has no base year.

    `asked_by` are the words without which a search ranks it below its more usual sisters.
    """

    name: str
    codes: dict[int, str]
    statistic: str = ""
    qualifiers: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    wordings: tuple[str, ...] = ()
    words: str = ""
    asked_by: tuple[str, ...] = ()
    unlike: tuple[str, ...] = ()
    numbers: tuple[int, ...] = ()
    role: str = ""
    frequency: str = "month"
    unit: str = ""
    table: str = ""
    variable: str = ""
    key: str = ""
    publisher: str = DESTATIS
    url: str = ""
    workbook: bool = False
    fetched: bool = True
    with_co2: bool = False
    overall: bool = False
    rare: bool = False
    unsure: str = ""
    remark: str = ""

    @property
    def editions(self) -> list["Edition"]:
        """Returns the index on each of its base years, the oldest first."""
        return [Edition(self, year or None, code) for year, code in self.codes.items()]

    @property
    def is_nameless(self) -> bool:
        """Tells whether Destatis's code for it is unknown, so that its name stands in for one."""
        code = self.editions[-1].code
        return bool(self.statistic) and not (self.overall or re.match("GP|CC13|WZ08", code))

    def has_code(self, code: str) -> bool:
        return family(code) in map(family, (*self.codes.values(), *self.also))


@dataclass(frozen=True)
class Edition:
    """An index on one base year."""

    entry: Entry
    base_year: int | None
    code: str

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.entry.statistic, self.code, self.entry.qualifiers)

    @property
    def frequency(self) -> Frequency:
        return Frequency(self.entry.frequency)

    @property
    def reference(self) -> str:
        """Returns what a tariff gives as its series."""
        return str(replace(self.key, statistic=self.entry.table))

    @property
    def short(self) -> str:
        """Returns the shortest reference, which keeps the table where it names the series too."""
        return self.reference if self.entry.qualifiers else short_names([self.key])[self.key]

    @property
    def successor(self) -> "Edition | None":
        newest = self.entry.editions[-1]
        return newest if (newest.base_year or 0) > (self.base_year or 9999) else None

    def __str__(self) -> str:
        return f"{self.code} ({self.base_year} = 100)" if self.base_year else self.code


@cache
def _data() -> dict[str, Any]:
    text = files(__package__).joinpath("catalogue.yaml").read_text(encoding="utf-8")
    return dict(yaml.load(text, Loader=_LOADER))


@cache
def statistics() -> dict[str, Statistic]:
    return {number: Statistic(**fields) for number, fields in _data()["statistics"].items()}


@cache
def entries() -> tuple[Entry, ...]:
    return tuple(entry for written in _data()["indices"] for entry in _expanded(written))


def _expanded(written: dict[str, Any]) -> Iterator[Entry]:
    """Yields an entry for each way of taking one variant from every list of them."""
    for variants in product(*written.get("variants", ())):
        fields = {name: value for name, value in written.items() if name != "variants"}
        for variant in map(dict, variants):
            name, words = variant.pop("name"), variant.pop("words", "")
            fields["name"] = ", ".join(filter(None, (fields["name"], name)))
            fields["words"] = f"{fields.get('words', '')} {words}"
            if qualifier := variant.pop("qualifier", ""):
                fields["qualifiers"] = (*fields.get("qualifiers", ()), qualifier)
            if suffix := variant.pop("suffix", ""):
                fields["code"] += f" {suffix}"
            if variant.pop("rare", False):
                fields["asked_by"] = (*fields.get("asked_by", ()), f"{name} {words}")
            fields |= variant
        if "code" in fields:
            fields["codes"] = {0: fields.pop("code")}
        if statistic := statistics().get(fields.get("statistic", "")):
            fields = {"table": statistic.table, "frequency": statistic.frequency} | fields
            fields["url"] = GENESIS_TABLE.format(fields["table"])
        tuples: dict[str, Any] = {n: tuple(v) for n, v in fields.items() if isinstance(v, list)}
        yield Entry(**fields | tuples)


@lru_cache(maxsize=1000)
def entries_for(reference: str) -> tuple[Entry, ...]:
    """Returns the indices that a reference may mean: several if it leaves the measure open."""
    wanted = SeriesKey.parse(reference).canonical(None)
    keys = {
        entry: SeriesKey(entry.statistic, wanted.code, entry.qualifiers)
        for entry in entries()
        if entry.has_code(wanted.code)
    }
    found = [entry for entry, key in keys.items() if wanted.finds(key, entry.name)]
    return tuple([entry for entry in found if wanted.settles_region(keys[entry])] or found)


def entry_for(reference: str) -> Entry | None:
    found = entries_for(reference)
    return found[0] if len(found) == 1 else None


def name_of(key: SeriesKey, label: str = "") -> str:
    """Returns a series' plain name. A clerk's own series keeps the label that she gave it."""
    entry = entry_for(str(key))
    return entry.name if entry and (key.statistic or not label) else label


def variable_for(code: str) -> str:
    """Returns the classifying variable under which GENESIS lists a code, or ""."""
    for pattern, variable in _data()["variables"].items():
        if match := re.fullmatch(pattern, code):
            return str(variable.format(len(match[1])))
    return ""


def current_code(reference: str) -> str:
    """Returns the code under which the series is continued.

    For a product outside the catalogue that is a guess: its digits under the new classification.
    """
    key = SeriesKey.parse(reference).canonical(None)
    swapped = re.sub(r"^GP09-", "GP19-", key.code)
    for entry in entries_for(reference)[:1]:
        if fold(swapped) not in map(fold, entry.also) or swapped != key.code:
            return entry.editions[-1].code
    return swapped


def old_and_new_codes(reference: str) -> list[str]:
    """Returns the reference, and that of its successor if the code has changed."""
    key, code = SeriesKey.parse(reference), current_code(reference)
    if family(code) == family(key.code):
        return [reference]
    return [reference, str(replace(key, code=code))]


def includes_co2(reference: str) -> bool:
    """Tells whether the index is of prices that end customers pay with the national CO₂ price."""
    code = SeriesKey.parse(reference).code
    known = any(entry.with_co2 for entry in entries_for(reference))
    return known or re.fullmatch(_data()["also_with_co2"], code) is not None
