"""Asks which symbol a file's series is for, where no tariff would read it as it is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from indices.catalogue import history
from indices.series.data import IndexFile, SeriesData
from indices.series.keys import fold
from indices.series.rolling import all_filled, is_rolling
from indices.series.statutory import STATUTES
from indices.storing import assigning
from indices.storing.assigning import Destination
from indices.storing.comparison import token_of
from office.index_pages.slots import Slot
from pricing.models import Tariff

OWN = "own"
MOST_ASKED = 50


@dataclass(frozen=True)
class Question:
    """`is_twin` says that the series has a tariff's code and lacks only the base year."""

    source: SeriesData
    slots: list[Slot]
    is_twin: bool = False

    @property
    def token(self) -> str:
        return token_of(self.source)

    @property
    def field(self) -> str:
        return f"for:{self.token}"

    @property
    def destinations(self) -> dict[str, Destination | None]:
        """Returns the possible answers by their values in a form."""
        found: dict[str, Destination | None] = {slot.to.token: slot.to for slot in self.slots}
        return found if self.is_twin else found | {OWN: None}


def questions(
    file: IndexFile, slots: Sequence[Slot], ticked: Collection[str] = ()
) -> list[Question]:
    """In a large file, or one of Destatis that fits a tariff, only `ticked` series count."""
    homeless = [one for one in file.series if not any(_reads(slot, one) for slot in slots)]
    fits = len(homeless) < len(file.series)
    found = []
    for source in homeless:
        is_incidental = len(homeless) > MOST_ASKED or (fits and source.publisher)
        if fold(source.key.code) in STATUTES or (is_incidental and token_of(source) not in ticked):
            continue
        possible = [slot for slot in slots if not slot.objection_to(source)]
        if named := [slot for slot in possible if slot.is_named_by(source)]:
            found.append(Question(source, named, is_twin=True))
        elif possible:
            found.append(Question(source, possible))
    return found[:MOST_ASKED]


def _reads(slot: Slot, source: SeriesData) -> bool:
    """A series on another base year counts, as the tariff will have to move to it."""
    if is_rolling(series := slot.use.symbol.series):
        return fold(source.key.code) in map(fold, all_filled(series))
    return slot.is_named_by(source) and bool(source.base_year or not slot.to.base_year)


def proposals(
    asked: Sequence[Question], tariff: Tariff | None = None
) -> dict[str, Destination | None]:
    """Returns last time's answers, and those that a heading or code leaves no doubt about.

    Two tariffs may use one letter. A table that was brought for a `tariff` means that one's.
    """
    known = assigning.remembered() if asked else {}
    found: dict[str, Destination | None] = {}
    for whole in asked:
        question = replace(whole, slots=[s for s in whole.slots if tariff in (None, s.use.tariff)])
        earlier = known.get(question.token)
        choice = earlier.token if earlier else OWN
        if (
            question.token in known
            and choice in question.destinations
            and not _has_rival(question, choice)
        ):
            found[question.token] = question.destinations[choice]
        elif to := _evident(question):
            found[question.token] = to
    taken = [to.token for to in found.values() if to]
    return {token: to for token, to in found.items() if not to or taken.count(to.token) == 1}


def _has_rival(question: Question, choice: str) -> bool:
    """Tells whether the heading is the letter of a symbol that does not read the chosen series.

    Each year's future is a rival of the last one's, unless the heading names the year.
    """
    chosen = (slot for slot in question.slots if slot.to.token == choice)
    if any(is_rolling(s.use.symbol.series) and not s.is_headed(question.source) for s in chosen):
        return True
    headed = {slot.symbol for slot in question.slots if slot.is_headed(question.source)}
    return bool(headed - {slot.symbol for slot in question.slots if slot.to.token == choice})


def _evident(question: Question) -> Destination | None:
    source = question.source
    meant = {s.to.token: s.to for s in question.slots if question.is_twin or s.is_headed(source)}
    if len(meant) > 1:
        # Only published values can tell an old base year from its successor.
        meant = {
            token: to
            for token, to in meant.items()
            if any(history.is_published_so(to.filled(source), period) for period in source.values)
            and not history.contradictions(to.filled(source))
        }
    return next(iter(meant.values())) if len(meant) == 1 else None


def is_remembered(asked: Sequence[Question], answers: assigning.Assignments) -> bool:
    """Tells whether every question has the answer that a clerk gave to it before."""
    known = assigning.remembered()
    return all(
        one.token in answers and one.token in known and known[one.token] == answers[one.token]
        for one in asked
    )
