"""What users stored with each release opens whole: its backup, its database, its tariff files."""

import gzip
import json
import subprocess
import zipfile
from decimal import Decimal

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import DatabaseError, transaction

from billing.bills import issuing
from billing.models import Bill
from billing.quotes.models import Quote
from contracts.post import dispatch
from contracts.post.models import Letter
from indices.models import Series
from pricing.clause.tariff_file import read_tariff
from pricing.models import PriceSheet
from tests.office.views.test_every_page import crawl
from tests.pricing.sheet.reading import pdf_text
from tests.support import PASSWORD
from tests.upgrade.stored import FOLDER, unpack

STORED = sorted(path.parent for path in FOLDER.glob("*/backup.zip"))
# The others hold other data, and test_unfinished.py opens them.
RELEASES = [path for path in STORED if not path.name.endswith("-unfinished")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_there_is_a_stored_release():
    assert RELEASES


@each_release
@pytest.mark.slow
def test_its_backup(release, transactional_db, client, settings):
    call_command("restore", release / "backup.zip")
    call_command("check_archive")
    rows = json.loads(zipfile.ZipFile(release / "backup.zip").read("manifest.json"))["rows"]
    for label, count in rows.items():
        assert apps.get_model(label).objects.count() >= count, label

    sheets = PriceSheet.objects.order_by("number")
    energy = [sheet.content.calculation.component("AP").prices[0].net for sheet in sheets]
    assert energy == [Decimal(105), Decimal(110), Decimal(100)]
    # (15 × 42 + 27 × 110) × 1.19
    assert "4.284,00" in pdf_text(dispatch.letter_pdf(Letter.objects.first()))
    # 630 + 15.75 × 105 + 11.25 × 110 net; then 11.25 MWh at 10 € less, with VAT.
    first, e_invoice, correction, _ = Bill.objects.order_by("pk")
    assert "4.190,29" in pdf_text(issuing.bill_pdf(first))
    assert "133,88" in pdf_text(issuing.bill_pdf(correction))
    assert e_invoice.is_cancelled
    assert not Series.objects.not_withdrawn().filter(name="irrtum").exists()
    for model, field in ((PriceSheet, "text"), (Bill, "text"), (Quote, "name")):
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(**{field: ""})

    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    client.post("/anmelden/", {"username": "administer", "password": PASSWORD})
    assert {"sheet-approved", "bill", "mailing", "quote", "price_change"} <= set(crawl(client))


@each_release
def test_its_data_folder(release, installation, tmp_path):
    folder = unpack(release, tmp_path / "old")
    installation.env |= {"PREISBLATT_DATA": str(folder), "DATABASE_URL": ""}
    assert installation.manage("migrate", "-v0").wait() == 0
    assert installation.manage("check_archive").wait() == 0
    due = installation.manage("run_due", "--today=2026-01-20", "--json", stdout=subprocess.PIPE)
    result = json.loads(due.communicate()[0])
    assert [one["number"] for one in result["adjustments"] if one["number"]] == [1, 2, 3]
    assert result["problems"] == []
    # A backup reads every column that today's models have.
    assert installation.manage("backup", tmp_path / "new.zip").wait() == 0


@each_release
def test_its_tariff_files(release):
    texts = gzip.decompress((release / "tariffs.yaml.gz").read_bytes()).decode().split("\n---\n")
    keys = [read_tariff(text).key for text in texts]
    assert keys == ["oehringen", "friedberg", "gettorf", "soltau", "weilheim"]
