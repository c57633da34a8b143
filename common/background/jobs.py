"""Background work. The database knows what is left to do; a task only says "look at this job".

So a task may be lost, come twice or die half way. Work must be safe to run again.
"""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from common import clock
from common.errors import Refusal, told
from common.models import Chunk, Job
from common.roles import Role
from common.storage import audit
from common.storage.locks import exclusive, lock

logger = logging.getLogger(__name__)
MOST_ATTEMPTS = 4
Params = dict[str, Any]


class Work:
    """One kind of job. Jobs store the class's dotted path, so list a move in config/moves.txt."""

    # Who may resume a failed job that someone else started. It may send letters or issue bills.
    role = Role.APPROVE

    def __init__(self, job: Job) -> None:
        self.job = job
        self.params: Params = job.params

    @property
    def today(self) -> date:
        """Returns the day on which the work is done, which may be weeks after it was started.

        Until the clock has moved on, that is the day which the job was given.
        """
        started = self.params.get("clock") or timezone.localdate(self.job.started_at).isoformat()
        given = self.params.get("day") or self.params.get("today")
        now = clock.today()
        return date.fromisoformat(given) if given and started == now.isoformat() else now

    def plan(self) -> Iterable[Params]:
        """Returns the parameters of each chunk. Runs in the transaction that creates the job."""
        return [{}]

    def run(self, chunk: Params) -> str:
        """Does one chunk and returns its outcome. A Refusal fails the chunk at once."""
        raise NotImplementedError

    def conclude(self, results: list[str]) -> str:
        """Returns the job's message. Called once every chunk has succeeded."""
        return "\n".join(filter(None, results))

    def report(self, done: int, total: int) -> None:
        """Notes a one-chunk job's progress in a file, since a transaction would hide a row."""
        with suppress(OSError):
            path = _progress_file(self.job)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(str(100 * done // max(total, 1)))


@transaction.atomic
def start(
    work: type[Work], title: str, actor: str, params: Params, *, key: str = "", link: str = ""
) -> Job:
    """Creates and queues a job. If one with the same `key` is running, returns that instead.

    `link` is the page on which the result will be.
    """
    lock(f"job {key}")
    if key and (running := Job.objects.filter(key=key, state=Job.State.RUNNING).first()):
        return running
    job = Job.objects.create(
        kind=f"{work.__module__}.{work.__qualname__}",
        key=key,
        title=title[:300],
        params=params | {"clock": clock.today().isoformat()},
        link=link,
        started_by=actor,
    )
    chunks = Chunk.objects.bulk_create(Chunk(job=job, params=one) for one in work(job).plan())
    _queue(job, len(chunks))
    return job


def role_to_resume(job: Job, actor: str) -> Role:
    return Role.EDIT if job.started_by == actor else _work(job).role


@transaction.atomic
def resume(job: Job, actor: str) -> None:
    """Queues the failed chunks of a failed job again."""
    lock(f"job {job.key}")
    if job.key and Job.objects.filter(key=job.key, state=Job.State.RUNNING).exists():
        raise Refusal("Derselbe Auftrag läuft schon.")
    failed = Job.objects.filter(pk=job.pk, state=Job.State.FAILED)
    if failed.update(state=Job.State.RUNNING, message="", touched_at=timezone.now()):
        _queue(job, job.chunks.exclude(error="").update(finished=False, attempts=0, error=""))
        audit.record(actor, "fortgesetzt", job)


@transaction.atomic
def dismiss(job: Job, actor: str) -> None:
    if Job.objects.filter(pk=job.pk, state=Job.State.FAILED).update(state=Job.State.DISMISSED):
        audit.record(actor, "verworfen", job)


def advance(job_id: int) -> bool:
    """Does one chunk that nobody else is doing. Returns whether there was one."""
    job = Job.objects.filter(pk=job_id, state=Job.State.RUNNING).first()
    if job is None:
        return False
    pending = job.chunks.filter(finished=False)
    worked = False
    for pk in list(pending.order_by("attempts", "id").values_list("pk", flat=True)):
        with exclusive(f"chunk {pk}") as mine:
            if chunk := pending.filter(pk=pk).first() if mine else None:
                _attempt(job, chunk)
                worked = True
                break
    if not pending.exists():
        _conclude(job)
    return worked


def run_here(job: Job) -> Job:
    """Does the job in this process, and waits for the chunks that workers have taken."""
    while Job.objects.filter(pk=job.pk, state=Job.State.RUNNING).exists():
        if not advance(job.pk):
            time.sleep(0.05)
    job.refresh_from_db()
    return job


def sweep(now: datetime) -> None:
    """Queues again what a dead worker, a lost message or an absent broker left undone."""
    quiet = now - timedelta(seconds=settings.TICK_SECONDS)
    for job in Job.objects.filter(state=Job.State.RUNNING, touched_at__lt=quiet):
        Job.objects.filter(pk=job.pk).update(touched_at=now)
        _queue(job, job.chunks.filter(finished=False).count())


def percent_done(job: Job) -> int:
    if job.state == Job.State.DONE:
        return 100
    finished = list(job.chunks.values_list("finished", flat=True))
    with suppress(OSError, ValueError):
        return int(_progress_file(job).read_text())
    return 100 * sum(finished) // max(len(finished), 1)


def _attempt(job: Job, chunk: Chunk) -> None:
    # Counted first, so that a chunk that kills its worker is not tried for ever.
    chunk.attempts += 1
    chunk.save(update_fields=["attempts"])
    try:
        if chunk.attempts > MOST_ATTEMPTS:
            raise Refusal("Der Auftrag ist mehrmals abgebrochen. Näheres steht im Serverprotokoll.")
        chunk.result = _work(job).run(chunk.params)
    except Refusal as refusal:
        chunk.error = str(refusal)
    except Exception:
        logger.exception("Job %s failed in attempt %s", job.pk, chunk.attempts)
        _queue(job, 1)
        return
    chunk.finished = True
    with transaction.atomic():
        chunk.save(update_fields=["finished", "result", "error"])
        Job.objects.filter(pk=job.pk).update(touched_at=timezone.now())


@transaction.atomic
def _conclude(job: Job) -> None:
    if not Job.objects.select_for_update().filter(pk=job.pk, state=Job.State.RUNNING):
        return
    outcomes = list(job.chunks.values_list("result", "error"))
    if errors := list(dict.fromkeys(error for _, error in outcomes if error)):
        job.state, job.message = Job.State.FAILED, "\n".join(errors)
    else:
        # A fault here must end the job too, or the sweep would bring it back for ever.
        try:
            with transaction.atomic():
                job.message = _work(job).conclude([result for result, _ in outcomes])
            job.state = Job.State.DONE
        except Exception as error:
            job.state, job.message = Job.State.FAILED, told(error, f"Job {job.pk}")
    job.save(update_fields=["state", "message"])
    _progress_file(job).unlink(missing_ok=True)


def _work(job: Job) -> Work:
    work: Work = import_string(job.kind)(job)
    return work


def _progress_file(job: Job) -> Path:
    return Path(settings.DATA_DIR) / "run" / "progress" / str(job.pk)


def _queue(job: Job, tasks: int) -> None:
    def send() -> None:
        from config.celery import ADVANCE_JOB, app

        try:
            for _ in range(max(tasks, 1)):
                app.send_task(ADVANCE_JOB, [job.pk], retry=False)
        except Exception as error:
            logger.warning("Job %s waits for the broker: %s", job.pk, type(error).__name__)

    transaction.on_commit(send)
