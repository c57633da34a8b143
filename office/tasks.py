"""The two Celery tasks. Both can run twice, or die half way, without harm."""

from django.utils import timezone

from common import jobs
from config.celery import ADVANCE_JOB, TICK, app
from office import due


@app.task(name=ADVANCE_JOB)
def advance_job(job_id: int) -> None:
    jobs.advance(job_id)


@app.task(name=TICK)
def tick() -> None:
    due.tick(timezone.now())
