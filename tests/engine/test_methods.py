"""Every query, on every method of both kernels, against brute force and PySAT's enumeration."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import (
    IN_PYTHON,
    METHODS,
    SWITCHES,
    branching_problem,
    brute_force,
    counter_for,
    marginals_of,
    name_of,
    projected,
    small_formulas,
    total_weight,
    tuned,
    variables_of,
)
from workloads import families

from pysat_xsat import InputError, XSATCounter
from pysat_xsat._engine import Switches, methods
from pysat_xsat._engine.methods import Method
from pysat_xsat._engine.portfolio import Unsuited

WEIGHTS = [0, 1, 2, 3, 2**63, 2**64 - 1, 10**45, Fraction(1, 3), Fraction(7, 2)]
PROJECTING = ["subsets", "diagrams"]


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


@pytest.mark.parametrize("engine", ["auto", "paper", "bounded"])
@settings(max_examples=200)
@given(clauses=small_formulas(), seed=st.integers(0, 10**6))
def test_small_formulas_match_brute_force(engine, clauses, seed):
    counter = XSATCounter(clauses, reading="xsat", engine=engine)
    assert counter.variables == variables_of(clauses)
    check_every_query(counter, brute_force(clauses), random.Random(seed))
    assert counter.cross_check().agrees


@pytest.mark.parametrize("switches", SWITCHES, ids=name_of)
@settings(max_examples=20)
@given(clauses=small_formulas(), plain=small_formulas(), seed=st.integers(0, 10**6))
def test_small_formulas_with_plain_clauses(switches, clauses, plain, seed):
    check_every_query(counter_for(clauses, plain, switches), brute_force(clauses, plain), random.Random(seed))


@pytest.mark.parametrize("switches", SWITCHES, ids=name_of)
@settings(max_examples=16)
@given(seed=st.integers(0, 10**6), plain=st.sampled_from([0, 0, 2, 6]))
def test_formulas_that_branch_match_pysat(switches, seed, plain):
    clauses, sides, models = branching_problem(seed, plain)
    check_every_query(counter_for(clauses, sides, switches), models, random.Random(seed))


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), plain=st.sampled_from([0, 0, 2]))
def test_the_paper_engine_matches_pysat_on_formulas_that_branch(seed, plain):
    clauses, sides, models = branching_problem(seed, plain)
    assert counter_for(clauses, sides, SWITCHES[0], engine="paper").count() == len(models)


@pytest.mark.parametrize("pure", [False, True])
def test_the_forced_method_does_all_the_work(pure):
    """The kernel's own code names the winner, and no two methods take the same steps."""
    footprints, forced = set(), [method for method in METHODS if not pure or method in IN_PYTHON]
    for method in forced:
        clauses = families.permanent(5, 1, 0) if method == "sorted" else families.regular(28, 4, 2, 1)
        counter, shown = tuned(clauses, Switches(method, pure)), range(1, 15) if method in PROJECTING else None
        if method == "fourier":
            counter.add_atmost(range(1, 15), 3)
        assert counter.cross_check(projection=shown).agrees
        stats = counter.accum_stats()
        assert {key for key in stats if "_by_" in key} == {f"won_by_{method}", f"work_by_{method}"}
        footprints.add((stats["nodes"], stats["leaves"]))
    assert len(footprints) == len(forced)


@pytest.mark.parametrize(
    "forced", [*PROJECTING, "sorted", "fourier", "orbits", "polynomial", "digits", "preprocessing", "misspelt"]
)
def test_a_forced_method_does_not_fall_back_in_silence(forced):
    with pytest.raises(Unsuited, match=forced):
        tuned(families.regular(28, 4, 2, 1), Switches(forced)).count()


@pytest.mark.parametrize("promise", [0, 1e300])
def test_a_newcomer_that_never_ends_cannot_hold_up_the_race(monkeypatch, promise):
    class Stalled(Method):
        name = "stalled"

        @classmethod
        def accepts(cls, job):
            return True

        def advance(self, allowance):
            self.spent += allowance

        def estimate(self):
            return promise

    monkeypatch.setattr(methods, "METHODS", [Stalled, *methods.METHODS])
    counter = XSATCounter(families.queens(10))
    assert counter.count(timeout=60) == 724
    assert counter.accum_stats()["work_by_stalled"] > 0
