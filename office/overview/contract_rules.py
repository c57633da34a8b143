"""Tasks that a tariff's contract sets: public notices, base prices and values set each year."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.urls import reverse

from common.german import format_date
from contracts.models import Contract
from office.overview.task import Task
from pricing.changes.base_prices import unpriced
from pricing.changes.formula_notices import due_notices
from pricing.clause.clauses import clauses_of
from pricing.models import Tariff


def contract_rule_tasks(tariff: Tariff, today: date) -> Iterator[Task]:
    yield from _notice_tasks(tariff, today)
    yield from _base_price_tasks(tariff)
    yield from _yearly_tasks(tariff, today)


def _notice_tasks(tariff: Tariff, today: date) -> Iterator[Task]:
    for notice in due_notices(tariff, today):
        sheet, last_day = notice.sheets[0], notice.day - timedelta(days=1)
        text = (
            f"{tariff}: Die Preise ab dem {format_date(notice.day)} öffentlich bekannt geben und "
            "das Erscheinen vermerken."
        )
        label = "Bekanntgabe" if notice.corrects else f"bis {format_date(last_day)}"
        level = "error" if last_day < today else "warning"
        yield Task(level, label, text, reverse("formula_notice", args=[sheet.pk]))


def _base_price_tasks(tariff: Tariff) -> Iterator[Task]:
    for year in tariff.signing_years:
        if unpriced(tariff, year) and Contract.objects.under(tariff, year).exists():
            text = f"{tariff}: Für die Verträge von {year} fehlen die Basispreise."
            yield Task("error", "eintragen", text, reverse("base_prices", args=[tariff.key, year]))


def _yearly_tasks(tariff: Tariff, today: date) -> Iterator[Task]:
    versions = tariff.versions_from(today)
    symbols = [
        (key, symbol)
        for version in versions
        for clause in clauses_of(version.terms).values()
        if (clause.component.valid_until or today) >= today
        for key, symbol in clause.symbols.items()
        if symbol.values and min(symbol.values) <= today
    ]
    entered = {key for key, one in symbols if today.year in {day.year for day in one.values or ()}}
    names = {key: one.title or key for key, one in symbols if one.yearly and key not in entered}
    for name in names.values():
        text = (
            f"{tariff}: „{name}“ für {today.year} neu berechnen, bekannt geben und mit Datum in "
            "einer neuen Fassung eintragen, auch wenn der Wert gleich bleibt."
        )
        url = reverse("version_new", args=[tariff.key, versions[-1].pk])
        yield Task("warning", "eintragen", text, url)
