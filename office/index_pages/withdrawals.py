"""Withdrawing a value or an import, after a look at what follows from it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, done, show_refusal
from indices.models import Delivery, Series, Value
from indices.storing import withdrawing
from office.index_pages.imports import MOST_SHOWN
from office.index_pages.touched import touched_by_withdrawal


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Grund",
        max_length=withdrawing.MAX_REASON,
        help_text="Steht mit Ihrem Namen bei der Reihe und im Protokoll.",
    )


@allow(Role.EDIT)
def withdraw_value(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    choice = forms.ModelChoiceField(series.values.all())
    try:
        value = choice.clean(request.GET.get("wert"))
    except forms.ValidationError:
        messages.error(request, "Bitte den Wert wählen, den Sie zurücknehmen möchten.")
        return redirect(series)
    assert value
    return _page(request, value, series, "Wert zurücknehmen")


@allow(Role.EDIT)
def withdraw_delivery(request: HttpRequest, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=pk)
    return _page(request, delivery, delivery, "Import zurücknehmen")


def _page(
    request: HttpRequest, subject: Value | Delivery, origin: Series | Delivery, title: str
) -> HttpResponse:
    form = bound(request, ReasonForm)
    if form.is_valid():
        reason, fingerprint = form.cleaned_data["reason"], request.POST.get("seen", "")
        try:
            withdrawal = withdrawing.withdraw(subject, reason, fingerprint, actor_of(request))
            return done(request, "Die Rücknahme ist gespeichert.", withdrawal)
        except Refusal as refusal:
            show_refusal(form, refusal)
    try:
        plan = withdrawing.plan_for(subject)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(origin)
    context = {
        "title": title,
        "submit": title,
        "origin": origin,
        "back": origin.get_absolute_url(),
        "form": form,
        "plan": plan,
        "steps": plan.steps[:MOST_SHOWN],
        "impacts": touched_by_withdrawal(plan.steps),
    }
    return render(request, "indices/withdrawal.html", context)
