from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone


class AuditEntry(models.Model):
    """Who changed what. Database triggers refuse every update and delete."""

    at = models.DateTimeField("Zeit", default=timezone.now, db_index=True)
    actor = models.CharField("Wer", max_length=200)
    action = models.CharField("Was", max_length=200)
    kind = models.CharField("Art", max_length=100)
    object_id = models.BigIntegerField(null=True)
    subject = models.CharField("Gegenstand", max_length=300)
    changes = models.JSONField("Änderungen", default=dict)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "object_id"])]

    def __str__(self) -> str:
        return f"{self.subject}: {self.action}"


class Document(models.Model):
    """A file that never changes. It lies in the data folder under its hash."""

    sha256 = models.CharField(max_length=64, db_index=True)
    name = models.CharField(max_length=255)
    media_type = models.CharField(max_length=100)
    size = models.BigIntegerField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Path(settings.DATA_DIR) / "documents" / self.sha256[:2] / self.sha256


class Revisioned(models.Model):
    """A record that clerks edit. The counter tells when someone else saved in between."""

    revision = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        abstract = True
