import pytest
from playwright.sync_api import expect

from common.background import jobs
from common.models import Job
from common.roles import Role
from contracts.post import dispatch
from pricing.models import Supplier
from tests.browser import inspect, log_in, open_page
from tests.pricing.sheet.reading import pdf_text
from tests.support import add_contract, approved_on, make_user

pytestmark = [pytest.mark.browser, pytest.mark.thorough]


def test_a_new_levy_goes_from_entry_to_letters(live_server, tariff):
    Supplier.objects.update(street="Werkstraße 1", postcode="01234", city="Beispielstadt")
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(tariff, day, "2025-06-20")
    contract = add_contract(tariff, kw=10, kwh=20_000)
    with open_page(live_server.url) as page:

        def follow(name, role="link"):
            with page.expect_navigation():
                page.get_by_role(role, name=name).first.click()

        log_in(page, make_user(Role.APPROVE).username)
        for name in ("Preisänderungen", "Änderung erfassen", "Beispielnetz"):
            follow(name)
        inspect(page, "change-start")
        follow("Neue Steuer oder Abgabe")
        for label, text in {
            "Name der Abgabe": "Wärmeabgabe",
            "Betrag netto": "0,35",
            "Anlass": "Das Land erhebt eine Abgabe auf gelieferte Wärme.",
            "Voraussetzungen": "Sie war bei Vertragsschluss nicht abzusehen.",
            "Kostenänderung ab": "01.07.2025",
            "Öffentliche Bekanntgabe am": "20.06.2025",
            "Wirksam ab": "01.07.2025",
        }.items():
            page.get_by_label(label).fill(text)
        page.get_by_label("Einheit").select_option("ct/kWh")
        page.get_by_label("Erfasst die Preisformel").select_option(label="Nein")
        follow("Speichern", "button")
        expect(page.get_by_role("alert")).to_contain_text("zulässiger Tag ist der 01.08.2025")
        page.get_by_label("Wirksam ab").fill("")
        follow("Vorschau", "button")
        inspect(page, "change-entry")
        follow("Speichern", "button")
        inspect(page, "change-planned")
        follow("Änderung beschließen", "button")
        follow("Erscheinen vermerken")
        page.get_by_label("Erschienen am").fill("20.06.2025")
        page.get_by_label("Wo ist sie").fill("Amtsblatt Nr. 25")
        follow("Speichern", "button")
        change_url = page.url
        follow("Entwurf prüfen")
        follow("Preisblatt freigeben", "button")
        page.goto(change_url)
        follow("Briefe vorbereiten")
        follow("Briefe schreiben", "button")
        page.goto(change_url)
        jobs.run_here(Job.objects.get())
        expect(page.get_by_role("link", name="Zum Versand")).to_be_visible()
        inspect(page, "change-enacted")
    letter = pdf_text(dispatch.letter_pdf(contract.letters.get()), "-raw")
    # (420 + 2,200 + 70) × 1.19 and (420 + 2,200) × 1.19
    assert "3.201,10 € brutto statt 3.117,80 €" in letter
    assert "bekannt gegeben am 20.06.2025" in " ".join(letter.split())
