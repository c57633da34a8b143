"""Imports made-up contracts through the job, then times the lists and their exports.

    python -m benchmarks.contracts [--contracts N] [--repeats N] [--again]

It works in a scratch data folder. DATABASE_URL, if set, must name an empty database.
"""

import argparse
import math
import os
import resource
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.db import connection

from benchmarks.scratch import installation

TARIFFS = ("gettorf", "oehringen", "weilheim")
TODAY = date(2026, 1, 15)


@contextmanager
def timed(label: str) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{label:<52}{wall:7.1f} s {cpu:7.1f} s CPU", flush=True)


def time_import(label: str, content: bytes) -> None:
    from common.background import jobs
    from contracts.importing import workflow

    with timed(f"{label}: upload and check"):
        file = workflow.upload(content, "beispiel", TODAY)
        workflow.start_check(file, file.columns, TODAY, "benchmark", TODAY)
        file.refresh_from_db()
        jobs.run_here(file.job)
    file.refresh_from_db()
    with timed(f"{label}: store"):
        workflow.start_storing(file, file.preview["fingerprint"], "benchmark", TODAY)
        file.refresh_from_db()
        job = jobs.run_here(file.job)
    assert job.state == job.State.DONE, job.message
    print(f"  {job.message}")


def pages(count: int, tariff: int) -> list[str]:
    middle, last = f"page={count // 100}", f"page={count}"
    of_contracts = (
        "", last, f"q=V-{count // 2:06}", "q=musterbaeckerei", "q=ÜBUNGSDORF+probeallee+17",
        "q=nirgends", f"tariff={tariff}&state=running", "state=ended", "sort=name",
        f"sort=name&{middle}", f"sort=-name&{last}", f"sort=tariff&{middle}", "sort=-yearly_kwh",
        "sort=ends_on", f"q=beispiel&state=running&sort=starts_on&{middle}",
    )  # fmt: skip
    of_customers = ("", "q=übungsfirma+4711", f"sort=name&{middle}", "contracts=none", last)
    return [
        *(f"/vertraege/?{query}" for query in of_contracts),
        *(f"/kunden/?{query}" for query in of_customers),
    ]


def time_pages(client: Any, urls: list[str], repeats: int) -> None:
    from django.test.utils import CaptureQueriesContext

    def p95(values: list[float]) -> float:
        return 1000 * sorted(values)[math.ceil(len(values) * 0.95) - 1]

    print(f"{'95th percentile, ms':<66}{'wall':>6}{'CPU':>6}{'queries':>9}")
    everything = []
    for url in urls:
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
        queries, walls, cpus = len(captured), [], []
        for _ in range(repeats):
            wall, cpu = time.perf_counter(), time.process_time()
            client.get(url)
            walls.append(time.perf_counter() - wall)
            cpus.append(time.process_time() - cpu)
        everything += walls
        print(f"{url:<66}{p95(walls):6.0f}{p95(cpus):6.0f}{queries:9}", flush=True)
    print(f"{'all requests':<66}{p95(everything):6.0f}")


def run(count: int, repeats: int, again: bool) -> None:
    from django.contrib.auth.models import User
    from django.test import Client

    from benchmarks.made_up import contracts_file
    from common.roles import Role, set_role
    from pricing.management.base import load_tariff
    from pricing.tariffs.versions import store_version

    tariffs = [store_version(load_tariff(key), "benchmark").version.tariff for key in TARIFFS]
    print(f"{count} contracts on {connection.vendor}; CPU time is this process's alone")
    content = contracts_file(count, TARIFFS)
    time_import("New, CSV", content)
    user = User.objects.create_user("benchmark")
    set_role(user, Role.READ)
    client = Client(headers={"host": "localhost"})
    client.force_login(user)
    time_pages(client, pages(count, tariffs[0].pk), repeats)
    for kind in ("csv", "xlsx"):
        with timed(f"Export, {kind}"):
            exported = client.get(f"/vertraege/?export={kind}").getvalue()
    if again:
        time_import("Unchanged, exported xlsx", exported)
        time_import("A third changed, CSV", content.replace(b"Musterhausen", b"Musterheim"))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=20, help="requests for each page")
    parser.add_argument("--again", action="store_true", help="also import over stored contracts")
    options = parser.parse_args()
    # The jobs run in this process, so no worker may hear of them.
    os.environ.pop("REDIS_URL", None)
    with installation():
        run(options.contracts, options.repeats, options.again)


if __name__ == "__main__":
    main()
