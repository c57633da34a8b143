"""Reads a symbol's values from its series: the mean over a window, or the value on a day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from common.errors import Refusal
from common.exact import up_to_places
from common.german import format_date, join_words
from common.periods import Frequency, Period, describe_periods, describe_span, month_number
from indices.series.data import Observation, SeriesData
from indices.series.keys import fold
from indices.series.statutory import STATUTES
from pricing.clause.fields import AT_DATE, Months, Offsets
from pricing.clause.rebasing_gaps import is_left_unpublished
from pricing.clause.record import REBASING_GAP, Figure, Observed
from pricing.clause.rounding import Rule
from pricing.clause.sources import Sources
from pricing.clause.terms import IfMissing, Symbol
from pricing.clause.timeline import Timeline, spans_of
from pricing.clause.trading import days_that_count, mean_of

SHOWN_PLACES = 6
_FREQUENCY_NAMES = {
    "quarter": "Quartalswerte",
    "half_year": "Halbjahreswerte",
    "year": "Jahreswerte",
}
When = Months | date


@dataclass(frozen=True)
class Gap:
    """Values that a calculation lacks. `periods` is empty for a rate on one day.

    `signing_year` is set if what it lacks is that year's base price.
    """

    symbol: str
    series: str
    base_year: int | None
    periods: tuple[Period, ...]
    message: str
    signing_year: int | None = None


class MissingValues(Refusal):
    """The tariff is sound, but the calculation has to wait for data."""

    def __init__(self, gaps: list[Gap]) -> None:
        self.gaps = list(dict.fromkeys(gaps))
        super().__init__(gap.message for gap in self.gaps)


def window_on(symbol: Symbol, day: date) -> When:
    """Returns the months, or the single day, that `symbol` reads for an adjustment on `day`."""
    if not isinstance(symbol.window, Offsets):
        return day
    return symbol.window.counted_from(
        day.year * 12 if symbol.anchor == "year" else month_number(day)
    )


def base_months(symbol: Symbol, signing_year: int | None) -> Months | None:
    """Returns the months to compute the symbol's base from, if the tariff states no number."""
    if symbol.base_window and signing_year:
        return symbol.base_window.counted_from(signing_year * 12)
    return symbol.base_period if symbol.base is None else None


def figure_of(exact: Fraction, rule: Rule | None, **fields: object) -> Figure:
    """Returns a computed figure, rounded if there is a rule."""
    shown = up_to_places(exact, SHOWN_PLACES)
    if rule is None:
        return Figure.model_validate({"value": shown, "exact": exact} | fields)
    rounded = rule.apply(exact)
    return Figure.model_validate(
        {"value": rounded, "exact": rounded, "unrounded": shown, "rounding": str(rule)} | fields
    )


class SeriesReader:
    """Reads a symbol's series, on one base year for all `needed` so that no ratio mixes two."""

    def __init__(
        self,
        key: str,
        symbol: Symbol,
        sources: Sources,
        needed: list[When],
        if_missing: IfMissing = "wait",
        *,
        half_given: bool = False,
        traded_until: date | None = None,
    ) -> None:
        """`half_given` says that one side of the ratio was typed in, on an unknown base year.

        `traded_until` is the last day on which any future of a rolling series has a price.
        """
        self._traded_until = traded_until
        self._half_given = half_given
        self._key = key
        self._symbol = symbol
        self._if_missing: IfMissing = if_missing if sources.stand_ins else "wait"
        self._statutory = sources.statutory(symbol.series)
        self._statute = STATUTES.get(fold(symbol.series))
        self._editions = [] if self._statutory else sources.find(symbol.series)
        self.series = self._choose(needed)

    @property
    def description(self) -> dict[str, object]:
        """Returns the fields of a SymbolRecord that come from the data."""
        if self._statute:
            statute = self._statute
            return {"name": statute.name, "unit": statute.unit, "source": statute.source}
        if not self.series:
            return {}
        return {
            "name": self.series.label,
            "unit": "" if self.series.base_year else self.series.unit,
            "source": self.series.publisher,
            "series_key": str(self.series.key),
            "base_year": self.series.base_year,
        }

    @property
    def timeline(self) -> Timeline:
        return self._statutory or Timeline(spans_of(self.series) if self.series else ())

    def _choose(self, needed: list[When]) -> SeriesData | None:
        symbol = self._symbol
        editions = [s for s in self._editions if symbol.frequency in (None, s.frequency)]
        if not editions and symbol.frequency is Frequency.MONTH:
            editions = [s for s in self._editions if s.frequency is Frequency.DAY]
        years = sorted({s.base_year for s in editions if s.base_year})
        if symbol.base_year:
            # A file that names no base year is taken at the tariff's word, if there is no other.
            editions = [s for s in editions if s.base_year == (symbol.base_year if years else None)]
        elif len(years) > 1 and symbol.base is not None:
            raise self._two_base_years(years, "der Basiswert")
        editions.sort(key=lambda s: (-(s.base_year or 0), s.frequency.months))
        # A yearly or quarterly mean must not paper over a missing month.
        finest = [next(group) for _, group in groupby(editions, lambda s: s.base_year)]
        complete = [s for s in finest if all(self._covers(s, when) for when in needed)]
        if self._half_given and sum(bool(s.base_year) for s in complete) > 1:
            raise self._two_base_years(years, "der vorgegebene Wert")
        return next(iter(complete or finest), None)

    def _two_base_years(self, years: list[int], what: str) -> Refusal:
        return Refusal(
            f"{self._key}: Die Reihe {self._symbol.series} liegt auf den Basisjahren "
            f"{join_words(map(str, years))} vor. Bitte im Tarif mit „base_year“ angeben, zu "
            f"welchem {what} gehört; ein Verhältnis darf nicht zwei Basisjahre mischen."
        )

    def read(self, when: When, mean_rule: Rule | None, *, fixed_base: bool = False) -> Figure:
        """Returns the figure for `when`. A fixed base takes no stand-in: it would stay wrong."""
        if_missing = "wait" if fixed_base else self._if_missing
        if isinstance(when, date):
            return self._in_force(when, if_missing)
        if self._symbol.window == AT_DATE and not self._symbol.round:
            mean_rule = None if when.first == when.last else mean_rule
        return self._mean(when, self._symbol.round or mean_rule, if_missing, fixed_base)

    def _in_force(self, day: date, if_missing: IfMissing) -> Figure:
        timeline = self.timeline
        period = Period.containing(day, self.series.frequency if self.series else Frequency.MONTH)
        span = timeline.latest(day) if self._may_fill(period, if_missing) else timeline.at(day)
        if span is None or span.value is None:
            month = (Period.containing(day, self.series.frequency),) if self.series else ()
            raise self._missing(month, f"Es fehlt der Wert für den {format_date(day)}.")
        stand_in = span.last < day
        is_own = self._statute and span.source not in ("", self._statute.source)
        entered = f" ({span.source})" if is_own and not span.example else ""
        rule = self._symbol.round
        figure = figure_of(
            Fraction(span.value),
            rule,
            origin="in_force",
            span=f"am {format_date(span.last if stand_in else day)}{entered}",
            example=span.example,
            stand_in=stand_in,
            provisional=stand_in and if_missing == "provisional",
        )
        return figure if rule else figure.model_copy(update={"value": span.value})

    def _mean(self, months: Months, rule: Rule | None, if_missing: IfMissing, base: bool) -> Figure:
        frequency = self.series.frequency if self.series else self._symbol.frequency
        if self.series:
            periods = self._periods(self.series, months)
        else:
            periods = months.periods(
                frequency if frequency and frequency.months else Frequency.MONTH
            )
        if not periods:
            raise Refusal(
                f"{self._key}: Die Reihe {self._symbol.series} hat nur "
                f"{_FREQUENCY_NAMES[frequency or 'year']}, und keiner davon liegt ganz im "
                f"Zeitraum {months.german}."
            )
        is_daily = periods[0].is_day
        found = {period: self._observe(period, if_missing) for period in periods}
        if missing := [period for period in periods if not found[period]]:
            purpose = "Für den Basiswert fehlen" if base else "Es fehlen"
            raise self._missing(tuple(missing), f"{purpose} Werte: {describe_periods(missing)}.")
        observations = [one for one in found.values() if one]
        if all(one.weight == 0 for one in observations):
            raise Refusal(
                f"{self._key}: Division durch null, denn alle Gewichte für {months.german} sind 0."
            )
        symbol = self._symbol
        is_monthly = bool(symbol.weights) or symbol.frequency is Frequency.MONTH
        by_months = is_daily and is_monthly and not symbol.sample
        stand_in = any(one.taken_from for one in observations)
        return figure_of(
            mean_of(observations, by_months=by_months),
            rule,
            origin="mean",
            span=months.german if is_daily else describe_span(periods[0], periods[-1]),
            sample=symbol.sample if is_daily else None,
            by_months=by_months,
            observations=observations,
            example=any(one.example for one in observations),
            stand_in=stand_in,
            provisional=stand_in and if_missing == "provisional",
        )

    def _periods(self, series: SeriesData, months: Months) -> list[Period]:
        if series.frequency is not Frequency.DAY:
            return months.periods(series.frequency)
        if self._symbol.window == AT_DATE:
            return months.periods(Frequency.MONTH)
        return days_that_count(series.values, months, self._symbol.sample, self._traded_until)

    def _covers(self, series: SeriesData, when: When) -> bool:
        if isinstance(when, date):
            return Timeline(spans_of(series)).at(when) is not None
        periods = self._periods(series, when)
        return bool(periods) and all(period in series.values for period in periods)

    def _observe(self, period: Period, if_missing: IfMissing) -> Observed | None:
        latest = self._latest(period)
        if latest is None or (latest[0] != period and not self._may_fill(period, if_missing)):
            return None
        source, observation = latest
        for_rebasing = source != period and if_missing == "rebasing"
        weight = None
        if weights := self._symbol.weights:
            months = range(period.first_month, period.end + 1)
            weight = sum((weights[month % 12] for month in months), Decimal(0))
        return Observed(
            period=str(period),
            value=observation.value,
            flag=REBASING_GAP if for_rebasing else observation.flag,
            example=observation.example,
            weight=weight,
            taken_from="" if source == period else str(source),
        )

    def _may_fill(self, period: Period, if_missing: IfMissing) -> bool:
        if if_missing != "rebasing":
            return if_missing != "wait"
        if not self.series or not is_left_unpublished(period, self._symbol, self._editions):
            return False
        # The stand-in must be the last value published, not just the last one imported.
        before = period.shifted(-1)
        return before in self.series.values or self._may_fill(before, if_missing)

    def _latest(self, period: Period) -> tuple[Period, Observation] | None:
        """Returns the last value up to `period`. A rate is read on the period's first day."""
        if self._statutory or self._symbol.window == AT_DATE:
            span = self.timeline.latest(period.first_day)
            if span is None or span.value is None:
                return None
            source = Period.containing(min(span.last, period.first_day), period.frequency)
            return source, Observation(span.value, example=span.example)
        values = self.series.values if self.series else {}
        if period in values:
            return period, values[period]
        earlier = max((known for known in values if known < period), default=None)
        return (earlier, values[earlier]) if earlier else None

    def _missing(self, periods: tuple[Period, ...], what: str) -> MissingValues:
        symbol = self._symbol
        base_year = self.series.base_year if self.series else symbol.base_year
        name = f"{self._statute.name}, {symbol.series}" if self._statute else symbol.series
        name += f", {base_year} = 100" if base_year else ""
        message = f"{self._key} ({name}): {what}"
        elsewhere = sorted(
            {
                str(edition.base_year)
                for edition in self._editions
                if edition.base_year not in (None, base_year)
                and (not self.series or any(period in edition.values for period in periods))
            }
        )
        if elsewhere:
            message += (
                f" Werte gibt es nur zum Basisjahr {join_words(elsewhere)}. Ein Verhältnis darf "
                "nicht zwei Basisjahre mischen; der Basiswert muss erst umbasiert werden."
            )
        elif self._statute:
            message += " Dafür ist kein gesetzlicher Wert bekannt; er muss eingetragen werden."
        elif not self._editions:
            message += " Die Reihe liegt nicht vor."
        elif self._if_missing == "rebasing":
            message += (
                " Bleiben sie wegen einer Umbasierung aus, tragen Sie die Monate im Tarif beim "
                "Formelzeichen unter „Wegen Umbasierung nicht veröffentlicht“ ein (unpublished)."
            )
        return MissingValues([Gap(self._key, symbol.series, base_year, periods, message)])
