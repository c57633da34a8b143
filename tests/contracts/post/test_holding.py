"""Nothing that is wrong or has left is printed or mailed, and each customer hears each price."""

import io
import zipfile
from datetime import date

import pytest
from django.urls import reverse

from common import clock
from common.background import jobs
from common.errors import Refusal
from common.roles import Role
from contracts.letters import owed, writing
from contracts.models import Contract, Customer
from contracts.models.changes import touch
from contracts.post import dispatch
from contracts.post.models import Letter, Mailing
from office.overview.agenda import tasks
from pricing.adjustments.approval import approve
from pricing.adjustments.corrections import start_correction
from tests.billing.steps import post_all
from tests.pricing.sheet.reading import pdf_text
from tests.support import add_contract, approved_on, ready_tariff, revise_gas

pytestmark = pytest.mark.django_db
TODAY = date(2025, 6, 20)


@pytest.fixture
def tariff(monkeypatch):
    """January's 105.00 are approved, and nobody is owed a letter about them."""
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    tariff = ready_tariff()
    approved_on(tariff, "2025-01-01")
    return tariff


def july(tariff, gas=120):
    """Approves or replaces July's sheet, at 50 + gas / 2 €/MWh."""
    revise_gas("2025-03", gas, gas, gas)
    if old := tariff.adjustments.approved().filter(date="2025-07-01").first():
        return approve(start_correction(old.sheet, "Tippfehler", "test", TODAY), "test", TODAY)
    return approved_on(tariff, "2025-07-01", "2025-06-20")


def write(sheet):
    job = jobs.run_here(writing.start_letters(sheet, "test", TODAY))
    assert job.state == "done", job.message
    return Mailing.objects.get(pk=job.params["mailing"])


def told_january(tariff, **fields):
    contract = add_contract(tariff, **fields)
    write(tariff.sheets.get(number=1))
    post_all()
    return contract


def last_letter(contract):
    return pdf_text(dispatch.letter_pdf(contract.letters.last()), "-raw").partition("\f")[0]


def change(contract, **fields):
    Contract.objects.filter(pk=contract.pk).update(**fields)
    touch([contract.pk])


def zipped(client, mailing):
    content = b"".join(client.get(reverse("print_files", args=[mailing.pk])).streaming_content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    return " ".join(pdf_text(archive.read(name)) for name in archive.namelist())


@pytest.mark.parametrize("was_written", [False, True])
def test_a_price_that_the_customer_never_heard_of_is_not_their_old_one(tariff, was_written):
    contract = told_january(tariff)
    wrong = july(tariff, 150)
    if was_written:
        write(wrong)
    write(july(tariff))
    assert "Arbeitspreis €/MWh 105,00 124,95 110,00 130,90" in last_letter(contract)
    assert "mehr, rund" in last_letter(contract)
    assert Letter.objects.filter(state="to_post").count() == 1


def test_each_customer_is_compared_with_what_they_were_told(tariff):
    early = told_january(tariff)
    write(july(tariff, 150))
    post_all()
    late = told_january(tariff, starts_on=date(2025, 6, 1))
    new = add_contract(tariff, starts_on=date(2025, 8, 1))
    write(july(tariff))
    assert "125,00 148,75 110,00" in last_letter(early)
    assert "105,00 124,95 110,00" in last_letter(late)
    assert "bisher" not in last_letter(new)


@pytest.mark.parametrize(("answer", "old"), [({"posted": ""}, "125,00"), ({}, "105,00")])
def test_a_printed_letter_that_is_wrong_needs_a_clerk_s_word(tariff, client_as, answer, old):
    contract, client = told_january(tariff), client_as(Role.APPROVE)
    mailing = write(july(tariff, 150))
    assert "125,00" in zipped(client, mailing)
    right = july(tariff)
    assert not write(right).letters.exists()
    assert zipped(client, mailing) == ""
    assert any("schon hinaus" in task.text for task in tasks(TODAY))
    client.post(reverse("settle_recalled", args=[mailing.pk]), answer)
    write(right)
    assert f"Arbeitspreis €/MWh {old}" in last_letter(contract)


def test_a_contract_that_starts_or_is_entered_later_is_owed_a_letter(tariff):
    sheet = july(tariff)
    august = add_contract(tariff, signed_on=date(2025, 2, 1), starts_on=date(2025, 8, 1))
    write(sheet)
    post_all()
    assert "110,00" in last_letter(august)
    assert tasks(TODAY) == []
    add_contract(tariff, starts_on=date(2025, 7, 1))
    assert [task.label for task in tasks(TODAY)] == ["Briefe"]
    owed.waive(sheet, "Bei Vertragsschluss ausgehändigt", "test")
    assert tasks(TODAY) == []


def test_an_owed_letter_stays_a_task_after_its_prices_have_ended(tariff):
    add_contract(tariff)
    july(tariff)
    add_contract(tariff, entered_on=date(2025, 7, 1))
    january = tariff.sheets.get(number=1).adjustment
    assert [one.number for one in owed.owed(january, date(2025, 8, 1))] == ["V1"]


def test_a_changed_contract_takes_its_unsent_letter_out(tariff, client_as):
    gone, moved, passed_on, same = (told_january(tariff) for _ in range(4))
    sheet = july(tariff)
    mailing = write(sheet)
    change(gone, ends_on=date(2025, 6, 30))
    change(moved, street="Neuer Weg 9")
    change(passed_on, customer=Customer.objects.create(number="K9", name="Beispiel Nachmieterin"))
    change(same, ends_on=date(2025, 12, 31))
    assert [one.contract for one in mailing.letters.filter(state="to_post")] == [same]
    write(sheet)
    printed = zipped(client_as(Role.READ), mailing)
    assert [name in printed for name in ("Beispielkunde 1", "Beispielkunde 3")] == [False, False]
    assert [name in printed for name in ("Neuer Weg 9", "Nachmieterin")] == [True, True]


def test_what_was_posted_is_in_no_print_file(tariff, client_as):
    told_january(tariff)
    sheet, client = july(tariff), client_as(Role.READ)
    posted = write(sheet).bundles.get()
    post_all()
    add_contract(tariff, starts_on=date(2025, 7, 1))
    printed = zipped(client, write(sheet))
    assert ("Beispielkunde 1" in printed, "Beispielkunde 2" in printed) == (False, True)
    assert client.get(reverse("bundle_pdf", args=[posted.pk])).status_code == 409


def test_an_undecided_revision_holds_the_letters(tariff, client_as):
    told_january(tariff)
    sheet, client = july(tariff), client_as(Role.READ)
    mailing = write(sheet)
    revise_gas("2025-03", 100)
    assert zipped(client, mailing) == ""
    with pytest.raises(Refusal, match="berichtigen oder belassen"):
        write(sheet)
    revise_gas("2025-03", 120)
    assert "Beispielkunde 1" in zipped(client, mailing)


def test_a_waiting_mail_goes_to_the_present_address_or_not_at_all(tariff, mail_server):
    by_mail = {"channel": "email", "email": "falsch@example.org", "starts_on": date(2025, 7, 1)}
    mended, objected = (add_contract(tariff, **by_mail) for _ in range(2))
    sheet = july(tariff)
    mail_server.stop()
    job = jobs.run_here(writing.start_letters(sheet, "test", TODAY))
    change(mended, email="richtig@example.org")
    change(objected, channel="post")
    mail_server.start()
    jobs.resume(job, "test")
    jobs.run_here(job)
    assert [message["To"] for message in mail_server.received] == ["richtig@example.org"]
    assert objected.letters.get().state == "rejected"


def test_prices_that_come_back_are_told_again_only_to_those_who_heard_others(tariff):
    spared, misled = told_january(tariff), told_january(tariff)
    write(july(tariff))
    post_all()
    write(july(tariff, 150))
    misled.letters.filter(state="to_post").update(state="sent")
    assert list(owed.owed(july(tariff).adjustment, TODAY)) == [misled]
    assert spared.letters.last().state == "overtaken"


def test_a_draft_gives_no_old_price_to_a_contract_that_was_here_in_its_time(monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: TODAY)
    tariff = ready_tariff()
    here, taken_over = add_contract(tariff, entered_on=date(2024, 12, 1)), add_contract(tariff)
    write(july(tariff))
    assert "bisher" not in last_letter(here)
    assert "105,00 124,95 110,00" in last_letter(taken_over)
