"""Measures the paper's engine against the paper's analysis: leaves against 1.1995^n, and each case's vectors.

Run `python benchmarks/paper_bound.py`. It counts leaves and variables, so the output does not depend on the machine.
With `--step FILE` it prints the first step on an XSAT formula in DIMACS, and last its branching number.
"""

# mypy: allow-untyped-calls

import argparse
import itertools
import math
import random
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from workloads import families

from pysat_xsat import XSATCounter, XSATError
from pysat_xsat._paper import count
from pysat_xsat._paper.figure4 import FIGURE_4
from pysat_xsat._paper.figure5 import FIGURE_5
from pysat_xsat._paper.node import Node
from pysat_xsat._paper.omega import extract
from pysat_xsat._paper.repair import BOUND
from pysat_xsat._paper.search import choose, first_case
from pysat_xsat._paper.steps import Branch, Case, Split, branching_number
from pysat_xsat._runtime.control import Control
from pysat_xsat._simplify import Workspace, lower, reduce

PLOT = Path(__file__).resolve().parents[1] / "docs" / "images" / "paper_bound.png"

Clauses = list[list[int]]
Shape = tuple[int, int]  # a clause's length, and how many of its literals are singletons
Vectors = defaultdict[str, Counter[tuple[int, ...]]]  # case -> how often each branching vector was met

# Clause shapes and variable degrees that steer the search into each case.
MIXES: list[tuple[list[Shape], list[int]]] = [
    ([(3, 0), (4, 0)], [2]),
    ([(3, 1), (4, 1), (5, 1)], [2, 3]),
    ([(4, 0)], [2, 3]),
    ([(4, 1)], [2]),
    ([(4, 1)], [3]),
    ([(5, 0), (4, 1)], [2]),
    ([(5, 0)], [2]),
    ([(5, 0)], [2, 3]),
    ([(5, 1)], [2]),
    ([(5, 1)], [2, 3]),
    ([(5, 1), (5, 1), (4, 1)], [2]),
    ([(6, 0), (6, 1), (6, 1), (4, 1)], [2]),
    ([(6, 1), (5, 1)], [2]),
    ([(4, 1), (5, 1)], [2, 4]),
    ([(6, 1), (7, 1)], [2, 3, 4]),
]

# Reduced formulas on which the printed step misses its claim, whichever choice is taken.
# fmt: off
WITNESSES: dict[str, Clauses] = {
    "figure5_case5": [
        [1, 2, 3, 4, 5], [1, 2, 5, 6, 7], [1, 8, 9, 10], [1, 11, 12, 13], [1, 14, 15, 16], [2, 8, 13, 15],
        [2, 9, 12, 14], [3, 6, 10, 11, 14],
    ],
    "figure4_case8": [
        [1, 2, 3, 4, 5], [2, 6, 7, 8, 9], [5, 10, 11, 12, 13], [3, 7, 10, 14], [3, 8, 15, 16], [5, 8, 17, 18, 19],
        [6, 11, 18, 20, 21], [4, 12, 15, 21, 22], [1, 10, 19, 20, 22],
    ],
    "figure4_case11": [
        [1, 2, 3, 4, 5], [4, 6, 7, 8], [9, 10, 11, 12], [3, 13, 14, 15], [16, 17, 18, 19], [2, 20, 21, 22],
        [6, 10, 13, 17, 21, 23], [11, 14, 18, 20, 24], [1, 7, 9, 16, 25],
    ],
}
# fmt: on


def shaped(shapes: Sequence[Shape], degrees: Sequence[int], rng: random.Random) -> Clauses:
    """A random positive formula with clauses of these shapes, in which two clauses seldom share two variables."""
    room = [length - singletons for length, singletons in shapes]
    clauses: Clauses = [[] for _ in shapes]
    linked: set[tuple[int, int]] = set()
    fresh = itertools.count(1)
    while any(room):
        variable, degree = next(fresh), rng.choice(degrees)
        free = sorted((index for index, left in enumerate(room) if left), key=lambda i: (-room[i], rng.random()))
        chosen: list[int] = []
        for index in free:
            if len(chosen) < degree and all((index, other) not in linked for other in chosen):
                chosen.append(index)
        linked.update(itertools.permutations(chosen, 2))
        for index in chosen:
            clauses[index].append(variable)
            room[index] -= 1
    return [clause + [next(fresh) for _ in range(singletons)] for clause, (_, singletons) in zip(clauses, shapes)]


def hubs(rng: random.Random) -> Clauses:
    """Long clauses among short ones: each 4-clause joins a 6-clause to two 5-clauses, which defeats Case 10."""
    fresh = itertools.count(1)
    sixes: Clauses = [[] for _ in range(2)]
    fives: Clauses = [[] for _ in range(5)]
    fours: Clauses = []
    pairs = list(itertools.combinations(fives, 2))
    rng.shuffle(pairs)
    for position, pair in enumerate(pairs):
        fours.append([next(fresh) for _ in range(3)])
        for clause, variable in zip((sixes[position % 2], *pair), fours[-1]):
            clause.append(variable)
    return [[*clause, next(fresh)] for clause in sixes + fives + fours]


def variety(seeds: int) -> Iterator[Clauses]:
    """Formulas on which, taken together, every branching case fires."""
    yield from WITNESSES.values()
    for seed in range(seeds):
        rng = random.Random(seed)
        for shapes, degrees in MIXES:
            yield shaped(rng.choices(shapes, k=rng.randint(12, 20)), degrees, rng)
        yield hubs(rng)
        yield families.regular(20, 5, 2, seed)
        yield families.regular(18, 6, 3, seed)
        yield families.regular(20, 5, 2, seed, 0.15)
        yield families.planted(40, 24, 5, seed, 0.2)
        yield families.planted(60, 22, 6, seed)
    yield from (families.dominoes(6, 6), families.queens(7), families.langford(7), families.set_partitions(6))


def first_step(clauses: Clauses) -> tuple[str, tuple[int, ...]]:
    """The case and vector of the engine's first branching, or an empty vector. Of components, the worst."""
    reduce(work := Workspace(clauses, {}, Control()))
    return _step_on(work)


def _step_on(work: Workspace) -> tuple[str, tuple[int, ...]]:
    case, step, others = first_case(Node(work), FIGURE_5)
    if isinstance(step, Split):
        return max((_step_on(extract(work, part)) for part in step.parts), key=lambda found: number_of(found[1]))
    return case.name, choose(work, case, itertools.chain([step], others))[0] if isinstance(step, Branch) else ()


def number_of(vector: tuple[int, ...]) -> float:
    return branching_number(vector) if vector else 1


def measure(clauses: Clauses, vectors: Vectors) -> int:
    """Count the formula, add its branching vectors to `vectors`, and return the number of leaves."""

    def record(case: Case, _: Workspace, vector: tuple[int, ...]) -> None:
        vectors[case.name][vector] += 1

    control = Control()
    count(Workspace(clauses, {}, control), observer=record)
    return control.stats["leaves"]


def table(vectors: Vectors) -> str:
    """A Markdown row for each case that branched. A miss has a larger branching number than the claim."""
    rows = ["| Case | Claimed | λ | Branchings | Worst measured | λ | Misses | Above 1.1995 |", "| --- " * 8 + "|"]
    for case in (*FIGURE_5, *FIGURE_4):
        if seen := vectors[case.name]:
            claimed, worst = branching_number(case.claim), max(seen, key=branching_number)
            misses, above = (
                sum(times for vector, times in seen.items() if branching_number(vector) > limit)
                for limit in (claimed, BOUND)
            )
            rows.append(
                f"| `{case.name}` | {case.claim} | {claimed:.4f} | {seen.total():,} "
                f"| {worst} | {branching_number(worst):.4f} | {misses:,} | {above:,} |"
            )
    return "\n".join(rows)


def growth(points: Sequence[tuple[int, int]]) -> tuple[float, float]:
    """The c and b of the least-squares fit of c · b^n to (n, leaves), on a log scale."""
    fit = statistics.linear_regression([n for n, _ in points], [math.log(leaves) for _, leaves in points])
    return math.exp(fit.intercept), math.exp(fit.slope)


def plot(points: Sequence[tuple[int, int]], path: Path) -> None:
    from matplotlib.figure import Figure

    sizes = sorted({n for n, _ in points})
    scale, base = growth(points)
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(sizes, [BOUND**n for n in sizes], color="tab:red", label=f"claimed bound, ${BOUND}^n$")
    axes.semilogy(sizes, [scale * base**n for n in sizes], "--", label=f"fit, ${scale:.2f} \\cdot {base:.4f}^n$")
    axes.semilogy(*zip(*points), "o", color="tab:blue", markersize=4, label="measured, one point a formula")
    axes.set(xlabel="variables, n", ylabel="leaves", title="Paper engine on random 5-clauses, every variable in two")
    axes.grid(alpha=0.3)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clauses", type=int, default=36, help="size of the largest worst-case formula, from 12 up")
    parser.add_argument("--seeds", type=int, default=12, help="formulas of each random family in the table")
    parser.add_argument("--plot", type=Path, default=PLOT, help="where to write the plot")
    parser.add_argument("--step", type=Path, metavar="FILE", help="print the first step on this formula, and no more")
    arguments = parser.parse_args()
    if arguments.step:
        try:
            formula = XSATCounter.from_file(arguments.step, reading="xsat")._source.formula
        except XSATError as error:
            parser.error(str(error))
        name, vector = first_step(lower(formula, itertools.count(max(formula.variables(), default=0) + 1), Control()))
        print(name, vector, f"{number_of(vector):.6f}" if vector else 1, sep="\n")
        return
    if arguments.clauses < 12:
        parser.error("--clauses must be at least 12, because a fit needs two sizes")

    vectors: Vectors = defaultdict(Counter)
    points = [
        (size * 5 // 2, measure(families.regular(size, 5, 2, seed), vectors))
        for size in range(8, arguments.clauses + 1, 4)
        for seed in range(3)
    ]
    plot(points, arguments.plot)
    scale, base = growth(points)
    print(f"Leaves grow as {scale:.2f} * {base:.4f}^n; the most are {max(leaves for _, leaves in points):,}.\n")
    for clauses in variety(arguments.seeds):
        measure(clauses, vectors)
    print(table(vectors))


if __name__ == "__main__":
    main()
