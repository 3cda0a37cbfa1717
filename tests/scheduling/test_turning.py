"""Sweeps that meet in the middle long before their widest step, as those of subset sums with long coefficients do."""

import itertools
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from pysat_xsat import XSATCounter
from pysat_xsat._engine import native_kernel, tuning
from pysat_xsat._engine.job import Job

pytestmark = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")

HALF = 2**19  # the subsets of half of 38 variables


def subset_sums(rows):
    totals = [(0,) * len(rows)]
    for column in zip(*rows):
        totals += [tuple(map(sum, zip(total, column))) for total in totals]
    return totals


def instance(variables, bits, sums):
    """Its rows of coefficients, their totals, and the count by Horowitz and Sahni's method."""
    rng = random.Random(variables)
    rows = [[rng.randrange(1 << bits) for _ in range(variables)] for _ in range(sums)]
    chosen = [rng.random() < 0.5 for _ in range(variables)]
    totals = [sum(itertools.compress(row, chosen)) for row in rows]
    front = Counter(subset_sums([row[::2] for row in rows]))
    back = subset_sums([row[1::2] for row in rows])
    return rows, totals, sum(front[tuple(whole - part for whole, part in zip(totals, own))] for own in back)


def work_of(rows, totals, expected, executor=None, **settings):
    counter = XSATCounter(**settings)
    for row, total in zip(rows, totals):
        counter.add_equals(range(1, len(row) + 1), total, weights=row)
    assert counter.count(timeout=100, executor=executor) == expected > 0
    stats = counter.accum_stats()
    return sum(work for key, work in stats.items() if key.startswith("work_by")), stats


@pytest.fixture(scope="module", params=[(38, 30, 1), (38, 55, 1), (38, 20, 3)], ids=str)
def case(request):
    return instance(*request.param)


def test_the_portfolio_sees_that_it_will_turn(case):
    work, stats = work_of(*case)
    assert work < 400 * HALF
    assert stats["planning_rounds"] < 300  # no order is better than another here


def test_workers_get_its_two_ends_and_no_slices(case, monkeypatch):
    monkeypatch.setattr(tuning, "TRIAL_WORK", (1e7, 2e7, 5e9))
    with ThreadPoolExecutor(2) as pool:
        work, stats = work_of(*case, executor=pool)
    assert stats["tasks"] > 2
    assert "splits" not in stats
    assert work < 400 * HALF


@pytest.mark.parametrize("memory_mb", [4, 8, 16])
def test_too_little_memory_is_met_by_a_cut_at_each_end(memory_mb):
    """Each pair of cuts halves both tables, in four slices."""
    _, stats = work_of(*instance(38, 55, 1), memory_mb=memory_mb)
    assert 0 < stats["splits"] <= (64 / memory_mb) ** 2


def test_the_index_of_a_join_is_not_taken_for_a_millionth_of_it(monkeypatch):
    """A run that believed so would save up for the join in millions of empty turns."""
    turns, advance = itertools.count(), Job.advance
    monkeypatch.setattr(tuning, "TRIAL_WORK", (1e7, 2e7, 5e9))
    monkeypatch.setattr(tuning, "TURN_WORK", (1e5, 1e6))
    monkeypatch.setattr(Job, "advance", lambda *given: (next(turns), advance(*given))[1])
    work_of(*instance(38, 10, 3), threads=2)
    assert next(turns) < 2000
