"""A change stays on record until its bills are checked, and no unsent wrong bill goes out."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.bills import issuing
from billing.corrections import cancelling, correcting, pending
from billing.models import Bill, PendingCorrection
from common.background import jobs
from common.errors import Refusal
from common.models import AuditEntry
from common.roles import Role
from contracts.post import dispatch, holding
from contracts.register.capacities import set_capacity
from office.overview.agenda import tasks
from pricing.adjustments.approval import approve
from pricing.adjustments.corrections import drop_correction, start_correction
from pricing.clause.measures import Connection
from pricing.models import NetworkYear, Supplier
from tests.billing.corrections.test_corrections import revise_july
from tests.billing.printing.test_einvoice import value, xml_of
from tests.billing.steps import TODAY, bill_year, look, metered, pay, post_all, read, text_of
from tests.support import revise_gas


def posted_bill(tariff):
    bill = bill_year(metered(tariff))
    post_all()
    look()
    return bill


def labels():
    return {task.label for task in tasks(TODAY)}


def test_a_dismissed_check_loses_nothing(tariff, monkeypatch):
    posted_bill(tariff)
    revise_july(tariff, 100)
    with monkeypatch.context() as broken:
        broken.setattr(pending, "note_unbilled", lambda _: 1 / 0)
        job = jobs.run_here(pending.look_for_corrections(TODAY))
    assert job.state == "failed"
    assert pending.look_for_corrections(TODAY) is None, "failed checks do not pile up"
    jobs.dismiss(job, "test")
    assert "nachrechnen" in labels()
    look()
    assert PendingCorrection.objects.get().balance == Decimal("-133.88")


def test_the_check_does_not_read_the_audit_log(tariff, monkeypatch):
    contract = posted_bill(tariff).contract
    monkeypatch.setattr(AuditEntry, "save", lambda _: None)
    set_capacity(contract, Connection(Decimal(16), since=contract.starts_on), 0, "test")
    look()
    assert PendingCorrection.objects.get().balance == Decimal("49.98")  # 42 € × 1.19


@pytest.mark.parametrize("cause", ["figures", "address", "correction", "revision"])
def test_a_blocked_correction_is_tried_again_once_its_cause_is_gone(tariff, cause):
    contract = posted_bill(tariff).contract
    july = tariff.sheets.get(number=2)
    block, free = {
        "figures": [
            lambda mix=mix: NetworkYear.objects.update(energy_mix=mix) for mix in ("", "Gas")
        ],
        "address": [lambda city=city: Supplier.objects.update(city=city) for city in ("", "Ort")],
        "correction": [
            lambda: start_correction(july, "Versehen", "test", TODAY),
            lambda: drop_correction(july.adjustment.replacements.get(), "test", TODAY),
        ],
        "revision": [lambda g=g: revise_gas("2025-03", g) for g in (99, 119)],
    }[cause]
    block()
    pay(contract, "2025-03-15", 119)
    look()
    assert PendingCorrection.objects.get().balance is None
    assert look() is None, "nothing has changed"
    free()
    look()
    assert PendingCorrection.objects.get().balance == -119


@pytest.mark.parametrize("business", [False, True])
def test_the_customer_gets_only_the_right_bill_if_the_wrong_one_has_not_left(tariff, business):
    bill = bill_year(metered(tariff, business=business))
    revise_july(tariff, 100)
    assert dispatch.print_files(bill.letter.mailing) == [], "held from the moment of the change"
    right = correcting.issue_correction(bill, "test", TODAY)
    assert Bill.objects.get(pk=bill.pk).letter.state == "overtaken"
    assert right.balance == Decimal("-133.88"), "the books hold the difference"
    text = " ".join(text_of(right).split())
    for expected in (
        "Bitte zahlen Sie 4.056,41",
        "ersetzt den Beleg R-000001",
        "monatlicher Abschlag",
    ):
        assert expected in text.replace("\xa0", " ")
    assert "Guthaben" not in text
    if business:
        assert value(xml_of(issuing.bill_pdf(right)), "DuePayableAmount") == "4056.41"


def test_a_later_correction_goes_on_from_the_last_document_that_left(tariff):
    bill = posted_bill(tariff)
    for gas in (100, 140):
        revise_july(tariff, gas)
        last = correcting.issue_correction(bill, "test", TODAY)
    assert [one.letter.state for one in Bill.objects.all()] == ["to_post", "overtaken", "sent"]
    assert last.balance == Decimal("267.75")
    # 11.25 MWh × 10 € more than on the bill, with VAT.
    assert "Nachzahlung 133,87" in text_of(last)


def test_a_held_bill_that_is_right_is_printed_after_all(tariff):
    bill = bill_year(metered(tariff))
    pay(bill.contract, "2026-01-15", 119)
    assert not holding.printable(bill.letter.mailing)
    look()
    assert list(holding.printable(bill.letter.mailing)) == [bill.letter]


@pytest.mark.parametrize(("answer", "expected"), [("posted", "Guthaben 133,88"), ("", "4.056,41")])
def test_a_printed_bill_is_not_corrected_until_a_clerk_says_where_it_is(
    tariff, client_as, answer, expected
):
    bill, client = bill_year(metered(tariff)), client_as(Role.APPROVE)
    client.get(reverse("bill_pdf", args=[bill.pk]))
    revise_july(tariff, 100)
    with pytest.raises(Refusal, match="ob sie hinaus ist"):
        correcting.issue_correction(bill, "test", TODAY)
    client.post(reverse("settle_recalled", args=[bill.letter.mailing_id]), {answer: ""})
    assert expected in text_of(correcting.issue_correction(bill, "test", TODAY))


def test_a_cancelled_bill_that_never_left_is_not_printed(tariff):
    cancelling.cancel(bill_year(metered(tariff)), "Falscher Kunde", "test", TODAY)
    assert [one.letter.state for one in Bill.objects.all()] == ["overtaken", "overtaken"]


def test_a_bill_explains_july_with_the_january_that_it_charges(tariff):
    revise_gas("2024-09", 100, 100, 100)
    january = tariff.sheets.get(number=1)
    approve(start_correction(january, "Tippfehler", "test", TODAY), "test", TODAY)
    text = text_of(bill_year(metered(tariff)))
    assert "105,00" not in text
    assert "100,00 110,00 +10,0 %" in " ".join(text.split())
    assert "gegenüber der Anpassung zum 01.01.2025: 100,0 %" in " ".join(text.split())


def test_a_new_customer_s_bill_names_no_price_from_before_their_time(tariff):
    contract = metered(tariff, starts_on=date(2025, 8, 1))
    read(contract, "2025-08-01", 70_000)
    assert "105,00" not in text_of(bill_year(contract, confirmed=True))
