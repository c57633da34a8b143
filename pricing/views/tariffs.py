import django_filters
import django_tables2 as tables
from django.db.models import Max, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common import clock
from common.roles import Role
from common.web.access import allow
from common.web.listing import DayColumn, ListPage
from common.web.pages import file_response
from indices.storing import shipped
from pricing.adjustments.impact import impacts
from pricing.clause.tariff_file import write_tariff
from pricing.models import Adjustment, Supplier, Tariff, TariffVersion
from pricing.rebasing.versions import endings
from pricing.tariffs.usage import index_symbols, series_references
from pricing.tariffs.wording import describe_terms


class TariffTable(tables.Table):
    name = tables.Column("Tarif", linkify=True)
    key = tables.Column("Kürzel")
    supplier = tables.Column("Versorger", accessor="network__supplier__name")
    network = tables.Column("Netz", accessor="network__name")
    last_sheet = DayColumn("Letztes Preisblatt ab")


class TariffFilter(django_filters.FilterSet):
    supplier = django_filters.ModelChoiceFilter(
        "network__supplier", label="Versorger", queryset=Supplier.objects.all(), empty_label="alle"
    )


class TariffList(ListPage):
    title = "Tarife"
    empty = "Noch ist kein Tarif angelegt."
    table_class = TariffTable
    filterset_class = TariffFilter
    search_fields = ("name", "key", "network__name", "network__supplier__name")
    actions = [("Neuer Tarif", "tariff_new", Role.EDIT)]

    def queryset(self) -> QuerySet[Tariff]:
        approved = Q(adjustments__state=Adjustment.State.APPROVED)
        return Tariff.objects.select_related("network__supplier").annotate(
            last_sheet=Max("adjustments__date", filter=approved)
        )


@allow(Role.READ)
def tariff(request: HttpRequest, key: str) -> HttpResponse:
    stored = get_object_or_404(Tariff, key=key)
    versions = stored.current_versions()
    adjustments = stored.adjustments.select_related("sheet").defer("result", "sheet__text")
    touched = impacts([stored])
    context = {
        "tariff": stored,
        "endings": endings(stored, clock.today()),
        "offers_values": shipped.has_new_series(series_references(versions[-1].terms)),
        "index_keys": list(dict(index_symbols(versions[-1].terms))),
        "impacts": touched,
        "undecided": any(one.needs_a_decision for one in touched),
        "version": versions[-1],
        "versions": versions[::-1],
        "terms": describe_terms(versions[-1].terms),
        "adjustments": adjustments.order_by("-date", "signing_year", "-id")[:12],
    }
    return render(request, "pricing/tariff.html", context)


@allow(Role.READ)
def version_file(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(TariffVersion, pk=pk)
    name = f"{version.tariff.key}-{version.valid_from}.yaml"
    return file_response(write_tariff(version.standalone_terms).encode(), name, "application/yaml")
