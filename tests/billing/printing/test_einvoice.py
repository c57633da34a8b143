"""Against the schema and the Schematron rules that the factur-x package ships, offline."""

import io
from datetime import date
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import pikepdf
import pytest
from lxml import etree
from saxonche import PySaxonProcessor

from billing.bills import issuing
from billing.corrections import cancelling, correcting
from billing.models import Bill
from billing.printing.content import Fee
from common.errors import Refusal
from contracts.post.dispatch import letter_pdf
from pricing.models import Supplier
from tests.billing.steps import (
    TODAY,
    bill_year,
    equip,
    issued,
    metered,
    pay,
    post_all,
    previewed,
    read,
)
from tests.support import TARIFF, approved_on, series, store_series, store_tariff

RULES = Path(find_spec("facturx").origin).parent / "xsd_and_schematron" / "facturx-en16931"
FEES = """
  Mahnung: {name: Mahnung, unit: EUR, base: 2.00, vat: none}
  Entsperrung: {name: Entsperrung, unit: EUR, base: 53.74, vat: standard}
"""


@pytest.fixture(scope="module")
def broken_rules():
    schema = etree.XMLSchema(file=str(RULES / "Factur-X_EN16931.xsd"))
    saxon = PySaxonProcessor(license=False)
    rules = saxon.new_xslt30_processor().compile_stylesheet(
        stylesheet_file=str(RULES / "FACTUR-X_EN16931.xslt")
    )

    def check(xml):
        schema.assertValid(etree.fromstring(xml))
        report = rules.transform_to_string(xdm_node=saxon.parse_xml(xml_text=xml.decode()))
        found = etree.fromstring(report.encode()).iter("{*}failed-assert", "{*}successful-report")
        return [" ".join("".join(one.itertext()).split()) for one in found]

    return check


def xml_of(pdf):
    with pikepdf.open(io.BytesIO(pdf)) as file:
        assert file.Root.OutputIntents[0].DestOutputProfile.N == 3
        return file.attachments["factur-x.xml"].get_file().read_bytes()


def value(xml, name):
    return etree.fromstring(xml).findtext(f".//{{*}}{name}")


def test_bills_corrections_and_fees_are_valid(db, broken_rules):
    store_series(series("gas", 2021, "2023-09", *[100] * 12), series("lohn", 2020, "2023-11", 100))
    tariff = store_tariff(TARIFF.replace("2025-01-01", "2024-01-01").rstrip("\n") + FEES)
    approved_on(tariff, "2024-01-01")
    approved_on(tariff, "2024-04-01")
    tariff = equip(tariff)
    contract = metered(tariff, business=True, name="Beispiel & <Söhne>", starts_on=date(2024, 1, 1))
    read(contract, "2024-01-01", 0)
    read(contract, "2024-03-31", 10_000)
    read(contract, "2024-06-30", 13_000)
    pay(contract, "2024-02-15", 1070)
    bill = issuing.issue_heat_bill(contract, date(2024, 1, 1), date(2024, 6, 30), "test", TODAY)
    for kwh in (12_345, 14_001):
        post_all()
        read(contract, "2024-06-30", kwh)
        correcting.issue_correction(bill, "test", TODAY)
    post_all()
    cancelling.cancel(bill, "Falsche Anschrift", "test", TODAY)
    pay(contract, "2024-03-15", 1070)
    credit = issuing.issue_heat_bill(contract, bill.first, bill.last, "test", TODAY)
    assert cancelling.cancel(credit, "Falscher Tarif", "test", TODAY).balance > 0
    for key in ("Mahnung", "Entsperrung"):
        fee = issuing.issue_fee_bill(contract, Fee(component=key, count=2), bill.last, "t", TODAY)
        cancelling.cancel(fee, "Kulanz", "test", TODAY)
        Supplier.objects.update(vat_id="", iban="")

    for one in Bill.objects.all():
        xml = xml_of(issuing.bill_pdf(one))
        assert broken_rules(xml) == [], one
        assert Decimal(value(xml, "DuePayableAmount")) == one.balance
    xml = xml_of(issuing.bill_pdf(bill))
    # 1,000 + 149.18 at 7 % and 300 + 149.18 at 19 %
    assert (value(xml, "GrandTotalAmount"), value(xml, "TotalPrepaidAmount")) == (
        "1764.14",
        "1070.00",
    )
    assert broken_rules(xml.replace(b"1764.14", b"1764.15")), "the rules do bite"


def test_a_business_gets_its_e_invoice_by_mail_and_paper_by_post(tariff, mail_server):
    by_mail = {"channel": "email", "email": "kunde@example.org"}
    firm = metered(tariff, business=True, **by_mail)
    metered(tariff, **by_mail), metered(tariff, business=True), metered(tariff)
    run = previewed(tariff)
    issued(run)

    letters = run.mailing.letters
    assert sorted(letters.values_list("state", flat=True)) == ["sent", "sent", "to_post", "to_post"]
    assert run.mailing.bundles.get(channel="post").size == 2
    assert value(xml_of(letter_pdf(letters.get(contract=firm))), "GrandTotalAmount") == "4190.29"
    assert Bill.objects.exclude(e_invoice=None).count() == 2
    names = [one.get_filename() for mail in mail_server.received for one in mail.iter_attachments()]
    assert names == ["rechnung-R-000003.pdf", "rechnung-R-000004.pdf"]


def test_an_unknown_country_is_named(tariff):
    with pytest.raises(Refusal, match="Atlantis"):
        bill_year(metered(tariff, business=True, country="Atlantis"))


def test_a_correction_in_place_of_an_unsent_bill_is_valid(tariff, broken_rules):
    bill = bill_year(metered(tariff, business=True))
    read(bill.contract, "2025-12-31", 76_000)
    xml = xml_of(issuing.bill_pdf(correcting.issue_correction(bill, "test", TODAY)))
    assert broken_rules(xml) == []
    assert value(xml, "TypeCode") == "380"
