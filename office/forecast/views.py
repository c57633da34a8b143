from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.roles import Role
from common.web.access import allow
from common.web.pages import bound, form_page
from office.forecast.forms import ForecastForm, ScenarioForm, StudyForm
from office.forecast.plan_form import PlanForm
from office.forecast.studies import Study, study_forecast, study_plan, study_scenario
from pricing.models import Tariff

_TITLES = {"forecast": "Prognose", "scenario": "Was wäre, wenn …", "plan": "Geplante Klausel"}


@allow(Role.READ)
def forecast(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    form = ForecastForm(request.GET, tariff=tariff, today=today)

    def study() -> Study:
        return study_forecast(tariff, form.year, form.cleaned_data["months"], today)

    return _page(request, "forecast", tariff, form, study)


@allow(Role.READ)
def scenario(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    form = ScenarioForm(request.GET or None, tariff=tariff, today=today)

    def study() -> Study:
        months, since = form.cleaned_data["months"], form.cleaned_data["since"]
        return study_scenario(tariff, form.year, months, today, form.shifts, since)

    return _page(request, "scenario", tariff, form, study)


@allow(Role.READ)
def plan(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    form = bound(request, PlanForm, tariff=tariff, today=today)

    def study() -> Study:
        return study_plan(tariff, form.year, form.cleaned_data["first_year"], today, form.planned)

    return _page(request, "plan", tariff, form, study)


def _page(
    request: HttpRequest, name: str, tariff: Tariff, form: StudyForm, study: Callable[[], Study]
) -> HttpResponse:
    template = f"office/forecast/{name}.html"
    context = {"title": _TITLES[name], "tabs": _TITLES, "tariff": tariff}

    def show() -> HttpResponse:
        return render(request, template, {"form": form, "study": study(), **context})

    return form_page(request, form, show, template, **context)
