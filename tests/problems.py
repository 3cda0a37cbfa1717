"""Random problems, and brute force to check them against. Nothing here uses the package's own logic."""

import contextlib
import itertools
import math
import random
from unittest.mock import patch

import pytest
from hypothesis import strategies as st
from pysat.solvers import Solver

from pysat_xsat import CountInterrupted, XSATCounter
from pysat_xsat._engine import Switches, methods, native_kernel, pure, transformations, tuning
from pysat_xsat._engine.plans import tables
from pysat_xsat._engine.scheduling import checkpoint, scheduler

METHODS = [kind.name for kind in methods.METHODS]
FORCED = METHODS + [kind.name for kind in transformations.TRANSFORMATIONS]
IN_PYTHON = [*pure.METHODS, "bounded", "polynomial", "digits"]
# For random formulas, of which no one method takes all.
SWITCHES = [Switches(forced, falls_back=True) for forced in (None, *FORCED)]
SWITCHES += [Switches(forced, pure=True, falls_back=True) for forced in (None, *IN_PYTHON)]


@contextlib.contextmanager
def in_many_units(stride=2e3):
    """The first plan is picked, every slice ends at once, and every change is saved."""
    with (
        patch.multiple(scheduler, LOCAL_WORK=0, SLICE_SECONDS=(0, 0), REVIEW=1e9),
        patch.multiple(tuning, TURN_WORK=(stride, stride), STRIDE=stride, TRIAL_WORK=(1, 1, 1), PLANNING=0),
        patch.object(tables, "SECONDS_PER_BYTE", 0),
        patch.object(checkpoint, "SAVING_FRACTION", 1e9),
    ):
        yield


def stop_after(saves, monkeypatch):
    save, left = checkpoint.Checkpoint.save, [saves]

    def save_and_stop(file, root):
        save(file, root)
        left[0] -= 1
        if not left[0]:
            left[0] = saves
            raise CountInterrupted

    monkeypatch.setattr(checkpoint.Checkpoint, "save", save_and_stop)


def require_instructions(instructions):
    if native_kernel().instructions(instructions) < instructions:
        pytest.skip(f"this processor has no {['', 'AVX2', 'AVX-512'][instructions]}")


def name_of(switches):
    return f"{'python' if switches.pure else 'native'}-{switches.forced or 'auto'}"


def tuned(formula, switches, **settings):
    counter = XSATCounter(formula, **settings)
    counter._switches = switches
    return counter


def variables_of(*clause_lists):
    return sorted({abs(literal) for clauses in clause_lists for clause in clauses for literal in clause})


def brute_force(exactly_one, at_least_one=(), at_most_one=()):
    """Every model, by trying every assignment."""
    variables = variables_of(exactly_one, at_least_one, at_most_one)
    models = []
    for model in itertools.product(*((-variable, variable) for variable in variables)):
        holds = set(model).__contains__
        if (
            all(sum(map(holds, clause)) == 1 for clause in exactly_one)
            and all(any(map(holds, clause)) for clause in at_least_one)
            and all(sum(map(holds, clause)) <= 1 for clause in at_most_one)
        ):
            models.append(list(model))
    return models


def pairwise(exactly_one):
    return exactly_one + [[-a, -b] for clause in exactly_one for a, b in itertools.combinations(clause, 2)]


def enumerated(exactly_one, at_least_one=(), limit=3000):
    """Every model, from a PySAT solver. None if there are more than `limit`."""
    variables = variables_of(exactly_one, at_least_one)
    models = []
    with Solver(name="minisat22", bootstrap_with=pairwise(exactly_one) + list(at_least_one)) as solver:
        while solver.solve():
            true = set(solver.get_model())
            models.append([variable if variable in true else -variable for variable in variables])
            if len(models) > limit:
                return None
            solver.add_clause([-literal for literal in models[-1]])
    return sorted(models)


def total_weight(models, weights):
    return sum(math.prod(weights.get(literal, 1) for literal in model) for model in models)


def projected(models, variables):
    return {tuple(literal for literal in model if abs(literal) in variables) for model in models}


def marginals_of(models, variables):
    return {variable: sum(variable in model for model in models) for variable in variables}


@st.composite
def small_formulas(draw, most_variables=9):
    """Negative, repeated and opposite literals. Most are built around a model, so most are satisfiable."""
    size = draw(st.integers(1, most_variables))
    true = [variable * draw(st.sampled_from([1, -1])) for variable in range(1, size + 1)]
    false_literals = st.lists(st.sampled_from([-literal for literal in true]), max_size=4)
    clauses = [[draw(st.sampled_from(true)), *draw(false_literals)] for _ in range(draw(st.integers(0, 6)))]
    if draw(st.integers(0, 5)) == 0:
        clauses.append(draw(st.lists(st.sampled_from(true + [-literal for literal in true]), max_size=4)))
    return clauses


def branching_problem(seed, plain=0):
    """(exactly-one clauses, plain clauses, models): satisfiable, too tangled for Reduce, with few enough models."""
    rng = random.Random(seed)
    while True:
        items, negated = rng.randint(7, 13), rng.choice([0, 0, 0.02, 0.06])
        clauses = [[] for _ in range(items)]
        for variable in range(1, int(items * rng.uniform(2.8, 4))):
            for item in rng.sample(range(items), rng.choice([1, 2, 2, 2, 2, 3, 3, 5])):
                clauses[item].append(-variable if rng.random() < negated else variable)
        variables = variables_of(clauses)
        sides = [[v * rng.choice([1, -1]) for v in rng.sample(variables, rng.randint(3, 5))] for _ in range(plain)]
        if all(clauses) and (models := enumerated(clauses, sides, limit=400)):
            return clauses, sides, models


def counter_for(exactly_one, at_least_one, switches, **settings):
    counter = tuned(list(at_least_one), switches, reading="cnf", **settings)
    for clause in exactly_one:
        counter.add_exactly_one(clause)
    return counter
