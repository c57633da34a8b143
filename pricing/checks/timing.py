"""Checks that the values a clause needs will be there when it needs them."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from common.errors import Refusal
from common.periods import Frequency
from indices.catalogue.entries import statistics
from indices.catalogue.publication import expected_on
from indices.series.keys import SeriesKey, is_gp09
from indices.series.rolling import filled, is_rolling
from pricing.checks.findings import Finding, Subject, is_index
from pricing.checks.series_health import ending_of
from pricing.clause.clauses import Clause
from pricing.clause.fields import ON_CHANGE
from pricing.clause.terms import Symbol
from pricing.clause.windows import window_on

_WAITS = (
    "Der neue Preis steht dann am Stichtag noch nicht fest, und kein Kunde erfährt ihn rechtzeitig."
)
_CONSEQUENCES = {
    "wait": _WAITS,
    "rebasing": _WAITS,
    "provisional": "Das Preisblatt ist deshalb zunächst vorläufig und wird rückwirkend ersetzt.",
    "carry_forward": "An seiner Stelle zählt dann jedes Mal ein älterer Wert.",
}


def window_unpublished(subject: Subject) -> Iterator[Finding]:
    told = set()
    for clause in subject.clauses.values():
        for key, symbol in clause.symbols.items():
            if is_index(symbol) and key not in told and (late := _late(clause, symbol, subject)):
                told.add(key)
                if_missing = symbol.if_missing or clause.if_missing
                yield Finding(
                    "window_unpublished",
                    "info" if if_missing == "provisional" else "warning",
                    clause.key,
                    f"{key}: {late} {_CONSEQUENCES[if_missing]}",
                )


def _late(clause: Clause, symbol: Symbol, subject: Subject) -> str:
    key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
    for month_day in () if clause.adjust_on == ON_CHANGE else clause.adjust_on:
        day = month_day.in_year(clause.first_adjustment.year + 1)
        window = window_on(symbol, day)
        periods = (
            [] if isinstance(window, date) else window.periods(frequency_of(symbol, subject, day))
        )
        if periods and (expected := expected_on(key, periods[-1])) > day:
            return (
                f"Der letzte Wert für die Anpassung zum {month_day.german} erscheint erst etwa "
                f"{(expected - day).days} Tage danach."
            )
    return ""


def frequency_of(symbol: Symbol, subject: Subject, day: date) -> Frequency:
    """Returns the frequency that the symbol reads, as far as the tariff and the data tell."""
    key = SeriesKey.parse(symbol.series).canonical(symbol.base_year)
    try:
        known = [series.frequency for series in subject.sources.find(filled(symbol.series, day))]
    except Refusal:
        known = []
    statistic = statistics().get(key.statistic)
    usual = Frequency(statistic.frequency) if statistic else Frequency.MONTH
    usual = Frequency.DAY if symbol.sample or is_rolling(symbol.series) else usual
    return symbol.frequency or min(known, key=lambda one: one.months, default=usual)


def sample_unused(subject: Subject) -> Iterator[Finding]:
    for clause, key, symbol in subject.indices():
        if symbol.sample and frequency_of(symbol, subject, subject.today) is not Frequency.DAY:
            yield Finding(
                "sample_unused",
                "warning",
                clause.key,
                f"{key}: Der Tarif will den Preis vom {symbol.sample}. jedes Monats, aber die "
                "Reihe hat keine Tageswerte. Die Preise stimmen nur, wenn ihre Werte von diesem "
                "Tag sind.",
            )


def base_year_unstated(subject: Subject) -> Iterator[Finding]:
    for clause, key, symbol in subject.indices():
        code = SeriesKey.parse(symbol.series).code
        if symbol.base is None or symbol.base_year or not is_gp09(code):
            continue
        with suppress(Refusal):
            if newer := [s for s in subject.sources.find(symbol.series) if not is_gp09(s.key.code)]:
                yield Finding(
                    "base_year_unstated",
                    "error",
                    clause.key,
                    f"{key}: Der Code {code} ist älter als {newer[0].base_year} = 100, aber so "
                    "stehen die gespeicherten Werte. Bitte tragen Sie im Tarif ein, auf welchem "
                    "Basisjahr der Basiswert steht.",
                )


def series_ended(subject: Subject) -> Iterator[Finding]:
    told = set()
    for clause, key, symbol in subject.indices():
        ending = ending_of(symbol, subject.sources, subject.today)
        if ending and (message := f"{key}: {ending.message}") not in told:
            told.add(message)
            yield Finding(
                "series_ended",
                "warning",
                clause.key,
                f"{message} Ohne Umbasierung oder Ersatz lassen sich neue Preise nicht berechnen.",
            )
