import django_filters
import django_tables2 as tables
from django.db.models import Count, Max, Min, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from common.access import Role, allow
from common.listing import ListPage, NumberColumn
from common.periods import Frequency, Period
from indices.models import FREQUENCIES, Series, Value


class PeriodColumn(tables.Column):
    def render(self, value: int, record: Series) -> str:
        return Period(value, Frequency(record.frequency)).short


class SeriesTable(tables.Table):
    name = tables.Column("Reihe", linkify=True)
    label = tables.Column("Bezeichnung")
    base_year = tables.Column("Basisjahr", empty_values=(0,))
    frequency = tables.Column("Takt")
    first = PeriodColumn("Von")
    last = PeriodColumn("Bis")
    examples = NumberColumn("Beispielwerte", empty_values=(0, None))


class SeriesFilter(django_filters.FilterSet):
    frequency = django_filters.ChoiceFilter(label="Takt", choices=FREQUENCIES, empty_label="alle")


class SeriesList(ListPage):
    title = "Indexreihen"
    empty = "Noch sind keine Indexwerte gespeichert."
    table_class = SeriesTable
    filterset_class = SeriesFilter
    search_fields = ("name", "label", "statistic")

    def queryset(self) -> QuerySet[Series]:
        values = Value.objects.filter(series=OuterRef("pk"), current=True).values("series")
        figures = {
            "first": Min("start"),
            "last": Max("start"),
            "examples": Count("pk", filter=Q(example=True)),
        }
        return Series.objects.annotate(
            **{name: Subquery(values.annotate(n=sql).values("n")) for name, sql in figures.items()}
        )


@allow(Role.READ)
def series(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(Series, pk=pk)
    values = stored.values.filter(current=True).order_by("-start")
    return render(request, "indices/series.html", {"series": stored, "values": values})
