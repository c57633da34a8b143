from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common import clock
from common.access import Role, actor_of, allow
from common.pages import bound, done, form_page
from pricing.calendar import signing_years
from pricing.checks.readings import latest_calculation, other_readings
from pricing.findings import check_sources, findings_for, weigh
from pricing.models import Tariff


class WeighForm(forms.Form):
    finding = forms.CharField()
    reason = forms.CharField(required=False, max_length=2000, label="Begründung")


@allow(Role.READ, post=Role.APPROVE)
def findings(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    versions = tariff.current_versions()
    chosen = request.GET.get("fassung")
    version = next((one for one in versions if str(one.pk) == chosen), versions[-1])
    form = bound(request, WeighForm)

    def act() -> HttpResponse:
        reason = None if "reopen" in request.POST else form.cleaned_data["reason"]
        weigh(version, form.cleaned_data["finding"], reason, actor_of(request), today)
        return done(request, "Vermerkt.", request.get_full_path())

    terms, sources = version.terms, check_sources(version.terms)
    result = latest_calculation(
        terms, sources, today, signing_years(tariff, version)[-1] or None, {}
    )
    return form_page(
        request,
        form,
        act,
        "pricing/findings.html",
        title="Prüfung der Klausel",
        tariff=tariff,
        version=version,
        findings=findings_for(terms, today),
        result=result,
        readings=other_readings(terms, result, sources, {}) if result else [],
    )
