"""Times a run's preview (readings, prices, yearly charge, statements) and its bills' PDFs.

python -m benchmarks.bills [--quick]
"""

import os
import subprocess
import sys
import time
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks.scratch import Cost, installation, measured

TODAY, FIRST, LAST = date(2026, 1, 20), date(2025, 1, 1), date(2025, 12, 31)
SMALL, LARGE, PRINTED = (500, 2000, 400) if "--quick" in sys.argv else (10_000, 100_000, 10_000)
E_INVOICES, WEASYPRINT_BILLS, PROCESSES = 40, 5, 2
_WORKER = (
    "import sys, django; django.setup(); from common import jobs, models; "
    "jobs.run_here(models.Job.objects.get(pk=sys.argv[1]))"
)


def prepared_tariff() -> Any:
    """Weilheim has zones, levies and a change of prices in the year."""
    from billing.bills.examples import add_examples
    from office.demo import loading

    loading.load_indices(TODAY)
    tariff = loading.load_tariff("weilheim", TODAY)
    add_examples(TODAY)
    return tariff


def add_contracts(folder: Path, count: int) -> None:
    """Each with readings for two years and an instalment a month."""
    from benchmarks.made_up import contracts_file
    from billing.models import Instalment
    from contracts.meters.models import Meter, Reading
    from contracts.models import Contract

    (folder / "contracts.csv").write_bytes(contracts_file(count, ["weilheim"], range(2015, 2023)))
    measured("import_contracts", folder / "contracts.csv")
    while batch := list(Contract.objects.filter(meters=None).order_by("pk")[:2000]):
        meters = Meter.objects.bulk_create(
            Meter(contract=one, number=f"Z-{one.pk}", installed_on=one.starts_on) for one in batch
        )
        Reading.objects.bulk_create(
            Reading(meter=meter, day=date(2023 + n, 12, 31), value=n * meter.contract.yearly_kwh)
            for meter in meters
            for n in range(3)
        )
        Instalment.objects.bulk_create(
            Instalment(contract=one, day=date(2025, month, 15), gross=Decimal(250), vat_rate=19)
            for one in batch
            for month in range(1, 13)
        )


def worked_off(job: Any, processes: int) -> Cost:
    """In processes of their own, start-up included. The memory is the largest one's peak."""
    started = time.perf_counter()
    command = [sys.executable, "-c", _WORKER, str(job.pk)]
    workers = [subprocess.Popen(command) for _ in range(processes)]
    peaks = dict.fromkeys(workers, 0)
    before = os.times()
    # The peak that wait4 reports would count this process's memory at the fork.
    while running := [worker for worker in workers if worker.poll() is None]:
        for worker in running:
            status = Path(f"/proc/{worker.pid}/status").read_text()
            if "VmHWM:" in status:
                peaks[worker] = int(status.split("VmHWM:")[1].split()[0])
        time.sleep(0.1)
    after = os.times()
    job.refresh_from_db()
    assert job.state == "done", job.message
    cpu = sum(after[2:4]) - sum(before[2:4])
    return Cost(time.perf_counter() - started, cpu, max(peaks.values()) * 1024 / 10**6)


def preview(tariff: Any, count: int) -> Any:
    from billing.bills import runs

    run = runs.start_run(tariff.supplier, tariff, FIRST, LAST, "benchmark", TODAY)
    cost = worked_off(run.job, PROCESSES)
    assert runs.counts(run) == {runs.State.READY: count}, run.items.first().note
    print(
        f"{count} yearly charges in {PROCESSES} processes: {cost.wall:.1f} s, "
        f"{1000 * cost.cpu / count:.2f} CPU ms each, {cost.megabytes:.0f} MB"
    )
    return run


def cpu_ms_per_bill(run: Any, count: int, *, business: bool) -> float:
    """The whole path: worked out again, numbered, drawn, stored and logged."""
    from billing.bills import runs
    from common.background import jobs
    from contracts.models import Customer
    from contracts.post.recipients import stationery

    Customer.objects.update(is_business=business)
    waiting = run.items.exclude(state=runs.State.ISSUED)
    waiting.update(state=runs.State.BLOCKED)
    waiting.filter(pk__in=list(waiting.values_list("pk", flat=True)[:count])).update(
        state=runs.State.READY
    )
    stationery(run.supplier, "MUSTER")
    started = time.process_time()
    assert jobs.run_here(runs.start_issuing(run, "benchmark", TODAY).job).state == "done"
    return 1000 * (time.process_time() - started) / count


def weasyprint_ms_per_bill() -> float:
    """The peer gets its HTML ready-made, and that holds only the charge and the readings."""
    from django.template.loader import render_to_string

    from billing.models import Bill
    from billing.views.bills import content_context
    from common.printing.pdf import html_to_pdf

    warm_up, *pages = (
        f"<h1>{bill}</h1>{render_to_string('billing/_charge.html', content_context(bill.content))}"
        for bill in Bill.objects.all()[: WEASYPRINT_BILLS + 1]
    )
    html_to_pdf(warm_up, ())
    started = time.process_time()
    for page in pages:
        html_to_pdf(page, ())
    return 1000 * (time.process_time() - started) / len(pages)


def main() -> None:
    with installation() as folder:
        tariff = prepared_tariff()
        for count in (SMALL, LARGE):
            add_contracts(folder, count)
            run = preview(tariff, count)
        own = cpu_ms_per_bill(run, PRINTED, business=False)
        rows = {
            "Preisblatt": own,
            "Preisblatt, e-invoice and paper": cpu_ms_per_bill(run, E_INVOICES, business=True),
            "WeasyPrint, one render per bill": weasyprint_ms_per_bill(),
        }
        print("| Way | CPU ms per bill | Ratio |\n|---|---|---|")
        for name, cost in rows.items():
            print(f"| {name} | {cost:.2f} | {cost / own:.1f} |")


if __name__ == "__main__":
    main()
