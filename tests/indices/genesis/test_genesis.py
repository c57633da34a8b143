import json
import logging
from datetime import date, timedelta

import pytest

from common.background import jobs
from indices.genesis import client, fetching
from indices.genesis.requests import requests_for
from indices.models import Delivery, GenesisRequest, Series, Value
from indices.storing import deliveries, importing
from tests.indices.genesis.genesis_server import SILENCE, TOKEN, serving, status, table
from tests.indices.readers.layouts import FLAT

pytestmark = pytest.mark.django_db
TODAY = date(2024, 6, 1)


@pytest.fixture
def server(settings, monkeypatch):
    with serving(settings, monkeypatch) as running:
        yield running


def fetch(server, *answers, days_later=0, reference="GP19-352222"):
    server.answers[:] = answers
    [request] = requests_for([reference])
    request.save()
    fetching.fetch(request, "anna", TODAY + timedelta(days=days_later))
    return GenesisRequest.objects.get()


@pytest.mark.parametrize(
    ("reference", "expected"),
    [
        ("GP19-3522 22", ("61241-0004", "GP19M6", "GP19-352222", "")),
        ("61241-0004/GP09-28", ("61241-0004", "GP19M2", "GP19-28", "")),
        ("GP-X002", ("61241-0004", "GP19N2", "GP-X008", "")),
        ("GP19-351115300", ("61241-0004", "GP19N1", "GP19-351115300", "")),
        ("GP09-192026007", ("61241-0004", "GP19N1", "GP19-192026007", "")),
        ("GP09-161023", ("61241-0004", "GP19M6", "GP19-161025", "")),
        ("GP09-162914908", ("61241-0004", "GP19M6", "GP19-162915", "")),
        ("61411/GP09-051", ("61411-0004", "GP19M3", "GP19-051", "")),
        ("61231/Industrieholz", ("61231-0002", "", "", "")),
        ("61241/Leichtes Heizöl Verbraucher Rheinschiene", ("61241-0101", "", "", "")),
        ("61111-0011/PREIS1/Bayern", ("61111-0011", "DLAND", "09", "Bayern")),
        ("61111/PREIS1/08", ("61111-0011", "DLAND", "08", "08")),
        ("62231-0002/WZ08-D", ("62231-0002", "WZ08C7", "WZ08-D", "regional")),
        ("CC13-77", ("61111-0006", "CC13B1", "CC13-77", "")),
        ("61111-0002", ("61111-0002", "", "", "")),
        ("62221-0002/WZ08-D/Monat ohne", ("62221-0002", "WZ08C7", "WZ08-D", "Monat ohne")),
    ],
)
def test_defaults_come_from_the_reference(reference, expected):
    [one] = requests_for([reference, "hackschnitzel"])
    assert (one.table, one.variable, one.key, one.measure) == expected


@pytest.mark.parametrize(
    "answer", [table("101,0", "102,5", "..."), (200, FLAT.encode())], ids=["zip", "csv"]
)
def test_values_arrive_once_with_their_request(server, answer):
    assert not fetch(server, answer).failed
    fetch(server, answer, days_later=1)
    assert sorted(str(value.value) for value in Value.objects.all()) == ["101.0", "102.5"]
    assert Delivery.objects.get().name == "GENESIS 61241-0004, GP19M6, GP19-352222"
    path, headers, form = server.asked[0]
    assert (path, headers["username"]) == ("/rest/data/tablefile", TOKEN)
    assert "charset=UTF-8" in headers["Content-Type"]
    expected = {"name": "61241-0004", "format": "ffcsv", "classifyingkey1": "GP19-352222"}
    assert form.items() >= (expected | {"endyear": "2024"}).items()


@pytest.mark.parametrize(
    ("answer", "message", "attempts"),
    [
        (status(104), "keine Werte", 1),
        (status(90), "gibt es nicht", 1),
        (status(98), "zu groß", 1),
        (status(-1, f"Nutzer {TOKEN}\0"), "Code -1: Nutzer ***", 1),
        (status(6), "ausgelastet", 3),
        ((404, json.dumps({"Code": 2, "Content": TOKEN}).encode()), "nicht an", 1),
        ((503, b"<html>"), "HTTP 503", 3),
        ((200, b"<html>"), "keine Tabelle", 1),
        ((200, b"{"), "unverständlich", 1),
        ((200, f"{'x' * 70}{TOKEN}".encode()), "nicht erkannt", 1),
        ((307, b""), "andere Adresse", 1),
        ((200, b"x" * 6000), "zu groß", 1),
        (table("1,0", product="GP19M2;Güter;GP19-28;Maschinen"), "Keine Reihe passt", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_failures_are_told_without_the_token(
    server, monkeypatch, caplog, answer, message, attempts
):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setattr(client, "MOST_BYTES", 5000)
    request = fetch(server, answer)
    assert request.failed and message in request.outcome
    assert len(server.asked) == attempts
    assert TOKEN[:6] not in request.outcome + caplog.text
    assert not Delivery.objects.exists()


def test_silence_ends_in_a_time_out(server, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT", 0.05)
    assert "nicht rechtzeitig" in fetch(server, SILENCE).outcome


def test_a_passing_fault_is_retried(server):
    assert not fetch(server, (502, b""), status(6), table("101,0")).failed


def test_a_failing_request_holds_up_no_other(server):
    server.answers[:] = [status(90), table("101,0")]
    job = jobs.run_here(fetching.start_fetch(["CC13-77", "GP19-352222"], "anna", TODAY))
    assert job.state == "failed" and "CC13-77: Diese Tabelle gibt es nicht" in job.message
    assert Value.objects.count() == 1


def test_doubtful_values_are_put_before_the_clerk_once(server):
    for day in (0, 1):
        request = fetch(server, table("100,0", "150,0"), days_later=day)
    assert (Delivery.objects.get().state, Value.objects.count()) == ("waiting", 0)
    deliveries.discard(request.held, "anna")
    fetch(server, table("100,0", "150,0"), days_later=2)
    assert Delivery.objects.count() == 1

    fetch(server, table("100,0", "150,0", "151,0"), days_later=3)
    request = fetch(server, table("100,0", "150,0", "152,0"), days_later=4)
    assert Delivery.objects.get(state="waiting") == request.held
    deliveries.accept(request.held, "anna", importing.CONFIRMED)
    assert "3 unverändert" in fetch(server, table("100,0", "150,0", "152,0"), days_later=5).outcome


@pytest.mark.real_files
def test_recorded_answers(server, real_files):
    folder = real_files / "genesis-api"
    for path in folder.glob("status*.json"):
        code = path.name.removeprefix("status").split("_")[0]
        request = fetch(server, (200, path.read_bytes()), reference="61111-0021/PRE034/08")
        assert request.failed and f"(Code {code}:" in request.outcome
    answer = (200, (folder / "success_61111-0021_de_flat.zip").read_bytes())
    assert not fetch(server, answer, reference="61111-0021/PRE034/08").failed
    assert Series.objects.get().name == "61111/PRE034/08"
