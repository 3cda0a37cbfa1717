"""The passes over lists of literals, in both kernels, against SciPy and against their definitions."""

import itertools
import random

import numpy as np
import pytest
from pysat.card import CardEnc, EncType
from scipy.sparse.csgraph import connected_components

from pysat_xsat._formula import incidence, literals
from pysat_xsat._formula.limits import MAX_VARIABLE
from pysat_xsat._inputs.encodings import _labelling
from pysat_xsat._runtime.control import Control

needs_kernel = pytest.mark.skipif(incidence.compiled_module() is None, reason="there is no compiled kernel")


def random_scopes(rng, lengths, negative):
    """Some variables are near the largest that a formula may have."""
    variables = [rng.choice([1, 1, 1, 2**32, MAX_VARIABLE]) + place for place in range(rng.randint(5, 14))]
    chosen = (rng.sample(variables, rng.choice(lengths)) for _ in range(rng.randint(1, 9)))
    return [[-variable if rng.random() < negative else variable for variable in scope] for scope in chosen]


@pytest.mark.parametrize("is_compiled", [pytest.param(True, marks=needs_kernel), False])
def test_components_are_those_of_the_constraint_graph(monkeypatch, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(incidence, "compiled_module", lambda: None)
    assert incidence.component_numbers([], Control()) == []
    for seed in range(300):
        scopes = random_scopes(random.Random(seed), [0, 1, 2, 2, 3], negative=0.4)
        meet = np.array([[bool(set(map(abs, one)) & set(map(abs, other))) for one in scopes] for other in scopes])
        labels = list(connected_components(meet, directed=False)[1])
        in_order = list(dict.fromkeys(labels))
        assert incidence.component_numbers(scopes, Control()) == list(map(in_order.index, labels))


@pytest.mark.parametrize("is_compiled", [pytest.param(True, marks=needs_kernel), False])
def test_only_some_variables_connect(monkeypatch, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(incidence, "compiled_module", lambda: None)
    clauses = [[1, 5], [2, -6], [1, 2], [-5, 3], [6, 7], []]
    expected = [[[1, 5], [-5, 3]], [[2, -6], [6, 7]]], [[1, 2], []]
    assert incidence.clusters_of(clauses, {5, 6}, Control()) == expected


@pytest.mark.parametrize("is_compiled", [pytest.param(True, marks=needs_kernel), False])
def test_only_valid_literals_are_copied(monkeypatch, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(literals, "compiled_module", lambda: None)
    clauses = [[1, -MAX_VARIABLE], (), (300, -1)]
    assert literals.checked_copy(clauses) == (list(map(tuple, clauses)), {1, 300, MAX_VARIABLE})
    for bad in 0, True, 1.0, "1", None, np.int64(1), MAX_VARIABLE + 1, -MAX_VARIABLE - 1, -(2**63), 2**64 + 1:
        assert literals.checked_copy([*clauses, [2, bad, 3]]) is None


@pytest.mark.parametrize("is_compiled", [pytest.param(True, marks=needs_kernel), False])
def test_literals_are_listed_and_renamed_whatever_holds_them(monkeypatch, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(literals, "compiled_module", lambda: None)
    scopes = [[1, -2], (), (300, -1, 2**70), frozenset([-(2**70), 7]), range(7, 9)]
    assert literals.literals_of(iter(scopes)) == {1, -2, 300, -1, 2**70, -(2**70), 7, 8}
    assert literals.variables_of(scopes) == {1, 2, 7, 8, 300, 2**70}
    assert literals.renamed([[1, -2], (), (2, -1, 3)], {1: 2, -1: -2, 2: 2**40}) == [(2, -2), (), (2**40, -2, 3)]


@needs_kernel
def test_reducible_names_just_what_the_rules_may_fit():
    kinds = set()
    for seed in range(3000):
        clauses = random_scopes(random.Random(seed), [3, 3, 4, 5], negative=0.03)
        literals = set().union(*clauses)
        homes = [[place for place, clause in enumerate(clauses) if literal in clause] for literal in literals]
        has_both_signs = any(-literal in literals for literal in literals)
        has_twins = any(one == other for one, other in itertools.combinations(homes, 2))
        pairs = itertools.permutations(range(len(clauses)), 2)
        contained = sorted({one for one, other in pairs if len(set(clauses[one]) - set(clauses[other])) < 2})
        assert incidence.reducible(clauses, Control()) == (has_both_signs or has_twins, contained)
        kinds.add((has_both_signs, has_twins, bool(contained)))
    assert len(kinds) == 8


@needs_kernel
@pytest.mark.parametrize("encoding", ["sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer"])
def test_both_kernels_line_up_any_two_copies_of_an_encoding(monkeypatch, encoding):
    def canonical(seed):
        rng, clauses = random.Random(seed), CardEnc.atmost(range(1, 14), 4, encoding=getattr(EncType, encoding)).clauses
        top = max(map(abs, itertools.chain(*clauses)))
        names = [0, *rng.sample(range(1, 10**6), top)]
        names[1:14] = [name * rng.choice([1, -1]) for name in names[1:14]]
        copy = [[names[own] if own > 0 else -names[-own] for own in clause] for clause in clauses]
        rng.shuffle(copy)
        auxiliary = set(names[14:]) & literals.variables_of(copy)
        order = next(_labelling.structural_orders(copy, auxiliary, Control()))
        places = {sign * own: sign * place for place, own in enumerate(order, 1) for sign in (1, -1)}
        return {frozenset(map(places.__getitem__, clause)) for clause in copy}

    expected = canonical(0)
    assert canonical(1) == canonical(2) == expected
    monkeypatch.setattr(_labelling, "compiled_module", lambda: None)
    assert canonical(3) == expected
