import pytest

from common.roles import Role
from tests.browser import inspect, log_in, open_page
from tests.support import make_user

pytestmark = [pytest.mark.browser, pytest.mark.thorough]
TYPED = {
    "Name": "Beispielinteressentin",
    "Straße und Hausnummer": "Beispielweg 2",
    "PLZ": "01234",
    "Ort": "Beispielstadt",
    "Anschlussleistung in kW": "15",
    "Länge der Leitung in m": "10",
}


def test_a_clerk_changes_a_rate_and_issues_a_quote(live_server, network):
    make_user(Role.EDIT)
    with open_page(live_server.url) as page:
        log_in(page, "edit")
        page.goto("/angebote/preise/")
        page.get_by_role("link", name="Preise ab").click()
        page.get_by_role("link", name="Bearbeiten").click()
        page.get_by_label("Grundbetrag").first.fill("1.200")
        inspect(page, "connection-rates-form")
        page.get_by_role("button", name="Speichern").click()
        page.get_by_text("sind gespeichert").wait_for()
        page.goto("/angebote/neu/")
        for label, text in TYPED.items():
            page.get_by_label(label, exact=True).fill(text)
        page.get_by_label("Gebiet").select_option("Neubaugebiet")
        page.get_by_role("button", name="Berechnen").click()
        page.get_by_text("11.900,00 €").wait_for()
        inspect(page, "quote-new")
        page.get_by_role("button", name="Angebot erstellen").click()
        page.get_by_text("ist erstellt").wait_for()
