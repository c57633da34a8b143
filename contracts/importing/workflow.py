"""The use cases of the import: upload, check and store, in a job or in this process."""

from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

from django.db import transaction

from common.background import jobs
from common.errors import Refusal
from common.imports.faults import Faults
from common.imports.passes import CHECKED_AT_ONCE_BYTES
from common.models import Job
from common.storage import audit, documents
from common.storage.locks import lock
from common.tabular import Table
from contracts.importing.columns import all_labels, check_matching, open_table
from contracts.importing.planning import ImportPlan, Planner
from contracts.importing.reading import Progress, read_entries
from contracts.importing.storing import Writer
from contracts.models import ContractImport
from contracts.models.contracts import LOCK
from contracts.register.measures import notice_naming

SAMPLE_VALUES = 3
SAMPLE_ROWS = 10


@dataclass
class ContractFile:
    """Reads a table of contracts once. `plan` shows what would change, and `store` stores it."""

    table: Table
    capacities_from: date
    today: date
    progress: Progress = lambda done, total: None

    def __post_init__(self) -> None:
        self.faults = Faults(self.table, all_labels())
        self._entries = read_entries(self.table, self.faults, self._part(0, 50))

    def plan(self) -> ImportPlan:
        planner = Planner(self.faults, self.capacities_from, self.today)
        return planner.run(self._entries, self._part(50, 65))

    @transaction.atomic
    def store(self, actor: str, fingerprint: str = "") -> str:
        """Stores all rows or none. Refuses if the plan no longer has the given `fingerprint`."""
        lock(LOCK)
        plan = self.plan()
        self.faults.refuse_if_any()
        if fingerprint and fingerprint != plan.fingerprint:
            raise Refusal(
                "Seit der Vorschau hat jemand Verträge aus dieser Datei geändert. "
                "Nichts wurde gespeichert. Bitte die Datei noch einmal prüfen."
            )
        Writer(plan, actor, self.table.header.sheet.file).run(self._part(65, 100))
        return plan.summary

    def _part(self, first: int, last: int) -> Progress:
        return lambda done, total: self.progress(first + (last - first) * done // total, 100)


def upload(content: bytes, name: str, today: date) -> ContractImport:
    table = open_table(content, name)
    rows = list(islice(table.rows(), SAMPLE_VALUES))
    found = [
        {"heading": heading[:100], "values": [row.text(column)[:60] for row in rows]}
        for column, heading in enumerate(table.headings)
    ]
    with transaction.atomic():
        return ContractImport.objects.create(
            document=documents.store(content, name, "application/octet-stream"),
            found=found,
            columns=table.columns,
            capacities_from=today,
        )


def start_check(
    file: ContractImport, columns: dict[str, int], capacities_from: date, actor: str, today: date
) -> None:
    check_matching(columns)
    with transaction.atomic():
        file = _locked(file.pk)
        if file.outcome or file.is_busy:
            raise Refusal("Die Datei wird gerade bearbeitet oder ist schon importiert.")
        file.columns, file.capacities_from, file.preview = columns, capacities_from, None
        job = _start(file, CheckContracts, "prüfen", actor, today)
    if file.document.size <= CHECKED_AT_ONCE_BYTES:
        jobs.run_here(job)


@transaction.atomic
def start_storing(file: ContractImport, fingerprint: str, actor: str, today: date) -> None:
    """Starts the job that stores the preview with this fingerprint. Another click does nothing."""
    file = _locked(file.pk)
    if file.outcome or file.is_busy:
        return
    if not file.preview or file.preview["fingerprint"] != fingerprint:
        raise Refusal("Die Vorschau hat sich geändert. Bitte sehen Sie sie noch einmal durch.")
    if file.preview["fault_count"]:
        raise Refusal("Die Datei hat Fehler und lässt sich nicht importieren.")
    _start(file, StoreContracts, "importieren", actor, today, fingerprint=fingerprint)


def _locked(pk: int) -> ContractImport:
    return ContractImport.objects.select_for_update().get(pk=pk)


def _start(
    file: ContractImport, work: type[jobs.Work], verb: str, actor: str, today: date, **params: str
) -> Job:
    if file.job:
        jobs.dismiss(file.job, actor)
    file.job = job = jobs.start(
        work,
        f"Verträge aus „{file.document}“ {verb}",
        actor,
        {"file": file.pk, "today": today.isoformat(), **params},
        link=file.get_absolute_url(),
    )
    file.save()
    return job


class _OnFile(jobs.Work):
    def read(self) -> ContractFile:
        file = ContractImport.objects.get(pk=self.params["file"])
        table = open_table(documents.read(file.document), file.document.name)
        table.columns = dict(sorted(file.columns.items(), key=lambda item: item[1]))
        today = date.fromisoformat(self.params["today"])
        return ContractFile(table, file.capacities_from, today, self.report)


class CheckContracts(_OnFile):
    def run(self, chunk: jobs.Params) -> str:
        run = self.read()
        plan = run.plan()
        ContractImport.objects.filter(job=self.job).update(preview=_preview(plan, run.faults))
        return "Die Datei ist geprüft. Gespeichert ist noch nichts."


class StoreContracts(_OnFile):
    def run(self, chunk: jobs.Params) -> str:
        run = self.read()
        with transaction.atomic():
            file = _locked(self.params["file"])
            # A worker may die between this commit and noting that the chunk is done.
            if not file.outcome:
                file.outcome = run.store(self.job.started_by, self.params["fingerprint"])
                file.save(update_fields=["outcome"])
                audit.record(self.job.started_by, f"importiert. {file.outcome}", file)
        return file.outcome


def _preview(plan: ImportPlan, faults: Faults) -> dict[str, Any]:
    return {
        "fingerprint": plan.fingerprint,
        "new": len(plan.new),
        "changed": len(plan.changed),
        "unchanged": plan.unchanged,
        "lacking": notice_naming(plan.lacking),
        **faults.preview(),
        "new_rows": [
            {
                name: audit.as_text(one.values[name])
                for name in ("number", "name", "street", "postcode", "city", "starts_on", "kw")
            }
            | {
                "kwh": one.values["yearly_kwh"],
                "tariff": str(plan.tariffs[one.values["tariff_id"]]),
            }
            for one in plan.new[:SAMPLE_ROWS]
        ],
        "changed_rows": [
            {"number": one.values["number"], "changes": plan.all_changes(one)}
            for one in plan.changed[: 5 * SAMPLE_ROWS]
        ],
    }
