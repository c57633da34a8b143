import os
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from common.roles import Role
from indices.models import Delivery, Series, Value
from indices.storing import deliveries, importing
from pricing.models import Adjustment
from tests.support import approved_on, nets, ready_tariff

JULY = date(2025, 7, 20)
HEAD = "Reihe;Basisjahr;Zeitraum;Wert\n"
# The mean of September to November goes from 110 to 112, and AP from 105.00 to 106.00.
REVISION = (
    HEAD + "gas;2021;2024-10;116\ngas;2021;2025-05;121\ngas;2021;2025-06;122\nholz;;2025-01;30\n"
)


@pytest.fixture
def clerk(client_as):
    return client_as(Role.EDIT)


def upload(client, text):
    return client.post(
        reverse("index_import"), {"file": SimpleUploadedFile("a.csv", text.encode())}
    ).url


def ticked(response):
    return [row.comparison.token for row in response.context["rows"] if row.ticked]


def test_a_revision_shows_its_sheets_and_leaves_them_alone(clerk):
    sheet = approved_on(ready_tariff(), "2025-01-01")
    url = upload(clerk, REVISION)
    assert upload(clerk, REVISION) == url
    page = clerk.get(url)
    assert "Oktober 2024: 110 → 116" in page.text and "105,00 → <b>106,00</b>" in page.text
    for _ in range(2):
        stored = clerk.post(url, {"store": "", "series": ticked(page)}, follow=True)
        assert "105,00 → <b>106,00</b>" in stored.text
    assert Value.objects.filter(delivery__kind="file").count() == 2
    assert not Series.objects.filter(name="holz").exists()
    assert nets(Adjustment.objects.get(sheet=sheet))["AP"] == "105.00"
    assert clerk.get(url + "datei/").content == REVISION.encode()

    unrelated = upload(clerk, HEAD + "gas;2021;2025-06;123\n")
    assert clerk.get(unrelated).context["impacts"] == []


def test_thousands_of_series_stay_usable(clerk):
    ready_tariff()
    rows = "".join(f"a{number};;2025-01;5\n" for number in range(2000))
    url = upload(clerk, HEAD + rows + "gas;2021;2025-06;122\n")
    page = clerk.get(url)
    assert page.text.count('name="series"') < 100
    assert page.context["rows"][0].comparison.name == "gas (2021 = 100)"
    found = clerk.post(url, {"query": "A1999", "series": ticked(page)})
    assert [row.comparison.name for row in found.context["rows"]] == ["gas (2021 = 100)", "a1999"]
    assert "mindestens eine Reihe" in clerk.post(url, {"store": ""}).text
    clerk.post(url, {"store": "", "everything": "on"})
    assert Series.objects.count() == 2002


def test_a_pasted_table_with_a_doubt(clerk):
    form = {"text": "Jan 24\t100,5\r\nFeb 24\t1005", "series": "holz", "base_year": "2015"}
    url = clerk.post(reverse("index_import"), form).url
    choice = {"store": "", "series": ticked(clerk.get(url))}
    assert "Komma verrutscht" in clerk.post(url, choice).text
    assert not Value.objects.exists()
    clerk.post(url, choice | {"confirmed": "on"})
    assert (str(Series.objects.get()), Value.objects.count()) == ("holz (2015 = 100)", 2)
    stored = Delivery.objects.get()
    assert (stored.name, stored.document.name) == ("Eingefügte Tabelle", "Eingefügte Tabelle.txt")


def test_a_rate_in_a_file_shows_its_sheets(clerk):
    approved_on(ready_tariff(), "2025-01-01")
    assert "in %: 19 → 7" in clerk.get(upload(clerk, HEAD + "vat_heat;;2025-01;7")).text


def test_the_command_takes_a_file_whose_name_is_not_utf_8(db, tmp_path):
    path = tmp_path / os.fsdecode("Löhne.csv".encode("cp1252"))
    path.write_text(REVISION)
    call_command("import_indices", path, stdout=StringIO())
    assert Delivery.objects.get().name == "L\ufffdhne.csv"


def test_a_refused_table_stays_in_the_form(clerk):
    page = clerk.post(reverse("index_import"), {"text": HEAD + "gas;;2024-01;viel"})
    assert "Zeile 2, Spalte D" in page.text and "gas;;2024-01;viel" in page.text
    assert "entweder" in clerk.post(reverse("index_import"), {}).text


def test_discarding_needs_a_clerk_and_stores_nothing(client_as):
    url = deliveries.receive(REVISION.encode(), "a.csv", "anna", JULY).get_absolute_url()
    reader = client_as(Role.READ)
    assert "Werte übernehmen" not in reader.get(url).text
    assert reader.post(url).status_code == reader.post(url + "verwerfen/").status_code == 403
    client_as(Role.EDIT).post(url + "verwerfen/")
    assert (Delivery.objects.get().state, Value.objects.count()) == ("discarded", 0)


def test_two_clicks_at_once_store_once(transactional_db):
    waiting = deliveries.receive(REVISION.encode(), "a.csv", "anna", JULY)

    def click(_):
        try:
            return deliveries.accept(waiting, "anna", importing.CONFIRMED).state
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(click, range(2))) == ["done", "done"]
    assert Value.objects.count() == 4


def test_the_command_names_touched_sheets_and_stores_all_files_or_none(db, tmp_path):
    sheet = approved_on(ready_tariff(), "2025-01-01")
    good, slipped = tmp_path / "a.csv", tmp_path / "b.csv"
    good.write_text(REVISION)
    slipped.write_text(HEAD + "gas;2021;2025-07;1230\n")
    with pytest.raises(CommandError, match="--confirm"):
        call_command("import_indices", good, slipped)
    for options, stored in ((["--dry-run"], 0), ([], 1)):
        call_command("import_indices", good, *options, stdout=(out := StringIO()))
        assert f"Betrifft {sheet}" in out.getvalue() and "106,00 statt 105,00" in out.getvalue()
        assert Delivery.objects.filter(kind="file").count() == stored
