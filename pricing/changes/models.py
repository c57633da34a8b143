from decimal import Decimal
from typing import cast

from django.db import models
from django.db.models import Q
from django.urls import reverse

from common.fields import ExactField
from common.models import Document, Revisioned
from pricing.clause.change_rules import Planned
from pricing.clause.terms import ChangeKind
from pricing.models import PriceSheet, Tariff, TariffVersion


class PriceChange(Revisioned):
    """A price change outside the formula. It is in force while it has a `version`.

    Deleting that version, which is possible until a sheet rests on it, makes it a plan again.
    """

    class Action(models.TextChoices):
        LEVY_NEW = "levy_new", "Neue Steuer oder Abgabe"
        LEVY_CHANGED = "levy_changed", "Geänderte Steuer oder Abgabe"
        LEVY_ENDED = "levy_ended", "Weggefallene Steuer oder Abgabe"
        COSTS = "costs", "Neukalkulation nach Kosten"
        CLAUSE = "clause", "Neue Preisänderungsklausel"

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="price_changes")
    action = models.CharField("Art", max_length=20, choices=Action)
    matter = models.CharField("Sachverhalt", max_length=150)
    falls = models.BooleanField("Senkung", default=False)
    scope = models.TextField("Erläuterung zum Umfang", blank=True)
    cause = models.TextField("Anlass")
    conditions = models.TextField("Voraussetzungen")
    covered_by = models.CharField("Von der Formel erfasst", max_length=300, blank=True)

    component = models.CharField("Abgabe", max_length=40, blank=True)
    amount = ExactField("Betrag netto", null=True)
    unit = models.CharField("Einheit", max_length=20, blank=True)
    ends_on = models.DateField("Befristet bis", null=True)
    # Maps each component's key to the new prices of its tiers, as text.
    prices = models.JSONField("Neue Preise", default=dict)
    cost_level = models.CharField("Kostenstand", max_length=20, blank=True)
    costs_before = ExactField("Gesamtkosten vorher", null=True)
    costs_after = ExactField("Gesamtkosten nachher", null=True)
    # A new clause as a whole tariff file, and the file from which it was drafted.
    clause_text = models.TextField(blank=True)
    clause_basis = models.TextField(blank=True)

    arises_on = models.DateField("Kostenänderung ab")
    announced_on = models.DateField("Staatliche Bekanntgabe", null=True)
    short_notice_reason = models.TextField("Grund der verkürzten Frist", blank=True)
    published_on = models.DateField("Öffentliche Bekanntgabe")
    effective_on = models.DateField("Wirksam ab")

    review_on = models.DateField("Rechtlich geprüft am", null=True)
    review = models.TextField("Rechtliche Prüfung", blank=True)
    text_form_on = models.DateField("Mitteilung zugegangen am", null=True)
    text_form = models.TextField("Mitteilung in Textform", blank=True)
    appearance_on = models.DateField("Bekanntgabe erschienen am", null=True)
    appearance = models.TextField("Fundstelle der Bekanntgabe", blank=True)

    # Who last changed what would be enacted.
    recorded_by = models.CharField(max_length=200, blank=True)
    dropped_for = models.TextField("Verworfen, weil", blank=True)
    version = models.ForeignKey(TariffVersion, models.SET_NULL, null=True, related_name="+")
    notice = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    # The message in text form, once letters enclose it.
    message = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    # The Summary as it was enacted.
    summary_text = models.TextField(blank=True)

    class Meta:
        ordering = ["-effective_on", "-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(version=None) | Q(notice__isnull=False, dropped_for=""),
                name="enacted_with_notice",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_action_display()}: {self.matter}"

    def get_absolute_url(self) -> str:
        return reverse("price_change", args=[self.pk])

    @property
    def kind(self) -> ChangeKind:
        return cast(ChangeKind, self.action.partition("_")[0])

    @property
    def is_enacted(self) -> bool:
        return self.version_id is not None

    @property
    def is_open(self) -> bool:
        return not self.is_enacted and not self.dropped_for

    @property
    def status(self) -> str:
        return "geplant" if self.is_open else "beschlossen" if self.is_enacted else "verworfen"

    def needs_another_than(self, actor: str) -> bool:
        """Tells whether someone else must enact it: the actor edited it, and two people are due.

        Approving the sheet in pairs is not enough, since the notice is published long before.
        """
        return self.tariff.needs_second_person and self.recorded_by == actor

    @property
    def new_prices(self) -> dict[str, list[Decimal]]:
        return {key: list(map(Decimal, prices)) for key, prices in self.prices.items()}

    @property
    def planned(self) -> Planned:
        return Planned(
            kind=self.kind,
            matter=self.matter,
            falls=self.falls,
            arises_on=self.arises_on,
            notice_on=max(self.published_on, self.text_form_on or self.published_on),
            effective_on=self.effective_on,
            announced_on=self.announced_on,
            shortened=bool(self.short_notice_reason),
            costs_before=self.costs_before,
            costs_after=self.costs_after,
            covered_by=self.covered_by,
        )


class FormulaNotice(models.Model):
    """Records that the public notice of a sheet's prices by the formula has appeared."""

    sheet = models.ForeignKey(PriceSheet, models.PROTECT, related_name="+")
    adjusted_on = models.DateField("Anpassung zum")
    appearance_on = models.DateField("Bekanntgabe erschienen am")
    appearance = models.TextField("Fundstelle der Bekanntgabe")
    effective_on = models.DateField("Wirksam ab")
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Bekanntgabe zu {self.sheet}"
