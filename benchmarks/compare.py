"""Runs pysat-xsat and its peers on the workloads, checks every count, and rewrites the table and plot in docs/.

Usage, on Linux: pip install ".[bench]" && python benchmarks/compare.py [--jobs 2] [WORKLOAD ...]
With workloads named, it only prints.
"""

import argparse
import csv
import json
import signal
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import families
from counters import LIMIT_SECONDS, LONG_CLAUSE
from report import OURS, Result, publish, table

HERE = Path(__file__).parent
MODULES = {"Ganak": "pyganak", "d4": "py_d4", "tididi": "tididi_cnf", "xcover": "xcover", "PySAT": "pysat"}
SHUFFLES = 5
REPEATED_BELOW = 5  # seconds


def expected_counts() -> dict[str, str]:
    with open(HERE / "counts.tsv", encoding="utf-8") as file:
        return {row["workload"]: row["count"] for row in csv.DictReader(file, delimiter="\t")}


def run_once(workload: str, counter: str, variant: str, expected: str) -> Result:
    command = [sys.executable, str(HERE / "counters.py"), workload, counter, variant]
    try:
        process = subprocess.run(command, capture_output=True, text=True, timeout=2 * LIMIT_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return Result("timeout", LIMIT_SECONDS)
    answers = [line for line in process.stdout.splitlines() if line.startswith('{"seconds"')]
    if not answers:
        return Result("timeout" if process.returncode == -signal.SIGALRM else "failed", LIMIT_SECONDS)
    answer = json.loads(answers[0])
    if answer["seconds"] > LIMIT_SECONDS:  # d4 can outlive the alarm
        return Result("timeout", LIMIT_SECONDS)
    return Result("right" if answer["count"] == expected else "wrong", answer["seconds"], answer["megabytes"])


def median(results: list[Result]) -> Result:
    """With the worst status, the highest peak, and the ratio of the slowest run to the fastest."""
    times = [result.seconds for result in results]
    status = next((result.status for result in results if result.status != "right"), "right")
    return Result(
        status, statistics.median(times), max(result.megabytes for result in results), max(times) / min(times)
    )


def variants(counter: str, clauses: list[list[int]], expected: str) -> list[str]:
    if counter == "xcover":
        return ["MRV", "leftmost"] if min(map(min, clauses)) > 0 else []
    if counter == "PySAT":
        return [expected]
    return ["pairwise", "sequential"] if max(map(len, clauses)) >= LONG_CLAUSE else ["pairwise"]


def measure(workload: str, counter: str, expected: str) -> Result:
    if counter == OURS:
        return median([run_once(workload, counter, str(seed), expected) for seed in range(1, SHUFFLES + 1)])
    results = []
    for variant in variants(counter, families.WORKLOADS[workload](), expected):
        runs = [run_once(workload, counter, variant, expected)]
        if runs[0].seconds < REPEATED_BELOW:
            runs += [run_once(workload, counter, variant, expected) for _ in range(2)]
        results.append(median(runs))
    return min(results, key=lambda result: result.seconds, default=Result("n/a", LIMIT_SECONDS))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD")
    parser.add_argument("--jobs", type=int, default=1, help="counters that run at the same time")
    options = parser.parse_args()
    if missing := [module for module in (*MODULES.values(), "matplotlib") if not find_spec(module)]:
        parser.error(f"{', '.join(missing)} not installed; install the bench extra")
    if unknown := set(options.workloads) - set(families.WORKLOADS):
        parser.error(f"no such workload: {', '.join(sorted(unknown))}")
    expected = expected_counts()
    results: dict[str, dict[str, Result]] = {}
    with ThreadPoolExecutor(options.jobs) as pool:
        jobs = {
            (workload, counter): pool.submit(measure, workload, counter, expected[workload])
            for workload in options.workloads or families.WORKLOADS
            for counter in (OURS, *MODULES)
        }
        for (workload, counter), job in jobs.items():
            results.setdefault(workload, {})[counter] = job.result()
            print(workload, counter, *job.result(), file=sys.stderr, flush=True)
    print(table(results))
    if not options.workloads:
        publish(results, HERE.parent / "docs")
    return any(row[OURS].status != "right" for row in results.values())


if __name__ == "__main__":
    sys.exit(main())
