"""Times the reading of encoded formulas, beside loading the same clauses into a PySAT solver.

Usage: python benchmarks/decoding.py [--sizes 100000 1000000]
       python benchmarks/decoding.py --models   # beside the CPU time that PySAT takes to build the clauses
"""

import argparse
import random
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import filterfalse

from pysat.card import CardEnc, EncType
from pysat.formula import CNF, IDPool
from pysat.solvers import Minisat22

from pysat_xsat import XSATCounter

ENCODINGS = (
    "pairwise",
    "seqcounter",
    "sortnetwrk",
    "cardnetwrk",
    "bitwise",
    "ladder",
    "totalizer",
    "mtotalizer",
    "kmtotalizer",
)
ONLY_ONE = ("pairwise", "bitwise", "ladder")  # they take no other bound
PUZZLE = "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79"
GROUP = 9


def read(cnf):
    return XSATCounter(cnf).variables  # which ends the decoding


def encoded(groups: Iterable[list[int]], variables: int, encoding: str) -> CNF:
    pool, cnf = IDPool(start_from=variables + 1), CNF()
    for group in groups:
        cnf.extend(CardEnc.equals(group, 1, vpool=pool, encoding=getattr(EncType, encoding)).clauses)
    return cnf


def overlapping_groups(clauses: int, encoding: str) -> CNF:
    """About `clauses` clauses: a row of exactly-one groups, each sharing a variable with the next."""
    count = clauses // len(encoded([list(range(1, GROUP + 1))], GROUP, encoding).clauses)
    starts = range(1, count * (GROUP - 1) + 1, GROUP - 1)
    return encoded((list(range(start, start + GROUP)) for start in starts), starts[-1] + GROUP, encoding)


def sudoku(encoding: str) -> CNF:
    def holds(row: int, column: int, digit: int) -> int:
        return 81 * row + 9 * column + digit + 1

    nine = range(9)
    groups = []
    for a in nine:
        for b in nine:
            groups.append([holds(a, b, i) for i in nine])
            groups.append([holds(a, i, b) for i in nine])
            groups.append([holds(i, a, b) for i in nine])
            groups.append([holds(a // 3 * 3 + i // 3, a % 3 * 3 + i % 3, b) for i in nine])
    cnf = encoded(groups, 729, encoding)
    cnf.extend([holds(cell // 9, cell % 9, int(clue) - 1)] for cell, clue in enumerate(PUZZLE) if clue != ".")
    return cnf


def seconds(action: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of `repeats` runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def load_solver(cnf: CNF) -> None:
    Minisat22(bootstrap_with=cnf.clauses).delete()


def count_sudoku(cnf: CNF) -> None:
    if (count := XSATCounter(cnf).count()) != 1:
        raise SystemExit(f"the Sudoku has one solution, but {count} were counted")


def report(task: str, encoding: str, cnf: CNF, action: Callable[[CNF], object], repeats: int = 1) -> None:
    ours, peer = seconds(partial(action, cnf), repeats), seconds(partial(load_solver, cnf), repeats)
    print(f"| {task} | {encoding} | {len(cnf.clauses):,} | {ours:.3f} | {peer:.3f} | {ours / peer:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10**5, 10**6], help="numbers of clauses")
    parser.add_argument("--encodings", nargs="+", choices=ENCODINGS, default=ENCODINGS)
    options = parser.parse_args()
    print("| Task | Encoding | Clauses | pysat-xsat (s) | Loading MiniSat (s) | Ratio |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for encoding in options.encodings:
        report("Count a Sudoku", encoding, sudoku(encoding), count_sudoku, repeats=3)
    for encoding in options.encodings:
        for size in options.sizes:
            report("Read", encoding, overlapping_groups(size, encoding), read)
    for size in options.sizes:
        cnf = overlapping_groups(size, "seqcounter")
        random.Random(0).shuffle(cnf.clauses)
        report("Read, shuffled", "seqcounter", cnf, read)
    for encoding in filterfalse(ONLY_ONE.__contains__, options.encodings):
        cnf = CardEnc.equals(list(range(1, 433)), 99, encoding=getattr(EncType, encoding))
        report("Read 99 of 432", encoding, cnf, read)
        random.Random(0).shuffle(cnf.clauses)
        report("Read 99 of 432, shuffled", encoding, cnf, read)


if __name__ == "__main__":
    main()
