from django.db import models
from django.urls import reverse

from common.models import Document, Job


class TableImport(models.Model):
    """An uploaded table. `job` is its latest check or its storing; `outcome` is set once stored."""

    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    preview = models.JSONField(null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    outcome = models.TextField(blank=True)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    @property
    def is_busy(self) -> bool:
        return self.job is not None and self.job.state == Job.State.RUNNING


class ContractImport(TableImport):
    """`found` holds each column's heading and first values, `columns` each field's position."""

    found = models.JSONField()
    columns = models.JSONField()
    capacities_from = models.DateField()

    def __str__(self) -> str:
        return f"Vertragsimport „{self.document}“"

    def get_absolute_url(self) -> str:
        return reverse("contract_import_preview", args=[self.pk])
