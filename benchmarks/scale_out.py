"""What threads, Dask workers, units, a checkpoint, a smaller budget and kills do to five long counts.

Usage, on Linux with two idle cores: python benchmarks/scale_out.py [--only WAY ...] [--runs N] [COUNT ...]
Each way runs in a new process, and every count is compared with that of one thread.
"""

import argparse
import json
import os
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial

from scaling import heading, megabytes, row
from simulation import Cluster
from workloads import families, models

from pysat_xsat import XSATCounter

COUNTS = {
    "symmetric search": lambda: XSATCounter(families.queens(17)),
    "plain search": lambda: XSATCounter(families.planted(806, 392, 3, 1)),
    "search with learning": lambda: XSATCounter(models.random_clauses(190, 725, 1).clauses, reading="cnf"),
    "wide table": lambda: XSATCounter(families.regular(238, 3, 2, 1)),
    "long, narrow table": lambda: XSATCounter(families.dominoes(18, 1200)),
}
MESSAGE_SECONDS = 0.005
KILLS = 5
REPEATED = ("twice", "threads", "dask", "checkpoint", "memory")  # the ways whose ratio is a median
LIMIT_BYTES = 7 << 30  # of each process's address space


def counter_for(name, **settings):
    counter = COUNTS[name]()
    counter._state.settings = counter._state.settings._replace(**settings)
    return counter


def timed(counter, **options):
    before, started = megabytes("VmRSS"), time.perf_counter()
    count = counter.count(**options)
    seconds, stats = time.perf_counter() - started, counter.accum_stats()
    winners = [name.removeprefix("won_by_") for name in stats if name.startswith("won_by_")]
    return {"count": hex(count), "seconds": seconds, "megabytes": megabytes("VmHWM") - before, "winners": winners}


def with_checkpoint(name, path=None):
    with tempfile.TemporaryDirectory() as folder:
        return timed(counter_for(name), checkpoint=path or f"{folder}/file")


def on_dask(name, kills=0):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with LocalCluster(2, **options) as cluster, Client(cluster) as client:
        client.run(lambda: XSATCounter(families.queens(8)).count())
        due, killed = [0.3], []

        def kill_a_busy_worker(figures):
            busy = [address for address, tasks in client.processing().items() if tasks and address not in killed]
            if busy and len(killed) < kills and figures.seconds > due[0]:
                os.kill(client.run(os.getpid, workers=busy[:1])[busy[0]], signal.SIGKILL)
                killed.append(busy[0])
                due[0] = figures.seconds + 1.5

        result = timed(counter_for(name), executor=client, progress=kill_a_busy_worker if kills else False)
        return result | {"kills": len(killed)}


def simulated(name, workers, apart):
    counter = counter_for(name)
    with Cluster(workers, MESSAGE_SECONDS * apart, apart).in_charge() as cluster:
        result = timed(counter, executor=cluster)
        return result | {"simulated": cluster.now(), "tasks": cluster.tasks, "busy": cluster.busy_seconds}


WAYS = {
    "one": lambda name: timed(counter_for(name)),
    "twice": lambda name: timed(counter_for(name)),  # two whole counts at once: what the machine's two cores allow
    "threads": lambda name: timed(counter_for(name, threads=2)),
    "dask": on_dask,
    "16": partial(simulated, workers=16, apart=False),
    "256": partial(simulated, workers=256, apart=False),
    "checkpoint": with_checkpoint,
    "memory": lambda name, budget: timed(counter_for(name, memory=int(float(budget) * 2**20))),
    "64": partial(simulated, workers=64, apart=True),
    "1024": partial(simulated, workers=1024, apart=True),
    "workers-killed": partial(on_dask, kills=KILLS),
    "coordinator-killed": with_checkpoint,
}


def start(*arguments):
    command = [sys.executable, __file__, "--run", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True)


def finish(process, limit):
    try:
        return json.loads(process.communicate(timeout=limit)[0])
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)  # with its Dask workers
        return None


def run_beside(one, way, name):
    """Its result, with that of one thread to compare it with. None if it has no answer."""
    if way == "coordinator-killed":
        result = killed_coordinator(name, one["seconds"])
    else:
        budget = [max(1.0, one["megabytes"] / 2)] * (way == "memory")
        processes = [start(way, name, *budget) for _ in range(2 if way == "twice" else 1)]
        results = [finish(process, 4 * one["seconds"]) for process in processes]
        result = None if None in results else max(results, key=lambda own: own["count"] != one["count"])
    print(name, way, one["seconds"], result and result | {"count": ""}, file=sys.stderr)
    return result and result | {"one": one}


def killed_coordinator(name, seconds):
    with tempfile.TemporaryDirectory() as folder:
        arguments, kills = ("checkpoint", name, f"{folder}/file"), 0
        for _ in range(KILLS):
            with start(*arguments) as process:
                time.sleep(0.5 + random.uniform(0.05, 0.15) * seconds)
                kills += process.poll() is None
                process.kill()
        return finish(start(*arguments), 10 * seconds) | {"kills": kills}


def cell(way, results):
    if None in results:
        return "–"
    counts = {own["count"] for result in results for own in (result, result["one"])}
    if len(counts) > 1 or hex(0) in counts:
        return "WRONG"
    result = sorted(results, key=lambda own: own["seconds"] / own["one"]["seconds"])[len(results) // 2]
    one = result["one"]
    ratio = result["seconds"] / one["seconds"]
    if way in ("twice", "threads", "dask"):
        return f"{(2 if way == 'twice' else 1) / ratio:.2f}×"
    if way in ("64", "1024"):
        return f"{one['seconds'] / result['simulated']:.1f}×"
    if way.endswith("killed"):
        return f"right ({result['kills']})"
    return f"{ratio:.2f}" + (f" ({result['tasks']:,})" if "tasks" in result else "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", metavar="COUNT")
    parser.add_argument("--only", nargs="+", choices=WAYS, default=list(WAYS)[1:])
    parser.add_argument("--runs", type=int, default=3, help="of each way that is timed as it is")
    options = parser.parse_args()
    heading("Count", "Won by", "Seconds", "MB", *options.only)
    for name in options.counts or COUNTS:
        ones, results = [], {way: [] for way in options.only}
        for number in range(options.runs):  # in rounds, since a shared machine's speed drifts
            ones.append(one := finish(start("one", name), None))
            for way in sorted(options.only, key=REPEATED.__contains__, reverse=True):
                if way in REPEATED or number == options.runs - 1:
                    results[way].append(run_beside(one, way, name))
        one = sorted(ones, key=lambda own: own["seconds"])[len(ones) // 2]
        cells = map(cell, results, results.values())
        row(name, ", ".join(one["winners"]), one["seconds"], round(one["megabytes"]), *cells)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--run"]:
        resource.setrlimit(resource.RLIMIT_AS, (LIMIT_BYTES, LIMIT_BYTES))
        print(json.dumps(WAYS[sys.argv[2]](*sys.argv[3:])))
    else:
        main()
