import re
from datetime import date

import django_filters
import django_tables2 as tables
import pytest

from common.models import Job
from common.web.listing import ExactColumn, ListPage, StateColumn
from indices.models import Rate


class Table(tables.Table):
    title = tables.Column("Titel")
    state = StateColumn("Status")


class Filter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(choices=Job.State)


class Page(ListPage):
    title = "Aufträge"
    table_class = Table
    filterset_class = Filter
    search_fields = ("title", "started_by")

    def queryset(self):
        return Job.objects.all()


@pytest.fixture
def get(db, rf):
    Job.objects.bulk_create(
        Job(title=f"Nr{n:03}", state="done" if n else "failed", started_by="test")
        for n in range(170)
    )
    return lambda query: Page.as_view()(rf.get(f"/?{query}", headers={"HX-Target": "results"}))


def numbers(response):
    return [int(n) for n in re.findall(r">Nr(\d+)<", response.text)]


@pytest.mark.parametrize(
    ("sort", "expected"),
    [("title", range(170)), ("", range(169, -1, -1)), ("state", [*range(1, 170), 0])],
)
def test_pages_hold_each_row_once_in_order(get, sort, expected):
    shown = [n for page in range(1, 5) for n in numbers(get(f"sort={sort}&page={page}"))]
    assert shown == list(expected)


def test_every_word_and_filter_must_match(get):
    assert numbers(get("q=nr00+TEST&state=failed")) == [0]
    assert "Nichts gefunden." in get("q=nr00+anders").text


@pytest.mark.parametrize("query", ["page=x", "sort=params", "q=%00", "export=pdf", "state=x"])
def test_bad_parameters_are_ignored(get, query):
    assert numbers(get(query))[0] == 169


def test_a_page_past_the_end_is_the_last(get):
    assert numbers(get("page=99")) == list(range(19, -1, -1))


def test_the_export_has_all_that_was_found_in_order(get):
    response = get("q=nr0&sort=title&page=2&export=csv")
    lines = response.getvalue().decode("utf-8-sig").splitlines()
    assert lines[:3] == ["Titel;Status", "Nr000;fehlgeschlagen", "Nr001;fertig"]
    assert len(lines) == 101
    assert "auftraege.csv" in response["Content-Disposition"]


@pytest.mark.parametrize(("sort", "step"), [("value", 1), ("-value", -1)])
def test_exact_numbers_sort_by_size(db, rf, sort, step):
    class Rates(ListPage):
        title = "Sätze"
        table_class = type("RateTable", (tables.Table,), {"value": ExactColumn("Wert")})

        def queryset(self):
            return Rate.objects.all()

    for value in ("9.5", "-20", "100", "9.45"):
        Rate.objects.create(key="behg", first=date(2030, 1, 1), value=value)
    page = Rates.as_view()(rf.get(f"/?sort={sort}", headers={"HX-Target": "results"})).text
    shown = re.findall(r">([−-]?[\d,]+)</td>", page.replace("−", "-"))
    assert shown == ["-20", "9,45", "9,5", "100"][::step]


def test_a_cell_s_text_stays_text_and_an_empty_list_says_so(get):
    Job.objects.create(title="<b>&", started_by="test")
    assert 'data-label="Titel">&lt;b&gt;&amp;</td>' in get("").text
    assert "Nichts gefunden." in get("q=nirgends").text
