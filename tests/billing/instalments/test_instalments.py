from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.instalments.file import InstalmentFile, open_table
from billing.models import Instalment
from common.errors import Refusal
from common.roles import Role
from indices.models import Rate
from tests.billing.steps import TODAY, pay
from tests.support import add_contract, store_tariff

HEAD = "Vertragsnummer;Fällig am;Betrag;USt %"


@pytest.fixture
def contract(db):
    return add_contract(store_tariff(), starts_on=date(2024, 1, 1))


def csv(*rows):
    return "\n".join([HEAD, *rows]).encode()


def store(*rows):
    return InstalmentFile(open_table(csv(*rows), "a.csv"), TODAY).store("test")


def test_a_row_is_stored_once_and_zero_removes_it(contract):
    rows = "V1;15.03.2024;107,00;", "V1;15.04.2024;1.190,00;"
    assert "2 neu" in store(*rows)
    assert "0 neu, 0 geändert, 2 unverändert" in store(*rows)
    assert [str(one.tax.vat) for one in contract.instalments.all()] == ["190.00", "7.00"]
    assert "1 geändert" in store("V1;15.03.2024;0;")
    assert contract.instalments.count() == 1


@pytest.mark.parametrize(
    ("cells", "gross", "rate"), [("1.190;", 1190, 19), ("107,5 €;7 %", Decimal("107.5"), 7)]
)
def test_amounts_as_people_write_them(contract, cells, gross, rate):
    store(f"V1;15.03.2025;{cells}")
    assert Instalment.objects.values_list("gross", "vat_rate").get() == (gross, rate)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("V9;15.03.2024;1;", "keine bekannte Vertragsnummer"),
        ("V1;15.03.2027;1;", "Zukunft"),
        ("V1;16.03.2024;-1;", "kein gezahlter Betrag"),
        ("V1;16.03.2024;;", "Die Zelle ist leer"),
        ("V1;16.03.2024;1,190;", "mehrdeutig"),
        ("V1;17.03.2024;1;0,19", "in Prozent"),
        ("V1;18.03.2024;1;", "schon in Zeile 2"),
    ],
)
def test_a_fault_names_its_place_and_stores_nothing(contract, row, fault):
    with pytest.raises(Refusal, match=f"Zeile 3, Spalte .*{fault}"):
        store("V1;18.03.2024;1;", row)
    assert not Instalment.objects.exists()


def test_the_vat_that_a_clerk_entered_counts(contract):
    Rate.objects.create(key="vat_heat", first=date(2026, 1, 1), value=Decimal(7))
    store("V1;15.12.2025;119;", "V1;15.01.2026;107;")
    assert [str(one.tax.vat) for one in contract.instalments.all()] == ["7.00", "19.00"]


def test_only_what_the_preview_showed_is_stored(contract, client_as):
    client = client_as(Role.EDIT)

    def upload():
        file = SimpleUploadedFile("a.csv", csv("V1;1.2.2025;119;", "V1;1.3.2025;238;"))
        return client.post(reverse("import_instalments"), {"file": file}).url

    page = upload()
    assert "Summe der Datei: 357,00" in client.get(page).text
    assert not Instalment.objects.exists()
    pay(contract, "2025-02-01", 100)
    assert "Seit der Vorschau" in client.post(page, follow=True).text
    page = upload()
    assert "<td>100,00 € mit 19 %</td><td>119,00 € mit 19 %</td>" in client.get(page).text
    for _ in range(2):
        assert "1 neu, 1 geändert" in client.post(page, follow=True).text
    assert [one.gross for one in contract.instalments.all()] == [238, 119]
