"""What the scheduler does on each tick. It asks the database what is due by the German date."""

from datetime import datetime

from common import jobs


def tick(now: datetime) -> None:
    jobs.sweep(now)
