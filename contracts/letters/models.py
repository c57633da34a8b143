from django.db import models

from common.models import Revisioned
from contracts.post import models as _post  # noqa: F401 - Django finds models by this module
from pricing.models import PriceSheet, Tariff


class Wording(Revisioned):
    """The clerk's text for a tariff's letters, around the table of prices."""

    tariff = models.OneToOneField(Tariff, models.CASCADE, related_name="wording")
    subject = models.CharField("Betreff", max_length=200)
    opening = models.TextField("Text vor den Preisen", max_length=3000)
    ending = models.TextField("Text nach den Preisen", max_length=3000, blank=True)

    def __str__(self) -> str:
        return f"Brieftext für {self.tariff}"


class Waiver(models.Model):
    """No letter about this sheet is owed to the contracts whose id is at most `last_contract`."""

    sheet = models.OneToOneField(PriceSheet, models.CASCADE, related_name="+")
    last_contract = models.BigIntegerField()

    def __str__(self) -> str:
        return f"{self.sheet}, keine weiteren Briefe"
