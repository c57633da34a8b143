"""Twenty clerks at once on 100,000 contracts, while the letters for all of them are written.

DATABASE_URL=postgres:///EMPTY_DATABASE REDIS_URL=redis://… python -m benchmarks.load [--quick]

Each clerk opens a page, or now and then saves a customer, and thinks for one to three seconds.
"""

import random
import re
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import httpx

from benchmarks.letters import TODAY, add_contracts, approved_sheet
from benchmarks.scratch import installation, process, worker

CLERKS = 20
CONTRACTS = 5000 if "--quick" in sys.argv else 100_000
PORT = 8765
URL = f"http://127.0.0.1:{PORT}"
PASSWORD = "only-for-this-benchmark"
Timings = dict[str, list[float]]


def pages(adjustment: int, sheet: int) -> dict[str, tuple[int, Callable[[random.Random], str]]]:
    """By name: how often a clerk goes there, and its address."""
    return {
        "Overview": (2, lambda _: "/"),
        "Contract list": (3, lambda r: f"/vertraege/?page={r.randint(1, CONTRACTS // 50)}"),
        "Contract search": (5, lambda r: f"/vertraege/?q=kunde+{r.randint(1, CONTRACTS)}"),
        "Contract": (5, lambda r: f"/vertraege/{r.randint(1, CONTRACTS)}/"),
        "Price sheet": (1, lambda _: f"/preisblaetter/{sheet}/"),
        "Review with revenue": (1, lambda _: f"/anpassungen/{adjustment}/"),
        "Save a customer": (2, lambda r: f"/kunden/{r.randint(1, CONTRACTS // 2)}/bearbeiten/"),
    }


def fields(html: str) -> dict[str, str]:
    return dict(re.findall(r'<input[^>]*? name="([^"]+)" value="([^"]*)"', html))


def logged_in(name: str) -> httpx.Client:
    client = httpx.Client(base_url=URL, timeout=120)
    login = fields(client.get("/anmelden/").text) | {"username": name, "password": PASSWORD}
    assert client.post("/anmelden/", data=login).status_code == 302
    return client


def work(
    seed: int, client: httpx.Client, ids: tuple[int, int], stop: Event, timings: Timings
) -> list[str]:
    """Returns the requests that failed."""
    chance, offer, errors = random.Random(seed), pages(*ids), []
    while not stop.wait(chance.uniform(1, 3)):
        (name,) = chance.choices(list(offer), [weight for weight, _ in offer.values()])
        address, started = offer[name][1](chance), time.perf_counter()
        try:
            answer, expected = client.get(address), 200
            if name == "Save a customer":
                data = fields(answer.text) | {"name": f"Beispielkunde {chance.random()}"}
                started = time.perf_counter()
                answer, expected = client.post(address, data=data), 302
            errors += [f"{address}: {answer.status_code}"] * (answer.status_code != expected)
        except httpx.HTTPError as error:
            errors.append(f"{address}: {error!r}")
        timings[name].append(1000 * (time.perf_counter() - started))
    return errors


@contextmanager
def web_server() -> Iterator[None]:
    """As in deploy/."""
    options = (
        "--workers",
        "3",
        "--threads",
        "4",
        "--keep-alive",
        "130",
        "--preload",
        "--log-level",
        "warning",
    )
    with process("gunicorn", "config.wsgi", "--bind", f"127.0.0.1:{PORT}", *options):
        httpx.Client(transport=httpx.HTTPTransport(retries=8)).get(f"{URL}/health")
        yield


def main() -> None:
    with installation(URL) as folder:
        from django.contrib.auth.models import User

        from common.models import Job
        from common.roles import Role, set_role
        from contracts.letters.writing import start_letters

        sheet = approved_sheet()
        add_contracts(folder, CONTRACTS)
        for number in range(CLERKS):
            set_role(User.objects.create_user(f"clerk{number}", password=PASSWORD), Role.EDIT)
        timings: Timings = defaultdict(list)
        stop, ids = Event(), (sheet.adjustment_id, sheet.pk)
        with web_server(), worker(2, nice=10), ThreadPoolExecutor(CLERKS) as pool:
            clients = [logged_in(f"clerk{number}") for number in range(CLERKS)]
            started = time.perf_counter()
            job = Job.objects.filter(pk=start_letters(sheet, "benchmark", TODAY).pk)
            clerks = [
                pool.submit(work, n, one, ids, stop, timings) for n, one in enumerate(clients)
            ]
            while job.filter(state="running").exists() and time.perf_counter() < started + 900:
                time.sleep(1)
            stop.set()
            errors = [error for clerk in clerks for error in clerk.result()]
        print(f"{job.get().message} {time.perf_counter() - started:.0f} s. Errors: {len(errors)}")
        print(*errors[:10], sep="\n")
        timings["All"] = [one for many in timings.values() for one in many]
        print("| Request | Count | Median ms | 95th ms | 99th ms |\n|---|---|---|---|---|")
        for name, times in timings.items():
            cuts = statistics.quantiles(times * 2, n=100, method="inclusive")
            print(f"| {name} | {len(times)} | {cuts[49]:.0f} | {cuts[94]:.0f} | {cuts[98]:.0f} |")


if __name__ == "__main__":
    main()
