from datetime import date

import pytest

from common.roles import Role
from indices.storing import deliveries, importing
from tests.browser import inspect, log_in, open_page
from tests.support import approved_on, make_user, ready_tariff

FILE = """Reihe;Basisjahr;Zeitraum;Wert
gas;2021;2024-10;116
gas;2021;2025-06;180
gas;2021;2025-08;181
holz;;2025-01;30
"""


@pytest.mark.browser
@pytest.mark.slow
def test_from_upload_to_the_series_page(live_server, settings):
    settings.LOGIN_REDIRECT_URL = "series_list"
    approved_on(ready_tariff(), "2025-01-01")
    make_user(Role.EDIT, "anna")
    with open_page(live_server.url) as page:
        log_in(page, "anna")
        page.get_by_role("link", name="Indexwerte importieren").click()
        upload = {"name": "werte.csv", "mimeType": "text/csv", "buffer": FILE.encode()}
        page.get_by_label("Datei", exact=True).set_input_files(upload)
        page.get_by_role("button", name="Weiter zur Vorschau").click()
        assert page.get_by_label("gas (2021 = 100)").is_checked()
        assert not page.get_by_label("holz").is_checked()
        inspect(page, "index-preview")
        page.get_by_label("habe ich geprüft").check()
        page.get_by_role("button", name="Werte übernehmen").click()
        assert "105,00 → 106,00" in page.get_by_role("row", name="Beispielnetz").inner_text()
        page.get_by_role("link", name="gas (2021 = 100)").click()
        assert "werte.csv" in page.get_by_role("group", name="Revisionen").inner_text()
        assert page.get_by_role("cell", name="fehlt").count() == 1
        inspect(page, "index-series")


@pytest.mark.browser
@pytest.mark.slow
def test_withdrawing_a_value_and_an_import(live_server, settings):
    settings.LOGIN_REDIRECT_URL = "deliveries"
    approved_on(ready_tariff(), "2025-01-01")
    waiting = deliveries.receive(FILE.encode(), "werte.csv", "bernd", date(2025, 9, 20))
    deliveries.accept(waiting, "bernd", importing.CONFIRMED)
    make_user(Role.EDIT, "anna")
    with open_page(live_server.url) as page:
        log_in(page, "anna")
        page.get_by_role("link", name="werte.csv").click()
        page.get_by_role("link", name="gas (2021 = 100)").click()
        page.get_by_label("Irrtümlich gespeichert?").select_option(label="09/2024: 109")
        page.get_by_role("button", name="Zurücknehmen").click()
        assert "September 2024" in page.get_by_role("row", name="Beispielnetz").inner_text()
        inspect(page, "index-withdraw-value")
        page.get_by_label("Grund").fill("Falscher Monat")
        page.get_by_role("button", name="Wert zurücknehmen").click()
        inspect(page, "index-withdrawal")
        page.goto(waiting.get_absolute_url())
        page.get_by_role("link", name="Import zurücknehmen").click()
        inspect(page, "index-withdraw-import")
        page.get_by_label("Grund").fill("Falsches Basisjahr")
        page.get_by_role("button", name="Import zurücknehmen").click()
        page.get_by_role("link", name="werte.csv").click()
        inspect(page, "index-withdrawn-import")
        page.get_by_role("link", name="gas (2021 = 100)").click()
        assert "Falsches Basisjahr" in page.get_by_role("group", name="Revisionen").inner_text()
        inspect(page, "index-withdrawn-series")
