"""Fills an installation with unfinished jobs of every kind, which may go on in any order.

V1, V2     billed; the mail of V1 met no server, and that of V2 is queued
V3 to V6   billed, then a reading was mended; each correction has got less far than the last
V7 to V9   in a run of bills: issued, ready and blocked
V10, V11   on a tariff with signing years, in a run whose preview is queued
V12, V13   only in uploaded files
"""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from unittest import mock

from django.test import override_settings

from billing.bills import runs
from billing.corrections import pending
from billing.instalments.file import ImportInstalments
from billing.models import PendingCorrection
from common.background import jobs, mail
from common.models import Job
from common.roles import Role
from common.storage.locks import exclusive
from contracts.importing import workflow as contract_file
from contracts.letters.clause_letters import start_messages
from contracts.letters.writing import start_letters
from contracts.meters import recording as readings
from contracts.meters.book import MeterState
from contracts.meters.importing import file as reading_file
from indices.genesis.fetching import start_fetch
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.drafting import prepare
from pricing.changes import recording as changes
from pricing.clause.tariff_file import read_tariff
from pricing.examples import example_text
from tests.billing.steps import TODAY, YEAR, bill_year, equip, look, metered, pay, read
from tests.contracts.importing.files import csv, row
from tests.mail_server import free_port
from tests.pricing.changes.steps import record, ruled_tariff
from tests.support import (
    TARIFF,
    add_contract,
    approved_on,
    make_user,
    series,
    store_series,
    store_tariff,
)


@override_settings(EMAIL_CONFIGURED=True)
def fill():
    """Mails that leave meanwhile go to Django's dummy backend."""
    make_user(Role.ADMINISTER)
    tariff = equip(ruled_tariff())
    approved_on(tariff, "2025-01-01")
    approved_on(tariff, "2025-07-01")
    mails_of_bills(tariff)
    corrections(tariff)
    run_of_bills(tariff)
    preview_by_signing_year()
    price_letters(tariff)
    clause_letters(tariff)
    contract_files()
    table_files()
    with override_settings(GENESIS_URL="http://127.0.0.1/never-asked/", GENESIS_TOKEN="beispiel"):
        start_fetch(["GP19-352222"], "test", TODAY)


def by_mail(number):
    return {"channel": "email", "email": f"v{number}@example.org"}


def mails_of_bills(tariff):
    bill_year(metered(tariff, **by_mail(1)))
    smtp = "django.core.mail.backends.smtp.EmailBackend"
    with override_settings(EMAIL_BACKEND=smtp, EMAIL_HOST="127.0.0.1", EMAIL_PORT=free_port()):
        jobs.run_here(Job.objects.latest("pk"))
    bill_year(metered(tariff, business=True, **by_mail(2)))


def corrections(tariff):
    issuing = metered(tariff, **by_mail(3))
    proposed, checking, unseen = (metered(tariff) for _ in range(3))
    bill_year(issuing)
    jobs.run_here(Job.objects.latest("pk"))
    for contract in (proposed, checking, unseen):
        bill_year(contract)
    mend(issuing, 24_000)
    look()
    pending.start_issuing(PendingCorrection.objects.get().pk, "test", TODAY)
    mend(proposed, 36_000)
    look()
    mend(checking, 12_000)
    pending.look_for_corrections(TODAY)
    mend(unseen, 30_000)


def mend(contract, kwh):
    meter = contract.meters.get()
    last, figures = meter.readings.last(), MeterState(Decimal(50_000 + kwh))
    readings.mend(last, last.day, figures, meter.revision, "test", TODAY)


def run_of_bills(tariff):
    """The chunk for the post is done, and that for e-mail not begun."""
    metered(tariff)
    pay(metered(tariff, 24_000, **by_mail(8)), "2025-03-15", "1190.00")
    read(add_contract(tariff), "2024-12-31", 50_000)
    run = runs.start_run(tariff.supplier, tariff, *YEAR, "test", TODAY)
    jobs.run_here(run.job)
    jobs.advance(runs.start_issuing(run, "test", TODAY).job.pk)


def preview_by_signing_year():
    for name, base_year, later in (
        ("62231-0001/WZ08-D/Stundenverdienste ohne", 2020, 110),
        ("61241-0004/GP19-352", 2021, 120),
        ("CC13-0455002200", 2020, 110),
    ):
        store_series(series(name, base_year, "2023-01", *[100] * 12, *[later] * 12))
    text = example_text("soltau").replace("Stadtwerke Soltau", "Beispielwerke GmbH")
    for base in ("27.00", "106.28"):
        text = text.replace(
            f"base: {base}", f"base: {base}\n    base_by_signing_year: {{2025: {base}}}"
        )
    tariff = equip(store_tariff(text))
    metered(tariff)
    metered(tariff, signed_on=date(2025, 1, 1), starts_on=date(2025, 1, 1))
    note_signing_years(tariff, [2024, 2025])
    prepare(tariff, YEAR[0])
    for adjustment in tariff.adjustments.filter(date__lte=YEAR[0]).order_by("date", "pk"):
        approve(adjustment, "test", YEAR[0])
    runs.start_run(tariff.supplier, tariff, *YEAR, "test", TODAY)


def price_letters(tariff):
    """Two workers die: one before it has written for the post, one while sending its second."""
    store_series(
        series("gas", 2021, "2025-09", 129, 130, 131), series("lohn", 2020, "2025-11", 110)
    )
    job = start_letters(approved_on(tariff, "2026-01-01", str(TODAY)), "test", TODAY)
    with (
        exclusive(f"chunk {job.chunks.first().pk}"),
        mock.patch.object(mail.Mailer, "send", side_effect=[None, SystemExit]),
        suppress(SystemExit),
    ):
        jobs.advance(job.pk)


def clause_letters(tariff):
    """The chunk for the post is done, and that for e-mail not begun."""
    change = record(tariff, "clause", TODAY)
    text = TARIFF.replace("2025-01-01", str(change.effective_on)).replace("0,5 + 0,5", "0,4 + 0,6")
    changes.draft_clause(change, read_tariff(text), "test", TODAY)
    change.refresh_from_db()
    changes.attest(change, "review", TODAY, "Ohne Einwand", "test", TODAY)
    change.refresh_from_db()
    jobs.advance(start_messages(change, change.revision, "test", TODAY).pk)


def left_to_a_worker():
    """Small files are worked on at once. These wait in the queue as large ones do."""
    return mock.patch.object(jobs, "run_here")


def contract_files():
    def checked(number):
        own = {"Vertragsnummer": f"V{number}", "Kundennummer": f"K{number}"}
        dates = {"Vertragsschluss": "15.01.2026", "Lieferbeginn": "01.02.2026"}
        file = contract_file.upload(csv(row(number, own | dates)), f"vertrag-{number}.csv", TODAY)
        contract_file.start_check(file, file.columns, TODAY, "test", TODAY)
        file.refresh_from_db()
        return file

    file = checked(12)
    contract_file.start_storing(file, file.preview["fingerprint"], "test", TODAY)
    with left_to_a_worker():
        checked(13)


def table_files():
    """Of each kind, one file waits to be stored and one to be checked."""
    for work, name, head, to_store, to_check in (
        (
            reading_file.ImportReadings,
            "staende",
            "Zählerstand",
            "31.12.2025;62.000",
            "15.01.2026;78.500",
        ),
        (ImportInstalments, "abschlaege", "Betrag", "15.06.2025;238,00", "15.01.2026;357,00"),
    ):
        heading = f"Vertragsnummer;Datum;{head}\n"
        file = work.upload(f"{heading}V9;{to_store}\n".encode(), f"{name}-1.csv", "test", TODAY)
        with left_to_a_worker():
            work.confirm(file, "test", TODAY)
            work.upload(f"{heading}V7;{to_check}\n".encode(), f"{name}-2.csv", "test", TODAY)
