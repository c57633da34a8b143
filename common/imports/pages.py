"""The two pages of an import that has no columns to match."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from common import clock
from common.background import jobs
from common.imports.passes import FilePass
from common.web.access import actor_of
from common.web.pages import attempt, bound, form_page


def upload_page(
    request: HttpRequest, work: type[FilePass], form_class: type[forms.Form], template: str
) -> HttpResponse:
    form = bound(request, form_class)

    def act() -> HttpResponse:
        sent = form.cleaned_data["file"]
        return redirect(work.upload(sent.read(), sent.name, actor_of(request), clock.today()))

    return form_page(
        request,
        form,
        act,
        template,
        title=f"{work.noun} importieren",
        lead="Gespeichert wird erst nach der Vorschau.",
        submit="Weiter zur Vorschau",
    )


def preview_page(
    request: HttpRequest, work: type[FilePass], pk: int, template: str, **context: str
) -> HttpResponse:
    """Shows the preview, and stores the file on POST.

    `context` names the routes `list_page` and `upload_page`.
    """
    file = get_object_or_404(work.model, pk=pk)

    def confirm() -> str:
        work.confirm(file, actor_of(request), clock.today())
        return ""

    if request.method == "POST":
        return attempt(request, confirm, file)
    shown = {
        "title": f"{work.noun} importieren",
        "noun": work.noun,
        "file": file,
        "preview": file.preview,
        "percent": jobs.percent_done(file.job) if file.job else 0,
    }
    return render(request, template, shown | context)
