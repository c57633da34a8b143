"""What the printed sheet says."""

import re
from datetime import date

from pricing.clause.reductions import reduced
from pricing.clause.sources import Sources
from pricing.examples import example
from pricing.sheet.content import sheet_pdf
from pricing.sheet.offline import offline_sheet
from pricing.sheet.sheet import Letterhead, SheetContent
from tests.pricing.clause.builders import decimals, run, sources, tariff
from tests.pricing.sheet.reading import pdf_text

TERMS = """
first_sheet_number: 7
if_missing: provisional
symbols:
  G: {name: Erdgas, series: 61241-0004/GP19-352, base_year: 2021, window: -2..-1, base: 100, role: fuel}
components:
  AP: {name: Arbeitspreis, unit: EUR/MWh, base: 80, formula: "AP0 (0,5 + 0,5 G/G0)"}
  M: {name: Mahnung, unit: EUR, per: je Brief, base: 2.5, vat: none}
sheet_notes: Es gelten die Musterbedingungen.
notes: Nur für das Büro.
"""  # noqa: E501
GAS = "GP19-352@2021 2024-11=110 130 2025-11=149"


def text_of(terms, day, data, given=""):
    return pdf_text(sheet_pdf(offline_sheet(terms, day, data, None, decimals(given))))


def test_old_and_new_prices_with_their_derivation():
    text = text_of(tariff(TERMS), date(2026, 1, 1), sources(f"{GAS} 151"))
    for words in [
        "Musterwerke Beispielstadt",
        "Aktualisiertes Preisblatt Nr. 8",
        "Gültig vom 1. Januar 2026 bis 31. Dezember 2026",
        "€/MWh 88,00 104,72 100,00 119,00 +12,00 +13,6",
        "ct/kWh 8,80 10,47 10,00 11,90",
        "Mahnung je Brief keine 2,50 2,50",
        "Es gelten die Musterbedingungen.",
        "Preisverlauf",
        "80 × 1,25 = 100,00 €/MWh",
        "Preis kaufmännisch auf 2 Nachkommastellen gerundet",
        "Gewicht in der Formel: 50,0 %",
        "Tabelle 61241-0004, GP19-352, 2021 = 100",
        "Mittelwert November bis Dezember 2025",
        "11/2025 12/2025 149 151",
    ]:
        assert words in text
    assert not re.search("MUSTER|orläufig|ENTWURF|Büro", text)


def test_provisional_and_example_are_marked_on_every_page():
    text = text_of(tariff(TERMS), date(2026, 1, 1), sources(GAS, example=True))
    assert "Vorläufiges Preisblatt" in text
    assert "fortgeschrieben" in text
    assert all("MUSTER" in page and "vorläufig" in page for page in text.split("\f")[:-1])


def test_weilheim_104():
    given = "I=122.37 L=106.3 HHS=105.6 EG=215.3 ST=145.5 W=169.0"
    text = text_of(example("weilheim"), date(2024, 4, 1), Sources(), given)
    assert "Preisblatt Nr. 104" in text
    assert "19 % Umsatzsteuer (bisher 7 %)" in text
    assert re.search("für die ersten 25 kW .{0,30} 55,57 66,13", text)
    assert "Rücklauftemperatur" in text
    assert "79,5 %" in text


def test_oehringen_fits_on_both_sides_of_one_leaf():
    gas = sources("GP19-352222@2021 2022-07=170.5 186.0 208.3")
    text = text_of(example("oehringen"), date(2023, 1, 1), gas, "BM=74.80 L=103 Inv=113.27")
    assert "Seite 2 von 2" in text


def test_a_reduced_draft():
    calculation = reduced(run(tariff(TERMS), "2025-01-01", GAS), {"AP.1": "85"})
    sheet = SheetContent(
        calculation=calculation, letterhead=Letterhead(name="M"), draft=True, replaces=6
    )
    text = pdf_text(sheet_pdf(sheet))
    assert "ENTWURF" in text
    assert "Ersetzt das Preisblatt Nr. 6" in text
    assert "berechnet werden nur 85,00" in text


def test_markup_stays_text():
    tags = [f"<b>{n}</b><img src=x>" for n in range(9)]
    symbol = {"series": "g", "window": "-1", "name": tags[0], "source": tags[1], "unit": tags[2]}
    component = {"unit": "EUR/a", "base": "1", "formula": "G"}
    component |= {"name": tags[3], "per": tags[4], "note": tags[5]}
    terms = tariff(
        {"symbols": {"G": symbol}, "components": {"A": component}},
        name=tags[6],
        supplier=tags[7],
        sheet_notes=tags[8],
    )
    text = text_of(terms, date(2025, 1, 1), sources("g 2024-12=2"))
    assert all(f"<b>{n}</b><img" in text for n in range(9))


def test_a_long_product_stays_within_the_margin():
    formula = " × ".join(["1,00001"] * 30)
    terms = tariff({"components": {"A": {"unit": "EUR/a", "formula": formula}}})
    boxes = pdf_text(
        sheet_pdf(offline_sheet(terms, date(2025, 1, 1), Sources(), None, {})), "-bbox"
    )
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', boxes))) < 546  # 192 mm, in points
