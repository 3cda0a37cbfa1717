"""One model, written in every supported way, has one count."""

import io
import warnings
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import IDPool
from pysat.solvers import Minisat22
from workloads import models

from pysat_xsat import XSATCounter

try:
    import pysat.pb as pb
except (ImportError, AssertionError, NameError):
    pb = None

ANY_BOUND = [1, 2, 3, 6, 7, 8]
SIZE = 6
VARIABLES = range(1, SIZE + 1)


def literals(smallest, unique=True):
    literal = st.sampled_from([*VARIABLES, *(-variable for variable in VARIABLES)])
    return st.lists(literal, min_size=smallest, max_size=SIZE, unique_by=abs if unique else None)


@st.composite
def problems(draw):
    """A model, and some XORs. The first bound uses every variable, so that no way of writing it loses one."""
    model = models.Model(SIZE, draw(st.lists(literals(1), max_size=3)))
    model.between(VARIABLES, draw(st.integers(0, 2)), draw(st.integers(2, 4)))
    for group in draw(st.lists(literals(2), max_size=2)):
        weights = draw(st.none() | st.lists(st.integers(1, 5), min_size=len(group), max_size=len(group)))
        limit = st.integers(0, sum(weights or [1] * len(group)))
        model.between(group, *sorted([draw(limit), draw(limit)]), weights)
    return model, draw(st.lists(st.tuples(literals(1), st.booleans()), max_size=2))


def total(true, group, weights):
    return sum(weight for literal, weight in zip(group, weights or [1] * len(group)) if literal in true)


def brute_force(model, xors):
    return [
        true
        for true in product(*([-variable, variable] for variable in VARIABLES))
        if all(total(true, clause, None) for clause in model.clauses)
        and all(low <= total(true, group, weights) <= high for group, weights, low, high in model.sums)
        and all(total(true, group, None) % 2 == value for group, value in xors)
    ]


def stated(model, **settings):
    counter = XSATCounter(**settings)
    counter.add_atleast(VARIABLES, 0)
    for clause in model.clauses:
        counter.add_clause(clause)
    for group, weights, low, high in model.sums:
        if low == high:
            counter.add_equals(group, low, weights)
        else:
            counter.add_atleast(group, low, weights)
            counter.add_atmost(group, high, weights)
    return counter


def from_text(text, **options):
    return XSATCounter.from_file(io.StringIO(text), **options)


def saved(cnf):
    stream = io.StringIO()
    cnf.to_fp(stream)
    return stream.getvalue()


@settings(max_examples=60)
@given(problems())
def test_every_way_gives_the_brute_force_count(problem):
    model, xors = problem
    expected = len(brute_force(model, xors))
    pool = IDPool()
    assert [pool.id(name) for name in "abcdef"] == list(VARIABLES)
    is_weighted = any(weights for _, weights, _, _ in model.sums)

    def check(make, source, *, may_warn=False, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            counter = make(source, **options)
            for group, value in xors:
                counter.add_xor_clause(group, value)
            count = counter.count()
        assert may_warn or not caught
        if caught:  # then the remedy that it names must work
            assert all(
                "projection=" in str(warning.message) or "reading=" in str(warning.message) for warning in caught
            )
            counter = make(source, reading="encoded")
            for group, value in xors:
                counter.add_xor_clause(group, value)
            assert counter.count(VARIABLES) == counter.cross_check(projection=VARIABLES).enumerated == expected
        else:
            assert count == counter.cross_check().enumerated == expected

    check(stated, model)
    check(XSATCounter, model.as_native())
    check(from_text, model.as_opb())
    check(from_text, saved(model.as_native()))
    for encoding in ANY_BOUND if pb or not is_weighted else ():
        cnf = model.as_cnf(encoding)
        check(XSATCounter, cnf, vpool=pool)
        check(XSATCounter, cnf, may_warn=is_weighted)
        check(from_text, saved(cnf), may_warn=is_weighted)


@st.composite
def careless_models(draw):
    """With repeated and opposite literals, weights of any sign, and limits out of reach."""
    model = models.Model(SIZE, draw(st.lists(literals(0, unique=False), max_size=2)))
    for group in draw(st.lists(literals(0, unique=False), max_size=2)):
        weights = draw(st.lists(st.integers(-4, 4), min_size=len(group), max_size=len(group)))
        model.between(group, *sorted([draw(st.integers(-6, 6)), draw(st.integers(-6, 6))]), weights)
    return model


@given(
    careless_models(),
    st.lists(st.tuples(literals(0, unique=False), st.booleans()), max_size=2),
    st.dictionaries(st.sampled_from([1, -1, 2, -2, 3]), st.integers(-3, 3)),
    st.sampled_from(["auto", "paper"]),
)
def test_stated_constraints_and_weights_of_any_sign(model, xors, weights, engine):
    counter = stated(model, engine=engine)
    for group, value in xors:
        counter.add_xor_clause(group, value)
    found = brute_force(model, xors)
    assert sorted(map(tuple, counter.enum_models())) == found
    assert counter.cross_check().enumerated == len(found)
    for size in 3, SIZE:
        shown = {true[:size] for true in found}
        expected = sum(prod(weights.get(literal, 1) for literal in true) for true in shown)
        assert counter.count(VARIABLES[:size], weights=weights) == expected


@given(st.lists(literals(1), max_size=3), st.lists(literals(1, unique=False), min_size=1, max_size=3))
def test_xor_lines(clauses, xors):
    rows = [" ".join(map(str, [*row, 0])) for row in clauses] + [" ".join(map(str, ["x", *row, 0])) for row in xors]
    counter = from_text("\n".join([f"p cnf {SIZE} {len(rows)}", *rows]))
    expected = brute_force(models.Model(SIZE, clauses), [(group, True) for group in xors])
    assert counter.count() == counter.cross_check().enumerated == len(expected)


SMALL = {
    "minesweeper": models.minesweeper(4, 5, 5, 5, 1),
    "matrices": models.binary_matrices(4, 2),
    "regular graphs": models.regular_graphs(6, 3),
    "roster": models.roster(4, 2, 1, 2),
    "dominoes": models.dominoes_with(4, 4, 4),
    "kings": models.kings(4, 3),
    "queens": models.some_queens(4, 3),
    "ice": models.ice(3),
    "binairo": models.binairo(4),
    "colourings": models.colourings(5, 6, 3, 1),
    "costas": models.costas(5),
    "paths": models.hamiltonian_paths(2, 3),
    "sudoku": models.sudoku(45, 1),
}


def enumerated(model):
    with Minisat22(bootstrap_with=model.as_cnf(6).clauses) as solver:
        found = 0
        while solver.solve():
            solver.add_clause([-literal for literal in solver.get_model()[: model.n]])
            found += 1
    return found


@pytest.mark.parametrize("name", SMALL)
def test_families_from_every_encoder(name):
    model = SMALL[name]
    expected = enumerated(model)
    assert expected
    assert XSATCounter(model.as_native()).count() == expected
    for encoding in ANY_BOUND:
        counter = XSATCounter(model.as_cnf(encoding))
        assert (counter.count(), len(counter.variables)) == (expected, model.n)


@pytest.mark.parametrize("model", [models.dominating_sets(3), models.independent_sets(3)])
def test_families_with_no_bound_need_their_reading_named(model):
    """No encoder has touched them, so their clauses are also an XSAT formula."""
    cnf = model.as_cnf()
    assert cnf.clauses == model.clauses
    assert XSATCounter(cnf, reading="cnf").count() == XSATCounter(model.as_native()).count() == enumerated(model)
