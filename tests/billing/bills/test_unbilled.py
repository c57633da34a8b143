"""No supplied day is forgotten, and a run says what stops it."""

from datetime import date

import pytest
from django.urls import reverse

from billing.bills import issuing, runs, unbilled
from billing.corrections.cancelling import cancel
from billing.models import Bill, Unbilled
from common import clock
from common.background import jobs
from common.errors import Refusal
from common.roles import Role
from contracts.models import Contract
from contracts.models.changes import touch
from office.overview.agenda import tasks
from pricing.adjustments.impact import keep_sheets, undecided
from tests.billing.steps import TODAY, YEAR, bill_year, issued, look, metered, previewed, read
from tests.support import add_contract, revise_gas

FIRST_HALF, SECOND_HALF = (YEAR[0], date(2025, 6, 30)), (date(2025, 7, 1), YEAR[1])


def open_days():
    return [(row.contract.number, row.first, row.last) for row in unbilled.waiting(TODAY)]


def blocked_in_the_first_half(tariff):
    """V2 lacks the reading at the start of the year."""
    fine, late = metered(tariff), add_contract(tariff)
    for contract in (fine, late):
        read(contract, "2025-06-30", 66_000)
    read(late, "2025-12-31", 77_000)
    issued(previewed(tariff, FIRST_HALF))
    return late


def test_a_contract_blocked_in_its_first_run_stays_a_task_and_is_not_passed_over(tariff):
    late = blocked_in_the_first_half(tariff)
    assert open_days() == [("V2", *FIRST_HALF)]
    assert reverse("unbilled") in [task.url for task in tasks(TODAY)]
    item = previewed(tariff, SECOND_HALF).items.get(contract=late)
    assert item.state == "error"
    assert "Davor ist 01.01.2025 bis 30.06.2025 noch nicht abgerechnet" in item.note
    read(late, "2024-12-31", 50_000)
    issuing.issue_heat_bill(late, *FIRST_HALF, "test", TODAY)
    issued(previewed(tariff, SECOND_HALF))
    assert open_days() == []


def test_days_that_another_system_billed_can_be_waived_and_taken_up_again(tariff, client_as):
    late, client = blocked_in_the_first_half(tariff), client_as(Role.APPROVE)
    url = reverse("waive_unbilled", args=[Unbilled.objects.get().pk])
    assert url in client.get(reverse("unbilled")).text
    client.post(url, {"reason": "Im alten System abgerechnet"})
    assert open_days() == []
    assert previewed(tariff, SECOND_HALF).items.get(contract=late).state == "draft"
    read(late, "2024-12-31", 50_000)
    assert "wurde verzichtet" in previewed(tariff, FIRST_HALF).items.get(contract=late).note
    client.post(url)
    assert ("V2", *FIRST_HALF) in open_days()


def test_a_contract_that_is_entered_after_the_run_is_found(tariff):
    metered(tariff)
    issued(previewed(tariff))
    touch([add_contract(tariff, starts_on=date(2025, 10, 1)).pk])
    look()
    assert open_days() == [("V2", date(2025, 10, 1), YEAR[1])]


def test_a_cancelled_period_and_an_earlier_start_are_found_without_any_run(tariff):
    cancel(bill_year(metered(tariff)), "Falscher Kunde", "test", TODAY)
    moved = metered(tariff, starts_on=date(2025, 3, 1))
    read(moved, "2025-03-01", 55_000)
    bill_year(moved)
    Contract.objects.filter(pk=moved.pk).update(starts_on=date(2025, 2, 1))
    touch([moved.pk])
    look()
    assert open_days() == [("V1", *YEAR), ("V2", date(2025, 2, 1), date(2025, 2, 28))]


def test_a_run_whose_preview_was_dismissed_still_counts_until_it_is_discarded(tariff):
    metered(tariff)
    run = runs.start_run(tariff.supplier, None, *YEAR, "test", TODAY)
    type(run.job).objects.update(state="dismissed")
    look()
    assert open_days() == [("V1", *YEAR)]
    runs.discard(run, "test")
    assert open_days() == []
    issued(run := previewed(tariff))
    with pytest.raises(Refusal, match="schon Rechnungen ausgestellt"):
        runs.discard(run, "test")


def test_a_delayed_run_dates_its_bills_by_the_day_they_are_made(tariff, monkeypatch):
    metered(tariff)
    job = runs.start_issuing(previewed(tariff), "test", TODAY).job
    monkeypatch.setattr(clock, "today", lambda: date(2026, 2, 16))
    jobs.run_here(job)
    content = Bill.objects.get().content
    assert (content.issued_on, content.due_on) == (date(2026, 2, 16), date(2026, 3, 9))


def test_an_older_period_billed_again_announces_no_instalment(tariff):
    contract = metered(tariff)
    read(contract, "2025-06-30", 66_000)
    old, new = (
        issuing.issue_heat_bill(contract, *days, "test", TODAY)
        for days in (FIRST_HALF, SECOND_HALF)
    )
    cancel(old, "Falsche Anschrift", "test", TODAY)
    assert new.content.plan
    assert issuing.issue_heat_bill(contract, *FIRST_HALF, "test", TODAY).content.plan is None


def test_an_undecided_revision_stops_the_run(tariff):
    metered(tariff)
    revise_gas("2025-03", 100, 100, 100)
    assert "Nr. 2 käme mit dem heutigen Stand anders" in previewed(tariff).items.get().note
    keep_sheets(tariff, [one.fingerprint for one in undecided(tariff)], "Bleibt", "test")
    assert previewed(tariff).items.get().state == "draft"
