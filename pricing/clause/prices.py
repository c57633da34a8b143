"""Builds a component's record: its prices, net and gross, and how they were derived."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from common.exact import places_of, round_half_up
from pricing.clause.binding import bind
from pricing.clause.clauses import Clause
from pricing.clause.figures import exceeds
from pricing.clause.record import ComponentRecord, Figure, GrossRule, Price, Surcharge, SymbolRecord
from pricing.clause.rounding import STAGE_NAMES
from pricing.clause.schedule import describe_schedule
from pricing.clause.steps import FEWEST_PLACES, PrintedFormula, parts_of, print_steps, shown
from pricing.clause.tree import Moment, Ref, write
from pricing.clause.units import Unit, gross_cents_per_kwh, hides_cents, in_cents_per_kwh


def amounts(
    net: Decimal, exact: Fraction, unit: Unit, vat_rate: Decimal, gross_from: GrossRule
) -> dict[str, Any]:
    """Returns the fields of a Price that follow from `net`, which is gross if it is stated so."""
    places, with_tax = max(2, places_of(net)), (100 + Fraction(vat_rate)) / 100
    net_ct = None
    if is_gross := gross_from == "stated":
        net, gross = round_half_up(Fraction(net) / with_tax, places), net
        gross_ct = in_cents_per_kwh(gross, unit)
        if gross_ct is not None and hides_cents(gross, unit):
            net_ct = round_half_up(Fraction(gross_ct) / with_tax, 2)
    else:
        taxed = exact if gross_from == "unrounded" and vat_rate else Fraction(net)
        gross = round_half_up(taxed * with_tax, places)
        gross_ct = gross_cents_per_kwh(net, gross, unit, vat_rate)
    return {
        "exact": exact,
        "net": net,
        "gross": gross,
        "net_ct": in_cents_per_kwh(net, unit) if net_ct is None else net_ct,
        "gross_ct": gross_ct,
        "is_gross": is_gross,
    }


def with_vat(record: ComponentRecord, vat_rate: Decimal) -> ComponentRecord:
    prices = tuple(
        price.model_copy(
            update=amounts(price.stated, price.exact, price.unit, vat_rate, record.gross_from)
        )
        for price in record.prices
    )
    return record.model_copy(update={"vat_rate": vat_rate, "prices": prices})


def base_record(clause: Clause, bases: Sequence[Decimal], vat_rate: Decimal) -> ComponentRecord:
    """Returns the record of a fixed price or an unadjusted base price. Neither is ever rounded."""
    has_rule = clause.formula or clause.component.rounding.price
    least = clause.stages.price.places if has_rule else 2
    if not has_rule and clause.component.unit is Unit.CT_PER_KWH:
        least = 0
    prices = []
    for step, base in enumerate(bases):
        net = round_half_up(base, max(least, places_of(base)))
        prices.append(_price(clause, step, bases, net, Fraction(base), vat_rate))
    return _record(clause, vat_rate, prices=prices)


def under_threshold(
    clause: Clause, record: ComponentRecord, in_force: Sequence[Price], last: ComponentRecord | None
) -> ComponentRecord:
    """Keeps each price in force unless the formula's differs enough. `last` is the last move.

    A chain's tiers move together, since they share their previous index values.
    """
    percent = clause.component.threshold_percent
    assert percent is not None
    moves = [
        exceeds(Fraction(new.stated), Fraction(old.by_formula), percent)
        for new, old in zip(record.prices, in_force, strict=True)
    ]
    prices = []
    for new, old, does_move in zip(record.prices, in_force, moves, strict=True):
        fields: dict[str, Any] = {"before": old.by_formula}
        fields["reduced_before"] = None if old.formula_net is None else old.stated
        if not (any(moves) if clause.is_chained else does_move):
            exact = old.exact if old.formula_net is None else Fraction(old.by_formula)
            fields |= amounts(old.by_formula, exact, new.unit, record.vat_rate, clause.gross_from)
            fields["held"] = new.stated
        prices.append(new.model_copy(update=fields))
    update: dict[str, Any] = {"prices": tuple(prices)}
    if last and prices[0].held is not None:
        update |= {"rests_on": last, "example": record.example or last.example}
    return record.model_copy(update=update)


def carried_record(clause: Clause, issued: ComponentRecord) -> ComponentRecord:
    """Returns the issued record with today's names, tier limits and kind of VAT."""
    prices = tuple(
        price.model_copy(update=_tier_fields(clause, step))
        for step, price in enumerate(issued.prices)
    )
    return issued.model_copy(update=_description(clause) | {"prices": prices})


def formula_record(
    clause: Clause,
    day: date,
    bases: Sequence[Decimal],
    tiers: Sequence[Mapping[Ref, Figure]],
    symbols: Mapping[str, SymbolRecord],
    vat_rate: Decimal,
) -> ComponentRecord:
    """Apply the formula to each tier's figures."""
    assert clause.formula
    rule = clause.stages.price

    def outcome(value: Fraction) -> object:
        net = rule.apply(value)
        return net, amounts(net, value, Unit.EUR, vat_rate, clause.gross_from)["gross"]

    tasks = [PrintedFormula(clause.formula, figures, outcome, rule.places) for figures in tiers]
    computed = [
        key for key, s in symbols.items() if s.current is not None and s.current.origin == "formula"
    ]
    helper_tasks = [_helper_task(clause, key, tiers[0]) for key in computed]
    places, printed = print_steps([*tasks, *helper_tasks], clause.stages)

    prices = []
    for step, task in enumerate(tasks):
        exact = task.evaluate(clause.stages).value
        derivation = {
            "steps": printed[step].steps,
            "result": printed[step].result,
            "parts": parts_of(task, clause.stages),
            "other_prices": {
                str(ref): figure.value
                for ref, figure in task.figures.items()
                if ref.key not in clause.symbols
            },
        }
        prices.append(_price(clause, step, bases, rule.apply(exact), exact, vat_rate, **derivation))
    helper_steps = {
        key: {"formula": write(clause.helpers[key]), "steps": one.steps}
        for key, one in zip(computed, printed[len(tasks) :], strict=True)
    }
    every_figure = [figure for figures in tiers for figure in figures.values()]
    return _record(
        clause,
        vat_rate,
        prices=prices,
        adjusted_on=day,
        symbols=[
            symbol.model_copy(update=_as_printed(symbol, places) | helper_steps.get(key, {}))
            for key, symbol in symbols.items()
        ],
        provisional=any(figure.provisional for figure in every_figure),
        example=any(figure.example for figure in every_figure),
    )


def _helper_task(clause: Clause, key: str, figures: Mapping[Ref, Figure]) -> PrintedFormula:
    """Prepares a symbol's formula for printing. Only a rounded symbol has an outcome to match."""
    rule = clause.symbols[key].round
    outcome = rule.apply if rule else lambda _: None
    return PrintedFormula(
        clause.helpers[key], figures, outcome, rule.places if rule else FEWEST_PLACES
    )


def _as_printed(symbol: SymbolRecord, places: int) -> dict[str, Any]:
    return {
        str(moment): figure.model_copy(update={"value": shown(figure, places)})
        for moment in Moment
        if (figure := getattr(symbol, moment))
    }


def _price(
    clause: Clause,
    step: int,
    bases: Sequence[Decimal],
    net: Decimal,
    exact: Fraction,
    vat_rate: Decimal,
    **derivation: Any,
) -> Price:
    tier = _tier_fields(clause, step)
    return Price(
        step=step + 1,
        base=bases[step] if bases else None,
        **tier,
        **amounts(net, exact, tier["unit"], vat_rate, clause.gross_from),
        **derivation,
    )


def _tier_fields(clause: Clause, step: int) -> dict[str, Any]:
    tiers = clause.component.tiers
    if not tiers:
        return {"unit": clause.component.unit}
    return {
        "name": tiers[step].name,
        "unit": clause.units[step],
        "above": tiers[step - 1].upto if step else None,
        "upto": tiers[step].upto,
    }


def _description(clause: Clause) -> dict[str, Any]:
    """Returns the fields of a record that play no part in its net prices."""
    component = clause.component
    surcharge = None
    if (warm := component.return_temperature) and warm.classes:
        surcharge = Surcharge(classes=warm.classes, agreed=warm.agreed, confirm=bool(warm.confirm))
    elif warm:
        formula = write(bind(warm.formula, [warm.symbol], [clause.key]))
        surcharge = Surcharge(
            above=warm.above,
            formula=formula,
            symbol=warm.symbol,
            agreed=warm.agreed,
            confirm=bool(warm.agreed and warm.confirm),
        )
    return {
        "name": clause.name,
        "unit": component.unit,
        "per": component.per,
        "note": component.note,
        "tiers": "zones" if component.zones else "brackets" if component.brackets else None,
        "by": component.by,
        "vat": clause.vat,
        "gross_from": clause.gross_from,
        "return_temperature": surcharge,
        "quantity": component.quantity,
        "minimum": component.minimum,
        "round_measure": str(component.round_measure or ""),
        "season": str(component.season or ""),
        "prorate": clause.prorate,
    }


def _record(clause: Clause, vat_rate: Decimal, **fields: Any) -> ComponentRecord:
    rules = {stage: getattr(clause.stages, stage) for stage in STAGE_NAMES}
    return ComponentRecord(
        component=clause.key,
        formula=write(clause.formula) if clause.formula else "",
        schedule=describe_schedule(clause),
        threshold_percent=clause.component.threshold_percent,
        rounding={stage: str(rule) for stage, rule in rules.items() if rule and clause.formula},
        vat_rate=vat_rate,
        **_description(clause),
        **fields,
    )
