from django import forms
from django.http import HttpRequest, HttpResponse

from common.access import actor_of
from common.pages import bound, done, form_page
from contracts import changing
from contracts.models import Contract, Customer


def delete_page(
    request: HttpRequest, record: Contract | Customer, lead: str, then: str
) -> HttpResponse:
    def act() -> HttpResponse:
        changing.delete(record, actor_of(request))
        return done(request, f"{record} ist gelöscht.", then)

    return form_page(
        request,
        bound(request, forms.Form),
        act,
        title=f"{record} löschen?",
        lead=lead,
        submit="Endgültig löschen",
        back=record.get_absolute_url(),
    )
