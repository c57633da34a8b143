"""The Celery app: on Redis where that is set, else on a broker that is only a folder."""

import os
from pathlib import Path
from typing import Any

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

from django.conf import settings

ADVANCE_JOB = "preisblatt.advance_job"
TICK = "preisblatt.tick"


def _broker() -> dict[str, Any]:
    if settings.REDIS_URL:
        limits = {"socket_connect_timeout": 2, "socket_timeout": 30, "max_retries": 1}
        return {"broker_url": settings.REDIS_URL, "broker_transport_options": limits}
    folder = Path(settings.DATA_DIR) / "run" / "broker"
    (folder / "queue").mkdir(parents=True, exist_ok=True)
    options = {
        "data_folder_in": str(folder / "queue"),
        "data_folder_out": str(folder / "queue"),
        "control_folder": str(folder / "control"),
        "polling_interval": 0.3,
    }
    # With a limit on prefetching, this broker's worker pauses for seconds between tasks.
    return {
        "broker_url": "filesystem://localhost",
        "broker_transport_options": options,
        "worker_prefetch_multiplier": 0,
    }


app = Celery("preisblatt", include=["office.scheduler.tasks"])
app.conf.update(
    **_broker(),
    timezone="UTC",
    task_ignore_result=True,
    # Lost tasks are found by the sweep, so nothing depends on redelivery.
    task_acks_late=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    # WeasyPrint's memory grows over many renders.
    worker_max_memory_per_child=350_000,
    # Beat only asks, and the database answers what is due. So it needs no state of its own.
    beat_scheduler="celery.beat:Scheduler",
    beat_max_loop_interval=5,
    beat_schedule={
        "tick": {
            "task": TICK,
            "schedule": settings.TICK_SECONDS,
            # Ticks that pile up while no worker runs are all the same question.
            "options": {"expires": 5 * settings.TICK_SECONDS},
        }
    },
)
