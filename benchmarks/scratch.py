"""A scratch installation with a demo tariff and made-up contracts, and timing commands on it."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float


def measured(*arguments: object, data: Path | None = None) -> Cost:
    """A whole command in a process of its own, start-up included."""
    env = os.environ | ({"PREISBLATT_DATA": str(data)} if data else {})
    command = [sys.executable, MANAGE, *map(str, arguments)]
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env=env, stdin=quiet, stdout=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments[0]} failed")
    # Linux counts the peak in KiB.
    cpu, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 10**6
    return Cost(time.perf_counter() - started, cpu, peak)


@contextmanager
def installation(url: str = "http://127.0.0.1:8000") -> Iterator[Path]:
    """Sets Django up on a new data folder. DATABASE_URL, if set, must name an empty database."""
    with tempfile.TemporaryDirectory() as name:
        os.environ["PREISBLATT_DATA"] = str(Path(name, "data"))
        os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
        os.environ["PREISBLATT_URL"] = url
        for setting in ("EMAIL_URL", "GENESIS_TOKEN"):
            os.environ.pop(setting, None)
        import django
        from django.core.management import call_command

        django.setup()
        call_command("migrate", verbosity=0)
        yield Path(name)


@contextmanager
def process(*arguments: str, nice: int = 0) -> Iterator[None]:
    """Runs a Python module in the background."""
    command = ["nice", f"-n{nice}", sys.executable, "-m", *arguments]
    with subprocess.Popen(command, cwd=MANAGE.parent) as running:
        try:
            yield
        finally:
            running.terminate()


@contextmanager
def worker(processes: int, nice: int = 0) -> Iterator[None]:
    """A real Celery worker, once it is ready."""
    from common.background.liveness import WORKER
    from common.models import SignOfLife

    sign = SignOfLife.objects.filter(name=WORKER)
    sign.delete()
    options = (f"--concurrency={processes}", "--without-gossip", "--without-mingle")
    with process("celery", "-q", "-A", "config.celery", "worker", *options, nice=nice):
        deadline = time.monotonic() + 60
        while not sign.exists():
            assert time.monotonic() < deadline, "the worker did not start"
            time.sleep(0.1)
        yield
