from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import DatabaseError, transaction
from django.urls import reverse

from billing.quotes.issuing import calculate, issue
from billing.quotes.models import Quote, RateTable
from common.errors import Refusal
from common.roles import Role
from common.storage import audit, documents
from office.archive.privacy import erase_quote
from tests.pricing.sheet.reading import pdf_text

# By the example rates: 1,500 + 1,000 + 10 × 200 + 1,000 + 200 + 4,000 + 100 = 9,800 € net.
ENTRIES = {
    "name": "Beispiel <b>& Söhne",
    "street": "Beispielweg 2",
    "postcode": "01234",
    "city": "Beispielstadt",
    "area": "new",
    "kw": Decimal(15),
    "metres": Decimal(10),
    "commissionings": 1,
    "valid_until": date(2099, 1, 1),
}
GROSS_CENTS = 1_166_200


def draft(network):
    return Quote(network=network, token=uuid4(), **ENTRIES)


@pytest.mark.parametrize(("day", "vat"), [(date(2020, 8, 1), 1568), (date(2023, 1, 1), 1862)])
def test_vat_is_the_standard_rate_of_the_day(network, day, vat):
    assert calculate(draft(network), day).costing.charge.vat == vat


@pytest.mark.parametrize(
    ("day", "fault"),
    [(date(2019, 12, 31), "keine Anschlusspreise"), (date(2099, 1, 2), "abgelaufen")],
)
def test_days_without_a_quote(network, day, fault):
    with pytest.raises(Refusal, match=fault):
        calculate(draft(network), day)


def test_quotes_are_numbered_by_year_and_frozen(network):
    days = [date(2025, 1, 1), date(2025, 12, 31), date(2026, 1, 1)]
    quotes = [issue(draft(network), GROSS_CENTS, "test", day) for day in days]
    assert [one.number for one in quotes] == ["A-2025-0001", "A-2025-0002", "A-2026-0001"]
    text = pdf_text(documents.read(quotes[0].document))
    assert text.count("\f") == 1
    for part in (
        ENTRIES["name"],
        "10 m 200,00 €/m 2.000,00 €",
        "11.662,00 €",
        "kein verbindliches",
    ):
        assert part in text
    assert "MUSTER" in text.replace(" ", "")
    with pytest.raises(DatabaseError), transaction.atomic():
        Quote.objects.update(name="anders")
    with pytest.raises(Refusal, match="gilt noch"):
        erase_quote(quotes[0], "test", days[0])
    erase_quote(quotes[0], "test", date(2099, 1, 2))
    assert Quote.objects.count() == 2


def test_real_rates_make_a_binding_quote(network):
    RateTable.objects.update(example=False)
    quote = issue(draft(network), GROSS_CENTS, "test", date(2025, 1, 1))
    text = pdf_text(documents.read(quote.document))
    assert "bis zum 01.01.2099 gebunden" in text
    assert "MUSTER" not in text.replace(" ", "")


def test_only_the_sum_shown_is_issued_and_only_once(network, client_as):
    client, url = client_as(Role.EDIT), reverse("quote_new")
    data = ENTRIES | {"network": network.pk, "token": uuid4()}
    assert "11.662,00 €" in client.post(url, data).text
    assert "Betrag hat sich geändert" in client.post(url, data | {"issue": 1}).text
    assert not Quote.objects.exists()
    for _ in range(2):
        page = client.post(url, data | {"issue": GROSS_CENTS}, follow=True).text
    assert "&lt;b&gt;" in page
    quote = Quote.objects.get()
    assert "Beispiel" not in audit.history(quote).get().subject
    for change in ({"name": "B"}, {"street": "Anderer Weg 1"}, {"kw": 20}, {"remark": "Neu"}):
        assert "schon Angebot" in client.post(url, data | {"issue": GROSS_CENTS} | change).text
    assert "Beispielweg 2" in client.get(reverse("quote_copy", args=[quote.pk])).text
    export = client.get(reverse("quotes"), {"q": "soehne", "export": "csv"}).getvalue()
    assert b";11662,00;" in export


def test_a_clerk_keeps_the_rates(network, client_as):
    client = client_as(Role.EDIT)
    data = {"valid_from": "1.1.2020", "revision": 0, "form-TOTAL_FORMS": 2, "form-INITIAL_FORMS": 0}
    data |= {"form-0-area": "existing", "form-0-base": "1.200", "form-1-area": "new"}

    def send(page, record, changes):
        return client.post(reverse(page, args=[record.pk]), data | changes, follow=True).text

    assert "schon Anschlusspreise" in send("connection_rates_new", network, {})
    data["valid_from"] = "1.1.2021"
    assert "keine Zahl" in send("connection_rates_new", network, {"form-0-pipe": "x"})
    twice = {"form-1-area": "existing", "form-1-base": "1"}
    assert "mehrmals" in send("connection_rates_new", network, twice)
    send("connection_rates_new", network, {})
    table = RateTable.objects.first()
    assert [group.amounts for group in table.rates.groups] == [[None, 1200, None, None, None, None]]
    send("connection_rates_edit", table, {"form-0-base": "1300"})
    assert "„1.200,00“ → „1.300,00“" in send("connection_rates_edit", table, {"form-0-base": "5"})
    send("connection_rates_delete", table, {})
    assert RateTable.objects.get().valid_from == date(2020, 1, 1)
