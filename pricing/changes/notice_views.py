"""The page and the PDF of a sheet's public notice."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from common import clock
from common.german import format_date
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField, text_area
from common.web.pages import bound, document_response, done, file_response, form_page
from pricing.changes import formula_notices
from pricing.changes.models import FormulaNotice
from pricing.models import Adjustment, PriceSheet


class AppearanceForm(forms.Form):
    day = DayField(label="Erschienen am")
    text = forms.CharField(
        label="Wo ist sie erschienen?",
        help_text="Etwa Zeitung, Ausgabe und Seite.",
        max_length=2000,
        widget=text_area(2),
    )
    postpone = forms.BooleanField(required=False)

    def __init__(self, *args: Any, late_from: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if late_from:
            label = f"Sie ist erst am {late_from} oder später erschienen: Anpassung verschieben"
            self.fields["postpone"].label = label
        else:
            del self.fields["postpone"]


def _stands(sheet: PriceSheet) -> bool:
    adjustment = sheet.adjustment
    is_approved = adjustment.state == Adjustment.State.APPROVED
    return is_approved and not adjustment.replacements.open().exists()


@allow(Role.READ, post=Role.EDIT)
def page(request: HttpRequest, pk: int) -> HttpResponse:
    sheet, today = get_object_or_404(PriceSheet, pk=pk), clock.today()
    due = formula_notices.due_for(sheet)
    may_be_late = due and due.effective_on(today) > due.day
    late_from = format_date(sheet.adjustment.date) if may_be_late else ""
    form = bound(request, AppearanceForm, late_from=late_from)

    def act() -> HttpResponse:
        data = form.cleaned_data
        effective_on = formula_notices.record_appearance(
            sheet,
            data["day"],
            data["text"],
            actor_of(request),
            today,
            postpone=data.get("postpone", False),
        )
        if effective_on == sheet.adjustment.date:
            return done(request, "Vermerkt.", "formula_notice", pk)
        message = (
            f"Die neuen Preise gelten ab dem {format_date(effective_on)}. Bitte geben Sie den "
            "Ersatz mit den bisherigen Preisen frei, und danach das Preisblatt für diesen Tag."
        )
        return done(request, message, sheet.adjustment.replacements.open().first() or sheet)

    return form_page(
        request,
        form,
        act,
        "pricing/changes/formula_notice.html",
        title=f"Öffentliche Bekanntgabe zu Preisblatt Nr. {sheet.number}",
        sheet=sheet,
        due=due,
        late_effective_on=due.effective_on(today) if due and may_be_late else None,
        stands=_stands(sheet),
        recorded=formula_notices.notice_of(sheet)
        or FormulaNotice.objects.filter(sheet=sheet).first(),
    )


@allow(Role.READ)
def pdf(request: HttpRequest, pk: int) -> HttpResponse:
    sheet, today = get_object_or_404(PriceSheet, pk=pk), clock.today()
    if due := formula_notices.due_for(sheet):
        name = formula_notices.file_name(due, today)
        return file_response(formula_notices.notice_pdf(due, today), name)
    if _stands(sheet) and (recorded := formula_notices.notice_of(sheet)):
        return document_response(recorded.document)
    return redirect("formula_notice", pk)
