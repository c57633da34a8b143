"""What the clerk sees of a waiting delivery, and decides about it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms

from indices.models import Delivery
from indices.series.keys import fold
from indices.storing import deliveries, importing
from indices.storing.comparison import SeriesComparison, compare, summary
from office.index_pages.fields import ConfirmingForm
from office.index_pages.touched import touched_by
from office.index_pages.usage import Readers
from pricing.models import Tariff

MOST_ROWS = 500
OTHER_ROWS = 50
# Of a large file, until the clerk searches: the decision must not end up below a long list.
SAMPLE_ROWS = 8


@dataclass(frozen=True)
class IncomingSeries:
    comparison: SeriesComparison
    tariffs: list[Tariff]
    ticked: bool


class DecisionForm(ConfirmingForm):
    series = forms.Field(required=False, widget=forms.MultipleHiddenInput)
    query = forms.CharField(label="Weitere Reihen suchen", required=False, max_length=200)
    everything = forms.BooleanField(
        label="Alle Reihen der Datei übernehmen, auch die nicht angekreuzten.", required=False
    )
    take_outdated = forms.BooleanField(
        label="Auch die veralteten Werte übernehmen: Diese Datei ist die richtige.", required=False
    )
    take_contested = forms.BooleanField(
        label="Diese Werte übernehmen: Die Quelle hat recht.", required=False
    )

    def choices(self) -> importing.Choices:
        data = self.cleaned_data
        only = None if data["everything"] else set(data["series"] or ())
        return importing.Choices(
            only,
            data["confirmed"],
            data["confirmed"],
            data["take_outdated"],
            data["take_contested"],
        )


def preview(delivery: Delivery, form: DecisionForm, today: date) -> dict[str, Any]:
    """Returns the page's context. Changes, doubts and touched sheets cover the chosen series."""
    file = deliveries.content_of(delivery)
    compared = compare(
        file,
        overrule=bool(form["take_outdated"].value()),
        source=delivery.kind,
        take_contested=bool(form["take_contested"].value()),
    )
    ticked = set(form["series"].value() or ()) if form.is_bound else None
    rows = _rows(compared, ticked, form["query"].value() or "", today)
    told = [row.comparison for row in rows if row.ticked]
    if form["everything"].value():
        told = compared
    return {
        "summary": summary(compared),
        "rows": rows,
        "doubtful": sum(bool(one.doubts) for one in compared),
        "total": len(compared),
        "is_news": any(one.incoming or one.contested for one in compared),
        "changes": importing.list_changes(told),
        "outdated": importing.list_outdated(told),
        "contested": importing.list_contested(told),
        "doubts": importing.list_doubts(told),
        "passed_over": file.passed_over,
        "impacts": touched_by([one.news for one in told if one.incoming]),
    }


def _rows(
    compared: list[SeriesComparison], ticked: Collection[str] | None, query: str, today: date
) -> list[IncomingSeries]:
    # A new base year counts as used: the tariff will have to move to it.
    readers = Readers(today, any_base_year=True)
    found = [(one, readers.tariffs(one.data)) for one in compared]
    if ticked is None:
        ticked = {one.token for one, tariffs in found if tariffs}
        if not ticked and len(found) <= OTHER_ROWS:
            ticked = {one.token for one in compared}
    rows = [IncomingSeries(one, tariffs, one.token in ticked) for one, tariffs in found]
    first = sorted(
        (row for row in rows if row.tariffs or row.ticked), key=lambda row: not row.tariffs
    )
    words = [fold(word) for word in query.split()]
    others = [
        row
        for row in rows
        if not (row.tariffs or row.ticked)
        and all(
            word in fold(f"{row.comparison.data.key} {row.comparison.data.label}") for word in words
        )
    ]
    shown = OTHER_ROWS if words or len(rows) <= OTHER_ROWS else SAMPLE_ROWS
    return [*first[:MOST_ROWS], *others[:shown]]
