"""Random mixtures of encodings and side clauses, against a SAT solver on the clauses themselves."""

from copy import deepcopy
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc
from pysat.formula import IDPool
from pysat.solvers import Minisat22

from pysat_xsat._inputs import read_formula
from pysat_xsat._inputs.doubts import may_hold_encoding
from pysat_xsat._inputs.encodings import decode, decode_plainly

USERS = 7


def literals(smallest, largest, top=USERS, unique=True):
    literal = st.integers(1, top).flatmap(lambda variable: st.sampled_from([variable, -variable]))
    return st.lists(literal, min_size=smallest, max_size=largest, unique_by=abs if unique else None)


@st.composite
def problems(draw):
    pool = IDPool(start_from=USERS + 1)
    clauses = []
    for _ in range(draw(st.integers(1, 3))):
        group = draw(literals(3, USERS))
        encoding = draw(st.integers(0, 8))
        bound = 1 if encoding in (0, 4, 5) else draw(st.integers(1, len(group) - 1))
        encode = draw(st.sampled_from([CardEnc.equals, CardEnc.atmost, CardEnc.atleast]))
        clauses += encode(group, bound, vpool=pool, encoding=encoding).clauses
    return clauses + draw(st.lists(literals(1, 3), max_size=4))


@st.composite
def damaged_problems(draw):
    """An encoding with a clause dropped, added or changed, in any order."""
    clauses = draw(problems())
    top = max(abs(literal) for clause in clauses for literal in clause)
    at = draw(st.integers(0, len(clauses) - 1))
    clauses[at : at + draw(st.integers(0, 1))] = draw(st.lists(literals(0, 3, top, unique=False), max_size=1))
    if draw(st.booleans()):
        draw(st.randoms(use_true_random=True)).shuffle(clauses)
    return clauses


def as_cnf(formula):
    """Clauses without helpers, written straight from the meaning of each constraint."""
    bounds = [(group, 1, 1) for group in formula.exactly_one] + [(group, 0, 1) for group in formula.at_most_one]
    bounds += [(bound.literals, bound.low, bound.high) for bound in formula.bounds]
    clauses = [list(clause) for clause in formula.at_least_one]
    for group, low, high in bounds:
        for values in product((False, True), repeat=len(group)):
            if not low <= sum(values) <= high:
                clauses.append([-literal if value else literal for literal, value in zip(group, values)])
    return clauses


def user_models(clauses):
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return [model for model in product(*((-v, v) for v in range(1, USERS + 1))) if solver.solve(model)]


def has_xsat_model(clauses):
    with Minisat22() as solver:
        for clause in clauses:
            solver.add_clause(clause)
            for position, literal in enumerate(clause):
                for other in clause[:position]:
                    solver.add_clause([-literal, -other])
        return solver.solve()


@settings(max_examples=300)
@given(problems())
def test_exactly_the_encoders_variables_are_dropped(clauses):
    decoded = decode(clauses)
    assert decoded.auxiliary == {abs(literal) for clause in clauses for literal in clause if abs(literal) > USERS}
    assert decoded.auxiliary.isdisjoint(decoded.formula.variables())
    assert not decoded.doubts + decoded.collisions
    assert user_models(as_cnf(decoded.formula)) == user_models(clauses)


@settings(max_examples=300)
@given(damaged_problems())
def test_any_input_keeps_its_meaning(clauses):
    before = deepcopy(clauses)
    decoded = decode(clauses, keep=set(range(1, USERS + 1)))
    assert clauses == before
    assert decoded.auxiliary.isdisjoint(decoded.formula.variables() | set(range(1, USERS + 1)))
    assert user_models(as_cnf(decoded.formula)) == user_models(clauses)


@settings(max_examples=300)
@given(st.lists(literals(0, 2, unique=False) | literals(2, 2) | literals(3, 4, unique=False), max_size=30))
def test_merging_conflicts_keeps_the_models(clauses):
    assert user_models(as_cnf(decode_plainly(clauses)[0])) == user_models(clauses)


@settings(max_examples=300)
@given(damaged_problems())
def test_switching_the_reading_overrides_only_a_count_of_zero(clauses):
    if read_formula(clauses, "auto").reading == "encoded":
        assert not has_xsat_model(clauses)
    elif decode(clauses).auxiliary:
        assert may_hold_encoding(clauses)
        assert read_formula(clauses, "auto").doubts


def test_a_repeated_literal_can_leave_an_xsat_model():
    clauses = [[1, 2, 3], [-1, -2], [-1, -3], [-2, -3]]
    assert read_formula(clauses, "auto").reading == "encoded"
    for position, extra in product(range(4), (0, 1)):
        changed = deepcopy(clauses)
        changed[position].append(changed[position][extra])
        assert not (read_formula(changed, "auto").reading == "encoded" and has_xsat_model(changed))
