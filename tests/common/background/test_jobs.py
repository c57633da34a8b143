from datetime import timedelta

import pytest
from django.utils import timezone

from common.background import jobs
from common.errors import Refusal
from common.models import Job
from common.roles import Role

pytestmark = pytest.mark.django_db
FAULTS = {}


class Squares(jobs.Work):
    def plan(self):
        return [{"n": n} for n in self.params["numbers"]]

    def run(self, chunk):
        if faults := FAULTS.get(chunk["n"]):
            raise faults.pop()
        return str(chunk["n"] ** 2)


def start(*numbers, faults=None, **options):
    FAULTS.clear()
    FAULTS.update(faults or {})
    return jobs.start(Squares, "Quadrate", "test", {"numbers": numbers}, **options)


def test_chunks_run_one_by_one_and_show_progress():
    job = start(1, 2, 3, 4)
    jobs.advance(job.pk)
    assert jobs.percent_done(job) == 25
    assert (jobs.run_here(job).state, job.message) == ("done", "1\n4\n9\n16")
    assert not jobs.advance(job.pk)


def test_a_job_with_nothing_to_do_ends():
    assert jobs.run_here(start()).state == "done"


def test_a_key_allows_one_running_job():
    first = start(1, key="k")
    assert start(1, key="k") == first
    jobs.run_here(first)
    assert start(1, key="k") != first


def test_a_passing_fault_is_retried_and_a_lasting_one_is_not_tried_for_ever():
    assert jobs.run_here(start(2, faults={2: [OSError()]})).message == "4"
    job = jobs.run_here(start(2, faults={2: [OSError()] * 10}))
    assert job.state == "failed"
    assert len(FAULTS[2]) == 10 - jobs.MOST_ATTEMPTS


def test_a_refused_chunk_holds_up_no_other_and_can_be_resumed():
    job = jobs.run_here(start(2, 3, faults={2: [Refusal("Geht nicht.")]}))
    assert (job.state, job.message) == ("failed", "Geht nicht.")
    assert list(job.chunks.values_list("result", flat=True)) == ["", "9"]
    jobs.resume(job, "test")
    assert jobs.run_here(job).message == "4\n9"


def test_the_sweep_queues_only_jobs_that_have_gone_quiet(django_capture_on_commit_callbacks):
    start(1)
    with django_capture_on_commit_callbacks() as at_once:
        jobs.sweep(timezone.now())
    with django_capture_on_commit_callbacks() as later:
        jobs.sweep(timezone.now() + timedelta(minutes=5))
    assert (len(at_once), len(later), Job.objects.get().state) == (0, 1, "running")


def test_a_fault_in_the_conclusion_ends_the_job(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Squares, "conclude", lambda *_: 1 / 0)
        job = jobs.run_here(start(2))
    assert (job.state, "Serverprotokoll" in job.message) == ("failed", True)
    jobs.resume(job, "test")
    assert jobs.run_here(job).message == "4"


@pytest.mark.parametrize(
    ("role", "name", "state"),
    [
        (Role.EDIT, "andere", "failed"),
        (Role.EDIT, "test", "running"),
        (Role.APPROVE, "b", "running"),
    ],
)
def test_resuming_the_job_of_another_takes_the_role_of_its_work(client_as, role, name, state):
    job = jobs.run_here(start(2, faults={2: [Refusal("Geht nicht.")]}))
    client_as(role, name).post(job.get_absolute_url())
    assert Job.objects.get().state == state
