from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST

from billing.quotes.models import Quote
from common import clock
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.pages import bound, done, file_response, form_page
from contracts.models import Customer
from office.archive import privacy


class EraseForm(forms.Form):
    sure = forms.BooleanField(label="Ich weiß, dass sich das nicht rückgängig machen lässt.")


@allow(Role.ADMINISTER)
def customer_privacy(request: HttpRequest, pk: int) -> HttpResponse:
    customer, today = get_object_or_404(Customer, pk=pk), clock.today()

    def erase() -> HttpResponse:
        privacy.erase(customer, actor_of(request), today)
        return done(request, "Die Daten des Kunden sind gelöscht.", "customers")

    return form_page(
        request,
        bound(request, EraseForm),
        erase,
        "office/privacy.html",
        title="Auskunft und Löschung",
        customer=customer,
        duties=list(privacy.duties_to_keep(customer, today)),
        back=customer.get_absolute_url(),
    )


@allow(Role.ADMINISTER)
@require_POST
def customer_export(request: HttpRequest, pk: int) -> HttpResponse:
    content = privacy.export(get_object_or_404(Customer, pk=pk), actor_of(request))
    return file_response(content, f"auskunft-{pk}.zip", "application/zip")


@allow(Role.ADMINISTER)
def quote_erase(request: HttpRequest, pk: int) -> HttpResponse:
    quote = get_object_or_404(Quote, pk=pk)

    def erase() -> HttpResponse:
        privacy.erase_quote(quote, actor_of(request), clock.today())
        return done(request, "Das Angebot ist gelöscht.", "quotes")

    return form_page(
        request,
        bound(request, EraseForm),
        erase,
        title=f"{quote} löschen",
        lead="Nur für abgelaufene Angebote, aus denen kein Auftrag wurde. Ein angenommenes Angebot "
        "ist als Handelsbrief sechs Jahre aufzubewahren.",
        submit="Endgültig löschen",
        back=quote.get_absolute_url(),
    )
