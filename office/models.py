from django.db import models
from django.utils import timezone

from common.german import format_date


class Reminder(models.Model):
    """Something that the clerks have been told by e-mail, so that they are told only once."""

    key = models.CharField(max_length=100, unique=True)
    sent_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key


class Restore(models.Model):
    """A backup that was restored. With `lacks_numbers`, nothing knew what was issued after it."""

    at = models.DateTimeField()
    backup_made = models.DateTimeField()
    lacks_numbers = models.BooleanField()

    def __str__(self) -> str:
        return f"Wiederherstellung vom {format_date(timezone.localdate(self.at))}"
