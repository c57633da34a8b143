"""Real workers, beats and brokers, and things going wrong with them.

They run on the database that the suite runs on. Jobs are started from this process, whose
messages reach no worker, so each test also proves that the sweep finds work that was never queued.
"""

import os
import signal
import subprocess
import sys
from datetime import date

import httpx
import pytest
from django.db.models import Count

from common.background import jobs, liveness
from common.models import Job
from common.storage import documents
from contracts.letters import writing
from contracts.post.models import Bundle, Letter
from pricing.models import Adjustment, PriceSheet, Tariff
from tests.installation import wait_for
from tests.mail_server import free_port
from tests.support import (
    TARIFF,
    add_contract,
    approved_on,
    draft_on,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

pytestmark = [pytest.mark.services, pytest.mark.slow]
TODAY = date(2025, 1, 2)
CONTRACTS = 40


@pytest.fixture
def job(installation, monkeypatch):
    """Letters in twenty chunks."""
    monkeypatch.setitem(writing.WriteLetters.chunk_sizes, "post", 2)
    sheet = approved_on(ready_tariff(), "2025-01-01")
    for _ in range(CONTRACTS):
        add_contract(sheet.tariff)
    return writing.start_letters(sheet, "test", TODAY)


def finished(job):
    wait_for(Job.objects.filter(pk=job.pk).exclude(state="running").exists, "the job")
    job.refresh_from_db()
    return job.state


def assert_all_is_there_once(job):
    assert finished(job) == "done"
    assert sorted(Letter.objects.values_list("contract", flat=True).distinct()) == sorted(
        Letter.objects.values_list("contract", flat=True)
    )
    assert Letter.objects.count() == sum(one.size for one in Bundle.objects.all()) == CONTRACTS
    assert all(documents.read(bundle.document) for bundle in Bundle.objects.all())
    per_day = Adjustment.objects.values("tariff", "signing_year", "date").annotate(n=Count("pk"))
    assert {row["n"] for row in per_day} == {1}


def test_a_worker_killed_mid_run_and_two_beats(installation, job):
    installation.redis()
    worker = installation.worker()
    installation.celery("beat"), installation.celery("beat")
    wait_for(Letter.objects.exists, "the first letters")
    installation.kill(worker)
    assert Letter.objects.count() < CONTRACTS
    installation.worker(2)
    assert_all_is_there_once(job)
    assert Adjustment.objects.get(date=date(2025, 7, 1)).state == "draft"


def test_redis_emptied_and_then_restarted(installation, job):
    server = installation.redis()
    installation.worker(), installation.celery("beat")
    wait_for(Letter.objects.exists, "the first letters")
    installation.redis_client.flushall()
    installation.kill(server)
    installation.redis()
    assert_all_is_there_once(job)
    # Beat and worker have both found their way back.
    add_contract(PriceSheet.objects.get().tariff)
    assert finished(writing.start_letters(PriceSheet.objects.get(), "test", TODAY)) == "done"


def test_every_task_delivered_twice_to_two_workers(installation, job):
    installation.redis()
    send = "from config.celery import *\n"
    send += f"for _ in range({2 * job.chunks.count()}): app.send_task(ADVANCE_JOB, [{job.pk}])"
    assert installation.start(sys.executable, "-c", send).wait() == 0
    installation.worker(2)
    assert_all_is_there_once(job)
    assert set(job.chunks.values_list("attempts", flat=True)) == {1}


def test_a_worker_that_cannot_write_its_files_loses_nothing(installation, job, data_dir):
    # A file where a folder should be stops even root.
    blocks = [path for n in range(256) if not (path := data_dir / f"documents/{n:02x}").exists()]
    for path in blocks:
        path.touch()
    installation.redis()
    installation.worker(), installation.celery("beat")
    assert finished(job) == "failed"
    assert "nicht im Datenordner speichern" in job.message
    for path in blocks:
        path.unlink()
    jobs.resume(job, "test")
    assert_all_is_there_once(job)


def test_across_new_year_and_a_clock_change(installation, tmp_path):
    """Provisional prices become a draft on their day, so a draft shows which day it is."""
    store_series(series("gas", 2021, "2024-09", 110), series("lohn", 2020, "2024-11", 105))
    tariff = store_tariff(TARIFF.replace("07-01]", "03-31]") + "if_missing: provisional")
    clock = tmp_path / "clock"

    def drafts_at(utc, german_day):
        documents.write_atomically(clock, f"{utc}+00:00".encode())
        wait_for(Tariff.objects.filter(prepared_on=german_day).exists, german_day)
        return [str(one.date) for one in tariff.adjustments.filter(state="draft")]

    clock.write_text("2024-12-31T22:59+00:00")
    installation.env |= {"DJANGO_SETTINGS_MODULE": "tests.clock_settings", "TEST_CLOCK": str(clock)}
    installation.redis()
    installation.worker(2), installation.celery("beat"), installation.celery("beat")
    assert drafts_at("2024-12-31T22:59", "2024-12-31") == []
    assert drafts_at("2024-12-31T23:00", "2025-01-01") == ["2025-01-01"]
    # Summer time began that morning, so midnight now comes an hour sooner.
    assert drafts_at("2025-03-30T21:59", "2025-03-30") == ["2025-01-01"]
    assert drafts_at("2025-03-30T22:00", "2025-03-31") == ["2025-01-01", "2025-03-31"]


def test_two_processes_approve_at_once(installation):
    draft_on(ready_tariff(), "2025-01-01")
    both = [installation.manage("approve", "beispiel", "2025-01-01") for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert list(PriceSheet.objects.values_list("number", flat=True)) == [1]


def test_a_mail_under_way_when_its_worker_dies_is_not_sent_again(installation, mail_server):
    installation.env["EMAIL_URL"] = f"smtp://127.0.0.1:{mail_server.port}"
    sheet = approved_on(ready_tariff(), "2025-01-01")
    for name in ("a", "stau", "unbekannt", "z"):
        add_contract(sheet.tariff, channel="email", email=f"{name}@example.org")
    job = writing.start_letters(sheet, "test", TODAY)
    worker, _ = installation.worker(), installation.celery("beat")
    wait_for(mail_server.stalled.is_set, "the mail that stalls")
    installation.kill(worker)
    installation.worker()
    assert finished(job) == "done"
    assert [one.state for one in Letter.objects.all()] == ["sent", "unknown", "rejected", "sent"]
    assert mail_server.recipients == ["a@example.org", "stau@example.org", "z@example.org"]


def test_serve_runs_everything_on_the_embedded_broker_and_stops_cleanly(installation, job):
    port = free_port()
    server = installation.manage("serve", "--port", str(port), stdout=subprocess.PIPE)
    assert "/einrichten/" in server.stdout.readline()
    assert any(f"läuft unter http://127.0.0.1:{port}/" in line for line in server.stdout)
    assert "Anmelden" in httpx.get(f"http://127.0.0.1:{port}/anmelden/", timeout=60).text
    assert_all_is_there_once(job)
    assert all(map(liveness.is_alive, (liveness.WORKER, liveness.BEAT, liveness.TICK)))
    server.send_signal(signal.SIGTERM)
    assert server.wait(60) == 0
    with pytest.raises(ProcessLookupError):
        os.killpg(server.pid, 0)
