"""Checks that cost grows no faster than the job: each row at its size and at ten times that, in a new process each.

Usage: python benchmarks/growth.py
"""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from pysat_xsat import XSATCounter

T = TypeVar("T")
Job = Callable[[], object]

MOST_TIMES, SPARE_SECONDS = 15, 1.0
STAR_BUDGET_MB, MOST_OF_BUDGET = 16, 1.3
TINY_COMPONENTS = 300_000


def triples(size: int) -> list[list[int]]:
    return [[first, first + 1, first + 2] for first in range(1, 3 * size, 3)]


def binomials(size: int) -> list[int]:
    row = [1]
    for taken in range(size):
        row.append(row[-1] * (size - taken) // (taken + 1))
    return row


def long_clause(size: int) -> tuple[Job, object]:
    """Each row gives the work to time, which includes making the counter, and its right result."""
    return lambda: XSATCounter([range(1, size + 1)], reading="cnf").count(), 2**size - 1


def at_most_half(size: int) -> tuple[Job, object]:
    def job() -> object:
        counter = XSATCounter()
        counter.add_atmost(range(1, size + 1), size // 2)
        return counter.count()

    return job, (2**size + math.comb(size, size // 2)) // 2


def costed_triples(size: int) -> tuple[Job, object]:
    clauses = triples(size)
    costs = {clause[0]: 1 for clause in clauses}
    expected = {cost: ways << (size - cost) for cost, ways in enumerate(binomials(size))}
    return lambda: XSATCounter(clauses).count_by(costs), expected


def rounds(size: int) -> tuple[Job, object]:
    def job() -> object:
        counter, counts = XSATCounter(), []
        for clause in triples(size):
            counter.add_exactly_one(clause)
            counts.append(counter.count())
        return counts

    return job, [3**done for done in range(1, size + 1)]


def tiny_components(size: int) -> tuple[Job, object]:
    clauses = triples(size)
    return lambda: XSATCounter(clauses).count(), 3**size


def star(size: int) -> tuple[Job, object]:
    """Here the counter is made first, since the budget does not cover the formula."""
    clauses = [[1, 2 * i, 2 * i + 1] for i in range(1, size + 1)]
    return XSATCounter(clauses, reading="cnf", memory_mb=STAR_BUDGET_MB).count, 4**size + 3**size


ROWS = {
    "one ordinary clause": (long_clause, 10_000),
    "at most half of the variables": (at_most_half, 1_000),
    "`count_by` on disjoint triples": (costed_triples, 500),
    "rounds of `add_exactly_one` and `count()`": (rounds, 100),
    f"a star of clauses, `memory_mb={STAR_BUDGET_MB}`": (star, 1_000),
}


def peak_mb() -> float:
    """On Linux, `ru_maxrss` starts at the parent's peak, which would hide a small growth."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(row: Callable[[int], tuple[Job, object]], size: int) -> tuple[float, float, float]:
    """The seconds, and the peak memory in MB before and after."""
    job, expected = row(size)
    before, started = peak_mb(), time.perf_counter()
    found = job()
    seconds = time.perf_counter() - started
    if found != expected:
        raise AssertionError(f"{row.__name__}({size}) gave a wrong result")
    return seconds, before, peak_mb()


def formula_mb(size: int) -> float:
    """What the star's formula takes in the forms that a query makes: the peak of a count that needs no table."""
    counter = XSATCounter([[1, 2 * i, 2 * i + 1] for i in range(1, size + 1)], reading="cnf")
    before = peak_mb()
    if counter.count(assumptions=[1]) != 4**size:
        raise AssertionError(f"the star of {size} gave a wrong result under an assumption")
    return peak_mb() - before


def in_new_process(function: Callable[..., T], *arguments: object) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def verdict(is_met: bool) -> str:
    return "met" if is_met else "missed"


def main() -> None:
    print(f"| Work | Size | Time | At ten times | Ratio | Target: {MOST_TIMES} times, plus {SPARE_SECONDS:g} s |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    grown = {}
    for name, (row, size) in ROWS.items():
        runs = {own: in_new_process(measure, row, own) for own in (size, 10 * size)}
        small, large = (seconds for seconds, _, _ in runs.values())
        is_met = large <= MOST_TIMES * small + SPARE_SECONDS
        print(f"| {name} | {size:,} | {small:.3f} s | {large:.3f} s | {large / small:.1f} | {verdict(is_met)} |")
        if row is star:
            grown = {own: after - before for own, (_, before, after) in runs.items()}

    print(f"\n| Clauses of the star | Peak growth | The formula's part | Rest over budget | Target: {MOST_OF_BUDGET} |")
    print("| ---: | ---: | ---: | ---: | --- |")
    for size, growth in grown.items():
        formula = in_new_process(formula_mb, size)
        share = max(0, growth - formula) / STAR_BUDGET_MB
        print(f"| {size:,} | {growth:.1f} MB | {formula:.1f} MB | {share:.2f} | {verdict(share <= MOST_OF_BUDGET)} |")

    seconds, before, after = in_new_process(measure, tiny_components, TINY_COMPONENTS)
    print(
        f"\n{TINY_COMPONENTS:,} disjoint triples: {seconds:.2f} s, {after:.0f} MB at the peak ({before:.0f} MB before)."
    )


if __name__ == "__main__":
    main()
