"""The two Celery tasks. Both can run twice, or die half way, without harm."""

from contextlib import suppress

from celery import signals
from django.utils import timezone
from kombu.exceptions import OperationalError

from common.background import jobs, liveness
from config.celery import ADVANCE_JOB, TICK, app
from office.scheduler import due


@app.task(name=ADVANCE_JOB)
def advance_job(job_id: int) -> None:
    jobs.advance(job_id)


@app.task(name=TICK)
def tick() -> None:
    due.tick(timezone.now())


@signals.worker_init.connect
def _worker_starting(**_: object) -> None:
    liveness.start_or_exit()


@signals.worker_ready.connect
def _worker_started(**_: object) -> None:
    liveness.keep_signing(liveness.WORKER)


@signals.beat_init.connect
def _beat_started(**_: object) -> None:
    liveness.start_or_exit()
    liveness.keep_signing(liveness.BEAT)
    # The first tick is not left for a minute: dates may have passed while the system was down.
    with suppress(OperationalError):
        tick.apply_async(retry=False)
