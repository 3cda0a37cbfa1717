"""`IntegerEngine` as input, against brute force over the Integers' values and against published counts."""

import copy
import itertools
import math
import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from operator import mul

import pytest
from pysat.formula import IDPool

from pysat_xsat import InputError, ReadingWarning, XSATCounter
from pysat_xsat._inputs.integers import recasting

integer = pytest.importorskip("pysat.integer")
pytestmark = pytest.mark.filterwarnings("error")
ENCODINGS = ("direct", "order", "coupled")


def engine_of(domains, encodings=("direct",), **settings):
    pool, kinds = IDPool(), itertools.cycle(encodings)
    xs = [
        integer.Integer(f"x{i}", *ends, encoding=next(kinds), vpool=pool, **settings) for i, ends in enumerate(domains)
    ]
    return integer.IntegerEngine(xs[:], vpool=pool), xs


def random_constraint(rng, engine, xs, reified):
    """Adds one, and returns its selector and its test on the values."""
    some = rng.sample(range(len(xs)), rng.randint(1, len(xs)))
    kind = rng.choice(["<=", ">=", "==", "==", "between", "!=", "abs", "different", "equal", "unequal"])
    direct = [i for i in some if xs[i].encoding != "order"]
    if kind == "different" and direct:
        selector = engine.add_alldifferent([xs[i] for i in direct], reified=reified)
        return selector, lambda v: len({v[i] for i in direct}) == len(direct)
    if kind == "equal" and len(some) > 1:
        return engine.add_equal(xs[some[0]], xs[some[1]], reified=reified), lambda v: v[some[0]] == v[some[1]]
    if kind == "unequal" and len(direct) > 1:
        a, b = direct[:2]
        return engine.add_not_equal(xs[a], xs[b], reified=reified), lambda v: v[a] != v[b]
    factors = {i: rng.choice([1, 1, 1, -1, 2, -3, 7]) for i in some}
    terms, k = sum(f * xs[i] for i, f in factors.items()), sum(f * rng.choice(xs[i].domain) for i, f in factors.items())
    constraint, holds = {
        ">=": (terms >= k, lambda total: total >= k),
        "==": (terms == k, lambda total: total == k),
        "!=": (terms != k, lambda total: total != k),
        "abs": (abs(terms) <= abs(k), lambda total: abs(total) <= abs(k)),
        "between": ([terms >= k - 2, terms <= k + 3], lambda total: k - 2 <= total <= k + 3),
    }.get(kind, (terms <= k, lambda total: total <= k))
    if all(xs[i].lb == xs[i].ub for i in some):  # PySAT fails on a sum with no literal
        return None, lambda v: True
    return engine.add_linear(constraint, reified=reified), lambda v: holds(sum(f * v[i] for i, f in factors.items()))


def random_prefixes(rng, engine, xs):
    """Adds limits on the sums of the first so many, and returns their tests on the values."""
    factors, point, tests = [rng.choice([1, 1, -1, 2]) for _ in xs], [rng.choice(x.domain) for x in xs], []
    for end in range(2, len(xs) + 1):
        terms, total = (sum(f * own for f, own in zip(factors[:end], values)) for values in (xs, point))
        low, high = total - rng.randint(0, 3), total + rng.randint(0, 3)
        engine.add_linear([terms >= low, terms <= high])
        tests.append(lambda v, end=end, low=low, high=high: low <= sum(map(mul, factors[:end], v)) <= high)
    return tests


def meanings(xs):
    """Each of PySAT's variables, with its test on the values."""
    found = {}
    for i, x in enumerate(xs):
        if x.encoding != "order":
            found |= {x.equals(k): lambda v, i=i, k=k: v[i] == k for k in x.domain}
        if x.encoding != "direct":
            found |= {x.ge(k): lambda v, i=i, k=k: v[i] >= k for k in x.domain[1:]}
    return dict(sorted(found.items()))


def check_random_engine(seed, monkeypatch, has_prefixes=False):
    rng = random.Random(seed)
    monkeypatch.setattr(recasting, "MOST_OPTIONS", rng.choice([1, 2, 8]))
    if rng.random() < 0.5:
        monkeypatch.setattr(recasting, "carries_are_fewer", lambda *_: True)
    lows = [rng.randint(-4, 3) for _ in range(rng.randint(1, 4))]
    domains = [(low, low + rng.choice([0, 1, 2, 4, 6, 10]) + (i == 0)) for i, low in enumerate(lows)]
    if has_prefixes:
        domains = [(low, low + rng.randint(1, 4)) for low in rng.choices(range(-3, 3), k=5)]
    engine, xs = engine_of(domains, rng.choices(ENCODINGS, k=4))
    tests, assumed, says = random_prefixes(rng, engine, xs) if has_prefixes else [], [], meanings(xs)
    for _ in range(rng.randint(0, 1 if has_prefixes else 3)):
        reified = rng.random() < 0.25
        selector, test = random_constraint(rng, engine, xs, reified)
        if not reified or (selector and rng.random() < 0.7):
            tests.append(test)
            assumed += [selector] * reified
    counter = XSATCounter(engine, engine=rng.choice(["auto"] * 5 + ["paper"]))

    def literals(most):
        return [rng.choice([1, -1]) * x for x in rng.choices(list(says), k=rng.randint(0, most))]

    if rng.random() < 0.2:
        counter.add_clause(clause := [*literals(2), rng.choice(list(says))])
        tests.append(lambda v: any(says[abs(x)](v) == (x > 0) for x in clause))
    if rng.random() < 0.2:
        rows = [(rng.choice(xs[0].domain), rng.choice(xs[-1].domain)) for _ in range(9)]
        counter.add_table([xs[0], xs[-1]], rows)
        tests.append(lambda v: (v[0], v[-1]) in rows)
    extra = literals(2) if rng.random() < 0.4 else []
    tests += [lambda v, x=x: says[abs(x)](v) == (x > 0) for x in extra]
    valid = [v for v in itertools.product(*(x.domain for x in xs)) if all(test(v) for test in tests)]
    whole = list(meanings(rng.sample(xs, rng.randint(1, len(xs)))))
    projection = rng.choice([None, None, whole, sorted({*whole, *map(abs, literals(2))})])
    shown = list(says) if projection is None else projection
    models = sorted({tuple(x if says[x](v) else -x for x in shown) for v in valid})
    asked = {"assumptions": assumed + extra, "projection": projection}
    if rng.random() < 0.15:
        counter.compile(projection)
    if rng.random() < 0.15:
        counter = pickle.loads(pickle.dumps(counter))

    assert counter.count(**asked) == len(models)
    priced = {x: rng.randint(-2, 3) for x in literals(2) if abs(x) in shown}
    weighed = [math.prod(priced.get(x, 1) for x in model) for model in models]
    assert counter.count(**asked, weights=priced) == sum(weighed)
    marginals = counter.marginals(**asked, weights=priced)
    assert marginals == {x: sum(w for w, model in zip(weighed, models) if x in model) for x in shown}
    costs = Counter(sum(priced.get(x, 0) for x in model) for model in models)
    assert counter.count_by(priced, **asked) == costs
    if len(models) < 300:
        assert sorted(map(tuple, counter.enum_models(**asked))) == models
        assert counter.cross_check(**asked).enumerated == len(models)
    if models:
        best, samples = counter.cheapest(priced, **asked), counter.sample(3, seed=seed, **asked)
        assert (best.cost, best.count) == min(costs.items())
        assert {tuple(best.model), *map(tuple, samples)} <= set(models)
    if models and projection is None:
        assert tuple(counter.decode(samples[0])[x.name] for x in xs) in valid
        expected = {x.name: {k: sum(v[i] == k for v in valid) for k in x.domain} for i, x in enumerate(xs)}
        assert counter.decode(counter.marginals(**asked)) == expected


@pytest.mark.parametrize("seed", [*range(100), 637, 898])
def test_random_engines(seed, monkeypatch):
    check_random_engine(seed, monkeypatch)


@pytest.mark.parametrize("seed", range(30))
def test_random_prefixes(seed, monkeypatch):
    check_random_engine(seed, monkeypatch, has_prefixes=True)


def test_prefixes_of_wide_integers_share_their_totals():
    engine, xs = engine_of([(0, 14)] * 14)
    for end in range(1, 14):
        engine.add_linear(sum(xs[:end]) >= end)
    engine.add_linear(sum(xs) == 14)
    assert XSATCounter(engine).count(timeout=100) == math.comb(28, 14) // 15


def tables(rows, columns, encoding):
    engine, xs = engine_of([(0, min(r, c)) for r in rows for c in columns], [encoding])
    n = len(columns)
    lines = [xs[i : i + n] for i in range(0, len(xs), n)] + [xs[j::n] for j in range(n)]
    for line, total in zip(lines, [*rows, *columns]):
        engine.add_linear(sum(line) == total)
    return engine, xs


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_tables_of_diaconis_and_gangolli(encoding):
    engine, xs = tables((220, 215, 93, 64), (108, 286, 71, 127), encoding)
    counter = XSATCounter(engine)
    assert counter.count() == 1225914276768514
    drawn = counter.decode(counter.sample(1, seed=1)[0])
    assert [sum(drawn[x.name] for x in xs[j::4]) for j in range(4)] == [108, 286, 71, 127]


@pytest.mark.parametrize("seed", range(12))
def test_small_tables_with_redundant_margins(seed):
    rng = random.Random(seed)
    cells = [[rng.randint(0, 7) for _ in range(2 + seed % 2)] for _ in range(3)]
    rows, columns = list(map(sum, cells)), [sum(line) + (seed == 0) for line in zip(*cells)]
    lines = [[c for c in itertools.product(range(r + 1), repeat=len(columns)) if sum(c) == r] for r in rows[:2]]
    rests = [(a, [k - x - y for k, x, y in zip(columns, a, b)]) for a, b in itertools.product(*lines)]
    firsts = [a for a, rest in rests if min(rest) >= 0 and sum(rest) == rows[2]]
    engine, xs = tables(rows, columns, ENCODINGS[seed % 3])
    assert XSATCounter(engine).count() == len(firsts)
    assert XSATCounter(engine).count(meanings(xs[: len(columns)]).keys()) == len(set(firsts))


def test_like_integers_take_a_closed_form():
    engine, xs = engine_of([(1, 6)] * 200)
    engine.add_linear(sum(xs) == 700)
    counter = XSATCounter(engine)
    assert counter.count() == sum((-1) ** k * math.comb(200, k) * math.comb(699 - 6 * k, 199) for k in range(84))
    assert counter.accum_stats()["nodes"] == 0


def test_executor_and_checkpoint(tmp_path):
    engine, xs = tables((10, 62, 13, 11, 39), (65, 25, 45), "order")
    with ThreadPoolExecutor(2) as executor:
        assert XSATCounter(engine).count(executor=executor, checkpoint=tmp_path / "c") == 239382173
    assert XSATCounter(engine).count(checkpoint=tmp_path / "c") == 239382173
    engine.add_linear(xs[0] + xs[4] <= 9)
    with pytest.raises(InputError, match="another"):
        XSATCounter(engine).count(checkpoint=tmp_path / "c")


def snapshot(engine):
    pool = engine.vpool
    return pool.top, dict(pool.obj2id), dict(pool.id2obj), copy.deepcopy((engine.clauses, engine._lcons))


def test_the_engine_is_left_alone_and_copied():
    engine, (x, y, z) = engine_of([(0, 20)] * 3, ENCODINGS)
    engine.add_linear(x + 2 * y + 3 * z == 12)
    before, counter = snapshot(engine), XSATCounter(engine)
    counter.decode(pickle.loads(pickle.dumps(counter)).sample(1)[0])
    assert snapshot(engine) == before
    engine.add_linear(x <= 0)
    assert counter.count() == 19


def test_an_unknown_shape_is_clausified():
    class Later(integer.IntegerEngine):
        def clausify(self):
            plain = integer.IntegerEngine.__new__(integer.IntegerEngine)
            vars(plain).update(vars(self), _lcons=self.moved)
            return plain.clausify()

    engine, (x, y, z) = engine_of([(0, 6)] * 3, ENCODINGS)
    engine.add_linear(x + 2 * y + 3 * z == 6)
    engine.__class__, engine.moved, engine._lcons = Later, engine._lcons, None
    before = snapshot(engine)
    with pytest.warns(ReadingWarning, match="clausify"):
        assert XSATCounter(engine).count() == 7
    assert snapshot(engine) == before


def test_selectors_stay_hidden():
    engine, (x, y) = engine_of([(0, 3)] * 2)
    small, first = engine.add_linear(x + y <= 1, reified=True), engine.add_linear(x <= 0, reified=True)
    counter = XSATCounter(engine)
    assert (counter.count(), counter.count(assumptions=[small])) == (16, 3)
    counter.add_clause([small, first])
    assert counter.count() == 5
    counter.add_variables([first])
    assert counter.count() == 7


def test_constraints_of_the_base_class():
    engine, (x, y) = engine_of([(0, 2)] * 2)
    engine.add_linear(x + y <= 3)
    engine.add_constraint(("linear", [[x.equals(1), y.equals(1)], 1]))
    engine.add_constraint(("parity", [[x.equals(2), -y.equals(2)], 1]))
    assert XSATCounter(engine).count() == 3


def test_fractions():
    engine, (x, y) = engine_of([(0, 3)] * 2, numeric="decimal")
    engine.add_linear(Decimal("0.1") * x + Decimal("0.2") * y <= Decimal("0.3"))
    assert XSATCounter(engine).count() == 6
    assert XSATCounter(engine).count(weights={x.equals(0): Fraction(1, 2)}) == 5
    engine, (x, y) = engine_of([(0, 3)] * 2)
    engine.add_linear(0.1 * x + 0.2 * y <= 0.3)
    with pytest.warns(ReadingWarning, match="float coefficients"):
        XSATCounter(engine)


def test_a_strict_bound_that_pysat_rounds_is_doubted():
    engine, (x, y) = engine_of([(0, 3)] * 2)
    engine.add_linear(x + y < 2)
    assert XSATCounter(engine).count() == 3
    kind, (literals, bound, weights) = x + y >= 0
    engine.add_linear((kind, [literals, float(bound), weights]))  # what some releases make of x + y > 0
    with pytest.warns(ReadingWarning, match="strict"):
        assert XSATCounter(engine).count() == 3


def test_refusals():
    engine, (x,) = engine_of([(0, 3)])
    with pytest.raises(InputError, match="not an Integer of this"):
        XSATCounter(engine).add_table(engine_of([(0, 3)])[1], [(1,)])
    with pytest.raises(InputError, match="is an Integer"):
        XSATCounter(engine).id("x0")
    with pytest.raises(InputError, match="part of a list"):
        XSATCounter([engine])
    with pytest.raises(InputError, match="not the pool"):
        XSATCounter(engine, vpool=IDPool())
    engine.add_linear(x + integer.Integer("stray", 0, 3, vpool=engine.vpool) <= 2)
    with pytest.raises(InputError, match=r"stray.*add_var"):
        XSATCounter(engine)


def test_clausified_integers_are_decoded():
    engine, (x, y) = engine_of([(0, 3)] * 2, ["order"])
    engine.add_linear(x + 2 * y == 3)
    counter = XSATCounter(engine.clausify(), reading="cnf", vpool=engine.vpool)
    assert sorted(tuple(counter.decode(model).values()) for model in counter.enum_models()) == [(1, 1), (3, 0)]
    assert counter.decode(counter.marginals())["x1"] == {0: 1, 1: 1, 2: 0, 3: 0}
