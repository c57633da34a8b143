"""The made-up tariff's AP is 105.00 from January 2025 and 110.00 from July."""

from datetime import date

import pytest
from django.urls import reverse

from common.errors import Refusal
from common.roles import Role
from office.overview.contract_rules import contract_rule_tasks
from pricing.adjustments.approval import approve
from pricing.adjustments.corrections import drop_correction, start_correction
from pricing.adjustments.succession import PriceBook
from pricing.changes import formula_notices
from pricing.changes.assessment import rule_of
from pricing.changes.models import PriceChange
from pricing.examples import example_text
from pricing.models import ALL_YEARS
from tests.pricing.changes.steps import TODAY, record
from tests.pricing.sheet.reading import pdf_text
from tests.support import (
    TARIFF,
    approved_on,
    nets,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

NOTICED = TARIFF + "public_notice: true\n"
LATE = date(2025, 7, 10)


def appeared(sheet, day, today=None, **options):
    return formula_notices.record_appearance(sheet, day, "Blatt", "test", today or day, **options)


def tasks(tariff, today=TODAY):
    return [(task.level, task.label) for task in contract_rule_tasks(tariff, today)]


@pytest.fixture
def july(db, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    ready_tariff()
    tariff = store_tariff(NOTICED)
    appeared(approved_on(tariff, "2025-01-01"), date(2024, 12, 20), TODAY)
    return approved_on(tariff, "2025-07-01", str(TODAY))


def test_the_notice_is_a_task_until_its_appearance_is_recorded(july, client_as):
    clerk = client_as(Role.EDIT)
    assert tasks(july.tariff) == [("warning", "bis 30.06.2025")]
    assert tasks(july.tariff, LATE) == [("error", "bis 30.06.2025")]
    text = pdf_text(clerk.get(reverse("formula_notice_pdf", args=[july.pk])).content)
    for words in ("Änderung der Preise zum 1. Juli 2025", "105,00", "110,00", "130,90"):
        assert words in text

    page = reverse("formula_notice", args=[july.pk])
    for day, refusal in (("21.06.2025", "schon geschehen"), ("18.06.2024", "noch nicht fest")):
        assert refusal in clerk.post(page, {"day": day, "text": "Tagblatt"}).text
    answer = clerk.post(page, {"day": "18.06.2025", "text": "Tagblatt"}, follow=True)
    assert "Erschienen am 18.06.2025: Tagblatt" in answer.text
    assert tasks(july.tariff) == []


@pytest.mark.parametrize("day", [date(2025, 7, 1), LATE])
def test_a_late_notice_postpones_the_change_to_the_next_month(july, day):
    tariff = july.tariff
    text = pdf_text(formula_notices.notice_pdf(formula_notices.due_for(july), day))
    assert "zum 1. August 2025" in text
    with pytest.raises(Refusal, match=r"erst ab dem 01\.08\.2025"):
        appeared(july, day)

    assert appeared(july, day, postpone=True) == date(2025, 8, 1)
    with pytest.raises(Refusal, match="wird gerade berichtigt"):
        PriceBook(tariff, ALL_YEARS).covering(LATE, LATE)
    for first in ("2025-07-01", "2025-08-01"):
        approved_on(tariff, first, str(LATE))
    sheets = PriceBook(tariff, ALL_YEARS).covering(date(2025, 6, 1), date(2025, 12, 31))
    assert [(str(one.date), nets(one)["AP"]) for one in sheets] == [
        ("2025-01-01", "105.00"),
        ("2025-07-01", "105.00"),
        ("2025-08-01", "110.00"),
    ]
    assert tasks(tariff, LATE) == []


def test_a_late_notice_changes_nothing_if_the_old_price_is_unknown(db):
    ready_tariff()
    tariff = store_tariff(NOTICED)
    sheet = approved_on(tariff, "2025-01-01")
    with pytest.raises(Refusal, match="nicht bekannt"):
        appeared(sheet, date(2025, 1, 5), postpone=True)
    assert not tariff.current_versions()[0].terms.postponed
    assert len(tasks(tariff)) == 1


def test_a_replaced_sheet_s_notice_is_not_offered(july, client_as):
    clerk, pdf = client_as(Role.EDIT), reverse("formula_notice_pdf", args=[july.pk])
    appeared(july, TODAY)
    store_series(series("gas", 2021, "2025-05", 127))
    correction = start_correction(july, "Tippfehler", "test", LATE)
    assert "nicht mehr bekannt zu geben" in clerk.get(pdf, follow=True).text
    new = approve(correction, "test", LATE)
    assert clerk.get(pdf).status_code == 302

    assert tasks(july.tariff, LATE) == [("error", "Bekanntgabe")]
    text = pdf_text(formula_notices.notice_pdf(formula_notices.due_for(new), LATE))
    assert "111,00" in text
    assert "die vom 20. Juni 2025" in text
    assert appeared(new, LATE) == date(2025, 7, 1)


def test_a_replacement_with_the_same_prices_needs_no_second_notice(july):
    appeared(july, TODAY)
    approve(start_correction(july, "Anschrift", "test", TODAY), "test", TODAY)
    assert tasks(july.tariff) == []


def test_sheets_that_ended_before_the_rule_was_entered_are_no_task(db):
    tariff = ready_tariff()
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(tariff, day)
    assert tasks(tariff, LATE) == []
    store_tariff(NOTICED, correction="Ziffer 2.7 nachgetragen")
    assert tasks(tariff, LATE) == [("error", "bis 30.06.2025")]


def test_weilheim_s_own_levy_changes_only_on_the_first_of_a_month(db):
    tariff = store_tariff(example_text("weilheim"))
    change = PriceChange(tariff=tariff, action="levy_new", effective_on=LATE)
    assert not rule_of(change).first_of_month
    with pytest.raises(Refusal, match="Nur zum Monatsersten"):
        record(tariff, "levy_ended", component="VA", falls=True, effective_on=LATE)


def test_a_postponement_from_a_mistyped_day_can_be_undone(july):
    appeared(july, LATE, postpone=True)
    store_tariff(NOTICED, correction="Erschienen am 10.06.")
    drop_correction(july.adjustment.replacements.get(), "test", LATE)
    assert appeared(july, date(2025, 6, 10), LATE) == date(2025, 7, 1)
    assert tasks(july.tariff, LATE) == []
    assert not july.tariff.adjustments.filter(date=date(2025, 8, 1)).exists()


def test_gettorf_s_co2_price_is_a_task_each_year(db):
    tariff = store_tariff(example_text("gettorf"))
    assert tasks(tariff) == [("warning", "eintragen")]
    store_tariff(example_text("gettorf").replace("2023-01-01: 0", "2023-01-01: 0, 2025-01-01: 0"))
    assert tasks(tariff) == []
