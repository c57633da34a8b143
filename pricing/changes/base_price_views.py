"""The page on which a signing year's base prices are entered."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from common import clock
from common.german import format_date, format_number
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import NumberField
from common.web.pages import bound, done, form_page
from pricing.changes import base_prices
from pricing.clause.prices import base_record
from pricing.models import Tariff
from pricing.sheet.price_table import price_name


class BasePricesForm(forms.Form):
    def __init__(self, *args: Any, missing: list[base_prices.Unpriced], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._missing = missing
        keys = [one.clause.key for one in missing]
        for one in missing:
            clause = one.clause
            record = base_record(clause, clause.base_prices(None), Decimal(0))
            since = f", ab {format_date(one.days[0])}" if keys.count(clause.key) > 1 else ""
            for price in record.prices:
                self.fields[f"{one.name}-{price.step}"] = NumberField(
                    label=f"{price_name(record, price)}{since}, {price.stated_as} "
                    f"in {price.unit.german}",
                    help_text=f"Zum Vergleich: {format_number(price.net)} für Verträge von "
                    f"{clause.base_signed_in}.",
                    places=6,
                    minimum=0,
                    maximum=10**6,
                )

    def prices(self) -> dict[str, list[Decimal]]:
        return {
            one.name: [self.cleaned_data[f"{one.name}-{n + 1}"] for n in range(one.clause.steps)]
            for one in self._missing
        }


@allow(Role.EDIT)
def enter(request: HttpRequest, key: str, year: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    if not 1900 <= year <= 2199:
        raise Http404
    if not (missing := base_prices.unpriced(tariff, year)):
        return done(request, f"Die Basispreise für Verträge von {year} sind eingetragen.", tariff)
    form = bound(request, BasePricesForm, missing=missing)

    def act() -> HttpResponse:
        base_prices.enter(tariff, year, form.prices(), actor_of(request), clock.today())
        return done(request, f"Die Basispreise für Verträge von {year} sind gespeichert.", tariff)

    return form_page(
        request,
        form,
        act,
        title=f"Basispreise für Verträge von {year}",
        lead=f"{tariff}. Tragen Sie die Preise ein, die in den Verträgen dieses Jahres stehen.",
        back=tariff.get_absolute_url(),
    )
