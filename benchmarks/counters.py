"""Times one counter on one workload, and prints JSON: python counters.py WORKLOAD COUNTER VARIANT

A peer gets the natural order, and only its counting is timed. We get a shuffle, and are timed from the clauses on.
"""

import itertools
import json
import resource
import signal
import sys
import time
from collections.abc import Callable

import families

Clauses = list[list[int]]
Run = Callable[[], int]

LIMIT_SECONDS = 60
LONG_CLAUSE = 5  # for a shorter one, the pairwise encoding has the fewest clauses too
LIMIT_BYTES = 10 << 30


def top(clauses: Clauses) -> int:
    return max(abs(literal) for clause in clauses for literal in clause)


def pairwise(clauses: Clauses) -> Clauses:
    pairs = {tuple(sorted((-a, -b))) for clause in clauses for a, b in itertools.combinations(clause, 2)}
    return clauses + [list(pair) for pair in sorted(pairs)]


def sequential(clauses: Clauses) -> Clauses:
    """Linear in size. Each new variable is defined as "a literal so far is true", so the count is kept."""
    fresh = itertools.count(top(clauses) + 1)
    encoded = []
    for clause in clauses:
        if len(clause) < LONG_CLAUSE:
            encoded += pairwise([clause])
            continue
        seen = clause[0]
        for literal in clause[1:-1]:
            following = next(fresh)
            encoded += [[-seen, -literal], [-seen, following], [-literal, following], [seen, literal, -following]]
            seen = following
        encoded += [[seen, clause[-1]], [-seen, -clause[-1]]]
    return encoded


ENCODINGS = {"pairwise": pairwise, "sequential": sequential}


def ours(clauses: Clauses, seed: str) -> Run:
    from pysat_xsat import XSATCounter

    shuffled = families.shuffled(clauses, int(seed))
    return lambda: int(XSATCounter(shuffled).count())


def ganak(clauses: Clauses, encoding: str) -> Run:
    import pyganak

    counter = pyganak.Counter()
    counter.add_clauses(ENCODINGS[encoding](clauses))
    return lambda: int(counter.count())


def d4(clauses: Clauses, encoding: str) -> Run:
    import py_d4

    encoded = ENCODINGS[encoding](clauses)
    solver = py_d4.Solver(encoded, top(encoded))
    return lambda: int(solver.count().getResult())


def tididi(clauses: Clauses, encoding: str) -> Run:
    import tididi_cnf

    encoded = ENCODINGS[encoding](clauses)
    return lambda: int(tididi_cnf.count(encoded, mode="mc").count)


def xcover(clauses: Clauses, heuristic: str) -> Run:
    """Knuth's dancing cells with its cache, on monotone formulas."""
    from xcover import covers_zdd

    options: Clauses = [[] for _ in range(top(clauses))]
    for item, clause in enumerate(clauses):
        for variable in clause:
            options[variable - 1].append(item)

    def count(rows: Clauses) -> int:
        paths, root = {0: 0, 1: 1}, 0
        for root, _, low, high in covers_zdd(rows, use_memo_cache=True, choose_heuristic=heuristic):
            paths[root] = paths[low] + paths[high]
        return paths[root]

    count([[0], [1], [0, 1]])  # compiles it before the clock starts
    return lambda: count(options)


def enumeration(clauses: Clauses, expected: str) -> Run:
    """PySAT with blocking clauses. It only slows down, so it gives up once its pace is ten times too slow."""
    from pysat.solvers import Minicard

    solver = Minicard(bootstrap_with=clauses)
    for clause in clauses:
        solver.add_atmost(clause, 1)
    literals = {literal for clause in clauses for literal in clause}

    def count() -> int:
        started, found = time.perf_counter(), 0
        while solver.solve():
            found += 1
            solver.add_clause([-literal for literal in solver.get_model() if literal in literals])
            seconds = time.perf_counter() - started
            if seconds > 2 and found / seconds * LIMIT_SECONDS * 10 < int(expected):
                signal.raise_signal(signal.SIGALRM)
        return found

    return count


COUNTERS = {"pysat-xsat": ours, "Ganak": ganak, "d4": d4, "tididi": tididi, "xcover": xcover, "PySAT": enumeration}


def main(workload: str, counter: str, variant: str) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (LIMIT_BYTES, LIMIT_BYTES))
    run = COUNTERS[counter](families.WORKLOADS[workload](), variant)
    signal.alarm(LIMIT_SECONDS)  # its default action ends the process, even inside native code
    started = time.perf_counter()
    count = run()
    seconds = time.perf_counter() - started
    with open("/proc/self/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    print("\n" + json.dumps({"seconds": seconds, "count": str(count), "megabytes": peak / 1024}))


if __name__ == "__main__":
    main(*sys.argv[1:])
