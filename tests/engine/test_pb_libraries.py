"""`PBEnc` is built on Pindakaas, and in older PySAT on PBLib, whose clauses differ. These tests take either."""

import itertools
import random

import pytest
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver
from workloads import phrasings

from pysat_xsat import XSATCounter
from pysat_xsat._engine import native_kernel
from pysat_xsat._rephrase import clusters

pb = pytest.importorskip("pysat.pb")
pytestmark = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")

PAIRWISE, SEQUENTIAL = 0, 1


def counter_of(clauses, rng):
    mixed = [rng.sample(clause, len(clause)) for clause in rng.sample(clauses, len(clauses))]
    return XSATCounter(CNF(from_clauses=mixed), reading="cnf")


@pytest.mark.parametrize(
    ("encoding", "groups", "of_groups"),
    [
        ("adder", 24, SEQUENTIAL),
        ("adder", 12, PAIRWISE),
        ("binmerge", 24, SEQUENTIAL),
        ("binmerge", 12, PAIRWISE),
        ("bdd", 7, SEQUENTIAL),
    ],
)
def test_a_budget_is_recovered(encoding, groups, of_groups):
    prices, budget = phrasings.prices(groups, 1), 25000 * groups // 24
    model = phrasings.configurations(prices, budget)
    counter = counter_of(model.as_cnf(of_groups, encoding).clauses, random.Random(1))
    expected = sum(ways for total, ways in phrasings.totals(prices).items() if total <= budget)
    assert counter.count(range(1, model.n + 1), timeout=60) == expected
    assert counter.accum_stats()["recovered"]


@pytest.mark.parametrize("encoding", ["adder", "binmerge", "bdd"])
def test_spoilt_encodings_agree_with_a_solver(encoding, monkeypatch):
    monkeypatch.setattr(clusters, "FEWEST_CLAUSES", 1)
    recovered = 0
    for rng in map(random.Random, range(40)):
        shown, pool = range(1, 9), IDPool(start_from=9)
        literals, weights = [rng.choice([1, -1]) * x for x in shown], [rng.randint(1, 30) for _ in shown]
        encode = rng.choice([pb.PBEnc.atmost, pb.PBEnc.atleast, pb.PBEnc.equals])
        clauses = encode(
            literals, weights, sum(weights[:4]), vpool=pool, encoding=getattr(pb.EncType, encoding)
        ).clauses
        spoilt = rng.choice(clauses)
        if rng.random() < 0.3:
            spoilt[rng.randrange(len(spoilt))] *= -1
        elif rng.random() < 0.3:
            clauses.remove(spoilt)
        clauses += [[x, -x] for x in shown] + [[-x for x in rng.sample(literals, 2)] for _ in range(rng.randint(0, 2))]
        with Solver(bootstrap_with=clauses) as solver:
            expected = sum(map(solver.solve, itertools.product(*((x, -x) for x in shown))))
        counter = counter_of(clauses, rng)
        assert counter.count(shown) == expected
        recovered += "recovered" in counter.accum_stats()
    assert recovered > 10
