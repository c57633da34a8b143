"""Checks for inputs that stand still although the clause counts on them to move."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from common.german import format_date, format_number
from common.periods import first_day, month_number
from indices.series.keys import fold
from indices.series.rolling import filled
from indices.series.statutory import STATUTES
from pricing.checks.findings import Finding, Subject
from pricing.checks.timing import frequency_of
from pricing.clause.clauses import Clause
from pricing.clause.fields import ON_CHANGE
from pricing.clause.terms import Symbol
from pricing.clause.tree import Moment
from pricing.clause.windows import window_on

_STEPS = (1, 3, 6, 12)


def threshold_without_base(subject: Subject) -> Iterator[Finding]:
    for clause in subject.clauses.values():
        if clause.component.threshold_percent is not None and not clause.base_prices(None):
            yield Finding(
                "threshold_without_base",
                "warning",
                clause.key,
                f"{clause.name}: Ohne Basispreis gilt die Schwelle erst ab der zweiten Anpassung. "
                "Bitte tragen Sie den Preis ein, mit dem die erste verglichen wird.",
            )


def idle_adjustment(subject: Subject) -> Iterator[Finding]:
    for clause in subject.clauses.values():
        reads_prices = any(
            r.key in subject.clauses and r.moment is Moment.CURRENT for r in clause.refs
        )
        if (
            clause.adjust_on == ON_CHANGE
            or reads_prices
            or not any(s.series for s in clause.symbols.values())
        ):
            continue
        year = clause.first_adjustment.year + 1
        days = [day.in_year(one) for one in (year - 1, year) for day in clause.adjust_on]
        for before, day in list(pairwise(days))[-len(clause.adjust_on) :]:
            if _inputs(clause, subject, before) == _inputs(clause, subject, day):
                then, now = (
                    next(d.german for d in clause.adjust_on if d.in_year(one.year) == one)
                    for one in (before, day)
                )
                yield Finding(
                    "idle_adjustment",
                    "warning",
                    clause.key,
                    f"{clause.name}: Die Anpassung zum {now} liest dieselben Monate wie die zum "
                    f"{then} und kann den Preis nie bewegen. Meist wandert der Bezugszeitraum mit "
                    "dem Anpassungstag; dann sind es „Monate vor der Anpassung“ und keine festen "
                    "Kalendermonate.",
                )
                break


def _inputs(clause: Clause, subject: Subject, day: date) -> list[object]:
    return [_reads(symbol, subject, day) for symbol in clause.symbols.values()]


def _reads(symbol: Symbol, subject: Subject, day: date) -> object:
    """Returns what is equal for two days on which the symbol cannot differ."""
    if not symbol.series:
        dated = {(since.month, since.day) for since in symbol.values or ()}
        return day if dated - {(1, 1)} else day.year if dated or symbol.years_since else None
    window, statute = window_on(symbol, day), STATUTES.get(fold(symbol.series))
    if isinstance(window, date):
        return day.year if statute and statute.set_yearly else day
    return filled(symbol.series, day), window.periods(frequency_of(symbol, subject, day))


def table_run_out(subject: Subject) -> Iterator[Finding]:
    told = set()
    for clause in subject.clauses.values():
        for key, symbol in clause.symbols.items():
            due = _next_entry(symbol)
            if due and due <= subject.today and clause.in_force(subject.today) and key not in told:
                told.add(key)
                since, value = max((symbol.values or {}).items())
                yield Finding(
                    "table_run_out",
                    # The overview has a task for a yearly value already.
                    "info" if symbol.yearly else "warning",
                    clause.key,
                    f"{key}: Die Werte mit Datum enden mit dem {format_date(since)}; der nächste "
                    f"wäre zum {format_date(due)} fällig gewesen. Bis einer eingetragen ist, "
                    f"rechnet die Formel mit {format_number(value)} weiter.",
                )


def _next_entry(symbol: Symbol) -> date | None:
    """Returns the day on which a table with a regular step is due its next entry."""
    days = sorted(symbol.values or ())
    if not days or symbol.yearly:
        return date(days[-1].year + 1, 1, 1) if days else None
    gaps = [month_number(b) - month_number(a) for a, b in pairwise(days)]
    step = min(gaps, default=0)
    is_regular = step in _STEPS and all(gap % step == 0 for gap in gaps)
    # Two changes of a levy make no rhythm, and a last value of 0 says that it has ended.
    if (
        not is_regular
        or (step < 12 and gaps[-2:] != [step, step])
        or not (symbol.values or {})[days[-1]]
    ):
        return None
    return first_day(month_number(days[-1]) + step).replace(day=min(days[-1].day, 28))
