"""The periods that should have a bill by now, and deciding that one gets none."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse

from billing.bills import unbilled
from billing.corrections.pending import checks_waiting, look_for_corrections
from billing.models import Run, Unbilled
from common import clock
from common.german import format_number
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import text_area
from common.web.listing import DayColumn
from common.web.pages import bound, done, form_page
from contracts.views.rows import ContractRows, ContractSearch


class UnbilledTable(ContractRows):
    first = DayColumn("Von")
    last = DayColumn("Bis")
    waived = tables.Column("Nicht abzurechnen, weil", default="")
    actions = tables.Column("Weiter", empty_values=(), orderable=False, exclude_from_export=True)

    def render_actions(self, record: Unbilled) -> str:
        return render_to_string("billing/_unbilled_actions.html", {"row": record})


class UnbilledFilter(django_filters.FilterSet):
    run = django_filters.ModelChoiceFilter(
        label="Lauf", queryset=Run.objects.select_related("supplier", "tariff"), empty_label="alle"
    )


class UnbilledList(ContractSearch):
    title = "Nicht abgerechnete Zeiträume"
    lead = (
        "Tage der Lieferung ohne Rechnung: Ein Lauf hat sie ausgelassen, ihre Rechnung ist "
        "storniert, oder der Vertrag kam erst später dazu."
    )
    empty = "Alles ist abgerechnet."
    template = "billing/unbilled.html"
    table_class = UnbilledTable
    filterset_class = UnbilledFilter

    def queryset(self) -> QuerySet[Unbilled]:
        if checks_waiting():
            look_for_corrections(clock.today())
            self.empty = (
                "Eine Änderung wird noch nachgerechnet. Bitte laden Sie die Seite gleich neu."
            )
        rows = Unbilled.objects.filter(Q(last__lte=clock.today()) | ~Q(waived=""))
        return rows.select_related("contract__customer").order_by("waived", "pk")

    def extra_context(self) -> dict[str, Any]:
        rows = unbilled.waiting(clock.today()).exclude(run=None).order_by()
        counted = dict(rows.values_list("run").annotate(Count("pk")))
        return {"runs": [(run, counted[run.pk]) for run in Run.objects.filter(pk__in=counted)]}


class UnbilledForm(forms.Form):
    reason = forms.CharField(
        label="Grund",
        max_length=500,
        widget=text_area(2),
        help_text="Zum Beispiel: im früheren System abgerechnet.",
    )
    whole_run = forms.BooleanField(required=False)


@allow(Role.APPROVE)
def waive(request: HttpRequest, pk: int) -> HttpResponse:
    if not (row := Unbilled.objects.filter(pk=pk).first()):
        return done(
            request, "Die Liste hat sich inzwischen geändert. Bitte neu wählen.", "unbilled"
        )
    actor = actor_of(request)
    page = {"back": reverse("unbilled"), "lead": f"{row}. {row.waived}"}
    if row.waived:

        def again() -> HttpResponse:
            unbilled.take_up_again(row, actor)
            return done(request, "Der Zeitraum ist wieder abzurechnen.", "unbilled")

        form = bound(request, forms.Form)
        return form_page(request, form, again, title="Doch abrechnen?", submit="Ja", **page)

    form, alike = bound(request, UnbilledForm), Unbilled.objects.filter(run=row.run, waived="")
    if row.run and (count := alike.count()) > 1:
        label = f"Für alle {format_number(count)} offenen Zeiträume des Laufs „{row.run}“"
        form.fields["whole_run"].label = label
    else:
        del form.fields["whole_run"]

    def act() -> HttpResponse:
        rows = alike if form.cleaned_data.get("whole_run") else Unbilled.objects.filter(pk=pk)
        unbilled.waive(rows, form.cleaned_data["reason"], actor)
        return done(request, "Vermerkt.", "unbilled")

    return form_page(request, form, act, title="Nicht abrechnen?", submit="Nicht abrechnen", **page)
