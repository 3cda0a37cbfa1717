"""Small inputs that trip other counters, with their right answers."""

import gc
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNF, IDPool

from pysat_xsat import InputError, ReadingWarning, XSATCounter, XSATError

ENGINES = pytest.mark.parametrize("engine", ["auto", "paper"])
ENCODINGS = [name for name in vars(EncType) if not name.startswith("_")]
GRID = [[1, 2, 3], [4, 5, 6], [7, 8, 9], [1, 4, 7], [2, 5, 8], [3, 6, 9]]
BOWTIE = [[1, 2, 3], [3, 4, 5]]


def triples(k):
    return [[3 * i + 1, 3 * i + 2, 3 * i + 3] for i in range(k)]


@ENGINES
@pytest.mark.filterwarnings("ignore::pysat_xsat.ReadingWarning")
@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        (BOWTIE, 5),
        ([], 1),
        ([[]], 0),
        ([[1], [-1]], 0),
        ([[1, 2], [2, 3], [1, 3]], 0),
        ([[1, -1]], 2),
        ([[1, -1, 2]], 2),
        ([[1, 1, 2]], 1),
        ([[1, 3]], 2),
        ([[1, 2000000000]], 2),
        (triples(34), 3**34),
        (triples(41), 3**41),
        (triples(9013), 3**9013),
        ([list(range(1, 30001))], 30000),
        ([[v] for v in range(1, 5001)], 1),
        ([[1, 2, 3], [-1, -2], [-1, -3], [-2, -3], [-1, 4], [-2, 4]], 4),
    ],
    ids=lambda value: f"{len(value)}-clauses" if isinstance(value, list) else "",
)
def test_known_counts(engine, clauses, expected):
    assert XSATCounter(clauses, engine=engine).count() == expected


@ENGINES
@pytest.mark.parametrize(
    ("clauses", "projection", "expected"),
    [([[1, 3]], [1, 2, 3], 4), ([[1, 2, 3]], [1], 2), ([[1, 2, 3]], [1, 2], 3), ([[1, 2, 3]], [], 1), ([[]], [], 0)],
)
def test_projections(engine, clauses, projection, expected):
    assert XSATCounter(clauses, engine=engine).count(projection) == expected


def test_a_projection_overrides_the_reading():
    encoded = CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=EncType.sortnetwrk)
    assert XSATCounter(encoded).count(range(1, encoded.nv + 1)) == 4680
    assert XSATCounter(encoded, reading="cnf").count([1, 2, 3, 4, 5]) == 5


@pytest.mark.parametrize(
    "shape", [lambda c: tuple(map(tuple, c)), lambda c: list(map(set, c)), lambda c: (iter(x) for x in c), np.array]
)
def test_containers(shape):
    count = XSATCounter(shape(BOWTIE)).count()
    assert count == 5
    assert type(count) is int


@ENGINES
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(engine, encoding):
    options = {"lits": [1, 2, 3, 4, 5], "bound": 1, "encoding": getattr(EncType, encoding)}
    assert XSATCounter(CardEnc.equals(**options), engine=engine).count() == 5
    assert XSATCounter(CardEnc.atmost(**options), engine=engine).count() == 6


def test_pools_and_collisions():
    assert XSATCounter(CardEnc.equals([1, 2, 3], 1, top_id=10)).count() == 3
    pool = IDPool(start_from=10)
    pooled = [clause for line in GRID for clause in CardEnc.equals(line, 1, vpool=pool).clauses]
    assert XSATCounter(CNF(from_clauses=pooled)).count() == 6
    objects = [CardEnc.equals(line, 1) for line in GRID]
    assert XSATCounter(objects).count() == 6
    with pytest.warns(ReadingWarning, match="collide"):
        assert XSATCounter(CNF(from_clauses=[clause for part in objects for clause in part.clauses])).count() == 0


def test_counting_again():
    counter = XSATCounter(GRID)
    assert counter.count() == counter.count() == 6
    assert counter.cross_check().agrees
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: counter.count(), range(200))) == {6}


def test_memory_stays_flat():
    counter = XSATCounter(BOWTIE)
    assert all(counter.count() == 5 for _ in range(100_000))
    branching = XSATCounter(
        [[5 * r + c + 1 for c in range(5)] for r in range(5)] + [range(c, 26, 5) for c in range(1, 6)]
    )
    # Python 3.10 gives code a cache once it has run 1,024 times, which is no leak.
    assert all(branching.count() == 120 for _ in range(1100))
    tracemalloc.start()
    try:
        sizes = []
        for _ in range(2):
            assert all(branching.count() == 120 for _ in range(500))
            gc.collect()
            sizes.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert sizes[1] - sizes[0] < 5000


def test_weights_are_exact():
    counter = XSATCounter([[1, 2]])
    assert type(counter.count(weights={1: 3})) is int
    assert counter.count(weights={1: 0.1, 2: Decimal("0.2"), -1: Fraction(1, 3)}) == Fraction(1, 6)
    assert type(counter.count(weights={1: 2.0})) is Fraction
    with pytest.warns(ReadingWarning, match="outside the projection"):
        assert counter.count([1], weights={1: 5, 2: 7}) == 6


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda c: c.count(weights={1: float("nan")}), "finite"),
        (lambda c: c.count(weights={1: float("inf")}), "finite"),
        (lambda c: c.count(weights={9: 2}), "variable 9"),
        (lambda c: c.count(weights=[1, 2]), "mapping"),
        (lambda c: c.count(assumptions=[9]), "variable 9, which is not in the formula"),
        (lambda c: c.count(assumptions=[4]), "auxiliary"),
        (lambda c: c.enum_models(assumptions=[0]), "holds 0"),
        (lambda c: c.count([-1]), "positive"),
        (lambda c: c.count(timeout=-1), "timeout"),
        (lambda c: c.count(timeout=float("nan")), "timeout"),
        (lambda c: c.count(progress="yes"), "progress"),
        (lambda c: c.count(executor=4), "executor"),
        (lambda c: c.sample(-1), "k must"),
        (lambda c: c.sample(1, seed=[1]), "seed"),
        (lambda c: XSATCounter(engine="fast"), "engine"),
        (lambda c: XSATCounter(reading="sat"), "reading"),
        (lambda c: XSATCounter(threads=0), "threads"),
        (lambda c: XSATCounter(memory_mb=0), "memory_mb"),
    ],
)
def test_bad_arguments(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt(XSATCounter(CardEnc.equals([1, 2, 3], 1)))


def test_delete():
    with XSATCounter(GRID) as counter:
        assert counter.count() == 6
    assert counter.accum_stats()["seconds"] > 0
    with pytest.raises(XSATError, match="deleted"):
        counter.count()
