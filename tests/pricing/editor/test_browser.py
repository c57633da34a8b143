import pytest
from playwright.sync_api import expect

from common.roles import Role
from pricing.examples import example
from pricing.models import TariffVersion
from tests.browser import inspect, log_in, open_page
from tests.pricing.editor.steps import enter_gettorf, fill, follow, press, symbol_row
from tests.support import make_user

pytestmark = [pytest.mark.browser, pytest.mark.thorough, pytest.mark.django_db(transaction=True)]
PATIENCE = 60_000


def test_a_clerk_enters_gettorf_and_tries_out_a_new_version(live_server):
    make_user(Role.EDIT)
    with open_page(live_server.url) as page:
        log_in(page, "edit")
        enter_gettorf(page)
        expected = example("gettorf").model_copy(update={"notes": ()})
        assert TariffVersion.objects.get().terms.as_data() == {
            name: value for name, value in expected.as_data().items() if name != "changes"
        }
        inspect(page, "tariff")

        follow(page, "Neue Fassung")
        preview = page.locator("#preview")
        fill(preview, {"Vorschau für den": "01.01.2026", "Probewert I": "120,9"})
        fill(preview, {"Probewert F": "135,225"})
        expect(preview).to_contain_text("55,279 €/MWh", timeout=PATIENCE)
        expect(preview).to_contain_text("Oktober 2024 bis September 2025")
        expect(preview.get_by_label("Probewert F")).to_be_focused()

        price = page.locator(".component").first
        price.locator("summary").first.press("Enter")
        formula = price.get_by_label("Formel", exact=True)
        formula.press("End")
        page.keyboard.type(" + Z")
        symbol_row(page, "Z").wait_for()
        page.keyboard.type("U")
        symbol_row(page, "ZU").wait_for()
        expect(symbol_row(page, "Z")).to_have_count(0, timeout=PATIENCE)
        expect(formula).to_be_focused()
        with page.expect_response("**/neu/"):
            price.get_by_label("Basispreis", exact=True).press("Enter")
        expect(price.get_by_label("Basispreis", exact=True)).to_be_focused()
        expect(page.locator(".component")).to_have_count(4)

        press(page, "Speichern")
        page.get_by_role("alert").get_by_role("link", name="Formelzeichen ZU, Reihe").click()
        expect(symbol_row(page, "ZU").get_by_label("Reihe", exact=True)).to_be_focused()
        page.locator(".component summary").filter(has_text="Messpreis").click()
        symbol_row(page, "I").locator("summary").first.click()
        inspect(page, "tariff-editor")
        fill(symbol_row(page, "ZU"), {"Woher kommt der Wert?": "fester Wert", "Wert": "1,5"})
        press(page, "Speichern")
        follow(page, "Fassung ab 01.01.2026")
        inspect(page, "tariff-version")
        page.goto("/tarife/neu/")
        inspect(page, "tariff-new")
