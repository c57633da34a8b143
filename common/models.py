import os
import secrets
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection, models, transaction
from django.urls import reverse
from django.utils import timezone

from common.errors import Refusal
from common.fields import ExactField

_CURE = (
    "Bitte PREISBLATT_DATA auf den Ordner stellen, den die übrigen Prozesse benutzen. Soll es "
    "künftig dieser sein, hilft „adopt_folder“."
)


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

    def save(self, *args: Any, **kwargs: Any) -> None:
        """Refuses a document that lies where the other processes cannot open it."""
        DataFolder.require()
        super().save(*args, **kwargs)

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


class DataFolder(models.Model):
    """The one folder that holds this database's documents. A file in it repeats the mark.

    Each start of the product raises `generation` in both places, so a copy of the folder falls
    behind and is told from the original. `host` and `path` say where it was last used.
    """

    MARK = "installation"

    token = models.CharField(max_length=32)
    generation = models.BigIntegerField(default=0)
    host = models.TextField()
    path = models.TextField()

    def __str__(self) -> str:
        return f"{self.path} auf {self.host}"

    @property
    def mismatch(self) -> str:
        return (
            f"Der Datenordner {settings.DATA_DIR} gehört nicht zu dieser Datenbank, oder er ist "
            f"eine Kopie. Zuletzt benutzt wurde {self}. {_CURE}"
        )

    @classmethod
    def holds_the_database(cls) -> bool:
        folder = Path(connection.settings_dict["NAME"]).resolve().parent
        return connection.vendor == "sqlite" and folder == Path(settings.DATA_DIR).resolve()

    @classmethod
    def _mark(cls) -> tuple[str, int]:
        try:
            token, generation = (Path(settings.DATA_DIR) / cls.MARK).read_text().split()
            return token[:32], int(generation)
        except (OSError, ValueError):
            return "", 0

    @classmethod
    def _fault(cls, known: "DataFolder | None") -> str:
        if known:
            token, generation = cls._mark()
            if token == known.token and generation >= known.generation:
                return ""
            if not cls.holds_the_database():
                return known.mismatch
        # With no mark to go by, as after an upgrade, the documents themselves tell.
        newest = Document.objects.order_by("-pk")[:20]
        if 2 * sum(one.path.is_file() for one in newest) >= len(newest):
            return ""
        return (
            f"Der Datenordner {settings.DATA_DIR} gehört nicht zu dieser Datenbank: Ihre "
            f"Dokumente liegen nicht darin. {_CURE}"
        )

    @classmethod
    def is_lost(cls) -> bool:
        """Returns whether this process has another folder than the database's."""
        return bool(cls._fault(cls.objects.first()))

    @classmethod
    def require(cls) -> None:
        """Refuses another folder than the database's. A database that has none takes this one."""
        known = cls.objects.first()
        if fault := cls._fault(known):
            raise Refusal(fault)
        if known is None:
            cls.claim(only_first=True)

    @classmethod
    @transaction.atomic
    def claim(cls, *, after: int = 0, only_first: bool = False) -> "DataFolder":
        """Makes this process's folder the database's. `after` is a generation to get past."""
        known, is_first = cls.objects.select_for_update().get_or_create(pk=1)
        if only_first and not is_first:
            cls.require()
            return known
        token, generation = cls._mark()
        known.token = token or secrets.token_hex(16)
        known.generation = max(generation, known.generation, after) + 1
        known.host, known.path = os.uname().nodename, str(settings.DATA_DIR)
        # The file goes first. It may be ahead of the database, so a rollback does no harm.
        draft = Path(settings.DATA_DIR) / f".{cls.MARK}"
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("w") as file:
                file.write(f"{known.token} {known.generation}\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(draft.with_name(cls.MARK))
        except OSError as error:
            raise Refusal(
                f"In den Datenordner {known.path} lässt sich nicht schreiben ({error.strerror})."
            ) from error
        known.save()
        return known


class SignOfLife(models.Model):
    """When a kind of process was last alive, by the database's clock."""

    name = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class GivenNumber(models.Model):
    """The last number given in a range. It outlasts erased documents, and restores."""

    kind = models.CharField(max_length=10)
    owner = models.CharField(max_length=200)
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "owner"], name="one_number_range")]

    def __str__(self) -> str:
        return f"{self.kind} {self.owner}: {self.last}"


class LostDocument(models.Model):
    """A document that was issued after a backup, and went when that backup was restored.

    It names its contract by number, as the contract may be lost too. `key` identifies the
    document in any state of the data.
    """

    class Kind(models.TextChoices):
        HEAT_BILL = "heat", "Wärmerechnung"
        FEE_BILL = "fee", "Gebührenrechnung"
        CANCELLED_BILL = "cancelled", "stornierte Rechnung"
        CORRECTION = "correction", "Korrektur oder Stornierung"
        SHEET = "sheet", "Preisblatt"
        LETTER = "letter", "Brief"
        QUOTE = "quote", "Angebot"

    class Decision(models.TextChoices):
        OPEN = "open", "offen"
        STANDS = "stands", "gilt weiter"
        VOID = "void", "hinfällig"

    key = models.TextField()
    kind = models.CharField(max_length=10, choices=Kind)
    number = models.CharField(max_length=20, blank=True)
    subject = models.CharField(max_length=300)
    contract = models.CharField(max_length=200, blank=True, db_index=True)
    first = models.DateField(null=True)
    last = models.DateField(null=True)
    gross = ExactField(null=True)
    issued_on = models.DateField()
    whereabouts = models.CharField(max_length=50, blank=True)
    saved_copy = models.TextField()
    decision = models.CharField(max_length=10, choices=Decision, default=Decision.OPEN)
    remark = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return " ".join(filter(None, (self.get_kind_display(), self.number, self.contract)))
