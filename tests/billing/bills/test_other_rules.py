"""A tariff with the further rules, from the contract's entry to its bill."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from billing.bills.periods import new_bills
from billing.corrections import correcting
from common.errors import Refusal
from common.roles import Role
from contracts.meters import recording, surcharges
from contracts.meters.book import MeterState
from contracts.models import Contract
from contracts.register.capacities import set_capacity
from contracts.register.measures import lacking_measures
from office.effects.revenue import revenue
from pricing.clause.measures import Connection
from pricing.models import Tariff
from tests.billing.steps import TODAY, YEAR, bill_year, equip, metered, post_all, read, text_of
from tests.office.correcting.steps import last_letter, write
from tests.support import approved_on, store_tariff

pytestmark = pytest.mark.django_db

CLASSES = "classes: [{below: 50, factor: 0.9}, {upto: 55, factor: 1}, {factor: 1.2}]"
HEAD = "key: fluss\nname: Flussnetz\nsupplier: Beispielwerke GmbH\nvalid_from: 2025-01-01\n"
FLOW = f"""{HEAD}
components:
  AP: {{name: Arbeitspreis, unit: EUR/MWh, base: 100}}
  GP: {{name: Grundpreis, unit: EUR/(l/h)/a, base: 7, minimum: 300, round_measure: step 10 up,
       return_temperature: {{agreed: true, {CLASSES}}}}}
  MP: {{name: Messpreis, unit: EUR/month, base: 2, quantity: Wohnungen}}
  KW: {{name: Kaltwasser, unit: EUR/m3, base: 2.20, vat: reduced, quantity: Kaltwasser}}
"""
AGREED = {"kw": 15, "flow": 401, "return_temp": 45, "quantity:wohnungen": 3}


def priced(text=FLOW):
    tariff = equip(store_tariff(text))
    approved_on(tariff, "2025-01-01")
    return tariff


def agree(contract, **changes):
    figures = {key: Decimal(value) for key, value in (AGREED | changes).items()}
    contract.refresh_from_db()
    set_capacity(contract, Connection.of(figures, contract.starts_on), contract.revision, "test")
    return contract


def draft_of(contract):
    return new_bills([contract], *YEAR, TODAY)[0][0]


def test_the_bill_and_its_correction():
    contract = agree(metered(priced(), business=True))
    recording.install(
        contract, "K1", "m³", date(2025, 1, 1), Decimal(10), "test", TODAY, "Kaltwasser"
    )
    meter = contract.meters.get(number="K1")
    recording.record(meter, date(2025, 12, 31), MeterState(Decimal(60)), "test", TODAY)
    bill = bill_year(contract)
    # 410 l/h × 7 € × 0.9; 3 flats × 2 € × 12; 50 m³ × 2.20 €.
    assert [line.net for line in bill.content.charge.lines] == [2700, 2583, 72, 110]
    assert bill.content.charge.gross == Decimal("6490.15")
    assert bill.content.plan.gross == 541
    text = " ".join(text_of(bill).split())
    assert "Berechnet werden mindestens 300 l/h" in text
    assert "Kaltwasser 50 m³" in text
    post_all()
    agree(contract, flow=200)
    correction = correcting.issue_correction(bill, "test", TODAY)
    assert correction.content.charge.lines[1].net == 1890
    assert correction.content.earlier.causes == ("Berichtigt ist der Volumenstrom in l/h.",)


def test_a_contract_without_its_figures_is_listed_and_gets_no_bill():
    tariff = priced()
    bare, whole = metered(tariff), agree(metered(tariff))
    no_flats = metered(tariff)
    no_flats.capacities.update(flow=Decimal(1), return_temp=Decimal(50))
    assert list(lacking_measures(Contract.objects.all(), TODAY)) == [bare, no_flats]
    with pytest.raises(Refusal, match="Messpreis: Es fehlt die Menge „Wohnungen“"):
        bill_year(no_flats)
    assert "Preis für Kaltwasser" in draft_of(whole).hints


def test_the_letter_and_the_revenue_go_by_the_agreed_figures():
    tariff = priced()
    contracts = [agree(metered(tariff), flow=flow) for flow in (401, 100, 409)]
    sheet = tariff.sheets.get()
    write(sheet)
    letter = " ".join(last_letter(contracts[0]).split())
    assert "401 l/h und 27.000 kWh" in letter
    assert "6.372,45 € brutto" in letter
    found = revenue(tariff, TODAY, 0, [sheet.adjustment.calculation])
    assert found.amounts == [3 * (2700 + 72) + 2583 + 1890 + 2583]


def test_the_forms_ask_for_what_the_tariff_needs(client_as):
    contract, client = metered(priced()), client_as(Role.EDIT)
    url = reverse("contract_capacity", args=[contract.pk])
    typed = {"since": "01.07.2025", "revision": contract.revision, "kw": "15", "flow": "400"}
    assert "Gibt es keine, bitte 0" in client.post(url, typed).text
    client.post(url, typed | {"return_temp": "45", "quantity:wohnungen": "3"})
    assert contract.capacities.last().as_connection().figures == AGREED | {"flow": 400}
    assert "Wohnungen</th>" in client.get(contract.get_absolute_url()).text
    assert "Volumenstrom in l/h" in client.get(reverse("contract_new")).text


def test_the_import_reads_them_and_the_export_reads_back(tmp_path, client_as, capsys):
    priced()
    head = (
        "Vertragsnummer;Kundennummer;Name;Straße;PLZ;Ort;Tarif;Vertragsschluss;Lieferbeginn;kW;kWh"
    )
    row = "V1;K1;Beispielkunde;Weg 1;01234;Beispielstadt;fluss;01.01.2024;01.01.2024;15;27000"
    file = tmp_path / "vertraege.csv"
    further = "Volumenstrom (l/h);Rücklauftemperatur;Anzahl Wohnungen"
    file.write_text(f"{head};{further}\n{row};401 l/h;45 °C;3\n", encoding="utf-8")
    call_command("import_contracts", str(file))
    contract = Contract.objects.get()
    assert contract.capacities.get().as_connection().figures == AGREED
    file.write_text("Vertragsnummer;Wohnungen\nV1;4\n", encoding="utf-8")
    call_command("import_contracts", str(file), "--capacities-from", "2025-01-01")
    assert contract.capacities.last().as_connection().figures == AGREED | {"quantity:wohnungen": 4}
    exported = client_as(Role.EDIT).get(reverse("contracts"), {"export": "csv"}).getvalue()
    assert exported.strip().endswith(b";401;45;4")
    file.write_bytes(exported)
    call_command("import_contracts", str(file))
    assert "0 geändert, 1 unverändert" in capsys.readouterr().out


def test_a_file_does_not_guess_which_water_a_meter_measures(tmp_path):
    contract = metered(priced())
    file = tmp_path / "staende.csv"
    head = "Vertragsnummer;Zählernummer;Datum;Zählerstand;Einheit"
    file.write_text(f"{head}\n{contract.number};W1;01.01.2025;5;m³", encoding="utf-8")
    with pytest.raises(CommandError, match="mehrere Mengen in m³"):
        call_command("import_readings", str(file))


def measured(confirm="false"):
    price = f"unit: EUR/MWh, base: 100, return_temperature: {{confirm: {confirm}, {CLASSES}}}"
    return metered(priced(f"{HEAD}components: {{AP: {{{price}}}}}"))


def test_a_measured_class_needs_the_years_temperature():
    contract = measured()
    assert "fehlt das Jahresmittel" in draft_of(contract).problems[0]
    read(contract, "2025-12-31", 77_000, return_temperature=Decimal(40))
    assert bill_year(contract).content.charge.net == 2430


def test_a_class_waits_for_the_decision_where_the_tariff_says_so():
    contract = measured("true")
    read(contract, "2025-12-31", 77_000, return_temperature=Decimal(60))
    assert "Bitte entscheiden" in draft_of(contract).problems[0]
    surcharges.decide(contract, YEAR[0], True, "Geprüft", "test", TODAY)
    assert draft_of(contract).charge.net == 3240


@pytest.mark.parametrize(("applies", "net"), [(True, 2583), (False, 2870)])
def test_an_agreed_class_waits_for_it_too(applies, net):
    contract = agree(metered(priced(FLOW.replace("agreed: true", "agreed: true, confirm: true"))))
    assert "Bitte entscheiden" in draft_of(contract).problems[0]
    surcharges.decide(contract, YEAR[0], applies, "Geprüft", "test", TODAY)
    assert draft_of(contract).ready().charge.lines[1].net == net


def test_the_public_calculator_asks_for_them(client):
    priced()
    Tariff.objects.update(published=True)
    typed = {key: str(value) for key, value in AGREED.items()} | {"kwh": "27000"}
    assert "6.372,45" in client.get(reverse("public_calculator", args=["fluss"]), typed).text
