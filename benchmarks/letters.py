"""Times the whole path of letters (database, amounts, PDF, record) beside two peers.

pip install typst
python -m benchmarks.letters [--quick]
"""

import shutil
import sys
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.scratch import Cost, installation, measured, worker

TODAY, DAY = date(2026, 10, 5), date(2026, 10, 1)
SMALL, LARGE = (1000, 10_000) if "--quick" in sys.argv else (10_000, 100_000)
WEASYPRINT_LETTERS, TYPST_LETTERS = 10, 500


def approved_sheet() -> Any:
    from office.demo import loading

    loading.load_indices(TODAY)
    return loading.load_tariff("oehringen", TODAY).sheets.get(adjustment__date=DAY)


def add_contracts(folder: Path, count: int) -> None:
    from benchmarks.made_up import contracts_file

    (folder / "contracts.csv").write_bytes(contracts_file(count, ["oehringen"]))
    measured("import_contracts", folder / "contracts.csv")


def product(folder: Path) -> Cost:
    cost = measured("write_letters", "oehringen", DAY, "--out", folder / "out")
    size = sum(path.stat().st_size for path in (folder / "out").iterdir())
    print(f"  write_letters: {cost.wall:.1f} s, {cost.megabytes:.0f} MB, files {size / 1e6:.1f} MB")
    shutil.rmtree(folder / "out")
    return cost


def forget_letters() -> None:
    from contracts.post.models import Letter, Mailing

    Letter.objects.all().delete()
    Mailing.objects.all().delete()


def with_workers(sheet: Any, processes: int) -> float:
    """Seconds from starting the job to its end, on a real worker that is up already."""
    from common.models import Job
    from contracts.letters.writing import start_letters

    forget_letters()
    with worker(processes):
        started = time.perf_counter()
        job = Job.objects.filter(pk=start_letters(sheet, "benchmark", TODAY).pk)
        while job.filter(state="running").exists():
            time.sleep(0.2)
        assert job.get().state == "done"
        return time.perf_counter() - started


def peer_letters(sheet: Any, count: int) -> list[dict[str, Any]]:
    """Peers get their text ready-made: no database and no calculation is counted for them."""
    from contracts.letters.wording import DEFAULTS
    from contracts.post.models import Letter

    heads = ["Ihre Preise", "Einheit", "bisher netto", "bisher brutto", "neu netto", "neu brutto"]
    prices = [
        cell
        for one in sheet.content.calculation.components
        for cell in (
            one.name,
            one.unit.german,
            *map(str, (one.prices[0].net, one.prices[0].gross) * 2),
        )
    ]
    return [
        {
            "address": [one.contract.customer.name, *one.contract.postal_lines],
            "facts": [
                "Vertragsnummer",
                one.contract.number,
                "Lieferstelle",
                one.contract.supply_address,
            ],
            "prices": heads + prices,
            "paragraphs": [
                DEFAULTS["subject"],
                *DEFAULTS["opening"].split("\n\n"),
                f"Bei {one.contract.yearly_kwh} kWh zahlen Sie im Jahr {one.yearly_after} € brutto "
                f"statt {one.yearly_before} €.",
                DEFAULTS["ending"],
                "Mit freundlichen Grüßen",
            ],
        }
        for one in Letter.objects.select_related("contract__customer")[:count]
    ]


def cpu_ms_each(work: Callable[[list[Any]], object], letters: list[Any]) -> float:
    work(letters[:1])
    started = time.process_time()
    work(letters[1:])
    return 1000 * (time.process_time() - started) / (len(letters) - 1)


def compare_with_peers(sheet: Any, folder: Path, own_ms: float) -> None:
    from benchmarks import letter_peers as peers

    few, many = (peer_letters(sheet, n + 1) for n in (WEASYPRINT_LETTERS, TYPST_LETTERS))
    rows = {
        "Preisblatt": own_ms,
        "WeasyPrint, one render per letter": cpu_ms_each(
            lambda some: peers.weasyprint_each(sheet, some), few
        ),
        "Typst, one batch": cpu_ms_each(
            lambda some: peers.typst_batch(sheet, some, folder, embed_sheet=False), many
        ),
        "Typst, one batch, sheet embedded as finished pages": cpu_ms_each(
            lambda some: peers.typst_batch(sheet, some, folder, embed_sheet=True), many
        ),
    }
    print("| Way | CPU ms per letter | Ratio |\n|---|---|---|")
    for name, cost in rows.items():
        print(f"| {name} | {cost:.2f} | {cost / own_ms:.1f} |")


def main() -> None:
    with installation() as folder:
        sheet = approved_sheet()
        print(f"{SMALL} letters")
        add_contracts(folder, SMALL)
        small = product(folder)
        print(f"{LARGE} letters")
        forget_letters()
        add_contracts(folder, LARGE)
        large = product(folder)
        print(
            f"  {large.wall / small.wall:.1f} times the time, {large.cpu / small.cpu:.1f} the CPU"
        )
        one, two = with_workers(sheet, 1), with_workers(sheet, 2)
        print(f"  one worker {one:.1f} s, two workers {two:.1f} s: {one / two:.2f} times as fast")
        # Last, as a child's peak memory would count what the peers leave in this process.
        compare_with_peers(sheet, folder, 1000 * small.cpu / SMALL)


if __name__ == "__main__":
    main()
