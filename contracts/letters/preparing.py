"""The pages on which a clerk words letters, sees a sample and starts them."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from common import clock
from common.background import mail
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.editing import EditForm
from common.web.forms import text_area
from common.web.pages import bound, done, file_response, form_page
from contracts.letters import clause_letters, owed, wording, writing
from contracts.letters.models import Wording
from contracts.models import Contract
from contracts.register.measures import measures_notice
from pricing.changes.forms import RevisionForm
from pricing.changes.models import PriceChange
from pricing.models import Adjustment, PriceSheet


class WordingForm(EditForm):
    class Meta:
        model = Wording
        fields = ("subject", "opening", "ending")
        widgets = {"opening": text_area(6), "ending": text_area(3)}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            # The default text comes before the first stored one, whose revision is 0.
            self.initial["revision"] = -1

    def clean(self) -> None:
        for name in wording.DEFAULTS:
            for fault in wording.faults(self.cleaned_data.get(name, "")):
                self.add_error(name, forms.ValidationError(fault))


def _with_prices(pk: int) -> Adjustment:
    states = (Adjustment.State.DRAFT, Adjustment.State.APPROVED)
    return get_object_or_404(Adjustment, pk=pk, state__in=states)


@allow(Role.READ, post=Role.EDIT)
def prepare(request: HttpRequest, pk: int) -> HttpResponse:
    adjustment = _with_prices(pk)
    form = bound(request, WordingForm, instance=wording.wording_of(adjustment.tariff))
    missing = owed.without_letter(adjustment)
    together = (
        []
        if adjustment.is_open
        else writing.told_together(adjustment, clock.today(), in_order=True)
    )

    def save() -> HttpResponse:
        form.store(actor_of(request))
        return done(request, "Der Brieftext ist gespeichert.", "prepare_letters", pk)

    return form_page(
        request,
        form,
        save,
        "letters/prepare.html",
        title="Briefe an die Kunden",
        lead=measures_notice(missing, adjustment.date),
        adjustment=adjustment,
        placeholders=wording.PLACEHOLDERS,
        addressees=owed.addressees(adjustment).count(),
        missing=missing.count(),
        by_mail=missing.filter(channel=Contract.Channel.EMAIL).count(),
        can_mail=mail.is_set_up(),
        mailing=owed.mailing_about(adjustment),
        together=together if len(together) > 1 else [],
        is_owed=not adjustment.is_open and owed.owed(adjustment, clock.today()).exists(),
        undecided=owed.undecided_letters().filter(contract__in=missing).first(),
    )


@allow(Role.READ)
def sample(request: HttpRequest, pk: int) -> HttpResponse:
    adjustment = _with_prices(pk)
    contracts = owed.addressees(adjustment)
    if number := request.GET.get("vertrag", "").replace("\0", "").strip():
        contracts = contracts.filter(number=number)
    if not (contract := contracts.first()):
        raise Refusal(f"Es gibt keinen Vertrag {number} mit diesem Preisblatt.".replace("  ", " "))
    text = wording.wording_of(adjustment.tariff)
    return file_response(
        writing.sample(adjustment, contract, text, clock.today()), "probebrief.pdf"
    )


@allow(Role.APPROVE)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    sheet = get_object_or_404(PriceSheet, pk=pk)
    return redirect(writing.start_letters(sheet, actor_of(request), clock.today(), in_order=True))


class WaiverForm(forms.Form):
    reason = forms.CharField(
        label="Wie haben die Kunden von den Preisen erfahren?", max_length=500, widget=text_area(2)
    )


@allow(Role.APPROVE)
def waive(request: HttpRequest, pk: int) -> HttpResponse:
    sheet, form = get_object_or_404(PriceSheet, pk=pk), bound(request, WaiverForm)

    def act() -> HttpResponse:
        owed.waive(sheet, form.cleaned_data["reason"], actor_of(request))
        return done(request, "Vermerkt.", "home")

    count = owed.owed(sheet.adjustment, clock.today()).count()
    return form_page(
        request,
        form,
        act,
        title="Keine Briefe schreiben?",
        lead=f"{sheet}. Verträge ohne Brief: {count}. Die Übersicht erinnert nicht mehr daran.",
        submit="Keine Briefe schreiben",
        back=reverse("prepare_letters", args=[sheet.adjustment_id]),
    )


@allow(Role.APPROVE)
def messages(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(PriceChange, pk=pk, action=PriceChange.Action.CLAUSE)
    form = bound(request, RevisionForm, initial={"revision": change.revision})

    def act() -> HttpResponse:
        revision, actor = form.cleaned_data["revision"] or 0, actor_of(request)
        return redirect(clause_letters.start_messages(change, revision, actor, clock.today()))

    return form_page(
        request,
        form,
        act,
        "letters/messages.html",
        title="Neue Klausel mitteilen",
        submit="Briefe schreiben",
        back=change.get_absolute_url(),
        change=change,
        addressees=clause_letters.addressees(change).count(),
        can_mail=mail.is_set_up(),
    )
