import tempfile
import zipfile
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import (
    BooleanField,
    Count,
    ExpressionWrapper,
    Q,
    QuerySet,
)
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from common import clock
from common.errors import Refusal
from common.german import format_number
from common.models import Job
from common.roles import Role
from common.web.access import actor_of, allow, request_role
from common.web.listing import DayColumn, ListPage, NumberColumn, StateColumn, badge
from common.web.pages import attempt, file_response
from contracts.letters import owed
from contracts.post import dispatch, holding
from contracts.post.models import Bundle, Letter, Mailing
from contracts.views.rows import ContractRows, ContractSearch
from pricing.views.networks import SupplierFilter

State = Letter.State


class MailingTable(tables.Table):
    title = tables.Column("Versand", linkify=True)
    started_at = DayColumn("Begonnen")
    total = NumberColumn("Briefe")
    open = NumberColumn("Noch nicht hinaus")


class MailingList(ListPage):
    title = "Briefe"
    lead = "Jeder Brief bleibt so abrufbar, wie er verschickt wurde."
    empty = "Briefe entstehen nach der Freigabe eines Preisblatts."
    table_class = MailingTable
    filterset_class = SupplierFilter
    search_fields = ("title",)

    def queryset(self) -> QuerySet[Mailing]:
        unsent = ~Q(letters__state__in=Letter.SETTLED)
        counted = Mailing.objects.annotate(
            total=Count("letters"), open=Count("letters", filter=unsent)
        )
        return counted.order_by("-id")


def _is_held(letter: Letter) -> bool:
    return letter.state in Letter.SURELY_UNSENT and bool(vars(letter).get("in_doubt"))


class LetterTable(ContractRows):
    email = tables.Column("E-Mail")
    state = StateColumn("Status")
    sent_on = DayColumn("Am")
    yearly_before = NumberColumn("Jahr bisher €", orderable=False, visible=False)
    yearly_after = NumberColumn("Jahr neu €", orderable=False, visible=False)
    note = tables.Column("Hinweis", orderable=False, empty_values=())
    actions = tables.Column("Brief", empty_values=(), orderable=False, exclude_from_export=True)

    def render_state(self, record: Letter) -> str:
        return badge("warning" if _is_held(record) else record.state, self.value_state(record))

    def value_state(self, record: Letter) -> str:
        return "angehalten" if _is_held(record) else record.get_state_display()

    def render_note(self, record: Letter) -> str:
        if _is_held(record):
            return record.held or "Das Preisblatt käme heute anders heraus."
        return record.note

    def render_actions(self, record: Letter) -> str:
        may_settle = request_role(self.request) >= Role.EDIT
        context = {"letter": record, "may_settle": may_settle}
        return render_to_string("letters/_actions.html", context)


class LetterFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label="Status", choices=State, empty_label="alle")


class MailingPage(ContractSearch):
    template = "letters/mailing.html"
    empty = "Noch ist kein Brief geschrieben."
    table_class = LetterTable
    filterset_class = LetterFilter

    def queryset(self) -> QuerySet[Letter]:
        self.mailing = get_object_or_404(Mailing, pk=self.kwargs["pk"])
        self.title = self.mailing.title
        self.doubt = holding.in_doubt()
        doubt = ExpressionWrapper(self.doubt, BooleanField())
        return self.mailing.letters.select_related("contract__customer").annotate(in_doubt=doubt)

    def extra_context(self) -> dict[str, Any]:
        mailing, found = self.mailing, dispatch.counts(self.mailing)
        return {
            "mailing": mailing,
            "outdated": dispatch.outdated(mailing),
            "counts": found,
            "recalled": holding.recalled(mailing, self.doubt).count(),
            "held": holding.unsent(mailing.letters.filter(self.doubt)).count(),
            "states": [(state, found[state]) for state in State if state in found],
            "bundles": dispatch.print_files(mailing, self.doubt),
            "missing": mailing.sheet and owed.without_letter(mailing.sheet.adjustment).count(),
            "job": Job.objects.filter(
                state=Job.State.RUNNING, link=mailing.get_absolute_url()
            ).first(),
        }


@allow(Role.READ)
def letter_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    letter = get_object_or_404(Letter, pk=pk)
    holding.note_printed(Letter.objects.filter(pk=pk).exclude(holding.in_doubt()))
    return file_response(dispatch.letter_pdf(letter), dispatch.letter_name(letter))


@allow(Role.READ)
def bundle_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    bundle = get_object_or_404(Bundle, pk=pk)
    return file_response(dispatch.print_file(bundle), bundle.document.name)


@allow(Role.READ)
def print_files(request: HttpRequest, pk: int) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(file, "w") as archive:
        for bundle in dispatch.print_files(get_object_or_404(Mailing, pk=pk)):
            archive.writestr(bundle.document.name, dispatch.print_file(bundle))
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"versand-{pk}.zip")


@allow(Role.EDIT)
@require_POST
def posted(request: HttpRequest, pk: int) -> HttpResponse:
    mailing = get_object_or_404(Mailing, pk=pk)
    bundles = [int(n) for n in request.POST.get("bundles", "").split() if n.isdecimal()]

    def mark() -> str:
        count = dispatch.mark_posted(
            mailing,
            bundles,
            actor_of(request),
            clock.today(),
            only_fetched="fetched" in request.POST,
        )
        told = f"Als versandt vermerkt: {format_number(count)}."
        if left := holding.printable(mailing).count():
            told += f" Noch nicht abgerufen, also noch zu drucken: {format_number(left)}."
        return told

    return attempt(request, mark, mailing)


@allow(Role.EDIT)
@require_POST
def recalled(request: HttpRequest, pk: int) -> HttpResponse:
    mailing, have_left = get_object_or_404(Mailing, pk=pk), "posted" in request.POST
    letters = holding.recalled(mailing)
    if (single := request.GET.get("brief", "")).isdecimal():
        letters = letters.filter(pk=single[:18])

    def act() -> str:
        if request.POST.get("count", str(letters.count())) != str(letters.count()):
            raise Refusal("Inzwischen sind andere Schreiben angehalten. Bitte noch einmal ansehen.")
        count = holding.settle_recalled(letters, have_left, actor_of(request), clock.today())
        return f"Als {'versandt' if have_left else 'aussortiert'} vermerkt: {format_number(count)}."

    return attempt(request, act, mailing)


@allow(Role.EDIT)
@require_POST
def settle(request: HttpRequest, pk: int) -> HttpResponse:
    letter = get_object_or_404(Letter, pk=pk)
    again = "again" in request.POST

    def act() -> str:
        dispatch.settle(letter, again, actor_of(request), clock.today())
        return "Die E-Mail wird noch einmal gesendet." if again else "Als erledigt vermerkt."

    return attempt(request, act, letter.mailing)


@allow(Role.APPROVE)
@require_POST
def send(request: HttpRequest, pk: int) -> HttpResponse:
    mailing = get_object_or_404(Mailing, pk=pk)
    return redirect(dispatch.start_sending(mailing, actor_of(request), clock.today()))
