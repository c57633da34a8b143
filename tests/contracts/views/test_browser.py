import pytest

from benchmarks.made_up import contracts_file
from common.roles import Role
from tests.browser import inspect, log_in, open_page, worker
from tests.contracts.importing.files import csv, row
from tests.contracts.steps import check_contracts, follow, import_contracts
from tests.support import approved_on, make_user, ready_tariff

pytestmark = [pytest.mark.browser, pytest.mark.thorough]


def test_a_clerk_imports_finds_and_changes_a_contract(live_server, tmp_path):
    tariff = ready_tariff()
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(tariff, day)
    make_user(Role.EDIT)
    good, faulty = tmp_path / "kunden.csv", tmp_path / "fehler.csv"
    good.write_bytes(contracts_file(12, ["beispiel"]))
    faulty.write_bytes(csv(row(1, {"Vertragsnummer": "V-000001"}), row(2, {"PLZ": "12"})))

    with worker(), open_page(live_server.url) as page:

        def look(name):
            inspect(page, name)

        def visit(link, name):
            follow(page, page.get_by_role("main").get_by_role("link", name=link).first)
            look(name)

        log_in(page, "edit")
        import_contracts(page, good, look)
        look("contracts")
        page.get_by_label("Suche").fill("übungsfirma v-000003")
        page.get_by_text("1 Eintrag").wait_for()
        follow(page, page.get_by_role("link", name="V-000003"))
        visit("Leistung ändern", "capacity")
        page.get_by_label("Gültig ab").fill("1.4.2025")
        page.get_by_label("Leistung in kW").fill("22,5")
        page.keyboard.press("Enter")
        page.get_by_text("Die Leistung ist gespeichert.").wait_for()
        look("contract")
        visit("Übungsfirma 3", "customer")
        visit("Anschrift ändern", "move")
        page.go_back()
        visit("Neuer Vertrag", "contract-new")
        check_contracts(page, faulty)
        look("import-faults")
        page.goto("/kunden/")
        look("customers")
