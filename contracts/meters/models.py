from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from common.fields import ExactField
from common.german import format_date
from common.models import Revisioned, TableImport
from contracts.models import Contract


class MeterUnit(models.TextChoices):
    KWH = "kWh", "kWh"
    MWH = "MWh", "MWh"
    M3 = "m³", "m³ (Warmwasser)"


class Meter(Revisioned):
    """A device's time with one contract. The next tenant's contract has its own row for it.

    Its revision and its audit entries cover its readings too.
    """

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="meters", db_index=False)
    number = models.CharField("Zählernummer", max_length=40, db_index=True)
    unit = models.CharField("Einheit", max_length=3, choices=MeterUnit, default=MeterUnit.KWH)
    installed_on = models.DateField("Eingebaut am")
    removed_on = models.DateField("Ausgebaut am", null=True, blank=True)

    class Meta:
        ordering = ["installed_on", "id"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "number"], name="one_meter_per_number"),
            models.CheckConstraint(
                condition=Q(removed_on=None) | Q(removed_on__gte=F("installed_on")),
                name="meter_removed_after_installation",
            ),
        ]

    def __str__(self) -> str:
        return f"Zähler {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.pk])


class Reading(models.Model):
    """`value` is in the meter's unit. `return_temperature` is the mean since the reading before."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="readings", db_index=False)
    day = models.DateField("Datum")
    value = ExactField("Zählerstand")
    estimated = models.BooleanField("geschätzt", default=False)
    return_temperature = ExactField("Rücklauftemperatur", null=True, blank=True)
    entered_by = models.CharField("Erfasst von", max_length=200)
    entered_at = models.DateTimeField("Erfasst am", default=timezone.now)

    class Meta:
        ordering = ["day"]
        indexes = [models.Index(fields=["day", "id"])]
        constraints = [
            models.UniqueConstraint(fields=["meter", "day"], name="one_reading_per_day"),
            models.CheckConstraint(
                condition=~Q(value__startswith="-"), name="reading_not_negative"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.meter}, Stand vom {format_date(self.day)}"


class ReadingImport(TableImport):
    def __str__(self) -> str:
        return f"Import von Zählerständen „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("reading_import_preview", args=[self.pk])
