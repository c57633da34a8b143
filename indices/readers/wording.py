"""What a heading or title says about the figures under it, and how units are spelt."""

import re
from datetime import date

from common.tabular.times import parse_date
from common.tabular.values import Unreadable

_BASE = re.compile(
    r"[(\[]?(?:\bBasis(?:jahr)?:? )?(?<!\d)((?:19|20)\d\d) ?= ?100(?!\d)[)\]]?"
    r"|[(\[]?\b(?:Basis(?:jahr)?|base(?: year)?):? ((?:19|20)\d\d)\b[)\]]?",
    re.IGNORECASE,
)
_MONEY = r"(?:€|(?:\bUS-? ?)?\$|£|\b(?:EUR|Euro|ct|Cent|USD|(?:US-)?Dollar|GBP|CHF)\b)"
_UNIT = re.compile(
    rf"[(\[](?:in )?([^()\[\]]{{0,60}}{_MONEY}[^()\[\]]{{0,60}})[)\]]"
    rf"|(?:\bin )?({_MONEY}(?: ?(?:/|je |pro |per ) ?\w+)?)$",
    re.IGNORECASE,
)
# A per cent sign after a number describes the goods: "Hackschnitzel, 35 % Wasser".
_RATE = re.compile(
    r"ver(?:ä|ae)nd|\b(?:ä|ae)nderung|\bchanges?\b|\bvor(?:jahr|monat|quartal)|\bggü|\bdifferenz"
    r"|\bprevious\b|\binflation|(?:teuerungs|steigerungs)rate|\b(?:yoy|mom)\b"
    r"|steigerung(?:en)?\b|\b(?:zuwachs|wachstum|abweichung|growth|diff|delta)\b|Δ|\+/-"
    r"|(?<!\d)(?<!\d )(?:%|\bprozent|\bper ?cent)",
    re.IGNORECASE,
)
# "Preise und Veränderung zum Vorjahr" is the title of a table that has both.
_AND_RATES = re.compile(
    r"\b(?:und|and|sowie|mit|in[ck]l\.?) (?:ver(?:ä|ae)nd|(?:ä|ae)nder|change|rates? of change).*",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(?:jahres)?(?:durch-? ?schnitt|mittel(?:\b|wert))|(?:annual |yearly )?average|ø|⌀"
    r"|(?:summe|gesamt|insgesamt|total|sum|mean|jd)\b",
    re.IGNORECASE,
)
_CODE = re.compile(
    r"\b(?:GP(?:09|19)-\d+(?: \d+)*(?:/\d\d)?(?![\w-])|(?:GP(?:09|19)?|CC13|WZ08)-[\w-]+)",
    re.IGNORECASE,
)
_AS_OF = re.compile(
    r"\b(?:Stand|created|as of|Erschienen am|published on|last updated?)\b:? ?(?:vom )?"
    r"(\d{4}-\d\d-\d\d|\d\d?\. ?(?:\d\d?\.|\w+ ) ?\d{4}|[a-z]+ \d\d?(?:st|nd|rd|th)?, \d{4})",
    re.IGNORECASE,
)
_SPELLINGS = (
    (re.compile(r"\beuro?\b"), "€"),
    (re.compile(r"\bcent\b"), "ct"),
    (re.compile(r"\b(?:je|pro|per)\b"), "/"),
    (re.compile(r"\btonne\b"), "t"),
    (re.compile(r"^in\b|\s"), ""),
)

RATE_OF_CHANGE = "Veränderungsraten und Prozentwerte sind keine Indexwerte."
SUMMARY = "Summen und Mittelwerte werden nicht übernommen."


def base_years(text: str) -> set[int]:
    return {int(first or second) for first, second in _BASE.findall(text)}


def split_base(text: str) -> tuple[int | None, str]:
    """Splits `Erdgas (2021=100)` into base year and rest. Two different years give none."""
    years = base_years(text)
    if len(years) != 1:
        return None, text
    return years.pop(), _tidy(_BASE.sub(" ", text))


def split_unit(text: str) -> tuple[str, str]:
    """Splits `Hackschnitzel (€/t)` into the unit of money and the rest."""
    match = _UNIT.search(text)
    return (match[1] or match[2], _tidy(_UNIT.sub(" ", text, count=1))) if match else ("", text)


def split_code(text: str) -> tuple[str, str]:
    """Splits `GP09-3522 22 Erdgas` into the Destatis code and the rest."""
    match = _CODE.search(text)
    if not match:
        return "", text
    return match[0], _tidy(text.replace(match[0], " ").replace("( )", " "))


def is_money(unit: str) -> bool:
    return re.search(_MONEY, unit, re.IGNORECASE) is not None


def is_rate(text: str) -> bool:
    return _RATE.search(text) is not None


def is_only_rates(title: str) -> bool:
    return is_rate(_AND_RATES.sub("", title))


def is_summary(text: str) -> bool:
    return _SUMMARY.match(text) is not None


def stated_date(text: str) -> date | None:
    match = _AS_OF.search(text)
    try:
        return parse_date(re.sub(r"(?<=\d)(?:st|nd|rd|th),", ",", match[1])) if match else None
    except Unreadable:
        return None


def _tidy(text: str) -> str:
    return " ".join(text.split()).strip(" ,;:-–")


def units_differ(one: str, other: str) -> bool:
    """Returns whether two units are both given and differ. `€/t` equals `Euro je Tonne`."""
    return one != other and bool(one and other) and _plain(one) != _plain(other)


def _plain(unit: str) -> str:
    unit = unit.casefold()
    for pattern, spelling in _SPELLINGS:
        unit = pattern.sub(spelling, unit)
    return unit
