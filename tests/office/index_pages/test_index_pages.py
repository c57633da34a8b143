from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.background import jobs
from common.models import AuditEntry, Job
from common.roles import Role
from indices.models import CostEntry, CostStatement, Rate, Series
from office.index_pages.fetching import start_daily_fetch
from pricing.tariffs.usage import stored_sources
from tests.indices.genesis.genesis_server import serving, table
from tests.support import TARIFF, approved_on, ready_tariff, series, store_series, store_tariff

DESTATIS_TARIFF = TARIFF.replace("series: gas", "series: GP19-352222")


@pytest.fixture
def clerk(client_as):
    return client_as(Role.EDIT, "anna")


def test_the_list_filters_by_use_sorts_and_exports(clerk):
    ready_tariff()
    store_series(series("holz", None, "2024-Q1", 30))

    def exported(**query):
        response = clerk.get(reverse("series_list"), {"export": "csv", **query})
        return [line.split(";")[0] for line in response.getvalue().decode().splitlines()[1:]]

    assert exported(used="yes", sort="-name") == ["lohn", "gas"]
    assert exported(used="no") == exported(q="HOL") == ["holz"]
    assert exported(sort="tariffs")[0] == "holz"


def test_the_series_page_shows_gaps_revisions_tariffs_and_other_bases(clerk):
    ready_tariff()
    store_series(series("gas", 2021, "2025-08", 125), series("gas", 2015, "2020-01", 90))
    gas = Series.objects.get(name="gas", base_year=2021)
    url = reverse("series_value", args=[gas.pk])
    entry = {"period": "Okt 24", "value": "110,5", "flag": "r", "source": "<b>Brief</b>"}
    assert "source" in clerk.post(url, entry | {"source": ""}).context["form"].errors
    assert "Takt der Reihe" in clerk.post(url, entry | {"period": "2024"}).text
    assert "größer als null" in clerk.post(url, entry | {"value": "0"}).text
    assert 'name="confirmed"' in clerk.post(url, entry | {"value": "1105"}).text
    clerk.post(url, entry)
    text = clerk.get(gas.get_absolute_url()).text
    for part in (
        "Juni bis Juli 2025",
        "110,5 <sup>r",
        "&lt;b&gt;Brief",
        "Uhr, anna",
        "Beispielnetz",
        "gas (2015 = 100)",
    ):
        assert part in text


def test_an_own_series_is_created_once_and_described(clerk):
    form = {"key": "Lohn TV-V", "frequency": "quarter", "unit": "€"}
    url = clerk.post(reverse("series_new"), form).url
    assert "noch keine" in clerk.get(url).text
    assert "gibt es schon" in clerk.post(reverse("series_new"), form | {"key": "lohn tv-v"}).text
    clerk.post(url + "bearbeiten/", {"label": "Ecklohn", "unit": "€", "revision": 0})
    assert AuditEntry.objects.first().changes == {"Bezeichnung": ["", "Ecklohn"]}


def test_rates_are_added_and_ended(clerk):
    def price(*day):
        span = stored_sources([]).statutory("behg").at(date(*day))
        return span and str(span.value)

    url, entry = (
        reverse("rate_add", args=["behg"]),
        {"value": "62,5", "first": "1.1.2026", "source": "Vertrag"},
    )
    assert "vor dem Beginn" in clerk.post(url, entry | {"last": "1.1.2025"}).text
    for _ in range(2):
        clerk.post(url, entry)
    page = clerk.post(
        reverse("rate_end", args=["behg"]), {"last": "31.12.2026", "source": "Ablauf"}, follow=True
    )
    assert [price(2025, 12, 31), price(2026, 12, 31), price(2027, 1, 1)] == ["55", "62.5", None]
    assert page.text.count("eigener Wert") == 1
    assert Rate.objects.count() == AuditEntry.objects.filter(actor="anna").count() == 2
    assert (
        "in Prozent"
        in clerk.post(reverse("rate_add", args=["vat_heat"]), entry | {"value": "0,19"}).text
    )


def test_a_rate_for_the_past_shows_the_sheets_it_touches_before_it_is_stored(clerk):
    sheet = approved_on(ready_tariff(), "2025-01-01")
    url = reverse("rate_add", args=["vat_heat"])
    entry = {"value": "7", "first": "1.1.2025", "source": "Beispiel"}
    page = clerk.post(url, entry)
    assert str(sheet) in page.text and "Umsatzsteuer in %: 19 → 7" in page.text
    seen = {"seen": page.context["seen"]}
    assert "19 → 16" in clerk.post(url, entry | seen | {"value": "16"}).text
    ending = {"last": "31.12.2024", "source": "Beispiel"}
    assert str(sheet) in clerk.post(reverse("rate_end", args=["vat_heat"]), ending).text
    assert not Rate.objects.exists()
    clerk.post(url, entry | seen)
    clerk.post(url, entry | {"first": "1.3.2025", "value": "19"})
    assert [rate.value for rate in Rate.objects.all()] == [7, 19]


def test_imported_costs_are_previewed_and_stored_once(clerk):
    url, other = (
        clerk.post(reverse("cost_index_new"), {"name": name}).url + "import/" for name in "ab"
    )
    text = "Datum;Kosten;Menge kWh\n15.01.2024;7.000,00;100.000\n01.07.2024;24.000,00;300.000"
    page = clerk.post(url, {"text": text})
    assert "<b>77,50</b>" in page.text and "31.000,00" in page.text
    table = {"table": page.context["table"]}
    assert "gilt nicht mehr" in clerk.post(other, table, follow=True).text
    assert not CostEntry.objects.exists()
    assert "2 neu" in clerk.post(url, table, follow=True).text
    assert "0 neu" in clerk.post(url, table, follow=True).text
    assert [(one.cost, one.mwh) for one in CostEntry.objects.all()] == [(7000, 100), (24000, 300)]
    assert "nichts Neues" in clerk.post(url, {"text": text}).text


def test_own_costs_from_entry_to_confirmation(clerk):
    url = clerk.post(reverse("cost_index_new"), {"name": "biomethan"}).url
    shown = clerk.post(url + "import/", {"text": "Datum\tKosten\tMWh\n15.01.2024\t7000\t100"})
    clerk.post(url + "import/", {"table": shown.context["table"]})
    year = clerk.post(
        url + "lieferung/", {"day": "1.7.2024", "cost": "24.000,00", "mwh": "300"}
    ).url
    clerk.post(year, {"seen": clerk.get(year).context["costs"].fingerprint, "places": 2})
    assert str(Series.objects.get(name="biomethan").values.get().value) == "77.50"
    clerk.post(year + "bestaetigung/", {"file": SimpleUploadedFile("wp.pdf", b"%PDF-1.7")})
    assert (
        clerk.get(reverse("cost_confirmation", args=[CostStatement.objects.first().pk])).content
        == b"%PDF-1.7"
    )

    entry = reverse("cost_entry", args=[CostEntry.objects.first().pk])
    correction = {"day": "15.01.2024", "cost": "8000", "mwh": "100", "revision": 0}
    clerk.post(entry, correction)
    assert "inzwischen geändert" in clerk.post(entry, correction | {"cost": "1"}).text
    text = clerk.get(url).text
    assert "80,00" in text and "seit dem Speichern" in text and "seit der Bestätigung" in text
    clerk.post(entry, {"remove": ""})
    assert CostEntry.objects.count() == 1


def test_without_a_token_nothing_is_fetched_and_the_pages_say_so(clerk):
    store_tariff(DESTATIS_TARIFF)
    assert start_daily_fetch(date(2025, 6, 1)) is None
    for page in (clerk.post(reverse("genesis")), clerk.get(reverse("index_import"))):
        assert "mit Dateien" in page.text
    assert not Job.objects.exists()


def test_one_fetch_a_day_with_the_edited_request_and_any_number_by_button(
    clerk, settings, monkeypatch
):
    store_tariff(DESTATIS_TARIFF)
    edited = {"table": "61241-0006", "variable": "GP19X", "key": "gp19-3522 22", "active": "on"}
    clerk.post(reverse("genesis_request") + "?reihe=61241/GP19-352222", edited)
    with serving(settings, monkeypatch) as server:
        server.answers[:] = [table("101,0")]
        assert jobs.run_here(start_daily_fetch(date(2025, 6, 1))).state == "done"
        assert start_daily_fetch(date(2025, 6, 1)) is None
        job = start_daily_fetch(date(2025, 6, 2))
        assert clerk.post(reverse("genesis")).url == job.get_absolute_url()
        assert "1 neu" in clerk.get(reverse("genesis")).text
    assert [form["name"] for _, _, form in server.asked] == ["61241-0006"]


def test_vat_typed_into_the_series_of_a_file_is_given_in_per_cent(clerk):
    store_series(series("vat_heat", None, "2025-01", 19))
    url = reverse("series_value", args=[Series.objects.get().pk])
    entry = {"period": "2025-02", "value": "0,19", "source": "Beispiel", "confirmed": "on"}
    assert "in Prozent" in clerk.post(url, entry).text


def test_series_sort_by_tariff_when_no_tariff_uses_any(client_as):
    store_series(series("ungenutzt", 2021, "2024-09", 109))
    assert "ungenutzt" in client_as(Role.READ).get(reverse("series_list") + "?sort=tariffs").text
