from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from common import clock
from common.roles import Role
from common.storage import audit
from common.web.access import allow
from indices.models import Delivery
from office.effects.prices import Difference, case_changes, contribution_charts
from office.effects.revenue import revenue
from office.index_pages.missing import MissingPage
from pricing.adjustments.approval import draft_sheet, objections
from pricing.adjustments.drafting import prepare_if_stale
from pricing.adjustments.lacks import lacks_of
from pricing.adjustments.succession import approved_after, open_before, paid_before
from pricing.clause.cases import assumptions
from pricing.models import Adjustment
from pricing.tariffs.findings import findings_for
from pricing.views.sheets import screen_context


@allow(Role.READ)
def adjustment(request: HttpRequest, pk: int) -> HttpResponse:
    today = clock.today()
    tariff = get_object_or_404(Adjustment, pk=pk).tariff
    prepare_if_stale(tariff, today)
    stored = Adjustment.objects.filter(pk=pk).first()
    if stored is None:
        return redirect(tariff)
    context = {"adjustment": stored, "today": today, "history": audit.history(stored)[:20]}
    if stored.state == Adjustment.State.WAITING:
        context |= MissingPage(request, tariff, today).context()
        context["lacks"] = lacks_of(stored, today)
    else:
        context |= _review(stored, today)
    return render(request, "office/adjustment.html", context)


def _review(adjustment: Adjustment, today: date) -> dict[str, Any]:
    content = draft_sheet(adjustment) if adjustment.is_open else adjustment.sheet.content
    before = paid_before(adjustment)
    old, new = before.calculation if before else None, adjustment.calculation
    prices = [old, new] if old else [new]
    total = revenue(adjustment.tariff, adjustment.date, adjustment.signing_year, prices)
    by_itself = adjustment.is_open and adjustment.tariff.auto_approve_percent is not None
    return screen_context(content) | {
        "findings": findings_for(adjustment.version.terms, today) if adjustment.is_open else [],
        "objections": list(objections(adjustment, today)) if by_itself else [],
        "waiting_imports": Delivery.objects.filter(state=Delivery.State.WAITING)[:5],
        "earlier_open": open_before(adjustment).defer("result"),
        "later_sheet": approved_after(adjustment).first(),
        "contributions": contribution_charts(new),
        "cases": case_changes(old, new),
        "assumptions": assumptions(new),
        "revenue": total,
        "revenue_change": Difference(total.amounts[0] if old else None, total.amounts[-1]),
    }
