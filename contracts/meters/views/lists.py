from collections.abc import Iterator, Sequence
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from common import clock
from common.roles import Role
from common.web.access import allow
from common.web.exports import export_response
from common.web.listing import DayColumn, DayFilter, ExactColumn, ListPage
from contracts.meters.importing.rows import LABELS
from contracts.meters.models import Meter, Reading
from contracts.models import Contract
from contracts.models.searching import searchable
from pricing.models import Tariff

_NO_WRAP = {"td": {"class": "text-nowrap"}}


class ReadingTable(tables.Table):
    contract = tables.Column(
        "Vertrag",
        accessor="meter__contract__number",
        linkify=lambda record: record.meter.contract.get_absolute_url(),
        attrs=_NO_WRAP,
    )
    name = tables.Column(
        "Kunde", accessor="meter__contract__customer__name", order_by="meter__contract__sort_name"
    )
    meter = tables.Column(
        "Zähler",
        accessor="meter__number",
        linkify=lambda record: record.meter.get_absolute_url(),
        attrs=_NO_WRAP,
    )
    day = DayColumn("Datum")
    value = ExactColumn("Stand")
    unit = tables.Column("Einheit", accessor="meter__unit")
    estimated = tables.Column("Art")
    return_temperature = ExactColumn("Rücklauf °C")

    def render_estimated(self, value: bool) -> str:
        return "geschätzt" if value else "abgelesen"


class ReadingFilter(django_filters.FilterSet):
    tariff = django_filters.ModelChoiceFilter(
        "meter__contract__tariff", label="Tarif", queryset=Tariff.objects.all(), empty_label="alle"
    )
    estimated = django_filters.ChoiceFilter(
        label="Art", choices=[(False, "abgelesen"), (True, "geschätzt")], empty_label="alle"
    )
    first = DayFilter("day", "gte", label="Von")
    last = DayFilter("day", "lte", label="Bis")


class ReadingList(ListPage):
    title = "Zählerstände"
    empty = "Noch keine Zählerstände. Der Import legt die Zähler gleich mit an."
    table_class = ReadingTable
    filterset_class = ReadingFilter
    actions = (
        ("Importieren", "reading_import", Role.EDIT),
        ("Stand erfassen", "reading_find", Role.EDIT),
        ("Ableseliste", "reading_round", Role.READ),
    )

    def queryset(self) -> QuerySet[Reading]:
        return Reading.objects.select_related("meter__contract__customer").order_by("-day")

    def matching(self, word: str) -> Q:
        in_contract = Q(meter__contract__search_text__contains=searchable(word))
        return in_contract | Q(meter__number__icontains=word)

    def export_rows(
        self, table: tables.Table, records: QuerySet[Any]
    ) -> Iterator[Sequence[object]]:
        """Yields the readings under the headings that the import reads."""
        paths = {"number": "meter__contract__number", "meter_number": "meter__number"}
        paths["unit"] = "meter__unit"
        yield list(LABELS.values())
        yield from records.values_list(*(paths.get(name, name) for name in LABELS)).iterator(2000)


@allow(Role.READ)
def reading_round(request: HttpRequest) -> HttpResponseBase:
    """Exports a row to fill in for each meter in use, and for each running contract with none."""

    def rows() -> Iterator[Sequence[object]]:
        yield ["Kunde", "Lieferstelle", *LABELS.values()]
        running = Contract.objects.in_supply(clock.today()).select_related("customer")
        by_street = running.order_by("postcode", "street", "number").prefetch_related("meters")
        for contract in by_street.iterator(2000):
            in_use = [meter for meter in contract.meters.all() if not meter.removed_on]
            for meter in in_use or [Meter(unit="")]:
                where = contract.customer.name, contract.supply_address, contract.number
                yield [*where, meter.number, None, None, meter.unit]

    return export_response(rows(), "ableseliste", "xlsx")
