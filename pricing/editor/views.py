from collections.abc import Iterator
from contextlib import suppress

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import UploadField
from common.web.pages import bound, done, form_page
from pricing import examples
from pricing.changes import recording
from pricing.changes.assessment import version_on
from pricing.changes.effects import drafted_clause
from pricing.changes.models import PriceChange
from pricing.clause.change_terms import amended
from pricing.clause.tariff_file import MAX_BYTES, read_tariff
from pricing.clause.terms import Terms
from pricing.editor import meanwhile, saving, starts
from pricing.editor.page import continue_editor, open_editor
from pricing.editor.saving import Purpose, Target
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.comparison import compare
from pricing.tariffs.forms.tariff_forms import TariffForm
from pricing.tariffs.spreading import of_deletion
from pricing.tariffs.versions import MendedVersion, locked_tariff, stored_before

_ROUTES = {
    Purpose.FOLLOW: "version_new",
    Purpose.EDIT: "version_edit",
    Purpose.CORRECT: "version_correct",
}


class TariffUploadForm(forms.Form):
    file = UploadField(
        label="Tarifdatei",
        limit=MAX_BYTES,
        help_text="YAML oder JSON, etwa der Export eines Tarifs. Gespeichert wird erst im Editor.",
    )

    def terms(self) -> Terms:
        upload = self.cleaned_data["file"]
        return read_tariff(upload.read(), upload.name)


class DeleteForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


def _version(key: str, pk: int) -> TariffVersion:
    return get_object_or_404(TariffVersion, tariff__key=key, pk=pk)


@allow(Role.EDIT)
def start(request: HttpRequest) -> HttpResponse:
    form = bound(request, TariffUploadForm)

    def act() -> HttpResponse:
        values = TariffForm.values_of(form.terms())
        return open_editor(request, Target(Purpose.CREATE), values, reverse("tariff_create"))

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
def upload(request: HttpRequest, key: str) -> HttpResponse:
    """Opens a file in the editor. Its first day decides whether it adds or replaces a version."""
    tariff, form = get_object_or_404(Tariff, key=key), bound(request, TariffUploadForm)

    def act() -> HttpResponse:
        terms, versions = form.terms(), tariff.current_versions()
        if terms.key != key:
            raise Refusal(f"Die Datei hat das Kürzel „{terms.key}“, dieser Tarif aber „{key}“.")
        stored = next((one for one in versions if one.valid_from == terms.valid_from), None)
        purpose, initial = Purpose.FOLLOW, {}
        if stored:
            purpose = Purpose.CORRECT if stored.in_use else Purpose.EDIT
            initial = {"revision": stored.revision, "remark": stored.remark}
        basis = stored or versions[-1]
        pk = basis.pk
        action = reverse(_ROUTES[purpose], args=[key, pk])
        values = TariffForm.values_of(terms)
        return open_editor(request, Target(purpose, key, pk), values, action, basis, **initial)

    return form_page(
        request,
        form,
        act,
        title="Fassung aus einer Datei",
        lead=f"{tariff}. Mit einem neuen „Gültig ab“ wird die Datei eine neue Fassung, sonst "
        "ändert oder berichtigt sie die Fassung dieses Tages.",
        submit="Im Editor öffnen",
        back=tariff.get_absolute_url(),
    )


@allow(Role.EDIT)
def change(request: HttpRequest, key: str, pk: int, purpose: Purpose) -> HttpResponse:
    target = Target(purpose, key, pk)
    if request.method == "POST":
        return continue_editor(request, target)
    stored = _version(key, pk)
    if purpose is Purpose.FOLLOW:
        basis = meanwhile.successor(stored.tariff.current_versions(), pk) or stored
        return open_editor(request, target, starts.next_version(basis, clock.today()), basis=basis)
    if stored.withdrawn or (purpose is Purpose.EDIT and stored.in_use):
        messages.error(
            request, "Auf dieser Fassung beruht ein Preisblatt. Sie bleibt, wie sie ist."
        )
        return redirect("version", key, pk)
    values = TariffForm.values_of(stored.terms)
    return open_editor(
        request, target, values, basis=stored, revision=stored.revision, remark=stored.remark
    )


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

    lead = " ".join((f"{name}.", *_consequences(stored), "Das lässt sich nicht rückgängig machen."))
    return form_page(
        request, form, act, title="Fassung löschen?", lead=lead, submit="Löschen", back=back
    )


def _consequences(version: TariffVersion) -> Iterator[str]:
    versions = version.tariff.current_versions()
    if versions == [version]:
        yield "Mit seiner einzigen Fassung wird der ganze Tarif gelöscht."
    for enacted in PriceChange.objects.filter(version=version):
        yield f"Die beschlossene Änderung „{enacted.matter}“ ist dann wieder nur geplant."
    with suppress(Refusal):  # Deleting refuses with the same words.
        for one in of_deletion(versions, version).rewrites if version in versions else ():
            yield str(MendedVersion(one.version, one.changes))


@allow(Role.EDIT)
def clause(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk, action=PriceChange.Action.CLAUSE)
    recording.require_open(change)

    @transaction.atomic
    def keep(terms: Terms, revision: int, opened: meanwhile.Opened | None) -> HttpResponse:
        change.revision = revision
        if opened and (tariff := locked_tariff(change.tariff.key)):
            current = version_on(tariff, change.effective_on)
            meanwhile.require_up_to_date(opened, current, terms, "", is_edited=False)
        recording.draft_clause(change, terms, actor_of(request), clock.today())
        return done(request, "Die neue Klausel ist als Entwurf gespeichert.", change)

    target = Target(Purpose.DRAFT, change.tariff.key, keep=keep)
    if request.method == "POST":
        return continue_editor(request, target)
    basis = version_on(change.tariff, change.effective_on)
    terms = drafted_clause(change, basis) or basis.terms
    if change.clause_text and change.clause_basis != basis.text:
        # The tariff has changed since the draft was saved. Saving takes that in, and says so.
        terms = Terms.model_validate_json(change.clause_text)
        basis = TariffVersion(tariff=change.tariff, text=change.clause_basis)
    values = TariffForm.values_of(amended(terms, change.effective_on, {}))
    return open_editor(request, target, values, basis=basis, revision=change.revision)
