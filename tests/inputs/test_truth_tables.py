"""Constraints that are spelled out with no helper: a clause for each subset, a table of rows, or a formula of cases."""

import functools
import itertools
import math
import random
from operator import mul

import pytest
from pysat.formula import ITE, PYSAT_FALSE, PYSAT_TRUE, And, Atom, Equals, Formula, Implies, Neg, Or, XOr
from workloads import phrasings

from pysat_xsat import XSATCounter, _formula
from pysat_xsat._engine import native_kernel
from pysat_xsat._formula.binomial import recover_binomials
from pysat_xsat._formula.implicates import prime_implicates
from pysat_xsat._formula.xors import recover_parities
from pysat_xsat._runtime.control import Control


@pytest.fixture(autouse=True)
def _no_atoms_left():
    yield
    Formula.cleanup()


def assignments(n):
    return map(set, itertools.product(*([-variable, variable] for variable in range(1, n + 1))))


def holds(clauses, true):
    return not any(map(true.isdisjoint, clauses))


def signed(variables, rng):
    return [rng.choice([-1, 1]) * variable for variable in variables]


def at_least(literals, low):
    return list(itertools.combinations(literals, len(literals) - low + 1))


def converted(counter):
    return counter._state.source.formula


@pytest.mark.parametrize("inputs", range(6))
def test_prime_implicates_define_the_function_with_nothing_to_spare(inputs):
    rng = random.Random(inputs)
    rows = [{own if place >> own - 1 & 1 else -own for own in range(1, inputs + 1)} for place in range(1 << inputs)]

    def truth_of(clauses):
        return sum(holds(clauses, row) << place for place, row in enumerate(rows))

    for _ in range(30):
        truth = rng.getrandbits(1 << inputs) | rng.getrandbits(1 << inputs)
        clauses = list(prime_implicates(truth, [(-own, own) for own in range(1, inputs + 1)]))
        assert truth_of(clauses) == truth
        for clause in clauses:
            assert truth_of([own for own in clauses if own != clause]) != truth
            assert all(truth_of([*clauses, set(clause) - {literal}]) != truth for literal in clause)


@pytest.mark.parametrize("seed", range(40))
def test_binomial_bounds_that_overlap_or_are_spoilt(seed):
    rng, clauses = random.Random(seed), []
    for _ in range(rng.randint(1, 4)):
        literals = signed(rng.sample(range(1, 10), rng.randint(4, 7)), rng)
        literals += rng.choice([[], [], [], [literals[0]], [-literals[0]]])
        clauses += at_least(literals, rng.randint(2, len(literals) - 2))
    clauses = [rng.sample(own, len(own)) for own in rng.sample(clauses, len(clauses) - rng.randrange(3))]
    counter = XSATCounter(clauses, reading="cnf")
    counter.add_variables(range(1, 10))
    models = [true for true in assignments(9) if holds(clauses, true)]
    assert counter.count() == len(models)
    assert counter.count([1, 2, 3, 4]) == len({frozenset(own for own in true if abs(own) < 5) for true in models})


def test_each_window_is_one_bound_though_it_shares_most_clauses():
    windows = [range(start, start + 7) for start in range(1, 20)]
    clauses = {own for window in windows for own in at_least(window, 5) + at_least([-own for own in window], 2)}
    found = recover_binomials(_formula.Formula(at_least_one=sorted(clauses)), Control())
    assert not found.at_least_one
    assert sorted(sorted(map(abs, bound.literals)) for bound in found.bounds) == list(map(list, windows))


def odd(literals):
    patterns = (signs for signs in itertools.product((1, -1), repeat=len(literals)) if math.prod(signs) > 0)
    return [list(map(mul, signs, literals)) for signs in patterns]


@pytest.mark.parametrize("seed", range(40))
def test_parities_whole_or_spoilt(seed):
    """Small numbers have many equal products."""
    rng = random.Random(seed)
    scopes = [rng.choice([rng.sample, rng.sample, rng.choices])(range(1, 11), k=rng.randint(3, 5)) for _ in range(4)]
    clauses = [clause for scope in scopes for clause in odd(signed(scope, rng))]
    clauses = rng.sample(clauses, len(clauses) - seed % 2) + rng.choices(clauses, k=2) + [signed([1, 2, 3], rng)]
    counter = XSATCounter(clauses, reading="cnf")
    counter.add_variables(range(1, 11))
    models = [true for true in assignments(10) if holds(clauses, true)]
    assert counter.count() == len(models)
    assert counter.marginals().get(4, 0) == sum(4 in true for true in models)
    assert counter.count(range(1, 6)) == len({frozenset(own for own in true if abs(own) < 6) for true in models})


def test_long_exclusive_ors_of_a_formula_are_eliminated():
    rng, counter = random.Random(1), XSATCounter()
    for pivot in range(1, 41):  # each has a variable of its own, so they are independent
        counter.add_formula(XOr(*map(Atom, [pivot, *rng.sample(range(41, 101), 20)])))
    counter.add_variables(range(1, 101))
    assert counter.count(timeout=100) == 2**60
    assert counter.accum_stats()["parity_systems"]


def test_the_gates_of_adders_stay_as_clauses():
    carries = [[-a, -b, 5] for a, b in itertools.combinations([1, 2, 3], 2)]
    formula = _formula.Formula(at_least_one=odd([1, 2, 3, -4]) + carries)
    assert recover_parities(formula, Control()) is formula


@pytest.mark.parametrize("seed", range(20))
def test_tables_of_nearly_a_bound(seed):
    rng = random.Random(seed)
    columns, (low, high) = signed(rng.choices(range(1, 8), k=6), rng), sorted(rng.choices(range(7), k=2))
    rows = [row for row in itertools.product((0, 1), repeat=6) if low <= sum(row) <= high]
    rows, only_if = rng.sample(rows, len(rows) - seed % 2), signed(rng.sample(range(1, 8), seed % 3), rng)
    counter = XSATCounter()
    counter.add_variables(range(1, 8))
    counter.add_table(columns, rows, only_if=only_if)
    wanted = (tuple(int(own in true) for own in columns) in rows or not true >= set(only_if) for true in assignments(7))
    assert counter.count() == sum(wanted)


OPERATORS = {
    And: lambda *values: all(values),
    Or: lambda *values: any(values),
    XOr: lambda *values: sum(values) % 2 == 1,
    Equals: lambda *values: len(set(values)) == 1,
    ITE: lambda test, then, otherwise: then if test else otherwise,
    Implies: lambda cause, effect: effect or not cause,
    Neg: lambda value: not value,
}


def random_formula(depth, rng):
    """It, and its value as a function of the true literals."""
    if not depth:
        variable = rng.randint(1, 5)
        return Atom(variable), lambda true: variable in true
    kind = rng.choice(list(OPERATORS))
    number = {Neg: 1, Implies: 2, ITE: 3}.get(kind) or rng.randint(2, 3)
    operands, values = zip(*(random_formula(depth - 1, rng) for _ in range(number)))
    return kind(*operands), lambda true: OPERATORS[kind](*(value(true) for value in values))


def test_formulas_of_many_gates_and_few_atoms():
    rng, without_helpers = random.Random(1), 0
    for round_ in range(60):
        (formula, value), only_if = random_formula(3, rng), [6] * (round_ % 2)
        counter = XSATCounter()
        counter.add_variables(range(1, 7))
        counter.add_formula(formula, only_if=only_if)
        assert counter.count() == sum(value(true) or not true >= set(only_if) for true in assignments(6))
        without_helpers += converted(counter).variables() <= set(range(1, 7))
    assert without_helpers > 30


def as_diagram(literals, weights, low, high):
    """A formula that decides one literal after the other, and shares the cases with equal sums."""

    @functools.cache
    def rest(at, total):
        if at == len(literals):
            return PYSAT_TRUE if low <= total <= high else PYSAT_FALSE
        then, otherwise, atom = rest(at + 1, total + weights[at]), rest(at + 1, total), Atom(abs(literals[at]))
        if literals[at] < 0:
            then, otherwise = otherwise, then
        return then if then is otherwise else Or(And(atom, then), And(~atom, otherwise))

    return rest(0, 0)


@pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")
@pytest.mark.parametrize("largest", [1, 3, 8])
@pytest.mark.parametrize("width", [0, 1, 5, 100])
def test_a_formula_that_counts_is_a_bound(largest, width):
    rng = random.Random(largest)
    weights = [rng.randint(1, largest) for _ in range(20)]
    low, ways = sum(weights) // 3, phrasings.totals((0, weight) for weight in weights)
    counter = XSATCounter(as_diagram(signed(range(1, 21), rng), weights, low, low + width))
    assert counter.count() == sum(ways[total] for total in range(low, low + width + 1))
    assert converted(counter).sizes() == _formula.Formula(bounds=[None]).sizes()


@pytest.mark.parametrize("seed", range(20))
def test_a_formula_that_counts_under_a_condition(seed):
    rng = random.Random(seed)
    literals, weights = signed(rng.choices(range(1, 14), k=16), rng), rng.choices(range(1, 4), k=16)
    low, high, only_if = rng.choice([0, 12]), rng.choice([12, 15, 50]), signed(rng.sample(range(1, 14), seed % 2), rng)
    counter = XSATCounter()
    counter.add_variables(range(1, 14))
    counter.add_formula(as_diagram(literals, weights, low, high), only_if=only_if)
    totals = ((true, sum(itertools.compress(weights, map(true.__contains__, literals)))) for true in assignments(13))
    assert counter.count() == sum(low <= total <= high or not true >= set(only_if) for true, total in totals)


def as_subsets(counter, line, marks):
    for clause in at_least(line, marks) + at_least([-own for own in line], len(line) - marks):
        counter.add_clause(clause)


def as_table(counter, line, marks):
    counter.add_table(line, [row for row in itertools.product((0, 1), repeat=len(line)) if sum(row) == marks])


def as_cases(counter, line, marks):
    cases = itertools.combinations(line, marks)
    counter.add_formula(Or(*(And(*(Atom(own) if own in case else ~Atom(own) for own in line)) for case in cases)))


@pytest.mark.parametrize("state", [as_subsets, as_table, as_cases])
def test_matrices_with_given_margins(state):
    grid, counter = [[9 * row + column + 1 for column in range(9)] for row in range(9)], XSATCounter()
    for line in [*grid, *zip(*grid)]:
        state(counter, line, 3)
    assert counter.count(timeout=100) == 12025780892160  # OEIS A001501
