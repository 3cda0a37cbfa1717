"""The other counters. Each function prepares the input, and returns the call that counts."""

import itertools
import os
import signal
import time
from collections.abc import Callable

Clauses = list[list[int]]
Run = Callable[[], int]

LIMIT_SECONDS = int(os.environ.get("LIMIT_SECONDS", 10))
LONG_CLAUSE = 5  # for a shorter one, the pairwise encoding has the fewest clauses too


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


def ganak(clauses: Clauses, variables: int, shown: list[int] | None = None) -> Run:
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    if shown:
        counter.set_sampling_set(shown)
    return lambda: int(counter.count())


def d4(clauses: Clauses, variables: int) -> Run:
    import py_d4

    solver = py_d4.Solver(clauses, variables)
    return lambda: int(solver.count().getResult())


def tididi(clauses: Clauses, variables: int, shown: list[int] | None = None) -> Run:
    import tididi_cnf

    clauses = [sorted(set(clause)) for clause in clauses]
    task = {"mode": "pmc", "show": shown} if shown and len(shown) < variables else {"mode": "mc"}
    return lambda: int(tididi_cnf.count(clauses, num_vars=variables, **task).count)


def xcover(options: list, heuristic: str, **items: object) -> Run:
    """Knuth's dancing cells, with its cache."""
    from xcover import covers_zdd

    def count(rows: list, **given: object) -> int:
        paths, root = {0: 0, 1: 1}, 0
        for root, _, low, high in covers_zdd(rows, use_memo_cache=True, choose_heuristic=heuristic, **given):
            paths[root] = paths[low] + paths[high]
        return paths[root]

    count([[0], [1], [0, 1]])  # compiles it before the clock starts
    return lambda: count(options, **items)


def xcover_listing(options: list, **items: object) -> Run:
    """The same with no cache."""
    from xcover import covers

    list(covers([[0], [1], [0, 1]]))
    return lambda: sum(1 for _ in covers(options, **items))


def enumeration(clauses: Clauses, expected: int) -> Run:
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
            if seconds > 2 and found / seconds * LIMIT_SECONDS * 10 < expected:
                signal.raise_signal(signal.SIGALRM)
        return found

    return count
