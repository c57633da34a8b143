"""Plays many histories on a scratch database, and counts what they find.

python -m tests.simulation --histories 2000 --seed 0 --processes 2
python -m tests.simulation --seed 17 --shrink "wrong amount"
"""

import argparse
import gc
import logging
import os
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import django


def say(text):
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def play_all(seeds, options):
    """Returns each history's seed, kinds of breach, steps, and counts of what it produced."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.db import connection

    from tests.simulation import machine, surroundings

    logging.disable(logging.WARNING)
    name = connection.settings_dict["NAME"]
    if connection.vendor != "sqlite":
        connection.settings_dict["TEST"]["NAME"] = f"test_{name}_{os.getpid()}"
    connection.creation.create_test_db(verbosity=0, serialize=False)
    # Django's start leaves many objects that every collection would go through again.
    gc.freeze()
    gc.set_threshold(20_000)
    results = []
    try:
        with tempfile.TemporaryDirectory() as folder, surroundings.staged(Path(folder)) as reset:
            for seed in seeds:
                began = time.process_time()
                history = machine.play(seed, reset)
                seconds = time.process_time() - began
                if options.shrink and history.world.breaches:
                    history = machine.shrink(history, options.shrink, reset)
                world = history.world
                if (world.breaches and not options.quiet) or options.histories == 1:
                    say(f"Seed {seed}\n{history.story()}\n")
                amounts = {
                    "seconds of CPU": seconds,
                    "empty overviews": world.checks,
                    "bills received": sum(bool(one.number) for one in world.books.mailbox),
                    "letters received": sum(not one.number for one in world.books.mailbox),
                }
                kinds = [(one.law, one.kind) for one in world.breaches]
                results.append((seed, kinds, history.done, amounts))
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
    return results


def report(results):
    steps, totals, laws = Counter(), Counter(), defaultdict(lambda: defaultdict(list))
    for seed, kinds, done, amounts in results:
        steps.update(done)
        totals.update(amounts)
        for law, kind in kinds:
            laws[law][kind].append(seed)
    say("Steps taken")
    for name, count in steps.most_common():
        say(f"{count:7} {name}")
    say("In all")
    for name, count in totals.items():
        say(f"{count:7.0f} {name}")
    say("Histories that broke a law, with their first seeds")
    for law, kinds in sorted(laws.items()):
        say(f"{len(set().union(*kinds.values())):7} {law}")
        for kind, seeds in sorted(kinds.items(), key=lambda item: -len(item[1])):
            say(f"{len(seeds):11} {kind}: {' '.join(map(str, sorted(seeds)[:5]))}")
    failed = sum(bool(kinds) for _, kinds, _, _ in results)
    say(f"{failed} of {len(results)} histories failed.")
    return failed


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--histories", type=int, default=1, metavar="N")
    parser.add_argument("--seed", type=int, default=0, help="that of the first history")
    parser.add_argument("--processes", type=int, default=1, metavar="N")
    parser.add_argument("--quiet", action="store_true", help="print only the counts")
    parser.add_argument("--shrink", metavar="WORDS", help="shorten to a breach with these words")
    options = parser.parse_args()
    seeds, count = range(options.seed, options.seed + options.histories), options.processes
    if count == 1:
        return report(play_all(seeds, options))
    with ProcessPoolExecutor(count, get_context("spawn")) as pool:
        parts = pool.map(
            partial(play_all, options=options), [seeds[n::count] for n in range(count)]
        )
        return report([result for part in parts for result in part])
