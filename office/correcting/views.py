"""The one page of a correction: what was wrong, what follows from it, and its approval."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.exact import places_of
from common.german import format_number
from common.roles import Role
from common.web.access import actor_of, allow, request_role
from common.web.forms import NumberField, text_area
from common.web.pages import bound, done, show_refusal
from office.correcting import consequences
from office.correcting.consequences import Consequences, Correction
from office.correcting.mistakes import Kind, Suspect, suspects_of
from pricing.models import Adjustment, PriceSheet, Tariff

MOST_BILLS_SHOWN = 30


class MistakesForm(forms.Form):
    reason = forms.CharField(
        label="Grund der Berichtigung",
        max_length=1000,
        required=False,
        widget=text_area(2),
        help_text="Ihre Kunden lesen ihn auf dem Preisblatt und im Brief.",
    )

    def __init__(self, *args: Any, suspects: Sequence[Suspect], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.suspects = suspects
        for one in suspects:
            self.fields[one.name] = field = NumberField(label=one.label, required=False, minimum=0)
            field.widget.attrs["aria-label"] = f"Richtig ist: {one.label}"

    def groups(self) -> list[tuple[str, list[tuple[Suspect, forms.BoundField]], bool]]:
        """Returns each kind's rows, and whether something is typed into one of them."""
        rows = {kind: [(s, self[s.name]) for s in self.suspects if s.kind is kind] for kind in Kind}
        return [(kind, own, any(f.value() for _, f in own)) for kind, own in rows.items() if own]

    def mistakes(self) -> list[tuple[Suspect, Decimal]]:
        """A figure keeps its places, which can decide the rounding: 100 for 110,00 is 100,00."""
        typed = ((one, self.cleaned_data.get(one.name)) for one in self.suspects)
        return [
            (one, right if places_of(right) >= places_of(one.value) else right.quantize(one.value))
            for one, right in typed
            if right is not None and right != one.value
        ]


def _chosen(request: HttpRequest) -> tuple[Tariff | None, PriceSheet | None]:
    """A replaced sheet stands for the one that took its place."""
    if (pk := request.GET.get("blatt", "")[:18]).isdecimal():
        asked = get_object_or_404(PriceSheet, pk=pk).adjustment
        same = asked.tariff.adjustments.approved().filter(date=asked.date)
        standing = same.filter(signing_year=asked.signing_year).first()
        return asked.tariff, standing.sheet if standing else None
    if key := request.GET.get("tarif"):
        tariff = get_object_or_404(Tariff, key=key)
        approved = tariff.adjustments.approved()
        shown = approved.filter(date__lte=clock.today()).last() or approved.first()
        return tariff, shown.sheet if shown else None
    return None, None


@allow(Role.EDIT)
def correction_page(request: HttpRequest) -> HttpResponse:
    (tariff, sheet), actor, today = _chosen(request), actor_of(request), clock.today()
    begun = Adjustment.objects.open().exclude(reason="")
    begun = begun.filter(tariff=tariff) if tariff else begun
    initial = {"reason": begun.values_list("reason", flat=True).first()}
    form = bound(
        request, MistakesForm, suspects=suspects_of(sheet) if sheet else [], initial=initial
    )
    correction, found, problems = Correction(initial["reason"] or "", tariff, sheet), None, []
    if form.is_valid():
        correction = Correction(form.cleaned_data["reason"], tariff, sheet, form.mistakes())
        if "fingerprint" in request.POST and not correction.reason:
            form.add_error("reason", "Bitte geben Sie den Grund an.")
        elif "fingerprint" in request.POST:
            try:
                return _carry_out(request, correction)
            except Refusal as refusal:
                show_refusal(form, refusal)
    if not set(form.errors) - {"reason", "__all__"}:
        try:
            found = consequences.preview(correction, actor, today)
        except Refusal as refusal:
            problems = refusal.problems
            form.errors.pop("__all__", None)
    others = tariff.adjustments.approved().select_related("sheet") if tariff else []
    context = {
        "title": "Preise berichtigen",
        "form": form,
        "tariff": tariff,
        "sheet": sheet,
        "others": others,
        "tariffs": [] if tariff else Tariff.objects.filter(sheets__isnull=False).distinct(),
        "mistakes": correction.mistakes,
        "problems": problems,
        "found": found,
        "bills": found.bills.rows[:MOST_BILLS_SHOWN] if found else [],
        "lacks_second": found and found.lacks_second(actor),
        "has_approved": found and any(one.checked_by == actor for one in found.drafts),
    }
    return render(request, "office/correction.html", context)


def _carry_out(request: HttpRequest, correction: Correction) -> HttpResponse:
    given = (correction, request.POST["fingerprint"], actor_of(request), clock.today())
    if request_role(request) < Role.APPROVE:
        consequences.submit(*given)
        return done(request, "Die Berichtigung ist vorgemerkt und wartet auf die Freigabe.", "home")
    found, jobs = consequences.approve(*given)
    if jobs is None:
        return done(request, "Ihre Freigabe ist vermerkt. Es fehlt noch die zweite.", "home")
    return done(request, _summary(found, bool(jobs)), reverse("home"))


def _summary(found: Consequences, has_jobs: bool) -> str:
    told = f"Berichtigt. Neue Preisblätter: {format_number(len(found.drafts))}."
    return told + " Briefe und Rechnungskorrekturen entstehen jetzt und erscheinen hier." * has_jobs
