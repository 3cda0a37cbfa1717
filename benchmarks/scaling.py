"""Measures what is not a race with a peer: how time and memory change with the input and the settings.

Usage, on Linux: python benchmarks/scaling.py [SECTION ...]. Each ratio compares two runs of this same command.
"""

import multiprocessing
import random
import resource
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from operator import methodcaller

from contestant import LIMIT_BYTES
from peers import LIMIT_SECONDS
from pysat.solvers import Minicard
from suites import known_counts
from workloads import families, models

from pysat_xsat import CountTimeout, XSATCounter

Clauses = list[list[int]]


def workload(name: str) -> Clauses:
    return families.shuffled(families.WORKLOADS[name](), 1)


def seconds(action: Callable[[], object], repeats: int = 3) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def heading(*columns: str) -> None:
    print()
    row(*columns)
    row("---", *["---:"] * (len(columns) - 1))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def ask(clauses: Clauses, query: Callable[[XSATCounter], object] = XSATCounter.count) -> object:
    return query(XSATCounter(clauses))


def enumerate_with_pysat(clauses: Clauses) -> int:
    with Minicard(bootstrap_with=clauses) as solver:
        for clause in clauses:
            solver.add_atmost(clause, 1)
        return sum(1 for _ in solver.enum_models())


def startup() -> None:
    heading("Task", "pysat-xsat (ms)", "PySAT (ms)")
    for name, clauses in (
        ("solved by Reduce", families.planted(22, 9, 4, 3)),
        ("branching", families.regular(8, 5, 2, 1)),
    ):
        size = len(XSATCounter(clauses).variables)
        times = (1e3 * seconds(partial(count, clauses), 1001) for count in (ask, enumerate_with_pysat))
        row(f"Count {size} variables, {name}", *times)
    script = "from time import time; a = time(); import pysat.formula; b = time(); import pysat_xsat; "
    script += "print(time() - b, b - a)"
    runs = [map(float, subprocess.check_output([sys.executable, "-I", "-c", script]).split()) for _ in range(11)]
    row("Import, after `pysat.formula`", *(1e3 * statistics.median(times) for times in zip(*runs)))


def modelled(name: str) -> object:
    return models.shuffled(models.MODELS[name](), 1).as_native() if name in models.MODELS else workload(name)


def queries() -> None:
    """Each is timed on a new counter, but for the counts under three random assumptions."""
    heading(
        "Formula", "Count (s)", "Marginals", "10,000 samples", "Their lists", "Assumed (ms)", "Compiled (ms)", "Gain"
    )
    for name in ("sudoku-22", "roster-5x14", "minesweeper-16x30", "dominoes-14x14"):
        formula, rng = modelled(name), random.Random(1)
        count = seconds(partial(ask, formula), 5)
        marginals = seconds(partial(ask, formula, XSATCounter.marginals), 5)
        samples = seconds(partial(ask, formula, lambda counter: counter.sample(10_000, seed=1)))
        counter = XSATCounter(formula)
        drawn = counter.sample(1000, seed=1)
        lists = seconds(lambda model=drawn[0]: [model[:] for _ in range(10_000)])
        assumed = [rng.sample(model, 3) for model in drawn]  # so that none is refuted at once
        fresh = seconds(lambda: [counter.count(assumptions=own) for own in assumed[:100]], 1) / 100  # noqa: B023
        counter.compile()
        kept = seconds(lambda: [counter.count(assumptions=own) for own in assumed], 1) / 1000  # noqa: B023
        ratios = (f"{took / count:.1f}×" for took in (marginals, samples, lists))
        row(name, count, *ratios, 1e3 * fresh, 1e3 * kept, f"{fresh / kept:.0f}×")


def unigen_seconds(name: str) -> float:
    import pyunigen

    resource.setrlimit(resource.RLIMIT_AS, (LIMIT_BYTES, LIMIT_BYTES))
    signal.alarm(LIMIT_SECONDS)
    model, sampler = models.MODELS[name](), pyunigen.Sampler()
    for clause in model.as_cnf(1).clauses:
        sampler.add_clause(clause)
    return seconds(partial(sampler.sample, num=1000, sampling_set=model.show), 1)


def sampling() -> None:
    heading("1,000 projected samples", "pysat-xsat (s)", "UniGen (s)")
    for name in ("dominoes-10x10-projected", "colourings-30-projected"):
        model, theirs = models.MODELS[name](), "–"
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool, suppress(BrokenProcessPool):
            theirs = pool.submit(unigen_seconds, name).result()
        row(name, seconds(partial(XSATCounter(model.as_native()).sample, 1000, projection=model.show), 1), theirs)


def growth() -> None:
    heading("Model", "Variables", "Seconds", "Peak growth (MB)")
    strips = {f"Minesweeper 16×{30 * k}": models.minesweeper(16, 30 * k, 99 * k, 110 * k, 1) for k in (1, 10)}
    rosters = {f"Roster of {14 * k} days": models.roster(5, 14 * k, 42 * k // 5, 42 * k // 5 + 1) for k in (1, 3, 10)}
    for name, model in (strips | rosters).items():
        count, took, peak = in_new_process(models.shuffled(model, 1).as_native(), timeout=60)
        row(name, model.n, took if count else "–", peak)


def additions() -> None:
    """The time with one more constraint on random variables, over the time without."""
    heading("Workload", "Alone (s)", "A clause of 3", "At most 8 of 10")
    for name in families.WORKLOADS:
        clauses, rng, times = workload(name), random.Random(1), []
        variables = XSATCounter(clauses, reading="xsat").variables
        clause, summed = [v * rng.choice([1, -1]) for v in rng.sample(variables, 3)], rng.sample(variables, 10)
        for add in (lambda own: own, methodcaller("add_clause", clause), methodcaller("add_atmost", summed, 8)):
            counters = [XSATCounter(clauses, reading="xsat") for _ in range(3)]
            list(map(add, counters))
            times.append(statistics.median(seconds(counter.count, 1) for counter in counters))
        row(name, times[0], *(f"{took / times[0]:.1f}×" for took in times[1:]))


def megabytes(field: str) -> float:
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024


def count_with_peak(clauses: Clauses, memory_mb: int | None, timeout: float | None) -> tuple[object, float, float]:
    ask(families.queens(6))
    with open("/proc/self/clear_refs", "w") as file:
        file.write("5")  # resets the peak
    before, started, count = megabytes("VmRSS"), time.perf_counter(), None
    with suppress(CountTimeout):
        count = XSATCounter(clauses, memory_mb=memory_mb).count(timeout=timeout)
    return count, time.perf_counter() - started, megabytes("VmHWM") - before


def in_new_process(
    clauses: Clauses, memory_mb: int | None = None, timeout: float | None = None
) -> tuple[object, float, float]:
    """The count, the seconds, and the growth of the peak in megabytes."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(count_with_peak, clauses, memory_mb, timeout).result()


def memory() -> None:
    heading("Formula", "`memory_mb`", "Count", "Seconds", "Peak growth (MB)", "Growth / budget")
    for name, budget in ("worst-case-175", 32), ("worst-case-175", 4), ("cubic-matchings-180", 32):
        count, took, rise = in_new_process(workload(name), budget)
        row(name, budget, "right" if str(count) == known_counts()[name] else "WRONG", took, rise, rise / budget)
    for name, clauses in ("worst-case-500", families.regular(200, 5, 2, 1)), ("queens-30", families.queens(30)):
        for budget in (32, 256):
            count, took, rise = in_new_process(clauses, budget, 15)
            row(name, budget, count or "stopped", took, rise, rise / budget)


def chain() -> None:
    heading("Clauses", "Bits of the count", "Count", "Seconds", "Peak growth (MB)")
    for length in (10_000, 100_000):
        count, took, rise = in_new_process([[2 * i + 1, 2 * i + 2, 2 * i + 3] for i in range(length)])
        link_false, link_true = 1, 1
        for _ in range(length):
            link_false, link_true = link_false + link_true, link_false
        expected = link_false + link_true
        row(f"{length:,}", f"{expected.bit_length():,}", "right" if count == expected else "WRONG", took, rise)


def stopping() -> None:
    heading("Query", "Longest delay past `timeout` (s)")
    hard, large = families.regular(200, 5, 2, 1), families.dominoes(200, 200)
    asked: dict[str, Callable[..., object]] = {
        "count, worst-case-500": XSATCounter(hard).count,
        "count, dominoes-200x200": XSATCounter(large).count,
        "count by the paper's engine": XSATCounter(hard, engine="paper").count,
        "projected count": partial(XSATCounter(hard).count, range(1, 250)),
        "marginals": XSATCounter(hard).marginals,
        "cross-check": partial(XSATCounter(hard).cross_check, limit=10**9),
    }
    for name, query in asked.items():
        delays = []
        for timeout in (0.03, 0.1, 0.3, 1, 3):
            started = time.perf_counter()
            with suppress(CountTimeout):
                query(timeout=timeout)
            delays.append(time.perf_counter() - started - timeout)
        row(name, max(delays))


ALL = additions, growth, startup, queries, sampling, memory, chain, stopping
SECTIONS = {section.__name__: section for section in ALL}

if __name__ == "__main__":
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
