from django.db import models
from django.urls import reverse

from common.models import Document, Job


class ContractImport(models.Model):
    """An uploaded contracts file on its way: columns matched, checked, stored.

    `found` holds each column's heading and first values, `columns` the position of each field,
    and `job` the latest check or the storing. `outcome` is set once the contracts are stored.
    """

    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    found = models.JSONField()
    columns = models.JSONField()
    capacities_from = models.DateField()
    preview = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    outcome = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Vertragsimport „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("contract_import_preview", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == Job.State.RUNNING
