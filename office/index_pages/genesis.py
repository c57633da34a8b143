import re

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from common import clock
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.editing import EditForm
from common.web.pages import edit_page
from indices.genesis import client, fetching
from indices.genesis.requests import requests_for
from indices.models import GenesisRequest
from office.index_pages.fetching import references_in_use


class RequestForm(EditForm):
    class Meta:
        model = GenesisRequest
        fields = ("table", "variable", "key", "measure", "active")
        help_texts = {
            "table": "Die Nummer in GENESIS-Online, etwa 61241-0004.",
            "variable": "Die Gliederung, zu der der Schlüssel gehört, etwa GP19M6.",
            "key": "Etwa GP19-352222. Mehrere mit Komma trennen.",
            "measure": "Nur wenn die Tabelle mehrere hat: ihr Code oder Worte aus ihrem Namen.",
        }

    def clean_table(self) -> str:
        table: str = self.cleaned_data["table"]
        if not re.fullmatch(r"\d{5}-\d{4}", table):
            raise forms.ValidationError("Bitte so schreiben: 61241-0004.")
        return table

    def clean_key(self) -> str:
        return "".join(self.cleaned_data["key"].split()).upper()


@allow(Role.READ, post=Role.EDIT)
def genesis(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    if request.method == "POST":
        try:
            return redirect(
                fetching.start_fetch(references_in_use(today), actor_of(request), today)
            )
        except Refusal as refusal:
            messages.error(request, str(refusal))
    context = {
        "title": "GENESIS-Abruf",
        "requests": requests_for(references_in_use(today)),
        "can_fetch": client.is_configured(),
        "job": fetching.fetches().first(),
    }
    return render(request, "indices/genesis.html", context)


@allow(Role.EDIT)
def edit_request(request: HttpRequest) -> HttpResponse:
    """Edits a request, found by its series' name: it has no row until it is edited or sent."""
    known = {one.reference: one for one in requests_for(references_in_use(clock.today()))}
    if (chosen := known.get(request.GET.get("reihe", ""))) is None:
        raise Http404
    back = reverse("genesis")
    return edit_page(
        request, RequestForm, chosen, title=f"Abruf von {chosen}", back=back, then=back
    )
