"""Real processes of the product, on the test's own database and data folder."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from urllib.parse import quote

import redis
from django.db import connection

from tests.conftest import ROOT
from tests.mail_server import free_port
from tests.support import require


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return result


def database_url():
    db = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{db['NAME']}"
    login = f"{quote(db['USER'])}:{quote(db['PASSWORD'])}@" if db["USER"] else ""
    port = f":{db['PORT']}" if db["PORT"] else ""
    return f"postgres://{login}{db['HOST']}{port}/{db['NAME']}"


class Installation:
    def __init__(self, data_dir, **env):
        self.env = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "PREISBLATT_DATA": str(data_dir),
            "PREISBLATT_TICK_SECONDS": "2",
            "DATABASE_URL": database_url(),
            "GENESIS_URL": "",
            "PREISBLATT_URL": "",
            **env,
        }
        self.redis_port = None
        self._started = []

    def start(self, *command, **options):
        """Each in a process group of its own, so that `kill` gets its children too."""
        process = subprocess.Popen(
            command, cwd=ROOT, env=self.env, start_new_session=True, **options
        )
        self._started.append(process)
        return process

    def manage(self, *arguments, **options):
        return self.start(sys.executable, "manage.py", *arguments, text=True, **options)

    def celery(self, *arguments):
        return self.start(sys.executable, "-m", "celery", "-q", "-A", "config.celery", *arguments)

    def worker(self, processes=1):
        return self.celery(
            "worker", f"--concurrency={processes}", "--without-gossip", "--without-mingle"
        )

    def redis(self):
        """A server of the test's own, since tests empty and restart it."""
        binary = require(shutil.which("redis-server"), "redis-server")
        self.redis_port = self.redis_port or free_port()
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        options = ("--bind", "127.0.0.1", "--port", str(self.redis_port), "--save", "")
        process = self.start(binary, *options, stdout=subprocess.DEVNULL)
        wait_for(self._redis_answers, "Redis")
        return process

    @property
    def redis_client(self):
        return redis.Redis("127.0.0.1", self.redis_port)

    def _redis_answers(self):
        with suppress(redis.ConnectionError):
            return self.redis_client.ping()

    def kill(self, process):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def close(self):
        for process in self._started:
            self.kill(process)
