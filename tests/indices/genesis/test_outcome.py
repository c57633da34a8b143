"""What a fetch tells when it runs out of time or leaves rows out."""

from datetime import date

import pytest

from indices.genesis import client, fetching
from indices.models import GenesisRequest, Value
from tests.indices.genesis.genesis_server import SILENCE, serving
from tests.indices.readers.layouts import FLAT, flat_row

pytestmark = pytest.mark.django_db
MACHINES = "GP19M2;Güter;GP19-28;Maschinen"


@pytest.fixture
def server(settings, monkeypatch):
    with serving(settings, monkeypatch) as running:
        yield running


def fetch(server, answer, key="GP19-352222"):
    server.answers[:] = [answer]
    request = GenesisRequest.objects.create(reference=key, table="61241-0004", key=key)
    fetching.fetch(request, "anna", date(2024, 9, 1))
    return request


def test_it_waits_five_minutes():
    assert client.TIMEOUT.read == 300
    assert client.MOST_SECONDS > 300


@pytest.mark.parametrize("answer", [SILENCE, (504, b"<html>")])
def test_a_time_out_is_not_retried(server, monkeypatch, answer):
    monkeypatch.setattr(client, "TIMEOUT", 0.5)
    assert "nicht rechtzeitig" in fetch(server, answer).outcome
    assert len(server.asked) == 1


def test_every_wanted_row_that_is_left_out_is_told(server):
    rows = [flat_row(month, "103,5", unit="?") for month in (4, 5, 7)]
    rows.append(flat_row(6, "103,5", unit="?", product=MACHINES))
    request = fetch(server, (200, (FLAT + "".join(rows)).encode()))
    assert not request.failed
    assert Value.objects.count() == 2
    assert "April bis Mai 2024, Juli 2024 (ab Zeile 6)" in request.outcome
    assert request.outcome.count("Übergangen") == 1


def test_a_fetch_fails_if_all_wanted_rows_are_left_out(server):
    answer = FLAT + flat_row(6, "103,5", unit="?", product=MACHINES)
    request = fetch(server, (200, answer.encode()), "GP19-28")
    assert request.failed
    assert "Juni 2024 (Zeile 6)" in request.outcome
