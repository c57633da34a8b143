"""A tariff's prices from sheet to sheet, each going on from the one before."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from common.errors import Refusal
from pricing.adjustments.calendar import Due, governing
from pricing.adjustments.succession import Chain
from pricing.clause.calculator import sheet_days
from pricing.clause.record import Calculation
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms
from pricing.models import TariffVersion


@dataclass(frozen=True)
class Step:
    """The prices from `day` on, or the reasons why there are none."""

    day: date
    prices: Calculation | None
    problems: Sequence[str] = ()


Course = Sequence[Step]


def step_on(course: Course, day: date) -> Step | None:
    return next((step for step in reversed(course) if step.day <= day), None)


def run(
    versions: Sequence[Terms],
    sources: Sources,
    signing_year: int,
    first: date,
    last: date,
    issued: Calculation | None = None,
) -> list[Step]:
    """Calculates the sheets in force from `first` to `last` that come after the `issued` one."""
    after = issued.valid_from if issued else date.min
    dues = [due for due in _dues(versions, sources, signing_year, last) if due.day > after]
    # Sheets before the first are not shown, and the calculator walks a chain by itself.
    begun = sum(due.day <= first for due in dues)
    chain, steps = Chain(sources, {signing_year: issued}), []
    for due in dues[max(begun - 1, 0) :]:
        try:
            steps.append(Step(due.day, chain.calculate(signing_year, due)))
        except Refusal as refusal:
            steps.append(Step(due.day, None, refusal.problems))
    return steps


def _dues(versions: Sequence[Terms], sources: Sources, year: int, last: date) -> list[Due]:
    copies = [TariffVersion(valid_from=terms.valid_from) for terms in versions]
    for copy, terms in zip(copies, versions, strict=True):
        copy.terms = terms
    return [
        due
        for copy in copies
        for day in sheet_days(copy.terms, sources, last, year or None)
        if (due := governing(copies, day)) and due.version is copy
    ]
