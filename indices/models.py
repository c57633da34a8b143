from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from common.exact import places_of, round_half_up
from common.fields import ExactField
from common.german import format_date
from common.models import Document, Revisioned
from common.periods import Frequency, Period
from indices.catalogue.entries import name_of
from indices.series.data import DatedValue, Observation, SeriesData
from indices.series.keys import SeriesKey, family, short_names
from indices.series.statutory import STATUTES

PASTED = "Eingefügte Tabelle"
FREQUENCIES = [
    ("month", "monatlich"),
    ("quarter", "vierteljährlich"),
    ("half_year", "halbjährlich"),
    ("year", "jährlich"),
    ("day", "täglich"),
]


class SeriesQuerySet(models.QuerySet["Series"]):
    def not_withdrawn(self) -> "SeriesQuerySet":
        """Leaves out series whose values are all withdrawn. One with no values yet stays."""
        values = Value.objects.filter(series=OuterRef("pk"))
        return self.filter(Exists(values.filter(current=True)) | ~Exists(values))


class Series(Revisioned):
    """One series on one base year, at one frequency. A base year of 0 means it has none."""

    identity = models.CharField(max_length=300)
    family = models.CharField(max_length=200, db_index=True)
    name = models.CharField("Reihe", max_length=300)
    statistic = models.CharField(max_length=5, blank=True)
    code = models.CharField(max_length=200)
    qualifiers = models.JSONField(default=list)
    base_year = models.PositiveSmallIntegerField("Basisjahr", default=0)
    frequency = models.CharField("Takt", max_length=10, choices=FREQUENCIES)
    label = models.CharField("Bezeichnung", max_length=500, blank=True)
    unit = models.CharField("Einheit", max_length=100, blank=True)
    publisher = models.CharField("Herausgeber", max_length=200, blank=True)

    objects = SeriesQuerySet.as_manager()

    class Meta:
        ordering = ["name", "-base_year"]
        constraints = [
            models.UniqueConstraint(
                fields=["identity", "base_year", "frequency"], name="one_series_per_identity"
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.base_year} = 100)" if self.base_year else self.name

    def get_absolute_url(self) -> str:
        return reverse("series", args=[self.pk])

    @classmethod
    def for_data(cls, data: SeriesData) -> "Series":
        key = data.key
        return cls(
            identity=key.identity,
            family=family(key.code),
            name=short_names([key])[key],
            statistic=key.statistic,
            code=key.code,
            qualifiers=list(key.qualifiers),
            base_year=data.base_year or 0,
            frequency=data.frequency,
            label=data.label[:500],
            unit=data.unit[:100],
            publisher=data.publisher[:200],
        )

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.statistic, self.code, tuple(self.qualifiers))

    @property
    def title(self) -> str:
        """Returns its plain name from the catalogue, or else its label."""
        return name_of(self.key, self.label)

    def as_data(self) -> SeriesData:
        """Returns the series as plain data, without its values."""
        return SeriesData(
            self.key,
            self.base_year or None,
            Frequency(self.frequency),
            label=self.label,
            unit=self.unit,
            publisher=self.publisher,
        )


class Delivery(models.Model):
    """Where values came from: a file, a request, or a clerk. It is pending until it is stored.

    A withdrawal takes back values of the delivery that it `undoes`.
    """

    class Kind(models.TextChoices):
        FILE = "file", "Datei"
        GENESIS = "genesis", "GENESIS-Abruf"
        MANUAL = "manual", "Eingabe"
        OWN_COSTS = "own_costs", "Echtkosten"
        SHIPPED = "shipped", "Mitgeliefert"
        DEMO = "demo", "Demo"
        WITHDRAWAL = "withdrawal", "Rücknahme"

    class State(models.TextChoices):
        WAITING = "waiting", "zu prüfen"
        DONE = "done", "übernommen"
        UNCHANGED = "unchanged", "nichts Neues"
        DISCARDED = "discarded", "verworfen"
        WITHDRAWN = "withdrawn", "zurückgenommen"

    kind = models.CharField("Art", max_length=10, choices=Kind)
    name = models.CharField("Quelle", max_length=500)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    undoes = models.ForeignKey("self", models.PROTECT, null=True, related_name="withdrawals")
    hints = models.JSONField(default=dict)
    layout = models.CharField("Aufbau", max_length=200, blank=True)
    as_of = models.DateField("Stand", null=True)
    state = models.CharField("Status", max_length=10, choices=State, default=State.WAITING)
    summary = models.CharField("Ergebnis", max_length=200, blank=True)
    stored_by = models.CharField("Von", max_length=200)
    stored_at = models.DateTimeField("Am", default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("delivery", args=[self.pk])

    @property
    def file_name(self) -> str:
        if self.name == PASTED:
            return f"{PASTED}.txt"
        return str(self.hints.get("file_name", self.name))


class Value(models.Model):
    """One revision of a series' value for a period. `start` is the `Period.start` of that period.

    `as_of` and `reach` tell how new the newest source of this value was: its date, if it had
    one, and the last period that it had for the series.

    A `withdrawn` row never applies again. A withdrawal makes the revision before it current, and
    adds a withdrawn row for the history: with that revision's value, or with none.
    """

    series = models.ForeignKey(Series, models.PROTECT, related_name="values", db_index=False)
    start = models.PositiveIntegerField()
    value = ExactField(null=True)
    flag = models.CharField(max_length=2, blank=True)
    example = models.BooleanField(default=False)
    current = models.BooleanField(default=True)
    withdrawn = models.BooleanField(default=False)
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="values")
    as_of = models.DateField(null=True)
    reach = models.PositiveIntegerField()

    class Meta:
        indexes = [models.Index(fields=["series", "start"])]
        constraints = [
            models.UniqueConstraint(
                fields=["series", "start"], condition=Q(current=True), name="one_current_value"
            ),
            models.CheckConstraint(
                condition=Q(withdrawn=True, current=False)
                | Q(withdrawn=False, value__isnull=False),
                name="value_is_withdrawn_or_given",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.series}, {self.period.german}"

    @property
    def period(self) -> Period:
        return Period(self.start, Frequency(self.series.frequency))

    @property
    def observation(self) -> Observation:
        return Observation(self.value, self.flag, self.example)


class Rate(models.Model):
    """A statutory rate that a clerk entered. It overrides earlier entries and shipped rates."""

    key = models.CharField(
        "Reihe", max_length=30, choices=[(key, one.name) for key, one in STATUTES.items()]
    )
    first = models.DateField("Gilt ab")
    last = models.DateField("Gilt bis", null=True, blank=True)
    value = ExactField("Wert", null=True, blank=True)
    source = models.CharField("Quelle", max_length=200)
    example = models.BooleanField(default=False)
    stored_by = models.CharField("Von", max_length=200)
    stored_at = models.DateTimeField("Am", default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(last=None) | Q(last__gte=F("first")), name="rate_ends_after_start"
            )
        ]

    def __str__(self) -> str:
        return STATUTES[self.key].name

    @property
    def span(self) -> DatedValue:
        return DatedValue(self.first, self.last or date.max, self.value, self.source, self.example)


class CostIndex(models.Model):
    """A yearly series whose values are the utility's own costs per MWh."""

    series = models.OneToOneField(Series, models.PROTECT, related_name="cost_index")

    class Meta:
        ordering = ["series__name"]

    def __str__(self) -> str:
        return self.series.name

    def get_absolute_url(self) -> str:
        return reverse("cost_index", args=[self.pk])


class CostEntry(Revisioned):
    """One delivery of fuel. A credit note has a negative cost, a fee no quantity."""

    index = models.ForeignKey(CostIndex, models.PROTECT, related_name="entries")
    day = models.DateField("Datum")
    cost = ExactField("Kosten in €")
    mwh = ExactField("Menge in MWh")
    voucher = models.CharField("Beleg", max_length=200, blank=True)

    class Meta:
        ordering = ["day", "id"]

    def __str__(self) -> str:
        return f"{self.index}, Lieferung vom {format_date(self.day)}"

    def get_absolute_url(self) -> str:
        return reverse("cost_year", args=[self.index_id, self.day.year])

    @property
    def euros(self) -> Decimal:
        """Returns the cost with at least two places, since spreadsheets drop trailing zeros."""
        return round_half_up(self.cost, max(2, places_of(self.cost)))


class CostStatement(models.Model):
    """A year's value as it was stored or, with a document, as the auditor confirmed it.

    `fingerprint` stands for the entries that it was computed from.
    """

    index = models.ForeignKey(CostIndex, models.PROTECT, related_name="statements")
    year = models.PositiveSmallIntegerField()
    value = ExactField()
    fingerprint = models.CharField(max_length=64)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    stored_by = models.CharField(max_length=200)
    stored_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.index} {self.year}"


class GenesisRequest(Revisioned):
    """What to ask GENESIS for one series reference, and how that went last time.

    `held` is the last delivery that had to wait for a clerk.
    """

    reference = models.CharField(max_length=300, unique=True)
    table = models.CharField("Tabelle", max_length=20)
    variable = models.CharField("Merkmal", max_length=20, blank=True)
    key = models.CharField("Schlüssel", max_length=200, blank=True)
    measure = models.CharField("Messgröße", max_length=200, blank=True)
    active = models.BooleanField("Diese Reihe abrufen", default=True)
    fetched_at = models.DateTimeField(null=True)
    outcome = models.TextField(blank=True)
    failed = models.BooleanField(default=False)
    held = models.ForeignKey(Delivery, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.reference
