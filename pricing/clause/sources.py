"""The index values and statutory rates that a calculation may draw on."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from common.errors import Refusal
from indices.series.data import DatedValue, SeriesData
from indices.series.keys import EAST, WEST, SeriesKey, fold, names_table
from indices.series.rolling import all_filled
from indices.series.statutory import STATUTES, Statute
from pricing.clause.timeline import Timeline, spans_of


class Sources:
    """Holds series and rates. `rates` are the clerk's entries and override the shipped ones."""

    def __init__(
        self,
        series: Iterable[SeriesData] = (),
        rates: Mapping[str, Sequence[DatedValue]] | None = None,
        *,
        stand_ins: bool = True,
    ) -> None:
        self.stand_ins = stand_ins
        self.series = [one for one in series if one.values]
        self.rates = rates or {}
        self._found: dict[str, list[SeriesData]] = {}
        self._timelines: dict[str, Timeline] = {}

    def without_stand_ins(self) -> "Sources":
        """Returns the same data, set to wait for missing values whatever `if_missing` says."""
        return Sources(self.series, self.rates, stand_ins=False)

    def statutory(self, reference: str) -> Timeline | None:
        """Returns the timeline of a statutory rate, or None if `reference` names none."""
        key = fold(reference)
        if key not in STATUTES:
            return None
        if key not in self._timelines:
            own = sorted(self.find(key), key=lambda series: -series.frequency.months)
            from_files = [
                _until_next_rate(span, STATUTES[key]) if one.frequency.months <= 1 else span
                for one in own
                for span in spans_of(one)
            ]
            self._timelines[key] = Timeline(
                [*STATUTES[key].values, *from_files, *self.rates.get(key, ())]
            )
        return self._timelines[key]

    def find(self, reference: str) -> list[SeriesData]:
        """Returns the series that `reference` means, in each base year and frequency it has."""
        if reference not in self._found:
            self._found[reference] = self._find(reference)
        return self._found[reference]

    def traded_until(self, reference: str) -> date | None:
        """Returns the last day with a value in any series that a rolling reference may mean."""
        codes = {fold(SeriesKey.parse(name).code) for name in all_filled(reference)}
        sisters = (one for one in self.series if fold(one.key.code) in codes)
        return max((max(one.values).last_day for one in sisters), default=None)

    def _find(self, reference: str) -> list[SeriesData]:
        wanted = SeriesKey.parse(reference)
        candidates = [one for one in self.series if wanted.finds(one.key, one.label)]
        if not wanted.region:
            german = [one for one in candidates if wanted.settles_region(one.key, one.label)]
            # With an all-German table named, a region's values are no choice: its own are missing.
            candidates = german if german or names_table(reference) else candidates
        groups: dict[int | None, list[SeriesData]] = {}
        for series in candidates:
            groups.setdefault(series.base_year, []).append(series)
        preferences: list[Callable[[SeriesKey], bool]] = [
            lambda key: not wanted.statistic or key.statistic == wanted.statistic,
            lambda key: key.region == wanted.region,
            lambda key: bool(key.qualifiers) == bool(wanted.qualifiers),
            lambda key: len(key.qualifiers) == len(wanted.qualifiers),
            lambda key: fold(key.code) == fold(wanted.code),
        ]
        found = []
        for group in groups.values():
            for preferred in preferences:
                group = [series for series in group if preferred(series.key)] or group
            in_doubt = not all(wanted.settles_region(s.key, s.label) for s in group)
            several = len({s.key.identity for s in group}) > 1
            if in_doubt or several or _is_unasked_for(group[0].key, wanted):
                names = sorted({f"{s.key} ({s.label})" if s.label else str(s.key) for s in group})
                raise Refusal(
                    f"Die Reihe „{reference}“ ist mehrdeutig. Bitte im Tarif genau nennen, welche "
                    "gemeint ist. Vorhanden: "
                    f"{'; '.join(names[:8])}{' …' if len(names) > 8 else ''}."
                    + (_how_to_name_region(reference, group) if in_doubt else "")
                )
            found += group
        return found


def _until_next_rate(span: DatedValue, statute: Statute) -> DatedValue:
    """Ends a value from a file before the law's next rate, or with the year if rates are yearly."""
    ends = [rate.first - timedelta(days=1) for rate in statute.values if rate.first > span.first]
    if statute.set_yearly:
        ends.append(date(span.first.year, 12, 31))
    return replace(span, last=min([span.last, *ends]))


def _is_unasked_for(key: SeriesKey, wanted: SeriesKey) -> bool:
    """Tells whether the series is of a statistic not asked for, such as import prices."""
    usual = wanted.canonical(None).statistic
    return bool(usual and key.statistic) and usual != key.statistic


def _how_to_name_region(reference: str, group: list[SeriesData]) -> str:
    lands = [one.key.region for one in group if one.key.region.isdigit()]
    examples = " oder ".join(f"„{reference}/{region}“" for region in lands[:1] or (WEST, EAST))
    return f" Das Gebiet gehört ans Ende der Reihe, etwa {examples}."
