from collections.abc import Iterator, Sequence
from typing import Any, cast

import django_filters
import django_tables2 as tables
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from common import clock
from common.roles import Role
from common.web.listing import DayColumn, ListPage, NumberColumn
from contracts.importing.columns import EXPORTED, LABELS, further_columns
from contracts.importing.planning import CUSTOMER_FIELDS
from contracts.models import Capacity, Contract, Customer
from contracts.models.contracts import ContractQuerySet, connection_of
from contracts.models.searching import searchable
from contracts.register.measures import lacking_measures
from pricing.models import Tariff


class _SearchedList(ListPage):
    def matching(self, word: str) -> Q:
        # A pasted address has commas, which the stored text has not.
        return Q(search_text__contains=searchable(word.strip(",;")))


class ContractTable(tables.Table):
    number = tables.Column("Vertrag", linkify=True, attrs={"td": {"class": "text-nowrap"}})
    name = tables.Column("Kunde", accessor="customer__name", order_by="sort_name")
    supply_address = tables.Column("Lieferstelle", orderable=False)
    tariff = tables.Column("Tarif", order_by="tariff__name")
    starts_on = DayColumn("Beginn")
    ends_on = DayColumn("Ende")
    # Sorting would look up the capacity of every contract, which takes twice a page's time.
    kw = NumberColumn("kW", orderable=False)
    yearly_kwh = NumberColumn("kWh im Jahr")


class ContractFilter(django_filters.FilterSet):
    tariff = django_filters.ModelChoiceFilter(
        label="Tarif", queryset=Tariff.objects.all(), empty_label="alle"
    )
    state = django_filters.ChoiceFilter(
        label="Lieferung",
        choices=[("running", "läuft"), ("coming", "beginnt noch"), ("ended", "beendet")],
        method="by_state",
        empty_label="alle",
    )
    channel = django_filters.ChoiceFilter(
        label="Versand", choices=Contract.Channel, empty_label="alle"
    )

    measures = django_filters.ChoiceFilter(
        label="Angaben",
        choices=[("lacking", "unvollständig")],
        method="incomplete",
        empty_label="alle",
    )

    def incomplete(self, contracts: ContractQuerySet, *_: str) -> ContractQuerySet:
        return lacking_measures(contracts, clock.today())

    def by_state(self, contracts: ContractQuerySet, _: str, state: str) -> ContractQuerySet:
        today = clock.today()
        if state == "running":
            return contracts.in_supply(today)
        return contracts.filter(
            Q(starts_on__gt=today) if state == "coming" else Q(ends_on__lt=today)
        )


class ContractList(_SearchedList):
    title = "Verträge"
    empty = "Noch keine Verträge. Am schnellsten geht es mit dem Import einer Excel-Liste."
    table_class = ContractTable
    filterset_class = ContractFilter
    actions = (
        ("Importieren", "contract_import", Role.EDIT),
        ("Neuer Vertrag", "contract_new", Role.EDIT),
    )

    def queryset(self) -> QuerySet[Contract]:
        return Contract.objects.select_related("customer", "tariff").with_capacity(clock.today())

    def export_rows(
        self, table: tables.Table, records: QuerySet[Any]
    ) -> Iterator[Sequence[object]]:
        """Yields all fields, under the headings that the import reads."""
        paths = {name: f"customer__{name}" for name in CUSTOMER_FIELDS}
        paths |= {"customer_number": "customer__number", "tariff_id": "tariff__key"}
        channel, labels = EXPORTED.index("channel"), dict(Contract.Channel.choices)
        further, columns = further_columns(), [paths.get(name, name) for name in EXPORTED]
        extra = [*Capacity.MEASURES, "quantities"] if further else []
        yield [*(LABELS[name] for name in EXPORTED), *further.values()]
        rows = cast(ContractQuerySet, records).with_capacity(clock.today(), extra)
        for row in rows.values_list(*columns, *extra).iterator(2000):
            own, stored = row[: len(columns)], dict(zip(extra, row[len(columns) :], strict=True))
            figures = connection_of(stored).figures if further else {}
            yield (
                *own[:channel],
                labels[own[channel]],
                *own[channel + 1 :],
                *map(figures.get, further),
            )


class CustomerTable(tables.Table):
    number = tables.Column("Kundennummer", linkify=True)
    name = tables.Column("Name", order_by="sort_name")
    is_business = tables.Column("Unternehmen")
    contract_count = NumberColumn("Verträge", orderable=False)

    def render_is_business(self, value: bool) -> str:
        return "ja" if value else "nein"


class CustomerFilter(django_filters.FilterSet):
    is_business = django_filters.ChoiceFilter(
        label="Art", choices=[(False, "Privatkunden"), (True, "Unternehmen")], empty_label="alle"
    )
    contracts = django_filters.ChoiceFilter(
        label="Verträge",
        choices=[("none", "ohne Vertrag")],
        method="without_contract",
        empty_label="alle",
    )

    def without_contract(self, customers: QuerySet[Customer], *_: str) -> QuerySet[Customer]:
        return customers.filter(~Exists(Contract.objects.filter(customer=OuterRef("pk"))))


class CustomerList(_SearchedList):
    title = "Kunden"
    empty = "Noch keine Kunden. Der Import der Verträge legt sie mit an."
    table_class = CustomerTable
    filterset_class = CustomerFilter
    actions = (
        ("Neuer Kunde", "customer_new", Role.EDIT),
        ("Importieren", "contract_import", Role.EDIT),
    )

    def queryset(self) -> QuerySet[Customer]:
        # A subquery is worked out for the rows of one page, a join for all customers.
        own = Contract.objects.filter(customer=OuterRef("pk")).order_by().values("customer")
        count = Subquery(own.annotate(count=Count("pk")).values("count"))
        return Customer.objects.annotate(contract_count=Coalesce(count, 0))
