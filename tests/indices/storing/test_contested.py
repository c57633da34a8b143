"""No fetch, upload or command undoes a clerk's entry or withdrawal without asking."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from common.periods import Period
from common.roles import Role
from indices.models import Delivery, Series, Value
from indices.series.data import Observation
from indices.storing import deliveries, importing
from indices.storing.by_hand import enter_value
from tests.browser import inspect, log_in, open_page
from tests.indices.genesis.genesis_server import serving, table
from tests.indices.genesis.test_genesis import fetch
from tests.indices.storing.test_withdrawing import take_back
from tests.support import make_user

pytestmark = pytest.mark.django_db
TODAY = date(2024, 6, 1)
FILE = b"Reihe;Basisjahr;Zeitraum;Wert\ngas;2021;2024-01;101\ngas;2021;2024-02;102"


@pytest.fixture
def answer(settings, monkeypatch):
    with serving(settings, monkeypatch) as server:
        yield lambda *values: fetch(server, table(*values), days_later=1)


def current():
    return [one.value for one in Value.objects.filter(current=True).order_by("start")]


def waiting():
    return Delivery.objects.filter(state="waiting")


def enter(month, value):
    new = Observation(Decimal(value))
    enter_value(Series.objects.get(), Period.parse(month), new, "Bericht", "anna", TODAY)


def test_a_fetch_stores_the_rest_and_asks_once_about_a_correction(answer):
    answer("101,0", "102,0")
    enter("2024-01", 105)
    first = answer("101,0", "102,0", "103,0")
    assert current() == [105, 102, 103]
    assert "warten auf Ihre Prüfung" in first.outcome
    assert answer("101,0", "102,0", "103,0", "104,0").held == waiting().get() == first.held

    deliveries.discard(first.held, "anna")
    assert "schon entschieden" in answer("101,0", "102,0", "103,0", "104,0").outcome
    assert not waiting()

    enter("2024-02", 106)
    second = answer("101,0", "102,0", "103,0", "104,0").held
    deliveries.accept(second, "anna", importing.Choices(take_contested=True))
    assert current() == [105, 102, 103, 104], "January was decided, and is not taken along"

    answer("100,0", "102,0", "103,0", "104,0")
    assert waiting().count() == 1, "another value is another question"


def test_a_question_that_a_newer_fetch_replaced_is_still_open(answer, client_as):
    answer("101,0", "102,0")
    enter("2024-01", 105)
    answer("101,0", "102,0")
    take_back(Value.objects.get(value=Decimal("102.0")))
    answer("101,0", "102,0")
    held = answer("101,0", "102,0").held
    assert current() == [105]
    client = client_as(Role.EDIT)
    page = client.get(held.get_absolute_url()).text
    assert "Januar 2024: Die Quelle nennt 101,0. anna hat 105 eingetragen" in page
    assert "Februar 2024: Die Quelle nennt 102,0. Dieser Wert wurde zurückgenommen." in page
    client.post(held.get_absolute_url(), {"store": "", "everything": "on"})
    answer("101,0", "102,0")
    assert current() == [105]
    assert not waiting()
    answer("101,0", "102,4")
    assert current() == [105, Decimal("102.4")]


def test_a_fetch_asks_before_it_undoes_a_correction_by_file(answer):
    answer("101,0")
    text = f"Reihe;Basisjahr;Zeitraum;Wert\n{Series.objects.get().key};2021;2024-01;105"
    received = deliveries.receive(text.encode(), "a.csv", "anna", TODAY)
    deliveries.accept(received, "anna", importing.Choices())
    answer("101,0", "102,0")
    assert current() == [105, 102]
    assert waiting().count() == 1


@pytest.fixture
def corrected(tmp_path):
    (tmp_path / "a.csv").write_bytes(FILE)
    call_command("import_indices", tmp_path / "a.csv")
    enter("2024-01", 105)
    take_back(Value.objects.get(value=102))
    return tmp_path / "a.csv"


def test_the_command_names_what_it_leaves_out(corrected, capsys):
    call_command("import_indices", corrected, confirm=True, take_outdated=True)
    assert current() == [105]
    told = capsys.readouterr().out
    assert told.count("Nicht übernommen") == 2
    assert "--take-contested" in told
    call_command("import_indices", corrected, take_contested=True)
    assert current() == [101, 102]


@pytest.mark.parametrize(("ticked", "expected"), [("", [105]), ("on", [101, 102])])
def test_an_upload_needs_the_tick(corrected, client_as, ticked, expected):
    url = deliveries.receive(FILE, "a.csv", "anna", TODAY).get_absolute_url()
    client = client_as(Role.EDIT)
    assert "Strittige Werte" in client.get(url).text
    client.post(url, {"store": "", "everything": "on", "take_contested": ticked})
    assert current() == expected


@pytest.mark.browser
@pytest.mark.thorough
@pytest.mark.django_db(transaction=True)
def test_the_question_in_chromium(answer, live_server):
    make_user(Role.EDIT)
    answer("101,0", "102,0")
    enter("2024-01", 105)
    take_back(Value.objects.get(value=Decimal("102.0")))
    held = answer("101,0", "102,0", "103,0").held
    with open_page(live_server.url) as page:
        log_in(page, "edit")
        page.goto(held.get_absolute_url())
        inspect(page, "contested")
        page.get_by_label("Die Quelle hat recht").check()
        page.get_by_role("button", name="Werte übernehmen").click()
        assert current() == [101, 102, 103]
