from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from common import clock
from common.access import Role, actor_of, allow
from common.errors import Refusal
from common.forms import UploadField
from common.pages import bound, done, form_page
from pricing import examples
from pricing.clause.tariff_file import MAX_BYTES, read_tariff
from pricing.editor import saving, starts
from pricing.editor.comparison import compare
from pricing.editor.page import continue_editor, open_editor
from pricing.editor.saving import Purpose, Target
from pricing.editor.tariff_forms import TariffForm
from pricing.models import TariffVersion
from pricing.versions import stored_before


class UploadForm(forms.Form):
    file = UploadField(
        label="Tarifdatei",
        limit=MAX_BYTES,
        help_text="YAML oder JSON, etwa der Export eines Tarifs. Gespeichert wird erst im Editor.",
    )


class DeleteForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


def _version(key: str, pk: int) -> TariffVersion:
    return get_object_or_404(TariffVersion, tariff__key=key, pk=pk)


@allow(Role.EDIT)
def start(request: HttpRequest) -> HttpResponse:
    form = bound(request, UploadForm)

    def act() -> HttpResponse:
        upload = form.cleaned_data["file"]
        terms = read_tariff(upload.read(), upload.name)
        return open_editor(request, Target(Purpose.CREATE), TariffForm.values_of(terms))

    offered = [examples.example(key) for key in examples.KEYS]
    return form_page(
        request, form, act, "pricing/editor/start.html", title="Neuer Tarif", examples=offered
    )


@allow(Role.EDIT)
def create(request: HttpRequest) -> HttpResponse:
    target = Target(Purpose.CREATE)
    if request.method == "POST":
        return continue_editor(request, target)
    return open_editor(request, target, starts.new_tariff(request.GET.get("beispiel", "")))


@allow(Role.EDIT)
def change(request: HttpRequest, key: str, pk: int, purpose: Purpose) -> HttpResponse:
    target = Target(purpose, key, pk)
    if request.method == "POST":
        return continue_editor(request, target)
    stored = _version(key, pk)
    if purpose is Purpose.FOLLOW:
        return open_editor(request, target, starts.next_version(stored, clock.today()))
    if stored.withdrawn or (purpose is Purpose.EDIT and stored.in_use):
        messages.error(
            request, "Auf dieser Fassung beruht ein Preisblatt. Sie bleibt, wie sie ist."
        )
        return redirect("version", key, pk)
    values = TariffForm.values_of(stored.terms)
    return open_editor(request, target, values, revision=stored.revision, remark=stored.remark)


@allow(Role.READ)
def version(request: HttpRequest, key: str, pk: int) -> HttpResponse:
    stored = _version(key, pk)
    before = stored_before(stored)
    lines = compare(before.terms if before else None, stored.terms)
    context = {
        "version": stored,
        "before": before,
        "lines": lines,
        "changes": [line for line in lines if line.changed],
    }
    return render(request, "pricing/editor/version.html", context)


@allow(Role.EDIT)
def delete(request: HttpRequest, key: str, pk: int) -> HttpResponse:
    stored = _version(key, pk)
    form = bound(request, DeleteForm, initial={"revision": stored.revision})
    name, back = str(stored), reverse("version", args=[key, pk])

    def act() -> HttpResponse:
        revision = form.cleaned_data["revision"]
        try:
            tariff = saving.delete(stored, revision, actor_of(request), clock.today())
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(back)
        return done(request, f"{name}: gelöscht.", tariff or "tariffs")

    is_last = stored.tariff.current_versions() == [stored]
    also = "Mit seiner einzigen Fassung wird der ganze Tarif gelöscht. " if is_last else ""
    lead = f"{name}. {also}Das lässt sich nicht rückgängig machen."
    return form_page(
        request, form, act, title="Fassung löschen?", lead=lead, submit="Löschen", back=back
    )
