"""Conditions, tables, ranges and formulas. tester.py compares them with brute force under every query."""

import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import count, product

import numpy as np
import pytest
import tester
from pysat.card import CardEnc
from pysat.formula import CNF, Atom, IDPool, Or

from pysat_xsat import InputError, XSATCounter


def test_the_cross_check_and_the_paper_agree_with_brute_force():
    for seed in range(200):
        rng = random.Random(seed)
        counter, truth = XSATCounter(engine=rng.choice(["auto", "paper"])), tester.BruteForce()
        for step in tester.own_terms(rng, tester.parity_system(rng)[0][:1] + tester.constraints(rng)[0][:1], 5):
            tester.add(counter, truth, *step)
        if len(truth.rows) < 300:
            report = counter.cross_check()
            assert report.count == report.enumerated == len(truth.rows), seed


def mixed(row=(1, 1, 0), condition=4):
    counter = XSATCounter((Atom(1) & Atom(2)) | (Atom(3) & Atom(5)) | ~Atom(1))  # with helpers of its own
    counter.add_table([1, 2, 3], [(0, 0, 0), (0, 1, 1), (1, 0, 1), row], only_if=[condition])
    counter.add_formula((Atom(2) ^ Atom(5)) | Atom(6), only_if=[-4])
    counter.add_xor_clause([1, 5, 6], only_if=[2, 3])
    counter.add_between([1, 2, 3, 5], 1, 2, only_if=[6])
    return counter


MIXED = sum(
    bool((a and b) or (c and e) or not a)
    and (not d or (a + b + c) % 2 == 0)
    and bool(d or b != e or f)
    and (not (b and c) or (a + e + f) % 2 == 1)
    and (not f or 1 <= a + b + c + e <= 2)
    for a, b, c, d, e, f in product((0, 1), repeat=6)
)


def test_copies_go_their_own_ways():
    counter = mixed()
    for twin in (copy.copy(counter), pickle.loads(pickle.dumps(counter))):
        twin.add_table([7, 8, 10**18], [(0, 0, 0), (0, 1, 1), (1, 0, 1)])
        assert twin.count() == 3 * MIXED
    assert counter.count() == MIXED
    assert counter.variables == [1, 2, 3, 4, 5, 6]


def test_executors_and_checkpoints(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        assert mixed().count(executor=pool, checkpoint=tmp_path / "saved") == MIXED
    assert mixed().count(checkpoint=tmp_path / "saved") == MIXED
    for other in (mixed(row=(1, 1, 1)), mixed(condition=-4)):
        with pytest.raises(InputError):
            other.count(checkpoint=tmp_path / "saved")


def test_explain_lists_them_as_they_were_stated():
    counter = XSATCounter()
    counter.add_clause([1, 2, 3])
    counter.add_table([1, 2, 3], np.array([[0, 0, 1], [1, 1, 0], [0, 1, 1]], bool))
    counter.add_formula(Atom(1) ^ Atom(4))
    counter.add_equals([1, 2, 3], 2, only_if=[4])
    counter.add_exactly_one([1, 2], only_if=[-4])
    assert counter.explain().startswith("constraints: 1 clause, 1 table, 1 formula, 2 conditional bounds\n")


def test_a_projection_that_decodes_anew_keeps_the_helpers_apart():
    counter = XSATCounter(CardEnc.atmost([1, 2, 3, 4], 2))
    counter.add_table([1, 2, 3], [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)])
    assert counter.count() == 5
    assert counter.cross_check(projection=[1, 2, 5]).agrees


def test_formulas_share_their_names():
    counter = XSATCounter(Atom("hail") | Atom("sleet"))
    counter.add_formula(Atom("sleet") >> Atom("ice"), only_if=[3])
    twin = pickle.loads(pickle.dumps(counter))
    twin.add_formula(Atom("ice") & ~Atom("hail"))
    assert (counter.count(), twin.count()) == (10, 2)
    assert twin.decode(next(twin.enum_models(assumptions=[3]))) == {"hail": False, "sleet": True, 3: True, "ice": True}


def test_a_formula_takes_its_numbers_from_the_pool():
    counter = XSATCounter(vpool=(pool := IDPool()))
    with pytest.raises(InputError, match=r"vpool\.id\('fog'\)"):
        counter.add_formula(Atom("fog"))
    assert pool.top == 0
    counter.add_variables([pool.id("mist"), pool.id("fog")])
    counter.add_formula(Atom("fog"))
    assert sorted(counter.enum_models()) == [[-1, 2], [1, 2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: c.add_clause([20], only_if=21), "only_if of add_clause must be a list"),
        (lambda c: c.add_atmost([20], 1, only_if=[0]), "only_if of add_atmost holds 0"),
        (lambda c: c.add_xor_clause([20], only_if=[True]), "a literal is a non-zero integer"),
        (lambda c: c.add_clause([20], only_if=[5]), "auxiliary"),
        (lambda c: c.add_between([20], 0, 1.5), "not an integer"),
        (lambda c: c.add_between([20], 0, 1, [1, 2]), "more weights"),
        (lambda c: c.add_table([20, 21], [(0, 1), (1,)]), "row 1 of add_table has 1 values for 2 columns"),
        (lambda c: c.add_table([20, 21], [count()]), "more values"),
        (lambda c: c.add_table([20, 21], [(0, -1)]), "-1 in column 1"),
        (lambda c: c.add_table([20, 21], [0, 1]), "row 0 of add_table must be a list"),
        (lambda c: c.add_table({20, 21}, [(0, 1)]), "no order"),
        (lambda c: c.add_table(["x"], [(0,)]), "a column of add_table holds 'x'"),
        (lambda c: c.add_formula([[20]]), "takes a pysat.formula.Formula"),
        (lambda c: c.add_formula(Or(Atom("snow"), Atom(5))), "auxiliary"),
        (lambda c: c.add_formula(CardEnc.atmost([20, 21, 22, 23], 2)), "CNFPlus"),
        (lambda c: c.add_formula(CNF(from_clauses=CardEnc.atmost([20, 21, 22, 23], 2).clauses)), "is auxiliary"),
        (lambda c: c.add_variables([20, -21]), "positive"),
    ],
)
def test_a_bad_argument_changes_nothing(call, message):
    counter = XSATCounter(CardEnc.atmost([1, 2, 3, 4], 2))
    before = counter.explain()
    with pytest.raises(InputError, match=message):
        call(counter)
    assert counter.explain() == before
    assert counter.count() == 11
    with pytest.raises(InputError):
        counter.id("snow")


@pytest.mark.parametrize("encoding", ["direct", "order", "coupled"])
def test_tables_of_integers(encoding):
    module = pytest.importorskip("pysat.integer")
    for seed in range(25):
        rng, pool = random.Random(seed), IDPool()
        ranges = [range(low, low + rng.randint(1, 4)) for low in (-1, 0, 2)]
        integers = [module.Integer(n, r[0], r[-1], encoding=encoding, vpool=pool) for n, r in zip("xyz", ranges)]
        counter = XSATCounter(module.IntegerEngine(integers, vpool=pool))
        flag, condition = pool.id("flag"), pool.id("condition")
        rows = [row for row in product(range(-2, 3), range(4), range(2, 6), (0, 1)) if rng.random() < 0.5]
        counter.add_table([*integers, flag], rows, only_if=[condition][: seed % 2])
        counter.add_variables([condition])
        expected = [own for own in product(*ranges, (0, 1), (0, 1)) if own[:4] in rows or (seed % 2 and not own[4])]
        models = map(counter.decode, counter.enum_models())
        assert sorted(tuple(model[name] for name in (*"xyz", "flag", "condition")) for model in models) == expected
        report = counter.cross_check()
        assert report.count == report.enumerated == len(expected)


def test_a_wide_table():
    rng = random.Random(1)
    rows = {tuple(rng.choices((0, 1), k=30)) for _ in range(100)}
    counter = XSATCounter()
    counter.add_table(range(1, 31), rows, only_if=[31, -32])
    assert counter.count() == len(rows) + 3 * 2**30
    assert counter.count(range(1, 6), assumptions=[31, -32]) == len({row[:5] for row in rows})
