"""Work that release 0.1.0 left unfinished is finished today. unfinished.py tells what it is.

Bills are for 15 kW at 42 € and heat of which 7/12 cost 105 €/MWh and the rest 110, with 19 % VAT:

    MWh    net                          gross
    12     630 +  735.00 +  550.00      2,278.85
    24     630 + 1470.00 + 1100.00      3,808.00
    27     630 + 1653.75 + 1237.50      4,190.29
    30     630 + 1837.50 + 1375.00      4,572.58
    36     630 + 2205.00 + 1650.00      5,337.15
"""

import json
import re
import subprocess
import time
import zipfile
from datetime import date
from decimal import Decimal

import httpx
import pytest
from django.apps import apps
from django.core.management import call_command

from billing.models import Bill, Instalment, PendingCorrection, Run
from common.background import jobs
from common.models import Job
from contracts.meters.models import Reading
from contracts.models import Contract
from contracts.post.models import Letter
from indices.models import Value
from tests.indices.genesis.genesis_server import serving, table
from tests.installation import wait_for
from tests.mail_server import free_port
from tests.pricing.sheet.reading import pdf_text
from tests.support import PASSWORD
from tests.upgrade.stored import FOLDER, unpack

RELEASE = FOLDER / "0.1.0-unfinished"
LOGIN = {"username": "administer", "password": PASSWORD}
# By id: the kind as that release stored it, and which of its chunks were finished.
UNFINISHED = {
    1: ("contracts.letters.dispatch.SendMails", [True]),
    2: ("contracts.letters.dispatch.SendMails", [False]),
    5: ("billing.pending.Issue", [False]),
    7: ("billing.pending.Check", [False]),
    9: ("billing.runs.Issue", [True, False]),
    10: ("billing.runs.Preview", [False]),
    11: ("contracts.letters.writing.WriteLetters", [False, False]),
    12: ("contracts.letters.clause_letters.WriteMessages", [True, False]),
    14: ("contracts.importing.workflow.Store", [False]),
    15: ("contracts.importing.workflow.Check", [False]),
    17: ("contracts.meters.importing.workflow.Pass", [False]),
    18: ("contracts.meters.importing.workflow.Pass", [False]),
    20: ("billing.instalment_file.Pass", [False]),
    21: ("billing.instalment_file.Pass", [False]),
    22: ("indices.genesis.fetching.Fetch", [False]),
}
FAILED = 1
PRICES = "Ihre Wärmepreise ab dem 1. Januar 2026"
CLAUSE = "Neue Preisänderungsklausel ab dem 1. März 2026"
# By subject and contract, with words from the attachment. The price letter of V1 had gone,
# and that of V2 was being sent. The others state (15 × 44 + 27 × 115) × 1.19 a year.
MAILS = {
    ("Ihre Wärmerechnung", "V1"): "4.190,29",
    ("Ihre Wärmerechnung", "V2"): "4.190,29",
    ("Ihre Wärmerechnung", "V8"): "2.618,00",
    ("Ihre Rechnungskorrektur", "V3"): "Guthaben 382,29",
    **{(PRICES, number): "4.480,35" for number in ("V3", "V8")},
    **{(CLAUSE, number): "0,4 + 0,6 G/G0" for number in ("V1", "V2", "V3", "V8")},
}


@pytest.fixture
def genesis(settings, monkeypatch):
    with serving(settings, monkeypatch) as server:
        server.answers.append(table("101,0", "102,5"))
        yield server


@pytest.fixture
def client(client, transactional_db, settings, monkeypatch):
    monkeypatch.setattr("common.clock.today", lambda: date(2026, 1, 20))
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    return client


def stored_rows(label):
    with zipfile.ZipFile(RELEASE / "backup.zip") as backup:
        columns, *rows = map(json.loads, backup.read(f"tables/{label}.jsonl").splitlines())
    return [dict(zip(columns, row, strict=True)) for row in rows]


def test_what_is_stored():
    chunks = stored_rows("common.chunk")
    unfinished = [job for job in stored_rows("common.job") if job["state"] != "done"]
    assert {
        job["id"]: (job["kind"], [one["finished"] for one in chunks if one["job_id"] == job["id"]])
        for job in unfinished
    } == UNFINISHED
    assert [job["id"] for job in unfinished if job["state"] != "running"] == [FAILED]
    letters = [one["state"] for one in stored_rows("letters.letter")]
    assert (letters.count("to_mail"), letters.count("sending")) == (4, 1)
    assert len(stored_rows("billing.pendingcorrection")) == 2


@pytest.mark.services
@pytest.mark.thorough
def test_from_its_data_folder(installation, client, mail_server, genesis, settings, tmp_path):
    """Running jobs go on by themselves, although the queue is lost."""
    (tmp_path / "clock").write_text("2026-01-20T12:00+00:00")
    installation.env |= {
        "PREISBLATT_DATA": str(unpack(RELEASE, tmp_path / "old")),
        "DATABASE_URL": "",
        "DJANGO_SETTINGS_MODULE": "tests.clock_settings",
        "TEST_CLOCK": str(tmp_path / "clock"),
        "EMAIL_URL": f"smtp://127.0.0.1:{mail_server.port}",
        "GENESIS_URL": settings.GENESIS_URL,
        "GENESIS_TOKEN": settings.GENESIS_TOKEN,
        "PREISBLATT_TICK_SECONDS": "60",
        "PREISBLATT_WORKERS": "1",
        "no_proxy": "*",
    }
    assert installation.manage("migrate", "-v0").wait() == 0
    port = free_port()
    server = installation.manage("serve", f"--port={port}", stdout=subprocess.PIPE)
    assert "läuft" in server.stdout.readline()
    with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60) as browser:

        def post(url, **fields):
            browser.get(url)
            token = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            assert browser.post(url, data=fields | token).is_redirect

        def is_idle():
            time.sleep(0.3)  # Asking more often takes the processor from the worker.
            return not re.search(r"/auftraege/\d", browser.get("/auftraege/?state=running").text)

        post("/anmelden/", **LOGIN)
        post(f"/auftraege/{FAILED}/")
        # The list looks for corrections as a tick does, which may not have got so far yet.
        browser.get("/korrekturen/")
        wait_for(is_idle, "the jobs")
    installation.kill(server)

    # Through a backup, the outcome reaches this process and its database.
    assert installation.manage("backup", tmp_path / "new.zip").wait() == 0
    call_command("restore", tmp_path / "new.zip")
    client.post("/anmelden/", LOGIN)
    assert_finished(client, mail_server, genesis)


@pytest.mark.slow
def test_from_its_backup(client, mail_server, genesis):
    """Every job is halted until a clerk resumes it."""
    call_command("restore", RELEASE / "backup.zip")
    with zipfile.ZipFile(RELEASE / "backup.zip") as backup:
        rows = json.loads(backup.read("manifest.json"))["rows"]
    for label, count in rows.items():
        assert apps.get_model(label).objects.count() >= count, label
    assert states() == dict.fromkeys(UNFINISHED, "failed")

    call_command("run_due")
    work_off()
    assert states() == dict.fromkeys(UNFINISHED, "failed")
    assert (mail_server.received, genesis.asked) == ([], [])
    assert set(proposals()) == {"V3", "V4", "V5", "V6"}

    client.post("/anmelden/", LOGIN)
    for pk in reversed(UNFINISHED):
        cause = "nicht erreichbar" if pk == FAILED else "angehalten"
        assert cause in client.get(f"/auftraege/{pk}/").text
        client.post(f"/auftraege/{pk}/")
        work_off()
    assert_finished(client, mail_server, genesis)


def work_off():
    for job in Job.objects.filter(state="running"):
        jobs.run_here(job)


def states():
    return dict(Job.objects.filter(pk__in=UNFINISHED).values_list("pk", "state"))


def proposals():
    return dict(PendingCorrection.objects.values_list("bill__contract__number", "balance"))


def assert_finished(client, mail_server, genesis):
    assert states() == dict.fromkeys(UNFINISHED, "done")
    assert_bills()
    assert_letters(client)
    assert_imports(client)
    assert_mails(client, mail_server)
    fetched = Value.objects.filter(series__name__endswith="GP19-352222")
    assert sorted(str(one.value) for one in fetched) == ["101.0", "102.5"]
    assert len(genesis.asked) == 1
    call_command("check_archive")


def assert_bills():
    bills = Bill.objects.order_by("serial")
    assert [bill.serial for bill in bills] == list(range(1, 10))
    assert sorted((bill.contract.number, bill.kind, bill.balance) for bill in bills) == sorted(
        [
            *((f"V{number}", "heat", Decimal("4190.29")) for number in range(1, 8)),
            ("V3", "correction", Decimal("3808.00") - Decimal("4190.29")),
            ("V8", "heat", Decimal("3808.00") - 1190),
        ]
    )
    assert proposals() == {
        number: Decimal(gross) - Decimal("4190.29")
        for number, gross in (("V4", "5337.15"), ("V5", "2278.85"), ("V6", "4572.58"))
    }
    issued, previewed = (
        {item.contract.number: (item.get_state_display(), item.gross) for item in run.items.all()}
        for run in Run.objects.order_by("pk")
    )
    assert issued == {
        **{f"V{number}": ("schon abgerechnet", None) for number in range(1, 7)},
        "V7": ("ausgestellt", Decimal("4190.29")),
        "V8": ("ausgestellt", Decimal("3808.00")),
        "V9": ("nicht abrechenbar", None),
    }
    # CO₂ at 55 €/t adds 9.98 / 0.95 × 1.109 = 11.65 €/MWh. Signed in 2024, the base prices of
    # 27.00 and 106.28 rise by 4 and 15 %: (15 × 28.08 + 27 × 133.87) × 1.19. The sheet for 2025's
    # contracts took 2024's base prices, so V11 waits for its own.
    assert previewed == {
        "V10": ("bereit", Decimal("4802.47")),
        "V11": ("nicht abrechenbar", None),
    }


def assert_letters(client):
    on_paper = dict.fromkeys(("V4", "V5", "V6", "V7", "V9"), "to_post")
    mailed = dict.fromkeys(("V1", "V2", "V3", "V8"), "sent")
    prices, clause = (Letter.objects.filter(mailing__mail_subject=one) for one in (PRICES, CLAUSE))
    fate = "contract__number", "state"
    assert dict(prices.values_list(*fate)) == on_paper | mailed | {"V2": "unknown"}
    assert dict(clause.values_list(*fate)) == on_paper | mailed
    written_today = prices.get(contract__number="V4")
    text = pdf_text(b"".join(client.get(f"/briefe/brief/{written_today.pk}/pdf/")))
    # Until now (15 × 42 + 27 × 110) × 1.19, from the old prices that the job holds.
    assert "4.284,00" in text and "4.480,35" in text


def assert_imports(client):
    """The first file of each kind is stored. The second has only its preview."""
    assert Contract.objects.get(number="V12").capacities.get().kw == 15
    assert not Contract.objects.filter(number="V13").exists()
    assert "Beispielkunde 13" in client.get("/vertraege/import/2/").text

    last = Reading.objects.filter(day__gte=date(2025, 12, 31))
    assert last.get(meter__contract__number="V9").value == 62_000
    assert last.get(meter__contract__number="V7").value == 77_000
    assert "78.500" in client.get("/zaehler/import/2/").text

    paid = Instalment.objects.values_list("contract__number", "day", "gross")
    assert sorted(paid) == [("V8", date(2025, 3, 15), 1190), ("V9", date(2025, 6, 15), 238)]
    assert "Summe der Datei: 357,00" in client.get("/abschlaege/import/2/").text


def assert_mails(client, mail_server):
    """Asking for the waiting mails once more sends none of them again."""
    for mailing in set(Letter.objects.exclude(email="").values_list("mailing", flat=True)):
        assert client.post(f"/briefe/versand/{mailing}/senden/").status_code == 302
    work_off()
    received = mail_server.received
    found = [(tuple(one["Subject"].strip().split(", Vertrag ")), one) for one in received]
    assert sorted(key for key, _ in found) == sorted(MAILS)
    for (subject, number), message in found:
        assert message["To"] == f"{number.lower()}@example.org"
        (attachment,) = message.iter_attachments()
        assert MAILS[subject, number] in pdf_text(attachment.get_content()), (subject, number)
