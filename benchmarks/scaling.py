"""Measures what is not a race with a peer: threads, start-up, queries, memory, long chains, splitting and stopping.

Usage, on Linux: python benchmarks/scaling.py [SECTION ...]. Each ratio compares two runs of this same command.
"""

import multiprocessing
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial

import families
from pysat.solvers import Minicard
from suites import known_counts

from pysat_xsat import CountTimeout, XSATCounter
from pysat_xsat._engine import Context, PlanBook, Switches, distribution
from pysat_xsat._engine.race import Race
from pysat_xsat._queries.components import problems_of, simplify
from pysat_xsat._runtime.control import Control
from pysat_xsat._simplify import Workspace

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


def ask(clauses: Clauses, query: Callable[[XSATCounter], object] = XSATCounter.count, threads: int = 1) -> object:
    return query(XSATCounter(clauses, threads=threads))


def threads() -> None:
    heading("Formula", "1 thread (s)", "2 threads (s)", "Speed-up")
    formulas = {
        "planted-1in3": workload("planted-1in3"),
        "queens-15": families.queens(15),
        "dominoes-22x22": families.dominoes(22, 22),
        "cubic-matchings-200": families.regular(200, 3, 2, 1),
    }
    for name, clauses in formulas.items():
        pairs = [[seconds(partial(ask, clauses, threads=count), 1) for count in (1, 2)] for _ in range(5)]
        one, two = map(statistics.median, zip(*pairs))
        row(name, one, two, one / two)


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


def queries() -> None:
    heading("Workload", "Count (s)", "Marginals (s)", "1,000 samples (s)", "First model (s)", "5 counts + 1 s")
    asked: list[Callable[[XSATCounter], object]] = [
        XSATCounter.count,
        XSATCounter.marginals,
        lambda counter: counter.sample(1000, seed=1),
        lambda counter: next(counter.enum_models()),
    ]
    for name in ("dominoes-14x14", "worst-case-175", "tree-like-600"):
        times = [seconds(partial(ask, workload(name), query)) for query in asked]
        row(name, *times, 5 * times[0] + 1)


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
        count, took, growth = in_new_process(workload(name), budget)
        row(name, budget, "right" if str(count) == known_counts()[name] else "WRONG", took, growth, growth / budget)
    for name, clauses in ("worst-case-500", families.regular(200, 5, 2, 1)), ("queens-30", families.queens(30)):
        for budget in (32, 256):
            count, took, growth = in_new_process(clauses, budget, 15)
            row(name, budget, count or "stopped", took, growth, growth / budget)


def chain() -> None:
    heading("Clauses", "Bits of the count", "Count", "Seconds", "Peak growth (MB)")
    for length in (10_000, 100_000):
        count, took, growth = in_new_process([[2 * i + 1, 2 * i + 2, 2 * i + 3] for i in range(length)])
        link_false, link_true = 1, 1
        for _ in range(length):
            link_false, link_true = link_false + link_true, link_false
        expected = link_false + link_true
        row(f"{length:,}", f"{expected.bit_length():,}", "right" if count == expected else "WRONG", took, growth)


def splitting() -> None:
    """The time of all parts, one after another and with the cutting, over the time of the whole."""
    parts = (2, 16, 256)
    heading("Workload", "Whole (s)", *(f"{count} parts" for count in parts))
    for name in ("pentominoes-6x10", "cubic-matchings-180", "planted-1in3"):
        work = Workspace(workload(name), {}, Control())
        simplify(work)
        problem, context = problems_of(work)[-1][0], Context(Control(), 4 << 30, 1, Switches(), PlanBook())
        started = time.perf_counter()
        total = Race(problem, context).win().result()
        whole, ratios = time.perf_counter() - started, []
        for wanted in parts:
            started = time.perf_counter()
            race = Race(problem, context)
            race.finish(distribution.LOCAL_WORK)
            split = distribution.split(problem, wanted, context, race.job.hints)
            if sum(Race(part, context, hints).win().result() for part, hints in split) != total:
                raise SystemExit(f"the parts of {name} do not add up")
            ratios.append(f"{(time.perf_counter() - started) / whole:.1f}×")
        row(name, whole, *ratios)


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


SECTIONS = {section.__name__: section for section in (threads, startup, queries, memory, chain, splitting, stopping)}

if __name__ == "__main__":
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
