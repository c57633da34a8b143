"""Changing a draft by hand: charging less than the formula gives, and adding a remark."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction

from common.errors import Refusal
from common.exact import places_of
from common.german import format_number
from common.storage import audit
from pricing.adjustments.drafting import locked, prepare
from pricing.clause.record import Calculation, ComponentRecord, Price
from pricing.clause.reductions import reduction_key
from pricing.models import Adjustment

State = Adjustment.State
# A ceiling that no price reaches. It ends a reduction even if the formula's price rises later.
_NO_CEILING = "Infinity"


def reducible(calculation: Calculation) -> dict[str, tuple[ComponentRecord, Price]]:
    """Returns the prices that a formula gave, by reduction key. Fixed prices cannot be reduced."""
    return {
        reduction_key(component, price): (component, price)
        for component in calculation.components
        for price in component.prices
        if component.adjusted_on
    }


def reduction_fault(price: Price, net: Decimal) -> str:
    if not 0 <= net <= price.by_formula:
        return f"Möglich ist 0 bis {format_number(price.by_formula)}, der Preis nach der Formel."
    if places_of(net.normalize()) > places_of(price.by_formula):
        return f"Dieser Preis hat höchstens {places_of(price.by_formula)} Nachkommastellen."
    return ""


@transaction.atomic
def amend(
    draft: Adjustment,
    charged: Mapping[str, Decimal | None],
    remark: str,
    actor: str,
    today: date,
    *,
    fingerprint: str,
) -> None:
    """Stores the remark and the `charged` net prices, by reduction key. None means no reduction."""
    draft = locked(draft)
    if draft.state != State.DRAFT:
        raise Refusal("Nur ein Entwurf lässt sich ändern.")
    if draft.fingerprint != fingerprint:
        raise Refusal(
            "Der Entwurf hat sich inzwischen geändert. Ihre Eingaben sind noch nicht gespeichert; "
            "bitte mit den neuen Preisen abgleichen und noch einmal speichern."
        )
    changes: dict[str, tuple[object, object]] = {}
    before, draft.reductions = draft.reductions, {}
    for key, (component, price) in reducible(draft.calculation).items():
        net = charged.get(key)
        if net is not None and (fault := reduction_fault(price, net)):
            raise Refusal(f"{component.name}: {fault}")
        wanted = price.by_formula if net is None else net
        # A reduction carried over from the sheet before ends only if this one says so.
        carried = component.adjusted_on != draft.date
        if wanted < price.by_formula:
            draft.reductions[key] = f"{wanted:f}"
        elif carried and (price.formula_net or key in before):
            draft.reductions[key] = _NO_CEILING
        if wanted != price.stated:
            changes[f"{component.name}, Stufe {price.step}"] = (price.stated, wanted)
    if remark != draft.remark:
        changes["Hinweis"] = (draft.remark, remark)
    if changes:
        draft.remark = remark
        draft.save(update_fields=["reductions", "remark"])
        audit.record(actor, "Entwurf geändert", draft, changes)
        prepare(draft.tariff, today)
