"""Signs of life from the background processes, as files in the data folder."""

import threading
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

PULSE_SECONDS = 10
WORKER, BEAT, TICK = "worker", "beat", "tick"


def _file(name: str) -> Path:
    return Path(settings.DATA_DIR) / "run" / f"{name}.alive"


def sign(name: str) -> None:
    with suppress(OSError):
        _file(name).parent.mkdir(parents=True, exist_ok=True)
        _file(name).touch()


def keep_signing(name: str) -> None:
    """For as long as this process lives."""

    def pulse() -> None:
        while True:
            sign(name)
            time.sleep(PULSE_SECONDS)

    threading.Thread(target=pulse, daemon=True).start()


def is_alive(name: str) -> bool:
    """Ticks show that the broker works too. They wait behind long jobs, so they get more time."""
    patience = 10 * max(settings.TICK_SECONDS, 30) if name == TICK else 4 * PULSE_SECONDS
    try:
        return time.time() - _file(name).stat().st_mtime < patience
    except OSError:
        return False
