"""From an empty installation to the approved sheet and its letters, on a real `serve`."""

import re
import subprocess
from decimal import Decimal

import pytest
from PIL import Image

from tests.browser import inspect, open_page
from tests.contracts.steps import import_contracts
from tests.mail_server import free_port
from tests.pricing.editor.steps import enter_gettorf
from tests.pricing.sheet.reading import pdf_text
from tests.support import PASSWORD

pytestmark = pytest.mark.browser
# F is Destatis's district-heat index from October 2022 on. I is made up.
HEAT = [
    "143.1",
    "144.8",
    "87.3",
    "143.1",
    "133.5",
    "135.1",
    "139.5",
    "139.4",
    "139.5",
    "139.4",
    "139.0",
    "139.0",
]
MONTHS = ["2022-10", "2022-11", "2022-12", *(f"2023-{month:02}" for month in range(1, 10))]
CONTRACTS = """\
Vertragsnummer;Kundennummer;Name;Straße;PLZ;Ort;E-Mail;Tarif;Vertragsschluss;Lieferbeginn;\
Leistung kW;Zählergröße;Jahresverbrauch kWh
V1;K1;Beispielkunde 1;Beispielweg 1;01234;Beispielstadt;;gettorf;1.6.2022;1.1.2023;15;1,5;27.000
V2;K2;Beispielkunde 2;Beispielweg 2;01233;Beispielstadt;;gettorf;1.6.2022;1.1.2023;40;2,5;60.000
"""


def press(page, role, name):
    """By keyboard: tab on until the control has the focus, then Enter."""
    target = page.get_by_role("main").get_by_role(role, name=name).first
    target.wait_for()
    page.locator("main").focus()
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            break
    else:
        pytest.fail(f"{name} cannot be reached by keyboard")
    with page.expect_navigation():
        page.keyboard.press("Enter")


def pdf_behind(page, link):
    answer = page.request.get(page.get_by_role("link", name=link).first.get_attribute("href"))
    return pdf_text(answer.body())


@pytest.mark.slow
def test_a_clerk_does_it_all(installation, tmp_path):
    assert sum(map(Decimal, HEAT)) / 12 == Decimal("135.225")
    rows = [f"CC13-0455002200;2020;{month};{v}" for month, v in zip(MONTHS, HEAT, strict=True)]
    rows += [f"GP-X002;2015;{month};120.9" for month in MONTHS]
    (tmp_path / "indizes.csv").write_text("\n".join(["series;base_year;period;value", *rows]))
    (tmp_path / "vertraege.csv").write_bytes(CONTRACTS.encode("cp1252"))
    Image.new("RGB", (300, 90), "#f0a33c").save(tmp_path / "logo.png")

    port = free_port()
    installation.env["PREISBLATT_TICK_SECONDS"] = "60"
    server = installation.manage("serve", "--port", str(port), stdout=subprocess.PIPE)
    setup = re.search(r"http\S+", server.stdout.readline())[0]
    assert "läuft" in server.stdout.readline()

    with open_page(f"http://127.0.0.1:{port}") as page:
        page.goto(setup)
        page.get_by_label("Benutzername").fill("sachbearbeitung")
        page.get_by_label("Passwort").fill(PASSWORD)
        press(page, "button", "Konto anlegen")
        inspect(page, "first-steps")

        press(page, "link", "Unternehmen eintragen")
        for label, text in (("Straße", "Beispielstraße 1"), ("PLZ", "00000"), ("Ort", "Beispiel")):
            page.get_by_label(label).first.fill(text)
        page.get_by_label("Name", exact=True).fill("Beispielwerke")
        page.get_by_label("Logo").set_input_files(tmp_path / "logo.png")
        press(page, "button", "Speichern")

        enter_gettorf(page)
        page.goto("/")
        press(page, "link", "Indexwerte importieren")
        page.get_by_label("Datei", exact=True).set_input_files(tmp_path / "indizes.csv")
        press(page, "button", "Weiter zur Vorschau")
        page.get_by_label("habe ich geprüft").check()
        press(page, "button", "Werte übernehmen")
        import_contracts(page, tmp_path / "vertraege.csv")

        page.goto("/")
        press(page, "link", re.compile(r"Prüfen: .* ab 01\.01\.2024"))
        inspect(page, "review")
        press(page, "button", "Preisblatt freigeben")
        sheet = pdf_behind(page, "PDF öffnen")
        for printed in ("Beispielwerke", "Nr. 1", "84,18", "55,279", "119,03", "187,04"):
            assert printed in sheet

        press(page, "link", "Briefe")
        press(page, "button", "Briefe schreiben")
        press(page, "link", "Weiter")
        inspect(page, "mailing")
        letters = pdf_behind(page, "PLZ 01233 bis 01234")
        # (15 × 84.18 + 27 × 55.279 + 119.03) × 1.07
        assert "3.075,46" in letters
        press(page, "button", "Sind zur Post gegeben")
        assert page.get_by_role("link", name="2 versandt").is_visible()
