"""Sums that share terms share their totals, and every answer stays what it was."""

import itertools
import math
import random
from collections import Counter

import pytest
from pysat.formula import CNFPlus

from pysat_xsat import XSATCounter
from pysat_xsat._engine import native_kernel
from pysat_xsat._rephrase import prefixes, sum_by_values
from pysat_xsat._runtime.control import Control

needs_kernel = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")


def assignments(n):
    return itertools.product(*((-variable, variable) for variable in range(1, n + 1)))


@pytest.mark.parametrize("seed", range(40))
def test_prefixes(seed):
    rng, n = random.Random(seed), 8
    literals = [rng.choice([1, -1]) * variable for variable in rng.sample(range(1, n + 1), n)]
    weights, sums, cnf = [rng.randint(1, 2) for _ in literals], [], CNFPlus()
    for k in rng.sample(range(3, n + 1), 5):
        own, total = [-literal for literal in literals[:k]] if rng.random() < 0.3 else literals[:k], sum(weights[:k])
        low = total // 2 - rng.randint(0, 1)
        sums.append((own, low, high := low + rng.randint(0, 3)))
        cnf.append([own, high, weights[:k]], is_atmost=True)
        cnf.append([[-literal for literal in own], total - low, weights[:k]], is_atmost=True)
    cnf.append([n, -n])
    models = [
        model
        for model in assignments(n)
        if all(low <= sum(w for x, w in zip(own, weights) if x in model) <= high for own, low, high in sums)
    ]
    counter = XSATCounter(cnf, reading="cnf")
    assert counter.count(range(1, n + 1)) == len(models)
    assert counter.count(range(1, 6)) == len(Counter(model[:5] for model in models))
    assert sorted(map(tuple, counter.enum_models(projection=range(1, n + 1)))) == sorted(models)


@needs_kernel
@pytest.mark.parametrize(("signs", "largest"), [([1], 400), ([1, -1], 100)])
def test_prefixes_with_wide_totals_keep_one_partial_sum(signs, largest):
    rng, counter, ways = random.Random(largest), XSATCounter(), Counter([0])
    literals, weights = rng.sample(range(1, 61), 60), [rng.choice(signs) * rng.randint(1, largest) for _ in range(60)]
    for end in range(1, 61):
        most = sum(weights[:end]) // 2 + largest
        counter.add_atmost(literals[:end], most, weights=weights[:end])
        ways += Counter({total + weights[end - 1]: number for total, number in ways.items()})
        ways = Counter({total: number for total, number in ways.items() if total <= most})
    assert counter.count(timeout=100) == ways.total()


@pytest.mark.parametrize("seed", range(30))
def test_sliding_windows(seed, monkeypatch):
    monkeypatch.setattr(prefixes, "EASY_WIDTH", 0)
    monkeypatch.setattr(prefixes, "_totals_pay", lambda *_: True)
    rng, n, counter = random.Random(seed), 10, XSATCounter()
    literals = [rng.choice([1, -1]) * variable for variable in rng.sample(range(1, n + 1), n)] * 2
    weights, size, models = [1, 2] * n if seed % 2 else [1] * 2 * n, rng.randint(5, 7), list(assignments(n))
    counter.add_variables(range(1, n + 1))
    for start in rng.sample(range(windows := rng.choice([4, n])), windows):  # with n of them, the row is a ring
        own, amounts = literals[start : start + size], weights[start : start + size]
        low, high = sum(amounts) // 2 - rng.randint(0, 1), sum(amounts) // 2 + rng.randint(0, 1)
        counter.add_between(own, low, high, amounts)
        models = [model for model in models if low <= sum(w for x, w in zip(own, amounts) if x in model) <= high]
    assert counter.count() == len(models)
    assert counter.count(range(1, 7)) == len({model[:6] for model in models})
    assert sorted(map(tuple, counter.enum_models())) == sorted(models)
    assert counter.accum_stats()["prefixes"]


def test_long_windows_are_counted_across():
    """A step of the window takes out one term of the first half, and puts in one of the second."""
    counter, ways = XSATCounter(), Counter({(first, first, 0): 1 for first in range(14, 17)})
    for start in range(1, 32):
        counter.add_between(range(start, start + 30), 14, 16)
    for _ in range(30):
        before, ways = ways, Counter()
        for ((first, now, taken), number), out, into in itertools.product(before.items(), (0, 1), (0, 1)):
            if 14 <= now - out + into <= 16:
                ways[first, now - out + into, taken + out] += number
    assert counter.count(timeout=100) == sum(number for (first, _, taken), number in ways.items() if taken == first)


@pytest.mark.parametrize("seed", range(20))
def test_sums_over_long_ladders(seed):
    rng, numbers = random.Random(seed), list(range(1, 28))
    rng.shuffle(numbers)
    ladders, counter = [numbers[start : start + 9] for start in (0, 9, 18)], XSATCounter()
    for rung, later in itertools.chain.from_iterable(map(itertools.pairwise, ladders)):
        counter.add_clause([-rung, later])
    choices = ([[-own for own in rungs[:at]] + rungs[at:] for at in range(10)] for rungs in ladders)
    models = [sorted(itertools.chain(*own), key=abs) for own in itertools.product(*choices)]
    for _ in range(2):
        literals = [rng.choice([1, 1, -1]) * own for own in rng.sample(numbers, rng.randint(12, 27))]
        weights = [rng.randint(1, 4) for _ in literals]
        totals = [sum(weight for own, weight in zip(literals, weights) if own in model) for model in models]
        low, high = sorted(rng.choices(totals, k=2))
        counter.add_between(literals, low, high, weights)
        models = [model for model, total in zip(models, totals) if low <= total <= high]
    assert sum_by_values(counter._state.source.formula, itertools.count(28), Control())[1]
    assert sorted(counter.enum_models()) == sorted(models)
    assert counter.marginals() == {own: sum(own in model for model in models) for own in numbers}
    weights = {literal: rng.randint(1, 3) for own in numbers for literal in (own, -own)}
    assert counter.count(weights=weights) == sum(math.prod(map(weights.get, model)) for model in models)
    assert counter.count(range(1, 15)) == len({tuple(model[:14]) for model in models})
