"""Hot water, the return temperature surcharge and interruptions, from reading to correction.

Prices are fixed: 100 €/MWh and 12 € a month. Hot water costs 8 €/m³, and 12 € from July.
"""

import json
from datetime import date
from decimal import Decimal as D
from unittest.mock import patch

import pytest
from django.urls import reverse

from billing.bills.periods import new_bills
from billing.corrections.correcting import correction_of, issue_correction
from billing.models import PendingCorrection
from billing.printing.content import BillContent
from billing.printing.usage import Usage
from common.errors import Refusal
from common.roles import Role
from common.storage import audit
from contracts.meters import interruptions, surcharges
from contracts.meters.rules import SupplyRules
from office.overview.surcharges import surcharge_tasks
from pricing.clause.charge import charge
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example
from tests.billing.steps import TODAY, YEAR, bill_year, equip, look, post_all, previewed, text_of
from tests.contracts.meters.support import add_readings
from tests.support import add_contract, approved_on, make_user, store_tariff

day = date.fromisoformat
HEAD = """
key: beispiel
name: Beispielnetz
supplier: Beispielwerke GmbH
valid_from: 2025-01-01
components:
"""
WARM = """  AP:
    name: Arbeitspreis
    unit: EUR/MWh
    base: 100.00
    return_temperature: {above: 50, formula: "AP (1 + 0,005 (TRK − 50))", confirm: true}
"""
METER = "  MP: {name: Messpreis, unit: EUR/month, base: 12.00, lapses_in_interruption: true}\n"
WATER = """  WW:
    name: Warmwasser
    unit: EUR/m3
    formula: W
    adjust_on: change
    symbols: {W: {values: {2025-01-01: 8, 2025-07-01: 12}}}
"""
# As release 0.1.0 stored it.
UNSTATED = (HEAD + WARM + METER).replace(", confirm: true", "")
UNSTATED = UNSTATED.replace(", lapses_in_interruption: true", "")
NEW_FIELDS = ("water", "water_shared", "unmetered", "surcharged", "return_limit", "interruptions")


def priced(text, *days):
    tariff = store_tariff(text)
    for one in ("2025-01-01", *days):
        approved_on(tariff, one)
    return equip(tariff)


@pytest.fixture
def plain(db):
    return priced(HEAD + WARM + METER)


@pytest.fixture
def watered(db):
    return priced(HEAD + WARM + WATER, "2025-07-01")


def heated(tariff, temperatures=None, values=None, **fields):
    contract = add_contract(tariff, **fields)
    values = {"2024-12-31": 0, **(values or {}), "2025-12-31": 27_000}
    add_readings(contract, values, temperatures=temperatures)
    return contract


def with_july(tariff, temperatures):
    """15,000 kWh until June, 300 in July and 11,700 after."""
    return heated(tariff, temperatures, {"2025-06-30": 15_000, "2025-07-31": 15_300})


def draft_of(contract, first=YEAR[0], last=YEAR[1]):
    return new_bills([contract], first, last, TODAY)[0][0]


def net(draft, component):
    return sum(line.net for line in draft.charge.lines if line.component == component)


def water_lines(draft):
    return [(one.quantity, one.price) for one in draft.charge.lines if one.component == "WW"]


def draw(contract, values, number="W", **options):
    return add_readings(contract, values, number=number, unit="m³", **options)


def decide(contract, since, applies):
    return surcharges.decide(contract, day(since), applies, "Geprüft.", "test", TODAY)


def interrupt(subject, first, last):
    return interruptions.enter(subject, day(first), day(last), "Rohrbruch", "test", TODAY)


def posted(contract):
    bill = bill_year(contract)
    post_all()
    look()
    return bill


def pending():
    look()
    return [(one.balance, one.note) for one in PendingCorrection.objects.all()]


def billed_by_first_release(contract, temperature=None):
    """Issues the year's bill with hot water by days and any temperature, as release 0.1.0 did."""
    draft = draft_of(contract)
    stored = json.loads(draft.content.model_dump_json())
    old = {name: value for name, value in stored["usage"].items() if name not in NEW_FIELDS}
    usage = Usage.model_validate(old | {"return_temperature": temperature})
    charged = charge([one.calculation for one in draft.adjustments], usage.supply)
    draft.content = BillContent.model_validate(stored | {"usage": usage, "charge": charged})
    with patch("billing.bills.issuing.new_bills", return_value=([draft], set())):
        bill = bill_year(contract)
    post_all()
    return bill


def test_hot_water_goes_by_its_readings(db):
    rising = WARM.replace("base: 100.00", "formula: A\n    adjust_on: change")
    rising += "    symbols: {A: {values: {2025-01-01: 100, 2025-04-01: 110}}}\n"
    contract = heated(priced(HEAD + rising + WATER, "2025-04-01", "2025-07-01"))
    draw(contract, {"2024-12-31": 0, "2025-03-31": 30, "2025-07-01": 60, "2025-12-31": 70})
    assert water_lines(draft_of(contract)) == [(30, 8), (30, 8), (10, 12)]
    assert "nach Tagen" not in text_of(bill_year(contract))


def test_hot_water_is_shared_only_between_two_readings(watered):
    contract = heated(watered)
    draw(contract, {"2024-12-31": 0, "2025-05-31": 50, "2025-07-31": 111, "2025-12-31": 120})
    # 61 m³ in 30 + 31 days.
    assert water_lines(draft_of(contract)) == [(80, 8), (40, 12)]
    assert "nach Tagen aufgeteilt" in text_of(bill_year(contract))


@pytest.mark.parametrize(
    ("meters", "lines", "instalment"),
    [
        # Without hot water: 2,700 € × 1.19 / 12 = 267.75.
        ([], [], 268),
        # 12.2 m³ in 122 days are 36.5 a year: (2,700 + 438) × 1.19 / 12 = 311.19.
        ([({"2025-09-01": 0, "2025-12-31": "12.2"}, False)], [(D("12.2"), 12)], 311),
        ([({"2025-06-30": 0, "2025-12-31": "18.4"}, False)], [(D("18.4"), 12)], 311),
        ([({"2025-12-29": 0, "2025-12-31": 3}, False)], [(3, 12)], 268),
        ([({"2025-12-31": 0}, False)], [], 268),
        ([({"2024-12-31": 0, "2025-03-31": 9}, True)], [(9, 8)], 268),
        ([({"2024-12-31": 0, "2025-07-01": 9}, True)], [(9, 8)], 268),
        ([({"2024-12-31": 0, "2025-12-31": 365}, True)], [(181, 8), (184, 12)], 268),
        (
            [
                ({"2024-12-31": 0, "2025-03-31": 9}, True),
                ({"2025-09-01": 5, "2025-12-31": "17.2"}, False),
            ],
            [(9, 8), (D("12.2"), 12)],
            311,
        ),
    ],
)
def test_hot_water_is_billed_while_there_is_a_meter(watered, meters, lines, instalment):
    contract = heated(watered)
    for number, (values, removed) in enumerate(meters):
        draw(contract, values, f"W{number}", removed=removed)
    draft = draft_of(contract)
    assert water_lines(draft) == lines
    assert draft.ready().plan.gross == instalment


def test_an_unread_water_meter_stops_the_bill(watered):
    contract = heated(watered)
    draw(contract, {"2025-09-01": 0})
    assert "Zähler W: Zum Ende des Zeitraums fehlt ein Stand" in draft_of(contract).problems[0]


def test_a_forgotten_water_meter_is_asked_about_and_billed_later(watered, client):
    contract = heated(watered)
    client.force_login(make_user(Role.EDIT))
    page = client.get(reverse("contract_charge", args=[contract.pk])).text
    assert "vom 01.01.2025 bis zum 31.12.2025 ist kein Warmwasserzähler" in page
    assert reverse("meter_new", args=[contract.pk]) in page
    posted(contract)
    draw(contract, {"2025-09-01": 0, "2025-12-31": 10})
    assert pending() == [(D("142.80"), "Das Warmwasser ist berichtigt: 10 m³ statt 0 m³.")]


def test_old_bills_with_hot_water_by_days_are_corrected_only_if_wrong(watered):
    wrong, right = heated(watered), heated(watered)
    draw(wrong, {"2024-12-31": 0, "2025-06-30": 63, "2025-12-31": 73})
    draw(right, {"2024-12-31": 0, "2025-12-31": 70})
    for contract in (wrong, right):
        billed_by_first_release(contract)
    # 36.2 × 8 + 36.8 × 12 = 731.20 were billed for 63 × 8 + 10 × 12 = 624.00.
    cause = "Das Warmwasser ist jetzt nach Ihren Zählerständen aufgeteilt statt nach Tagen."
    assert pending() == [(D("-127.57"), cause)]


def test_the_surcharge_waits_for_a_decision(plain, client):
    # (15,000 × 58 + 300 × 80 + 11,700 × 62) / 27,000 = 59.98 °C, so 104.99 €/MWh.
    contract = with_july(plain, {"2025-06-30": 58, "2025-07-31": 80, "2025-12-31": 62})
    item = previewed(plain).items.get()
    assert item.state == item.State.BLOCKED
    assert "im Jahresmittel bei 59,98 °C" in item.note
    client.force_login(make_user(Role.EDIT))
    link = reverse("surcharge_decide", args=[contract.pk])
    assert link in client.get(reverse("contract_charge", args=[contract.pk])).text
    client.post(link, {"applies": "ja", "since": "01.01.2025", "reason": "Rücksprache am 5.1."})
    assert "Zuschlag ab dem 01.01.2025" in client.get(contract.get_absolute_url()).text
    assert audit.history(contract).get().changes["Begründung"] == ["", "Rücksprache am 5.1."]
    draft = draft_of(contract)
    assert net(draft, "AP") == D("2834.73")
    # (2,834.73 + 144) × 1.19 / 12 = 295.39
    assert draft.ready().plan.gross == 295


def test_a_decision_counts_from_its_day_until_the_next(plain):
    contract = with_july(plain, dict.fromkeys(("2025-06-30", "2025-07-31", "2025-12-31"), 60))
    decide(contract, "2025-07-01", True)
    decide(contract, "2026-01-01", False)
    draft = draft_of(contract)
    assert net(draft, "AP") == 15 * 100 + 12 * 105
    # (2,700 + 144) × 1.19 / 12 = 282.03
    assert draft.ready().plan.gross == 282


def test_one_warm_july_does_not_raise_the_year(plain):
    contract = with_july(plain, {"2025-07-31": 68})
    draft = draft_of(contract)
    assert (net(draft, "AP"), draft.problems) == (2700, [])
    assert "Von 27.000 kWh haben nur 300 kWh eine Temperatur" in draft.hints
    decide(contract, "2025-01-01", True)
    with pytest.raises(Refusal, match="fehlt das Jahresmittel"):
        bill_year(contract)


def test_an_interim_bill_goes_by_the_mean_of_its_year(plain):
    # (26,700 × 45 + 300 × 68) / 27,000 = 45.26 °C
    contract = with_july(plain, {"2025-06-30": 45, "2025-07-31": 68, "2025-12-31": 45})
    decide(contract, "2025-01-01", True)
    july = day("2025-07-01"), day("2025-07-31")
    draft = draft_of(contract, *july)
    assert (net(draft, "AP"), draft.usage.return_temperature) == (30, D("45.26"))
    contract.meters.get().readings.last().delete()
    assert "2025 ist noch nicht ganz abgelesen" in draft_of(contract, *july).problems[0]


def test_a_changed_decision_corrects_the_bill(plain):
    contract = heated(plain, {"2025-12-31": 60})
    decide(contract, "2025-01-01", False)
    bill = posted(contract)
    decision = decide(contract, "2025-01-01", True)
    cause = "Der Zuschlag für die Rücklauftemperatur gilt vom 01.01.2025 bis zum 31.12.2025."
    assert pending() == [(D("160.65"), cause)]
    issue_correction(bill, "test", TODAY)
    post_all()
    surcharges.take_back(decision, "test")
    ((balance, note),) = pending()
    assert balance is None
    assert "Bitte entscheiden Sie" in note
    decide(contract, "2025-01-01", False)
    assert pending() == [(D("-160.65"), "Der Zuschlag für die Rücklauftemperatur entfällt.")]


def test_a_surcharge_without_temperatures_is_listed_for_an_issued_bill(plain):
    contract = heated(plain)
    posted(contract)
    decide(contract, "2025-01-01", True)
    ((balance, note),) = pending()
    assert balance is None
    assert "haben nur 0 kWh eine Temperatur" in note


def test_a_tariff_of_the_first_release_goes_on_and_is_asked_about(db):
    tariff = priced(UNSTATED)
    whole, july = heated(tariff, {"2025-12-31": 60}), with_july(tariff, {"2025-07-31": 68})
    assert net(draft_of(whole), "AP") == 27 * 105
    bill, raised = billed_by_first_release(whole, 60), billed_by_first_release(july, 68)
    why = "Der Zuschlag für die Rücklauftemperatur entfällt, weil sie nicht für das ganze Jahr"
    # 27 MWh × 9 € × 1.19
    assert pending() == [(D("-289.17"), f"{why} gemessen ist.")]
    issue_correction(raised, "test", TODAY)
    assert [task.label for task in surcharge_tasks(TODAY)] == ["Rücklaufzuschlag"]

    store_tariff(HEAD + WARM + METER, correction="Ziffer 1.3.2")
    assert not list(surcharge_tasks(TODAY))
    ((balance, note),) = pending()
    assert balance is None
    assert "Bitte entscheiden Sie" in note
    decide(whole, "2025-01-01", True)
    assert pending() == []
    assert correction_of(bill, TODAY) is None


def test_the_meter_charge_lapses_once_for_each_interrupted_day(plain):
    contract = heated(plain)
    interrupt(contract, "2025-03-01", "2025-03-06")
    interrupt(plain, "2025-03-04", "2025-03-10")
    interrupt(contract, "2024-12-30", "2025-01-01")
    draft = draft_of(contract)
    # 12 € × (30/31 + 1 + 21/31 + 9) = 139.74
    assert (net(draft, "MP"), net(draft, "AP")) == (D("139.74"), 2700)
    assert draft.charge.lines[-1].time == "30/31 + 1 + 21/31 + 9 Monate"
    assert draft.ready().plan.gross == 282
    text = " ".join(text_of(bill_year(contract)).split())
    assert "vom 01.03.2025 bis zum 10.03.2025 unterbrochen oder eingeschränkt" in text
    assert "Für 10 Tage berechnen wir deshalb nicht: Messpreis." in text


def test_a_yearly_price_lapses_by_the_day_and_even_in_full(db):
    yearly = METER.replace("EUR/month, base: 12.00", "EUR/a, base: 365.00")
    contract = with_july(priced(HEAD + WARM + yearly), None)
    interrupt(contract, "2025-07-01", "2025-07-31")
    assert net(draft_of(contract), "MP") == 334
    assert net(draft_of(contract, day("2025-07-01"), day("2025-07-31")), "MP") == 0


def test_an_interruption_of_a_tariff_corrects_all_its_bills(plain, client):
    bills = [posted(heated(plain)), posted(heated(plain))]
    client.force_login(make_user(Role.EDIT))
    typed = {"first": "01.04.2025", "last": "15.04.2025", "reason": "Kesselschaden"}
    client.post(reverse("tariff_interruption", args=[plain.pk]), typed)
    assert [balance for balance, _ in pending()] == [D("-7.14")] * 2
    assert "Für 15 Tage" in issue_correction(bills[0], "test", TODAY).content.earlier.causes[0]
    assert net(draft_of(heated(plain)), "MP") == 138
    post_all()
    client.post(reverse("interruption_delete", args=[plain.interruptions.get().pk]))
    cause = "Die Unterbrechung vom 01.04.2025 bis zum 15.04.2025 war zu Unrecht abgezogen."
    assert pending() == [(D("7.14"), cause)]


def test_an_interruption_reaches_the_bills_of_a_contract_that_left_the_tariff(plain):
    contract = heated(plain)
    posted(contract)
    contract.tariff = store_tariff((HEAD + WARM).replace("key: beispiel", "key: anderer"))
    contract.save()
    interrupt(plain, "2025-04-01", "2025-04-15")
    assert [balance for balance, _ in pending()] == [D("-7.14")]


def test_the_examples_follow_their_contracts():
    assert SupplyRules.of(example("weilheim")).needs_decision
    assert SupplyRules.of(example("friedberg")).lapsing == {"MP": "Messpreis"}


def test_bad_entries_are_refused(plain):
    contract = heated(plain, starts_on=day("2025-02-01"), ends_on=day("2025-11-30"))
    interrupt(contract, "2025-03-01", "2025-03-06")
    for subject, first, last, message in [
        (contract, "2025-05-02", "2025-05-01", "vor dem ersten"),
        (plain, "2026-01-19", "2026-01-21", "Zukunft"),
        (plain, "2015-03-01", "2015-03-06", "gilt erst ab dem 01.01.2025"),
        (contract, "2025-01-10", "2025-01-31", "nicht beliefert"),
        (contract, "2025-03-06", "2025-03-07", "schon eingetragen"),
    ]:
        with pytest.raises(Refusal, match=message):
            interrupt(subject, first, last)
    for since, message in [("2025-01-31", "beginnt erst"), ("2025-12-01", "endet schon")]:
        with pytest.raises(Refusal, match=message):
            decide(contract, since, True)
    with pytest.raises(Refusal, match="nur ein Preis je Monat oder Jahr"):
        read_tariff(HEAD + METER.replace("EUR/month", "ct/kWh"))


def test_a_stored_tariff_must_first_name_the_price_that_lapses(db):
    contract = heated(priced(UNSTATED))
    posted(contract)
    with pytest.raises(Refusal, match="berichtigen Sie bitte zuerst die Fassung"):
        interrupt(contract, "2025-04-01", "2025-04-15")
    store_tariff(HEAD + WARM + METER, correction="§ 1 Abs. 2")
    interrupt(contract, "2025-04-01", "2025-04-15")
    assert [balance for balance, _ in pending()] == [D("-7.14")]
