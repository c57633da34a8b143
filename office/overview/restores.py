"""What is left to do after a restore."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils import timezone

from common.german import format_date, format_number
from office.archive import aftermath
from office.overview.task import Task


def restore_tasks(today: date) -> Iterator[Task]:
    if restore := aftermath.without_numbers():
        day = format_date(timezone.localdate(restore.backup_made))
        text = (
            f"Die Sicherung vom {day} wurde eingespielt. Bitte tragen Sie die zuletzt vergebenen "
            "Nummern ein, bevor Sie etwas ausstellen."
        )
        yield Task("error", "Nummern", text, reverse("last_numbers"))
    if count := aftermath.undecided().count():
        text = f"Dokumente, die seit der Wiederherstellung fehlen: {format_number(count)}."
        yield Task("error", "klären", text, reverse("lost_documents"))
