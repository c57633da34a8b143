from functools import cached_property

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from billing.printing.content import BillContent, included_tax, period_text
from common.fields import ExactField
from common.german import euros, format_date
from common.models import Document, Job, TableImport
from contracts.models import Contract
from contracts.post.models import Letter, Mailing
from pricing.clause.charge import Tax
from pricing.models import Supplier, Tariff


class Bill(models.Model):
    """An issued bill, correction or cancellation. A trigger keeps it from changing.

    `gross` and `balance` are this document's own, so those of a correction are differences.
    `edition` counts the contract's cancelled heat bills at its issue, whose periods are free again.
    Its PDF is `e_invoice` for a business, and otherwise the letter's pages in their bundle.
    """

    class Kind(models.TextChoices):
        HEAT = "heat", "Wärme"
        FEE = "fee", "Gebühr"
        CORRECTION = "correction", "Korrektur"
        CANCELLATION = "cancel", "Storno"

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="+", db_index=False)
    serial = models.PositiveIntegerField()
    number = models.CharField("Nummer", max_length=20, db_index=True)
    kind = models.CharField("Art", max_length=10, choices=Kind)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="bills")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="+")
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    first = models.DateField("Von")
    last = models.DateField("Bis")
    edition = models.PositiveIntegerField(default=0)
    issued_on = models.DateField("Datum")
    issued_by = models.CharField(max_length=200)
    gross = ExactField("Brutto")
    balance = ExactField("Zu zahlen")
    text = models.TextField()
    letter = models.OneToOneField(Letter, models.PROTECT, related_name="bill")
    e_invoice = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["supplier", "serial"], name="one_bill_per_number"),
            models.UniqueConstraint(
                fields=["contract", "first", "edition"],
                condition=Q(kind="heat"),
                name="one_bill_per_period",
            ),
            models.UniqueConstraint(
                fields=["corrects"], condition=Q(kind="cancel"), name="one_cancellation_per_bill"
            ),
            models.CheckConstraint(condition=Q(last__gte=F("first")), name="bill_period_in_order"),
        ]

    def __str__(self) -> str:
        if self.kind == self.Kind.CANCELLATION:
            return f"Stornorechnung {self.number}"
        return f"{'Rechnungskorrektur' if self.corrects_id else 'Rechnung'} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("bill", args=[self.pk])

    @cached_property
    def content(self) -> BillContent:
        return BillContent.model_validate_json(self.text)

    @property
    def period(self) -> str:
        return period_text(self.first, self.last)

    @property
    def file_name(self) -> str:
        return f"rechnung-{self.number}.pdf"

    @property
    def standing(self) -> "Bill":
        """Returns the bill's cancellation or latest correction, or else the bill itself."""
        return next(iter(self.corrections.all()), self)

    @property
    def family(self) -> list["Bill"]:
        """Returns the bill and its corrections, oldest first."""
        return [self, *reversed(list(self.corrections.all()))]

    @property
    def is_cancelled(self) -> bool:
        return self.corrects_id is None and self.standing.kind == self.Kind.CANCELLATION

    @property
    def kind_text(self) -> str:
        """Says too where the paper that the customer holds differs from the books."""
        parts = [self.get_kind_display(), *["storniert"] * self.is_cancelled]
        if self.letter.state in Letter.NEVER_ARRIVES:
            parts += ["nicht verschickt"] * (not self.is_cancelled)
        elif self.corrects_id and (asked := self.content.for_customer.balance) != self.balance:
            parts.append(f"auf dem Beleg {euros(asked)}")
        return ", ".join(parts)

    @property
    def can_be_cancelled(self) -> bool:
        content = self.standing.content
        return bool(content.usage or content.fee)


class Instalment(models.Model):
    """An instalment that was paid. The bill whose period holds `day` deducts it."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="instalments", db_index=False
    )
    day = models.DateField("Fällig am")
    gross = ExactField("Gezahlt brutto")
    vat_rate = ExactField("Umsatzsteuer in %")
    # No rate was given, so it is the statutory one and follows a correction of that.
    rate_is_statutory = models.BooleanField(default=False)

    class Meta:
        ordering = ["-day"]
        constraints = [
            models.UniqueConstraint(fields=["contract", "day"], name="one_instalment_per_day")
        ]

    def __str__(self) -> str:
        return f"Abschlag zum {format_date(self.day)}"

    @property
    def tax(self) -> Tax:
        return included_tax(self.gross, self.vat_rate)


class InstalmentImport(TableImport):
    def __str__(self) -> str:
        return f"Import von Abschlägen „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("instalment_import_preview", args=[self.pk])


class Run(models.Model):
    """The bills of one period, for all of a supplier's contracts or those of one tariff."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="+")
    tariff = models.ForeignKey(Tariff, models.CASCADE, null=True, related_name="+")
    first = models.DateField("Von")
    last = models.DateField("Bis")
    started_at = models.DateTimeField("Begonnen", default=timezone.now)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    mailing = models.ForeignKey(Mailing, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Abrechnung {period_text(self.first, self.last)}, {self.tariff or self.supplier}"

    def get_absolute_url(self) -> str:
        return reverse("bill_run", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == Job.State.RUNNING


class RunItem(models.Model):
    """What a run found for one contract. `confirmed_kwh` is an odd usage that a clerk accepted."""

    class State(models.TextChoices):
        # The values are those that app.css has colours for.
        BLOCKED = "error", "nicht abrechenbar"
        DOUBTFUL = "warning", "zu bestätigen"
        READY = "draft", "bereit"
        ISSUED = "done", "ausgestellt"
        BILLED_BEFORE = "earlier", "schon abgerechnet"

    run = models.ForeignKey(Run, models.CASCADE, related_name="items", db_index=False)
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+")
    state = models.CharField("Status", max_length=10, choices=State)
    note = models.TextField("Hinweis", blank=True)
    kwh = models.BigIntegerField(null=True)
    confirmed_kwh = models.BigIntegerField(null=True)
    gross = ExactField(null=True)
    paid = ExactField(null=True)
    balance = ExactField(null=True)
    provisional = models.BooleanField(default=False)
    fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["run", "contract"], name="one_item_per_contract")
        ]

    def __str__(self) -> str:
        return f"{self.run}, {self.contract}"


class PendingCorrection(models.Model):
    """A bill that would come out differently today. With no balance, `note` says what stops it."""

    bill = models.OneToOneField(Bill, models.CASCADE, related_name="pending")
    note = models.TextField("Grund")
    balance = ExactField(null=True)
    fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Korrektur zu {self.bill}"


class Unbilled(models.Model):
    """Days of supply that should have a bill by now and have none, unless they are `waived`.

    `run` is the latest run that covered them, if one did.
    """

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+")
    first = models.DateField("Von")
    last = models.DateField("Bis")
    run = models.ForeignKey(Run, models.SET_NULL, null=True, related_name="+")
    waived = models.TextField("Nicht abzurechnen, weil", blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.contract}, {period_text(self.first, self.last)}"


class Watermark(models.Model):
    """No longer read. It stays because programs written against release 0.1.0 may import it."""

    source = models.CharField(max_length=40, primary_key=True)
    seen = models.BigIntegerField()

    def __str__(self) -> str:
        return self.source
