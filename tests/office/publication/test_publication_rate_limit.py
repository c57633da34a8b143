import multiprocessing
from datetime import UTC, datetime, timedelta

import pytest
from django.test import RequestFactory

from common.web.rate_limit import RateLimit

NOW = datetime(2025, 6, 20, 9, 0, 45, tzinfo=UTC)


def wait(address, per_minute=1, now=NOW, **headers):
    request = RequestFactory().get("/", REMOTE_ADDR=address, **headers)
    return RateLimit("test", per_minute).seconds_to_wait(request, now)


def admitted(_):
    return sum(not wait("192.0.2.1", 100) for _ in range(50))


def test_processes_share_one_count():
    with multiprocessing.get_context("fork").Pool(4) as pool:
        assert sum(pool.map(admitted, range(4))) == 100


@pytest.mark.parametrize(
    ("first", "second", "seconds"),
    [
        ("2001:db8::1", "2001:db8::2", 15),
        ("2001:db8::1", "2001:db8:0:1::1", 0),
        ("192.0.2.1", "::ffff:192.0.2.1", 15),
        ("::ffff:192.0.2.1", "::ffff:192.0.2.2", 0),
    ],
)
def test_who_counts_as_one_client(first, second, seconds):
    assert (wait(first), wait(second, HTTP_X_FORWARDED_FOR="192.0.2.9")) == (0, seconds)


def test_no_address_is_stored_and_old_counts_go(data_dir):
    wait("192.0.2.1")
    assert wait("192.0.2.1", now=NOW + timedelta(seconds=15)) == 0
    (tally,) = (path for path in data_dir.rglob("*") if path.is_file())
    assert "192.0.2" not in tally.name + tally.read_text()
