"""PySAT's objects together: each keeps its auxiliary variables, and each variable has one number."""

import copy
import pickle
import warnings
from itertools import product

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, Atom, CNFPlus, Formula, IDPool

from pysat_xsat import InputError, ReadingWarning, XSATCounter
from pysat_xsat._inputs import readings

try:
    from pysat import pb
except (ImportError, AssertionError, NameError):
    pb = None

pytestmark = pytest.mark.filterwarnings("error::pysat_xsat.ReadingWarning")
needs_pb = pytest.mark.skipif(pb is None or not hasattr(pb.EncType, "watchdog"), reason="needs PBEnc on Pindakaas")
FOUR = [1, 2, 3, 4]
RISING, FALLING = [2, 3, 4, 5], [5, 4, 3, 2]


@pytest.fixture(autouse=True)
def own_context():
    Formula.set_context("test_objects")
    yield
    Formula.cleanup("test_objects")
    Formula.set_context("default")


def doubted_or_not(formula, projection):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadingWarning)
        return XSATCounter(formula).count(projection)


def brute_force(holds, shown=4):
    def total(values):
        return lambda weights: sum(weight for weight, value in zip(weights, values) if value)

    return len({values[:shown] for values in product([0, 1], repeat=4) if holds(total(values))})


@needs_pb
@pytest.mark.parametrize("encoding", range(10))
@pytest.mark.parametrize("other", [None, 1, 2, 5])
def test_two_pseudo_boolean_objects(encoding, other):
    first = pb.PBEnc.atmost(FOUR, RISING, 8, encoding=encoding)
    counter = XSATCounter([first, pb.PBEnc.atmost(FOUR, FALLING, 8, encoding=other or encoding)])
    assert counter.count(FOUR) == counter.cross_check(projection=FOUR).enumerated == 9
    assert len(list(counter.enum_models(FOUR))) == 9


@needs_pb
@pytest.mark.parametrize("encoding", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("shown", [2, 4])
def test_objects_of_several_encoders_still_share_their_inputs(encoding, shown):
    objects = [
        pb.PBEnc.atmost(FOUR, RISING, 9, encoding=encoding),
        pb.PBEnc.atleast(FOUR, FALLING, 6, encoding=encoding),
        CardEnc.atmost(FOUR, 2),
        [-3, 4],
    ]
    expected = brute_force(
        lambda total: total(RISING) <= 9 and total(FALLING) >= 6 and total([1] * 4) <= 2 and total([0, 0, 1, -1]) < 1,
        shown,
    )
    assert doubted_or_not(objects, FOUR[:shown]) == expected


@needs_pb
def test_objects_stay_apart_in_a_copy_and_when_decoding_waits(monkeypatch):
    monkeypatch.setattr(readings, "MAX_CLAUSES_DECODED_AT_ONCE", 0)
    pool = IDPool()
    assert [pool.id(name) for name in "abcd"] == FOUR
    counter = XSATCounter([pb.PBEnc.atmost(FOUR, weights, 8, encoding=2) for weights in (RISING, FALLING)], vpool=pool)
    for _ in range(2):
        assert copy.copy(counter).count() == pickle.loads(pickle.dumps(counter)).count() == counter.count() == 9


@needs_pb
@pytest.mark.parametrize("encoding", [1, 2, 3, 4, 5])
def test_clashes_that_no_projection_settles_are_warned_of(encoding):
    first = pb.PBEnc.atmost(FOUR, RISING, 8, encoding=encoding)
    with pytest.warns(ReadingWarning, match="projection="):
        XSATCounter([first, pb.PBEnc.atmost(FOUR, FALLING, 8, encoding=encoding)]).count()
    with pytest.warns(ReadingWarning, match="one IDPool"):
        XSATCounter([first, pb.PBEnc.atmost([5, 6, 7, 8], FALLING, 8, encoding=encoding)]).count(range(1, 9))


@needs_pb
def test_an_input_is_not_dropped_with_a_piece_that_looks_like_a_counter():
    equality = pb.PBEnc.equals([4, 3, 1], [3, 3, 6], 6, encoding=5)
    assert doubted_or_not([equality, [1]], [1, 3, 4]) == 1


def test_negations_keep_their_own_variables():
    first, second = CNF(from_clauses=[[1, 2], [3, 4]]), CNF(from_clauses=[[1, 3], [2, 4]])
    expected = brute_force(
        lambda total: not total([1, 1, 0, 0]) * total([0, 0, 1, 1]) and not total([1, 0, 1, 0]) * total([0, 1, 0, 1])
    )
    assert XSATCounter([first.negate(), second.negate()]).count(FOUR) == expected


@pytest.mark.parametrize("kind", [CNF, CNFPlus])
def test_a_hidden_variable_of_the_user_still_ties_objects(kind):
    first, second = kind(), kind()
    first.extend([[-1, 4], [-2, 4]])
    second.extend([[-4, -3]])
    assert XSATCounter([first, second]).count([1, 2, 3]) == 5


@pytest.mark.parametrize(
    ("names", "expected"), [(["spare"], 6), (["x", "y", "z"], 24), (["b", "spare"], 6), (["b", "a"], 3)]
)
@pytest.mark.parametrize("is_clausified", [False, True])
def test_atoms_and_a_pool_of_other_names(names, expected, is_clausified):
    formula, pool = Atom("a") | Atom("b"), IDPool()
    if is_clausified:
        formula.clausify()
    for name in names:
        pool.id(name)
    assert XSATCounter(formula, vpool=pool).count() == expected
    assert pool.top == len(pool.obj2id) == len(names)


@pytest.mark.parametrize("key", [str, Atom])
def test_an_atom_is_the_variable_that_the_pool_names_so(key):
    pool = IDPool()
    b, a = pool.id(key("b")), pool.id(key("a"))
    counter = XSATCounter([Atom("a") >> Atom("b"), [a, b]], vpool=pool)
    assert counter.marginals() == {a: 1, b: 2}


def nested():
    a, b, c, d = atoms = list(map(Atom, "abcd"))
    return ((a & b) | c) >> (d & ~a), atoms


def test_assumptions_in_the_numbers_of_an_earlier_clausify():
    formula, atoms = nested()
    formula.clausify()
    counter = XSATCounter(formula)
    assert [counter.count(assumptions=[atom.name]) for atom in atoms] == [2, 3, 2, 5]


def test_numbers_that_a_later_clausify_gives_to_others_are_refused():
    formula, atoms = nested()
    counter = XSATCounter(formula)
    counts = [counter.count(assumptions=[ours]) for ours in FOUR]
    formula.clausify()
    assert [atom.name for atom in atoms] != FOUR
    for ours, atom in zip(FOUR, atoms):
        if atom.name == ours:
            assert counter.count(assumptions=[ours]) == counts[ours - 1]
            continue
        for number in ours, -atom.name:
            with pytest.raises(InputError, match="clausify"):
                counter.count(assumptions=[number])


@pytest.mark.parametrize("encoding", ["direct", "coupled"])
@pytest.mark.parametrize(
    ("constraints", "expected"),
    [
        (lambda x, y: [(x + y <= 2, True), (x != y, True)], 16),
        (lambda x, y: [(x + y == 3, True), (x + y >= 1, False)], 15),
        (lambda x, y: [(x + y != 3, False)], 12),
    ],
)
def test_selectors_of_integer_constraints_are_warned_of(encoding, constraints, expected):
    integer, pool = pytest.importorskip("pysat.integer"), IDPool()
    if pb is None:
        pytest.skip("needs python-sat[pb]")
    integers = [integer.Integer(name, 0, 3, encoding=encoding, vpool=pool) for name in "xy"]
    engine = integer.IntegerEngine(integers, vpool=pool)
    for constraint, reified in constraints(*integers):
        engine.add_linear(constraint, reified=reified)
    counter = XSATCounter(engine.clausify(), vpool=pool)
    assert counter.count([x.equals(value) for x in integers for value in range(4)]) == expected
    with pytest.warns(ReadingWarning, match="selectors.*projection="):
        counter.count()
