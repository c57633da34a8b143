"""Finds rebased base values that the index values no longer give, since those were corrected."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from django.core.exceptions import ValidationError

from common.errors import Refusal
from common.exact import places_of, round_half_up
from common.german import format_number, parse_number
from indices.series.keys import SeriesKey, family
from indices.storing.stored import stored_series
from pricing.clause.clauses import clauses_of
from pricing.clause.fields import Months
from pricing.clause.record import Calculation, Figure
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol
from pricing.clause.windows import MissingValues, SeriesReader
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.forms.fields import MonthsField
from pricing.tariffs.remarks import BY_HAND, COMPUTED, Restatement, restatements
from pricing.tariffs.usage import stored_sources

# Destatis revises by tenths of a point. That leaves a rebasing as it was agreed at the time.
TOLERANCE = Fraction(5, 1000)
FACTOR_PLACES = 6
_CHAINED = re.compile(r"Verkettungsfaktor \S+ = \S+ / (\S+), ([^;]+)(.*)")
_FORMER = re.compile(r"(.+?)(?: \((\d{4}) = 100\))?")


@dataclass(frozen=True)
class StaleBase:
    """`step` is what the version's remark says, and `right` what should take its place.

    Without `right`, the values that the base was worked out from have been withdrawn.
    """

    version: TariffVersion
    key: str
    symbol: Symbol
    step: Restatement
    right: Restatement | None

    def __str__(self) -> str:
        told = f"Der umbasierte Basiswert von {self.key} ist {format_number(self.step.new)}."
        if self.right is None:
            return (
                f"{told} Die Indexwerte dafür ({self.step.how}) fehlen jetzt; bitte neu einlesen."
            )
        right = format_number(self.right.new)
        return f"{told} Aus den inzwischen berichtigten Indexwerten folgt {right}."

    def is_in(self, calculation: Calculation) -> bool:
        used = (price.symbol(self.key) for price in calculation.components)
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
                    right = _anew(key, symbol, step, sources)
                except MissingValues:
                    yield StaleBase(version, key, symbol, step, None)
                except (Refusal, ValidationError, ZeroDivisionError):
                    continue
                else:
                    if abs(Fraction(right.new - step.new)) > TOLERANCE * abs(Fraction(right.new)):
                        yield StaleBase(version, key, symbol, step, right)


def _anew(key: str, symbol: Symbol, step: Restatement, sources: Sources) -> Restatement:
    """Returns the step as the same method gives it from today's values."""
    places = places_of(step.new)
    if not step.factor and symbol.base_period:
        mean = _mean(key, symbol, symbol.base_period, sources)
        return replace(step, new=round_half_up(mean.exact, places))
    if not (told := _CHAINED.fullmatch(step.how)):
        return step
    overlap, unweighted = _months(told[2]), {"weights": None}
    after = _mean(key, symbol.model_copy(update=unweighted), overlap, sources)
    before, old = parse_number(told[1]), step.old
    former, code = _FORMER.fullmatch(step.former_series), SeriesKey.parse(symbol.series).code
    # Without a base year, only another code tells the old series from the new.
    if former and (former[2] or family(former[1]) != family(code)):
        reference = symbol.series.replace(code, former[1])
        year = int(former[2]) if former[2] else None
        ended = symbol.model_copy(update={"series": reference, "base_year": year})
        stored = Sources(stored_series([reference]))
        with suppress(Refusal):
            before = _mean(key, ended.model_copy(update=unweighted), overlap, stored).value
            if span := told[3].partition(COMPUTED)[2]:
                old = _mean(key, ended, _months(span.strip()), stored).value
    factor = round_half_up(after.exact / Fraction(before), FACTOR_PLACES)
    how = (
        f"Verkettungsfaktor {format_number(factor)} = {format_number(after.value)} / "
        f"{format_number(before)}, {told[2]}{told[3]}"
    )
    return replace(step, old=old, new=round_half_up(old * factor, places), how=how)


def _months(text: str) -> Months:
    # "Januar bis März 2021" names its year only once.
    months = MonthsField().to_python(
        re.sub(r"^(\D+|\d\. \D+) bis (.* (\d{4}))$", r"\1 \3 bis \2", text)
    )
    assert months
    return months


def _mean(key: str, symbol: Symbol, months: Months, sources: Sources) -> Figure:
    reader = SeriesReader(key, symbol.model_copy(update={"round": None}), sources, [months])
    return reader.read(months, None, fixed_base=True)
