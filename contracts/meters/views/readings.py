from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.imports.pages import preview_page, upload_page
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, form_page
from contracts.meters import recording
from contracts.meters.estimating import estimate
from contracts.meters.forms import (
    DayForm,
    FindForm,
    MendForm,
    MeterRevisionForm,
    ReadingForm,
    ReadingUploadForm,
)
from contracts.meters.importing.file import ImportReadings
from contracts.meters.models import Meter, Reading
from contracts.meters.views.meters import saved

FORM = "meters/reading_form.html"


@allow(Role.EDIT)
def find(request: HttpRequest) -> HttpResponse:
    form = bound(request, FindForm)

    def act() -> HttpResponse:
        found = form.cleaned_data["number"]
        if isinstance(found, Meter):
            return redirect("reading_new", found.pk)
        meters = list(found.meters.filter(removed_on=None))
        if len(meters) == 1:
            return redirect("reading_new", meters[0].pk)
        if meters:
            return redirect(f"{found.get_absolute_url()}#meters")
        return redirect("meter_new", found.pk)

    title, back = "Zählerstand erfassen", reverse("readings")
    return form_page(request, form, act, title=title, submit="Weiter", back=back)


@allow(Role.EDIT)
def new(request: HttpRequest, pk: int) -> HttpResponse:
    meter = get_object_or_404(Meter, pk=pk)
    form = bound(request, ReadingForm, meter=meter)

    def act() -> HttpResponse:
        day, actor = form.cleaned_data["day"], actor_of(request)
        warnings = recording.record(meter, day, form.figures, actor, clock.today())
        return saved(request, "Der Zählerstand ist gespeichert.", warnings, meter)

    return _reading_page(request, form, act, meter, title=f"{meter}: Stand erfassen")


@allow(Role.EDIT)
def mend(request: HttpRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading.objects.select_related("meter"), pk=pk)
    meter = reading.meter
    form = bound(
        request, MendForm, meter=meter, initial=vars(reading) | {"revision": meter.revision}
    )

    def act() -> HttpResponse:
        data = form.cleaned_data
        warnings = recording.mend(
            reading, data["day"], form.figures, data["revision"], actor_of(request), clock.today()
        )
        return saved(request, "Der Zählerstand ist berichtigt.", warnings, meter)

    return _reading_page(request, form, act, meter, title=f"{reading} berichtigen", reading=reading)


def _reading_page(
    request: HttpRequest,
    form: ReadingForm,
    act: Callable[[], HttpResponse],
    meter: Meter,
    **context: Any,
) -> HttpResponse:
    context |= {"meter": meter, "back": meter.get_absolute_url()}
    if "propose" in request.POST:
        return render(request, FORM, context | _proposal(request, meter, type(form)))
    return form_page(request, form, act, FORM, **context)


def _proposal(request: HttpRequest, meter: Meter, form_class: type[ReadingForm]) -> dict[str, Any]:
    """Returns the form as it was typed, with an estimate filled in. Nothing is stored."""
    typed, asked = request.POST.dict(), DayForm(request.POST)
    try:
        if not asked.is_valid():
            raise Refusal("Bitte zuerst das Datum eintragen, für das geschätzt werden soll.")
        proposal = estimate(meter, asked.cleaned_data["day"])
    except Refusal as refusal:
        return {"form": form_class(meter=meter, initial=typed), "no_proposal": refusal}
    initial = typed | {"value": proposal.value, "estimated": True}
    return {"form": form_class(meter=meter, initial=initial), "proposal": proposal}


@allow(Role.EDIT)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    reading = get_object_or_404(Reading.objects.select_related("meter"), pk=pk)
    form = bound(request, MeterRevisionForm, initial={"revision": reading.meter.revision})

    def act() -> HttpResponse:
        warnings = recording.delete_reading(
            reading, form.cleaned_data["revision"], actor_of(request)
        )
        return saved(request, "Der Zählerstand ist gelöscht.", warnings, reading.meter)

    return form_page(
        request,
        form,
        act,
        title=f"{reading} löschen?",
        lead="Der Wert bleibt im Verlauf des Zählers nachzulesen.",
        submit="Stand löschen",
        back=reading.meter.get_absolute_url(),
    )


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    return upload_page(request, ImportReadings, ReadingUploadForm, "meters/upload.html")


@allow(Role.EDIT)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    routes = {"list_page": "readings", "upload_page": "reading_import"}
    return preview_page(request, ImportReadings, pk, "meters/preview.html", **routes)
