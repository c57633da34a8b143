"""Finds approved sheets whose inputs have changed, and records decisions to keep them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.core.cache import cache
from django.db import transaction
from django.db.models import Q

from common.errors import Refusal
from common.german import format_number
from common.periods import Period
from common.storage import audit
from common.storage.revisions import fingerprint_of
from indices.series.data import DatedValue, SeriesData
from pricing.adjustments.calendar import governing, sheet_years
from pricing.adjustments.drafting import inputs_fingerprint
from pricing.adjustments.stale_bases import stale_bases
from pricing.adjustments.succession import Chain
from pricing.clause.record import Calculation, ComponentRecord, Figure
from pricing.clause.reductions import reduced
from pricing.clause.sources import Sources
from pricing.clause.windows import MissingValues
from pricing.models import ALL_YEARS, Adjustment, KeptSheet, PriceSheet, Tariff
from pricing.sheet.price_table import price_name
from pricing.sheet.rules import rules_of
from pricing.tariffs.usage import stored_sources

State = Adjustment.State
VAT = "Umsatzsteuer"
NO_VERSION = "Die erste Fassung des Tarifs beginnt jetzt erst nach seinem ersten Tag."


@dataclass(frozen=True)
class PriceShift:
    """A changed price or VAT rate. For a rule of charging, `name` says it all."""

    name: str
    unit: str
    before: Decimal | None
    after: Decimal | None

    @property
    def is_rule(self) -> bool:
        return self.before is None and self.after is None


@dataclass(frozen=True)
class Impact:
    """How changed inputs affect an approved sheet. `shifts` is empty if no price would change."""

    sheet: PriceSheet
    causes: list[str]
    shifts: list[PriceShift]
    calculable: bool = True
    kept: KeptSheet | None = field(default=None, compare=False)

    @property
    def needs_a_decision(self) -> bool:
        return bool(self.shifts or not self.calculable) and not self.kept

    @property
    def fingerprint(self) -> str:
        shifts = [f"{one.name} {one.unit} {one.after}" for one in self.shifts]
        return fingerprint_of(f"{self.sheet.pk} {shifts} {self.calculable}")


def impacts(
    tariffs: Iterable[Tariff] | None = None,
    incoming: Sequence[SeriesData] = (),
    rates: Mapping[str, DatedValue] | None = None,
) -> list[Impact]:
    """Returns the impacts on approved sheets. `incoming` and `rates` preview unsaved values."""
    tariffs = Tariff.objects.prefetch_related("versions") if tariffs is None else tariffs
    return [impact for tariff in tariffs for impact in _of_tariff(tariff, incoming, rates or {})]


def price_shifts(
    before: Calculation, after: Calculation, *, as_charged: bool = False
) -> list[PriceShift]:
    """Returns every net price before and after. Reductions count only with `as_charged`."""
    old, new = _nets(before, as_charged), _nets(after, as_charged)
    return [PriceShift(*key, old.get(key), new.get(key)) for key in old | new]


def _nets(calculation: Calculation, as_charged: bool) -> dict[tuple[str, str], Decimal]:
    """A name that comes again gets a count, so that no price hides another."""
    nets, met = {}, Counter[tuple[str, str]]()
    for one in calculation.components:
        for price in one.prices:
            name, unit = key = price_name(one, price), price.unit.german
            met[key] += 1
            name += f" ({met[key]})" if met[key] > 1 else ""
            nets[name, unit] = price.stated if as_charged else price.by_formula
    return nets


def _of_tariff(
    tariff: Tariff, incoming: Sequence[SeriesData], rates: Mapping[str, DatedValue]
) -> Iterator[Impact]:
    versions = tariff.current_versions()
    sources = _overlaid(stored_sources(version.terms for version in versions), incoming, rates)
    by_year = {version for version in versions if any(sheet_years(tariff, version))}
    kept = {one.mark: one for one in KeptSheet.objects.filter(sheet__tariff=tariff)}
    chain = Chain(sources)
    passed_on = False
    # A correction may change a reduction that later sheets carry over.
    correcting = tariff.adjustments.open().exclude(reason="")
    reductions = dict(correcting.values_list("replaces", "reductions"))
    # Drafts count too, since a later sheet may have been approved on the strength of one.
    course = tariff.adjustments.filter(
        Q(state=State.APPROVED) | Q(state=State.DRAFT, replaces=None)
    )
    found = list(course.select_related("sheet", "tariff").defer("sheet__text"))
    while found and found[-1].is_open:
        found.pop()
    for adjustment in found:
        issued, year = adjustment.calculation, adjustment.signing_year
        due = governing(versions, adjustment.date)
        if due and year == ALL_YEARS and due.version in by_year:
            continue  # The signing years' own sheets take its place.
        before = chain.before(year, adjustment.date)
        chain.add(year, adjustment.date, issued)
        if due is None:
            if not adjustment.is_open:
                impact = Impact(adjustment.sheet, [NO_VERSION], [], calculable=False)
                yield replace(impact, kept=kept.get(impact.fingerprint))
            continue
        causes = [] if due.version.pk == adjustment.version_id else ["Der Tarif wurde berichtigt."]
        shifts, calculable = [], True
        try:
            granted = reductions.get(adjustment.pk, adjustment.reductions)
            now = reduced(due.calculate(sources, year, before), granted)
        except Refusal as refusal:
            gaps = refusal.gaps if isinstance(refusal, MissingValues) else []
            if adjustment.provisional and not causes and not any(g.signing_year for g in gaps):
                continue
            causes, calculable = causes + refusal.problems, False
        else:
            is_mistaken = causes or any(_changed_inputs(issued, now, stand_ins=False))
            if adjustment.provisional and not is_mistaken:
                continue  # It gets its replacement once the real values are in.
            revised = is_mistaken or passed_on
            if not revised and _has_stand_ins(issued):
                continue  # Under `carry_forward` they are final, whatever values came later.
            shifts = moved_prices(issued, chain.add(year, adjustment.date, now))
            causes += dict.fromkeys(_changed_inputs(issued, now, stand_ins=True))
        if (causes or shifts) and not adjustment.is_open:
            causes = causes or ["Ein früherer Preis wirkt fort."]
            impact = Impact(adjustment.sheet, causes, shifts, calculable)
            if impact.fingerprint in kept:
                chain.add(year, adjustment.date, issued)
            else:
                passed_on = passed_on or bool(shifts)
            yield replace(impact, kept=kept.get(impact.fingerprint))


def moved_prices(issued: Calculation, now: Calculation) -> list[PriceShift]:
    """Returns the prices, VAT rates and rules that differ. A reduction hides no difference."""
    pairs = zip(price_shifts(issued, now, as_charged=True), price_shifts(issued, now), strict=True)
    chosen = (charged if charged.before != charged.after else full for charged, full in pairs)
    rates = {
        PriceShift(VAT, "%", one.vat_rate, other.vat_rate): None
        for one in issued.components
        if (other := now.component(one.component))
    }
    rules = [
        PriceShift(f"{one.name}, {what}: {rule(one)} → {rule(other)}", "", None, None)
        for one in issued.components
        if (other := now.component(one.component))
        for what, rule in (("Staffel", _tiers), ("Zuschlag", _surcharge), ("Regeln", _rules))
        if rule(one) != rule(other)
    ]
    # Rules find their price by its key, so a sheet with the old key would escape them.
    rules += [
        PriceShift(f"{one.name}, Kürzel: {one.component} → {other.component}", "", None, None)
        for one in issued.components
        for other in now.components
        if one.name == other.name
        and not (now.component(one.component) or issued.component(other.component))
    ]
    return [shift for shift in (*chosen, *rates) if shift.before != shift.after] + rules


def _tiers(component: ComponentRecord) -> str:
    if not component.tiers:
        return "keine"
    limits = [format_number(one.upto.normalize()) for one in component.prices if one.upto]
    kind = "Zonen" if component.tiers == "zones" else "Stufen"
    return f"{kind} bis {'; '.join(limits)} {component.by.german if component.by else ''}".strip()


def _surcharge(component: ComponentRecord) -> str:
    if not (rule := component.return_temperature) or rule.above is None:
        return "keiner"
    parts = (rule.formula, component.rounding.get("price"))
    return f"über {format_number(rule.above.normalize())} °C, {', '.join(filter(None, parts))}"


def _rules(component: ComponentRecord) -> str:
    return f"„{rules}“" if (rules := rules_of(component)) else "keine"


def _overlaid(
    sources: Sources, incoming: Sequence[SeriesData], rates: Mapping[str, DatedValue]
) -> Sources:
    series = {one.identity: one for one in sources.series}
    for new in incoming:
        old = series.get(new.identity, new)
        series[new.identity] = replace(old, values=old.values | new.values)
    added = {key: [*sources.rates.get(key, ()), span] for key, span in rates.items()}
    return Sources(series.values(), {**sources.rates, **added})


def _has_stand_ins(prices: Calculation) -> bool:
    symbols = (symbol for component in prices.components for symbol in component.symbols)
    return any(figure.stand_in for symbol in symbols for figure in symbol.figures)


def _changed_inputs(issued: Calculation, now: Calculation, *, stand_ins: bool) -> Iterator[str]:
    for component in issued.components:
        current = now.component(component.component)
        if current and current.vat_rate != component.vat_rate:
            yield _told("Umsatzsteuer in %", component.vat_rate, current.vat_rate)
        for symbol in component.symbols:
            if current and (other := current.symbol(symbol.symbol)):
                for then, since in zip(symbol.figures, other.figures, strict=False):
                    yield from _changed_values(symbol.symbol, then, since, stand_ins)


def _changed_values(symbol: str, then: Figure, now: Figure, stand_ins: bool) -> Iterator[str]:
    """A stand-in counts in any case if it is taken from the same period, whose value was mended."""
    is_same_source = not then.stand_in or (now.stand_in and then.span == now.span)
    if then.origin == "in_force" and then.exact != now.exact and (stand_ins or is_same_source):
        yield _told(f"{symbol} {then.span}", then.value, now.value)
    observed = {one.period: one for one in now.observations}
    for one in then.observations:
        other = observed.get(one.period, one)
        if other.value != one.value and (stand_ins or one.taken_from in ("", other.taken_from)):
            period = Period.parse(one.period).german
            yield _told(f"{symbol}, {period}", one.value, other.value)


def _told(what: str, old: Decimal, new: Decimal) -> str:
    return f"{what}: {format_number(old)} → {format_number(new)}"


def undecided(tariff: Tariff) -> list[Impact]:
    """Returns the impacts that need a decision and whose sheets nobody is correcting yet."""
    correcting = tariff.adjustments.filter(sheet=None, replaces__isnull=False)
    under_way = set(correcting.values_list("replaces", flat=True))
    return [
        one
        for one in impacts([tariff])
        if one.needs_a_decision and one.sheet.adjustment_id not in under_way
    ]


def decisions_fingerprint(tariff: Tariff) -> str:
    """Changes whenever the tariff's prices, or a decision about them, may have changed."""
    adjustments = list(tariff.adjustments.values_list("pk", "state", "fingerprint"))
    kept = KeptSheet.objects.filter(sheet__tariff=tariff).count()
    return fingerprint_of(
        f"{tariff.pk} {inputs_fingerprint(tariff, date.min)} {adjustments} {kept}"
    )


def doubted_sheets(tariff: Tariff) -> set[int]:
    """Returns the ids of the approved sheets that no longer come out, or are being corrected.

    That takes a calculation of every sheet, so the answer is kept while it holds.
    """
    key = f"doubted:{decisions_fingerprint(tariff)}"
    if (found := cache.get(key)) is None:
        found = {one.sheet.pk for one in impacts([tariff]) if one.needs_a_decision}
        correcting = tariff.adjustments.open().exclude(reason="").exclude(replaces=None)
        found |= set(correcting.values_list("replaces__sheet", flat=True))
        for stale in stale_bases(tariff):
            approved = tariff.adjustments.approved().select_related("sheet")
            found |= {one.sheet.pk for one in approved if stale.is_in(one.calculation)}
        # Not before the commit: a preview's changes are rolled back, and their ids come again.
        transaction.on_commit(lambda: cache.set(key, found, 3600))
    return set(found)


@transaction.atomic
def keep_sheets(tariff: Tariff, fingerprints: Collection[str], reason: str, actor: str) -> None:
    """Records that the sheets stay uncorrected. `fingerprints` name the impacts the clerk chose."""
    tariff = Tariff.objects.select_for_update().get(pk=tariff.pk)
    chosen = [one.sheet for one in undecided(tariff) if one.fingerprint in fingerprints]
    if len(chosen) < len(fingerprints):
        raise Refusal("Inzwischen hat sich etwas geändert. Bitte die Preisblätter neu ansehen.")
    for sheet in chosen:
        # Calculate again, since keeping one sheet can remove the impact on the later ones.
        if impact := next((one for one in undecided(tariff) if one.sheet == sheet), None):
            if any(shift.name == VAT for shift in impact.shifts):
                raise Refusal(
                    f"Das {sheet} nennt einen falschen Satz der Umsatzsteuer. Den bestimmt das "
                    "Gesetz; bitte berichtigen Sie das Preisblatt oder den eingetragenen Satz."
                )
            KeptSheet.objects.create(
                sheet=sheet, mark=impact.fingerprint, reason=reason, kept_by=actor
            )
            changes = {one.name: (one.before, one.after) for one in impact.shifts}
            audit.record(
                actor, "trotz anderer Preise belassen", sheet, changes | {"Grund": ("", reason)}
            )
