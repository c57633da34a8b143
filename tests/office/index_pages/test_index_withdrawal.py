from datetime import date

import pytest
from django.urls import reverse

from common.errors import Refusal
from common.models import AuditEntry
from common.roles import Role
from indices.models import Delivery, Series, Value
from pricing.adjustments.approval import approve
from pricing.adjustments.drafting import prepare_if_stale
from pricing.checks.series_health import ending_of
from pricing.models import Adjustment
from pricing.tariffs.usage import stored_sources
from tests.support import approved_on, draft_on, nets, ready_tariff, series, store_series

JANUARY = date(2025, 1, 1)


@pytest.fixture
def clerk(client_as):
    return client_as(Role.EDIT, "anna")


def value_url(value):
    return reverse("series_withdraw", args=[value.series_id]) + f"?wert={value.pk}"


def import_url():
    return reverse("delivery_withdraw", args=[Delivery.objects.latest("pk").pk])


def confirm(client, url, clicks=1):
    form = {"reason": "<b>Irrtum", "seen": client.get(url).context["plan"].fingerprint}
    return [client.post(url, form, follow=True) for _ in range(clicks)][-1]


def test_a_sheet_is_named_before_and_after_and_stays_as_it_is(clerk):
    tariff = ready_tariff()
    # The mean of September to November goes from 110 to 112, and AP from 105.00 to 106.00.
    store_series(series("gas", 2021, "2024-10", 116), take_outdated=True)
    sheet, url = approved_on(tariff, "2025-01-01"), import_url()
    assert "106,00 → <b>105,00</b>" in clerk.get(url).text
    assert "reason" in clerk.post(url, {"reason": " "}).context["form"].errors
    assert Value.objects.latest("pk").current
    page = confirm(clerk, url, clicks=2)
    assert "106,00 → <b>105,00</b>" in page.text
    assert AuditEntry.objects.filter(action="Indexwerte zurückgenommen").count() == 1
    assert nets(Adjustment.objects.get(sheet=sheet))["AP"] == "106.00"
    history = clerk.get(Series.objects.get(name="gas").get_absolute_url()).text
    assert "Rücknahme: &lt;b&gt;Irrtum" in history and "Uhr, anna" in history
    assert "nichts zurückzunehmen" in clerk.get(url, follow=True).text


def test_a_draft_is_recalculated_then_waits_and_goes_on_with_a_new_entry(clerk):
    tariff = ready_tariff()
    store_series(series("lohn", 2020, "2024-11", 110))
    draft, wages = draft_on(tariff, "2025-01-01"), Series.objects.get(name="lohn")

    def refreshed():
        tariff.refresh_from_db()
        prepare_if_stale(tariff, JANUARY)
        return Adjustment.objects.get(pk=draft.pk)

    assert nets(draft)["GP"] == "44.00"
    confirm(clerk, value_url(wages.values.get(current=True)))
    assert nets(refreshed())["GP"] == "42.00"
    confirm(clerk, value_url(wages.values.get(current=True)))
    assert refreshed().state == "waiting"
    with pytest.raises(Refusal):
        approve(draft, "test", JANUARY)
    entry = {"period": "2024-11", "value": "100", "source": "Beispiel"}
    clerk.post(reverse("series_value", args=[wages.pk]), entry)
    assert nets(refreshed())["GP"] == "40.00"


def test_a_series_without_values_is_no_other_edition(clerk):
    terms = ready_tariff().current_versions()[0].terms
    gas = Series.objects.get(name="gas")
    store_series(series("gas", 2025, "2025-06", 100))
    assert ending_of(terms.symbols["G"], stored_sources([terms]), JANUARY).sequel
    confirm(clerk, import_url())
    assert ending_of(terms.symbols["G"], stored_sources([terms]), JANUARY) is None
    assert [one.base_year for one in stored_sources([terms]).find("gas")] == [2021]
    assert "2025 = 100" not in clerk.get(gas.get_absolute_url()).text
    emptied = clerk.get(Series.objects.get(base_year=2025).get_absolute_url()).text
    assert "Alle Werte dieser Reihe sind zurückgenommen" in emptied and "Irrtum" in emptied


def test_the_list_names_no_tariff_for_a_withdrawn_series(clerk):
    ready_tariff()
    confirm(clerk, value_url(Value.objects.get(series__name="lohn")))
    rows = clerk.get(reverse("series_list"), {"export": "csv", "used": "yes"}).getvalue()
    assert b"gas" in rows and b"lohn" not in rows


def test_a_rate_from_a_file_gives_way_to_the_shipped_one(clerk):
    tariff = ready_tariff()
    store_series(series("vat_heat", None, "2025-01", 7))
    approved_on(tariff, "2025-01-01")
    assert "in %: 7 → 19" in clerk.get(import_url()).text
    confirm(clerk, import_url())
    assert stored_sources([]).statutory("vat_heat").at(JANUARY).value == 19


def test_a_value_from_own_costs_is_not_withdrawn_here(clerk):
    url = clerk.post(reverse("cost_index_new"), {"name": "biomethan"}).url
    year = clerk.post(url + "lieferung/", {"day": "1.7.2024", "cost": "800", "mwh": "10"}).url
    clerk.post(year, {"seen": clerk.get(year).context["costs"].fingerprint, "places": 2})
    value = Value.objects.get()
    for page in (value.series, value.delivery):
        assert "zuruecknehmen" not in clerk.get(page.get_absolute_url()).text
    for url in (value_url(value), import_url()):
        assert "aus den Echtkosten" in clerk.post(url, {"reason": "x"}, follow=True).text
    assert Value.objects.get().current


def test_it_takes_a_clerk_and_a_value_of_the_series(client_as):
    ready_tariff()
    value, reader = Value.objects.get(series__name="lohn"), client_as(Role.READ)
    for page in (value.series, value.delivery):
        assert "zuruecknehmen" not in reader.get(page.get_absolute_url()).text
    assert reader.post(value_url(value)).status_code == reader.post(import_url()).status_code == 403
    clerk = client_as(Role.EDIT)
    url = reverse("series_withdraw", args=[Series.objects.get(name="gas").pk])
    for chosen in ("", "x", value.pk):
        assert "Bitte den Wert wählen" in clerk.get(url, {"wert": chosen}, follow=True).text


def test_a_sheet_whose_value_is_gone_is_not_said_to_keep_its_prices(clerk):
    approved_on(ready_tariff(), "2025-01-01")
    page = clerk.get(import_url()).text
    assert ("Lässt sich nicht neu rechnen" in page, "Kein Preis ändert" in page) == (True, False)
