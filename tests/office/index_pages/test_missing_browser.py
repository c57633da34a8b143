"""From "wartet" to a draft for Weilheim, on the overview and one page."""

import csv
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.urls import reverse

from common import clock
from common.periods import Period
from common.roles import Role
from pricing.models import Adjustment
from tests.browser import inspect, log_in, open_page, worker
from tests.indices.genesis.genesis_server import flat, serving
from tests.indices.readers.layouts import GERMANY, flat_row
from tests.office.index_pages.weilheim import BASE_MONTHS, MONTHS, QUARTERS, TODAY, column, weilheim
from tests.support import make_user

pytestmark = [pytest.mark.browser, pytest.mark.slow, pytest.mark.real_files]
PUBLISHED = MONTHS[:15]
PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


@pytest.fixture
def page(live_server, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    weilheim()
    make_user(Role.EDIT, "anna")
    with open_page(live_server.url) as page:
        log_in(page, "anna")
        yield page


def card(page, name):
    return page.get_by_role("region", name=name).first


def paste_table(page, name, cells):
    card(page, name).get_by_text("Tabelle einfügen oder Datei wählen").click()
    card(page, name).get_by_label("Aus Excel einfügen").fill(cells)
    card(page, name).get_by_role("button", name="speichern").click()


def assert_prices(page, real_files):
    """July's prices by the contract's formulas, with gas and power from Destatis's figures."""
    with (real_files / "destatis/figures.csv").open(encoding="utf-8") as file:
        figures = {
            (r["series"], r["period"]): r["value"] for r in csv.DictReader(file, delimiter=";")
        }

    def ratio(code):
        base, now = (
            sum(Decimal(figures[code, str(month)]) for month in months) / len(months)
            for months in (BASE_MONTHS, MONTHS[6:12])
        )
        return now / base.quantize(Decimal("0.1"), ROUND_HALF_UP)

    wages = Decimal(107) / Decimal("100.9")
    others = wages + 5 * Decimal(100) / Decimal("77.9") + Decimal(170) / Decimal("96.7")
    energy = Decimal("5.94") * (others + 2 * ratio("GP19-352222") + ratio("GP19-351113"))
    standing = Decimal("4.95") * (7 * Decimal(114) / 99 + 3 * wages)
    page.get_by_role("link", name="Entwurf zum 01.07.2024").click()
    draft = Adjustment.objects.get(date="2024-07-01").calculation
    assert draft.component("AP").prices[0].net == round(energy, 2)
    assert draft.component("GP").prices[0].net == round(standing, 2)
    assert "im Vertrag 95,1 für die Reihe GP09-352222 (2015 = 100)" in page.inner_text("main")


def test_with_files_and_pasting(page, real_files):
    inspect(page, "missing-overview")
    page.get_by_role("link", name="Was fehlt?").first.click()
    inspect(page, "missing")
    page.get_by_text("mit mehreren Reihen einlesen").click()
    page.get_by_label("Datei", exact=True).set_input_files(
        real_files / "destatis/energiepreise-2025-04.xlsx"
    )
    page.get_by_role("button", name="Einlesen").click()
    paste_table(page, "I: Investitionsgüter", column(BASE_MONTHS, 99) + column(PUBLISHED, 114))
    page.get_by_role("button", name="Ab dem 01.01.2024 umbasieren").click()
    paste_table(page, "HHS: Waldhackschnitzel", column(PUBLISHED, 100))
    for quarter in QUARTERS:
        card(page, "L: Tarifliche").get_by_label(quarter.short).fill("107")
    card(page, "L: Tarifliche").get_by_role("button", name="speichern").click()
    first = card(page, "W: Wärmepreisindex").get_by_label("04/2023")
    first.evaluate(PASTE, "170,0\n" * len(PUBLISHED))
    card(page, "W: Wärmepreisindex").get_by_role("button", name="speichern").click()
    assert "Die Entwürfe zum 01.01.2024, 01.04.2024 und 01.07.2024" in page.inner_text("main")
    inspect(page, "missing-done")
    assert_prices(page, real_files)


def genesis(form):
    """Answers with example values. Gas and power come from the shipped history."""
    key = form["classifyingkey1"]
    product = f"{form['classifyingvariable1']};Güter;{key};Beispiel"
    if key == "WZ08-D":
        return flat(
            f"62221;Beispiel;JAHR;Jahr;{one.year};{GERMANY};QUARTG;Quartale;QUART{str(one)[-1]};"
            f"Quartal;{product};107,0;2020=100;VST076;Index der tariflichen Monatsverdienste ohne "
            "Sonderzahlungen;e\n"
            for one in QUARTERS
        )
    values = {
        "GP-X008": dict.fromkeys(BASE_MONTHS, "99,0") | dict.fromkeys(PUBLISHED, "114,0"),
        "CC13-77": dict.fromkeys(PUBLISHED, "170,0"),
    }.get(key, {Period.month(2009, 1): "90,0"})
    rows = (flat_row(p.first_day.month, v, year=p.year, product=product) for p, v in values.items())
    if key == "CC13-77":
        rows = (row.replace("61241", "61111").replace("2021=100", "2020=100") for row in rows)
    return flat(rows)


def test_with_genesis(page, real_files, settings, monkeypatch):
    with serving(settings, monkeypatch) as server, worker():
        server.answers[:] = [genesis]
        page.get_by_role("link", name="Was fehlt?").first.click()
        page.get_by_role("button", name="Mitgelieferte Werte übernehmen").click()
        card(page, "I: Investitionsgüter").get_by_role("button", name="GENESIS").click()
        page.get_by_text("Der Abruf bei GENESIS läuft").wait_for(state="detached")
        page.get_by_text("Der Abruf ist fertig").wait_for(state="detached")
    page.get_by_role("button", name="Ab dem 01.01.2024 umbasieren", disabled=False).click()
    paste_table(page, "HHS: Waldhackschnitzel", column(PUBLISHED, 100))
    assert_prices(page, real_files)


def test_the_editor_finds_a_series_by_the_contract_s_words(page):
    page.goto(f"{reverse('tariff_create')}?beispiel=weilheim")
    row = page.locator("#symbols .symbol").filter(has=page.locator("summary b:text-is('EG')"))
    row.locator("summary").first.click()
    row.get_by_label("Reihe", exact=True).fill("erdgas haushalte")
    page.get_by_role("option", name="Erdgas bei Abgabe an Haushalte").first.wait_for()
    inspect(page, "editor-series")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert row.get_by_label("Reihe", exact=True).input_value() == "61241-0004/GP19-352221"
    assert row.get_by_label("Basisjahr").input_value() == "2021"
