"""A Soltau contract, from a provisional price through bill and late index to the correction.

Signed in 2024, so the bases are the means of 2023, here all 100. At 55 €/t, CO2 is 9.98 and adds
9.98 / 0.95 × 1.109 = 11.6503 €/MWh. With November's 110 standing in for December, the energy price
is 106.28 × 1.10 + 11.6503 = 128.56. A December of 134 makes the means 112, and the price 130.68.
Wages stay at 100. So 27 MWh and 15 kW cost 3,876.12 net and 4,612.58 gross, then 3,933.36 and
4,680.70.
"""

import os
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from billing.bills import issuing
from billing.models import Bill
from common import clock
from common.background import jobs
from common.models import Job
from common.roles import Role
from pricing import examples
from pricing.tariffs.versions import store_version
from tests.billing.steps import TODAY, equip, metered, post_all, read, text_of
from tests.browser import inspect, log_in, open_page, worker
from tests.contracts.steps import follow
from tests.support import add_contract, approved_on, make_user, series, store_series

pytestmark = [pytest.mark.browser, pytest.mark.thorough]
WAGES = ("62231-0001/WZ08-D/Stundenverdienste ohne", 2020)
PRICES = (("61241-0004/GP19-352", 2021), ("CC13-0455002200", 2020))


def press(page, name, role="button"):
    follow(page, page.get_by_role(role, name=name, exact=True).first)


def test_from_a_provisional_price_to_its_correction(live_server, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    store_series(
        series(*WAGES, "2023-01", *[100] * 24),
        *(series(*one, "2023-01", *[100] * 12, *[110] * 11) for one in PRICES),
    )
    tariff = store_version(examples.example("soltau"), "test").version.tariff
    approved_on(tariff, "2025-01-01")
    contract = metered(equip(tariff), starts_on=date(2024, 1, 1), signed_on=date(2024, 1, 1))
    read(contract, "2024-01-01", 25_000)
    add_contract(tariff)
    make_user(Role.APPROVE)

    with worker(), open_page(live_server.url) as page:
        log_in(page, "approve")
        page.goto(f"/abschlaege/vertrag/{contract.pk}/")
        page.get_by_label("Fällig am").fill("15.12.2025")
        page.get_by_label("Gezahlt brutto").fill("4.400,00")
        press(page, "Speichern")
        press(page, "Entgelt und Rechnung", "link")
        expect(page.get_by_role("row", name="Nachzahlung")).to_contain_text("212,58")
        inspect(page, "charge")

        press(page, "Abrechnungsläufe", "link")
        press(page, "Neuer Abrechnungslauf", "link")
        press(page, "Vorschau berechnen")
        press(page, "Weiter", "link")
        expect(page.get_by_role("row", name="V2")).to_contain_text("keinen Wärmezähler")
        inspect(page, "bill-run")
        press(page, "1 Rechnung ausstellen")
        press(page, "Weiter", "link")
        expect(page.get_by_role("link", name="1 ausgestellt")).to_be_visible()
        post_all()

        store_series(*(series(*one, "2024-12", 134) for one in PRICES))
        approved_on(tariff, "2025-01-01", TODAY.isoformat())
        press(page, "Korrekturen", "link")
        jobs.run_here(Job.objects.first())
        page.reload()
        expect(page.get_by_role("row", name="R-000001")).to_contain_text("68,12")
        inspect(page, "corrections")
        press(page, "R-000001", "link")
        press(page, "Korrektur ausstellen")
        expect(page.get_by_role("heading", level=1)).to_have_text("Rechnungskorrektur R-000002")
        inspect(page, "bill")
        post_all()
        press(page, "Stornieren", "link")
        page.get_by_label("Grund").fill("Falscher Kunde")
        inspect(page, "cancel")
        press(page, "Stornorechnung ausstellen")
        expect(page.get_by_role("row", name="Entfallene Forderung")).to_contain_text("280,70")

    _, correction, bill = Bill.objects.all()
    for expected in ("vorläufige Preise", "PA = PA0", "gerundet 128,56 €/MWh", "GP19-352"):
        assert expected in text_of(bill)
    for expected in ("endgültigen Preise", "130,68", "Nachzahlung 68,12"):
        assert expected in text_of(correction)
    if folder := os.environ.get("PREISBLATT_SCREENSHOTS"):
        for one in (bill, correction):
            Path(folder, one.file_name).write_bytes(issuing.bill_pdf(one))
