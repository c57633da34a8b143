from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Case, CharField, Count, Max, Min, OuterRef, Q, QuerySet, Subquery, When
from django.db.models import Value as Constant

from common import clock
from common.periods import Frequency, Period
from common.roles import Role
from common.web.listing import ListPage, NumberColumn
from indices.catalogue.search import search
from indices.models import FREQUENCIES, Delivery, Series, Value
from office.index_pages.usage import Readers


class PeriodColumn(tables.Column):
    def render(self, value: int, record: Series) -> str:
        return Period(value, Frequency(record.frequency)).short


class SeriesTable(tables.Table):
    name = tables.Column("Reihe", linkify=True)
    label = tables.Column("Bezeichnung", accessor="title", order_by="label")
    base_year = tables.Column("Basisjahr", empty_values=(0,))
    frequency = tables.Column("Takt")
    first = PeriodColumn("Von")
    last = PeriodColumn("Bis")
    examples = NumberColumn("Beispielwerte", empty_values=(0, None))
    tariffs = tables.Column("Tarife")


class SeriesFilter(django_filters.FilterSet):
    used = django_filters.ChoiceFilter(
        label="Verwendung",
        choices=[("yes", "in einem Tarif"), ("no", "in keinem Tarif")],
        empty_label="alle",
        method="by_use",
    )
    frequency = django_filters.ChoiceFilter(label="Takt", choices=FREQUENCIES, empty_label="alle")

    def by_use(self, rows: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return rows.exclude(tariffs="") if value == "yes" else rows.filter(tariffs="")


class SeriesList(ListPage):
    title = "Indexreihen"
    empty = "Noch sind keine Indexwerte gespeichert."
    template = "indices/series_list.html"
    table_class = SeriesTable
    filterset_class = SeriesFilter
    search_fields = ("name", "label", "statistic", "publisher")
    actions = (
        ("Indexwerte importieren", "index_import", Role.EDIT),
        ("Eigene Reihe anlegen", "series_new", Role.EDIT),
    )

    def queryset(self) -> QuerySet[Series]:
        values = Value.objects.filter(series=OuterRef("pk"), current=True).values("series")
        figures = {
            "first": Min("start"),
            "last": Max("start"),
            "examples": Count("pk", filter=Q(example=True)),
        }
        used = Readers(clock.today()).stored()
        counting = set(
            Series.objects.not_withdrawn().filter(pk__in=used).values_list("pk", flat=True)
        )
        names = (
            When(pk=pk, then=Constant(", ".join(tariff.name for tariff in tariffs)))
            for pk, tariffs in used.items()
            if pk in counting
        )
        none = Constant("")
        return Series.objects.annotate(
            # With no case at all it would be a constant, by which PostgreSQL does not sort.
            tariffs=Case(*names, When(pk=0, then=none), default=none, output_field=CharField()),
            **{name: Subquery(values.annotate(n=sql).values("n")) for name, sql in figures.items()},
        )

    def matching(self, word: str) -> Q:
        """Also finds a series by the catalogue's wordings for the whole search text."""
        keys = [one.edition.key for one in search(self.request.GET.get("q", ""))]
        return super().matching(word) | Q(identity__in=[key.identity for key in keys])

    def extra_context(self) -> dict[str, Any]:
        return {"waiting": Delivery.objects.filter(state=Delivery.State.WAITING).count()}
