from functools import cached_property

from django.db import models
from django.urls import reverse

from billing.quotes.rates import AREAS, Costing, Rates
from common.fields import ExactField
from common.german import format_date
from common.models import Document, Revisioned
from pricing.models import Network


class RateTable(Revisioned):
    """A network's connection rates, valid until its next table. `content` is a `Rates`."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="connection_rates")
    valid_from = models.DateField("Gültig ab")
    content = models.JSONField(default=dict)
    example = models.BooleanField("Beispielwerte", default=False)

    class Meta:
        ordering = ["-valid_from"]
        constraints = [
            models.UniqueConstraint(fields=["network", "valid_from"], name="one_rate_table_per_day")
        ]

    def __str__(self) -> str:
        return f"{self.network}, Anschlusspreise ab {format_date(self.valid_from)}"

    def get_absolute_url(self) -> str:
        return reverse("connection_rate_table", args=[self.pk])

    @property
    def rates(self) -> Rates:
        return Rates.model_validate(self.content)


class Quote(models.Model):
    """An issued quote, which a trigger keeps from changing. `result` is its `Costing`.

    `token` comes from the form, so that sending it twice issues one quote.
    """

    ENTRIES = (
        "name", "street", "postcode", "city", "building", "network", "area",
        "kw", "metres", "commissionings", "valid_until", "remark",
    )  # fmt: skip

    number = models.CharField("Angebot", max_length=20, unique=True)
    token = models.UUIDField(unique=True)
    network = models.ForeignKey(Network, models.PROTECT, related_name="quotes", verbose_name="Netz")
    issued_on = models.DateField("Datum")
    issued_by = models.CharField(max_length=200)
    valid_until = models.DateField("Gültig bis")
    name = models.CharField("Name", max_length=200)
    street = models.CharField("Straße und Hausnummer", max_length=200)
    postcode = models.CharField("PLZ", max_length=10)
    city = models.CharField("Ort", max_length=100)
    building = models.CharField("Anzuschließendes Gebäude", max_length=150, blank=True)
    area = models.CharField("Gebiet", max_length=10, choices=AREAS)
    kw = ExactField("Anschlussleistung in kW")
    metres = ExactField("Länge der Leitung in m")
    commissionings = models.PositiveSmallIntegerField("Inbetriebsetzungen")
    remark = models.TextField("Bemerkung im Angebot", max_length=2000, blank=True)
    rates_from = models.DateField()
    result = models.JSONField()
    gross_cents = models.BigIntegerField()
    example = models.BooleanField(default=False)
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    search_text = models.TextField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Angebot {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("quote", args=[self.pk])

    @cached_property
    def costing(self) -> Costing:
        return Costing.model_validate(self.result)

    @property
    def site_address(self) -> str:
        return self.building or f"{self.street}, {self.postcode} {self.city}"
