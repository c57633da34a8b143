from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class AuditEntry(models.Model):
    """Who changed what. Database triggers refuse every delete, and every update but `blank`."""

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


class Job(models.Model):
    """Work for the background, saved before it is queued. `kind` names a `jobs.Work` class.

    While it is unfinished, no second job with the same non-empty `key` can exist.
    """

    class State(models.TextChoices):
        RUNNING = "running", "läuft"
        DONE = "done", "fertig"
        FAILED = "failed", "fehlgeschlagen"
        DISMISSED = "dismissed", "verworfen"

    kind = models.CharField(max_length=200)
    key = models.CharField(max_length=200, blank=True, db_index=True)
    title = models.CharField("Auftrag", max_length=300)
    params = models.JSONField(default=dict)
    state = models.CharField("Status", max_length=10, choices=State, default=State.RUNNING)
    message = models.TextField("Ergebnis", blank=True)
    link = models.CharField(max_length=300, blank=True)
    started_by = models.CharField("Von", max_length=200)
    started_at = models.DateTimeField("Begonnen", default=timezone.now)
    touched_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["key"],
                condition=models.Q(state="running") & ~models.Q(key=""),
                name="one_running_job_per_key",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])


class Chunk(models.Model):
    """A part of a job that one worker does in one go."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks")
    params = models.JSONField(default=dict)
    finished = models.BooleanField(default=False)
    attempts = models.PositiveSmallIntegerField(default=0)
    result = models.TextField(blank=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.job}, Teil {self.pk}"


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
