"""Reads and rewrites the sentences in a version's remark that name figures before and after.

The sentence of a rebasing is also the record of its factor, in versions of every release.
"""

import re
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from common.exact import places_of, round_half_up
from common.german import format_date, format_number
from indices.series.keys import SeriesKey
from pricing.clause.clauses import Clause, clauses_of
from pricing.clause.terms import Symbol, Terms
from pricing.clause.timeline import Timeline
from pricing.tariffs.figures import figures_of

COMPUTED = "der bisherige war der Mittelwert"
BY_HAND = "von Hand berichtigt"
_NUMBER = r"−?\d(?:[\d.]*\d)?(?:,\d+)?"
_BASE = re.compile(
    rf"Sein Basiswert(?: für (?P<users>[^.]+?))? ändert sich dadurch von (?P<old>{_NUMBER}) "
    rf"auf (?P<new>{_NUMBER}) \((?P<how>[^)]*)\)\."
)
_PRICE = re.compile(
    rf"„(?P<name>[^“]+)“(?:, Stufe (?P<step>\d+),)? "
    rf"(?P<move>(?:steigt|sinkt|geht) von (?P<stated>netto|brutto) "
    rf"(?P<old>{_NUMBER}) auf (?P<new>{_NUMBER}))"
)


@dataclass(frozen=True)
class Restatement:
    """One sentence on a base value. `span` is where the remark has its figures and its method."""

    old: Decimal
    new: Decimal
    how: str
    span: tuple[int, int]
    former_series: str = ""

    @property
    def factor(self) -> Decimal | None:
        found = re.match(rf"Verkettungsfaktor ({_NUMBER})", self.how)
        return _number(found[1]) if found else None

    def chained(self, base: Decimal) -> Decimal:
        assert self.factor
        return round_half_up(Fraction(base) * Fraction(self.factor), places_of(self.new))


def restatements(remark: str, symbol: str, component: str) -> list[Restatement]:
    """Returns how the remark says that the component's base value was restated, in order."""
    return [
        Restatement(
            _number(one["old"]),
            _number(one["new"]),
            one["how"],
            (one.start("old"), one.end("how")),
            paragraph["former"],
        )
        for paragraph in _paragraph(symbol).finditer(remark)
        for one in _BASE.finditer(remark, *paragraph.span())
        if not one["users"] or component in re.split(", | und ", one["users"])
    ]


def edition(symbol: Symbol) -> tuple[str, int | None]:
    """Is equal for two symbols that read the same series, however they spell it."""
    return SeriesKey.parse(symbol.series).canonical(symbol.base_year).identity, symbol.base_year


def retold(remark: str, was: tuple[Terms, Terms], now: tuple[Terms, Terms]) -> str:
    """Returns the remark with true figures. Each pair is the version before and the version."""
    remark = _retold_prices(_retold_bases(remark, was, now), was, now)
    old, new = was[1].valid_from, now[1].valid_from
    for words, days in (("letztmals für den", 1), ("regulären Anpassung ab dem", 0)):
        stale, true = (f"{words} {format_date(day - timedelta(days))}" for day in (old, new))
        remark = remark.replace(stale, true)
    return remark


def _number(text: str) -> Decimal:
    return Decimal(text.replace(".", "").replace(",", ".").replace("−", "-"))


def _paragraph(symbol: str) -> re.Pattern[str]:
    return re.compile(
        rf"Der Index {re.escape(symbol)} folgt statt der Reihe (?P<former>.*?) nun der Reihe .*?\."
        r"(?: Sein Basiswert[^.]*? (?:ändert sich [^(]*\([^)]*\)|wird aus [^.]*)\.)+"
    )


def _retold_bases(remark: str, was: tuple[Terms, Terms], now: tuple[Terms, Terms]) -> str:
    sides = [clauses_of(terms) for terms in (*was, *now)]
    edits, undone = {}, set()
    for name, clause in sides[1].items():
        for key in clause.symbols:
            found = [side[name].symbols[key] for side in sides if key in _symbols(side, name)]
            if len(found) < 4 or found[:2] == found[2:]:
                continue
            was_before, was_own, before, own = found
            if edition(before) == edition(own) and edition(was_before) != edition(was_own):
                undone.add(key)
            steps = restatements(remark, key, name)
            if not steps or own.base is None:
                continue
            # A version that was rebased along with the one before does not start from its base.
            follows = was_before.base == steps[0].old and before.base not in (None, was_before.base)
            old = before.base if follows else steps[0].old
            for step in steps:
                assert old is not None
                derived = step.chained(old) if step.factor else step.new
                new = own.base if step is steps[-1] else derived
                how = step.how if new == derived else BY_HAND
                if how == BY_HAND and own.base_period not in (None, was_own.base_period):
                    how = f"lange Reihe, Mittelwert {own.base_period and own.base_period.german}"
                edits[step.span] = f"{format_number(old)} auf {format_number(new)} ({how}"
                old = new
    for (start, end), text in sorted(edits.items(), reverse=True):
        remark = remark[:start] + text + remark[end:]
    for key in undone:
        remark = _paragraph(key).sub("", remark).strip()
    return remark


def _symbols(clauses: dict[str, Clause], name: str) -> dict[str, Symbol]:
    return clauses[name].symbols if name in clauses else {}


def _retold_prices(remark: str, was: tuple[Terms, Terms], now: tuple[Terms, Terms]) -> str:
    def retell(found: re.Match[str]) -> str:
        step, stated = int(found["step"] or 1) - 1, [_number(found[n]) for n in ("old", "new")]
        before, after = (_amounts(pair, found["name"], step) for pair in (was, now))
        if before != stated or after == stated or len(after) < 2:
            return found[0]
        old, new = after
        verb = "steigt" if new > old else "sinkt" if new < old else "geht"
        move = f"{verb} von {found['stated']} {format_number(old)} auf {format_number(new)}"
        return found[0].replace(found["move"], move)

    remark = _PRICE.sub(retell, remark)
    figures = figures_of(now[1])
    for key, component in was[1].components.items():
        if (true := figures.get(("components", key, "base"))) and component.base is not None:
            stale, right = (
                f"„{component.name}“ kommt mit netto {format_number(amount)} "
                for amount in (component.base, true.value)
            )
            remark = remark.replace(stale, right)
    return remark


def _amounts(pair: tuple[Terms, Terms], name: str, step: int) -> list[Decimal]:
    """Returns a price's stated amount on the eve of the second version, and on its first day."""
    amounts: list[Decimal | None] = []
    for terms, eve in zip(pair, (1, 0), strict=True):
        for clause in (one for one in clauses_of(terms).values() if one.name == name):
            day = pair[1].valid_from - timedelta(eve)
            dated = [one.values for one in clause.symbols.values() if one.values]
            stated = [Timeline.of_steps(values).value_at(day) for values in dated]
            amounts += (clause.base_prices(None) or stated)[step : step + 1]
    return [amount for amount in amounts if amount is not None]
