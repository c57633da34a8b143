"""One contract: the charge for any period, its bill, and its fees."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from billing.bills import issuing
from billing.bills.periods import new_bills, next_period
from billing.printing import wording
from billing.printing.content import Fee
from billing.views.bills import charge_context
from billing.views.forms import PeriodForm, SeenForm
from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField
from common.web.pages import bound, done, file_response, form_page
from contracts.models import Contract
from pricing.adjustments.succession import approved_sheets
from pricing.clause.units import Unit


class IssueForm(SeenForm):
    confirmed = forms.BooleanField(label="Der Verbrauch ist geprüft und richtig", required=False)


@allow(Role.READ, post=Role.APPROVE)
def charge(request: HttpRequest, pk: int) -> HttpResponse:
    contract, today = get_object_or_404(Contract, pk=pk), clock.today()
    suggested = dict(zip(("first", "last"), next_period(contract, today), strict=True))
    period = PeriodForm(request.GET or suggested)
    context: dict[str, Any] = {"title": "Entgelt", "contract": contract, "period": period}
    form = bound(request, IssueForm)
    if not period.is_valid():
        return form_page(request, form, lambda: None, "billing/charge.html", **context)
    first, last = period.cleaned_data["first"], period.cleaned_data["last"]
    (draft,), _ = new_bills([contract], first, last, today)
    if "probe" in request.GET:
        return file_response(issuing.sample(draft), "proberechnung.pdf")
    if draft.charge:
        sums = wording.sums(draft.content) if draft.content else wording.charge_sums(draft.charge)
        sheets = [one.sheet for one in draft.adjustments]
        context |= charge_context(draft.charge, draft.usage, sheets, sums)
    if draft.content and draft.content.plan:
        context["plan"] = wording.plan(draft.content.plan)

    def issue() -> HttpResponse:
        given = {"fingerprint": form.cleaned_data.pop("seen"), **form.cleaned_data}
        bill = issuing.issue_heat_bill(contract, first, last, actor_of(request), today, **given)
        return done(request, f"Die {bill} ist ausgestellt.", bill)

    return form_page(request, form, issue, "billing/charge.html", draft=draft, **context)


class FeeForm(forms.Form):
    component = forms.ChoiceField(label="Gebühr", widget=forms.RadioSelect)
    count = forms.IntegerField(label="Anzahl", initial=1, min_value=1, max_value=999)
    day = DayField(label="Angefallen am", help_text="Es gilt der Preis dieses Tages.")

    def __init__(self, *args: Any, fees: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["component"].choices = fees.items()  # type: ignore[attr-defined]


@allow(Role.APPROVE)
def fee(request: HttpRequest, pk: int) -> HttpResponse:
    contract, today = get_object_or_404(Contract, pk=pk), clock.today()
    fees = {
        one.component: one.name
        for sheet in approved_sheets(contract.tariff, contract.signed_on.year)
        for one in sheet.calculation.components
        if one.unit is Unit.EUR
    }
    form = bound(request, FeeForm, fees=fees, initial={"day": today})

    def issue() -> HttpResponse:
        data = form.cleaned_data
        wanted = Fee(component=data["component"], count=data["count"])
        if "probe" in request.POST:
            draft = issuing.fee_draft(contract, wanted, data["day"], today)
            return file_response(issuing.sample(draft), "proberechnung.pdf")
        bill = issuing.issue_fee_bill(contract, wanted, data["day"], actor_of(request), today)
        return done(request, f"Die {bill} ist ausgestellt.", bill)

    context = {"title": "Gebühr berechnen", "contract": contract, "fees": fees}
    return form_page(request, form, issue, "billing/fee.html", **context)
