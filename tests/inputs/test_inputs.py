"""Clauses, PySAT objects and exact covers become the right `Source`."""

import copy
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat import formula as pysat
from pysat.card import CardEnc, EncType
from pysat.formula import CNF, ITE, WCNF, And, Atom, CNFPlus, Equals, IDPool, Implies, Neg, Or, XOr
from scipy import sparse
from sources import count, models

from pysat_xsat import InputError, ReadingWarning, XSATCounter
from pysat_xsat._crosscheck import DEFAULT_SOLVER, enumerate_models
from pysat_xsat._inputs import read_exact_cover, read_formula, read_literals, read_weight
from pysat_xsat._inputs.written import Stated
from pysat_xsat._runtime.control import Control

GRID = [[1, 2, 3], [4, 5, 6], [7, 8, 9], [1, 4, 7], [2, 5, 8], [3, 6, 9]]
LITERALS = st.sampled_from([1, 2, 3, 4, 5, -1, -2, -3, -4, -5])


@pytest.fixture(autouse=True)
def own_context():
    pysat.Formula.set_context("test_inputs")
    yield
    pysat.Formula._instances.pop("test_inputs", None)
    pysat.Formula._vpool.pop("test_inputs", None)
    pysat.Formula.set_context("default")


def checked(source, projection=None):
    """The count, on which the converted formula and the cross-check's own encoding must agree."""
    counted = (
        count(source) if projection is None else len(models(source.formula_over(projection, Control()), projection))
    )
    settings = {"solver": DEFAULT_SOLVER, "limit": 10_000, "assumptions": (), "control": Control()}
    assert enumerate_models(source, projection=projection, **settings) == counted
    return counted


def assignments(variables):
    return [set(model) for model in product(*([variable, -variable] for variable in variables))]


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        (None, 1),
        ([], 1),
        ([[]], 0),
        ([[1], [-1]], 0),
        ([[1, 2, 3], [3, 4, 5]], 5),
        ([[1, -1]], 2),
        ([[1, -1, 2]], 2),
        ([[1, 1, 2]], 1),
        ([[1, 3]], 2),
        ([[1, 2000000000]], 2),
    ],
)
def test_clauses_are_read_as_exactly_one(clauses, expected):
    source = read_formula(clauses, "auto")
    assert (source.reading, checked(source)) == ("xsat", expected)


@pytest.mark.parametrize(
    "shape",
    [
        lambda rows: tuple(map(tuple, rows)),
        lambda rows: [set(row) for row in rows],
        lambda rows: (iter(row) for row in rows),
        lambda rows: [range(row[0], row[-1] + 1) for row in rows],
        np.array,
        lambda rows: list(np.array(rows, dtype=np.uint8)),
        lambda rows: CNF(from_clauses=rows),
    ],
)
def test_any_iterable_of_clauses(shape):
    source = read_formula(shape([[1, 2, 3], [3, 4, 5]]), "auto")
    assert list(map(sorted, source.formula.exactly_one)) == [[1, 2, 3], [3, 4, 5]]
    assert {type(literal) for clause in source.formula.exactly_one for literal in clause} == {int}


def test_a_generator_may_reuse_its_list():
    def rows():
        row = []
        for start in (1, 3):
            row[:] = range(start, start + 3)
            yield row

    assert count(read_formula(rows(), "auto")) == 5


@pytest.mark.parametrize("literal", [0, 1.5, 1.0, "1", True, None, np.True_, np.float64(1), [1], 10**5000], ids=type)
def test_a_bad_literal_is_located(literal):
    with pytest.raises(InputError, match="clause 1 of the formula holds"):
        read_formula([[1, 2], [3, literal]], "auto")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ([1, 2, 3], r"\[\[1, 2, 3\]\]"),
        (np.array([1, 2, 3]), "not a list of literals"),
        ("formula.cnf", "from_file"),
        ([b"\1\2"], "clause 0"),
        ([{1: 2}], "clause 0"),
        (7, "not 7"),
        (np.ones((2, 2)), "float"),
        ([CNF(from_clauses=[[1], [0]])], "clause 1 of object 0"),
    ],
)
def test_what_is_no_formula(formula, message):
    with pytest.raises(InputError, match=message):
        read_formula(formula, "auto")


def test_unknown_reading():
    with pytest.raises(InputError, match="reading must be"):
        read_formula([], "sat")


def test_wcnf_without_soft_clauses_only():
    formula = WCNF()
    formula.append([1, 2, 3])
    assert count(read_formula(formula, "auto")) == 3
    formula.append([1], weight=2)
    with pytest.raises(InputError, match="soft clauses"):
        read_formula(formula, "auto")


def test_the_input_is_copied_and_left_alone():
    formula = CardEnc.equals([1, 2, 3], 1, encoding=EncType.native)
    formula.append([-1, 4])
    before = copy.deepcopy((formula.clauses, formula.atmosts))
    source = read_formula(formula, "auto")
    source.add(Stated(exactly_one=[[5, 6]]), "it")
    assert (formula.clauses, formula.atmosts) == before
    formula.clauses[0].clear()
    formula.atmosts[0][0].clear()
    assert checked(source) == 10


@pytest.mark.parametrize("encoding", range(10))
def test_every_encoding(encoding):
    equals = read_formula(CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=encoding), "auto")
    assert (equals.reading, equals.variables, checked(equals)) == ("encoded", [1, 2, 3, 4, 5], 5)
    assert len(list(equals.formula.scopes())) == 1
    assert checked(read_formula(CardEnc.atmost([1, 2, 3, 4, 5], 1, encoding=encoding), "auto")) == 6


def test_the_three_readings():
    clauses = CardEnc.equals([1, 2, 3, 4, 5], 1, encoding=EncType.totalizer).clauses
    counts = {reading: checked(read_formula(clauses, reading)) for reading in ("auto", "encoded", "cnf", "xsat")}
    assert counts == {"auto": 5, "encoded": 5, "cnf": 56, "xsat": 0}


def test_a_variable_that_looks_auxiliary_stays():
    assert checked(read_formula([[1, 2, 3], [-1, -2], [-1, -3], [-2, -3], [-1, 4], [-2, 4]], "auto")) == 4


def test_each_object_keeps_its_own_auxiliaries():
    objects = [CardEnc.equals(line, 1) for line in GRID]
    source = read_formula(objects, "auto")
    assert (source.variables, source.auxiliary, checked(source)) == (list(range(1, 10)), {10, 11}, 6)
    assert checked(source, [4, 5]) == 3
    with pytest.raises(InputError, match="several objects"):
        source.formula_over([10], Control())
    with pytest.warns(ReadingWarning, match="collide"):
        assert XSATCounter([clause for item in objects for clause in item.clauses]).count() == 0


def test_projection_on_an_auxiliary_keeps_the_others_private():
    # Variables 4 and 5 are auxiliary in the first object, and 4 is also the user's in the second.
    source = read_formula([CardEnc.equals([1, 2, 3], 1), CNF(from_clauses=[[-4]])], "auto")
    assert source.auxiliary == {5}
    assert models(source.formula_over([1, 5], Control()), [1, 5]) == {(1, 5), (-1, 5), (-1, -5)}
    assert checked(source, [1, 4, 5, 99]) == 6


def test_projection_under_cnf_drops_only_what_nothing_else_needs():
    source = read_formula(CardEnc.equals([1, 2, 3, 4, 5], 1), "cnf")
    assert source.formula_over([1, 2, 3, 4, 5], Control()).variables() == {1, 2, 3, 4, 5}
    source.add(Stated(exactly_one=[[6]]), "it")
    assert checked(source, [1, 2, 3, 4, 5]) == 1


def test_clauses_beside_objects_are_ordinary_clauses():
    assert checked(read_formula([CardEnc.equals([1, 2, 3], 1), [-1, -2]], "auto")) == 3


@given(st.lists(st.lists(st.tuples(LITERALS, st.integers(-3, 4)), max_size=5), max_size=3), st.data())
def test_native_constraints(term_lists, data):
    formula = CNFPlus()
    for terms in term_lists:
        literals, weights = [lit for lit, _ in terms], [weight for _, weight in terms]
        bound = data.draw(st.integers(-1, 6))
        formula.atmosts.append((literals, bound, weights) if data.draw(st.booleans()) else (literals, bound))
        if data.draw(st.booleans()):
            formula.atmosts.append(([-lit for lit in literals], sum(weights) - bound + 1, weights))
    source = read_formula(formula, "auto")

    def holds(true, literals, bound, weights=(1,) * 5):
        return sum(weight for lit, weight in zip(literals, weights) if lit in true) <= bound

    expected = [true for true in assignments(source.variables) if all(holds(true, *n) for n in formula.atmosts)]
    assert checked(source) == len(expected)


def test_weighted_native_equality_is_one_bound():
    halves = CNFPlus()  # what PBEnc.equals makes in its native encoding
    halves.append([[1, 2, 3, 4], 5, [1, 2, 3, 4]], is_atmost=True)
    halves.append([[-1, -2, -3, -4], 5, [1, 2, 3, 4]], is_atmost=True)
    source = read_formula(halves, "auto")
    assert (checked(source), len(source.formula.bounds)) == (2, 1)


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ([[1, 2], [2, 3], [1, 3]], "leave no model"),
        ([[1, 2], [1], [2]], "leave no model"),
        ([[1, 2], [-2, -1]], "implication or a conflict"),
    ],
)
def test_auto_warns_at_the_callers_line(clauses, message):
    with pytest.warns(ReadingWarning, match=f"{message}.*reading=") as caught:
        doubted = XSATCounter(clauses)._source
    assert caught[0].filename == __file__
    assert vars(doubted.formula) == vars(read_formula(clauses, "xsat").formula)


def test_added_groups():
    source = read_formula(CardEnc.equals([1, 2, 3], 1), "auto")
    source.add(Stated(at_most_one=[[9, 3]]), "it")
    assert source.variables == [1, 2, 3, 9]
    with pytest.raises(InputError, match=r"variable 4.*auxiliary.*IDPool"):
        source.add(Stated(exactly_one=[[20, 4]]), "it")
    source.add(Stated(exactly_one=[[7, 9]]), "it")
    assert (source.variables, checked(source)) == ([1, 2, 3, 7, 9], 5)


TREES = st.recursive(
    st.sampled_from([1, 2, 3, "a", "b", True, False]),
    lambda tree: (
        st.tuples(st.just(Neg), tree)
        | st.tuples(st.sampled_from([And, Or, Equals, XOr, Implies]), tree, tree)
        | st.tuples(st.sampled_from([And, Or, Equals, XOr, ITE]), tree, tree, tree)
    ),
    max_leaves=12,
)
MEANINGS = {
    Neg: lambda values: not values[0],
    And: all,
    Or: any,
    Equals: lambda values: len(set(values)) == 1,
    XOr: lambda values: sum(values) % 2 == 1,
    Implies: lambda values: values[1] or not values[0],
    ITE: lambda values: values[1] if values[0] else values[2],
}


@given(TREES)
def test_formula_objects_are_counted_over_their_atoms(tree):
    def build(node):
        return node[0](*map(build, node[1:])) if isinstance(node, tuple) else Atom(node)

    def value(node, true):
        if isinstance(node, tuple):
            return MEANINGS[node[0]]([value(operand, true) for operand in node[1:]])
        return node if isinstance(node, bool) else numbers.get(node, node) in true

    source = read_formula(build(tree), "auto")
    numbers = {name: number for number, name in source.names.items()}
    expected = [true for true in assignments(source.variables) if value(tree, true)]
    assert models(source.formula, source.variables) == {tuple(sorted(true, key=abs)) for true in expected}
    assert checked(source) == len(expected)


def test_named_atoms_keep_their_ids_and_the_pool_is_untouched():
    pool = IDPool(start_from=7)
    pysat.Formula.attach_vpool(pool, "test_inputs")
    x, y, z = Atom("x"), Atom("y"), Atom("z")
    assert pool.id(y) == 7
    formula = (z ^ y) | (x & y)
    source = read_formula([formula, CNF(from_clauses=[[-7]])], "auto")
    assert (source.names, checked(source)) == ({7: "y", 8: "z", 9: "x"}, 2)
    assert (pool.top, len(pool.obj2id), formula.name, x.name, formula.clauses) == (7, 1, None, None, [])


def test_added_variables_never_meet_helpers():
    source = read_formula((Atom(1) & Atom(2)) | Atom(3), "auto")
    source.add(Stated(exactly_one=[[4, 5, 6]]), "it")
    assert (checked(source), checked(source, [3, 7])) == (15, 4)


def test_a_deep_formula_needs_no_recursion():
    pysat.Formula.set_context(None)  # or PySAT itself recurses, to look each new formula up
    formula = leaf = Atom("x")
    for _ in range(3000):
        formula = Neg(Or(Neg(formula), Neg(leaf)))
    assert checked(read_formula(formula, "auto")) == 1


def test_a_cnf_inside_a_formula():
    pysat.Formula.set_context(None)
    assert checked(read_formula(And(CardEnc.equals([1, 2, 3], 1), Neg(Atom(1))), "auto")) == 2
    assert checked(read_formula(Neg(CNF(from_clauses=[[1, 2], [3]])), "auto")) == 5
    with pytest.warns(ReadingWarning, match="counted as atoms"):
        XSATCounter(Neg(CardEnc.equals([1, 2, 3], 1)))
    with pytest.raises(InputError, match="outermost And"):
        read_formula(Neg(CardEnc.equals([1, 2, 3], 1, encoding=EncType.native)), "auto")


def test_the_id_of_a_subformula_in_clauses_warns():
    both = Atom(1) & Atom(2)
    clauses = CNF(from_clauses=[pysat.Formula.literals([both])])
    with pytest.warns(ReadingWarning, match="subformula"):
        XSATCounter([both | Atom(1), clauses])


def test_formula_objects_have_no_xsat_reading():
    with pytest.raises(InputError, match="no clauses"):
        read_formula(Atom(1) | Atom(2), "xsat")


@pytest.mark.parametrize(
    ("options", "primary", "secondary", "expected"),
    [
        ([{"a"}, {"a"}, {"b"}, {"a", "b"}], None, (), 3),
        ([{"a"}, {"a"}, {"b"}, {"a", "b"}, set()], None, (), 3),
        ([["a"], ["x"]], None, ["x"], 1),
        ([["a", "x"], ["b", "x"], ["b"]], ["a", "b"], ["x", "y"], 1),
        ([["a"]], ["a", "b"], (), 0),
        ([], None, (), 1),
        (np.array([[1, 0], [1, 0]]), None, (), 0),
        (np.array([[1, 0], [1, 0]]), None, [1], 2),
    ],
)
def test_exact_cover(options, primary, secondary, expected):
    source = read_exact_cover(options, primary, secondary, "auto")
    assert (list(source.variables), checked(source)) == (list(range(1, len(options) + 1)), expected)


@given(st.lists(st.sets(st.integers(0, 3)), max_size=6), st.sets(st.integers(0, 3)))
def test_lists_and_matrices_match_brute_force(options, secondary):
    primary = set(range(4)) - secondary
    usable = [option for option in options if option & primary]
    chosen = [subset for size in range(5) for subset in combinations(usable, size)]
    expected = sum(sum(map(len, c)) == len(set().union(*c)) and primary <= set().union(*c) for c in chosen)
    matrix = np.array([[item in option for item in range(4)] for option in options], dtype=bool).reshape(-1, 4)
    assert count(read_exact_cover(options, primary, secondary, "auto")) == expected
    for form in (matrix, matrix.astype(float), sparse.csc_matrix(matrix), sparse.coo_array(matrix.astype(int))):
        assert count(read_exact_cover(form, None, secondary, "auto")) == expected


@pytest.mark.parametrize(
    ("options", "primary", "secondary", "message"),
    [
        ([["a"], ["b", "b"]], None, (), "option 1: item 'b' occurs twice"),
        ([["a", "c"]], ["a"], (), "option 0: item 'c' is neither"),
        ([["a"]], ["a"], ["a"], "declared twice"),
        ([[["a"]]], None, (), "not hashable"),
        (["ab"], None, (), "option 0 must be a list of items"),
        ([[1, 0, 1]], None, (), "NumPy"),
        (np.array([[1, 2]]), None, (), "row 0, column 1"),
        (sparse.coo_matrix(([1, 1], ([0, 0], [0, 0]))), None, (), "is 2, not 0 or 1"),
        (np.eye(2), None, [2], "no column"),
    ],
)
def test_bad_exact_cover(options, primary, secondary, message):
    with pytest.raises(InputError, match=message):
        read_exact_cover(options, primary, secondary, "auto")


def test_literals_become_python_integers():
    assert [(type(lit), lit) for lit in read_literals(np.array([1, -2]), "assumptions")] == [(int, 1), (int, -2)]
    with pytest.raises(InputError, match="assumptions must be a list"):
        read_literals(1, "assumptions")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (3, 3),
        (np.int8(3), 3),
        (-0.5, Fraction(-1, 2)),
        (3.0, Fraction(3)),
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (1e-300, Fraction(1, 10**300)),
        (Decimal("2"), Fraction(2)),
        (Decimal("2.5E+3"), Fraction(2500)),
        (Fraction(1, 3), Fraction(1, 3)),
    ],
)
def test_weights_are_exact(value, expected):
    weight = read_weight(value, "the weight")
    assert (weight, type(weight)) == (expected, type(expected))


@pytest.mark.parametrize(
    "value", [True, np.True_, float("nan"), float("inf"), Decimal("NaN"), Decimal("1e99999999"), "1", 1j]
)
def test_bad_weights(value):
    with pytest.raises(InputError, match="the weight is"):
        read_weight(value, "the weight")
