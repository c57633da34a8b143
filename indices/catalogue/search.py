"""Finds indices by a contract's words, a code or a running number, forgiving the spelling."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache

from indices.catalogue.entries import Edition, Entry, entries, statistics
from indices.series.keys import fold
from indices.series.statutory import STATUTES

MOST_MATCHES = 12
_LONGEST_TEXT = 1000
_FILLERS = set(
    """abgabe als am an anderen auch auf aus bei bis bundesamt bundesamtes bundesamts bzw code das
    dem den der des destatis die ein eine einschl einschliesslich elektrisch elektrischer for fur
    gemass genesis im in index indizes inkl ist je laut lfd mit nach nr nummer oder of online preis
    preise reihe statistische statistischen statistisches tabelle the und veroffentlicht vom von
    wert zu zum zur basis basisjahr fachserie laufende form""".split()  # noqa: SIM905
)
_ENDING = re.compile(r"(?:(?:(?<!ga)s)?preis(?:e|es)?)?(?:(?:(?<!ga)s)?ind(?:ex(?:es)?|izes))?$")
_SAME = {"gas": "erdgas", "elektrizitat": "strom", "ol": "heizol", "electricity": "strom"}
_CODE = re.compile(
    r"\b(?:gp ?(?:09|19|2009|2019)?\W{0,3}(?P<product>x ?\d{3}|\d[\d ]*\d(?:/\d\d)?)"
    r"|cc ?13\W{0,3}(?P<purpose>\d[\d ]*\d[bc]?)|wz ?(?:08|2008)\W{0,3}(?P<branch>d(?:\W?06)?)"
    r"|(?P<bare>\d{2,4}(?: \d{2,3}){1,3}|\d{6,10}))\b"
)
_TABLE = re.compile(r"\b(6\d{4})(?:-\d{4})?\b")
_NUMBER = re.compile(r"\b(?:nr|nummer|lfd|position|pos)\W*(\d{1,3})\b|^\W*(\d{1,3})\W*$")
_BASE = re.compile(r"\b(20[0-3]\d) ?= ?100|\bbasis(?:jahr)?\W+(20[0-3]\d)")
# Points. A word's own worth lies between 1 and 5, by how few indices have it.
_FOR_CODE, _FOR_NUMBER, _FOR_STATISTIC = 100, 3, 2
_TELLING_SCORE = 4
_SHOWN_SHARE, _RIVAL_SHARE = 0.45, 0.85


@dataclass(frozen=True)
class Match:
    """It `is_doubtful` if the text also has another index's code, number or statistic."""

    edition: Edition
    score: float
    is_doubtful: bool = False


@dataclass(frozen=True)
class _Query:
    words: list[str]
    codes: set[str]
    numbers: set[int]
    statistics: set[str]
    tables: set[str]
    base_year: int | None
    is_old: bool
    has_code: bool


def search(text: str) -> list[Match]:
    """Returns the best matches first. Each index comes once before any comes on another base."""
    query = _read(text[:_LONGEST_TEXT])
    likeness = {word: _similar(word) for word in query.words}
    scores = {entry: _score(entry, query, likeness) for entry in _catalogue()}
    by_words = {entry: score % _FOR_CODE for entry, score in scores.items()}
    # Words that disagree with the code count too, since the clerk has to choose between them.
    least = max(max(by_words.values()) * _SHOWN_SHARE, 0.01)
    found = sorted((e for e in scores if scores[e] >= least), key=lambda entry: -scores[entry])
    first = [
        Match(_meant(entry, query), scores[entry], _is_doubtful(entry, query))
        for entry in found[:MOST_MATCHES]
    ]
    others = [
        Match(edition, match.score)
        for match in first[:3]
        for edition in reversed(match.edition.entry.editions)
        if edition != match.edition and match.score >= first[0].score * _RIVAL_SHARE
    ]
    return first + others


def is_ambiguous(matches: list[Match]) -> bool:
    """Tells whether the first is in doubt, or another index fits about as well."""
    rivals = [one.score for one in matches if one.edition.entry is not matches[0].edition.entry]
    if not rivals or matches[0].is_doubtful:
        return bool(matches) and matches[0].is_doubtful
    best = matches[0].score
    if best >= _FOR_CODE > rivals[0]:
        return rivals[0] * _RIVAL_SHARE > best % _FOR_CODE
    return rivals[0] % _FOR_CODE >= best % _FOR_CODE * _RIVAL_SHARE


def better_fit(text: str, entry: Entry) -> Entry | None:
    """Returns an index that the text's words describe clearly better than `entry`, if any."""
    query = _read(text[:_LONGEST_TEXT])
    likeness = {word: _similar(word) for word in query.words}
    own = _score(entry, query, likeness, as_if_asked=True)
    best = next(iter(search(text)), None)
    is_better = best and best.score > _TELLING_SCORE and best.score * _RIVAL_SHARE > own
    return best.edition.entry if best and is_better else None


def _is_doubtful(entry: Entry, query: _Query) -> bool:
    return (
        (query.has_code and not _has_code(entry, query))
        or bool(query.statistics and entry.statistic not in query.statistics)
        or any(query.numbers & set(other.numbers) for other in entries() if other is not entry)
        or any(word.startswith(entry.unlike) for word in query.words)
    )


def _has_code(entry: Entry, query: _Query) -> bool:
    # Outside Destatis a code is a name that we propose, and other indices may share the word.
    if not entry.statistic and not set(entry.codes.values()) & set(STATUTES):
        return False
    codes = {_digits(code) for code in (*entry.codes.values(), *entry.also)}
    # Some contracts add a serial number, as in GP09-352222-01.
    return any(code in codes or (len(code) == 8 and code[:-2] in codes) for code in query.codes)


@cache
def _catalogue() -> tuple[Entry, ...]:
    rates = (
        Entry(one.name, {0: key}, wordings=(key,), publisher=one.source, rare=True)
        for key, one in STATUTES.items()
    )
    return (*entries(), *rates)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.casefold().replace("\xad", ""))
    text = "".join(char for char in text if not unicodedata.combining(char))
    # A word that the end of a line has split, and initials such as C.A.R.M.E.N.
    text = re.sub(r"(?<=[a-z])-\s*\n\s*(?!und\b|oder\b)(?=[a-z])", "", text)
    text = re.sub(r"\b(?:[a-z]\.){3,}[a-z]?", lambda found: found[0].replace(".", ""), text)
    return " ".join(re.sub(r"(?<=[aou])(?<!qu)(?<!eu)e", "", text).replace("tv-v", "tvv").split())


def _words(plain: str) -> list[str]:
    """Returns the words that count. One that follows "ohne" is another word than itself."""
    found = re.findall(r"(\bohne |\bo\. ?)?([a-z][a-z\d]+|\d{2,3}\b)", plain)
    stems = ((lacks, word if word in _FILLERS else _ENDING.sub("", word)) for lacks, word in found)
    return [
        "-" * bool(lacks) + _SAME.get(word, word)
        for lacks, word in stems
        if word and word not in _FILLERS
    ]


def _read(text: str) -> _Query:
    plain = _plain(text)
    base = _BASE.search(plain)
    plain = _BASE.sub(" ", plain)
    tables = {found[0] for found in _TABLE.finditer(plain)}
    said = {table[:5] for table in tables}
    plain = _TABLE.sub(" ", plain)
    numbers = {int(one or other) for one, other in _NUMBER.findall(plain)}
    codes = {_digits(found[found.lastgroup or 0]) for found in _CODE.finditer(plain)}
    is_old = bool(re.search(r"\bgp ?(?:20)?09", plain))
    # Alone, a few digits may be a running number as well as a code.
    alone = {fold(text), *re.findall(r"^x?\d{2,5}$", plain)}
    rest = _CODE.sub(" ", _NUMBER.sub(" ", plain))
    # Forestry has producer prices of its own, so the later statistics are tried first.
    for number, statistic in reversed(statistics().items()):
        if statistic.called and re.search(statistic.called, rest):
            said.add(number)
            rest = re.sub(statistic.called, " ", rest)
    words = list(dict.fromkeys(_words(rest)))
    year = int(base[1] or base[2]) if base else None
    return _Query(words, codes | alone, numbers, said, tables, year, is_old, bool(codes))


def _digits(code: str) -> str:
    return re.sub(r"^(?:gp(?:09|19)?|cc13|wz08)-|[ -]", "", code.casefold())


@cache
def _phrases(entry: Entry) -> list[set[str]]:
    """Returns the words of the index's name and of each of its wordings."""
    called = "|".join(one.called for one in statistics().values() if one.called)
    texts = (re.sub(called, " ", _plain(text)) for text in (entry.name, *entry.wordings))
    return [set(_words(text)) for text in texts]


@cache
def _vocabulary(entry: Entry) -> set[str]:
    return set(_words(_plain(entry.words))).union(*_phrases(entry))


@cache
def _worth() -> dict[str, float]:
    """Counts an index's variants as one, so that their many names do not cheapen its words."""
    kinds: dict[object, set[str]] = {}
    for entry in _catalogue():
        kinds.setdefault(entry.wordings or entry.name, set()).update(_vocabulary(entry))
    counts = Counter(word for words in kinds.values() for word in words)
    return {word: 1 + math.log(len(kinds) / count) for word, count in counts.items()}


def _similar(word: str) -> dict[str, float]:
    """Returns the catalogue's words that the typed one may stand for, with 1 for the same."""
    found = {}
    for known in _worth():
        shorter, longer = sorted((word, known), key=len)
        if word == known:
            found[known] = 1.0
        elif word.startswith("-") != known.startswith("-") or len(shorter) < 4:
            continue
        elif (ratio := SequenceMatcher(None, word, known).ratio()) >= 0.8:
            found[known] = ratio * 0.9
        elif longer.startswith(shorter) or longer.endswith(shorter):
            found[known] = 0.3 + 0.4 * len(shorter) / len(longer)
    # A word that is spelt right is not taken for a misspelt other.
    return {k: v if v == 1 else v * 0.6 for k, v in found.items()} if word in found else found


def _score(
    entry: Entry, query: _Query, likeness: dict[str, dict[str, float]], *, as_if_asked: bool = False
) -> float:
    worth, own = _worth(), _vocabulary(entry)
    found: dict[str, float] = {}
    score = 0.0
    for similar in likeness.values():
        shared = {word: share for word, share in similar.items() if word in own}
        if not shared:
            continue
        word = max(sorted(shared), key=lambda known: shared[known])
        # A near miss is never worth more than the word that was typed.
        closest = max(sorted(similar), key=lambda known: similar[known])
        score += shared[word] * min(worth[word], worth[closest])
        found |= {known: max(share, found.get(known, 0)) for known, share in shared.items()}
    covered = (
        sum(found.get(w, 0) for w in words) / len(words) for words in _phrases(entry) if words
    )
    score *= 0.75 + 0.25 * max(covered, default=1 if entry.overall else 0)
    if query.statistics:
        if entry.statistic not in query.statistics:
            score *= 0.5
        elif score or not (query.words or query.has_code):
            score += _FOR_STATISTIC * (2 if entry.overall and not query.words else 1)
            score += _FOR_STATISTIC * (entry.table in query.tables)
            score += 0.1 * (statistics()[entry.statistic].name in entry.name)
    if query.numbers & set(entry.numbers):
        score += _FOR_NUMBER
    if has_code := _has_code(entry, query):
        score += 1
    for asked in () if as_if_asked else entry.asked_by:
        if not any(found.get(word, 0) >= 0.7 for word in _telling(asked)):
            score *= 1 if entry.table in query.tables and not entry.overall else 0.4
    score *= 0.8 if entry.rare and not as_if_asked else 1
    return min(score, _FOR_CODE - 1) + _FOR_CODE * has_code


@cache
def _telling(asked: str) -> set[str]:
    return set(_words(_plain(asked))) - {
        "quartal",
        "monat",
        "monatlich",
        "vierteljahrlich",
        "energie",
    }


def _meant(entry: Entry, query: _Query) -> Edition:
    """Returns the edition that the text points to by base year or code, or else today's."""

    def fit(edition: Edition) -> tuple[bool, bool, bool]:
        return (
            edition.base_year == query.base_year,
            query.is_old and edition.code.startswith("GP09"),
            _digits(edition.code) in query.codes,
        )

    return max(reversed(entry.editions), key=fit)
