"""Mailings, their files and their letters. They belong to the Django app `letters`."""

from collections.abc import Sequence

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from common.fields import ExactField
from common.models import Document
from contracts.models import Contract, Customer
from pricing.models import PriceSheet, Supplier


class Mailing(models.Model):
    """Letters that go out together: those for a price sheet or a new clause, or a run of bills."""

    title = models.CharField("Versand", max_length=300)
    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="+")
    sheet = models.OneToOneField(PriceSheet, models.PROTECT, null=True, related_name="mailing")
    message = models.OneToOneField(Document, models.PROTECT, null=True, related_name="mailing")
    mail_subject = models.CharField(max_length=300)
    mail_text = models.TextField()
    started_at = models.DateTimeField("Begonnen", default=timezone.now)

    class Meta:
        app_label = "letters"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("mailing", args=[self.pk])


class Bundle(models.Model):
    """One PDF with many letters. Those for the post are print files, sorted by postcode."""

    mailing = models.ForeignKey(Mailing, models.CASCADE, related_name="bundles")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    channel = models.CharField(max_length=5, choices=Contract.Channel)
    first_postcode = models.CharField(max_length=10)
    last_postcode = models.CharField(max_length=10)
    size = models.PositiveIntegerField()
    # The job that wrote it, and its place there. Workers finish in any order.
    run = models.PositiveBigIntegerField()
    position = models.PositiveIntegerField()

    class Meta:
        app_label = "letters"
        ordering = ["run", "position", "id"]

    def __str__(self) -> str:
        return self.document.name


class Letter(models.Model):
    """A contract's letter in a mailing: its pages in a bundle, and what became of it."""

    class State(models.TextChoices):
        FAILED = "failed", "nicht erstellt"
        TO_POST = "to_post", "zu drucken"
        TO_MAIL = "to_mail", "zu senden"
        SENDING = "sending", "wird gesendet"
        REJECTED = "rejected", "abgelehnt"
        UNKNOWN = "unknown", "Verbleib unklar"
        SENT = "sent", "versandt"
        WITHHELD = "withheld", "zurückgehalten"
        OVERTAKEN = "overtaken", "überholt"

    NEEDS_A_CLERK = (State.FAILED, State.REJECTED, State.UNKNOWN)
    SURELY_UNSENT = (State.TO_POST, State.TO_MAIL, State.REJECTED)
    # These can be printed and posted by a clerk.
    ON_PAPER = (State.TO_POST, State.REJECTED)
    SETTLED = (State.SENT, State.WITHHELD, State.OVERTAKEN)
    NEVER_ARRIVES = (State.FAILED, State.WITHHELD, State.OVERTAKEN)

    mailing = models.ForeignKey(Mailing, models.CASCADE, related_name="letters", db_index=False)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="letters")
    # Whom it was written to. The contract may pass to another customer.
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="letters")
    bundle = models.ForeignKey(Bundle, models.PROTECT, null=True, related_name="letters")
    first_page = models.PositiveIntegerField(default=0)
    pages = models.PositiveSmallIntegerField(default=0)
    email = models.CharField("E-Mail", max_length=254, blank=True)
    # The name of the attached file, if it is not the usual one of a letter.
    file_name = models.CharField(max_length=100, blank=True)
    state = models.CharField("Status", max_length=10, choices=State)
    note = models.TextField("Hinweis", blank=True)
    # Why it must not go out for now. With `is_wrong`, it never may.
    held = models.CharField(max_length=300, blank=True)
    is_wrong = models.BooleanField(default=False)
    # Whether someone has fetched it for printing, so that it may have left unnoted.
    printed = models.BooleanField(default=False)
    # Of what a price letter says about its contract, to tell when that has changed.
    fingerprint = models.CharField(max_length=64, blank=True)
    sent_on = models.DateField("Versandt am", null=True)
    yearly_before = ExactField("Jahreskosten bisher", null=True)
    yearly_after = ExactField("Jahreskosten neu", null=True)

    # What an unsaved letter names, as (sheet id, way). `record_letters` stores it.
    names: Sequence[tuple[int, str]] = ()

    class Meta:
        app_label = "letters"
        ordering = ["id"]
        # The unique index is partial, so a search for one contract's letter cannot use it.
        indexes = [models.Index(fields=["mailing", name]) for name in ("state", "contract")]
        constraints = [
            models.UniqueConstraint(
                fields=["mailing", "contract", "customer"],
                condition=~Q(state="overtaken"),
                name="one_letter_per_customer",
            ),
            models.CheckConstraint(
                condition=Q(state="failed") | Q(bundle__isnull=False), name="letter_has_pages"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.mailing}, {self.contract}"


class Told(models.Model):
    """A price sheet that a letter or bill names. From these follows what a customer knows."""

    class Way(models.TextChoices):
        ANNOUNCED = "announced"
        CHARGED = "charged"
        COMPARED = "compared"
        # For a fee, or for the next instalment. The heat prices are not named.
        USED = "used"

    letter = models.ForeignKey(Letter, models.CASCADE, related_name="told")
    # With an index, SQLite goes through all of a sheet's rows for each contract.
    sheet = models.ForeignKey(PriceSheet, models.PROTECT, related_name="+", db_index=False)
    way = models.CharField(max_length=10, choices=Way)

    class Meta:
        app_label = "letters"

    def __str__(self) -> str:
        return f"{self.letter}: {self.sheet}"
