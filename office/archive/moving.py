"""Makes a data folder the database's own, when it does not carry the database's mark."""

from django.db import transaction

from common.background import liveness
from common.errors import Refusal
from common.german import format_number
from common.models import DataFolder, Document
from common.storage import audit


@liveness.stopped()
def adopt_folder(actor: str, *, incomplete: bool = False) -> int:
    """Returns how many documents the folder lacks. Without `incomplete`, it must lack none."""
    missing = sum(not one.path.is_file() for one in Document.objects.iterator())
    if missing and not incomplete:
        raise Refusal(
            f"Dokumente, die in diesem Datenordner fehlen: {format_number(missing)}. Bitte den "
            "Ordner „documents“ vollständig hierher kopieren. Sind sie verloren, übernimmt "
            "--incomplete den Ordner trotzdem."
        )
    with transaction.atomic():
        changes = {"Fehlende Dokumente": ("", missing)}
        audit.record(actor, "Datenordner übernommen", DataFolder.claim(), changes)
    return missing
