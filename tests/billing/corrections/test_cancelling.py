"""27,000 kWh and 15 kW in 2025 cost 3,521.25 net and 4,190.29 gross; see test_bills."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from billing.bills import issuing
from billing.bills.journal import journal_rows
from billing.bills.periods import next_period
from billing.corrections import correcting, pending
from billing.corrections.cancelling import cancel
from billing.models import Bill, RunItem
from common import clock
from common.errors import Refusal
from common.roles import Role
from common.storage import audit
from contracts.models import Contract, Customer
from contracts.post import dispatch
from pricing.models import Tariff
from tests.billing.steps import (
    TODAY,
    YEAR,
    bill_year,
    issued,
    look,
    metered,
    pay,
    post_all,
    previewed,
    read,
    text_of,
)
from tests.pricing.sheet.reading import pdf_text
from tests.support import TARIFF, approved_on, store_tariff

QUARTERS = [
    (date(2025, month, 1), date(2025, month + 2, last))
    for month, last in ((1, 31), (4, 30), (7, 30), (10, 31))
]


def hand_over(contract):
    successor = Customer.objects.create(number="K9", name="Nachmieterin")
    Contract.objects.filter(pk=contract.pk).update(
        customer=successor, street="Neuer Weg 9", channel="email", email="neu@example.org"
    )


@pytest.mark.slow
def test_a_bill_under_the_wrong_tariff_is_cancelled_and_issued_afresh(tariff):
    contract = metered(tariff, 26_000)
    pay(contract, "2025-03-15", 1190)
    wrong = bill_year(contract)
    read(contract, "2025-12-31", 77_000)
    pay(contract, "2025-04-15", 2380)
    correcting.issue_correction(wrong, "test", TODAY)
    right = store_tariff(TARIFF.replace("key: beispiel", "key: billig").replace("40.00", "20.00"))
    approved_on(right, "2025-01-01"), approved_on(right, "2025-07-01")
    Tariff.objects.update(network=tariff.network)
    Contract.objects.update(tariff=right)

    storno = cancel(wrong, "Falscher\nTarif", "test", TODAY)
    for expected in (
        "Stornorechnung R-000003",
        "R-000001 vom 20.01.2026, berichtigt durch R-000002. Grund: Falscher Tarif",
        "3.521,25 € netto und 669,04 € Umsatzsteuer zu 19 % −4.190,29",
        "3.000,00 € netto und 570,00 € Umsatzsteuer zu 19 % 3.570,00",
        "Forderung von 620,29 € entfällt",
    ):
        assert expected in text_of(storno)
    assert audit.history(wrong)[0].changes["Storno"] == ["", "R-000003"]
    with pytest.raises(Refusal, match="schon storniert"):
        cancel(wrong, "Noch einmal", "test", TODAY)

    issued(previewed(tariff))
    assert "Stelle der stornierten Rechnung R-000001" in text_of(Bill.objects.get(serial=4))
    with pytest.raises(Refusal, match="Überschneidung mit der Rechnung R-000004"):
        bill_year(contract)
    _, *rows = journal_rows(Bill.objects.all())
    assert rows[1][1:4] == ("R-000003", "Storno", "R-000001")
    # 315.00 less for the capacity, and 3,570.00 paid
    assert [str(sum(row[n] for row in rows)) for n in range(12, 18)] == [
        "3206.25", "609.19", "3815.44", "3000.00", "570.00", "245.44",
    ]  # fmt: skip


def test_a_cancelled_bill_is_not_corrected_any_more(tariff):
    contract = metered(tariff)
    pay(contract, "2025-03-15", 5000)
    bill = bill_year(contract)
    read(contract, "2025-12-31", 70_000)
    look()
    assert pending.corrections_waiting() == 1
    text = text_of(cancel(bill, "Irrtum", "test", TODAY))
    assert "Guthaben von 809,71 € entfällt" in text
    assert "zahlen Sie" not in text
    read(contract, "2025-12-31", 71_000)
    look()
    assert (pending.corrections_waiting(), correcting.correction_of(bill, TODAY)) == (0, None)


def test_a_cancelled_period_between_others_must_be_billed_first(tariff):
    contract = metered(tariff)
    for (_, last), value in zip(QUARTERS, (62_000, 66_000, 68_000), strict=False):
        read(contract, last.isoformat(), value)

    def bill(period):
        return issuing.issue_heat_bill(contract, *period, "test", TODAY)

    _, spring, _ = map(bill, QUARTERS[:3])
    cancel(spring, "Irrtum", "test", TODAY)
    assert next_period(contract, TODAY) == QUARTERS[1]
    assert previewed(tariff, QUARTERS[1]).items.get().state == RunItem.State.READY
    both = QUARTERS[0][0], QUARTERS[2][1]
    assert previewed(tariff, both).items.get().state == RunItem.State.BLOCKED
    with pytest.raises(Refusal, match=r"R-000001: 01\.04\.2025 bis 30\.06\.2025 ist nicht abg"):
        bill(QUARTERS[3])
    bill(QUARTERS[1]), bill(QUARTERS[3])
    assert previewed(tariff).items.get().state == RunItem.State.BILLED_BEFORE


def test_no_run_passes_over_a_cancelled_first_bill(tariff):
    contract = metered(tariff)
    read(contract, "2025-03-31", 62_000)
    cancel(issuing.issue_heat_bill(contract, *QUARTERS[0], "test", TODAY), "Irrtum", "test", TODAY)
    rest = QUARTERS[1][0], QUARTERS[3][1]
    item = previewed(tariff, rest).items.get()
    assert item.state == RunItem.State.BLOCKED
    assert "01.01.2025 bis 31.03.2025 bliebe unberechnet" in item.note
    assert issuing.issue_heat_bill(contract, *rest, "test", TODAY).content.usage.kwh == 15_000


@pytest.mark.parametrize("kind", ["heat", "cancel"])
def test_the_database_refuses_a_second_bill_or_cancellation(tariff, kind):
    contract = metered(tariff)
    for _ in range(2):
        cancel(bill_year(contract), "Irrtum", "test", TODAY)
    twin = Bill.objects.filter(kind=kind).first()
    twin.pk = twin.letter.pk = None
    twin.letter.mailing = issuing.new_mailing(tariff.supplier, "Doppelt")
    twin.letter.save()
    twin.serial, twin.letter_id = 9, twin.letter.pk
    with pytest.raises(IntegrityError, match=r"contract_id|corrects_id"), transaction.atomic():
        twin.save()


def test_corrections_and_cancellations_go_to_the_customer_who_was_billed(tariff, mail_server):
    contract = metered(tariff, business=True, name="Erste Firma")
    bill = bill_year(contract)
    post_all()
    hand_over(contract)
    read(contract, "2025-12-31", 70_000)
    correction = correcting.issue_correction(bill, "test", TODAY)
    for one in (correction, cancel(bill, "Falscher Kunde", "test", TODAY)):
        text = text_of(one)
        assert all(part in text for part in ("Erste Firma", "Beispielweg 1", "K1"))
        assert not any(part in text for part in ("Nachmieterin", "Neuer Weg", "K9"))
        assert (one.letter.state, bool(one.e_invoice)) == ("to_post", True)
    assert text.count("\f") == 1, "no blank page pads an e-invoice"
    assert Contract.objects.get().customer.name == bill_year(contract).content.buyer.name


def test_a_correction_follows_a_customer_who_moved_and_was_renumbered(tariff):
    contract = metered(tariff)
    bill = bill_year(contract)
    Customer.objects.update(number="10001")
    Contract.objects.update(street="Neuer Weg 9")
    read(contract, "2025-12-31", 70_000)
    assert "Neuer Weg 9" in text_of(correcting.issue_correction(bill, "test", TODAY))


def test_the_page_cancels_once_and_only_what_it_showed(tariff, client_as, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    contract = metered(tariff, 26_000)
    bill, client = bill_year(contract), client_as(Role.APPROVE)
    url = reverse("cancel_bill", args=[bill.pk])
    data = {"seen": client.get(url).context["content"].fingerprint, "reason": "Falscher Kunde"}
    read(contract, "2025-12-31", 77_000)
    correcting.issue_correction(bill, "test", TODAY)
    hand_over(contract)
    page = client.post(url, data)
    assert "seit der Vorschau geändert" in page.text
    data["seen"] = page.context["content"].fingerprint
    assert "zwingend erforderlich" in client.post(url, data | {"reason": " "}).text
    assert "nicht drucken" in client.post(url, data | {"reason": "暖"}).text
    assert client.post(url, data | {"probe": ""}).content[:4] == b"%PDF"
    for _ in range(2):
        assert "noch nicht neu abgerechnet" in client.post(url, data, follow=True).text
    assert (Bill.objects.first().balance, Bill.objects.count()) == (Decimal("-4190.29"), 3)
    assert next_period(contract, TODAY) == YEAR
    listed = client.get(reverse("bills")).text
    assert ("Wärme, storniert" in listed, "Nachmieterin" in listed) == (True, False)


def test_a_bill_that_has_not_left_can_be_withheld_with_its_cancellation(tariff, client_as):
    wrong, _ = metered(tariff, name="Beispiel Falsch"), metered(tariff, name="Beispiel Richtig")
    issued(previewed(tariff))
    bill, client = wrong.bills.get(), client_as(Role.APPROVE)
    assert "withhold" in client.get(reverse("cancel_bill", args=[bill.pk])).context["form"].fields
    cancellation = cancel(bill, "Falscher Kunde", "test", TODAY, withhold=True)
    printed = pdf_text(client.get(reverse("bundle_pdf", args=[bill.letter.bundle_id])).content)
    assert ("Richtig" in printed, "Falsch" in printed, printed.count("\f") % 2) == (True, False, 0)
    assert "Beispiel Falsch" in text_of(bill)
    assert "· 1 Brief<" in client.get(bill.letter.mailing.get_absolute_url()).text
    assert not client.get(cancellation.letter.mailing.get_absolute_url()).context["bundles"]
    assert dispatch.mark_posted(bill.letter.mailing, [bill.letter.bundle_id], "test", TODAY) == 1

    with pytest.raises(Refusal, match="inzwischen hinaus"):
        cancel(Bill.objects.get(letter__state="sent"), "Zu spät", "test", TODAY, withhold=True)
    assert Bill.objects.count() == 3
    assert "stornierten Rechnung" not in text_of(bill_year(wrong)), "the customer never had it"


def test_a_run_does_not_pass_over_a_first_bill_that_was_cancelled_after_the_second(tariff):
    contract = metered(tariff)
    for (_, last), value in zip(QUARTERS, (62_000, 66_000, 68_000), strict=False):
        read(contract, last.isoformat(), value)
    first, _ = (issuing.issue_heat_bill(contract, *days, "test", TODAY) for days in QUARTERS[:2])
    cancel(first, "Falsche Anschrift", "test", TODAY)
    assert next_period(contract, TODAY) == QUARTERS[0]
    assert "01.01.2025 bis 31.03.2025 bliebe" in previewed(tariff, QUARTERS[2]).items.get().note
    issuing.issue_heat_bill(contract, *QUARTERS[0], "test", TODAY)
    assert previewed(tariff, QUARTERS[2]).items.get().state == RunItem.State.READY
