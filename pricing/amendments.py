"""What a clerk may do to prices besides approving them: correct a sheet, or charge less."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction

from common import audit
from common.errors import Refusal
from common.exact import places_of
from common.german import format_date, format_number
from pricing.calendar import governing, sheet_years
from pricing.clause.record import Calculation, ComponentRecord, Price
from pricing.clause.reductions import reduction_key
from pricing.drafting import prepare
from pricing.models import Adjustment, PriceSheet, Tariff

State = Adjustment.State
# Ends a reduction, and stays right if the formula's price rises afterwards.
_NO_CEILING = "Infinity"


def _locked(adjustment: Adjustment) -> Adjustment:
    Tariff.objects.select_for_update().get(pk=adjustment.tariff_id)
    if current := Adjustment.objects.filter(pk=adjustment.pk).first():
        return current
    raise Refusal("Diese Anpassung gibt es nicht mehr.")


@transaction.atomic
def start_correction(sheet: PriceSheet, reason: str, actor: str, today: date) -> Adjustment:
    """A draft from today's terms and values, which replaces `sheet` once it is approved."""
    wrong = _locked(sheet.adjustment)
    if not reason.strip():
        raise Refusal("Eine Berichtigung braucht einen Grund.")
    if wrong.state != State.APPROVED:
        raise Refusal(f"{sheet} ist schon ersetzt.")
    if under_way := wrong.replacements.filter(state__in=Adjustment.OPEN).first():
        return under_way
    if not (due := governing(wrong.tariff.current_versions(), wrong.date)):
        raise Refusal(f"Am {format_date(wrong.date)} gilt keine Fassung des Tarifs mehr.")
    if not wrong.signing_year and any(sheet_years(wrong.tariff, due.version)):
        raise Refusal(
            f"An die Stelle von {sheet} tritt ein Preisblatt je Abschlussjahr. "
            "Bitte geben Sie deren Entwürfe frei."
        )
    correction = Adjustment.objects.create(
        tariff=wrong.tariff,
        version=wrong.version,
        date=wrong.date,
        signing_year=wrong.signing_year,
        replaces=wrong,
        reason=reason.strip(),
        reductions=wrong.reductions,
        remark=wrong.remark,
    )
    audit.record(actor, "Berichtigung begonnen", correction, {"Grund": ("", correction.reason)})
    prepare(wrong.tariff, today)
    return Adjustment.objects.get(pk=correction.pk)


@transaction.atomic
def drop_correction(correction: Adjustment, actor: str, today: date) -> None:
    correction = _locked(correction)
    if not (correction.is_open and correction.reason):
        raise Refusal("Nur eine offene Berichtigung lässt sich verwerfen.")
    audit.record(actor, "Berichtigung verworfen", correction)
    correction.delete()
    prepare(correction.tariff, today)


def reducible(calculation: Calculation) -> dict[str, tuple[ComponentRecord, Price]]:
    """The prices that a formula gave. A fixed price changes by a new version of the tariff."""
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
    seen: str,
) -> None:
    """`charged` holds the lower net prices, by reduction key; None means as the formula gives."""
    draft = _locked(draft)
    if draft.state != State.DRAFT:
        raise Refusal("Nur ein Entwurf lässt sich ändern.")
    if draft.fingerprint != seen:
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
        if wanted != price.net:
            changes[f"{component.name}, Stufe {price.step}"] = (price.net, wanted)
    if remark != draft.remark:
        changes["Hinweis"] = (draft.remark, remark)
    if changes:
        draft.remark = remark
        draft.save(update_fields=["reductions", "remark"])
        audit.record(actor, "Entwurf geändert", draft, changes)
        prepare(draft.tariff, today)
