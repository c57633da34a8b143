from django.db import models
from django.urls import reverse

from common.models import TableImport


class ContractImport(TableImport):
    """An uploaded file of contracts.

    `found` holds each column's heading and first values, `columns` each field's position.
    """

    found = models.JSONField()
    columns = models.JSONField()
    capacities_from = models.DateField()

    def __str__(self) -> str:
        return f"Vertragsimport „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("contract_import_preview", args=[self.pk])
