"""What is printed, mailed and told while a correction is under way."""

import io
from datetime import date
from decimal import Decimal

import pypdf
import pytest
from django.urls import reverse

from billing.bills import issuing
from billing.corrections import cancelling, correcting
from billing.models import Bill
from billing.printing.content import Fee
from common import clock
from common.background import jobs
from common.models import Job
from common.roles import Role
from contracts.letters import owed
from contracts.models import Customer
from contracts.post import holding
from contracts.post.models import Letter
from indices.series.data import DatedValue
from indices.storing.by_hand import add_rate
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.corrections import start_correction
from pricing.adjustments.drafting import prepare
from pricing.models import Adjustment, Supplier
from tests.billing.steps import (
    TODAY,
    bill_year,
    equip,
    issued,
    look,
    metered,
    pay,
    post_all,
    previewed,
    read,
    text_of,
)
from tests.office.correcting.steps import (
    change,
    last_letter,
    priced_2025,
    tell_all,
    todo,
    twice_as_dear,
    write,
)
from tests.pricing.sheet.reading import pdf_text
from tests.support import (
    BY_YEAR,
    TARIFF,
    add_contract,
    approved_on,
    ready_tariff,
    revise_gas,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def set_day(monkeypatch):
    def set_day(day):
        monkeypatch.setattr(clock, "today", lambda: day)
        return day

    set_day(TODAY)
    return set_day


def work():
    for job in Job.objects.filter(state="running"):
        jobs.run_here(job)


def billed_by_mail():
    tariff = priced_2025()
    contract = metered(tariff)
    tell_all(tariff)
    change(contract, channel="email", email="a@example.org")
    return contract, bill_year(contract)


def test_a_bill_that_the_print_file_left_out_is_not_marked_as_posted(client_as):
    tariff = priced_2025()
    metered(tariff)
    held = metered(tariff)
    tell_all(tariff)
    run = previewed(tariff)
    issued(run)
    look()
    client, bundle = client_as(Role.APPROVE), run.mailing.bundles.get()
    pay(held, "2026-01-15", "350")
    text = pdf_text(client.get(reverse("bundle_pdf", args=[bundle.pk])).getvalue())
    assert "Beispielkunde 1" in text
    assert "Beispielkunde 2" not in text
    look()
    client.post(reverse("posted", args=[run.mailing.pk]), {"bundles": str(bundle.pk)})
    assert held.bills.get().letter.state == "to_post"


@pytest.mark.parametrize(
    ("sorted_out", "back"), [({}, "-4062.86"), ({"sorted_out": "on"}, "-4190.29")]
)
def test_cancelling_asks_whether_a_printed_correction_left(client_as, sorted_out, back):
    contract = metered(priced_2025())
    bill = bill_year(contract)
    post_all()
    read(contract, "2025-12-31", 76_000)
    correction = correcting.issue_correction(bill, "test", TODAY)
    client, url = client_as(Role.APPROVE), reverse("cancel_bill", args=[bill.pk])
    client.get(reverse("bill_pdf", args=[correction.pk]))
    page = client.get(url)
    assert "Die gedruckte Korrektur ist nicht hinaus" in page.text
    seen = page.context["content"].fingerprint
    client.post(url, {"reason": "Falscher Kunde", "seen": seen, **sorted_out})
    assert Bill.objects.first().content.for_customer.balance == Decimal(back)


def test_a_rejected_mail_that_was_printed_may_have_left(client_as, mail_server):
    contract, bill = billed_by_mail()
    change(contract, channel="post")
    look()
    work()
    assert Letter.objects.get(pk=bill.letter_id).state == "rejected"
    client_as(Role.APPROVE).get(reverse("letter_pdf", args=[bill.letter_id]))
    read(contract, "2025-12-31", 76_000)
    (problem,) = correcting.correction_of(Bill.objects.get(), TODAY).problems
    assert "ob sie hinaus ist" in problem


def test_an_unclear_mail_is_not_sent_again_once_it_is_known_to_be_wrong(client_as, mail_server):
    contract, bill = billed_by_mail()
    Letter.objects.filter(pk=bill.letter_id).update(state="sending")
    work()
    assert Letter.objects.get(pk=bill.letter_id).state == "unknown"
    read(contract, "2025-12-31", 70_000)
    look()
    client_as(Role.APPROVE).post(reverse("settle_letter", args=[bill.letter_id]), {"again": ""})
    work()
    assert not mail_server.received


def test_an_unclear_mail_stays_a_task_after_its_sheet_is_replaced(mail_server, set_day):
    day, tariff = set_day(date(2025, 2, 1)), ready_tariff()
    add_contract(tariff, channel="email", email="a@example.org")
    sheet = approved_on(tariff, "2025-01-01")
    write(sheet, day)
    Letter.objects.update(state="unknown")
    approve(start_correction(sheet, "Hinweis ergänzt", "test", day), "test", day)
    assert todo(day)


def mend_iban(_):
    supplier = Supplier.objects.get()
    supplier.iban = "DE89 3704 0044 0532 0130 00"
    supplier.save()


MENDED = {
    "address": lambda one: change(one, street="Neuer Weg 9"),
    "customer": lambda one: change(one, customer=Customer.objects.create(number="K9", name="B")),
    "tariff": lambda one: change(one, tariff=twice_as_dear()[0]),
    "iban": mend_iban,
}


@pytest.mark.parametrize("what", MENDED)
def test_an_unsent_bill_is_held_when_more_than_its_amounts_was_mended(what):
    contract = metered(priced_2025())
    mailing = bill_year(contract).letter.mailing
    look()
    assert holding.printable(mailing).exists()
    MENDED[what](contract)
    look()
    assert not holding.printable(mailing).exists()


def test_the_e_invoice_asks_for_the_whole_of_a_bill_that_never_left():
    contract = metered(priced_2025(), business=True)
    bill = bill_year(contract)
    read(contract, "2025-12-31", 76_000)
    pdf = issuing.bill_pdf(correcting.issue_correction(bill, "test", TODAY))
    ((xml,),) = pypdf.PdfReader(io.BytesIO(pdf)).attachments.values()
    assert "DuePayableAmount>4062.86" in xml.decode()


def test_a_fee_bill_tells_no_heat_prices(set_day):
    day = set_day(date(2025, 7, 10))
    ready_tariff()
    tariff = equip(store_tariff(TARIFF + "  MAHN: {name: Mahnung, unit: EUR, base: 5.00}\n"))
    contract = add_contract(tariff)
    write(approved_on(tariff, "2025-01-01"), day)
    post_all()
    revise_gas("2025-03", 150, 150, 150)
    wrong = approved_on(tariff, "2025-07-01")
    issuing.issue_fee_bill(contract, Fee(component="MAHN", count=1), day, "test", day)
    post_all()
    revise_gas("2025-03", 120, 120, 120)
    write(approve(start_correction(wrong, "Tippfehler", "test", day), "test", day), day)
    assert "105,00 124,95 110,00" in last_letter(contract)


def test_a_mended_year_of_signing_is_told_once_and_becomes_the_old_price(set_day):
    day = set_day(date(2025, 2, 1))
    ready_tariff()
    tariff = store_tariff(BY_YEAR)
    contract = add_contract(tariff)
    add_contract(tariff, signed_on=date(2023, 3, 1))
    note_signing_years(tariff, [2023, 2024])
    tariff.refresh_from_db()

    def approve_all(on, today):
        prepare(tariff, today)
        drafts = tariff.adjustments.filter(date=on).order_by("signing_year")
        return {one.signing_year: approve(one, "test", today) for one in drafts}

    january = approve_all("2025-01-01", day)
    for sheet in january.values():
        write(sheet, day)
    post_all()
    assert "210,00" in last_letter(contract)
    change(contract, signed_on=date(2023, 3, 1))
    write(january[2023], day)
    post_all()
    assert "105,00" in last_letter(contract)
    assert todo(day) == []
    write(approve_all("2025-07-01", date(2025, 6, 20))[2023], date(2025, 6, 20))
    assert "105,00 124,95 110,00" in last_letter(contract)


def test_after_a_change_of_tariff_its_earlier_prices_are_not_called_the_old_ones():
    tariff = priced_2025()
    other, (_, july) = twice_as_dear()
    contract = add_contract(tariff)
    tell_all(tariff)
    change(contract, tariff=other)
    write(july)
    assert "220,00" in last_letter(contract)
    assert "210,00" not in last_letter(contract)


def test_waived_letters_do_not_cover_a_contract_that_joins_the_tariff_later():
    tariff = priced_2025()
    other, sheets = twice_as_dear()
    add_contract(other)
    contract = add_contract(tariff)
    tell_all(tariff)
    for sheet in sheets:
        owed.waive(sheet, "Im alten System verschickt", "test")
    assert not list(owed.awaiting_letters(other, TODAY))
    change(contract, tariff=other)
    assert list(owed.awaiting_letters(other, TODAY))


def corrected_july():
    """July's 110 €/MWh become 106: 100 × (0.5 × 112/100 + 0.5 × 100/100)."""
    revise_gas("2025-03", 112, 112, 112)
    july = Adjustment.objects.approved().get(date="2025-07-01")
    return approve(start_correction(july.sheet, "Tippfehler", "test", TODAY), "test", TODAY)


def test_a_letter_that_corrects_past_prices_promises_no_saving():
    tariff = priced_2025()
    contract = add_contract(tariff)
    tell_all(tariff)
    write(corrected_july())
    text = " ".join(last_letter(contract).split())
    assert "Diese Preise galten bis zum 31. Dezember 2025." in text
    assert "Rechnungen, die sich dadurch ändern, berichtigen wir von uns aus." in text
    assert "im Monat" not in text


@pytest.mark.parametrize("is_billed", [False, True])
def test_a_newcomer_hears_nothing_of_a_sheet_they_never_had(is_billed):
    tariff = priced_2025()
    sheet = corrected_july()
    contract = add_contract(tariff, starts_on=date(2025, 10, 1))
    if is_billed:
        read(contract, "2025-10-01", 0)
        read(contract, "2025-12-31", 9000)
        assert "Grund der Berichtigung" not in text_of(bill_year(contract))
    write(sheet)
    text = " ".join(last_letter(contract).split())
    assert "ab dem Lieferbeginn am 1. Oktober 2025" in text
    assert "ersetzen" not in text
    assert "Berichtigung" not in text


def test_a_sheet_says_when_the_prices_it_compares_with_were_corrected(client_as):
    tariff = priced_2025()
    january, july = (one.sheet for one in tariff.adjustments.approved())
    client = client_as(Role.READ)
    assert "mit denen es vergleicht" not in client.get(july.get_absolute_url()).text
    revise_gas("2024-09", 112, 112, 112)
    approve(start_correction(january, "Tippfehler", "test", TODAY), "test", TODAY)
    assert "mit denen es vergleicht" in client.get(july.get_absolute_url()).text
    contract = add_contract(tariff, starts_on=date(2025, 10, 1))
    write(july)
    assert "inzwischen berichtigt (Preisblatt Nr. 3)" in " ".join(last_letter(contract).split())


def test_a_correction_speaks_only_of_what_changed_since_the_bill_that_arrived(client_as):
    contract = metered(priced_2025())
    bill = bill_year(contract)
    post_all()
    for reading in (70_000, 76_000):
        read(contract, "2025-12-31", reading)
        last = correcting.issue_correction(Bill.objects.get(pk=bill.pk), "test", TODAY)
    text = text_of(last)
    assert "20.000" not in text
    # 4190.29 at 27,000 kWh and 4062.86 at 26,000 kWh.
    assert "Ihr Guthaben von 127,43" in text
    listed = client_as(Role.READ).get(reverse("bills")).text
    assert "Korrektur, nicht verschickt" in listed
    assert "Korrektur, auf dem Beleg −127,43" in listed


def test_a_letter_goes_with_the_overtaken_one_whose_prices_it_calls_the_old_ones():
    tariff = priced_2025()
    contract = add_contract(tariff, entered_on=date(2024, 12, 1))
    store_series(
        series("gas", 2021, "2025-06", *[120] * 6), series("lohn", 2020, "2024-12", *[105] * 12)
    )
    approved_on(tariff, "2026-01-01")
    january, *later = (one.sheet for one in tariff.adjustments.approved())
    for sheet in (january, *later):
        write(sheet)
    approve(start_correction(january, "Hinweis ergänzt", "test", TODAY), "test", TODAY)
    assert [one.state for one in contract.letters.all()] == ["overtaken"] * 3


def test_a_newcomers_letter_brings_none_to_those_who_know_the_prices():
    tariff = priced_2025()
    knowing = add_contract(tariff)
    tell_all(tariff)
    july = Adjustment.objects.approved().get(date="2025-07-01").sheet
    same = approve(start_correction(july, "Hinweis ergänzt", "test", TODAY), "test", TODAY)
    newcomer, before = add_contract(tariff), knowing.letters.count()
    write(same)
    assert (newcomer.letters.count(), knowing.letters.count()) == (1, before)


def test_the_button_marks_nothing_as_posted_that_was_never_fetched(client_as):
    letter = bill_year(metered(priced_2025())).letter
    look()
    client, url = client_as(Role.EDIT), reverse("posted", args=[letter.mailing_id])
    pressed = {"bundles": letter.bundle_id, "fetched": ""}
    assert "noch zu drucken: 1" in client.post(url, pressed, follow=True).text
    client.get(reverse("bundle_pdf", args=[letter.bundle_id]))
    assert "Als versandt vermerkt: 1." in client.post(url, pressed, follow=True).text


def test_a_second_correction_names_the_first():
    contract = metered(priced_2025())
    bill = bill_year(contract)
    for reading in (70_000, 76_000):
        post_all()
        read(contract, "2025-12-31", reading)
        last = correcting.issue_correction(Bill.objects.get(pk=bill.pk), "test", TODAY)
    assert "R-000001 vom 20.01.2026, berichtigt durch R-000002." in text_of(last)


def test_the_page_tells_earlier_prices_that_are_still_owed_in_the_same_letter(client_as):
    tariff = priced_2025()
    contract = metered(tariff, entered_on=date(2024, 4, 1))
    read(contract, "2025-03-31", 60_000)
    issuing.issue_heat_bill(contract, date(2025, 1, 1), date(2025, 3, 31), "test", TODAY)
    july = tariff.sheets.get(adjustment__date=date(2025, 7, 1))
    client_as(Role.APPROVE).post(reverse("start_letters", args=[july.pk]))
    work()
    assert contract.letters.filter(bill=None).count() == 1
    text = last_letter(contract)
    assert text.index("Ab dem 1. Januar 2025") < text.index("Ab dem 1. Juli 2025")
    assert not owed.awaiting_letters(tariff, TODAY)


def test_a_letter_is_written_again_if_the_bill_with_its_old_prices_is_withheld():
    tariff = priced_2025()
    contract = metered(tariff)
    read(contract, "2025-06-30", 65_000)
    bill = issuing.issue_heat_bill(contract, date(2025, 1, 1), date(2025, 6, 30), "test", TODAY)
    write(tariff.sheets.get(adjustment__date=date(2025, 7, 1)))
    cancelling.cancel(bill, "Falscher Stand", "test", TODAY, withhold=True)
    assert contract.letters.get(bill=None).state == Letter.State.OVERTAKEN


def test_a_price_letter_waits_behind_an_earlier_one_that_is_held():
    tariff = priced_2025()
    contract = metered(tariff, entered_on=date(2024, 4, 1))
    for day in (date(2025, 1, 1), date(2025, 7, 1)):
        write(tariff.sheets.get(adjustment__date=day))
    january, july = contract.letters.order_by("pk")
    holding.hold(Letter.objects.filter(pk=january.pk), "Wird geprüft.")
    assert not holding.printable(july.mailing).exists()
    holding.release(Letter.objects.filter(pk=january.pk))
    assert holding.printable(july.mailing).exists()


def test_a_letter_is_dropped_when_its_prices_end_before_the_supply_begins():
    tariff = equip(ready_tariff())
    january = approved_on(tariff, "2025-01-01")
    contract = add_contract(tariff, starts_on=date(2025, 5, 1), entered_on=date(2024, 12, 1))
    write(january)
    add_rate("vat_heat", DatedValue(date(2025, 3, 1), date.max, Decimal(7), "Beispiel"), "test")
    approved_on(tariff, "2025-03-01")
    assert contract.letters.get().state == Letter.State.OVERTAKEN
