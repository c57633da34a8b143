"""The one list view: it searches, filters, sorts, pages and exports."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db.models import DecimalField, Q, QuerySet
from django.db.models.functions import Cast
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import patch_vary_headers
from django.utils.html import format_html
from django.utils.text import slugify
from django.views import View
from django_tables2.rows import BoundRow

from common.german import format_date, format_number
from common.roles import Role
from common.web.access import request_role
from common.web.exports import FORMATS, export_response
from common.web.forms import DayField

PAGE_SIZE = 50
MOST_SEARCH_WORDS = 8
MOST_SEARCH_LENGTH = 300
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"attrs": {"cell": {"class": "number"}}, **kwargs})

    def render(self, value: Decimal | int) -> str:
        return format_number(value)

    def value(self, value: Decimal | int) -> Decimal | int:
        return value


class ExactColumn(NumberColumn):
    """Shows an ExactField and sorts it as a number. The database would sort it as text."""

    def order(self, queryset: QuerySet[Any], is_descending: bool) -> tuple[QuerySet[Any], bool]:
        number = Cast(str(self.accessor), DecimalField(max_digits=60, decimal_places=20))
        return queryset.alias(size=number).order_by("-size" if is_descending else "size"), True


class DayColumn(tables.Column):
    """Shows a date, or a date and time in the German time zone."""

    def render(self, value: date) -> str:
        if isinstance(value, datetime):
            return f"{timezone.localtime(value):%d.%m.%Y %H:%M}"
        return format_date(value)

    def value(self, value: date) -> date:
        return value


def badge(state: str, label: str) -> str:
    """Returns the label as a badge. app.css sets its colour by `state-VALUE`."""
    return format_html('<span class="state state-{}">{}</span>', state, label)


class StateColumn(tables.Column):
    """Shows a field with choices as a badge."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        return badge(getattr(record, bound_column.name), value)

    def value(self, value: str) -> str:
        return value


class DayFilter(django_filters.Filter):
    field_class = DayField


class ListPage(View):
    """The base of all list pages. `actions` are (label, URL name, role), the main one first."""

    roles = (Role.READ, Role.READ)
    title: str
    lead = ""
    empty = "Noch keine Einträge."
    template = "common/list_page.html"
    table_class: type[tables.Table]
    filterset_class: type[django_filters.FilterSet] | None = None
    search_fields: Sequence[str] = ()
    actions: ClassVar[Sequence[tuple[str, str, Role]]] = ()

    def queryset(self) -> QuerySet[Any]:
        raise NotImplementedError

    def extra_context(self) -> dict[str, Any]:
        return {}

    def matching(self, word: str) -> Q:
        return Q.create([(f"{name}__icontains", word) for name in self.search_fields], Q.OR)

    def export_rows(
        self, table: tables.Table, records: QuerySet[Any]
    ) -> Iterator[Sequence[object]]:
        """Yields the headings, then all rows found in the order shown, with hidden columns."""
        columns = [c for c in table.columns.iterall() if not c.column.exclude_from_export]
        yield [str(column.header) for column in columns]
        for record in records.iterator(chunk_size=2000):
            row = BoundRow(record, table)
            yield [row.get_cell_value(column.name) for column in columns]

    def get(self, request: HttpRequest, **_: Any) -> HttpResponseBase:
        query = request.GET.get("q", "").replace("\0", "").strip()[:MOST_SEARCH_LENGTH]
        rows = self.queryset()
        for word in query.split()[:MOST_SEARCH_WORDS]:
            rows = rows.filter(self.matching(word))
        filters = self.filterset_class(request.GET, rows) if self.filterset_class else None
        narrowed = bool(query or (filters and filters.form.has_changed()))
        table = self.table_class(
            filters.qs if filters else rows,
            empty_text="Nichts gefunden." if narrowed else self.empty,
        )
        if sort := request.GET.get("sort"):
            table.order_by = sort
        records = _in_fixed_order(table.data.data)
        if (kind := request.GET.get("export")) in FORMATS:
            name = slugify(self.title.lower().translate(_UMLAUTS))
            return export_response(self.export_rows(table, records), name, kind)
        _paginate(table, records, request)
        role = request_role(request)
        context = {
            "title": self.title,
            "lead": self.lead,
            "table": table,
            "query": query,
            "filters": filters.form if filters else None,
            "actions": [(text, reverse(name)) for text, name, need in self.actions if role >= need],
            **self.extra_context(),
        }
        fragment = request.headers.get("HX-Target") == "results"
        response = render(request, "common/_results.html" if fragment else self.template, context)
        patch_vary_headers(response, ["HX-Target"])
        return response


def _in_fixed_order(records: QuerySet[Any]) -> QuerySet[Any]:
    """Ends the ordering with a unique key, or tied rows may show on two pages or on none."""
    meta = records.model._meta
    keys = [*(records.query.order_by or meta.ordering)]
    unique = {"pk", *(f.name for f in meta.concrete_fields if f.unique and not f.null)}
    # A needless key would keep the database from reading the order off an index.
    if not any(str(key).lstrip("-") in unique for key in keys):
        keys.append("-pk" if keys and str(keys[0]).startswith("-") else "pk")
    return records.order_by(*keys)


def _paginate(table: tables.Table, records: QuerySet[Any], request: HttpRequest) -> None:
    """Selects the page. It finds the keys first, so skipped rows cost no joins or subqueries."""
    table.request = request
    table.paginator = Paginator(range(records.count()), PAGE_SIZE)
    table.page = table.paginator.get_page(request.GET.get("page"))
    wanted, count = table.page.object_list, table.paginator.count
    keys = records.values_list("pk", flat=True)
    if wanted.start > count // 2:
        keys = keys.reverse()[count - wanted.stop : count - wanted.start]
    else:
        keys = keys[wanted.start : wanted.stop]
    table.page.object_list = [BoundRow(one, table) for one in records.filter(pk__in=list(keys))]
