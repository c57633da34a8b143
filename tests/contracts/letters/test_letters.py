"""Letters for the made-up tariff: AP goes from 105.00 to 110.00 €/MWh, GP stays at 42.00 €/kW."""

import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import pikepdf
import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from common.background import jobs, mail
from common.errors import Refusal
from common.roles import Role
from common.storage import documents
from contracts.letters import writing
from contracts.letters.models import Wording
from contracts.models import Contract
from contracts.post import dispatch
from contracts.post.models import Bundle, Letter, Mailing
from indices.series.data import DatedValue
from indices.storing.by_hand import add_rate
from pricing.adjustments.approval import approve
from pricing.adjustments.calendar import note_signing_years
from pricing.adjustments.corrections import start_correction
from pricing.models import PriceSheet
from tests.billing.steps import post_all
from tests.pricing.sheet.reading import pdf_text
from tests.support import (
    BY_YEAR,
    TARIFF,
    add_contract,
    approved_on,
    draft_on,
    ready_tariff,
    series,
    store_series,
    store_tariff,
)

pytestmark = pytest.mark.django_db
TODAY = date(2025, 6, 20)
MM = 72 / 25.4


@pytest.fixture
def sheet():
    tariff = ready_tariff()
    draft_on(tariff, "2025-01-01")
    return approved_on(tariff, "2025-07-01")


def write(sheet):
    return jobs.run_here(writing.start_letters(sheet, "test", TODAY))


def text_of(contract):
    return pdf_text(dispatch.letter_pdf(contract.letters.last()), "-raw")


def by_mail(sheet, address):
    return add_contract(sheet.tariff, channel="email", email=f"{address}@example.org")


def test_a_letter_tells_the_customer_s_own_prices_and_encloses_the_sheet(sheet):
    contract = add_contract(sheet.tariff, kw=10, kwh=20_000)
    assert write(sheet).message == "Briefe: 1 zu drucken."
    letter, enclosure = text_of(contract).split("\f", 1)
    assert "Vertragsnummer V1" in letter
    assert "Arbeitspreis €/MWh 105,00 124,95 110,00 130,90" in letter
    # (420 + 2,100) × 1.19 and (420 + 2,200) × 1.19
    assert "3.117,80 € brutto statt 2.998,80 €. Das sind 119,00 € mehr, rund 9,92 €" in letter
    assert enclosure == pdf_text(documents.read(sheet.document), "-raw")


def test_a_letter_never_silently_contradicts_its_enclosure(sheet):
    """The sheet was frozen with 105.00 as the old price. A revision makes that 106.00."""
    store_series(series("gas", 2021, "2024-09", 115), take_outdated=True)
    january = draft_on(sheet.tariff, "2025-01-01", today="2025-07-01")
    first = add_contract(sheet.tariff)
    write(sheet)
    assert "Arbeitspreis €/MWh 110,00 130,90" in text_of(first).partition("\f")[0]
    approve(january, "test", TODAY)
    second = add_contract(sheet.tariff)
    write(sheet)
    assert "Arbeitspreis €/MWh 106,00 126,14 110,00" in text_of(second)
    assert "Die bisherigen Preise wurden geändert" in text_of(second)


def test_a_letter_gives_the_reason_on_its_own_page(sheet):
    contract = add_contract(sheet.tariff)
    write(approve(start_correction(sheet, "Zahlendreher", "test", TODAY), "test", TODAY))
    letter = text_of(contract).partition("\f")[0]
    assert ("Grund der Berichtigung: Zahlendreher" in letter, "errechnet" in letter) == (
        True,
        False,
    )


def test_a_letter_names_a_change_of_vat(sheet):
    add_rate("vat_heat", DatedValue(date(2025, 9, 1), date.max, Decimal(7), "Test"), "test")
    contract = add_contract(sheet.tariff)
    write(approved_on(sheet.tariff, "2025-09-01"))
    assert "Umsatzsteuer ändert sich von 19 % auf 7 %" in " ".join(text_of(contract).split())


def test_only_contracts_in_supply_get_one_and_only_once(sheet):
    supplied = add_contract(sheet.tariff, ends_on=date(2025, 7, 1))
    add_contract(sheet.tariff, ends_on=date(2025, 6, 30))
    add_contract(sheet.tariff, starts_on=date(2026, 1, 1))
    write(sheet)
    first = dispatch.letter_pdf(Letter.objects.get())
    latecomer = add_contract(sheet.tariff)
    Contract.objects.update(street="Anderswo 9")
    write(sheet)
    assert [letter.contract for letter in Letter.objects.all()] == [supplied, latecomer]
    assert dispatch.letter_pdf(supplied.letters.get()) == first


def test_print_files_are_sorted_by_postcode_and_fit_for_duplex(sheet, tmp_path, monkeypatch):
    monkeypatch.setitem(writing.WriteLetters.chunk_sizes, "post", 2)
    # A long text pushes the letter onto one more page, so that odd and even counts both occur.
    for postcode in ("80331", "01067", "50667"):
        add_contract(sheet.tariff, postcode=postcode)
    call_command("write_letters", "beispiel", "2025-07-01", out=tmp_path / "out")
    Wording.objects.create(
        tariff=sheet.tariff, subject="B", opening="Viel Text. " * 270 + "\n" * 12
    )
    add_contract(sheet.tariff, postcode="90402"), add_contract(sheet.tariff, postcode="90403")
    call_command("write_letters", "beispiel", "2025-07-01", out=tmp_path / "out")

    postcodes = []
    for path in sorted((tmp_path / "out").iterdir()):
        assert pikepdf.open(path).check_pdf_syntax() == []
        pages = pdf_text(path.read_bytes(), "-raw").split("\f")[:-1]
        starts = [n for n, page in enumerate(pages) if "Vertragsnummer" in page]
        assert all(n % 2 == 0 for n in [*starts, len(pages)])
        postcodes += [re.search(r"(\d{5}) Beispielstadt", pages[n])[1] for n in starts]
    assert postcodes == ["01067", "50667", "80331", "90402", "90403"]
    assert len({letter.pages for letter in Letter.objects.all()}) == 2


@pytest.mark.parametrize(
    "name",
    [
        "Beispiel Şığöz İçğü",
        "Beispiel Łężźćśń",
        "Пример Образцовый",
        "Beispiel <b>(fett)</b> \\ {tarif} %",
        "Beispiel-Wohnungseigentümergemeinschaft " * 4 + "Ende",
    ],
)
def test_any_name_prints_as_text_and_inside_the_window(sheet, name):
    contract = add_contract(
        sheet.tariff, name=name, address_extra="Hinterhaus, c/o Beispielverwaltung"
    )
    write(sheet)
    pdf = dispatch.letter_pdf(contract.letters.get())
    window = {"-x": 24 * MM, "-y": 61.5 * MM, "-W": 80 * MM, "-H": 29 * MM}
    crop = [str(part) for flag, size in window.items() for part in (flag, round(size))]
    seen = pdf_text(pdf, "-raw", "-l", "1", *crop).strip("\f")
    assert seen == f"{name} Hinterhaus, c/o Beispielverwaltung Beispielweg 1 01234 Beispielstadt"


def test_one_unprintable_name_is_reported_and_holds_up_no_other(sheet):
    broken = add_contract(sheet.tariff, name="Beispiel 例")
    add_contract(sheet.tariff)
    assert write(sheet).message == "Briefe: 1 nicht erstellt, 1 zu drucken."
    assert "„例“" in broken.letters.get().note
    broken.customer.name = "Beispiel Rei"
    broken.customer.save()
    assert write(sheet).message == "Briefe: 2 zu drucken."


def test_a_letter_shows_the_tiers_that_apply_or_all_if_none_does():
    ready_tariff()
    tiers = "by: meter, brackets: [{upto: 1.5, base: 40.00}, {upto: 3.5, base: 60.00}]"
    sheet = approved_on(store_tariff(TARIFF.replace("base: 40.00", tiers)), "2025-01-01")
    large, unknown = add_contract(sheet.tariff, meter=2), add_contract(sheet.tariff)
    write(sheet)
    pages = [text_of(contract).split("\f")[0] for contract in (large, unknown)]
    assert [("42,00" in p, "63,00" in p, "im Jahr" in p) for p in pages] == [
        (False, True, True),
        (True, True, False),
    ]


def test_wording_is_checked_sampled_and_used(client_as, sheet):
    contract, client = add_contract(sheet.tariff), client_as(Role.APPROVE)
    url = reverse("prepare_letters", args=[sheet.adjustment_id])
    errors = client.post(url, {"subject": "{Name}", "opening": "{tarif"}).context["form"].errors
    assert "Gemeint ist {name}?" in errors["subject"][0]
    assert "Gegenstück" in errors["opening"][0]
    client.post(url, {"subject": "Neu für {name}", "opening": "Ab {gueltig_ab} im {tarif}."})
    sample = pdf_text(client.get(reverse("sample_letter", args=[sheet.adjustment_id])).content)
    assert "PROBE" in sample
    assert not Letter.objects.exists()
    assert "noch nicht geschrieben" in client.get("/").text
    job = client.post(reverse("start_letters", args=[sheet.pk]), follow=True).context["job"]
    jobs.run_here(job)
    for text in (sample, text_of(contract)):
        assert "Neu für Beispielkunde 1 Ab 1. Juli 2025 im Beispielnetz." in text

    assert "1 zu drucken" in client.get("/").text
    client.post(reverse("posted", args=[sheet.mailing.pk]), {"bundles": Bundle.objects.get().pk})
    assert "zu drucken" not in client.get("/").text


def test_mails_carry_the_pdf_and_doubtful_ones_wait_for_a_clerk(sheet, mail_server, client_as):
    good, refused, cut_off, _ = (by_mail(sheet, a) for a in ("a", "unbekannt", "abbruch", "z"))
    add_contract(sheet.tariff, email="nur-post@example.org")
    for _ in range(2):
        job = write(sheet)
    assert job.message == "Briefe: 1 zu drucken, 1 abgelehnt, 1 Verbleib unklar, 2 versandt."
    assert mail_server.recipients == ["a@example.org", "abbruch@example.org", "z@example.org"]
    (attachment,) = mail_server.received[0].iter_attachments()
    assert attachment.get_content() == dispatch.letter_pdf(good.letters.get())
    assert "550 no such user" in refused.letters.get().note

    client = client_as(Role.EDIT)
    assert "Erneut senden" in client.get(sheet.mailing.get_absolute_url()).text
    Contract.objects.filter(pk=refused.pk).update(email="neu@example.org")
    client.post(reverse("settle_letter", args=[refused.letters.get().pk]), {"again": ""})
    client.post(reverse("settle_letter", args=[cut_off.letters.get().pk]))
    assert write(sheet).message == "Briefe: 1 zu drucken, 4 versandt."
    assert len(mail_server.received) == 4


def test_mails_wait_while_the_server_is_down(sheet, mail_server):
    by_mail(sheet, "a")
    mail_server.stop()
    job = write(sheet)
    assert (job.state, Letter.objects.get().state) == ("failed", "to_mail")
    mail_server.start()
    jobs.resume(job, "test")
    assert (jobs.run_here(job).state, mail_server.recipients) == ("done", ["a@example.org"])


def test_without_a_mail_server_everyone_gets_paper(sheet):
    by_mail(sheet, "a")
    assert write(sheet).message == "Briefe: 1 zu drucken."


def test_a_failed_file_write_records_nothing_and_can_be_resumed(sheet, data_dir):
    add_contract(sheet.tariff)
    job = writing.start_letters(sheet, "test", TODAY)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("os.fsync", lambda _: (_ for _ in ()).throw(OSError(28, "Platte voll")))
        assert "Platte voll" in jobs.run_here(job).message
    assert not Letter.objects.exists()
    assert not list(data_dir.glob("documents/*/.*"))
    jobs.resume(job, "test")
    assert jobs.run_here(job).message == "Briefe: 1 zu drucken."


def test_a_replacement_reaches_all_who_had_the_replaced_prices(sheet):
    moved_in = add_contract(sheet.tariff, starts_on=date(2025, 8, 1))
    write(sheet)
    post_all()
    right = approve(start_correction(sheet, "Versehen", "test", TODAY), "test", TODAY)
    with pytest.raises(Refusal, match="ist ersetzt"):
        write(sheet)
    write(right)
    assert "die des Preisblatts Nr. 1" in text_of(moved_in)


def test_a_tariff_can_leave_the_notice_to_the_bill(tmp_path):
    ready_tariff()
    sheet = approved_on(store_tariff(TARIFF + "notice: bill"), "2025-01-01")
    add_contract(sheet.tariff)
    output = io.StringIO()
    call_command("write_letters", "beispiel", "2025-01-01", out=tmp_path, stdout=output)
    assert "Jahresabrechnung" in output.getvalue()
    assert (Letter.objects.count(), writing.awaiting_letters(sheet.tariff, TODAY)) == (0, [])
    with pytest.raises(CommandError, match=r"01\.07\.2025 ist kein Preisblatt freigegeben"):
        call_command("write_letters", "beispiel", "2025-07-01", out=tmp_path)


def test_a_contract_changed_after_the_start_is_written_to_as_it_is_now(sheet, mail_server):
    switched, ended, on_paper = (by_mail(sheet, address) for address in "abc")
    job = writing.start_letters(sheet, "test", TODAY)
    other = store_tariff(TARIFF.replace("key: beispiel", "key: anderer"))
    Contract.objects.filter(pk=switched.pk).update(tariff=other)
    Contract.objects.filter(pk=ended.pk).update(ends_on=date(2025, 6, 30))
    Contract.objects.filter(pk=on_paper.pk).update(channel="post", email="")
    assert jobs.run_here(job).message == "Briefe: 1 zu drucken."
    assert (Letter.objects.get().contract, mail_server.recipients) == (on_paper, [])


def test_mails_stop_as_soon_as_the_sheet_is_replaced(sheet, mail_server, monkeypatch):
    by_mail(sheet, "a"), by_mail(sheet, "b")
    send = mail.Mailer.send

    def send_and_replace(mailer, message):
        send(mailer, message)
        approve(start_correction(sheet, "Versehen", "test", TODAY), "test", TODAY)

    monkeypatch.setattr(mail.Mailer, "send", send_and_replace)
    assert "ist ersetzt" in write(sheet).message
    assert mail_server.recipients == ["a@example.org"]


def test_a_signing_year_without_a_sheet_is_named_and_the_others_get_their_letters(tmp_path):
    ready_tariff()
    tariff = store_tariff(BY_YEAR)
    note_signing_years(tariff, [2024])
    known = add_contract(tariff)
    approved_on(tariff, "2025-01-01")
    add_contract(tariff, signed_on=date(2023, 5, 1))
    note_signing_years(tariff, [2023])
    with pytest.raises(CommandError, match="Verträge von 2023: Keine Briefe"):
        call_command("write_letters", "beispiel", "2025-01-01", out=tmp_path)
    assert Letter.objects.get().contract == known


def test_a_shared_sheet_awaits_no_letters_once_the_years_own_are_in_force():
    tariff = ready_tariff()
    note_signing_years(tariff, [2024])
    add_contract(tariff)
    approved_on(tariff, "2025-01-01")
    store_tariff(BY_YEAR.replace("2025-01-01", "2025-07-01"))
    july = approved_on(tariff, "2025-07-01").adjustment
    assert writing.awaiting_letters(tariff, july.date) == [july]


def test_contracts_without_the_meter_size_that_their_tariff_needs_are_named(client_as):
    ready_tariff()
    tiers = "by: meter, brackets: [{upto: 1.5, base: 40.00}, {base: 60.00}]"
    sheet = approved_on(store_tariff(TARIFF.replace("base: 40.00", tiers)), "2025-01-01")
    add_contract(sheet.tariff, meter=2)
    lacking = add_contract(sheet.tariff)
    add_contract(sheet.tariff, ends_on=date(2024, 12, 31))
    add_contract(store_tariff(TARIFF.replace("key: beispiel", "key: anderer")))
    client = client_as(Role.READ)
    assert "braucht: V2." in client.get(reverse("prepare_letters", args=[sheet.adjustment_id])).text
    listed = client.get(reverse("contracts"), {"measures": "lacking"}).context["table"]
    assert list(listed.data) == [lacking]
    write(sheet)
    assert "Es fehlt die Zählergröße" in lacking.letters.get().note


@pytest.mark.django_db(transaction=True)
def test_two_clerks_who_start_at_once_send_each_letter_once(sheet, mail_server, monkeypatch):
    add_contract(sheet.tariff), by_mail(sheet, "a")
    ready, paper = threading.Barrier(2, timeout=60), writing.stationery(sheet.tariff.supplier)

    def stationery_for_both(*_):
        """The last step before the mailing is looked up."""
        ready.wait()
        return paper

    def start_and_write(_):
        try:
            return write(PriceSheet.objects.get(pk=sheet.pk)).message
        finally:
            connection.close()

    monkeypatch.setattr(writing, "stationery", stationery_for_both)
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(start_and_write, range(2))) == {"Briefe: 1 zu drucken, 1 versandt."}
    assert (Mailing.objects.count(), Bundle.objects.count()) == (1, 2)
    assert mail_server.recipients == ["a@example.org"]


def test_two_clerks_who_both_replace_the_default_text_get_a_conflict(sheet, client_as):
    clerk, url = client_as(Role.EDIT), reverse("prepare_letters", args=[sheet.adjustment_id])
    opened = clerk.get(url).context["form"].initial
    assert clerk.post(url, opened | {"subject": "Erste"}).status_code == 302
    assert "inzwischen geändert" in clerk.post(url, opened | {"subject": "Zweite"}).text
    assert Wording.objects.get().subject == "Erste"


def test_a_reader_is_not_offered_to_settle_a_mail(sheet, client_as):
    add_contract(sheet.tariff)
    write(sheet)
    Letter.objects.update(state=Letter.State.UNKNOWN)
    for role in (Role.READ, Role.EDIT):
        html = client_as(role).get(sheet.mailing.get_absolute_url()).text
        assert ("Erneut senden" in html) == (role is Role.EDIT)
