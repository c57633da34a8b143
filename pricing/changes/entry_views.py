"""The pages on which a change and its evidence are entered."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, done, form_page
from pricing.changes import recording
from pricing.changes.assessment import is_duty, require_lawful
from pricing.changes.forms import ChangeForm, DropForm, EvidenceForm
from pricing.changes.models import PriceChange
from pricing.clause.change_rules import KIND_NAMES, STATUTORY, describe_rule, rule_for
from pricing.clause.terms import ChangeKind, ChangeRule
from pricing.models import Tariff

_ENTRY = "pricing/changes/entry.html"
# The page's title, and the labels of the day and the text.
_EVIDENCE = {
    "review": (
        "Rechtliche Prüfung vermerken",
        "Geprüft am",
        "Wer hat geprüft, mit welchem Ergebnis?",
    ),
    "text_form": (
        "Mitteilung in Textform vermerken",
        "Dem letzten Kunden zugegangen am",
        "Wie wurde sie versandt?",
    ),
    "appearance": (
        "Erscheinen der Bekanntgabe vermerken",
        "Erschienen am",
        "Wo ist sie erschienen?",
    ),
}


@allow(Role.EDIT)
def tariffs(request: HttpRequest) -> HttpResponse:
    context = {"title": "Für welchen Tarif?", "tariffs": Tariff.objects.all()}
    return render(request, "pricing/changes/tariffs.html", context)


@allow(Role.READ)
def start(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    terms = tariff.current_versions()[-1].terms
    kinds = [
        _rules(rule_for(terms, kind), kind)
        | {"actions": [action for action in PriceChange.Action if action.startswith(kind)]}
        for kind in KIND_NAMES
    ]
    context = {"title": "Preisänderung außerhalb der Formel", "tariff": tariff, "kinds": kinds}
    return render(request, "pricing/changes/start.html", context)


def _rules(rule: ChangeRule, kind: ChangeKind) -> dict[str, Any]:
    return {
        "name": KIND_NAMES[kind],
        "rule": rule,
        "lines": describe_rule(rule, kind),
        "is_statutory": rule is STATUTORY,
    }


@allow(Role.EDIT)
def create(request: HttpRequest, key: str, action: str) -> HttpResponse:
    if action not in PriceChange.Action.values:
        raise Http404
    tariff = get_object_or_404(Tariff, key=key)
    return _entry(request, PriceChange(tariff=tariff, action=action))


@allow(Role.EDIT)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk)
    recording.require_open(change)
    return _entry(request, change)


def _entry(request: HttpRequest, change: PriceChange) -> HttpResponse:
    form, today = bound(request, ChangeForm, change=change), clock.today()
    context = {
        "title": change.get_action_display(),
        "change": change,
        "kind": _rules(form.rule, change.kind),
        "back": (change if change.pk else change.tariff).get_absolute_url(),
    }

    def act() -> HttpResponse:
        if "save" in request.POST:
            saved = recording.record(form.entered(), actor_of(request), today)
            return done(
                request, "Gespeichert. Die Preise ändern sich erst mit dem Beschluss.", saved
            )
        summary = require_lawful(form.entered(), today).summary
        return render(request, _ENTRY, {"form": form, "summary": summary, **context})

    return form_page(request, form, act, _ENTRY, **context)


@allow(Role.EDIT)
def attest(request: HttpRequest, pk: int, evidence: recording.Evidence) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk)
    form = bound(request, EvidenceForm, initial={"revision": change.revision})
    title, form.fields["day"].label, form.fields["text"].label = _EVIDENCE[evidence]

    def act() -> HttpResponse:
        data = form.cleaned_data
        change.revision = data["revision"] or 0
        recording.attest(
            change, evidence, data["day"], data["text"], actor_of(request), clock.today()
        )
        return done(request, "Vermerkt.", change)

    return form_page(request, form, act, title=title, lead=change, back=change.get_absolute_url())


@allow(Role.EDIT)
def drop(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk)
    form = bound(request, DropForm, is_duty=is_duty(change))

    def act() -> HttpResponse:
        recording.drop(change, actor=actor_of(request), **form.cleaned_data)
        return done(request, "Die Änderung ist verworfen.", change)

    context: dict[str, Any] = {"title": "Änderung verwerfen", "submit": "Verwerfen", "lead": change}
    return form_page(request, form, act, back=change.get_absolute_url(), **context)
