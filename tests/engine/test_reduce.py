"""Reduce keeps the weighted count, its output is as Theorem 2 says, and lowering keeps the count."""

import itertools
import math
import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from workloads import families

from pysat_xsat._formula import Bound, Formula
from pysat_xsat._runtime.control import Control
from pysat_xsat._simplify import Workspace, components, lower, reduce, rules
from pysat_xsat._simplify.bounds import as_adders, as_path
from pysat_xsat._simplify.lowering import plain_as_clauses

# Rule number -> its function, a formula that it fits, and where. The formula's variables are among 1 to 9.
RULES = {
    1: (rules.unit_clause, [[-1], [1, 2, 3], [-1, 4, 5]], (0,)),
    2: (rules.binary_clause, [[1, -2], [1, 3, 4], [2, 5, 6]], (0,)),
    3: (rules.repeated_literal, [[1, 1, 2, 3], [-1, 4, 5]], (0, 1)),
    4: (rules.opposite_literals, [[1, -1, 2], [1, 3, 4], [2, 4, 5]], (0, 1)),
    5: (rules.equal_but_one, [[1, 3, 4], [2, 3, 4], [2, 5, 6], [3, 5, 7]], (0, 1)),
    6: (rules.subsumed_clause, [[1, 2, 3], [1, 2, 3, 4, -5], [1, 4, 6], [2, 6, 7]], (0, 1)),
    7: (rules.shared_subclause, [[1, 2, 3], [2, 3, 4, 5], [2, 6, 7], [4, 6, 8]], (0, 1)),
    8: (rules.singletons, [[1, -2, 3, 4], [3, 5, 6], [4, 5, 7]], (1, -2)),
    9: (rules.first_resolution, [[1, 2, 3], [-1, 4, 5], [-1, 6, 7]], (1,)),
    10: (rules.second_resolution, [[1, 2, 3], [1, 4, 5], [-1, 6, 7], [-1, 8, 9]], (1,)),
    11: (rules.common_literals, [[1, -2, 3, 4], [1, -2, 5, 6], [3, 5, 7]], (1, -2)),
}


def brute_force(work):
    """The factor times the weight of every distinct model, once the hidden variables are dropped from it."""
    if work.refuted:
        return 0
    shown = set()
    for model in map(set, itertools.product(*[(v, -v) for v in work.variables])):
        exact = all(sum(clause[x] for x in clause if x in model) == 1 for clause in work.clauses.values())
        if exact and all(set(clause) & model for clause in work.plain.values()):
            shown.add(frozenset(x for x in model if abs(x) not in work.hidden))
    return work.factor() * sum(math.prod(map(work.weight, model)) for model in shown)


def random_clause(rng, variables, lengths):
    return [rng.choice(variables) * rng.choice([1, 1, -1]) for _ in range(rng.choice(lengths))]


def dressed(clauses, rng, *, plain, hidden):
    """A workspace with random weights, and with random plain clauses and hidden variables if they are asked for."""
    variables = sorted({abs(x) for clause in clauses for x in clause} | {1})
    unseen = {v for v in variables if hidden and rng.random() < 0.35}
    weights = {x: rng.randint(1, 9) for v in variables if v not in unseen for x in (v, -v)}
    others = [random_clause(rng, variables, [1, 2, 2, 3, 3]) for _ in range(rng.randint(1, 2) if plain else 0)]
    return Workspace(clauses, weights, Control(), others, unseen, variables)


@pytest.mark.parametrize("hidden", [False, True], ids=["shown", "hidden"])
@pytest.mark.parametrize("plain", [False, True], ids=["exact", "plain"])
@pytest.mark.parametrize("number", RULES)
def test_each_rule_keeps_the_weighted_count(number, plain, hidden):
    rule, clauses, place = RULES[number]
    fired_with_models = 0
    for seed in range(20):
        work = dressed(clauses, random.Random(seed), plain=plain, hidden=hidden)
        if number in (9, 10) and work.is_pinned(*place):
            continue  # Reduce never offers such a variable for resolution
        expected = brute_force(work)
        fired = rule(work, *place)
        assert work.control.stats == ({f"rule_{number}": 1} if fired else {})
        assert brute_force(work) == expected
        fired_with_models += fired and expected > 0
    assert fired_with_models


@pytest.mark.parametrize("number", RULES)
def test_reduce_applies_each_rule(number):
    # Rules 8 to 11 spare the variables of a plain clause, so this one keeps them from getting in first.
    shield = [list(range(2 if number == 10 else 1, 10))] if number in (5, 6, 7, 10) else []
    work = Workspace(RULES[number][1], {}, Control(), shield)
    expected = brute_force(work)
    reduce(work)
    assert work.control.stats[f"rule_{number}"] >= 1
    assert brute_force(work) == expected > 0


@settings(max_examples=600)
@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_reduce_keeps_the_weighted_count(seed, plain, hidden):
    rng = random.Random(seed)
    clauses = [random_clause(rng, range(1, 10), [1, 2, 3, 3, 3, 4, 4, 5]) for _ in range(rng.randint(0, 4))]
    work = dressed(clauses, rng, plain=plain, hidden=hidden)
    expected = brute_force(work)
    reduce(work)
    assert brute_force(work) == expected


def reduced_clauses(clauses):
    work = Workspace(clauses, {}, Control())
    reduce(work)
    return [] if work.refuted else [list(Counter(clause).elements()) for clause in work.clauses.values()]


def assert_theorem_2(clauses):
    """The form that also holds with opposite signs."""
    times = Counter(x for clause in clauses for x in clause)
    degree = Counter(abs(x) for clause in clauses for x in clause)
    for clause in clauses:
        assert len(clause) == len(set(map(abs, clause))) >= 3
        assert sum(degree[abs(x)] == 1 for x in clause) <= 1
    for x in list(times):
        if times[-x]:
            assert min(times[x], times[-x]) >= 2
            assert max(times[x], times[-x]) >= 3
    for first, second in itertools.permutations(map(set, clauses), 2):
        assert len(first - second) >= 2
        assert sum(degree[abs(x)] == 2 for x in first & second) <= 1


def test_theorem_2_holds_after_reduce():
    outputs = []
    for seed in range(60):
        outputs.append(reduced_clauses(families.planted(30, 8 + seed % 12, 4 + seed % 3, seed, seed % 4 / 10)))
        outputs.append(reduced_clauses(families.regular(12, 5, 2 + seed % 2, seed, seed % 3 / 20)))
        outputs.append(reduced_clauses(families.regular(10, 6, 5, seed, 0.4)))
    for clauses in outputs:
        assert_theorem_2(clauses)
    assert sum(map(bool, outputs)) >= 40
    assert any({x for c in clauses for x in c} & {-x for c in clauses for x in c} for clauses in outputs)


def test_limited_resolution_keeps_a_ladder_linear():
    """Each rung is the next one or a new variable. Resolving them all would spell every rung out."""
    size = 200
    ladder = [[-rung, rung + 1, 1000 + rung] for rung in range(1, size)]
    ladder += [[rung, 2000 + rung, 3000 + rung * 7 % size, 3000 + rung * 11 % size] for rung in range(1, size)]
    lengths = []
    for most_growth in (3, math.inf):
        work = Workspace(ladder, {}, Control())
        reduce(work, most_growth)
        lengths.append(sum(map(len, work.clauses.values())))
    assert lengths[0] < 9 * size
    assert lengths[1] > size**2 / 4


def anchored(clauses, literals):
    """Adds a clause for each literal. The new clauses meet in pairs, so that no rule fits them."""
    fresh = itertools.count(100)
    anchors = [[x] for x in literals]
    for first, second in itertools.combinations(anchors, 2):
        first.append(next(fresh))
        second.append(first[-1])
    return clauses + anchors


def test_reduced_clauses_can_differ_in_just_one_variable():
    """Theorem 2 promises two variables of a clause's own. It gets two literals."""
    clauses = anchored([[1, 2, 3], [-1, 2, 4]], [1, -1, -1, 3, 4])
    assert reduced_clauses(clauses) == clauses
    assert set(map(abs, clauses[0])) - set(map(abs, clauses[1])) == {3}
    assert_theorem_2(clauses)


def test_common_literals_can_recur_only_as_their_opposites():
    """Theorem 2 promises that one of three common literals occurs again. Only its variable does."""
    clauses = anchored([[1, 2, 3, 4, 5], [1, 2, 3, 6, 7]], [-1, -1, -1, -2, -2, -2, 4, 6])
    assert reduced_clauses(clauses) == clauses
    assert not any({1, 2, 3} & set(clause) for clause in clauses[2:])
    assert_theorem_2(clauses)


def test_components_follow_both_signs_and_plain_clauses():
    work = Workspace([[1, 2, 3], [4, 5, 6], [-3, 7, 8], [9, 10, 11]], {}, Control(), [[6, -9], [12, 13]])
    assert sorted(components(work)) == [([], [1], []), ([0, 2], [], []), ([1, 3], [0], [])]


VARIABLES = range(1, 6)
literals = st.sampled_from([x for v in VARIABLES for x in (v, -v)])
groups = st.lists(literals, max_size=5)


@st.composite
def bounds(draw):
    terms = draw(st.lists(st.tuples(literals, st.integers(1, 4)), max_size=5))
    low = draw(st.integers(-2, 6))
    return Bound([x for x, _ in terms], [c for _, c in terms], low, low + draw(st.integers(-1, 8)))


def assignments():
    return list(itertools.product(*[(v, -v) for v in VARIABLES]))


def exact_models(clauses):
    """Every exactly-one model, cut down to VARIABLES. One that extends in two ways is listed twice."""
    with Solver() as solver:
        for clause in clauses:
            solver.add_clause(clause)
            for x, y in itertools.combinations(clause, 2):
                solver.add_clause([-x, -y])
        solver.append_formula([v, -v] for v in VARIABLES)
        return sorted(tuple(model[: len(VARIABLES)]) for model in solver.enum_models())


@settings(max_examples=200)
@given(st.lists(groups, max_size=1), st.lists(groups, max_size=1), st.lists(bounds(), max_size=2))
def test_lowering_extends_each_model_in_exactly_one_way(exactly_one, at_most_one, limits):
    def holds(model):
        return (
            all(sum(x in model for x in group) == 1 for group in exactly_one)
            and all(sum(x in model for x in group) <= 1 for group in at_most_one)
            and all(b.low <= sum(c for x, c in zip(b.literals, b.coefficients) if x in model) <= b.high for b in limits)
        )

    clauses = lower(Formula(exactly_one, at_most_one, [], limits), itertools.count(6), Control())
    assert exact_models(clauses) == sorted(filter(holds, assignments()))


@pytest.mark.parametrize("convert", [as_adders, as_path])
@settings(max_examples=200)
@given(bounds())
def test_each_form_of_a_bound_determines_all_its_new_variables(convert, bound):
    def holds(model):
        return bound.low <= sum(c for x, c in zip(bound.literals, bound.coefficients) if x in model) <= bound.high

    fresh = itertools.count(6)
    clauses = convert(bound, fresh, Control())
    assert exact_models(clauses) == sorted(filter(holds, assignments()))
    assert {abs(x) for clause in clauses for x in clause} >= set(range(6, next(fresh)))


@given(groups)
def test_a_lowered_plain_clause_extends_each_model_in_exactly_one_way(clause):
    expected = sorted(model for model in assignments() if set(clause) & set(model))
    assert exact_models(plain_as_clauses(clause, itertools.count(6))) == expected
