import io
import json
import zipfile
from datetime import date

import pytest
from django.core.management import call_command
from django.db import IntegrityError, transaction
from django.urls import reverse

from billing.models import Bill
from common.background import jobs
from common.errors import Refusal
from common.models import AuditEntry
from common.roles import Role
from common.storage import audit, documents
from contracts.letters import writing
from contracts.models import Contract, Customer
from contracts.post import dispatch
from contracts.post.models import Bundle, Letter
from office.archive import privacy
from pricing.models import PriceSheet
from tests.billing.conftest import tariff  # noqa: F401
from tests.billing.steps import bill_year, metered
from tests.pricing.sheet.reading import pdf_text
from tests.support import add_contract

NAME = "Beispielkunde Vergessen"


@pytest.fixture
def leaver(tariff):  # noqa: F811
    """With a bill, and with a letter in the same print file as another customer's."""
    contract = metered(tariff, name=NAME)
    add_contract(tariff, name="Beispielkunde Bleibt")
    audit.record("test", "geändert", contract.customer, {"Name": ("", NAME)})
    jobs.run_here(writing.start_letters(PriceSheet.objects.last(), "test", date(2025, 1, 2)))
    bill_year(contract)
    return contract


def test_the_export_holds_this_customer_and_no_other(leaver, client_as):
    answer = client_as(Role.ADMINISTER).post(reverse("customer_export", args=[leaver.customer_id]))
    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    data = json.loads(archive.read("daten.json"))
    assert (data["kunde"][0]["name"], len(data["rechnungen"])) == (NAME, 1)
    assert data["ablesungen"]
    texts = [pdf_text(archive.read(name)) for name in archive.namelist() if name.endswith(".pdf")]
    assert [(NAME in text, "Bleibt" in text) for text in texts] == [(True, False)] * 2


def test_letters_and_bills_stay_with_the_customer_they_were_written_to(leaver, tmp_path):
    former, letter = leaver.customer, leaver.letters.first()
    later = Customer.objects.create(number="K9", name="Beispiel-Nachmieterin")
    audit.record("test", "umgezogen", leaver, {"Straße": ("Beispielweg 1", "Geheimweg 7")})
    row = f"Vertragsnummer;Kundennummer;Lieferende\n{leaver.number};K9;31.12.2025\n"
    (tmp_path / "neu.csv").write_text(row)
    call_command("import_contracts", tmp_path / "neu.csv")
    files = [zipfile.ZipFile(io.BytesIO(privacy.export(c, "test"))) for c in (former, later)]
    assert [len(one.namelist()) for one in files] == [3, 1]
    assert b"Geheimweg" not in files[1].read("daten.json")
    with pytest.raises(Refusal, match="anderen Kunden"):
        dispatch.settle(Letter.objects.get(pk=letter.pk), True, "test", date(2026, 1, 1))
    for customer in (former, later):
        with pytest.raises(Refusal, match="UStG"):
            privacy.erase(customer, "test", date(2026, 1, 1))
    assert not list(privacy.duties_to_keep(later, date(2099, 1, 1)))
    privacy.erase(former, "test", date(2099, 1, 1))
    assert (Bill.objects.exists(), later.contracts.exists()) == (False, True)
    assert "Geheimweg" not in str(list(AuditEntry.objects.values()))


def test_erasure_waits_for_the_duties_and_then_leaves_nothing(
    leaver, data_dir, django_capture_on_commit_callbacks
):
    customer, free = leaver.customer, date(Bill.objects.get().issued_on.year + 9, 1, 1)
    with pytest.raises(Refusal, match="ist nicht beendet"):
        privacy.erase(customer, "test", date(2099, 1, 1))
    Contract.objects.filter(pk=leaver.pk).update(ends_on=date(2025, 12, 31))
    with pytest.raises(Refusal, match=f"UStG bis zum 31.12.{free.year - 1}"):
        privacy.erase(customer, "test", date(free.year - 1, 12, 31))
    with django_capture_on_commit_callbacks(execute=True):
        privacy.erase(customer, "test", date(2099, 1, 1))

    (stays,) = Contract.objects.all()
    assert "Bleibt" in pdf_text(dispatch.letter_pdf(stays.letters.get()))
    assert "Bleibt" in pdf_text(documents.read(Bundle.objects.get().document))
    assert not any(NAME in pdf_text(path.read_bytes()) for path in data_dir.glob("documents/*/*"))
    assert NAME not in str(list(AuditEntry.objects.values()))
    call_command("check_archive")


def test_blanking_is_the_only_change_that_the_log_allows(leaver):
    of_customer = AuditEntry.objects.filter(kind="contracts.customer")
    for entries, change in (
        (AuditEntry.objects.filter(kind="pricing.adjustment"), {}),
        (of_customer, {"actor": "jemand"}),
        (of_customer, {"changes": {"Name": ["", "x"]}}),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            entries.update(**{"subject": "(gelöscht)", "changes": {}} | change)
