"""Files a table's series under the series that a clerk says they are, and remembers her word."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from common.errors import Refusal
from indices.catalogue import history
from indices.catalogue.entries import entry_for
from indices.catalogue.search import better_fit
from indices.models import Delivery, Series
from indices.readers.wording import is_money
from indices.series.data import IndexFile, SeriesData
from indices.series.keys import SeriesKey, family
from indices.storing.comparison import token_of
from indices.storing.stored import row_of

HINT = "assigned"
# Marks a table that was put into one series' own field. Its heading says nothing for next time.
BOUND = "bound"
_MOST_REMEMBERED = 200


@dataclass(frozen=True)
class Destination:
    """The series and base year under which values are to be kept."""

    key: SeriesKey
    base_year: int | None
    label: str = ""

    @property
    def token(self) -> str:
        return f"{self.key.identity}|{self.base_year}"

    def __str__(self) -> str:
        code = f"{self.key.code}, {self.base_year} = 100" if self.base_year else self.key.code
        return f"{self.label} ({code})" if self.label else code

    def filled(self, source: SeriesData) -> SeriesData:
        base_year = self.base_year or source.base_year
        key = self.key.canonical(base_year)
        return replace(source, key=key, base_year=base_year, label=self.label or source.label)

    def as_json(self) -> list[Any]:
        key = self.key
        return [key.statistic, key.code, list(key.qualifiers), self.base_year, self.label]

    @classmethod
    def from_json(cls, fields: list[Any]) -> Self:
        statistic, code, qualifiers, base_year, label = fields
        return cls(SeriesKey(statistic, code, tuple(qualifiers)), base_year, label)


# By the token of a file's series. None says that it is a series of its own.
Assignments = Mapping[str, Destination | None]


def as_hint(assignments: Assignments) -> dict[str, Any]:
    written = {token: to and to.as_json() for token, to in assignments.items()}
    return {HINT: written} if written else {}


def of(delivery: Delivery) -> dict[str, Destination | None]:
    written = delivery.hints.get(HINT, {})
    return {token: to and Destination.from_json(to) for token, to in written.items()}


def remembered() -> dict[str, Destination | None]:
    """Returns the latest answer for each heading. A withdrawn import takes its answers along."""
    stored = Delivery.objects.filter(
        state__in=(Delivery.State.DONE, Delivery.State.UNCHANGED), hints__has_key=HINT
    )
    latest = list(stored.exclude(hints__has_key=BOUND)[:_MOST_REMEMBERED])
    return {token: to for delivery in reversed(latest) for token, to in of(delivery).items()}


def applied(file: IndexFile, assignments: Assignments) -> IndexFile:
    series: dict[object, tuple[SeriesData, SeriesData]] = {}
    for source in file.series:
        to = assignments.get(token_of(source))
        filed = to.filled(source) if to else source
        if filed.identity in series:
            raise Refusal(
                f"„{series[filed.identity][0].key}“ und „{source.key}“ können nicht beide die "
                f"Reihe {Series.for_data(filed)} sein."
            )
        series[filed.identity] = source, filed
    return replace(file, series=[filed for _, filed in series.values()])


def doubts(sources: Iterable[SeriesData], assignments: Assignments) -> list[str]:
    """Returns what speaks against the assignments: a heading, or what Destatis published."""
    return [
        f"{to}: {text}"
        for source in sources
        if (to := assignments.get(token_of(source)))
        for text in (*_misnamed(source, to), *history.contradictions(to.filled(source)))
    ]


def _misnamed(source: SeriesData, to: Destination) -> Iterator[str]:
    heading = source.label or source.key.code
    if source.publisher and not to.key.statistic:
        yield f"Die Datei enthält „{heading}“ ({source.key}) von Destatis. Ist das diese Reihe?"
    entry = entry_for(str(to.key)) if to.key.statistic and not source.publisher else None
    if entry and (other := better_fit(heading, entry)):
        yield f"Die Überschrift „{heading}“ klingt nach „{other.name}“."


def refuse_twin(data: SeriesData) -> None:
    """Refuses a new series without a base year beside the same with one, as it would lie idle."""
    if data.base_year or is_money(data.unit) or row_of(data):
        return
    based = Series.objects.not_withdrawn().filter(family=family(data.key.code), base_year__gt=0)
    if twin := next((one for one in based if one.identity == data.key.identity), None):
        raise Refusal(
            f"Die Reihe {twin} gibt es schon. Bitte geben Sie an, auf welchem Basisjahr die neuen "
            "Werte stehen."
        )
