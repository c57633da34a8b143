import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common.background import jobs
from common.errors import Refusal
from common.models import Job
from common.roles import Role
from common.web.access import actor_of, allow, request_role
from common.web.listing import DayColumn, ListPage, StateColumn
from common.web.pages import attempt


class JobTable(tables.Table):
    title = tables.Column("Auftrag", linkify=True)
    state = StateColumn("Status")
    started_at = DayColumn("Begonnen")
    started_by = tables.Column("Von")


class JobFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label="Status", choices=Job.State, empty_label="alle")


class JobList(ListPage):
    title = "Aufträge"
    lead = "Lange Arbeiten laufen im Hintergrund weiter, auch wenn Sie die Seite verlassen."
    empty = "Noch keine Aufträge."
    table_class = JobTable
    filterset_class = JobFilter
    search_fields = ("title", "started_by")

    def queryset(self) -> QuerySet[Job]:
        return Job.objects.defer("params", "message")


@allow(Role.READ, post=Role.EDIT)
def job(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Job, pk=pk)

    def act() -> str:
        if "dismiss" in request.POST:
            jobs.dismiss(stored, actor_of(request))
            return "Der Auftrag ist verworfen."
        if request_role(request) < (needed := jobs.role_to_resume(stored, actor_of(request))):
            raise Refusal(f"Zum Fortsetzen ist die Rolle „{needed.german}“ nötig.")
        jobs.resume(stored, actor_of(request))
        return "Der Auftrag wird fortgesetzt."

    if request.method == "POST":
        return attempt(request, act, stored)
    context = {"job": stored, "title": stored.title, "percent": jobs.percent_done(stored)}
    return render(request, "office/job.html", context)
