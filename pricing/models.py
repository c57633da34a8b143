from datetime import date
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Self

from django.db import models
from django.db.models import Q
from django.dispatch import Signal
from django.urls import reverse
from django.utils import timezone

from common.fields import ExactField
from common.german import format_date
from common.models import Document, Revisioned
from pricing.clause.degree_days import DEGREE_DAYS, Profile
from pricing.clause.record import Calculation
from pricing.clause.signing import inheriting
from pricing.clause.terms import Terms
from pricing.sheet.sheet import Letterhead, SheetContent

# The signing year of an adjustment that serves all contracts, whenever they were signed.
ALL_YEARS = 0
# Asks whether the sending tariff has customers. Contracts answer, as pricing cannot import them.
has_customers = Signal()
# Sent by a price sheet, in the transaction that approves it.
sheet_approved = Signal()


class Supplier(Revisioned):
    name = models.CharField("Name", max_length=200, unique=True)
    former_names = models.JSONField(default=list, editable=False)
    street = models.CharField("Straße und Hausnummer", max_length=200, blank=True)
    postcode = models.CharField("PLZ", max_length=10, blank=True)
    city = models.CharField("Ort", max_length=100, blank=True)
    phone = models.CharField("Telefon", max_length=50, blank=True)
    email = models.EmailField("E-Mail", blank=True)
    website = models.CharField("Website", max_length=200, blank=True)
    signatory = models.CharField("Name unter der Unterschrift", max_length=200, blank=True)
    legal_notice = models.TextField("Pflichtangaben in der Fußzeile", max_length=400, blank=True)
    tax_number = models.CharField("Steuernummer", max_length=30, blank=True)
    vat_id = models.CharField("USt-IdNr.", max_length=20, blank=True)
    iban = models.CharField("IBAN", max_length=42, blank=True)
    logo = models.ForeignKey(Document, models.PROTECT, null=True, blank=True, related_name="+")
    signature = models.ForeignKey(Document, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("supplier", args=[self.pk])

    @classmethod
    def named(cls, name: str) -> "Supplier":
        """Returns the supplier with this name or former name, and creates one if there is none."""
        known = list(cls.objects.all())
        found = [s for s in known if s.name == name] or [s for s in known if name in s.former_names]
        return found[0] if found else cls.objects.get_or_create(name=name)[0]

    @property
    def has_address(self) -> bool:
        return bool(self.street and self.postcode and self.city)

    @property
    def letterhead(self) -> Letterhead:
        return Letterhead(
            name=self.name,
            address=tuple(filter(None, (self.street, f"{self.postcode} {self.city}".strip()))),
            contact=tuple(filter(None, (self.phone, self.email, self.website))),
            logo=self.logo_id,
        )


class Network(Revisioned):
    """A heat network. `degree_days` holds twelve fractions as text; empty means the usual table."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="networks")
    name = models.CharField("Netz", max_length=200)
    degree_days = models.JSONField("Gradtagszahlen", default=list, blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["supplier", "name"], name="one_network")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("network", args=[self.pk])

    @property
    def profile(self) -> Profile:
        return tuple(map(Fraction, self.degree_days)) or DEGREE_DAYS


class NetworkYear(Revisioned):
    """What bills and the website must say about a network (FFVAV § 5, CO2KostAufG § 3)."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="years")
    year = models.PositiveSmallIntegerField("Jahr")
    fed_in_mwh = ExactField("Netzeinspeisung in MWh", null=True, blank=True)
    losses_mwh = ExactField("Netzverluste in MWh", null=True, blank=True)
    energy_mix = models.CharField("Energieträger und Erzeugung", max_length=400, blank=True)
    renewable_percent = ExactField("Anteil erneuerbarer Energien in %", null=True, blank=True)
    primary_energy_factor = ExactField("Primärenergiefaktor", null=True, blank=True)
    greenhouse_gases = ExactField("Treibhausgase in g je kWh Wärme", null=True, blank=True)
    fuel_per_heat = ExactField("Brennstoff in kWh (Heizwert) je kWh Wärme", null=True, blank=True)
    emission_factor = ExactField(
        "Emissionsfaktor in kg CO₂ je kWh Brennstoff", null=True, blank=True
    )
    co2_price = ExactField("CO₂-Preis nach CO2KostAufG in €/t", null=True, blank=True)
    climate_factor = ExactField("Klimafaktor", null=True, blank=True)
    full_load_hours = ExactField("Durchschnittskunde: kWh je kW und Jahr", null=True, blank=True)
    example = models.BooleanField("Beispielwerte", default=False)

    class Meta:
        ordering = ["-year"]
        constraints = [models.UniqueConstraint(fields=["network", "year"], name="one_network_year")]

    def __str__(self) -> str:
        return f"{self.network}, Kennzahlen {self.year}"

    def get_absolute_url(self) -> str:
        return self.network.get_absolute_url()


class Tariff(Revisioned):
    """What lasts across a tariff's versions. Its row is the lock for all work on its prices."""

    key = models.CharField("Kürzel", max_length=50, unique=True)
    name = models.CharField("Name", max_length=200)
    network = models.ForeignKey(Network, models.PROTECT, related_name="tariffs")
    signing_years = models.JSONField("Abschlussjahre", default=list, blank=True)
    sheets_from = models.DateField("Preisblätter führen ab", null=True, blank=True)
    needs_second_person = models.BooleanField("Freigabe durch zwei Personen", default=False)
    auto_approve_percent = ExactField("Automatisch freigeben bis", null=True, blank=True)
    letters_by_themselves = models.BooleanField(
        "Briefe nach der Freigabe automatisch schreiben", default=False
    )
    published = models.BooleanField("Preise öffentlich zeigen (§ 1a AVBFernwärmeV)", default=False)
    # What stopped the scheduler's last run for this tariff.
    fault = models.TextField(blank=True, editable=False)
    prepared_on = models.DateField(null=True, editable=False)
    prepared_for = models.CharField(max_length=64, blank=True, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("tariff", args=[self.key])

    @property
    def supplier(self) -> Supplier:
        return self.network.supplier

    def current_versions(self) -> list["TariffVersion"]:
        """Returns the versions, oldest first, without those that a correction withdrew."""
        return [version for version in self.versions.all() if not version.withdrawn]

    def versions_from(self, day: date) -> list["TariffVersion"]:
        """Returns the version in force on that day, and the later ones."""
        versions = self.current_versions()
        begun = sum(version.valid_from <= day for version in versions)
        return versions[max(begun - 1, 0) :]


# Terms never change, so one object can serve every request that loads the version.
_parsed_terms = lru_cache(maxsize=128)(Terms.model_validate_json)


class TariffVersion(Revisioned):
    """The terms from one day on, as JSON in `text`. `remark` is printed on its first sheet."""

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="versions")
    valid_from = models.DateField("Gültig ab")
    # Text, since PostgreSQL's JSON type would lose the order of the components.
    text = models.TextField()
    remark = models.TextField("Hinweis für das nächste Preisblatt", blank=True)
    # The network that the terms name. A clerk may rename it later.
    network = models.ForeignKey(Network, models.SET_NULL, null=True, related_name="+")
    withdrawn = models.BooleanField(default=False)
    stored_by = models.CharField(max_length=200)
    stored_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["valid_from", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["tariff", "valid_from"],
                condition=Q(withdrawn=False),
                name="one_version_per_day",
            )
        ]

    def __str__(self) -> str:
        return f"{self.tariff}, Fassung ab {format_date(self.valid_from)}"

    @cached_property
    def terms(self) -> Terms:
        return _parsed_terms(self.text)

    @property
    def standalone_terms(self) -> Terms:
        """Returns the terms with what they inherit from earlier versions written out."""
        earlier = (v for v in self.tariff.current_versions() if v.valid_from < self.valid_from)
        return inheriting([*(version.terms for version in earlier), self.terms])

    @property
    def in_use(self) -> bool:
        return self.adjustments.filter(sheet__isnull=False).exists()


class AdjustmentQuerySet(models.QuerySet["Adjustment"]):
    def approved(self) -> Self:
        return self.filter(state=Adjustment.State.APPROVED)

    def open(self) -> Self:
        return self.filter(state__in=Adjustment.OPEN)

    def serving(self, signing_year: int) -> Self:
        """Keeps that year's own adjustments and those that all years share."""
        return self.filter(signing_year__in=(ALL_YEARS, signing_year))


class Adjustment(models.Model):
    """A tariff's prices from one day on, for one signing year or for ALL_YEARS.

    While it is open it is recalculated from the present data. `fingerprint` covers all that its
    sheet would say, so an approval can tell whether the clerk saw just that.
    """

    class State(models.TextChoices):
        WAITING = "waiting", "wartet"
        DRAFT = "draft", "Entwurf"
        APPROVED = "approved", "freigegeben"
        SUPERSEDED = "superseded", "ersetzt"

    OPEN = (State.WAITING, State.DRAFT)

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="adjustments")
    version = models.ForeignKey(TariffVersion, models.RESTRICT, related_name="adjustments")
    date = models.DateField("Gültig ab")
    signing_year = models.PositiveSmallIntegerField("Abschlussjahr", default=ALL_YEARS)
    state = models.CharField("Status", max_length=10, choices=State, default=State.WAITING)
    result = models.TextField(blank=True)
    fingerprint = models.CharField(max_length=64, blank=True)
    provisional = models.BooleanField(default=False)
    problems = models.JSONField(default=list)
    gaps = models.JSONField(default=list)
    replaces = models.ForeignKey("self", models.RESTRICT, null=True, related_name="replacements")
    reason = models.TextField("Grund der Berichtigung", blank=True)
    reductions = models.JSONField(default=dict)
    remark = models.TextField("Hinweis auf dem Preisblatt", blank=True)
    checked_by = models.CharField(max_length=200, blank=True)

    objects = AdjustmentQuerySet.as_manager()

    class Meta:
        ordering = ["date", "signing_year", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["tariff", "signing_year", "date"], condition=condition, name=name
            )
            for name, condition in (
                ("one_open_adjustment", Q(state__in=["waiting", "draft"])),
                ("one_approved_adjustment", Q(state="approved")),
            )
        ]

    def __str__(self) -> str:
        year = f", Verträge von {self.signing_year}" if self.signing_year else ""
        return f"{self.tariff} ab {format_date(self.date)}{year}"

    def get_absolute_url(self) -> str:
        return reverse("adjustment", args=[self.pk])

    @property
    def status(self) -> str:
        return self.get_state_display() + (", vorläufig" if self.provisional else "")

    @property
    def is_open(self) -> bool:
        return self.state in self.OPEN

    def serves(self, signing_year: int) -> bool:
        return self.signing_year in (ALL_YEARS, signing_year)

    @cached_property
    def calculation(self) -> Calculation:
        """Returns the stored prices. It fails for a waiting adjustment, which has none."""
        return Calculation.model_validate_json(self.result)


class PriceSheet(models.Model):
    """An approved sheet with all that it prints and its PDF. Triggers keep it from changing."""

    adjustment = models.OneToOneField(Adjustment, models.PROTECT, related_name="sheet")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="sheets")
    number = models.PositiveIntegerField("Nummer")
    text = models.TextField()
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    approved_by = models.CharField("Freigegeben von", max_length=410)
    approved_at = models.DateTimeField("Freigegeben am", default=timezone.now)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["tariff", "number"], name="one_number")]

    def __str__(self) -> str:
        return f"Preisblatt Nr. {self.number}, {self.tariff}"

    def get_absolute_url(self) -> str:
        return reverse("sheet", args=[self.pk])

    @cached_property
    def content(self) -> SheetContent:
        return SheetContent.model_validate_json(self.text)


class AcceptedFinding(models.Model):
    """A finding of the clause check that a clerk has weighed. `key` is the finding's."""

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="accepted_findings")
    key = models.CharField(max_length=64)
    reason = models.TextField("Begründung")
    accepted_by = models.CharField(max_length=200)
    accepted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tariff", "key"], name="one_acceptance")]

    def __str__(self) -> str:
        return f"{self.tariff}, hingenommener Befund"


class KeptSheet(models.Model):
    """The decision not to correct a sheet. It holds while its impact's fingerprint is `mark`."""

    sheet = models.ForeignKey(PriceSheet, models.CASCADE, related_name="kept")
    mark = models.CharField(max_length=64)
    reason = models.TextField("Begründung")
    kept_by = models.CharField(max_length=200)
    kept_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sheet", "mark"], name="one_keeping")]

    def __str__(self) -> str:
        return f"{self.sheet}, belassen"


class ChangedPrices(models.Model):
    """Notes that a tariff's prices have changed from `since` on, until billing takes it up."""

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="+")
    since = models.DateField()

    def __str__(self) -> str:
        return f"{self.tariff}, neue Preise ab {format_date(self.since)}"
