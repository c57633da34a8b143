"""What the clerk sees of a waiting delivery, and decides about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django import forms

from indices.catalogue.entries import entry_for, name_of
from indices.catalogue.search import search
from indices.models import Delivery
from indices.series.data import SeriesData
from indices.series.keys import fold
from indices.storing import assigning, deliveries, importing
from indices.storing.assigning import Destination
from indices.storing.comparison import SeriesComparison, compare, summary, token_of
from office.index_pages.fields import ConfirmingForm
from office.index_pages.questions import OWN, Question
from office.index_pages.touched import touched_by
from office.index_pages.usage import Readers
from pricing.models import Tariff

MOST_ROWS = 500
OTHER_ROWS = 50
# Of a large file, until the clerk searches: the decision must not end up below a long list.
SAMPLE_ROWS = 8


@dataclass(frozen=True)
class IncomingSeries:
    """`token` is that of the series as the file names it, before any `answer` to its question."""

    comparison: SeriesComparison
    tariffs: list[Tariff]
    ticked: bool
    token: str = ""
    question: Question | None = None
    answer: str = ""

    @property
    def data(self) -> SeriesData:
        return self.comparison.data

    @property
    def title(self) -> str:
        return name_of(self.data.key, self.data.label)

    @property
    def stands_out(self) -> bool:
        return bool(self.tariffs or self.ticked or self.question)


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

    def ticked(self) -> set[str] | None:
        """Returns the tokens of the ticked series as the file names them, or None for all."""
        if not self.is_bound or self["everything"].value():
            return None
        return set(self["series"].value() or ())

    def answers(
        self, asked: Sequence[Question], delivery: Delivery
    ) -> dict[str, Destination | None]:
        """Returns the delivery's assignments, as the form has changed them."""
        found = assigning.of(delivery)
        for question in asked:
            if (choice := self.data.get(question.field)) in question.destinations:
                found[question.token] = question.destinations[choice]
            elif choice is not None:
                found.pop(question.token, None)
        return found

    def choices(self, delivery: Delivery | None = None) -> importing.Choices:
        data = self.cleaned_data
        only = self.ticked()
        if only is not None and delivery:
            only = {token_of(filed) for token, filed in filed_series(delivery) if token in only}
        return importing.Choices(
            only,
            data["confirmed"],
            data["confirmed"],
            data["take_outdated"],
            data["take_contested"],
        )


def filed_series(delivery: Delivery) -> list[tuple[str, SeriesData]]:
    """Returns each series as it would be stored, with its token as the file names it."""
    read, filed = deliveries.as_read(delivery), deliveries.content_of(delivery)
    return list(zip(map(token_of, read.series), filed.series, strict=True))


def preview(
    delivery: Delivery, form: DecisionForm, today: date, asked: Sequence[Question] = ()
) -> dict[str, Any]:
    """Returns the page's context. Changes, doubts and touched sheets cover the chosen series."""
    file = deliveries.content_of(delivery)
    compared = compare(
        file,
        overrule=bool(form["take_outdated"].value()),
        source=delivery.kind,
        take_contested=bool(form["take_contested"].value()),
    )
    rows = _rows(_incoming(delivery, compared, asked, today), form)
    told = [row.comparison for row in rows if row.ticked]
    if form["everything"].value():
        told = compared
    misfiled = deliveries.doubts_about_assignments(delivery, {one.token for one in told})
    return {
        "summary": summary(compared),
        "rows": rows,
        "unanswered": sum(bool(row.question and not row.answer) for row in rows),
        "asks": any(row.question for row in rows),
        "doubtful": sum(bool(one.doubts) for one in compared),
        "total": len(compared),
        "is_news": any(one.incoming or one.contested for one in compared),
        "changes": importing.list_changes(told),
        "outdated": importing.list_outdated(told),
        "contested": importing.list_contested(told),
        "doubts": misfiled + importing.list_doubts(told),
        "passed_over": file.passed_over,
        "impacts": touched_by([one.news for one in told if one.incoming]),
    }


def _incoming(
    delivery: Delivery, compared: list[SeriesComparison], asked: Sequence[Question], today: date
) -> list[IncomingSeries]:
    # A new base year counts as used: the tariff will have to move to it.
    readers = Readers(today, any_base_year=True)
    tokens = {token_of(filed): token for token, filed in filed_series(delivery)}
    questions = {one.token: one for one in asked}
    answers = {token: to.token if to else OWN for token, to in assigning.of(delivery).items()}
    rows = []
    for one in compared:
        token = tokens[one.token]
        question, answer = questions.get(token), answers.get(token, "")
        tariffs = [] if question and not answer else readers.tariffs(one.data)
        rows.append(
            IncomingSeries(one, tariffs, bool(tariffs or question), token, question, answer)
        )
    return rows


def _rows(rows: list[IncomingSeries], form: DecisionForm) -> list[IncomingSeries]:
    if form.is_bound:
        ticked = set(form["series"].value() or ())
        rows = [replace(row, ticked=row.token in ticked) for row in rows]
    elif not any(row.tariffs for row in rows) and len(rows) <= OTHER_ROWS:
        rows = [replace(row, ticked=True) for row in rows]
    elif any(row.tariffs and not row.question for row in rows):
        # Beside series that fit, one that nobody has answered for may just be of no use.
        rows = [replace(row, ticked=bool(row.tariffs or row.answer)) for row in rows]
    first = sorted((row for row in rows if row.stands_out), key=lambda row: not row.tariffs)
    query = form["query"].value() or ""
    words = [fold(word) for word in query.split()]
    catalogued = {one.edition.entry for one in search(query)}
    others = [
        row
        for row in rows
        if not row.stands_out
        and (
            all(word in fold(f"{row.data.key} {row.data.label}") for word in words)
            or entry_for(str(row.data.key)) in catalogued
        )
    ]
    shown = OTHER_ROWS if words or len(rows) <= OTHER_ROWS else SAMPLE_ROWS
    return [*first[:MOST_ROWS], *others[:shown]]
