from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from common.roles import Role
from common.storage import audit
from contracts.models import Contract, Customer
from contracts.register.own_prices import price_history
from tests.contracts.importing.files import capacities, row, store
from tests.support import TARIFF, approved_on, store_tariff

ADDRESS = {"street": "Beispielweg 9", "postcode": "54321", "city": "Musterhausen"}


def filled(client, name, *args):
    """The URL of a form, and what a browser would send if nothing were changed."""
    url = reverse(name, args=args)
    form = client.get(url).context["form"]
    return url, {field.name: field.value() for field in form if field.value() is not None}


def found(client, url):
    return [row.record.number for row in client.get(url).context["table"].paginated_rows]


def test_supply_includes_its_first_and_last_day(contract):
    Contract.objects.update(ends_on=date(2024, 12, 31))
    days = (date(2023, 12, 31), date(2024, 1, 1), date(2024, 12, 31), date(2025, 1, 1))
    assert [Contract.objects.in_supply(day).count() for day in days] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    "values",
    [{"ends_on": date(2020, 1, 1)}, {"channel": "email"}, {"supply_city": "x"}, {"street": ""}],
)
def test_constraints_guard_bulk_writes(contract, values):
    with pytest.raises(IntegrityError), transaction.atomic():
        Contract.objects.update(**values)


def test_lists_search_filter_and_sort(clerk, tariff):
    store(
        row(1, {"Name": "Testhaushalt 1", "Lieferende": "31.12.2024"}),
        row(2, {"Name": "Örtliche Musterbäckerei", "Lieferende": ""}),
        row(3, {"Lieferbeginn": "01.01.2026", "Lieferende": ""}),
    )
    for query in ("MUSTERBÄCKEREI", "oertliche+musterstrasse", "ortliche,+01234", "k-2"):
        assert found(clerk, f"/vertraege/?q={query}") == ["V-2"]
    assert found(clerk, "/vertraege/?q=%25") == []
    assert found(clerk, "/vertraege/?sort=name") == ["V-3", "V-2", "V-1"]
    for state, number in (("ended", "V-1"), ("running", "V-2"), ("coming", "V-3")):
        assert found(clerk, f"/vertraege/?state={state}&tariff={tariff.pk}") == [number]
    Contract.objects.get(number="V-3").delete()
    assert found(clerk, "/kunden/?q=ÖRTLICH&is_business=False") == ["K-2"]
    assert found(clerk, "/kunden/?contracts=none") == ["K-3"]


@pytest.mark.parametrize("url", ["/vertraege/?q=beispiel&sort=name", "/kunden/?page=2"])
def test_lists_take_a_fixed_number_of_queries(clerk, tariff, url):
    counts = []
    for size in (1, 120):
        store(*map(row, range(size)))
        with CaptureQueriesContext(connection) as queries:
            clerk.get(url)
        counts.append(len(queries))
    assert counts[0] == counts[1] <= 8


def test_a_new_contract_keeps_what_was_typed_until_it_is_right(clerk, tariff):
    clerk.post("/kunden/neu/", {"number": "K-7", "name": "Beispielkunde 7"})
    data = ADDRESS | {
        "number": "V-7", "customer": "K-7", "tariff": tariff.pk, "signed_on": "1.2.2022",
        "starts_on": "1.3.2022", "yearly_kwh": "27.000", "kw": "1.234,5", "channel": "post",
    }  # fmt: skip
    wrong = {"ends_on": "1.1.2022", "channel": "email", "customer": "K-8", "supply_city": "Ort"}
    page = clerk.post("/vertraege/neu/", data | wrong)
    marked = {"ends_on", "email", "customer", "supply_street", "supply_postcode"}
    assert set(page.context["form"].errors) == marked
    assert 'value="1.234,5"' in page.text
    clerk.post("/vertraege/neu/", data)
    assert "schon vergeben" in clerk.post("/vertraege/neu/", data).text
    contract = Contract.objects.get()
    assert (contract.yearly_kwh, capacities(contract)) == (27000, [("2022-03-01", "1234.5")])
    tariff.refresh_from_db()
    assert tariff.signing_years == [2022]


def test_an_edit_is_logged_and_a_stale_one_is_a_conflict(clerk, contract):
    url, data = filled(clerk, "contract_edit", contract.pk)
    clerk.post(url, data | {"starts_on": "01.12.2023"})
    assert audit.history(contract)[0].changes == {"Lieferbeginn": ["01.01.2024", "01.12.2023"]}
    assert capacities(contract) == [("2023-12-01", "15")]
    assert "inzwischen geändert" in clerk.post(url, data | {"city": "Musterhausen"}).text
    assert Contract.objects.get().city == "Übungsdorf"


def test_a_renamed_customer_is_found_and_stays_text(clerk, contract):
    url, data = filled(clerk, "customer_edit", contract.customer_id)
    clerk.post(url, data | {"name": "<i>Übungsfirma"})
    assert found(clerk, "/vertraege/?q=übungsfirma") == ["V-1"]
    for page in ("/vertraege/", contract.get_absolute_url(), contract.customer.get_absolute_url()):
        assert "<i>" not in clerk.get(page).text


def test_a_capacity_is_changed_and_taken_back(clerk, contract):
    url, data = filled(clerk, "contract_capacity", contract.pk)
    assert "beginnt erst" in clerk.post(url, data | {"since": "1.1.2020", "kw": "9"}).text
    clerk.post(url, data | {"since": "1.4.2025", "kw": "20"})
    assert "inzwischen" in clerk.post(url, data | {"since": "1.4.2025", "kw": "30"}).text
    assert capacities(contract) == [("2024-01-01", "15"), ("2025-04-01", "20")]
    assert audit.history(contract)[0].changes == {"Leistung kW ab 01.04.2025": ["15", "20"]}
    for capacity in contract.capacities.all():
        clerk.post(reverse("capacity_removal", args=[capacity.pk]))
    assert capacities(contract) == [("2024-01-01", "15")]


def test_a_move_changes_the_chosen_contracts_and_not_where_heat_goes(clerk, contract):
    store(row(1, {"Vertragsnummer": "V-2"}))
    url, data = filled(clerk, "customer_move", contract.customer_id)
    data |= ADDRESS | {"contracts": [contract.pk]}
    clerk.post(url, data)
    moved, other = Contract.objects.all()
    assert (moved.street, other.street) == ("Beispielweg 9", "Musterstraße 1")
    assert moved.supply_address == "Musterstraße 1, 01234 Übungsdorf"
    assert audit.history(moved)[0].changes["PLZ"] == ["01234", "54321"]
    assert "inzwischen geändert" in clerk.post(url, data | {"city": "Beispielstadt"}).text


def test_only_what_nothing_refers_to_is_deleted(clerk, contract):
    customer = reverse("customer_delete", args=[contract.customer_id])
    assert "hat noch Verträge" in clerk.post(customer).text
    assert audit.history(contract.customer).count() == 1
    clerk.post(reverse("contract_delete", args=[contract.pk]))
    clerk.post(customer)
    assert not Customer.objects.exists()
    assert audit.history(contract)[0].action == "gelöscht"


def test_prices_follow_sheets_and_capacities(client_as, contract):
    for day in ("2025-01-01", "2025-07-01"):
        approved_on(contract.tariff, day)
    contract.capacities.create(since=date(2025, 4, 1), kw=Decimal(20))
    # 27 MWh at 105 or 110 €, and 15 or 20 kW at 42 €.
    assert [(str(s.first), s.last, str(s.charge.net)) for s in price_history(contract)] == [
        ("2025-01-01", date(2025, 3, 31), "3465.00"),
        ("2025-04-01", date(2025, 6, 30), "3675.00"),
        ("2025-07-01", None, "3810.00"),
    ]
    page = client_as(Role.READ).get(contract.get_absolute_url()).text
    assert "4.533,90 € brutto" in page
    assert "Bearbeiten" not in page
    contract.ends_on = date(2024, 12, 31)
    assert price_history(contract) == []


def test_only_the_own_tier_shows_or_why_there_is_no_amount(tariff):
    tiers = "by: meter, brackets: [{upto: 2, base: 50}, {base: 80}]"
    text = TARIFF.replace("key: beispiel", "key: stufen")
    approved_on(
        store_tariff(f"{text}  MP: {{name: Messpreis, unit: EUR/a, {tiers}}}"), "2025-01-01"
    )
    store(row(1, {"Tarif": "stufen"}), row(2, {"Tarif": "stufen", "Zählergröße": ""}))
    [known], [unknown] = map(price_history, Contract.objects.all())
    assert [own.price.net for own in known.prices] == [105, 42, 80]
    assert known.overdue == date(2025, 7, 1)
    assert (unknown.charge, len(unknown.prices)) == (None, 2)
    assert unknown.problems == ["Messpreis: Es fehlt die Zählergröße in m³/h."]
