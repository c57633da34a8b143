from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.errors import Refusal
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import DayField, NumberField, UploadField
from common.web.pages import bound, done, form_page
from pricing.adjustments.calendar import signing_years
from pricing.checks.readings import latest_calculation, other_readings
from pricing.checks.verification import Published, Verifier, read_published
from pricing.clause.clauses import clauses_of, depends_on_signing_year
from pricing.clause.prices import base_record
from pricing.models import Tariff, TariffVersion
from pricing.sheet.price_table import price_name
from pricing.tariffs.findings import check_sources, findings_for, weigh
from pricing.tariffs.usage import stored_sources

TEMPLATE = "pricing/verify.html"


class WeighForm(forms.Form):
    finding = forms.CharField()
    reason = forms.CharField(required=False, max_length=2000, label="Begründung")


@allow(Role.READ, post=Role.APPROVE)
def findings(request: HttpRequest, key: str) -> HttpResponse:
    tariff, today = get_object_or_404(Tariff, key=key), clock.today()
    versions = tariff.current_versions()
    chosen = request.GET.get("fassung")
    version = next((one for one in versions if str(one.pk) == chosen), versions[-1])
    form = bound(request, WeighForm)

    def act() -> HttpResponse:
        reason = None if "reopen" in request.POST else form.cleaned_data["reason"]
        weigh(version, form.cleaned_data["finding"], reason, actor_of(request), today)
        return done(request, "Vermerkt.", request.get_full_path())

    terms, sources = version.standalone_terms, check_sources(version.terms)
    result = latest_calculation(
        terms, sources, today, signing_years(tariff, version)[-1] or None, {}
    )
    return form_page(
        request,
        form,
        act,
        "pricing/findings.html",
        title="Prüfung der Klausel",
        tariff=tariff,
        version=version,
        findings=findings_for(terms, today),
        result=result,
        readings=other_readings(terms, result, sources, {}) if result else [],
    )


class VerifyForm(forms.Form):
    day = DayField(label="Das Preisblatt galt ab")
    signed = DayField(label="Vertragsschluss")
    file = UploadField(
        limit=10**6,
        label="Oder eine Tabelle",
        required=False,
        help_text="Mit den Spalten Bestandteil, Stufe und Netto oder Brutto.",
    )

    def __init__(self, *args: Any, versions: list[TariffVersion], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._is_gross: dict[str, bool] = {}
        if not any(depends_on_signing_year(version.terms) for version in versions):
            del self.fields["signed"]
        for clause in (c for version in versions for c in clauses_of(version.terms).values()):
            bases = clause.base_prices(None) or [Decimal(0)]
            record = base_record(clause, bases, Decimal(0))
            for price in record.prices:
                name, unit = f"{clause.key}.{price.step}", price.unit.german
                self._is_gross[name] = price.is_gross
                self.fields[f"net.{name}"] = NumberField(
                    label=price_name(record, price),
                    help_text=f"{unit} {price.stated_as}",
                    required=False,
                )
            for key, symbol in clause.symbols.items():
                computed_base = symbol.has_base and symbol.base is None
                for name in [key, f"{key}0"][: 1 + computed_base] if symbol.series else ():
                    self.fields[f"set.{name}"] = NumberField(
                        label=name, help_text=symbol.name, required=False
                    )

    def group(self, prefix: str) -> Iterator[forms.BoundField]:
        return (field for field in self if field.name.startswith(prefix))

    def filled(self, prefix: str) -> dict[str, Decimal]:
        return {
            name.removeprefix(prefix): value
            for name, value in self.cleaned_data.items()
            if name.startswith(prefix) and value is not None
        }

    def published(self) -> list[Published]:
        rows = [
            Published(
                name.partition(".")[0], int(name.partition(".")[2]), net, "", self._is_gross[name]
            )
            for name, net in self.filled("net.").items()
        ]
        if file := self.cleaned_data["file"]:
            rows += read_published(file.read(), file.name)
        if not rows:
            raise Refusal("Bitte mindestens einen veröffentlichten Preis eintragen.")
        return rows


@allow(Role.READ)
def verify(request: HttpRequest, key: str) -> HttpResponse:
    tariff = get_object_or_404(Tariff, key=key)
    versions = tariff.current_versions()
    form = bound(request, VerifyForm, versions=versions)
    context = {
        "title": "Altes Preisblatt nachrechnen",
        "tariff": tariff,
        "price_fields": list(form.group("net.")),
        "index_fields": list(form.group("set.")),
    }

    def check() -> HttpResponse:
        day, signed = form.cleaned_data["day"], form.cleaned_data.get("signed")
        terms = tariff.versions_from(day)[0].standalone_terms
        year = signed.year if signed else None
        verifier = Verifier(terms, day, stored_sources([terms]), year, form.filled("set."))
        rows = verifier.rows(form.published())
        return render(request, TEMPLATE, {"form": form, "rows": rows, **context})

    return form_page(request, form, check, TEMPLATE, **context)
