"""Runs the product's processes side by side, and stops them all together."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from django.conf import settings

import config
from common.errors import Refusal

HOST = "127.0.0.1"
DEFAULT_PORT = 8000
GRACE_SECONDS = 30
# Celery advises an option that our commands do not have, so `serve` words this warning itself.
_ROOT_WARNING = "ignore:You're running the worker with superuser privileges"


def require_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except (OSError, OverflowError):
            raise Refusal(
                f"Port {port} ist belegt oder nicht erlaubt. Bitte mit --port einen anderen wählen."
            ) from None


def address(port: int) -> str:
    """Returns the server's address: PREISBLATT_URL if set, or else plain http on loopback."""
    return (os.environ.get("PREISBLATT_URL") or f"http://{HOST}:{port}").rstrip("/")


def commands(port: int) -> dict[str, list[str]]:
    celery = ("celery", "--quiet", "--app", "config.celery")
    return {
        "Webserver": [
            *("gunicorn", "config.wsgi", "--bind", f"{HOST}:{port}"),
            *("--workers", "2", "--threads", "4", "--timeout", "300", "--graceful-timeout", "3"),
            *("--log-level", "warning", "--keep-alive", "130", "--preload"),
        ],
        "Worker": [
            *(*celery, "worker", "--concurrency", str(settings.WORKERS), "--loglevel", "warning"),
            *("--without-gossip", "--without-mingle", "--without-heartbeat"),
        ],
        "Zeitgeber": [*celery, "beat", "--loglevel", "warning"],
    }


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Runs all processes until a signal stops them. Refuses if one of them ends by itself."""
    require_free(port)
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    children: dict[str, subprocess.Popen[bytes]] = {}
    try:
        for name, arguments in commands(port).items():
            children[name] = _start(arguments, address(port))
        announced = False
        while not stopping.wait(0.2):
            for name, child in children.items():
                if child.poll() is not None and not stopping.wait(0.5):
                    raise Refusal(f"{name} hat sich beendet (Status {child.returncode}).")
            if not announced and (announced := _answers(port)):
                announce(f"Preisblatt läuft unter {address(port)}/ (Ende mit Strg+C).")
                if os.geteuid() == 0:
                    announce("Achtung: Bitte im Betrieb nicht als root starten.")
    finally:
        _stop(list(children.values()))


def _start(arguments: list[str], url: str) -> subprocess.Popen[bytes]:
    # -P keeps a folder named like one of our packages in the current directory off the path.
    root = str(Path(config.__file__).resolve().parent.parent)
    path = os.pathsep.join(filter(None, (root, os.environ.get("PYTHONPATH"))))
    return subprocess.Popen(
        [sys.executable, "-P", "-W", _ROOT_WARNING, "-m", *arguments],
        env={**os.environ, "PYTHONPATH": path, "PREISBLATT_URL": url},
        stdin=subprocess.DEVNULL,
    )


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for child in children:
        try:
            child.wait(max(0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
