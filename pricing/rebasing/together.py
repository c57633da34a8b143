"""Rebases all of a tariff's ended series at once, from the earliest day that waits for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.german import join_words
from common.storage.revisions import fingerprint_of
from indices.catalogue.entries import entries_for
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.storing import shipped
from indices.storing.stored import stored_rates, stored_series
from pricing.adjustments.drafting import prepare
from pricing.adjustments.impact import PriceShift
from pricing.checks.series_health import ending_of, with_successors
from pricing.clause.sources import Sources
from pricing.clause.terms import Symbol, Terms
from pricing.clause.windows import Gap, MissingValues
from pricing.models import Tariff, TariffVersion
from pricing.rebasing.restating import Method, RebasingPlan, Restated, base_from_series, rebase
from pricing.rebasing.versions import proposed_day, trial
from pricing.tariffs.usage import index_symbols, series_references
from pricing.tariffs.versions import store_version


@dataclass(frozen=True)
class Move:
    """How one symbol gets to its successor in one version.

    It has `bases`, or `gaps` that must be filled first, or a `problem` that only the clerk can
    solve. `checked` is the old base as the old series gives it.
    """

    symbol: Symbol
    plan: RebasingPlan
    checked: Decimal | None
    bases: list[Restated] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    problem: str = ""

    @property
    def disagrees(self) -> bool:
        return self.checked is not None and self.checked != self.symbol.base

    @property
    def former(self) -> str:
        code, year = SeriesKey.parse(self.symbol.series).code, self.symbol.base_year
        return f"{code} ({year} = 100)" if year else code

    @property
    def caution(self) -> str:
        """Says what is uncertain about the successor."""
        if known := entries_for(self.symbol.series):
            return known[0].unsure
        return "Nicht im Katalog: Bitte prüfen Sie, ob der Nachfolger dasselbe misst."


@dataclass(frozen=True)
class Proposal:
    """`versions` are the terms to store, each with its remark. `shifts` compare on `trial_day`."""

    day: date
    moves: list[Move]
    versions: list[tuple[Terms, str]]
    trial_day: date | None = None
    shifts: Sequence[PriceShift] = ()

    @property
    def is_ready(self) -> bool:
        return bool(self.versions) and not any(move.gaps for move in self.moves)

    @property
    def awaits(self) -> str:
        """Names the symbols whose new base lacks values."""
        return join_words(dict.fromkeys(move.plan.symbol for move in self.moves if move.gaps))

    @property
    def fingerprint(self) -> str:
        return fingerprint_of(repr([(terms.as_data(), remark) for terms, remark in self.versions]))


def propose(tariff: Tariff, today: date) -> Proposal | None:
    """Returns what the rebasing would do, or None if no series of the tariff has a successor."""
    versions = tariff.current_versions()
    sources = _sources(versions)
    ended = {version: _successors(version.terms, sources, today) for version in versions}
    if not ended[versions[-1]]:
        return None
    # A version that was left behind with other ended series is no reason to start earlier.
    day = proposed_day(tariff, ended[versions[-1]], today)
    moves, rebased = [], []
    trial_day, shifts = None, list[PriceShift]()
    for version in tariff.versions_from(day):
        start = max(day, version.valid_from)
        terms, sentences = version.terms, [version.remark if version.valid_from == start else ""]
        symbols = dict(index_symbols(terms))
        own = [
            _move(terms, symbols[key], RebasingPlan(key, target, "long_series", start), sources)
            for key, target in ended[version].items()
        ]
        moves += own
        if plans := [move.plan for move in own if move.bases]:
            for plan in plans:
                done = rebase(terms, plan, sources)
                terms = done.terms
                sentences.append(done.sentence)
            rebased.append((terms, "\n".join(filter(None, sentences))))
            trial_day, shifts = trial(version, plans, sources, today)
    return Proposal(day, moves, rebased, trial_day, shifts)


@transaction.atomic
def apply(tariff: Tariff, fingerprint: str, actor: str, today: date) -> Proposal:
    """Stores the proposal that the clerk saw, and the shipped values that it rests on."""
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    proposal = propose(tariff, today)
    if proposal is None:
        raise Refusal("Der Tarif ist schon umbasiert.")
    if not proposal.is_ready or proposal.fingerprint != fingerprint:
        raise Refusal("Tarif oder Indexwerte haben sich geändert. Bitte prüfen Sie den Vorschlag.")
    shipped.take(_references(tariff.current_versions()), actor)
    # The newest goes first, so that a change to an earlier one finds nothing to pass on.
    for terms, remark in reversed(proposal.versions):
        store_version(terms, actor, remark=remark, despite_doubts=True, today=today)
    prepare(tariff, today)
    return proposal


def _references(versions: Iterable[TariffVersion]) -> set[str]:
    return {reference for version in versions for reference in series_references(version.terms)}


def _sources(versions: Sequence[TariffVersion]) -> Sources:
    """Returns the stored values together with the shipped ones."""
    references = _references(versions)
    series = {one.identity: one for one in stored_series(with_successors(references))}
    for offered in shipped.on_offer(references):
        series.setdefault(offered.identity, offered).values.update(offered.values)
    return Sources(series.values(), stored_rates())


def _successors(terms: Terms, sources: Sources, today: date) -> dict[str, SeriesData]:
    endings = ((key, ending_of(symbol, sources, today)) for key, symbol in index_symbols(terms))
    return {key: ending.successor for key, ending in endings if ending and ending.successor}


def _move(terms: Terms, symbol: Symbol, plan: RebasingPlan, sources: Sources) -> Move:
    """Takes the long series where the tariff names its base's months, or else chains."""
    move = Move(symbol, plan, base_from_series(plan.symbol, symbol, sources))
    has_months = symbol.base_period or symbol.base is None
    methods: list[Method] = ["long_series", "chaining"] if has_months else ["chaining"]
    if move.disagrees:
        # The base is not the mean of those months, so their new mean would shift the price.
        methods = ["chaining"]
    gaps: list[Gap] = []
    for method in methods:
        tried = replace(plan, method=method)
        try:
            return replace(move, plan=tried, bases=rebase(terms, tried, sources).bases)
        except MissingValues as missing:
            gaps = gaps or missing.gaps
        except Refusal as refusal:
            return replace(move, gaps=gaps, problem="" if gaps else str(refusal))
    return replace(move, gaps=gaps)
