"""The one place that reads the date. Use cases get it as an argument."""

from datetime import date

from django.utils import timezone


def today() -> date:
    """Returns the date in Germany, whatever the machine's time zone."""
    return timezone.localdate()
