"""Tables that take several steps at once, against published counts and against the Python kernel, which never does."""

import functools
import random

import pytest
import suites
from problems import tuned
from workloads import families, models

from pysat_xsat._engine import Switches, native_kernel

pytestmark = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")

# Ganak and tididi agree on the first. The others are in the OEIS: A006506, A054759 and A004003.
PUBLISHED = {
    "dominating": (models.dominating_sets(11).as_native(), 57322477811272486520770053115140403),
    "independent": (models.independent_sets(14).as_native(), 338752110195939290445247645371206783),
    "ice": (models.ice(6).as_native(), 16448400),
    "dominoes": (families.dominoes(14, 14), 112202208776036178000000),
}


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.parametrize(
    ("fusion", "threads", "memory_mb", "limbs"), [(0, 1, None, 1), (1, 1, None, 1), (2, 2, None, 6), (2, 1, 4, 1)]
)
def test_published_counts(name, fusion, threads, memory_mb, limbs):
    formula, expected = PUBLISHED[name]
    switches = Switches("sweep", least_limbs=limbs, fusion=fusion)
    assert tuned(formula, switches, threads=threads, memory_mb=memory_mb).count() == expected


@pytest.mark.parametrize("bits", [5, 20, 50, 250])
def test_long_numbers_in_narrow_bands(bits):
    formula, rng = families.dominoes(8, 12), random.Random(bits)
    weights = {variable: rng.getrandbits(4 * bits) for variable in range(1, 90)}  # the others only add
    expected = tuned(formula, Switches("sweep", pure=True)).count(weights=weights)
    assert tuned(formula, Switches("sweep", fusion=2)).count(weights=weights) == expected


def test_fusion_forces_no_split():
    """These tables only just fit."""
    counter = tuned(PUBLISHED["dominating"][0], Switches("sweep"), threads=1, memory_mb=2)
    counter.count()
    assert "splits" not in counter.accum_stats()


def test_a_fusion_that_overflows_leaves_its_table_whole():
    """With this budget, some fused steps prove too large only after they have overwritten their keys."""
    counter = tuned(families.WORKLOADS["cubic-matchings-180"](), Switches("sweep"), threads=1, memory_mb=16)
    assert str(counter.count()) == suites.known_counts()["cubic-matchings-180"]


def test_fusion_saves_work():
    work = []
    for fusion in 0, 1:
        counter = tuned(models.independent_sets(18).as_native(), Switches("sweep", fusion=fusion), threads=1)
        counter.count()
        work.append(counter.accum_stats()["work_by_sweep"])
    assert work[0] > 2 * work[1]


def banded(seed, switches, size=60, reach=14, **settings):
    """A counter and weights. Constraints of every kind hold variables that are near each other, and have a model."""
    rng = random.Random(seed)
    true = [variable * rng.choice([1, -1]) for variable in range(1, size + 1)]
    counter = tuned([], switches, **settings)
    for literal in true:
        counter.add_clause([literal, -literal])
    for start in range(size - reach):
        own, *others = rng.sample(true[start : start + reach], rng.randint(3, 5))
        mixed = [own, *(literal * rng.choice([1, -1]) for literal in others)]
        kind, amounts = rng.randrange(8), [rng.randint(1, 3) for _ in mixed]
        if kind == 0:
            counter.add_exactly_one([own, *(-literal for literal in others)])
        elif kind == 1:
            counter.add_xor_clause(mixed, len(set(mixed) & set(true)) % 2 == 1)
        elif kind == 2:
            counter.add_atmost(mixed, sum(a for x, a in zip(mixed, amounts) if x in true), amounts)
        else:
            counter.add_clause(mixed)
    if seed % 3 == 0:
        counter.add_equals([literal * (-1) ** at for at, literal in enumerate(true[::4])], (len(true[::4]) + 1) // 2)
    weighted = rng.sample(true, rng.choice([0, 5, size]))
    return counter, {x * rng.choice([1, -1]): rng.choice([2, 3, 2**32, 2**63, 2**64 - 1]) for x in weighted}


@functools.cache
def by_python(seed):
    counter, weights = banded(seed, Switches("sweep", pure=True))
    return counter.count(weights=weights)


@pytest.mark.parametrize("method", ["sweep", "tree"])
@pytest.mark.parametrize("seed", range(18))
def test_every_kind_of_constraint(method, seed):
    counter, weights = banded(seed, Switches(method, far_end=seed % 2, fusion=2), threads=1 + seed // 9)
    assert counter.count(weights=weights) == by_python(seed) > 0
