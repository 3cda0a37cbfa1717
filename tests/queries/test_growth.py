"""Work that must grow no faster than the job: the right values, and counters of the work in place of a clock."""

import cProfile
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from math import comb, prod

import growth
import pytest

from pysat_xsat import CountTimeout, XSATCounter
from pysat_xsat._formula import polynomials
from pysat_xsat._runtime.control import Control
from pysat_xsat._simplify import private


def calls(job):
    profile = cProfile.Profile()
    profile.runcall(job)
    return sum(entry.callcount for entry in profile.getstats())


def races(counter):
    return sum(times for name, times in counter.accum_stats().items() if name.startswith("won_by_"))


def ring(first, size):
    """Clauses for the independent sets of a cycle, which Lucas numbers count."""
    return [[-(first + at), -(first + (at + 1) % size)] for at in range(size)]


def lucas(index):
    before, number = 2, 1
    for _ in range(index):
        before, number = number, before + number
    return before


def with_clauses(clauses):
    counter = XSATCounter()
    for clause in clauses:
        counter.add_clause(clause)
    return counter


@pytest.mark.parametrize(
    ("row", "size"),
    [
        (growth.long_clause, 100_000),
        (growth.at_most_half, 10_000),
        (growth.costed_triples, 5_000),
        (growth.rounds, 1_000),
        (growth.star, 1_000),
        (growth.tiny_components, 30_000),
    ],
)
def test_each_row_has_its_value(row, size):
    job, expected = row(size)
    is_right = job() == expected  # too long to print
    assert is_right


@pytest.mark.parametrize("row", [growth.long_clause, growth.at_most_half, growth.costed_triples, growth.rounds])
def test_calls_grow_with_the_size(row):
    row(100)[0]()  # imports
    assert calls(row(1000)[0]) < 12 * calls(row(100)[0])


def test_a_long_clause_needs_no_search_for_any_query():
    size = 2000
    counter = with_clauses([range(1, size + 1)])
    assert counter.count(weights=dict.fromkeys(range(1, size + 1), 2)) == 3**size - 1
    assert counter.count(assumptions=[-1, -2]) == 2 ** (size - 2) - 1
    assert counter.count(range(2, size + 1)) == 2 ** (size - 1)
    assert set(counter.marginals().values()) == {2 ** (size - 1)}
    best = counter.cheapest(dict.fromkeys(range(1, size + 1), 1))
    assert (best.cost, best.count, sum(literal > 0 for literal in best.model)) == (1, size, 1)
    assert counter.count_by({1: 1}) == {0: 2 ** (size - 1) - 1, 1: 2 ** (size - 1)}
    assert not races(counter)


def test_a_long_sum_needs_no_search():
    size, bound = 600, 250
    counter = XSATCounter()
    counter.add_atmost(range(1, size + 1), bound)

    def at_most(variables, most, weight=1):
        return sum(comb(variables, taken) * weight**taken for taken in range(most + 1))

    assert counter.count() == at_most(size, bound)
    assert counter.count(assumptions=[1, -2]) == at_most(size - 2, bound - 1)
    assert counter.count(range(1, 401)) == at_most(400, bound)
    assert counter.count(weights=dict.fromkeys(range(1, size + 1), 3)) == at_most(size, bound, 3)
    assert counter.count(weights=dict.fromkeys(range(1, 301), 2)) == sum(
        comb(300, taken) * 2**taken * at_most(300, bound - taken) for taken in range(bound + 1)
    )
    assert not races(counter)
    counter.add_clause([1, 2])
    assert counter.count() == at_most(size, bound) - at_most(size - 2, bound)
    assert counter.accum_stats()["nodes"] < 100


def test_few_of_very_many():
    counter = XSATCounter()
    counter.add_atleast(range(1, 30_001), 3)
    is_right = counter.count() == 2**30_000 - 1 - 30_000 - comb(30_000, 2)
    assert is_right


def test_like_components_are_counted_once():
    counter = with_clauses(clause for first in range(1, 3000, 10) for clause in ring(first, 10))
    assert counter.count() == lucas(10) ** 300
    assert races(counter) == 1
    assert counter.count(weights={first: first for first in range(1, 3000, 10)}) == prod(
        89 + 34 * first for first in range(1, 3000, 10)
    )
    assert races(counter) == 2


def test_components_that_only_reduce_parts_are_counted_once():
    counter = with_clauses([1, *clause] for first in range(2, 1000, 10) for clause in ring(first, 10))
    assert counter.count(assumptions=[-1]) == lucas(10) ** 100
    assert races(counter) <= 20  # the order within a shortened clause may differ


def test_adding_keeps_the_counts_of_other_components():
    counter = with_clauses(ring(1, 300) + ring(301, 20))
    assert counter.count() == lucas(300) * lucas(20)
    before = races(counter)
    counter.add_exactly_one([401, 402, 403])
    assert counter.count() == 3 * lucas(300) * lucas(20)
    assert counter.count(assumptions=[401]) == lucas(300) * lucas(20)
    assert races(counter) == before
    counter.add_clause([-301])
    assert counter.count() == 3 * lucas(300) * 10946
    assert races(counter) <= before + 1


def test_a_stopped_count_and_threads_leave_the_components_right():
    counter = XSATCounter(growth.triples(500))
    assert counter.count() == 3**500
    counter.add_clause([1, 4])
    with pytest.raises(CountTimeout):
        counter.count(timeout=0)
    with ThreadPoolExecutor(4) as pool:
        counts = set(pool.map(lambda variable: counter.count(assumptions=[variable]), range(7, 200)))
    assert counts == {5 * 3**497}


def test_enumeration_ignores_what_is_added_before_it_starts():
    counter = XSATCounter([[1, 2, 3]])
    models = counter.enum_models()
    counter.add_exactly_one([1, 4])
    assert counter.count() == 3
    assert sorted(models) == [[-1, -2, 3], [-1, 2, -3], [1, -2, -3]]


@pytest.mark.parametrize("seed", range(12))
def test_products_of_powers(seed, monkeypatch):
    monkeypatch.setattr(polynomials, "LONGEST_RECURRENCE", (128, 4)[seed % 2])
    monkeypatch.setattr(polynomials, "PAIRS_PER_SLOT", 4)
    rng, expected = random.Random(seed), Counter({0: 1})
    step, highest = rng.choice([1, 1, 7, 10**20]), rng.choice([float("inf"), 60])
    powers = [
        ({step * rng.randint(-2, 5): rng.randint(1, 10**seed) for _ in range(3)}, rng.randint(1, 30))
        for _ in range(1 + seed % 5)
    ]
    for base, times in powers:
        for _ in range(times):
            earlier, expected = expected, Counter()
            for (first, left), (second, right) in product(earlier.items(), base.items()):
                expected[first + second] += left * right
    found = polynomials.product_of_powers(powers, Control(), highest)
    assert list(found) == sorted(term for term in expected.items() if term[0] <= highest)


def add_at_random(rng, counter, variables):
    """Adds a constraint, and returns its test on a set of true literals."""
    literals = [rng.choice([x, x, -x]) for x in variables]
    amounts = [rng.choice([1, 1, 1, 2, 5]) for _ in literals]
    bound = rng.randint(0, sum(amounts))
    name, arguments, holds = rng.choice(
        [
            ("add_clause", (), lambda own: any(own)),
            ("add_exactly_one", (), lambda own: sum(map(bool, own)) == 1),
            ("add_xor_clause", (), lambda own: sum(map(bool, own)) % 2),
            ("add_atmost", (bound, amounts), lambda own: sum(own) <= bound),
            ("add_atleast", (bound, amounts), lambda own: sum(own) >= bound),
            ("add_equals", (bound, amounts), lambda own: sum(own) == bound),
        ]
    )
    getattr(counter, name)(literals, *arguments)
    return lambda true: holds([amount * (literal in true) for literal, amount in zip(literals, amounts)])


@pytest.mark.parametrize("seed", range(150))
def test_growing_formulas_against_brute_force(seed, monkeypatch):
    monkeypatch.setattr(private, "FEWEST_SUMMED", 2)
    monkeypatch.setattr("pysat_xsat._queries.factors.FEWEST_IN_BULK", 1 + seed % 2)
    monkeypatch.setattr("pysat_xsat._formula.partition.MOST_COMPARED", (3, 200, 200)[seed % 3])
    rng, counter, tests = random.Random(seed), XSATCounter(), []
    for size in (rng.randint(2, 8), *rng.choices([1, 2, 2, 3], k=3)):
        tests.append(add_at_random(rng, counter, rng.sample(range(1, 10), size)))
        variables = counter.variables
        models = [own for own in product(*((x, -x) for x in variables)) if all(test(own) for test in tests)]
        assert counter.count() == len(models)

        shown = [x for x in variables if rng.random() < 0.7] if rng.random() < 0.5 else variables
        assumed = [rng.choice([x, -x]) for x in variables if rng.random() < 0.1]
        seen = {frozenset(x for x in own if abs(x) in shown) for own in models if set(assumed) <= set(own)}
        asked = {"projection": None if shown is variables else shown, "assumptions": assumed}
        amounts = {x: rng.randint(-(seed % 4 == 0), 3) for y in shown for x in (y, -y) if rng.random() < 0.4}
        weighed = {own: prod(amounts.get(x, 1) for x in own) for own in seen}
        assert counter.count(**asked) == len(seen)
        assert counter.count(**asked, weights=amounts) == sum(weighed.values())
        assert counter.marginals(**asked, weights=amounts) == {
            x: sum(weight for own, weight in weighed.items() if x in own) for x in shown
        }
        assert counter.count_by(amounts, **asked) == Counter(sum(amounts.get(x, 0) for x in own) for own in seen)
        assert Counter(map(frozenset, counter.enum_models(**asked))) == Counter(seen)
