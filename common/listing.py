"""The one list view: it searches, filters, sorts, pages and exports."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, ClassVar

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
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

from common.access import Role, request_role
from common.exports import FORMATS, export_response
from common.german import format_date, format_number

PAGE_SIZE = 50
MOST_SEARCH_WORDS = 8


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **kwargs)

    def render(self, value: Decimal | int) -> str:
        return format_number(value)

    def value(self, value: Decimal | int) -> Decimal | int:
        return value


class DayColumn(tables.Column):
    """For dates, and for moments, which it shows in German time."""

    def render(self, value: date) -> str:
        if isinstance(value, datetime):
            return f"{timezone.localtime(value):%d.%m.%Y %H:%M}"
        return format_date(value)

    def value(self, value: date) -> date:
        return value


class StateColumn(tables.Column):
    """A field with choices, as a badge whose colour app.css sets by `state-VALUE`."""

    def render(self, value: str, record: Any, bound_column: Any) -> str:
        state = getattr(record, bound_column.name)
        return format_html('<span class="state state-{}">{}</span>', state, value)

    def value(self, value: str) -> str:
        return value


class ListPage(View):
    """`actions` are (label, URL name, role); the first is the main one."""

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

    def get(self, request: HttpRequest, **_: Any) -> HttpResponseBase:
        query = request.GET.get("q", "").replace("\0", "").strip()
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
        # Without a last unique key, rows that tie may show on two pages or on none.
        ordered = table.data.data
        keys = ordered.query.order_by or ordered.model._meta.ordering
        descending = keys and str(keys[0]).startswith("-")
        table.data.data = ordered.order_by(*keys, "-pk" if descending else "pk")
        if (kind := request.GET.get("export")) in FORMATS:
            return export_response(_export_rows(table), slugify(self.title), kind)
        _paginate(table, request)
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


def _paginate(table: tables.Table, request: HttpRequest) -> None:
    table.request = request
    table.paginate(per_page=PAGE_SIZE)
    table.page = table.paginator.get_page(request.GET.get("page"))


def _export_rows(table: tables.Table) -> Iterator[list[object]]:
    columns = [c for c in table.columns.iterall() if not c.column.exclude_from_export]
    yield [str(column.header) for column in columns]
    for record in table.data.data.iterator(chunk_size=2000):
        row = BoundRow(record, table)
        yield [row.get_cell_value(column.name) for column in columns]
