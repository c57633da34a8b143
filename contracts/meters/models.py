from django.db import models
from django.db.models import F, Q
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone

from common.fields import ExactField
from common.german import format_date
from common.models import Revisioned, TableImport
from contracts.meters.rules import SupplyRules
from contracts.models import Contract
from pricing.clause.days import Days
from pricing.models import ChangedPrices, Tariff, TariffVersion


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
    # For m³ that are not hot water: the name of the tariff's quantity, such as "Kaltwasser".
    quantity = models.CharField("Gemessene Menge", max_length=40, blank=True)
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


class SurchargeDecision(models.Model):
    """Whether the customer pays for warm return water, from `since` until the next decision."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="surcharge_decisions", db_index=False
    )
    since = models.DateField("Gilt ab")
    applies = models.BooleanField("Zuschlag")
    reason = models.CharField("Begründung", max_length=300)
    decided_by = models.CharField("Entschieden von", max_length=200)
    decided_on = models.DateField("Entschieden am")

    class Meta:
        ordering = ["since"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "since"], name="one_decision_per_day")
        ]

    def __str__(self) -> str:
        what = "Zuschlag" if self.applies else "Kein Zuschlag"
        return f"{what} ab dem {format_date(self.since)}"


class Interruption(models.Model):
    """Days on which the utility failed to supply in full: one contract, or all of a tariff."""

    contract = models.ForeignKey(Contract, models.CASCADE, null=True, related_name="interruptions")
    tariff = models.ForeignKey(Tariff, models.CASCADE, null=True, related_name="interruptions")
    first = models.DateField("Erster Tag")
    last = models.DateField("Letzter Tag")
    reason = models.CharField("Grund", max_length=300)

    class Meta:
        ordering = ["-first", "id"]
        constraints = [
            models.CheckConstraint(condition=Q(last__gte=F("first")), name="interruption_in_order"),
            models.CheckConstraint(
                condition=Q(contract=None, tariff__isnull=False)
                | Q(contract__isnull=False, tariff=None),
                name="interruption_of_contract_or_tariff",
            ),
        ]

    def __str__(self) -> str:
        return f"Unterbrechung {self.days}"

    @property
    def days(self) -> Days:
        return Days(self.first, self.last)

    @property
    def subject(self) -> Contract | Tariff:
        subject = self.contract or self.tariff
        assert subject
        return subject


@receiver(post_save, sender=TariffVersion)
def _check_bills_under(instance: TariffVersion, raw: bool, **_: object) -> None:
    """Has the bills checked, since a version's rules can change them before any new sheet."""
    tariff, since = instance.tariff_id, instance.valid_from
    if raw or not instance.tariff.sheets.exists():
        return
    versions = list(TariffVersion.objects.filter(tariff=tariff))
    interrupted = Interruption.objects.filter(Q(tariff=tariff) | Q(contract__tariff=tariff))
    if interrupted.exists() or any(
        SupplyRules.of(one.terms).goes_by_temperature for one in versions
    ):
        # The rule may have been taken away, or the version moved from an earlier day.
        since = min(one.valid_from for one in versions)
    elif instance.tariff.adjustments.approved().filter(date=since).exists():
        return  # That sheet is in doubt if the version changes it.
    ChangedPrices.objects.create(tariff_id=tariff, since=since)


class ReadingImport(TableImport):
    def __str__(self) -> str:
        return f"Import von Zählerständen „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("reading_import_preview", args=[self.pk])
