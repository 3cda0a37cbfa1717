"""Every query, on every strategy of both kernels, against brute force and PySAT's enumeration."""

import random
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import (
    TUNINGS,
    branching_problem,
    brute_force,
    counter_for,
    marginals_of,
    name_of,
    projected,
    small_formulas,
    total_weight,
    variables_of,
)

from pysat_xsat import InputError, XSATCounter
from pysat_xsat._engine import Cover
from pysat_xsat._engine.walks import Walks

WEIGHTS = [0, 1, 2, 3, 2**63, 2**64 - 1, 10**45, Fraction(1, 3), Fraction(7, 2)]


def check_every_query(counter, models, rng):
    variables = counter.variables
    assert counter.count() == len(models)
    assert counter.marginals() == marginals_of(models, variables)
    assert sorted(counter.enum_models()) == sorted(models)

    weights = {v * sign: rng.choice(WEIGHTS) for v in variables for sign in (1, -1) if rng.random() < 0.3}
    assert counter.count(weights=weights) == total_weight(models, weights)

    assumptions = [v * rng.choice([1, -1, -1]) for v in rng.sample(variables, min(len(variables), rng.randint(0, 2)))]
    fitting = [model for model in models if set(assumptions) <= set(model)]
    assert counter.count(assumptions=assumptions) == len(fitting)
    assert counter.marginals(assumptions=assumptions) == marginals_of(fitting, variables)
    assert sorted(counter.enum_models(assumptions=assumptions)) == sorted(fitting)
    if fitting:
        samples = counter.sample(5, assumptions=assumptions, seed=1)
        assert len(samples) == 5
        assert all(sample in fitting for sample in samples)
    else:
        with pytest.raises(InputError, match="no model"):
            counter.sample(1, assumptions=assumptions)

    for share in (0.25, 0.7):
        shown = [variable for variable in variables if rng.random() < share]
        assert counter.count(shown) == len(projected(models, shown))
        own = {literal: weight for literal, weight in weights.items() if abs(literal) in shown}
        assert counter.count(shown, assumptions=assumptions, weights=own) == total_weight(
            projected(fitting, shown), own
        )


@pytest.mark.parametrize("engine", ["auto", "paper"])
@settings(max_examples=200)
@given(clauses=small_formulas(), seed=st.integers(0, 10**6))
def test_small_formulas_match_brute_force(engine, clauses, seed):
    counter = XSATCounter(clauses, reading="xsat", engine=engine)
    assert counter.variables == variables_of(clauses)
    check_every_query(counter, brute_force(clauses), random.Random(seed))
    assert counter.cross_check().agrees


@pytest.mark.parametrize("tuning", TUNINGS, ids=name_of)
@settings(max_examples=40)
@given(clauses=small_formulas(), plain=small_formulas(), seed=st.integers(0, 10**6))
def test_small_formulas_with_plain_clauses(tuning, clauses, plain, seed):
    check_every_query(counter_for(clauses, plain, tuning), brute_force(clauses, plain), random.Random(seed))


@pytest.mark.parametrize("tuning", TUNINGS, ids=name_of)
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), plain=st.sampled_from([0, 0, 2, 6]))
def test_formulas_that_branch_match_pysat(tuning, seed, plain):
    clauses, sides, models = branching_problem(seed, plain)
    check_every_query(counter_for(clauses, sides, tuning), models, random.Random(seed))


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), plain=st.sampled_from([0, 0, 2]))
def test_the_paper_engine_matches_pysat_on_formulas_that_branch(seed, plain):
    clauses, sides, models = branching_problem(seed, plain)
    assert counter_for(clauses, sides, TUNINGS[0], engine="paper").count() == len(models)


@pytest.mark.parametrize("tuning", [tuning for tuning in TUNINGS if tuning.strategy], ids=name_of)
def test_the_forced_strategy_is_the_one_that_runs(tuning):
    wins = 0
    for seed in range(20):
        clauses, sides, models = branching_problem(seed)
        counter = counter_for(clauses, sides, tuning)
        assert counter.count() == len(models)
        wins += counter.accum_stats().get(f"won_by_{tuning.strategy}", 0) > 0
    assert wins >= 10  # Reduce alone solves the others


def test_a_walk_that_always_looks_nearly_done_loses_the_planners_trust():
    run = SimpleNamespace(spent=100, remaining=lambda: 10, share=lambda: 0.99, probe=lambda *_: 1)
    context = SimpleNamespace(memory=1 << 30, kernel=SimpleNamespace(DepthFirst=lambda *_: run))
    walks = Walks(Cover([[0, 1]], 1, 1, [1, 1], (), (), [0]), None, context, lambda share: None)
    walks.probe(0, 0, lambda: None)
    assert walks.feared() == 10
    run.spent = 10_000
    assert walks.feared() > run.spent
