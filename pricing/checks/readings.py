"""The prices under other readings of a rounding rule. Contracts seldom name the stage."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from common.errors import Refusal
from pricing.clause.calculator import calculate, sheet_days
from pricing.clause.clauses import clauses_of
from pricing.clause.record import Calculation
from pricing.clause.rounding import STAGE_NAMES, Rule
from pricing.clause.sources import Sources
from pricing.clause.terms import Rounding, Terms

_STAGES = [stage for stage in STAGE_NAMES if stage != "price"]
MOST_DAYS_TRIED = 40


@dataclass(frozen=True)
class RoundingReading:
    """The first tier's net price if only `stage` is rounded. With `exact`, only the price is."""

    component: str
    name: str
    stage: str
    description: str
    net: Decimal
    difference: Decimal
    unit: str


def latest_calculation(
    tariff: Terms,
    sources: Sources,
    today: date,
    signing_year: int | None,
    given: Mapping[str, Decimal],
) -> Calculation | None:
    """Returns the newest prices up to `today` that the data allows, or None."""
    days = sheet_days(tariff, sources, max(today, tariff.valid_from), signing_year)
    for day in reversed(days[-MOST_DAYS_TRIED:]):
        try:
            return calculate(tariff, day, sources, signing_year=signing_year, given=given)
        except Refusal:
            continue
    return None


def other_readings(
    tariff: Terms, result: Calculation, sources: Sources, given: Mapping[str, Decimal]
) -> list[RoundingReading]:
    """Returns the prices with other stages rounded. `result` follows the tariff's own rounding."""
    found, day, year = [], result.valid_from, result.signing_year
    for key, clause in clauses_of(tariff).items():
        own = result.component(key)
        rules = {stage: rule for stage in _STAGES if (rule := getattr(clause.stages, stage))}
        if not (own and own.adjusted_on and rules and any(s.role for s in own.symbols)):
            continue
        for stage, description, variant in _variants(tariff, key, rules):
            try:
                prices = calculate(variant, day, sources, signing_year=year, given=given)
            except Refusal:
                continue
            other = prices.component(key)
            assert other
            net, price = other.prices[0].stated, own.prices[0]
            difference = net - price.by_formula
            found.append(
                RoundingReading(
                    key, own.name, stage, description, net, difference, price.unit.german
                )
            )
    return found


def _variants(tariff: Terms, key: str, rules: dict[str, Rule]) -> Iterator[tuple[str, str, Terms]]:
    rule = next(iter(rules.values()))
    component = tariff.components[key]
    for stage in ("exact", *_STAGES):
        if [stage] == list(rules):
            continue
        stages = {name: str(rule) if name == stage else "exact" for name in _STAGES}
        rounding = Rounding.model_validate(stages | {"price": component.rounding.price})
        components = tariff.components | {key: component.model_copy(update={"rounding": rounding})}
        description = (
            "Nur der Preis gerundet" if stage == "exact" else f"{STAGE_NAMES[stage]} {rule.german}"
        )
        yield stage, description, tariff.model_copy(update={"components": components})
