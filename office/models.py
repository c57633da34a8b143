from django.db import models
from django.utils import timezone


class Reminder(models.Model):
    """Something that the clerks have been told by e-mail, so that they are told only once."""

    key = models.CharField(max_length=100, unique=True)
    sent_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key
