"""Importing a table of fuel deliveries. Until it is stored, the preview's form carries it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.errors import Refusal
from common.german import format_number
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import attempt, bound, form_page
from indices.models import CostIndex
from indices.own_costs import entries, years
from indices.own_costs.reading import Purchase, read_purchases
from office.index_pages.fields import TableSourceForm

MOST_SHOWN = 100


@allow(Role.EDIT)
def import_entries(request: HttpRequest, pk: int) -> HttpResponse:
    index = get_object_or_404(CostIndex, pk=pk)
    if "table" in request.POST:
        return attempt(request, lambda: _store(request, index), index)
    form = bound(request, TableSourceForm)
    return form_page(
        request,
        form,
        lambda: _preview(request, index, *form.source()),
        title=f"Lieferungen importieren: {index}",
        lead=(
            "Eine Zeile je Lieferung, mit den Spalten „Datum“, „Kosten“, „Menge MWh“ (oder „Menge "
            "kWh“) und, wenn Sie mögen, „Beleg“."
        ),
        submit="Weiter zur Vorschau",
        back=index.get_absolute_url(),
    )


def _preview(request: HttpRequest, index: CostIndex, content: bytes, name: str) -> HttpResponse:
    purchases = read_purchases(content, name)
    new = [
        entries.entry_for(index, one) for one in entries.new_among(index, purchases, clock.today())
    ]
    changes = []
    for year in sorted({one.day.year for one in new}):
        before, added = years.cost_year(index, year), [one for one in new if one.day.year == year]
        changes.append((before, len(added), replace(before, entries=before.entries + added)))
    rows = [(str(one.day), str(one.cost), str(one.mwh), one.voucher) for one in purchases]
    context = {
        "title": name,
        "index": index,
        "changes": changes,
        "shown": new[:MOST_SHOWN],
        "new": len(new),
        "known": len(purchases) - len(new),
        "table": _signer(index).sign_object((name, rows), compress=True),
    }
    return render(request, "indices/cost_preview.html", context)


def _store(request: HttpRequest, index: CostIndex) -> str:
    try:
        name, rows = _signer(index).unsign_object(request.POST["table"])
    except signing.BadSignature:
        raise Refusal("Die Vorschau gilt nicht mehr. Bitte die Tabelle neu einlesen.") from None
    purchases = [
        Purchase(date.fromisoformat(day), Decimal(cost), Decimal(mwh), voucher)
        for day, cost, mwh, voucher in rows
    ]
    new = entries.add_entries(index, purchases, name, actor_of(request), clock.today())
    known = format_number(len(purchases) - new)
    return f"Lieferungen: {format_number(new)} neu, {known} schon gespeichert."


def _signer(index: CostIndex) -> signing.Signer:
    return signing.Signer(salt=f"own costs {index.pk}")
