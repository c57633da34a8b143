from django.db import models

from common.models import Revisioned
from contracts.models import Contract, Customer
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
    """A clerk's decision that this customer needs no letter about this sheet."""

    sheet = models.ForeignKey(PriceSheet, models.CASCADE, related_name="+", db_index=False)
    contract = models.ForeignKey(Contract, models.CASCADE, related_name="+")
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.sheet}, kein Brief für {self.contract}"
