from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import F, OuterRef, Q, Subquery
from django.dispatch import receiver
from django.urls import reverse

from common import clock
from common.fields import ExactField
from common.german import format_date
from common.models import Revisioned
from contracts.models.searching import SORT_LENGTH, searchable, sortable
from pricing.clause import measures
from pricing.models import ALL_YEARS, Tariff, has_customers

# Taken by all that write customers or contracts, so that an import compares with what stays.
LOCK = "contracts"
POSTAL_ADDRESS = ("address_extra", "street", "postcode", "city", "country")
SUPPLY_ADDRESS = ("supply_street", "supply_postcode", "supply_city")
_SEARCHED = ("number", *POSTAL_ADDRESS, *SUPPLY_ADDRESS, "email")


def list_keys(customer_number: str, name: str, contract: Mapping[str, Any]) -> dict[str, str]:
    """Returns the fields of `Listed`. For a customer, pass an empty `contract`."""
    own = (contract.get(field, "") for field in _SEARCHED)
    return {"sort_name": sortable(name), "search_text": searchable(customer_number, name, *own)}


def entry_day() -> date:
    return clock.today()


class Listed(Revisioned):
    """What lists search and sort by, so that they need no join. Bulk writes use `list_keys`."""

    sort_name = models.CharField(max_length=SORT_LENGTH, editable=False)
    search_text = models.TextField(editable=False)

    class Meta:
        abstract = True


class Customer(Listed):
    number = models.CharField("Kundennummer", max_length=40, unique=True)
    name = models.CharField("Name", max_length=200)
    is_business = models.BooleanField("Unternehmen", default=False)
    vat_id = models.CharField("USt-IdNr.", max_length=20, blank=True)
    buyer_reference = models.CharField("Leitweg-ID oder Referenz", max_length=100, blank=True)

    class Meta:
        verbose_name = "Kunde"
        ordering = ["number"]
        indexes = [models.Index(fields=["sort_name", "id"])]
        constraints = [
            models.CheckConstraint(condition=~Q(number="") & ~Q(name=""), name="customer_named")
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def save(self, *args: Any, **kwargs: Any) -> None:
        vars(self).update(list_keys(self.number, self.name, {}))
        super().save(*args, **kwargs)
        for contract in self.contracts.values("pk", *_SEARCHED):
            keys = list_keys(self.number, self.name, contract)
            Contract.objects.filter(pk=contract["pk"]).update(**keys)

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])


class ContractQuerySet(models.QuerySet["Contract"]):
    def in_supply(self, day: date) -> "ContractQuerySet":
        """Keeps the contracts supplied on `day`. The first and the last day both count."""
        return self.filter(Q(ends_on=None) | Q(ends_on__gte=day), starts_on__lte=day)

    def under(self, tariff: Tariff, signing_year: int) -> "ContractQuerySet":
        """Keeps those that the tariff's sheets for that signing year apply to."""
        year = Q() if signing_year == ALL_YEARS else Q(signed_on__year=signing_year)
        return self.filter(year, tariff=tariff)

    def decided_on(self, day: date) -> dict[int, bool]:
        """Returns who pays for warm return water on `day` or at a later start, where decided."""
        since = "surcharge_decisions__since"
        made = self.filter(Q((f"{since}__lte", day)) | Q((since, F("starts_on"))))
        return dict(made.order_by(since).values_list("pk", "surcharge_decisions__applies"))

    def with_capacity(
        self, day: date, names: Iterable[str] = ("kw", "meter", "area")
    ) -> "ContractQuerySet":
        """Adds these fields of Capacity as on `day`, or as at the start if that is later."""
        begun = Q(since__lte=day) | Q(since__lte=OuterRef("starts_on"))
        latest = Capacity.objects.filter(begun, contract=OuterRef("pk")).order_by("-since")
        return self.annotate(**{name: Subquery(latest.values(name)[:1]) for name in names})


class Contract(Listed):
    """A supply contract. It holds the postal address, as one customer may have several."""

    class Channel(models.TextChoices):
        POST = "post", "Post"
        EMAIL = "email", "E-Mail"

    number = models.CharField("Vertragsnummer", max_length=40, unique=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contracts", verbose_name="Kunde"
    )
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, related_name="contracts", verbose_name="Tarif"
    )
    signed_on = models.DateField("Vertragsschluss")
    starts_on = models.DateField("Lieferbeginn")
    ends_on = models.DateField("Lieferende", null=True, blank=True)
    address_extra = models.CharField("Adresszusatz", max_length=200, blank=True)
    street = models.CharField("Straße", max_length=200)
    postcode = models.CharField("PLZ", max_length=10)
    city = models.CharField("Ort", max_length=100)
    country = models.CharField("Land", max_length=60, blank=True)
    email = models.EmailField("E-Mail", blank=True)
    # Having a customer's e-mail address is no consent to be written to there.
    channel = models.CharField("Versand", max_length=5, choices=Channel, default=Channel.POST)
    supply_street = models.CharField("Lieferstelle Straße", max_length=200, blank=True)
    supply_postcode = models.CharField("Lieferstelle PLZ", max_length=10, blank=True)
    supply_city = models.CharField("Lieferstelle Ort", max_length=100, blank=True)
    yearly_kwh = models.PositiveIntegerField("Jahresverbrauch kWh")
    # Prices that had ended by then are not announced to the customer.
    entered_on = models.DateField(default=entry_day, editable=False)

    objects = ContractQuerySet.as_manager()

    class Meta:
        verbose_name = "Vertrag"
        ordering = ["number"]
        # None on the dates: SQLite would use it for `in_supply`, and take thrice a scan's time.
        indexes = [models.Index(fields=[name, "id"]) for name in ("sort_name", "yearly_kwh")]
        constraints = [
            models.CheckConstraint(condition=condition, name=f"contract_{name}")
            for name, condition in (
                ("numbered", ~Q(number="")),
                ("addressed", ~Q(street="") & ~Q(postcode="") & ~Q(city="")),
                ("ends_after_start", Q(ends_on=None) | Q(ends_on__gte=F("starts_on"))),
                ("reachable", Q(channel="post") | Q(channel="email") & ~Q(email="")),
                (
                    "supply_address_whole",
                    Q(supply_street="", supply_postcode="", supply_city="")
                    | ~Q(supply_street="") & ~Q(supply_postcode="") & ~Q(supply_city=""),
                ),
            )
        ]

    def __str__(self) -> str:
        return f"Vertrag {self.number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        own = {name: getattr(self, name) for name in _SEARCHED}
        vars(self).update(list_keys(self.customer.number, self.customer.name, own))
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("contract", args=[self.pk])

    @property
    def postal_lines(self) -> list[str]:
        """Returns the lines of the address below the customer's name."""
        lines = (self.address_extra, self.street, f"{self.postcode} {self.city}", self.country)
        return [line for line in lines if line]

    @property
    def supply_address(self) -> str:
        if self.supply_street:
            return f"{self.supply_street}, {self.supply_postcode} {self.supply_city}"
        return f"{self.street}, {self.postcode} {self.city}"


class Capacity(models.Model):
    """What is agreed from a day on (§ 3 AVBFernwärmeV). Each contract has one from its start."""

    MEASURES = tuple(measures.MEASURES)

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="capacities", db_index=False
    )
    since = models.DateField("Leistung gültig ab")
    kw = ExactField("Leistung kW")
    meter = ExactField("Zählergröße", null=True, blank=True)
    area = ExactField("Fläche m²", null=True, blank=True)
    flow = ExactField("Volumenstrom l/h", null=True, blank=True)
    return_temp = ExactField("Vereinbarte Rücklauftemperatur °C", null=True, blank=True)
    # The named quantities as text, by folded name.
    quantities = models.JSONField("Mengen", default=dict, blank=True)

    class Meta:
        ordering = ["since"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "since"], name="one_capacity_per_day"),
            *(
                models.CheckConstraint(
                    condition=~Q((f"{name}__startswith", "-")), name=f"{name}_not_negative"
                )
                for name in ("kw", "meter", "area")
            ),
        ]

    def __str__(self) -> str:
        return f"{self.contract}, Leistung ab {format_date(self.since)}"

    def as_connection(self) -> measures.Connection:
        return connection_of(vars(self))


def connection_of(row: Mapping[str, Any]) -> measures.Connection:
    """Returns what a row of Capacity agrees."""
    named = sorted((name, Decimal(text)) for name, text in (row["quantities"] or {}).items())
    own = {name: row[name] for name in Capacity.MEASURES}
    return measures.Connection(**own, since=row.get("since", date.min), quantities=tuple(named))


def capacity_fields(agreed: measures.Connection) -> dict[str, Any]:
    """Returns the fields of Capacity that store it."""
    named = {name: f"{value:f}" for name, value in agreed.quantities}
    return {name: getattr(agreed, name) for name in ("since", *Capacity.MEASURES)} | {
        "quantities": named
    }


@receiver(has_customers)
def _has_contracts(sender: Tariff, **_: object) -> bool:
    return sender.contracts.exists()
