"""The editor's page, whichever way it was opened."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.german import format_date, join_words
from common.web.access import actor_of
from common.web.forms import text_area
from common.web.pages import done, show_refusal
from pricing.adjustments.impact import impacts
from pricing.changes.unannounced import ADVICE
from pricing.clause.clauses import clauses_of
from pricing.clause.terms import Terms
from pricing.editor import saving
from pricing.editor.faults import faults_of
from pricing.editor.meanwhile import Opened, StaleInput
from pricing.editor.preview import preview_of
from pricing.editor.rows import match_symbols, press
from pricing.editor.saving import Purpose, Target
from pricing.editor.starts import suggestions
from pricing.editor.trial import TrialForm
from pricing.models import TariffVersion
from pricing.tariffs.forms import fields
from pricing.tariffs.forms.parts import Values
from pricing.tariffs.forms.tariff_forms import TariffForm

_EARLIER_TOO = "save-earlier"
_PAGES = {
    Purpose.CREATE: ("Neuer Tarif", ""),
    Purpose.EDIT: ("Fassung bearbeiten", ""),
    Purpose.FOLLOW: (
        "Neue Fassung",
        "Die bisherige Fassung gilt bis zum Vortag weiter. Sollen neue Basispreise zunächst "
        "unverändert gelten, tragen Sie eine spätere erste Anpassung ein.",
    ),
    Purpose.DRAFT: (
        "Neue Klausel entwerfen",
        "Der Entwurf ändert noch keinen Preis. Ein geänderter Basispreis gilt ab dem ersten Tag, "
        "eine geänderte Formel ab der nächsten Anpassung.",
    ),
    Purpose.CORRECT: (
        "Fassung berichtigen",
        "Für Fehler beim Erfassen des Vertrags. Spätere Fassungen mit demselben Fehler ändern sich "
        "mit. Freigegebene Preisblätter bleiben, bis jemand sie durch eine Berichtigung ersetzt.",
    ),
}


class SaveForm(forms.Form):
    """What is stored about a version, apart from its terms."""

    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    opened = forms.CharField(widget=forms.HiddenInput, required=False)
    remark = fields.Text(
        "Hinweis für das nächste Preisblatt",
        "Steht nur auf dem ersten Preisblatt dieser Fassung.",
        widget=text_area(2),
        max_length=4000,
    )
    correction = fields.Text(
        "Grund der Berichtigung",
        "Für einen Erfassungsfehler. Nötig, wenn schon ein Preisblatt darauf beruht.",
        widget=text_area(2),
        max_length=4000,
    )

    def clean_opened(self) -> Opened | None:
        if not self.cleaned_data["opened"]:
            return None
        try:
            opened = Opened.model_validate_json(self.cleaned_data["opened"])
            clauses_of(opened.terms)
        except (ValueError, Refusal):
            self.add_error(None, "Das Formular ist beschädigt. Bitte neu öffnen.")
            return None
        return opened


def open_editor(
    request: HttpRequest,
    target: Target,
    values: Values,
    action: str = "",
    basis: TariffVersion | None = None,
    **initial: Any,
) -> HttpResponse:
    """Shows the editor with `values`, which start from the version `basis`.

    The form posts to `action`, or else to this address.
    """
    if basis:
        initial["opened"] = Opened.on(basis).model_dump_json()
    form, extra = TariffForm.filled(values), SaveForm(initial=initial)
    return _respond(request, target, form, extra, action or request.path)


def continue_editor(request: HttpRequest, target: Target) -> HttpResponse:
    """Handles the posted editor. It uses only the form, so others' edits cannot undo any input."""
    typed = request.POST.copy()
    if target.key:
        typed["key"] = target.key
    form, extra = TariffForm(typed), SaveForm(typed)
    button = typed.get("button", "")
    verb, _, fingerprint = button.partition(" ")
    is_saving = verb in ("save", _EARLIER_TOO)
    extra.fields["correction"].required = is_saving and target.purpose is Purpose.CORRECT
    press(form, button)
    verb = verb if is_saving else ""
    try:
        return _respond(
            request, target, form, extra, request.path, verb=verb, fingerprint=fingerprint
        )
    except StaleInput as stale:
        form.fill(TariffForm.values_of(stale.terms))
        typed["opened"] = Opened.on(stale.current).model_dump_json()
        typed["remark"] = stale.remark
        form, extra = TariffForm(typed), SaveForm(typed)
        show_refusal(extra, stale)
        return _respond(request, target, form, extra, request.path)


def _respond(
    request: HttpRequest,
    target: Target,
    form: TariffForm,
    extra: SaveForm,
    action: str,
    *,
    verb: str = "",
    fingerprint: str = "",
) -> HttpResponse:
    """`verb` is that of the save button, if one was pressed."""
    is_saving = bool(verb)
    if target.purpose is Purpose.FOLLOW:
        form.continue_earlier_version()
    matched = match_symbols(form)
    trial = TrialForm(form)
    preview = preview_of(form, trial, clock.today())
    context = {"form": form, "trial": trial, "preview": preview}
    if "HX-Request" in request.headers:
        for part in matched.added:
            part.is_open = True
            part.errors.clear()
        return render(request, "pricing/editor/_update.html", context | {"matched": matched})
    terms = preview.terms if is_saving and extra.is_valid() else None
    unheeded = None
    try:
        if terms:
            return _save(request, target, terms, extra, verb, fingerprint)
    except StaleInput:
        raise
    except saving.Taken as taken:
        form.add_error(taken.field, str(taken))
    except saving.Unheeded as cautions:
        unheeded = cautions
    except Refusal as refusal:
        show_refusal(extra, refusal)
    faults = faults_of(form) if is_saving else []
    for part in form.walk():
        part.is_open = part.is_open or not part.is_sound
        if not is_saving:
            # What is merely not typed yet is no mistake; the preview lists it.
            part.errors.clear()
    title, lead = _PAGES[target.purpose]
    page = {
        "title": title,
        "lead": lead,
        "extra": extra,
        "faults": faults,
        "unheeded": unheeded,
        "verb": verb,
        "advice": ADVICE,
        "key": target.key,
        "is_correction": target.purpose is Purpose.CORRECT,
        "is_draft": target.purpose is Purpose.DRAFT,
        "suggestions": suggestions(),
        "action": action,
        "back": reverse("tariff", args=[target.key]) if target.key else reverse("tariffs"),
    }
    return render(request, "pricing/editor/editor.html", context | page)


def _save(
    request: HttpRequest, target: Target, terms: Terms, extra: SaveForm, verb: str, fingerprint: str
) -> HttpResponse:
    data = extra.cleaned_data
    if target.keep:
        return target.keep(terms, data["revision"] or 0, data["opened"])
    options: Values = {"fingerprint": fingerprint, "earlier_too": verb == _EARLIER_TOO}
    stored = saving.save(terms, target, actor_of(request), clock.today(), **options, **data)
    days = join_words(format_date(one.version.valid_from) for one in stored.others)
    others = f" Mit geändert: ab {days}." if stored.others else ""
    tariff = stored.version.tariff
    touches_sheets = data["correction"] and any(one.needs_a_decision for one in impacts([tariff]))
    then = "correction_page" if touches_sheets else tariff
    return done(request, f"{stored.version}: {stored.outcome}.{others}", then)
