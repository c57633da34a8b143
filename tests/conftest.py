import os
from pathlib import Path

import pytest
from django.core.cache import cache
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(autouse=True)
def data_dir(settings, tmp_path):
    cache.clear()
    settings.DATA_DIR = tmp_path / "data"
    return settings.DATA_DIR


@pytest.fixture(scope="session")
def real_files():
    """The folder with `destatis/` and `genesis-api/`, which the repository does not contain."""
    folder = os.environ.get("PREISBLATT_REAL_FILES", "")
    if not folder or not (Path(folder) / "destatis").is_dir():
        pytest.skip("PREISBLATT_REAL_FILES does not name a folder with the real Destatis files")
    return Path(folder)


@pytest.fixture
def client_as(db, client):
    """Logs the test client in with a role."""
    from tests.support import make_user

    def log_in(role, name=None):
        client.force_login(make_user(role, name))
        return client

    return log_in


@pytest.fixture(scope="session", autouse=True)
def flush_past_triggers():
    """Django empties SQLite tables between tests with DELETE, which frozen tables refuse."""
    from django.db.backends.sqlite3.base import DatabaseOperations

    flush = DatabaseOperations.execute_sql_flush

    def around(self, statements):
        with self.connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = dict(cursor.fetchall())
        flush(
            self, [*(f"DROP TRIGGER {name}" for name in triggers), *statements, *triggers.values()]
        )

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DatabaseOperations, "execute_sql_flush", around)
        yield


@pytest.fixture
def mail_server(settings):
    from tests.mail_server import MailServer

    server = MailServer()
    server.start()
    settings.EMAIL_CONFIGURED = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield server
    server.stop()


@pytest.fixture
def installation(transactional_db, data_dir):
    from tests.installation import Installation

    running = Installation(data_dir)
    yield running
    running.close()
