import pytest

from common.roles import Role
from tests.browser import inspect, log_in, open_page
from tests.contracts.steps import follow
from tests.support import make_user

pytestmark = [pytest.mark.browser, pytest.mark.thorough]


def test_a_clerk_imports_estimates_and_changes_a_meter(live_server, contract, tmp_path):
    make_user(Role.EDIT)
    file = tmp_path / "ablesung.csv"
    with open_page(live_server.url) as page:

        def press(name, role="button"):
            follow(page, page.get_by_role("main").get_by_role(role, name=name).first)

        log_in(page, "edit")
        for value, name in (("viel", "readings-faults"), ("5.500", "readings-preview")):
            file.write_text(
                "Vertrag;Zähler;Datum;Stand kWh;Rücklauf\n"
                f"V1;4711;1.4.2024;0;\nV1;4711;31.12.2024;{value};52,5",
                encoding="utf-8",
            )
            page.goto("/zaehler/import/")
            page.get_by_label("Datei").set_input_files(file)
            press("Weiter zur Vorschau")
            inspect(page, name)
        press("Jetzt importieren")
        press("Zur Liste", "link")
        press("Stand erfassen", "link")
        page.get_by_label("Vertragsnummer oder").fill("4711")
        press("Weiter")
        page.get_by_label("Datum").fill("31.3.2025")
        press("Schätzung vorschlagen")
        press("Speichern")
        inspect(page, "meter")
        press("Vertrag V1", "link")
        inspect(page, "contract-meters")
    last = contract.meters.get().readings.last()
    assert (last.value, last.estimated) == (10000, True)
