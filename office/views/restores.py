"""The pages on which a clerk settles what a restore has left open."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html

from common import clock
from common.german import format_date, format_number
from common.models import LostDocument
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.listing import DayColumn, ExactColumn, ListPage
from common.web.pages import attempt, bound, done, form_page
from office.archive import aftermath


class LostDocumentTable(tables.Table):
    id = tables.Column("Wahl", orderable=False, exclude_from_export=True)
    kind = tables.Column("Art")
    number = tables.Column("Nummer", attrs={"td": {"class": "text-nowrap"}})
    subject = tables.Column("Zu")
    contract = tables.Column("Vertrag")
    first = DayColumn("Von")
    last = DayColumn("Bis")
    gross = ExactColumn("Brutto in €")
    issued_on = DayColumn("Datum", visible=False)
    whereabouts = tables.Column("Versand")
    decision = tables.Column("Entscheidung")
    remark = tables.Column("Vermerk", visible=False)
    saved_copy = tables.Column("Gesichert in", visible=False)

    def render_id(self, record: LostDocument) -> str:
        if record.decision != LostDocument.Decision.OPEN:
            return ""
        return format_html(
            '<input class="form-check-input" type="checkbox" form="decide" name="chosen" '
            'value="{}" aria-label="{}">',
            record.pk,
            record,
        )


class LostDocumentFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label="Art", choices=LostDocument.Kind, empty_label="alle")
    decision = django_filters.ChoiceFilter(
        label="Entscheidung", choices=LostDocument.Decision, empty_label="alle"
    )


class LostDocumentList(ListPage):
    roles = (Role.READ, Role.APPROVE)
    title = "Fehlende Dokumente"
    lead = "Sie entstanden nach der Sicherung, die eingespielt wurde. Kunden können sie haben."
    empty = "Es fehlt nichts."
    template = "office/lost_documents.html"
    table_class = LostDocumentTable
    filterset_class = LostDocumentFilter
    search_fields = ("number", "contract", "subject")

    def queryset(self) -> QuerySet[LostDocument]:
        return LostDocument.objects.all()

    def extra_context(self) -> dict[str, Any]:
        copies = LostDocument.objects.order_by("saved_copy").values_list("saved_copy", flat=True)
        return {"open": aftermath.undecided().count(), "copies": copies.distinct()}

    def post(self, request: HttpRequest) -> HttpResponse:
        def decide() -> str:
            chosen = aftermath.undecided()
            if everything := request.POST.get("everything"):
                # Only those that were open when the page was shown can be meant.
                chosen = chosen if everything == str(chosen.count()) else chosen.none()
            else:
                ids = request.POST.getlist("chosen")
                chosen = chosen.filter(pk__in=[pk for pk in ids if pk.isdecimal() and len(pk) < 19])
            reason = request.POST.get("reason", "").replace("\0", "")[:300]
            count = aftermath.decide(chosen, "void" not in request.POST, reason, actor_of(request))
            return f"Vermerkt. Dokumente: {format_number(count)}."

        return attempt(request, decide, "lost_documents")


@allow(Role.READ, post=Role.APPROVE)
def last_numbers(request: HttpRequest) -> HttpResponse:
    if not (restore := aftermath.without_numbers()):
        return redirect("home")
    today, form = clock.today(), bound(request, forms.Form)
    for one in aftermath.number_ranges(today):
        form.fields[one.name] = forms.IntegerField(
            label=one.label,
            min_value=0,
            max_value=999_999,
            help_text=f"Hier bekannt ist die Nummer {one.last}." if one.last else "0, wenn keine.",
        )

    def enter() -> HttpResponse:
        aftermath.enter_numbers(form.cleaned_data, actor_of(request), today)
        return done(request, "Gespeichert. Neue Nummern schließen daran an.", "home")

    return form_page(
        request,
        form,
        enter,
        "office/last_numbers.html",
        title="Zuletzt vergebene Nummern",
        lead="Was nach der Sicherung vom "
        f"{format_date(timezone.localdate(restore.backup_made))} geschah, ist hier nicht bekannt.",
        back=reverse("home"),
    )


urlpatterns = [
    path("wiederherstellung/dokumente/", LostDocumentList.as_view(), name="lost_documents"),
    path("wiederherstellung/nummern/", last_numbers, name="last_numbers"),
]
