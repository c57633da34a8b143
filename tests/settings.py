"""The product's settings, on a scratch data folder and with fast password hashing."""

import atexit
import os
import shutil
import tempfile

_scratch = tempfile.mkdtemp(prefix="preisblatt-test-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ["PREISBLATT_DATA"] = _scratch
os.environ["PREISBLATT_URL"] = "http://127.0.0.1:8000"
for _name in ("REDIS_URL", "EMAIL_URL", "GENESIS_TOKEN", "PREISBLATT_DEMO"):
    os.environ.pop(_name, None)

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
if "sqlite" in DATABASES["default"]["ENGINE"]:  # noqa: F405
    # A file, so that threads and the live server lock as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_scratch}/test.sqlite3"}  # noqa: F405
# No test may reach the real service: those that need one start their own on loopback.
GENESIS_URL = ""
# Connections that the live server's threads keep would stop the test database from being dropped.
DATABASES["default"]["CONN_MAX_AGE"] = 0  # noqa: F405
