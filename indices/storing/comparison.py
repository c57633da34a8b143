"""Compares a file with what is stored: what is new, changed, outdated or hard to believe."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from common.german import format_number
from common.periods import Period
from common.storage.bulk import batches
from indices.models import Series, Value
from indices.series.data import SECOND_HAND, IndexFile, Observation, SeriesData
from indices.series.keys import family
from indices.storing.doubts import Doubt, doubts_about
from indices.storing.protection import ORIGIN, Objection, objection_to

_BATCH = 200
_START = attrgetter("start")


@dataclass(frozen=True)
class Revision:
    period: Period
    old: Value
    new: Observation


@dataclass
class SeriesComparison:
    """How a file's series compares with the stored one.

    `outdated` values differ from the stored ones, but come from an older source. `contested`
    values would undo what a clerk did. They are also `new` or `changed` only if she agrees.
    """

    data: SeriesData
    series: Series | None
    new: list[Period] = field(default_factory=list)
    unchanged: list[Period] = field(default_factory=list)
    changed: list[Revision] = field(default_factory=list)
    outdated: list[Revision] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    confirmed: list[int] = field(default_factory=list)
    all_withdrawn: bool = False
    contested: list[Objection] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.series or Series.for_data(self.data))

    @property
    def token(self) -> str:
        """Returns the text that identifies the series in a form."""
        return token_of(self.data)

    @property
    def first(self) -> Period:
        return min(self.data.values, key=_START)

    @property
    def last(self) -> Period:
        return max(self.data.values, key=_START)

    @property
    def last_value(self) -> Decimal:
        return self.data.values[self.last].value

    @property
    def counts(self) -> dict[str, int]:
        """Counts the values of each kind by its German name. Omits zeros."""
        kinds: dict[str, Sized] = {
            "neu": self.new,
            "geändert": self.changed,
            "unverändert": self.unchanged,
            "veraltet": self.outdated,
            "strittig": {one.period for one in self.contested}.difference(self.incoming),
        }
        return {word: len(values) for word, values in kinds.items() if values}

    @property
    def incoming(self) -> list[Period]:
        """Returns the periods that storing would write."""
        return [*self.new, *(change.period for change in self.changed)]

    @property
    def news(self) -> SeriesData:
        return replace(self.data, values={one: self.data.values[one] for one in self.incoming})

    @property
    def replaced(self) -> SeriesData:
        return replace(self.data, values={one.period: one.old.observation for one in self.changed})


def token_of(data: SeriesData) -> str:
    return "|".join(map(str, data.identity))


def compare(
    file: IndexFile, *, overrule: bool = False, source: str = "", take_contested: bool = False
) -> list[SeriesComparison]:
    """Compares each series with the stored one. `overrule` counts outdated values as changed.

    `source` is the kind of the delivery, on which it depends whether a value is contested.
    """
    comparisons: list[SeriesComparison] = []
    for batch in batches((data for data in file.series if data.values), _BATCH):
        comparisons += _compare_batch(batch, file.as_of, overrule, source, take_contested)
    return comparisons


def summary(comparisons: Sequence[SeriesComparison]) -> str:
    counts = Counter({"neu": 0, "geändert": 0, "unverändert": 0})
    for one in comparisons:
        counts.update(one.counts)
    values = ", ".join(f"{format_number(count)} {word}" for word, count in counts.items())
    noun = "Reihe" if len(comparisons) == 1 else "Reihen"
    return f"{format_number(len(comparisons))} {noun}; Werte: {values}"


def _compare_batch(
    batch: list[SeriesData], as_of: date | None, overrule: bool, source: str, take_contested: bool
) -> Iterator[SeriesComparison]:
    rows = Series.objects.filter(family__in={family(data.key.code) for data in batch})
    wanted = {data.identity for data in batch}
    stored = {key: row for row in rows if (key := row.as_data().identity) in wanted}
    values = Value.objects.filter(series__in=stored.values()).order_by("series_id", "id")
    with_kind = values.annotate(kind=ORIGIN)
    revisions: dict[int, list[Value]] = {
        pk: list(group) for pk, group in groupby(with_kind, lambda v: v.series_id)
    }
    for data in batch:
        series = stored.get(data.identity)
        own = revisions.get(series.pk, []) if series else []
        yield _compare(data, series, own, as_of, overrule, source, take_contested)


def _compare(
    data: SeriesData,
    series: Series | None,
    revisions: list[Value],
    as_of: date | None,
    overrule: bool,
    source: str,
    take_contested: bool,
) -> SeriesComparison:
    current = {value.start: value for value in revisions if value.current}
    result = SeriesComparison(data, series, all_withdrawn=bool(revisions) and not current)
    replaced = {
        (v.start, v.value) for v in revisions if not (v.current or v.example or v.withdrawn)
    }
    reach = result.last.start
    history = defaultdict(list)
    for row in revisions:
        history[row.start].append((row, vars(row)["kind"]))
    for period, new in sorted(data.values.items(), key=lambda item: item[0].start):
        old = current.get(period.start)
        age = _age(old, as_of, reach) if old else 0
        objection = objection_to(period, new, history.get(period.start, ()), source)
        if objection:
            result.contested.append(objection)
            if not take_contested:
                continue
        if old is None:
            result.new.append(period)
            continue
        final_now = old.flag == "p" and new.flag != "p" and age >= 0
        final_now |= old.flag == SECOND_HAND != new.flag
        real_now = old.example and not new.example
        if old.value == new.value and not (final_now or real_now):
            result.unchanged.append(period)
            result.confirmed += [old.pk] if age > 0 and not new.example else []
        elif not (real_now or old.flag == SECOND_HAND or overrule or objection) and (
            age < 0
            or (new.example and not old.example)
            or (age == 0 and (period.start, new.value) in replaced)
            or (age == 0 and new.flag == "p" and old.flag != "p")
        ):
            result.outdated.append(Revision(period, old, new))
        else:
            result.changed.append(Revision(period, old, new))
    real = {start: value.value for start, value in current.items() if not value.example}
    result.doubts = doubts_about(result.news, real, series.unit if series else "")
    return result


def _age(old: Value, as_of: date | None, reach: int) -> int:
    """Returns 1 if the file is newer than the stored value's source, -1 if older, else 0.

    Flat files carry no date, but one that ends earlier was most likely fetched earlier.
    """
    if as_of and old.as_of:
        return (as_of > old.as_of) - (as_of < old.as_of)
    return (reach > old.reach) - (reach < old.reach)
