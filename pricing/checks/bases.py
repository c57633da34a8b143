"""Checks of the base values against their periods."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number, join_words
from indices.series.rolling import is_rolling
from pricing.checks.findings import Finding, Subject, is_index
from pricing.clause.clauses import missing_bases
from pricing.clause.fields import Months
from pricing.clause.names import resolve
from pricing.clause.record import Figure
from pricing.clause.rounding import Rule
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol
from pricing.clause.tree import Moment, Ref
from pricing.clause.windows import SeriesReader

FARTHEST_SHIFT = 24


def _mean(key: str, symbol: Symbol, months: Months, sources: Sources) -> Figure | None:
    try:
        exact = symbol.model_copy(update={"round": None, "base": None})
        return SeriesReader(key, exact, sources, [months]).read(months, None, fixed_base=True)
    except Refusal:
        return None


def base_missing(subject: Subject) -> Iterator[Finding]:
    def is_given(key: str) -> bool:
        return any(resolve(name, [key]) == Ref(key, Moment.BASE) for name in subject.given)

    for component, key in missing_bases(subject.clauses):
        if not is_given(key):
            yield Finding(
                "base_missing",
                "error",
                component,
                f"Der Basiswert {key}0 fehlt, und es ist auch kein Zeitraum genannt, aus dem er "
                "sich berechnen ließe. Ohne ihn gibt es keinen Preis.",
            )
    for clause, key, symbol in subject.indices():
        period = symbol.base_period if symbol.base is None and not is_given(key) else None
        if period and not _mean(key, symbol, period, subject.sources):
            yield Finding(
                "base_missing",
                "error",
                clause.key,
                f"Für {key}0 nennt der Tarif keine Zahl, nur den Zeitraum {period.german}, und "
                "dessen Werte liegen nicht vor. Bis dahin gibt es keinen Preis; auch der Kunde "
                "kann ihn aus dem Vertrag allein nicht nachrechnen.",
            )


def base_mismatch(subject: Subject) -> Iterator[Finding]:
    for clause, key, symbol in subject.indices():
        if symbol.base is None or not symbol.base_period or is_rolling(symbol.series):
            continue
        mean = _mean(key, symbol, symbol.base_period, subject.sources)
        if not mean or mean.example or _fits(symbol.base, mean, clause.stages.mean):
            continue
        real = round_half_up(mean.exact, max(places_of(symbol.base), 1))
        yield Finding(
            "base_mismatch",
            "warning",
            clause.key,
            f"{key}0 ist mit {format_number(symbol.base)} angegeben, aber für "
            f"{symbol.base_period.german} ergibt die Reihe {format_number(real)}. "
            f"{_what_fits(key, symbol, symbol.base, symbol.base_period, subject.sources)} "
            "Ein falscher Basiswert verschiebt jeden künftigen Preis.",
        )


def _fits(base: Decimal, mean: Figure | None, rule: Rule | None = None) -> bool:
    if mean is None:
        return False
    half_digit = Fraction(1, 2 * 10 ** places_of(base))
    return abs(mean.exact - Fraction(base)) <= half_digit or bool(
        rule and rule.apply(mean.exact) == base
    )


def _what_fits(key: str, symbol: Symbol, base: Decimal, period: Months, sources: Sources) -> str:
    years = {series.base_year for series in sources.find(symbol.series)} - {symbol.base_year}
    for year in sorted(filter(None, years)):
        if _fits(base, _mean(key, symbol.model_copy(update={"base_year": year}), period, sources)):
            return f"Die Zahl passt zu diesem Zeitraum auf dem Basisjahr {year} = 100."
    shifts = sorted(range(-FARTHEST_SHIFT, FARTHEST_SHIFT + 1), key=abs)
    january = period.last - period.last % 12
    candidates = [
        *(Months(period.first + shift, period.last + shift) for shift in shifts),
        *(Months(january + 12 * year, january + 12 * year + 11) for year in (0, -1, 1)),
    ]
    for months in candidates:
        if (mean := _mean(key, symbol, months, sources)) and _fits(base, mean):
            return f"Die Zahl passt stattdessen zu {mean.span}."
    return "Die Zahl passt auch zu keinem nahen Zeitraum, für den Werte vorliegen."


def mixed_base_periods(subject: Subject) -> Iterator[Finding]:
    for clause in subject.clauses.values():
        by_period: dict[Months, list[str]] = {}
        for key, symbol in clause.symbols.items():
            if is_index(symbol) and symbol.base_period:
                by_period.setdefault(symbol.base_period, []).append(f"{key}0")
        if len(by_period) > 1:
            told = "; ".join(f"{join_words(keys)} aus {p.german}" for p, keys in by_period.items())
            yield Finding(
                "mixed_base_periods",
                "warning",
                clause.key,
                f"{clause.name}: Die Basiswerte stammen aus verschiedenen Zeiten ({told}). Der "
                "Basispreis kann nur zu einer davon gehören; was dazwischen geschah, zählt sonst "
                "doppelt oder gar nicht.",
            )
