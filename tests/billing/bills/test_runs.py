import sys
from datetime import date

import pytest

from billing.bills import issuing, runs
from billing.corrections import cancelling
from billing.models import Bill, RunItem
from common.background import jobs
from common.errors import Refusal
from common.models import Chunk, Job
from contracts.post.models import Letter
from tests.billing.steps import TODAY, bill_year, issued, metered, pay, previewed, read
from tests.support import add_contract

State = RunItem.State
WORKER = """
import sys, django
django.setup()
from common import jobs
from common.models import Job
print("up", flush=True)
sys.stdin.readline()
jobs.run_here(Job.objects.get(pk=sys.argv[1]))
"""


def serials():
    return sorted(Bill.objects.values_list("serial", flat=True))


def test_each_fault_stops_its_contract_alone(tariff):
    good, backwards, unread = metered(tariff), metered(tariff, -5), add_contract(tariff)
    odd = metered(tariff, starts_on=date(2023, 1, 1))
    read(odd, "2023-12-31", 45_000)
    overlapping, done, changed = metered(tariff), metered(tariff), metered(tariff)
    unprintable = metered(tariff, name="Beispiel 暖")
    read(overlapping, "2025-01-31", 54_000)
    issuing.issue_heat_bill(overlapping, date(2025, 1, 1), date(2025, 1, 31), "test", TODAY)
    bill_year(done)

    run = previewed(tariff)
    pay(changed, "2025-05-15", 100)
    issued(run)
    found = {item.contract: item for item in run.items.all()}
    for contract, state, words in (
        (good, State.ISSUED, ""),
        (backwards, State.BLOCKED, "rückwärts"),
        (unread, State.BLOCKED, "keinen Wärmezähler"),
        (odd, State.DOUBTFUL, "vom Vorjahr"),
        (overlapping, State.BLOCKED, "01.01.2025 bis 31.01.2025 ist schon abgerechnet"),
        (done, State.BILLED_BEFORE, ""),
        (changed, State.BLOCKED, "seit der Vorschau geändert"),
        (unprintable, State.BLOCKED, "nicht drucken"),
    ):
        assert (found[contract].state, words in found[contract].note) == (state, True), contract
    with pytest.raises(Refusal, match=r"Lücke .* 01\.02\.2025 bis 28\.02\.2025"):
        issuing.issue_heat_bill(overlapping, date(2025, 3, 1), date(2025, 12, 31), "test", TODAY)
    with pytest.raises(Refusal, match="bestätigen"):
        bill_year(odd)

    runs.confirm(found[odd], 27_000, "test")
    jobs.run_here(runs.start_preview(run, "test", TODAY).job)
    issued(run)
    assert {one.contract for one in run.items.filter(state=State.ISSUED)} == {good, odd, changed}
    assert serials() == [1, 2, 3, 4, 5]


def test_a_crash_leaves_no_gap(tariff, monkeypatch):
    for _ in range(5):
        metered(tariff)
    monkeypatch.setattr(issuing, "CHUNK_SIZE", 2)
    job = runs.start_issuing(previewed(tariff), "test", TODAY).job
    jobs.advance(job.pk)
    with monkeypatch.context() as broken:
        broken.setattr(runs, "_store", lambda items: 1 / 0)
        jobs.advance(job.pk)
    assert serials() == [1, 2]
    # As if the first chunk's worker had died between its commit and its report.
    job.chunks.update(finished=False)
    assert jobs.run_here(job).state == "done"
    assert (serials(), Letter.objects.count()) == ([1, 2, 3, 4, 5], 5)


@pytest.mark.slow
def test_two_runs_at_once_bill_no_period_twice(installation, tariff, monkeypatch):
    for contract in [metered(tariff) for _ in range(12)][::4]:
        cancelling.cancel(bill_year(contract), "Falscher Tarif", "test", TODAY)
    monkeypatch.setattr(issuing, "CHUNK_SIZE", 2)
    both = [previewed(tariff), previewed(tariff, (date(2025, 1, 1), date(2025, 6, 30)))]
    for item in both[1].items.all():
        read(item.contract, "2025-06-30", 60_000)
    for run in both:
        jobs.run_here(runs.start_preview(run, "test", TODAY).job)
    started = [runs.start_issuing(run, "test", TODAY).job for run in both]
    workers = [
        installation.start(sys.executable, "-c", WORKER, str(job.pk), stdin=-1, stdout=-1)
        for job in started
    ]
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        worker.stdin.close()
    assert [worker.wait() for worker in workers] == [0, 0]

    assert set(Job.objects.values_list("state", flat=True)) == {"done"}
    retried = Chunk.objects.filter(attempts__gt=1)
    assert not retried, "the lock keeps the runs apart, not a unique constraint that fails one"
    assert serials() == list(range(1, 19))
    assert Bill.objects.filter(serial__gt=6).values("contract").distinct().count() == 12
