"""Finds rebased base values that the index values no longer give, since those were corrected."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.core.exceptions import ValidationError

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number, parse_number
from indices.series.keys import SeriesKey
from indices.storing.stored import stored_series
from pricing.clause.clauses import clauses_of
from pricing.clause.fields import Months
from pricing.clause.record import Calculation, Figure
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol
from pricing.clause.windows import SeriesReader
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.forms.fields import MonthsField
from pricing.tariffs.remarks import BY_HAND, Restatement, restatements
from pricing.tariffs.usage import stored_sources

# Destatis revises by tenths of a point. That leaves a rebasing as it was agreed at the time.
TOLERANCE = Fraction(5, 1000)
FACTOR_PLACES = 6
_CHAINED = re.compile(r"Verkettungsfaktor \S+ = \S+ / (\S+), ([^;]+)(.*)")
_FORMER = re.compile(r"(.+) \((\d{4}) = 100\)")


@dataclass(frozen=True)
class StaleBase:
    """`step` is what the version's remark says. `right` and `how` should take its place."""

    version: TariffVersion
    symbol: str
    step: Restatement
    right: Decimal
    how: str

    def __str__(self) -> str:
        return (
            f"Der umbasierte Basiswert von {self.symbol} ist {format_number(self.step.new)}. Aus "
            f"den inzwischen berichtigten Indexwerten folgt {format_number(self.right)}."
        )

    def is_in(self, calculation: Calculation) -> bool:
        used = (price.symbol(self.symbol) for price in calculation.components)
        return any(
            one and one.base and one.base.restated and one.base.value == self.step.new
            for one in used
        )


def stale_bases(tariff: Tariff) -> list[StaleBase]:
    versions = [one for one in tariff.current_versions() if "folgt statt der Reihe" in one.remark]
    sources = stored_sources(one.terms for one in versions) if versions else Sources()
    found = {(one.version.pk, one.step.span): one for v in versions for one in _stale(v, sources)}
    return list(found.values())


def _stale(version: TariffVersion, sources: Sources) -> Iterator[StaleBase]:
    for clause in clauses_of(version.terms).values():
        for key, symbol in clause.symbols.items():
            for step in restatements(version.remark, key, clause.key)[-1:]:
                if step.new != symbol.base or step.how == BY_HAND:
                    continue
                try:
                    exact, how = _anew(key, symbol, step, sources)
                except (Refusal, ValidationError, ZeroDivisionError):
                    continue
                right = round_half_up(exact, places_of(step.new))
                if abs(Fraction(right - step.new)) > TOLERANCE * abs(exact):
                    yield StaleBase(version, key, step, right, how)


def _anew(key: str, symbol: Symbol, step: Restatement, sources: Sources) -> tuple[Fraction, str]:
    """Returns the base and its explanation by the same method, from today's values."""
    if not step.factor and symbol.base_period:
        return _mean(key, symbol, symbol.base_period, sources).exact, step.how
    if not (told := _CHAINED.fullmatch(step.how)):
        return Fraction(step.new), step.how
    # "Januar bis März 2021" names its year only once.
    span = re.sub(r"^(\D+|\d\. \D+) bis (.* (\d{4}))$", r"\1 \3 bis \2", told[2])
    months, plain = MonthsField().to_python(span), symbol.model_copy(update={"weights": None})
    assert months
    after, before = _mean(key, plain, months, sources), parse_number(told[1])
    if former := _FORMER.fullmatch(step.former_series):
        reference = symbol.series.replace(SeriesKey.parse(symbol.series).code, former[1])
        old = plain.model_copy(update={"series": reference, "base_year": int(former[2])})
        with suppress(Refusal):
            before = _mean(key, old, months, Sources(stored_series([reference]))).value
    factor = round_half_up(after.exact / Fraction(before), FACTOR_PLACES)
    how = (
        f"Verkettungsfaktor {format_number(factor)} = {format_number(after.value)} / "
        f"{format_number(before)}, {told[2]}{told[3]}"
    )
    return Fraction(step.old) * Fraction(factor), how


def _mean(key: str, symbol: Symbol, months: Months, sources: Sources) -> Figure:
    reader = SeriesReader(key, symbol.model_copy(update={"round": None}), sources, [months])
    return reader.read(months, None, fixed_base=True)
