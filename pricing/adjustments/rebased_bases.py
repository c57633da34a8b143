"""Tells, in a calculation, how each rebased base value follows from the contract's."""

from collections.abc import Sequence

from common.german import format_number
from pricing.clause.record import Calculation, SymbolRecord
from pricing.tariffs.remarks import COMPUTED, Restatement, restatements


def with_rebasings(calculation: Calculation, remarks: Sequence[str]) -> Calculation:
    """`remarks` are those of the versions so far, oldest first. They record each rebasing."""
    if not any(remarks):
        return calculation
    components = tuple(
        price.model_copy(
            update={"symbols": tuple(_told(one, price.component, remarks) for one in price.symbols)}
        )
        for price in calculation.components
    )
    return calculation.model_copy(update={"components": components})


def _told(symbol: SymbolRecord, component: str, remarks: Sequence[str]) -> SymbolRecord:
    base = symbol.base
    if base is None or base.origin != "tariff":
        return symbol
    steps: list[Restatement] = []
    for step in restatements("\n".join(remarks), symbol.symbol, component)[::-1]:
        # A base that a new clause has set since then is that clause's own.
        if step.new == (steps[0].old if steps else base.value):
            steps.insert(0, step)
    if not steps:
        return symbol
    moves = ", dann ".join(f"auf {format_number(step.new)} ({_how(step)})" for step in steps)
    origin = "aus den Monaten des Vertrags" if COMPUTED in steps[0].how else "im Vertrag"
    text = (
        f"{origin} {format_number(steps[0].old)} für die Reihe {steps[0].former_series}, "
        f"umbasiert {moves}"
    )
    return symbol.model_copy(update={"base": base.model_copy(update={"restated": text})})


def _how(step: Restatement) -> str:
    if step.factor:
        return f"{format_number(step.old)} mal {step.how.partition(f'; {COMPUTED}')[0]}"
    return step.how.replace("lange Reihe, Mittelwert", "Mittelwert der neuen Reihe für")
