from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from common import clock, jobs
from common.access import Role, actor_of, allow
from common.pages import attempt, bound, form_page
from contracts.meters.forms import UploadForm
from contracts.meters.importing import workflow
from contracts.meters.models import ReadingImport

TITLE = "Zählerstände importieren"


@allow(Role.EDIT)
def upload(request: HttpRequest) -> HttpResponse:
    form = bound(request, UploadForm)

    def act() -> HttpResponse:
        sent = form.cleaned_data["file"]
        return redirect(workflow.upload(sent.read(), sent.name, actor_of(request), clock.today()))

    lead = "Gespeichert wird erst nach der Vorschau."
    return form_page(
        request, form, act, "meters/upload.html", title=TITLE, lead=lead, submit="Prüfen"
    )


@allow(Role.EDIT)
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(ReadingImport, pk=pk)

    def confirm() -> str:
        workflow.confirm(file, actor_of(request), clock.today())
        return ""

    if request.method == "POST":
        return attempt(request, confirm, file)
    percent = jobs.percent_done(file.job) if file.job else 0
    context = {"title": TITLE, "file": file, "preview": file.preview, "percent": percent}
    return render(request, "meters/preview.html", context)
