"""Rebases all of a tariff's ended series at once, from the earliest day that waits for them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.german import format_number, join_words
from common.storage.revisions import fingerprint_of
from indices.catalogue.entries import entries_for
from indices.series.data import SeriesData
from indices.series.keys import SeriesKey
from indices.storing import shipped
from indices.storing.stored import stored_rates, stored_series
from pricing.adjustments.drafting import prepare, prepare_if_stale
from pricing.adjustments.impact import PriceShift
from pricing.adjustments.stale_bases import StaleBase, stale_bases
from pricing.checks.series_health import ending_of, with_successors
from pricing.clause.clauses import clauses_of
from pricing.clause.sources import Sources
from pricing.clause.tariff_file import tariff_from_data
from pricing.clause.terms import Symbol, Terms
from pricing.clause.windows import Gap, MissingValues
from pricing.models import Tariff, TariffVersion
from pricing.rebasing.restating import (
    Method,
    RebasingPlan,
    Restated,
    base_from_series,
    definitions,
    rebase,
)
from pricing.rebasing.versions import first_open_day, lacking_symbols, trial, waiting_for
from pricing.tariffs.remarks import restatements
from pricing.tariffs.usage import index_symbols, series_references, without_base_year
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
    def stands_still(self) -> bool:
        """Tells whether the base is the same on both base years, which hardly ever happens."""
        pairs = [(one.old, one.new) for one in self.bases if one.old and one.new]
        return any(abs(new - old) * 300 < old for old, new in pairs)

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
    offered = shipped.on_offer(_references(versions), yearless=without_base_year(today))
    sources = _sources(versions, offered)
    ended = {version: _successors(version.terms, sources, today) for version in versions}
    if not (keys := {key for own in ended.values() for key in own}):
        return None
    prepare_if_stale(tariff, today)
    days = (
        one.date
        for one in waiting_for(tariff, keys)
        if lacking_symbols(one, offered) & set(ended.get(one.version, ()))
    )
    day = next(days, None) or first_open_day(tariff, today)
    moves, rebased = [], []
    trial_day, shifts = None, list[PriceShift]()
    for version in tariff.versions_from(day):
        start = max(day, version.valid_from)
        terms, sentences = version.terms, [version.remark if version.valid_from == start else ""]
        own = [
            _move(terms, RebasingPlan(key, target, "long_series", start), sources)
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
    return Proposal(day, moves, rebased, trial_day, shifts) if moves else None


@transaction.atomic
def apply(tariff: Tariff, fingerprint: str, actor: str, today: date) -> Proposal:
    """Stores the proposal that the clerk saw, and the shipped values that it rests on."""
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    proposal = propose(tariff, today)
    if proposal is None:
        raise Refusal("Der Tarif ist schon umbasiert.")
    if not proposal.is_ready or proposal.fingerprint != fingerprint:
        raise Refusal("Tarif oder Indexwerte haben sich geändert. Bitte prüfen Sie den Vorschlag.")
    shipped.take(_references(tariff.current_versions()), actor, yearless=without_base_year(today))
    # The newest goes first, so that a change to an earlier one finds nothing to pass on. That
    # change takes the rebasing out of the later ones' remarks, so a second round puts it back.
    for terms, remark in [*reversed(proposal.versions), *proposal.versions[1:]]:
        store_version(terms, actor, remark=remark, despite_doubts=True, today=today)
    prepare(tariff, today)
    return proposal


@transaction.atomic
def redo(tariff: Tariff, actor: str, today: date) -> None:
    """Restates the stale bases from today's values. Approved sheets become a correction."""
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    for _ in stale_bases(tariff):
        # Each one stored changes the versions and remarks that the next is read from. The newest
        # goes first, as in `apply`.
        left = [one for one in stale_bases(Tariff.objects.get(pk=tariff.pk)) if one.right]
        for stale in left[-1:]:
            terms, remark = _restated(stale)
            store_version(
                terms, actor, remark=remark, correction=str(stale), despite_doubts=True, today=today
            )
    prepare(tariff, today)


def _restated(stale: StaleBase) -> tuple[Terms, str]:
    terms, remark, right = stale.version.terms, stale.version.remark, stale.right
    assert right
    data, base = terms.as_data(), (stale.symbol.base, stale.symbol.base_period)
    for fields, symbol in definitions(terms, data, stale.key):
        if "base" in fields and (symbol.base, symbol.base_period) == base:
            fields["base"] = right.new
    told = f"{format_number(right.old)} auf {format_number(right.new)} ({right.how}"
    # Prices that share the base may each have a sentence about it.
    steps = (one for key in terms.components for one in restatements(remark, stale.key, key))
    spans = {one.span for one in steps if replace(one, span=stale.step.span) == stale.step}
    for start, end in sorted(spans, reverse=True):
        remark = remark[:start] + told + remark[end:]
    return tariff_from_data(data), remark


def _references(versions: Iterable[TariffVersion]) -> set[str]:
    return {reference for version in versions for reference in series_references(version.terms)}


def _sources(versions: Sequence[TariffVersion], shipped_values: Iterable[SeriesData]) -> Sources:
    """Returns the stored values together with the shipped ones."""
    references = _references(versions)
    series = {one.identity: one for one in stored_series(with_successors(references))}
    for offered in shipped_values:
        series.setdefault(offered.identity, replace(offered, values={})).values.update(
            offered.values
        )
    return Sources(series.values(), stored_rates())


def _successors(terms: Terms, sources: Sources, today: date) -> dict[str, SeriesData]:
    endings = ((key, ending_of(symbol, sources, today)) for key, symbol in index_symbols(terms))
    return {key: ending.successor for key, ending in endings if ending and ending.successor}


def _move(terms: Terms, plan: RebasingPlan, sources: Sources) -> Move:
    """Takes the long series where the tariff names its base's months, or else chains."""
    # Prices may give the symbol bases of their own. One that is in doubt speaks for all.
    symbols = [s for one in clauses_of(terms).values() if (s := one.symbols.get(plan.symbol))]
    checks = (Move(one, plan, base_from_series(plan.symbol, one, sources)) for one in symbols)
    move = max(checks, key=lambda one: (one.disagrees, one.checked is None))
    has_months = all(one.base_period or one.base is None for one in symbols)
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
