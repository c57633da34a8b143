from functools import partial
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from common import clock
from common.errors import Refusal, guarded
from common.german import format_number
from common.roles import Role
from common.web.access import actor_of, allow
from common.web.forms import NumberField, text_area
from common.web.listing import DayColumn, ListPage
from common.web.pages import attempt, bound, done, file_response, form_page
from pricing.adjustments import approval, corrections, reductions
from pricing.adjustments.drafting import prepare_if_stale
from pricing.models import Adjustment, PriceSheet, Tariff
from pricing.sheet.price_table import price_name


class SigningYearColumn(tables.Column):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__("Verträge von", **kwargs)

    def render(self, value: int) -> str:
        return str(value or "alle")


class StatusColumn(tables.Column):
    def render(self, record: Adjustment | PriceSheet) -> str:
        state = _adjustment(record).state
        return format_html('<span class="state state-{}">{}</span>', state, self.value(record))

    def value(self, record: Adjustment | PriceSheet) -> str:
        return _adjustment(record).status


def _adjustment(record: Adjustment | PriceSheet) -> Adjustment:
    return record if isinstance(record, Adjustment) else record.adjustment


class AdjustmentTable(tables.Table):
    tariff = tables.Column(
        "Tarif", order_by="tariff__name", linkify=lambda record: record.get_absolute_url()
    )
    date = DayColumn("Gültig ab")
    signing_year = SigningYearColumn()
    state = StatusColumn("Status")
    sheet = tables.Column("Preisblatt Nr.", accessor="sheet__number")


class AdjustmentFilter(django_filters.FilterSet):
    tariff = django_filters.ModelChoiceFilter(
        label="Tarif", queryset=Tariff.objects.all(), empty_label="alle"
    )
    state = django_filters.ChoiceFilter(
        label="Status", choices=Adjustment.State, empty_label="alle"
    )


class AdjustmentList(ListPage):
    title = "Anpassungen"
    lead = "Ein Entwurf entsteht von selbst, sobald alle Indexwerte vorliegen."
    empty = "Anpassungen erscheinen hier, sobald ein Tarif angelegt ist."
    table_class = AdjustmentTable
    filterset_class = AdjustmentFilter
    search_fields = ("tariff__name", "tariff__key")

    def queryset(self) -> QuerySet[Adjustment]:
        for tariff in Tariff.objects.prefetch_related("versions"):
            guarded(tariff.key, partial(prepare_if_stale, tariff, clock.today()))
        rows = Adjustment.objects.select_related("tariff", "sheet")
        return rows.defer("result", "sheet__text").order_by("-date")


def _draft(pk: int) -> Adjustment:
    return get_object_or_404(Adjustment, pk=pk, state=Adjustment.State.DRAFT)


@allow(Role.READ)
def draft_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    content = approval.draft_sheet(_draft(pk))
    return file_response(approval.render_sheet(content), approval.file_name(content))


@allow(Role.APPROVE)
@require_POST
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Adjustment, pk=pk)
    fingerprint = request.POST.get("fingerprint", "")
    try:
        sheet = approval.approve(draft, actor_of(request), clock.today(), fingerprint=fingerprint)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(draft if Adjustment.objects.filter(pk=pk).exists() else draft.tariff)
    if sheet is None:
        return done(request, "Ihre Freigabe ist vermerkt. Es fehlt noch die zweite.", draft)
    return done(request, f"{sheet} ist freigegeben.", draft)


class AmendForm(forms.Form):
    def __init__(self, *args: Any, draft: Adjustment, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.prices = reductions.reducible(draft.calculation)
        for key, (component, price) in self.prices.items():
            self.fields[key] = NumberField(
                label=price_name(component, price),
                required=False,
                initial=None if price.formula_net is None else price.stated,
                help_text=f"Die Formel ergibt {format_number(price.by_formula)} "
                f"{price.unit.german} {price.stated_as}.",
            )
        self.fields["remark"] = forms.CharField(
            label="Hinweis auf dem Preisblatt",
            required=False,
            max_length=1500,
            widget=text_area(),
            initial=draft.remark,
        )
        self.fields["seen"] = forms.CharField(widget=forms.HiddenInput, initial=draft.fingerprint)

    def clean(self) -> None:
        for key, (_, price) in self.prices.items():
            net = self.cleaned_data.get(key)
            if net is not None and (fault := reductions.reduction_fault(price, net)):
                self.add_error(key, fault)


@allow(Role.EDIT)
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    draft = _draft(pk)
    form = bound(request, AmendForm, draft=draft)

    def save() -> HttpResponse:
        data = form.cleaned_data
        # Should it be refused, the page shows the present prices, and saving again will do.
        form.data = {**request.POST.dict(), "seen": draft.fingerprint}
        reductions.amend(
            draft, data, data["remark"], actor_of(request), clock.today(), fingerprint=data["seen"]
        )
        return done(request, "Der Entwurf ist geändert.", draft)

    return form_page(
        request,
        form,
        save,
        title="Ermäßigung und Hinweis",
        lead=f"{draft}. Tragen Sie einen Preis nur ein, wo Sie weniger berechnen wollen, als "
        "die Formel ergibt. Das Preisblatt nennt dann beide, bis zur nächsten Anpassung.",
        back=draft.get_absolute_url(),
    )


class CorrectionForm(forms.Form):
    reason = forms.CharField(
        label="Grund",
        max_length=1000,
        widget=text_area(),
        help_text="Er steht auf dem neuen Preisblatt.",
    )


@allow(Role.EDIT)
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    sheet = get_object_or_404(PriceSheet, pk=pk)
    form = bound(request, CorrectionForm)

    def start() -> HttpResponse:
        reason = form.cleaned_data["reason"]
        draft = corrections.start_correction(sheet, reason, actor_of(request), clock.today())
        return done(request, "Die Berichtigung ist vorbereitet. Bitte prüfen.", draft)

    return form_page(
        request,
        form,
        start,
        title=f"Preisblatt Nr. {sheet.number} ersetzen",
        lead="Es entsteht ein Entwurf, in dem Sie Ermäßigung und Hinweis ändern können. Erst seine "
        "Freigabe ersetzt das Preisblatt, rückwirkend und unter einer neuen Nummer.",
        submit="Berichtigung vorbereiten",
        back=sheet.get_absolute_url(),
    )


@allow(Role.EDIT)
@require_POST
def drop_correction(request: HttpRequest, pk: int) -> HttpResponse:
    correction = get_object_or_404(Adjustment, pk=pk)

    def drop() -> str:
        corrections.drop_correction(correction, actor_of(request), clock.today())
        return "Die Berichtigung ist verworfen."

    return attempt(request, drop, correction.tariff)
