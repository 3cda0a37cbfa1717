"""Learning, simplification by proofs, and projection, on clauses with no groups."""

import itertools
import random
import re
from pathlib import Path

import pytest
from problems import enumerated, projected, total_weight, tuned
from workloads import families

from pysat_xsat import XSATCounter
from pysat_xsat._engine import Switches, native_kernel

PUBLIC = Path(__file__).parents[3] / "shared" / "public-cnf"


def random_clauses(rng, variables, size, length=3):
    return [[v * rng.choice([1, -1]) for v in rng.sample(variables, length)] for _ in range(size)]


@pytest.mark.parametrize("method", ["search"])
@pytest.mark.parametrize("seed", range(30))
def test_a_sibling_with_no_model_does_not_spoil_the_cache(method, seed):
    """Where 1 is true, the pigeons have no room, and so what is learned there may cut down the other component.

    Where 1 is false, that same component comes again, and its count must be whole.
    """
    rng = random.Random(seed)
    free = random_clauses(rng, range(2, 10), 12)
    holes = [[10 + 3 * pigeon + hole for hole in range(3)] for pigeon in range(4)]
    links = [[-1, *row] for row in holes] + [[1, -cell] for row in holes for cell in row]
    links += [[-1, -a[hole], -b[hole]] for a, b in itertools.combinations(holes, 2) for hole in range(3)]
    links += [[-1, 22, *clause] for clause in random_clauses(rng, range(2, 22), 10)] + [[22, 1], [22, 2, 3]]
    clauses = families.shuffled(free + links, seed)
    assert tuned(clauses, Switches(method), reading="cnf").count() == len(enumerated([], clauses))


@pytest.mark.parametrize("method", ["search", "preprocessing"])
@pytest.mark.parametrize("seed", range(12))
def test_formulas_near_the_threshold(method, seed):
    rng = random.Random(seed)
    while not (listed := enumerated([], clauses := random_clauses(rng, range(1, 51), 195))):
        pass
    counter = tuned(clauses, Switches(method), reading="cnf", threads=1 + seed % 2, memory_mb=1)
    shown, weights = counter.variables[::3], {1: 5, -4: 3, 7: 2**70}
    assert counter.count() == len(listed)
    assert counter.count(weights=weights) == total_weight(listed, weights)
    assert counter.count(shown, weights=weights) == total_weight(projected(listed, shown), weights)


@pytest.mark.skipif(native_kernel() is None, reason="only the compiled search learns")
@pytest.mark.parametrize("memory_mb", [None, 1])
def test_sums_and_parities_explain_thousands_of_conflicts(memory_mb):
    def counter(method):
        rng, made = random.Random(5), tuned([], Switches(method), reading="cnf", memory_mb=memory_mb)
        for literals in random_clauses(rng, range(1, 33), 9, 9):
            made.add_equals(literals, 9, [rng.randint(1, 3) for _ in literals])
        for literals in random_clauses(rng, range(1, 33), 3, 7):
            made.add_xor_clause(literals)
        return made

    assert counter("search").count() == counter("branch").count() > 0


def test_each_simplification_fires_and_keeps_the_count():
    rng, fired = random.Random(3), set()
    for _ in range(30):
        clauses = random_clauses(rng, range(1, 13), 38)
        for gate in range(13, 19):
            a, b, c = random_clauses(rng, range(1, gate), 1)[0]
            clauses += [[-gate, -a, b], [-gate, a, c], [gate, -a, -b], [gate, a, -c]]
        counter = tuned(clauses, Switches("preprocessing"), reading="cnf")
        assert counter.count() == len(enumerated([], clauses))
        fired |= {name for name, times in counter.accum_stats().items() if times}
    assert {"won_by_preprocessing", "backbone", "equivalent", "vivified", "eliminated"} <= fired
    assert "preprocessing" in counter.explain()


def test_an_easy_formula_pays_for_no_proof():
    counter = XSATCounter(random_clauses(random.Random(1), range(1, 21), 40), reading="cnf")
    assert counter.count() > 0
    assert "work_by_preprocessing" not in counter.accum_stats()


@pytest.mark.skipif(not PUBLIC.exists() or native_kernel() is None, reason="needs the public files and the kernel")
@pytest.mark.parametrize("name", ["log-1", "logistics.a", "3blocks", "bw_large.c", "tire-4", "sat-grid-pbl-0020"])
def test_public_files(name):
    expected = re.search(rf"\| {name} \|(?:.*\|)? (\d+) \|", (PUBLIC / "README.md").read_text(encoding="utf-8"))[1]
    assert XSATCounter.from_file(PUBLIC / f"{name}.cnf", reading="cnf").count() == int(expected)
