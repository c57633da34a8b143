"""The scheduler's work, in this process. tests/office/test_faults.py has it with real workers."""

import io
import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from common.background import jobs
from common.models import Job
from common.roles import Role
from contracts.post.models import Letter
from office.scheduler import due
from pricing import examples
from pricing.models import Adjustment, PriceSheet, Tariff, TariffVersion
from pricing.tariffs.findings import findings_for, weigh
from tests.support import (
    TARIFF,
    add_contract,
    approved_on,
    make_user,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db


def run_due(today):
    output = io.StringIO()
    call_command("run_due", today=today, json=True, stdout=output, stderr=io.StringIO())
    return [
        (a["tariff"], a["date"], a["state"]) for a in json.loads(output.getvalue())["adjustments"]
    ]


def test_run_due_and_approve():
    ready_tariff()
    expected = [("beispiel", "2025-01-01", "draft"), ("beispiel", "2025-07-01", "waiting")]
    assert run_due("2025-01-02") == run_due("2025-01-02") == expected
    for _ in range(2):
        call_command("approve", "beispiel", "2025-01-01", stdout=io.StringIO())
    assert run_due("2025-01-02") == [("beispiel", "2025-01-01", "approved"), expected[1]]
    assert PriceSheet.objects.get().approved_by.startswith("Kommandozeile")


@pytest.mark.parametrize(
    ("key", "day", "words"),
    [
        ("anderer", "2025-01-01", "Gespeichert: beispiel"),
        ("beispiel", "2025-02-01", "gibt es keine Anpassung"),
        ("beispiel", "2026-01-01", "September bis November 2025"),
        ("beispiel", "gestern", "kein Datum"),
    ],
)
def test_approve_refuses(key, day, words):
    ready_tariff()
    run_due("2025-08-01")
    before = list(Adjustment.objects.values())
    with pytest.raises(CommandError, match=words):
        call_command("approve", key, day)
    assert list(Adjustment.objects.values()) == before


def test_approving_ahead_of_an_earlier_draft_is_pointed_out():
    ready_tariff()
    errors = io.StringIO()
    call_command("approve", "beispiel", "2025-07-01", stdout=io.StringIO(), stderr=errors)
    assert "zum 01.01.2025 ist noch offen" in errors.getvalue()


def test_each_tariff_keeps_its_own_dates():
    for key in ("oehringen", "friedberg"):
        store_tariff(examples.example_text(key))
    days = [(key, day) for key, day, _ in run_due("2024-01-01") if day.startswith("2023")]
    assert days == [
        ("friedberg", "2023-10-01"),
        *(("oehringen", f"2023-{month}-01") for month in ("01", "04", "07", "10")),
    ]


def test_weilheim_no_104_comes_from_the_change_of_vat():
    values = {"GP-X002": 122.37, "hackschnitzel": 105.6, "GP09-352222": 215.3, "GP09-351113": 145.5}
    store_series(
        *(series(name, 2015, "2023-04", *[value] * 6) for name, value in values.items()),
        series("CC13-77", 2020, "2023-04", *[169.0] * 6),
        series("62221/WZ08-D", 2020, "2023-Q2", 106.3, 106.3),
    )
    tariff = store_tariff(examples.example_text("weilheim"))
    approved_on(tariff, "2024-01-01")
    sheet = approved_on(tariff, "2024-04-01")
    calculation = sheet.content.calculation
    assert (sheet.number, calculation.valid_until) == (104, date(2024, 6, 30))
    assert calculation.component("MP").prices[0].gross == Decimal("290.01")


@pytest.mark.parametrize(
    ("utc", "state"),
    [
        (datetime(2024, 12, 31, 22, 59, tzinfo=UTC), "waiting"),
        (datetime(2024, 12, 31, 23, 0, tzinfo=UTC), "draft"),
    ],
)
def test_the_new_year_begins_in_germany(utc, state):
    store_series(series("gas", 2021, "2024-09", 110), series("lohn", 2020, "2024-11", 105))
    store_tariff(TARIFF + "if_missing: provisional")
    due.tick(utc)
    assert Adjustment.objects.get(date=date(2025, 1, 1)).state == state


@pytest.mark.parametrize(("eve", "day"), [((3, 29), "03-30"), ((10, 25), "10-26")])
def test_ticks_through_a_clock_change_make_one_adjustment(eve, day):
    ready_tariff()
    store_tariff(TARIFF.replace("[01-01, 07-01]", f"[{day}]").replace("-4..-2", "-7..-7"))
    start = datetime(2025, *eve, 21, 30, tzinfo=UTC).timestamp()
    for hour in range(6):
        due.tick(datetime.fromtimestamp(start + 3600 * hour, UTC))
    assert Adjustment.objects.filter(date=f"2025-{day}").count() == 1


@pytest.mark.parametrize(("percent", "state"), [("4.76", "draft"), ("4.77", "approved")])
def test_a_small_change_approves_itself_and_writes_its_letters(percent, state):
    # From 105 to 110 is 4.762 %.
    tariff = ready_tariff()
    add_contract(tariff, starts_on=date(2025, 7, 1))
    Tariff.objects.update(auto_approve_percent=Decimal(percent), letters_by_themselves=True)
    assert run_due("2025-06-05")[0] == ("beispiel", "2025-01-01", "draft")
    version = approved_on(tariff, "2025-01-01").adjustment.version
    for one in findings_for(version.terms, version.valid_from):
        assert run_due("2025-06-05")[1] == ("beispiel", "2025-07-01", "draft")
        weigh(version, one.finding.key, "Beispiel", "test", version.valid_from)
    assert run_due("2025-06-05")[1] == ("beispiel", "2025-07-01", state)
    run_due("2025-06-05")
    for job in Job.objects.all():
        jobs.run_here(job)
    assert Letter.objects.count() == Job.objects.count() == (state == "approved")


def test_clerks_hear_once_of_a_draft_and_once_of_a_close_date(mail_server):
    for role in (Role.READ, Role.EDIT):
        user = make_user(role)
        user.email = f"{user.username}@example.org"
        user.save()
    approved_on(ready_tariff(), "2025-01-01")
    mail_server.stop()
    assert "nicht erreichbar" in due.run_due(date(2025, 6, 1))[0]
    mail_server.start()
    for day in (1, 2, 17, 18):
        assert due.run_due(date(2025, 6, day)) == []
    ready, close = (message.get_content() for message in mail_server.received)
    assert "Beispielnetz ab 01.07.2025: Der Entwurf ist bereit" in ready
    assert "Der Termin steht bevor" in close
    assert mail_server.recipients == ["edit@example.org"] * 2


def test_a_broken_tariff_is_reported_and_holds_up_no_other():
    broken = store_tariff(TARIFF.replace("key: beispiel", "key: a").replace("Beispielnetz", "A"))
    TariffVersion.objects.update(text="{}")
    ready_tariff()
    assert ("beispiel", "2025-01-01", "draft") in run_due("2025-01-02")
    broken.refresh_from_db()
    assert broken.fault.startswith("a: Unerwarteter Fehler")


def test_a_broken_tariff_does_not_take_the_overview_down(client_as):
    ready_tariff()
    broken = store_tariff(TARIFF.replace("key: beispiel", "key: kaputt"))
    TariffVersion.objects.filter(tariff=broken).update(text="{}")
    page = client_as(Role.READ).get("/")
    assert page.status_code == 200
    assert [task.text[:7] for task in page.context["tasks"] if task.level == "error"] == ["kaputt:"]
    assert page.context["drafts"]
