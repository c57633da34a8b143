"""The page "Was fehlt?", on which a clerk gets everything that a tariff waits for."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, TypeVar

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from common import clock
from common.errors import Refusal
from common.german import format_date, join_words
from common.periods import describe_periods
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import show_refusal
from indices.catalogue.entries import WORKBOOK, WORKBOOK_URL
from indices.genesis import client, fetching
from indices.genesis.requests import requests_for
from indices.models import Delivery, Series
from indices.storing import deliveries, shipped
from indices.storing.stored import replaced_by
from office.index_pages import filling, receiving
from office.index_pages.fetching import references_in_use
from office.index_pages.fields import TableSourceForm
from office.index_pages.needs import Need, needs_of
from office.index_pages.progress import telling_progress
from pricing.adjustments.drafting import prepare_if_stale
from pricing.adjustments.lacks import lacks_of
from pricing.adjustments.stale_bases import stale_bases
from pricing.models import Adjustment, Tariff
from pricing.rebasing import together
from pricing.tariffs.usage import open_uses, without_base_year

T = TypeVar("T")
TEMPLATE = "indices/missing.html"
_OVERTAKEN = (
    "Für eine Reihe fehlt inzwischen nichts mehr. Ihre Eingabe dafür ist nicht gespeichert."
)


class MissingPage:
    """What the page shows, and what its buttons do. They return the deliveries that they made."""

    def __init__(self, request: HttpRequest, tariff: Tariff, today: date) -> None:
        self.request, self.tariff, self.today = request, tariff, today
        self.actor = actor_of(request)
        self.references = {use.symbol.series for use in open_uses(today, [tariff])}
        self.yearless = without_base_year(today)
        self.proposal = together.propose(tariff, today)
        needs = needs_of(tariff, self.proposal, today)
        self.forms = {need.anchor: filling.ValuesForm(need=need) for need in needs}
        self.table_form = TableSourceForm()
        self.has_rebased = False
        self.refused: list[TableSourceForm] = []

    def context(self) -> dict[str, Any]:
        waiting = self.tariff.adjustments.filter(state=Adjustment.State.WAITING).order_by("date")
        lacks = (lack for one in waiting for lack in lacks_of(one, self.today))
        job = fetching.fetches().first()
        cards = [
            (form, next(iter(requests_for([form.need.slot.use.symbol.series])), None))
            for form in self.forms.values()
        ]
        return {
            "tariff": self.tariff,
            "today": self.today,
            "open_adjustments": self.tariff.adjustments.open().order_by("date").defer("result"),
            "other_lacks": list(dict.fromkeys(lack for lack in lacks if not lack.is_index)),
            "offers": [
                (one, describe_periods(sorted(one.values)))
                for one in shipped.on_offer(self.references, yearless=self.yearless)
            ],
            "proposal": self.proposal,
            "stale_bases": stale_bases(self.tariff),
            "cards": [card for card in cards if not card[0].need.is_optional],
            "optional_cards": [card for card in cards if card[0].need.is_optional],
            "opens_optional": any(f.is_bound and f.need.is_optional for f in self.forms.values()),
            "table_form": self.table_form,
            "can_fetch": client.is_configured(),
            "running_fetch": job if job and job.state == job.State.RUNNING else None,
            "is_polling": "HX-Request" in self.request.headers,
            "held": Delivery.objects.filter(state=Delivery.State.WAITING)[:10],
            "workbook": {"name": WORKBOOK, "url": WORKBOOK_URL},
        }

    def take_shipped(self, _: str) -> Delivery | None:
        return shipped.take(self.references, self.actor, yearless=self.yearless)

    def take_second_hand(self, anchor: str) -> Delivery | None:
        references = [self._need(anchor).slot.reference]
        return shipped.take(references, self.actor, second_hand=True, yearless=self.yearless)

    def fetch(self, _: str) -> None:
        fetching.start_fetch(references_in_use(self.today), self.actor, self.today)

    def rebase(self, fingerprint: str) -> None:
        done = together.apply(self.tariff, fingerprint, self.actor, self.today)
        self.has_rebased = True
        symbols = join_words(dict.fromkeys(move.plan.symbol for move in done.moves if move.bases))
        messages.success(self.request, f"Umbasiert ab dem {format_date(done.day)}: {symbols}.")

    def redo(self, _: str) -> None:
        together.redo(self.tariff, self.actor, self.today)
        messages.success(self.request, "Die Basiswerte sind neu berechnet.")

    def adopt(self, choice: str) -> Delivery:
        anchor, _, pk = choice.partition(":")
        need = self._need(anchor)
        for stray in need.strays:
            if str(stray.pk) == pk:
                return filling.adopt(stray, need.slot, self.actor, self.today)
        raise Refusal("Diese Reihe hat sich inzwischen geändert.")

    def fill(self) -> list[Delivery]:
        """Stores each series that has input. Those that are refused end up in `refused`."""
        made = []
        for anchor, blank in self.forms.items():
            form = filling.ValuesForm(self.request.POST, self.request.FILES, need=blank.need)
            if not form.has_input and self.request.POST.get("fill") != anchor:
                continue
            if done := self._submit(form, partial(filling.fill, form, self.actor, self.today)):
                made.append(done[0])
                if passed_over := done[1][:10]:
                    messages.warning(self.request, "\n".join(["Übergangen:", *passed_over]))
        known = tuple(self.forms)
        for name, value in self.request.POST.items():
            if value and name.startswith("reihe-") and not name.startswith(known):
                messages.warning(self.request, _OVERTAKEN)
                break
        return made

    def _submit(self, form: TableSourceForm, act: Callable[[], T]) -> T | None:
        if form.is_valid():
            try:
                return act()
            except Refusal as refusal:
                show_refusal(form, refusal)
        self.refused.append(form)
        return None

    def keeping(self, refused: list[TableSourceForm]) -> "MissingPage":
        """Returns the page with these forms and their errors in place of blank ones."""
        for form in refused:
            if isinstance(form, filling.ValuesForm):
                self.forms[form.need.anchor] = form
            else:
                self.table_form = form
        return self

    def read_table(self) -> Delivery | None:
        form = TableSourceForm(self.request.POST, self.request.FILES)
        if not form.has_input and "table" not in self.request.POST:
            return None

        def read() -> Delivery:
            received = deliveries.receive(*form.source(), self.actor, self.today)
            received = receiving.with_proposals(received, self.today, self.tariff)
            return receiving.store_if_plain(received, self.actor, self.today) or received

        return self._submit(form, read)

    def _need(self, anchor: str) -> Need:
        if anchor not in self.forms:
            raise Refusal(_OVERTAKEN)
        return self.forms[anchor].need


_BUTTONS: dict[str, Callable[[MissingPage, str], Delivery | None]] = {
    "shipped": MissingPage.take_shipped,
    "second_hand": MissingPage.take_second_hand,
    "fetch": MissingPage.fetch,
    "rebase": MissingPage.rebase,
    "redo": MissingPage.redo,
    "adopt": MissingPage.adopt,
}


@allow(Role.READ, post=Role.EDIT)
def missing(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    prepare_if_stale(tariff, today)
    page = MissingPage(request, tariff, today)
    if request.method != "POST":
        return render(request, TEMPLATE, page.context())
    with telling_progress(request, today) as progress:
        made = _act(page, request)
        stored = [one for one in made if one.state != Delivery.State.WAITING]
        for delivery in stored:
            series = Series.objects.filter(values__delivery=delivery).distinct()[:8]
            names = join_words(dict.fromkeys(one.title or one.name for one in series))
            messages.success(request, f"Gespeichert: {delivery.summary}. {names}")
        progress.is_wanted = bool(stored) or page.has_rebased
        was_blocked = page.proposal and not page.proposal.is_ready
        if stored and was_blocked and (now := together.propose(tariff, today)) and now.is_ready:
            progress.news.append("Die eingestellten Reihen lassen sich jetzt umbasieren.")
    if page.refused:
        context = MissingPage(request, tariff, today).keeping(page.refused).context()
        return render(request, TEMPLATE, context | {"is_refused": True})
    for delivery in made:
        if delivery.state == Delivery.State.WAITING:
            return redirect(f"{delivery.get_absolute_url()}?tarif={tariff.key}")
        # The page of a revision shows the sheets that it touches.
        if replaced_by(delivery).filter(example=False).exists():
            return redirect(delivery)
    return redirect("missing", tariff.key)


def _act(page: MissingPage, request: HttpRequest) -> list[Delivery]:
    """The page is one form, so that whatever button is pressed, nothing typed is lost."""
    made = [*page.fill(), page.read_table()]
    for name, act in _BUTTONS.items():
        if name in request.POST and not page.refused:
            try:
                made.append(act(page, request.POST[name]))
            except Refusal as refusal:
                messages.error(request, str(refusal))
    return [delivery for delivery in made if delivery]
