"""What the public pages and their export show, and what they never do."""

import io
import re
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.utils import timezone

from common import clock
from common.roles import Role
from indices.own_costs import entries, years
from indices.own_costs.reading import Purchase
from indices.series.keys import SeriesKey
from office.publication.export import export_zip
from pricing.adjustments import approval
from pricing.adjustments.corrections import start_correction
from tests.browser import inspect, open_page
from tests.support import TARIFF, add_contract, approved_on, draft_on, ready_tariff, store_tariff

TODAY = date(2025, 6, 20)
HOME = "/preise/beispiel/"
EXPORT = "/tarife/tarif/beispiel/veroeffentlichung/zip/"
PAGES = ("", "preisblatt-1.html", "preisblatt-1.pdf", "rechner.html?kw=15&kwh=27000")
BY_YEAR = TARIFF.replace("base: 40.00,", "base: 40.00, base_by_signing_year: {2025: 60.00},") + (
    "  MP: {name: Messpreis, unit: EUR/a, by: meter,\n"
    "       brackets: [{upto: 1.5, base: 100}, {upto: 3.5, base: 200}]}\n"
)


@pytest.fixture
def tariff(db, monkeypatch):
    """Switched on, with nothing approved yet. Rendering PDFs is tested elsewhere."""
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    monkeypatch.setattr(approval, "render_sheet", lambda sheet: b"%%PDF-%d" % sheet.number)
    tariff = ready_tariff()
    switch(tariff, True)
    return tariff


@pytest.fixture
def sheet(tariff):
    return approved_on(tariff, "2025-01-01")


def switch(tariff, on):
    tariff.published = on
    tariff.save(update_fields=["published"])


def exported(tariff):
    return zipfile.ZipFile(io.BytesIO(export_zip(tariff, TODAY)))


def everything(client, tariff):
    archive = exported(tariff)
    live = [client.get(HOME + page).text for page in PAGES]
    return "".join([*live, *(archive.read(name).decode() for name in archive.namelist())])


def test_switched_off_only_clerks_see_it(tariff, sheet, client, client_as):
    switch(tariff, False)
    assert {client.get(HOME + page).status_code for page in PAGES} == {404}
    assert client.get(EXPORT).status_code == 302
    assert client_as(Role.NONE).get(HOME).status_code == 404
    assert "Vorschau" in client_as(Role.READ).get(HOME).text
    assert "ausgeschaltet" in client.get(EXPORT).text


def test_without_an_approved_sheet_there_is_no_page(tariff, client, client_as):
    draft_on(tariff, "2025-01-01")
    assert client.get(HOME).status_code == 404
    assert "Noch gibt es keines" in client_as(Role.READ).get(EXPORT).text


def test_the_page_has_what_the_law_asks_for(tariff, sheet, client):
    figures = {"losses_mwh": "1234.5", "primary_energy_factor": "0.47", "renewable_percent": "62.5"}
    tariff.network.years.create(year=2024, **{k: Decimal(v) for k, v in figures.items()})
    text = client.get(HOME).text
    # The house pays (27 × 105 + 15 × 42) × 1.19, which is 15.27 ct/kWh.
    shown = ("105,00", "4.123,35", "15,27", "1.234,5", "0,47", "62,5", "4. bis 2. Monat", "09/2024")
    assert [one for one in shown if one not in text] == []
    assert client.get(HOME + "preisblatt-1.pdf").content == b"%PDF-1"


def test_later_earlier_and_replaced_sheets(tariff, sheet, client, monkeypatch):
    approved_on(tariff, "2025-07-01", "2025-06-20")
    approval.approve(start_correction(sheet, "Tippfehler", "test", TODAY), "test", TODAY)
    text = client.get(HOME).text
    assert "Preisblatt Nr. 3, gültig ab 01.01.2025" in text
    assert "Ab dem 01.07.2025 gilt" in text
    assert "ersetzt durch Nr. 3" in client.get(HOME + "preisblatt-1.html").text
    assert "4.284,00" in client.get(HOME + PAGES[-1]).text
    monkeypatch.setattr(clock, "today", lambda: date(2026, 1, 2))
    text = client.get(HOME).text
    assert "Preisblatt Nr. 2, gültig ab 01.07.2025" in text
    assert "galten bis zum 31.12.2025" in text


def test_never_a_draft(tariff, sheet, client):
    assert draft_on(tariff, "2025-07-01").state == "draft"
    assert "110,00" not in everything(client, tariff)
    assert client.get(HOME + "preisblatt-2.html").status_code == 404


def test_never_a_draft_as_the_price_before(tariff, client):
    approved_on(tariff, "2025-07-01")
    text = everything(client, tariff)
    assert "110,00" in text
    assert "105,00" not in text


def test_never_a_customer(tariff, sheet, client):
    add_contract(tariff, name="Erna Geheim", number="V-4711")
    assert not re.search("Geheim|V-4711|Beispielweg", everything(client, tariff))


def test_never_a_clerks_name(tariff, client_as):
    approval.approve(draft_on(tariff, "2025-01-01"), "frieda", TODAY)
    assert not re.search("frieda|gustav", everything(client_as(Role.READ, "gustav"), tariff))


def test_never_the_internal_notes(tariff, client):
    store_tariff(TARIFF + "notes: Klausel wackelt\nsheet_notes: Gedruckter Hinweis\n")
    approved_on(tariff, "2025-01-01")
    text = everything(client, tariff)
    assert "Gedruckter Hinweis" in text
    assert "wackelt" not in text


def test_never_a_version_without_an_approved_sheet(tariff, sheet, client):
    tariff.network.years.create(year=2024, losses_mwh=Decimal(987))
    planned = TARIFF.replace("2025-01-01", "2025-03-01").replace("Beispiel", "Geheim")
    store_tariff(planned.replace("0,5 + 0,5", "0,123 + 0,877"))
    tariff.refresh_from_db()
    text = everything(client, tariff)
    assert not re.search("Geheim|0,877", text)
    assert "987" in text


def test_own_costs_without_their_deliveries(tariff, client):
    index = entries.create_index(SeriesKey.parse("biomethan"), "", "frieda")
    bought = Purchase(date(2024, 3, 5), Decimal(31_000), Decimal(400), "Hof Geheim")
    entries.add_entries(index, [bought], "geheim.csv", "frieda", TODAY)
    years.store_year(index, 2024, years.cost_year(index, 2024).fingerprint, "frieda", TODAY)
    years.attach_confirmation(index, 2024, b"%PDF-", "geheim.pdf", "frieda")
    own = "series: biomethan, anchor: year, window: -12..-1"
    store_tariff(TARIFF.replace("series: gas, base_year: 2021, window: -4..-2", own))
    approved_on(tariff, "2025-01-01")
    text = everything(client, tariff)
    assert "77,5" in text
    assert "Wirtschaftsprüfers liegt vor für 2024" in text
    assert not re.search(r"(?i)geheim|frieda|31\.000|05\.03\.2024", text)


def test_users_text_stays_text(tariff, client):
    store_tariff(TARIFF.replace("Beispielnetz", "<i>Netz").replace("Grundpreis", "<i>GP"))
    approved_on(tariff, "2025-01-01")
    assert "<i>" not in everything(client, tariff)


def test_no_cookie_and_nothing_from_elsewhere(tariff, sheet, client):
    assert not re.search(r"https?://(?!www\.w3\.org)|<script|style=", everything(client, tariff))
    assert not client.cookies


def test_the_calculator_by_signing_year_and_meter(tariff, client):
    store_tariff(BY_YEAR)
    tariff.signing_years = [2024, 2025]
    tariff.save(update_fields=["signing_years"])
    for draft in approval.drafts_on(tariff, date(2025, 1, 1), TODAY):
        approval.approve(draft, "test", TODAY)
    # 20 MWh at 105, 10 kW at 42 or 63, the meter, and 19 %.
    ask = HOME + "rechner.html?kw=10&kwh=20.000"
    assert "3.117,80" in client.get(ask + "&meter=1.5&year=2024").text
    assert "3.486,70" in client.get(ask + "&meter=3.5&year=2025").text
    assert "Basispreis: 60,00" in client.get(HOME).text
    assert "Basispreis: 40,00" in exported(tariff).read("abschluss-2024.html").decode()
    assert client.get(HOME + "abschluss-2023.html").status_code == 404


@pytest.mark.parametrize(
    ("query", "message"),
    [("kw=x&kwh=1", "ist keine Zahl"), ("kw=1&kwh=0", "Mindestens 1"), ("kwh=1", "erforderlich")],
)
def test_the_calculator_names_bad_input(sheet, client, query, message):
    assert message in client.get(f"{HOME}rechner.html?{query}").text


def test_the_export_links_only_to_its_own_files(tariff, sheet):
    archive = exported(tariff)
    pages = "".join(archive.read(n).decode() for n in archive.namelist() if n.endswith(".html"))
    links = set(re.findall(r'(?:href|src|action)="([^"#]+)"', pages))
    assert links == set(archive.namelist())
    # 10 kW and 12,000 kWh: (12 × 105 + 10 × 42) × 1.19
    assert "1.999,20" in pages


@pytest.mark.parametrize(
    ("address", "linked"),
    [("https://preise.example.org", True), ("http://10.1.2.3", False), ("http://pb.local", False)],
)
def test_the_export_links_to_a_public_calculator(tariff, sheet, settings, address, linked):
    settings.SITE_URL = address
    index = exported(tariff).read("index.html").decode()
    assert (f'"{address}/preise/beispiel/rechner.html"' in index) == linked


def test_the_clerk_is_told_what_is_missing(sheet, client_as):
    text = client_as(Role.READ).get("/tarife/tarif/beispiel/veroeffentlichung/").text
    assert "Aktuelle Kennzahlen fehlen: Netzverluste in MWh" in text


@pytest.mark.browser
@pytest.mark.slow
def test_a_visitor_calculates_and_the_export_opens_from_a_folder(
    live_server, tariff, sheet, tmp_path
):
    exported(tariff).extractall(tmp_path)
    with open_page(live_server.url) as page:
        page.goto(HOME)
        inspect(page, "public-prices")
        page.get_by_label("Anschlussleistung").fill("15")
        page.get_by_label("Jahresverbrauch").fill("27.000")
        page.get_by_role("button", name="Jahreskosten berechnen").click()
        assert "4.123,35" in page.get_by_role("row", name="Summe brutto").inner_text()
        assert not page.context.cookies()
    with open_page(tmp_path.as_uri()) as page:
        page.goto((tmp_path / "index.html").as_uri())
        page.get_by_role("link", name="Ganzes Preisblatt").click()
        assert page.get_by_role("heading", name="Berechnung").is_visible()


def test_the_calculator_refuses_the_31st_request_of_a_minute(sheet, client, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, 20, 9, 0, 45, tzinfo=UTC))
    answers = [client.get(HOME + PAGES[-1]) for _ in range(31)]
    assert [one.status_code for one in answers] == [200] * 30 + [429]
    assert answers[-1]["Retry-After"] == "15"
    assert "Zu viele Anfragen" in answers[-1].text
    assert client.get(HOME + PAGES[-1], REMOTE_ADDR="192.0.2.1").status_code == 200
    assert client.get(HOME).status_code == 200
