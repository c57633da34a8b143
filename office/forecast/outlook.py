"""The next adjustments, with the last known values carried forward."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from common.periods import Period
from office.forecast.copies import carrying_forward
from office.forecast.course import Step, run
from pricing.clause.record import Calculation, Figure, Observed
from pricing.clause.sources import Sources
from pricing.clause.terms import Terms


@dataclass(frozen=True)
class Basis:
    """All that a forecast starts from. `issued` is the last approved sheet."""

    versions: Sequence[Terms]
    sources: Sources
    signing_year: int
    issued: Calculation | None
    today: date
    until: date


@dataclass(frozen=True)
class Input:
    """How much of a symbol's window is known. A rate on one day has no months."""

    symbol: str
    name: str
    figure: Figure

    @property
    def months(self) -> int:
        return len(_months(self.figure.observations))

    @property
    def known_months(self) -> int:
        return self.months - len(_months(one for one in self.figure.observations if one.taken_from))

    @property
    def carried_from(self) -> str:
        sources = [one.taken_from for one in self.figure.observations if one.taken_from]
        return Period.parse(sources[-1]).german if sources else ""


@dataclass(frozen=True)
class Knowledge:
    inputs: list[Input]

    @property
    def months(self) -> int:
        return sum(one.months for one in self.inputs)

    @property
    def known_months(self) -> int:
        return sum(one.known_months for one in self.inputs)

    @property
    def carried_rates(self) -> list[str]:
        return [one.symbol for one in self.inputs if one.figure.stand_in and not one.months]


def forecast(basis: Basis) -> list[Step]:
    versions = [carrying_forward(terms) for terms in basis.versions]
    return run(versions, basis.sources, basis.signing_year, basis.today, basis.until, basis.issued)


def knowledge(prices: Calculation, before: Calculation | None) -> Knowledge:
    """Returns how much is known of the inputs of the prices adjusted since `before`.

    A window that several prices use counts once.
    """
    since = before.valid_from if before else date.min
    inputs = {
        (symbol.symbol, symbol.series, symbol.current.span): Input(
            symbol.symbol, symbol.name, symbol.current
        )
        for component in prices.components
        if component.adjusted_on and component.adjusted_on > since
        for symbol in component.symbols
        if symbol.series and symbol.current
    }
    return Knowledge(list(inputs.values()))


def _months(observations: Iterable[Observed]) -> set[int]:
    periods = (Period.parse(one.period) for one in observations)
    return {month for period in periods for month in range(period.first_month, period.end + 1)}
