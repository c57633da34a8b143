"""What customers hold outlasts a restore. A year of 27 MWh costs 4,190.29 €."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse

from billing.bills import unbilled
from billing.bills.drafts import Draft
from billing.bills.lost import last_serial, note_lost_bills
from billing.models import Bill
from billing.quotes import issuing as quotes
from billing.quotes.examples import add_examples
from common.background import jobs
from common.models import LostDocument
from common.roles import Role
from common.storage import numbers
from contracts.letters import writing
from contracts.models import Contract
from contracts.post import dispatch
from contracts.post.models import Letter
from office.archive import aftermath, knowledge
from office.overview.restores import restore_tasks
from pricing.models import Supplier, Tariff
from tests.billing.quotes.test_quotes import GROSS_CENTS, draft
from tests.billing.steps import TODAY, YEAR, bill_year, equip, metered, post_all
from tests.browser import inspect, log_in, open_page
from tests.support import approved_on, make_user, ready_tariff
from tests.upgrade.stored import FOLDER, unpack


@pytest.fixture
def tariff(transactional_db):
    tariff = equip(ready_tariff())
    approved_on(tariff, "2025-01-01")
    add_examples(date(2020, 3, 1))
    return tariff


@pytest.fixture
def backup(tmp_path):
    def make(name):
        call_command("backup", tmp_path / name)
        return tmp_path / name

    return make


def restore(file):
    call_command("restore", file, overwrite=True)


def labels():
    return [task.label for task in restore_tasks(TODAY)]


def issue_one_of_each():
    tariff = Tariff.objects.get()
    sheet = approved_on(tariff, "2025-07-01")
    quote = quotes.issue(draft(tariff.network), GROSS_CENTS, "test", TODAY)
    return sheet.number, bill_year(Contract.objects.get()).number, quote.number


def passed_over(number="V1"):
    one = Draft.within_supply(Contract.objects.get(number=number), *YEAR)
    note_lost_bills([one])
    return one.passed_over


@pytest.mark.slow
def test_no_number_comes_again(tariff, backup, data_dir):
    metered(tariff)
    first = backup("first.zip")
    assert issue_one_of_each() == (2, "R-000001", "A-2026-0001")
    Supplier.objects.update(name="Neue Werke", former_names=["Beispielwerke GmbH"])
    restore(first)
    second = backup("second.zip")
    restore(first)
    assert issue_one_of_each() == (3, "R-000002", "A-2026-0002")
    restore(second)
    assert issue_one_of_each() == (4, "R-000003", "A-2026-0003")
    assert labels() == ["klären"]
    lost = LostDocument.objects.filter(kind="heat")
    assert sorted(one.number for one in lost) == ["R-000001", "R-000002"]

    restore(lost.get(number="R-000001").saved_copy)
    assert Bill.objects.get().number == "R-000001"
    assert sorted(one.number for one in lost.all()) == ["R-000002", "R-000003"]


@pytest.mark.slow
def test_a_lost_supplier_may_come_back_under_another_name(tariff, backup):
    before = backup("before.zip")
    numbers.note_given(numbers.BILL, Supplier.objects.create(name="Zweite GmbH").name, 7)
    restore(before)
    assert last_serial(Supplier.objects.get()) == 0
    assert last_serial(Supplier.objects.create(pk=99, name="Zweite")) == 7


@pytest.mark.slow
def test_lost_bills_are_a_task_until_they_are_decided(tariff, backup, client_as, capsys):
    approved_on(tariff, "2025-07-01")
    contracts = [metered(tariff), metered(tariff)]
    before = backup("before.zip")
    for contract in contracts:
        bill_year(contract)
    post_all()
    restore(before)
    assert "die jetzt fehlen: 2" in capsys.readouterr().out
    assert "Wärmerechnung R-000001" in passed_over()
    first, second = LostDocument.objects.all()
    assert (first.contract, first.first, first.last) == ("V1", *YEAR)
    assert (first.gross, first.whereabouts) == (Decimal("4190.29"), "versandt")

    url, everything = reverse("lost_documents"), {"everything": "2", "reason": "geprüft"}
    assert client_as(Role.EDIT).post(url, everything).status_code == 403
    client = client_as(Role.APPROVE)
    page = client.get(url).text
    assert "4.190,29" in page
    assert first.saved_copy in page
    assert first.saved_copy.encode() in b"".join(client.get(url, {"export": "csv"}))
    client.post(url, {"chosen": first.pk, "reason": "im Postbuch", "stands": ""})
    client.post(url, everything | {"void": ""})
    assert labels() == ["klären"], "that page was out of date"
    client.post(url, {"chosen": second.pk, "reason": "storniert", "void": ""})
    assert labels() == []
    assert passed_over("V1")
    assert not passed_over("V2")
    assert unbilled.waived_spans(contracts) == {contracts[0].pk: [unbilled.BilledSpan(*YEAR)]}


@pytest.mark.thorough
def test_a_mail_that_has_left_does_not_wait_again(tariff, backup, mail_server):
    approved_on(tariff, "2025-07-01")
    mailing = bill_year(metered(tariff, channel="email", email="a@example.org")).letter.mailing
    metered(tariff)
    before = backup("before.zip")
    dispatch.send_mails(mailing.letters.all(), TODAY)
    jobs.run_here(writing.start_letters(tariff.sheets.first(), "test", date(2025, 7, 1)))
    post_all()
    sent = len(mail_server.recipients)
    for _ in range(2):
        restore(before)
        assert Letter.objects.values_list("state", "sent_on").get() == ("sent", TODAY)
    dispatch.send_mails(Letter.objects.all(), TODAY)
    assert len(mail_server.recipients) == sent
    assert LostDocument.objects.filter(kind="letter", contract="V2").count() == 1
    assert aftermath.is_unsettled()


@pytest.mark.thorough
def test_a_restore_that_cannot_keep_the_numbers_changes_nothing(tariff, backup, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(knowledge, "_list_lost", interrupt)
    with pytest.raises(KeyboardInterrupt):
        restore(FOLDER / "0.1.0/backup.zip")
    assert not Bill.objects.exists()
    assert approved_on(tariff, "2025-07-01").number == 2


@pytest.mark.thorough
def test_an_empty_installation_asks_for_the_numbers(
    transactional_db, client_as, capsys, monkeypatch
):
    monkeypatch.setattr("common.clock.today", lambda: TODAY)
    release = FOLDER / "0.1.0/backup.zip"
    call_command("restore", release)
    assert "zuletzt vergebenen Nummern" in capsys.readouterr().out
    assert numbers.last_given(numbers.QUOTE, "2026") == 1
    restore(release)
    assert labels() == ["Nummern"]

    client, url = client_as(Role.APPROVE, "anna"), reverse("last_numbers")
    given = {"bill:Beispielwerke GmbH": 3, "sheet:beispiel": 5, "quote:2026": 9}
    assert "Nummer 4 ist schon vergeben" in client.post(url, given).text
    client.post(url, given | {"bill:Beispielwerke GmbH": 120})
    restore(release)
    assert labels() == []
    assert [one.last for one in aftermath.number_ranges(TODAY)] == [120, 5, 9]


@pytest.mark.thorough
def test_overwriting_data_that_was_never_upgraded(tariff, backup, installation, tmp_path):
    folder = unpack(FOLDER / "0.1.0", tmp_path / "old")
    installation.env |= {"PREISBLATT_DATA": str(folder), "DATABASE_URL": ""}
    assert installation.manage("restore", backup("small.zip"), "--overwrite").wait() == 0
    assert installation.manage("backup", tmp_path / "after.zip").wait() == 0
    restore(tmp_path / "after.zip")
    assert [one.last for one in aftermath.number_ranges(TODAY)] == [4, 3, 1]


@pytest.mark.browser
@pytest.mark.thorough
def test_the_pages_in_chromium(tariff, backup, live_server):
    make_user(Role.APPROVE)
    metered(tariff)
    before = backup("before.zip")
    issue_one_of_each()
    restore(before)
    aftermath.Restore.objects.update(lacks_numbers=True)
    with open_page(live_server.url) as page:
        log_in(page, "approve")
        for name in ("last_numbers", "lost_documents"):
            page.goto(reverse(name))
            inspect(page, name)
        page.get_by_label("Wärmerechnung R-000001 V1").check()
        page.get_by_label("Was haben Sie geprüft").fill("im Postbuch")
        page.get_by_role("button", name="Gilt weiter").click()
        assert LostDocument.objects.get(decision="stands").number == "R-000001"
