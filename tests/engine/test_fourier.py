"""Sums in the value, against brute force, closed forms and a day-by-day count of rosters."""

import hashlib
import itertools
import json
import math
import random
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import independent
import numpy as np
import pytest
import suites
from problems import in_many_units, require_instructions, stop_after, tuned
from workloads import models

from pysat_xsat import CountInterrupted, InputError, XSATCounter
from pysat_xsat._engine import Switches, native_kernel
from pysat_xsat._engine.fourier import Points, Summation
from pysat_xsat._engine.fourier.primes import PRIME_LIMIT, is_prime, roots_of_unity

pytestmark = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")

FORCED = Switches("fourier")
HALF_DONE = Path(__file__).parents[1] / "checkpoints" / "format_2_fourier.txt"


@pytest.fixture
def transforms(monkeypatch):
    seen, start = [], Summation.__init__
    monkeypatch.setattr(Summation, "__init__", lambda own, *given: seen.append(given[0]) or start(own, *given))
    return seen


def counter_of(model, switches=FORCED, **settings):
    return tuned(models.shuffled(model, 1).as_native(), switches, reading="cnf", **settings)


def strip(rng):
    """Rows with a sum along each, and a pattern that repeats: (method, arguments, amounts, totals)."""
    rows = rng.randint(1, 4)
    length, is_even = 18 // rows, rng.random() < 0.6
    cells = [[1 + row * length + at for at in range(length)] for row in range(rows)]
    totals = {"add_clause": [1, 2, 3], "add_xor_clause": [1, 3], "add_at_most_one": [0, 1]}
    stated = []
    for method in rng.sample(sorted(totals), rng.choice([0, 1, 1, 2])):
        shape = [(0, 0, rng.choice([1, -1])), (0 if is_even else rng.randrange(rows), 1, rng.choice([1, -1]))]
        shape += [(0, 2, 1)] * rng.randint(0, 1)
        for row, at in itertools.product(range(rows), range(length - len(shape) + 1)):
            literals = [sign * cells[(row + down) % rows][at + along] for down, along, sign in shape]
            stated.append((method, [literals], [1] * len(literals), totals[method]))
    if rows > 1 and rng.random() < 0.6:
        stated += [("add_exactly_one", [own], [1] * rows, [1]) for own in zip(*cells)]
    for row in cells:
        if row is cells[0] or not is_even:
            amounts, sign = ([rng.randint(1, 3), rng.randint(1, 3)] * length)[:length], rng.choice([1, 1, -1])
            typical = sum(amounts) // max(2, rows) if sign > 0 else sum(amounts) - sum(amounts) // max(2, rows)
            low, high = max(0, typical - rng.choice([0, 1, 2, 9])), typical + rng.choice([0, 1, 2, 9])
        literals = [sign * x for x in row]
        stated.append(("add_between", [literals, low, high, amounts], amounts, range(low, high + 1)))
    return rows * length, stated


def by_brute_force(size, stated, weights):
    def is_true(assignments, literal):
        return (assignments >> abs(literal) - 1 & 1) == (literal > 0)

    left = np.arange(1 << size)
    for _, (literals, *_), amounts, allowed in reversed(stated):
        left = left[np.isin(sum(amount * is_true(left, x) for x, amount in zip(literals, amounts)), allowed)]
    kinds = zip(*np.unique(left & sum({1 << abs(x) - 1 for x in weights}), return_counts=True))
    return sum(int(times) * math.prod(weights[x] for x in weights if is_true(own, x)) for own, times in kinds)


@pytest.mark.parametrize("instructions", [0, 1, 2])
def test_strips_agree_with_brute_force(instructions, transforms):
    require_instructions(instructions)
    for rng in map(random.Random, range(200)):
        size, stated = strip(rng)
        weighted = [rng.choice([1, -1]) * rng.randint(1, size) for _ in range(rng.choice([0, 0, 3]))]
        weights = {literal: rng.choice([0, 3, 10**200]) for literal in weighted}
        counter = tuned([], FORCED._replace(falls_back=True, instructions=instructions))
        counter.add_variables(range(1, size + 1))
        for method, given, _, _ in stated:
            getattr(counter, method)(*given)
        assert counter.count(weights=weights) == by_brute_force(size, stated, weights)
    kinds = {(own.points.is_pinned, max(own.points.classes) > 1) for own in transforms}
    assert len(kinds) == 4


@pytest.mark.parametrize(
    "roster", [(5, 10, 6, 6), (5, 9, 4, 6), (5, 9, 0, 6), (5, 9, 5, 9), (4, 21, 15, 17), (5, 10, 7, 8), (6, 5, 2, 3)]
)
def test_rosters(roster):
    assert counter_of(models.roster(*roster), FORCED._replace(falls_back=True)).count() == independent.roster(*roster)


def test_a_long_roster_is_won_with_its_symmetry_and_its_period(transforms):
    assert counter_of(models.roster(5, 140, 84, 85), Switches()).count() == int(suites.known_counts()["roster-5x140"])
    [transform] = transforms
    assert transform.points == (57, [5], True)
    assert len(transform.gates) < 2 * 140


def bins(weights, count):
    model = models.Model()
    x = model.new(itertools.product(range(len(weights)), range(count)))
    for at in range(len(weights)):
        model.exactly([x[at, own] for own in range(count)])
    for own in range(count):
        model.between([x[at, own] for at in range(len(weights))], *[sum(weights) // count] * 2, weights)
    return model


@pytest.mark.parametrize(("count", "each"), [(2, 300), (3, 40), (4, 6), (8, 3), (12, 2)])
def test_multinomial_coefficients(count, each):
    """With 4 and 8, the number of sums shares a factor with the order, so shifts fix some points."""
    switches = FORCED._replace(falls_back=count == 2)
    expected = math.factorial(count * each) // math.factorial(each) ** count
    assert counter_of(bins([1] * count * each, count), switches).count() == expected


def test_a_symmetry_of_the_sums_is_not_broken_for_young_tables():
    weights = [random.Random(at).randint(1, 30) for at in range(23)]
    weights.append(4 + -sum(weights) % 4)
    counter = counter_of(bins(weights, 4), Switches())
    assert counter.count() == counter_of(bins(weights, 4)).count() > 0
    assert "won_by_orbits" not in counter.accum_stats()


def test_a_wide_problem_is_left_to_the_others():
    counter = counter_of(models.kings(8, 10), FORCED._replace(falls_back=True), memory_mb=1)
    assert counter.count() == independent.kings(8, 10)
    assert "work_by_fourier" in counter.accum_stats()
    assert "won_by_fourier" not in counter.accum_stats()


@pytest.mark.parametrize("points", [Points(1, [2], True), Points(4, [3, 1, 2], True), Points(5, [1, 3], False)])
def test_points_by_rank(points):
    rising = [itertools.combinations_with_replacement(range(points.order), size) for size in points.classes]
    listed = [[*itertools.chain(*own)] for own in itertools.product(*rising) if not (points.is_pinned and own[0][0])]
    assert list(map(points.at, range(points.size()))) == listed


def test_primes_and_roots():
    strong_pseudoprimes = [2047, 1373653, 25326001]  # to the first one, two and three witnesses
    for number in [*range(8, 500), *strong_pseudoprimes, *range(PRIME_LIMIT - 200, PRIME_LIMIT)]:
        assert is_prime(number) == all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
    for order in (1, 2, 36, 57, 1024):
        for prime, root in itertools.islice(roots_of_unity(order), 5):
            assert Counter(pow(root, exponent, prime) for exponent in range(order + 1)).most_common(2)[0] == (1, 2)
    assert not list(roots_of_unity(PRIME_LIMIT))


ROSTER = (5, 12, 6, 8)


@pytest.mark.parametrize("threads", [1, 3])
def test_units_add_up(threads):
    counter = counter_of(models.roster(*ROSTER), threads=threads)
    with in_many_units(5e3), ThreadPoolExecutor(2) as pool:
        assert counter.count(executor=pool if threads == 1 else None) == independent.roster(*ROSTER)
    assert counter.accum_stats()["tasks"] > 10


def accounts_in(path):
    return json.loads(path.read_text().splitlines()[2])["accounts"]


def reseal(path, old, new):
    _, rest = path.read_text().split("\n", 1)
    assert old in rest
    rest = rest.replace(old, new)
    path.write_text(f"pysat-xsat checkpoint 2 {hashlib.sha256(rest.encode()).hexdigest()}\n{rest}")


@pytest.fixture
def half_done(tmp_path, monkeypatch):
    stop_after(8, monkeypatch)
    with in_many_units(), pytest.raises(CountInterrupted):
        counter_of(models.roster(*ROSTER)).count(checkpoint=tmp_path / "file")
    monkeypatch.undo()
    assert any(int(own.get("residue", "0"), 16) for own in accounts_in(tmp_path / "file"))
    return tmp_path / "file"


@pytest.mark.parametrize("is_same_kernel", [True, False])
def test_a_checkpoint_goes_on_from_its_open_points(half_done, is_same_kernel):
    if not is_same_kernel:
        reseal(half_done, '"kernel":"', '"kernel":"another ')
    counter = counter_of(models.roster(*ROSTER), Switches(without=frozenset(["fourier"])))
    assert counter.count(checkpoint=half_done) == independent.roster(*ROSTER)
    assert ("work_by_fourier" in counter.accum_stats()) == is_same_kernel


def test_a_stored_checkpoint_resumes(tmp_path):
    assert any("residue" in own for own in accounts_in(HALF_DONE))
    counter = XSATCounter(models.roster(*ROSTER).as_native(), reading="cnf")
    assert counter.count(checkpoint=shutil.copy(HALF_DONE, tmp_path)) == independent.roster(*ROSTER)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"order":7', '"order":8'),
        ('"classes":[5]', '"classes":[4]'),
        ('"classes":[5]', '"classes":[]'),
        ('"result":', '"result":9'),
        ('"roots":[[', '"roots":[[1'),
        ('"powers":[[', '"powers":[[999'),
        ('"gates":[[', '"gates":[[999'),
        ('"ranks":["', '"ranks":["fff'),
        ('"ranks"', '"other"'),
    ],
)
def test_an_unsound_transform_is_refused(half_done, old, new):
    reseal(half_done, old, new)
    with pytest.raises(InputError, match="damaged"):
        counter_of(models.roster(*ROSTER)).count(checkpoint=half_done)
