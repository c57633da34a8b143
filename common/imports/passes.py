"""An import in the browser with no columns to match: a job that checks, then one that stores."""

from datetime import date
from typing import Any, ClassVar, Protocol

from django.db import transaction

from common.background import jobs
from common.errors import Refusal
from common.models import TableImport
from common.storage import audit, documents
from common.tabular import Table

# A file of this size is checked in well under a second, so nobody need wait for a worker.
CHECKED_AT_ONCE_BYTES = 100_000


class Reader(Protocol):
    def check(self) -> dict[str, Any]:
        """Returns the JSON data for contracts/table_preview.html, with a `fingerprint`."""

    def store(self, actor: str, fingerprint: str) -> str:
        """Stores exactly what the preview showed, or nothing. Returns a summary."""


class FilePass(jobs.Work):
    """Checks the file, or stores it if given the fingerprint of its preview."""

    model: ClassVar[type[TableImport]]
    noun: ClassVar[str]

    @staticmethod
    def open_table(content: bytes, name: str) -> Table:
        raise NotImplementedError

    def reader(self, table: Table, today: date) -> Reader:
        raise NotImplementedError

    @classmethod
    def upload(cls, content: bytes, name: str, actor: str, today: date) -> TableImport:
        if len(content) <= CHECKED_AT_ONCE_BYTES:
            cls.open_table(content, name)
        with transaction.atomic():
            document = documents.store(content, name, "application/octet-stream")
            file = cls.model._default_manager.create(document=document)
            cls._queue(file, "", actor, today)
        _hurry(file)
        return file

    @classmethod
    def confirm(cls, file: TableImport, actor: str, today: date) -> None:
        """Starts the job that stores the checked file. A second click does nothing."""
        with transaction.atomic():
            file = cls.model._default_manager.select_for_update().get(pk=file.pk)
            if file.outcome or file.is_busy:
                return
            if not file.preview or file.preview["fault_count"]:
                raise Refusal("Nur eine geprüfte Datei ohne Fehler lässt sich importieren.")
            cls._queue(file, file.preview["fingerprint"], actor, today)
        _hurry(file)

    @classmethod
    def _queue(cls, file: TableImport, fingerprint: str, actor: str, today: date) -> None:
        title = f"{cls.noun} aus „{file.document}“ {'importieren' if fingerprint else 'prüfen'}"
        params = {"file": file.pk, "today": today.isoformat(), "fingerprint": fingerprint}
        file.job = jobs.start(cls, title, actor, params, link=file.get_absolute_url())
        file.save(update_fields=["job"])

    def run(self, chunk: jobs.Params) -> str:
        files = self.model._default_manager.filter(pk=self.params["file"])
        document = files.get().document
        table = self.open_table(documents.read(document), document.name)
        reader = self.reader(table, date.fromisoformat(self.params["today"]))
        if not (fingerprint := self.params["fingerprint"]):
            files.update(preview=reader.check())
            return "Die Vorschau ist fertig."
        with transaction.atomic():
            # A job may run again after its work was committed.
            if not (file := files.select_for_update().get()).outcome:
                file.outcome = reader.store(self.job.started_by, fingerprint)
                file.save(update_fields=["outcome"])
                audit.record(self.job.started_by, file.outcome, file)
        return file.outcome


def _hurry(file: TableImport) -> None:
    if file.job and file.document.size <= CHECKED_AT_ONCE_BYTES:
        jobs.run_here(file.job)
