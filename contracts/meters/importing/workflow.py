"""The import in the browser: a job that checks the file, then one that stores it."""

from datetime import date

from django.db import transaction

from common import audit, documents, jobs
from common.errors import Refusal
from contracts.importing.workflow import CHECKED_AT_ONCE_BYTES
from contracts.meters.importing.rows import open_table
from contracts.meters.importing.run import Run
from contracts.meters.models import ReadingImport


class Pass(jobs.Work):
    """Checks the file, or stores it if given the fingerprint of its preview."""

    def run(self, chunk: jobs.Params) -> str:
        files = ReadingImport.objects.filter(pk=self.params["file"])
        document = files.get().document
        table = open_table(documents.read(document), document.name)
        run = Run(table, date.fromisoformat(self.params["today"]), self.report)
        if not (fingerprint := self.params["fingerprint"]):
            files.update(preview=run.check())
            return "Die Vorschau ist fertig."
        with transaction.atomic():
            # A job may run again after its work was committed.
            if not (file := files.select_for_update().get()).outcome:
                files.update(outcome=run.store(self.job.started_by, fingerprint))
                audit.record(self.job.started_by, run.summary, file)
        return files.get().outcome


def upload(content: bytes, name: str, actor: str, today: date) -> ReadingImport:
    if len(content) <= CHECKED_AT_ONCE_BYTES:
        open_table(content, name)
    with transaction.atomic():
        document = documents.store(content, name, "application/octet-stream")
        file = ReadingImport.objects.create(document=document)
        _queue(file, "", actor, today)
    _hurry(file)
    return file


def confirm(file: ReadingImport, actor: str, today: date) -> None:
    """A second click does nothing."""
    with transaction.atomic():
        file = ReadingImport.objects.select_for_update().get(pk=file.pk)
        if file.outcome or file.is_busy:
            return
        if not file.preview or file.preview["fault_count"]:
            raise Refusal("Nur eine geprüfte Datei ohne Fehler lässt sich importieren.")
        _queue(file, file.preview["fingerprint"], actor, today)
    _hurry(file)


def _queue(file: ReadingImport, fingerprint: str, actor: str, today: date) -> None:
    title = f"Zählerstände aus „{file.document}“ {'importieren' if fingerprint else 'prüfen'}"
    params = {"file": file.pk, "today": today.isoformat(), "fingerprint": fingerprint}
    file.job = jobs.start(Pass, title, actor, params, link=file.get_absolute_url())
    file.save(update_fields=["job"])


def _hurry(file: ReadingImport) -> None:
    if file.job and file.document.size <= CHECKED_AT_ONCE_BYTES:
        jobs.run_here(file.job)
