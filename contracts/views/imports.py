from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from common import clock
from common.background import jobs
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.exports import export_response
from common.web.pages import bound, form_page
from contracts.importing import workflow
from contracts.importing.columns import (
    EXPORTED,
    LABELS,
    NEEDED_FOR_NEW,
    further_columns,
    unread_headings,
)
from contracts.importing.forms import ContractUploadForm, MatchingForm
from contracts.models import ContractImport
from pricing.models import Tariff

TITLE = "Verträge importieren"


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    form = bound(request, ContractUploadForm)

    def act() -> HttpResponse:
        file = form.cleaned_data["file"]
        stored = workflow.upload(file.read(), file.name, clock.today())
        return redirect("contract_import_columns", stored.pk)

    return form_page(
        request,
        form,
        act,
        "contracts/import_upload.html",
        title=TITLE,
        lead="Schritt 1 von 3: Datei wählen. Gespeichert wird erst nach der Vorschau.",
        submit="Weiter zu den Spalten",
        needed=[LABELS[name] for name in NEEDED_FOR_NEW],
        tariffs=Tariff.objects.all(),
    )


@allow(Role.EDIT)
def template(request: HttpRequest) -> HttpResponseBase:
    headings = [*(LABELS[name] for name in EXPORTED), *further_columns().values()]
    return export_response([headings], "vertraege-vorlage", "xlsx")


@allow(Role.EDIT)
def columns(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(ContractImport, pk=pk)
    if file.outcome or file.is_busy:
        return redirect(file)
    form = bound(request, MatchingForm, file=file)

    def act() -> HttpResponse:
        since = form.cleaned_data["capacities_from"]
        workflow.start_check(file, form.columns, since, actor_of(request), clock.today())
        return redirect(file)

    return form_page(request, form, act, "contracts/import_columns.html", title=TITLE, file=file)


@allow(Role.EDIT)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(ContractImport.objects.select_related("job", "document"), pk=pk)
    if file.job is None:
        return redirect("contract_import_columns", pk)
    problems = []
    if request.method == "POST":
        try:
            fingerprint = request.POST.get("fingerprint", "")
            workflow.start_storing(file, fingerprint, actor_of(request), clock.today())
            return redirect(file)
        except Refusal as refusal:
            problems = refusal.problems
    context = {
        "title": TITLE,
        "file": file,
        "preview": file.preview,
        "problems": problems,
        "percent": jobs.percent_done(file.job),
        "unread": unread_headings([found["heading"] for found in file.found], file.columns),
    }
    return render(request, "contracts/import_preview.html", context)
