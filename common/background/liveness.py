"""Signs of life from the product's processes, as files in the data folder."""

import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings

from common.errors import Refusal

PULSE_SECONDS = 10
WORKER, BEAT, TICK = "worker", "beat", "tick"


def _file(name: str) -> Path:
    return Path(settings.DATA_DIR) / "run" / f"{name}.alive"


def sign(name: str) -> None:
    with suppress(OSError):
        _file(name).parent.mkdir(parents=True, exist_ok=True)
        _file(name).touch()


def keep_signing(name: str) -> None:
    """Starts a thread that gives a sign of life regularly until this process ends."""

    def pulse() -> None:
        while True:
            sign(name)
            time.sleep(PULSE_SECONDS)

    threading.Thread(target=pulse, daemon=True).start()


def is_alive(name: str) -> bool:
    """Returns whether `name` signed lately. Ticks queue behind long jobs and get more time."""
    patience = 10 * max(settings.TICK_SECONDS, 30) if name == TICK else 4 * PULSE_SECONDS
    try:
        return time.time() - _file(name).stat().st_mtime < patience
    except OSError:
        return False


def _open_lock() -> int:
    path = _file("any")
    path.parent.mkdir(parents=True, exist_ok=True)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)


def mark_running() -> None:
    """Marks the product as running until this process and its forks end.

    It waits while another process is inside `stopped`.
    """
    fcntl.flock(_open_lock(), fcntl.LOCK_SH)


@contextmanager
def stopped() -> Iterator[None]:
    """Keeps web server, worker and beat from starting. Refuses if one of them is running."""
    lock = _open_lock()
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(
                "Das Programm läuft noch. Bitte zuerst Webserver, Worker und Zeitgeber anhalten."
            ) from None
        yield
    finally:
        os.close(lock)
