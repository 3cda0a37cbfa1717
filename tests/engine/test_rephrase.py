"""Encoded sums give way to other constraints, and every answer stays what it was."""

import itertools
import math
import random
from operator import eq, ge, le, mul, ne
from unittest.mock import patch

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver
from workloads import phrasings

from pysat_xsat import XSATCounter
from pysat_xsat._engine import native_kernel
from pysat_xsat._formula import Formula
from pysat_xsat._inputs.encodings import _structure
from pysat_xsat._rephrase import clusters, diagram, ownership, recover_sums
from pysat_xsat._rephrase.adders import sum_of_adders
from pysat_xsat._rephrase.composition import PATIENT, NoCircuit, composed
from pysat_xsat._rephrase.effort import Effort, GivenUp
from pysat_xsat._rephrase.weights import linear, tree
from pysat_xsat._rephrase.weights.choices import choices_within
from pysat_xsat._runtime.control import Control

PB_ENCODINGS = [0, 1, 2, 3, 4, 5, 7, 8, 9]
NO_TREES = [1]  # bdd
needs_kernel = pytest.mark.skipif(native_kernel() is None, reason="the kernel is not compiled")


@pytest.fixture(autouse=True)
def every_cluster(monkeypatch):
    monkeypatch.setattr(clusters, "FEWEST_CLAUSES", 1)


def pb_encoder():
    pytest.importorskip("pindakaas")
    return pytest.importorskip("pysat.pb").PBEnc


def assignments(n):
    return itertools.product(*((-variable, variable) for variable in range(1, n + 1)))


def shuffled(clauses, rng):
    return [rng.sample(clause, len(clause)) for clause in rng.sample(clauses, len(clauses))]


def ripple_adder(literals, weights, bound, pool):
    """A sum as a user would write it: one term after another into a binary number, and no value past the bound."""
    clauses, digits = [], []
    for literal, weight in zip(literals, weights):
        carry = []
        for place in range(sum(weights).bit_length()):
            digits += [[]] * (place == len(digits))
            inputs, carry = digits[place] + carry + [literal] * (weight >> place & 1), []
            digits[place] = inputs
            if len(inputs) > 1:
                digits[place], carry = [pool.id()], [pool.id()]
                for row in itertools.product((0, 1), repeat=len(inputs)):
                    unless = [-own if bit else own for own, bit in zip(inputs, row)]
                    clauses += [
                        [*unless, out if sum(row) >> at & 1 else -out] for at, out in enumerate(digits[place] + carry)
                    ]
    for total in range(bound + 1, sum(weights) + 1):
        if all(digit or not total >> place & 1 for place, digit in enumerate(digits)):
            clauses.append([-own if total >> place & 1 else own for place, digit in enumerate(digits) for own in digit])
    return clauses


def random_case(encoding, rng):
    n = rng.randint(4, 8)
    pool, clauses = IDPool(start_from=n + 1), []
    for start in range(1, n - 1, 3) if rng.random() < 0.4 else ():
        encode = rng.choice([CardEnc.equals, CardEnc.atmost])
        clauses += encode([start, start + 1, start + 2], 1, vpool=pool).clauses
    for _ in range(rng.randint(1, 2)):
        literals = [rng.choice([1, 1, -1]) * variable for variable in rng.sample(range(1, n + 1), rng.randint(4, n))]
        weights = [rng.randint(1, 6) for _ in literals]
        bound = rng.randint(sum(weights) // 3, 2 * sum(weights) // 3)
        if encoding == "own":
            clauses += ripple_adder(literals, weights, bound, pool)
        else:
            encode = rng.choice([pb_encoder().atmost, pb_encoder().atleast, pb_encoder().equals])
            clauses += encode(literals, weights, bound, vpool=pool, encoding=encoding).clauses
    top = max(pool.top, n)
    for _ in range(rng.choice([0, 0, 1, 2])):  # a guess that overlooked these would be wrong
        clauses.append([rng.choice([1, -1]) * rng.randint(1, top) for _ in range(rng.randint(2, 3))])
    if clauses and rng.random() < 0.2:
        clauses.remove(rng.choice(clauses))
    return n, top, shuffled([clause for clause in clauses if clause], rng)


def check_queries(clauses, n, top, rng):
    shown, assumed = range(1, n + 1), rng.choice([1, -1]) * rng.randint(1, top)
    with Solver(bootstrap_with=[*clauses, [top, -top]]) as solver:
        models = [model for model in assignments(n) if solver.solve(model)]
        narrowed = sum(solver.solve([*model, assumed]) for model in models)
    counter = XSATCounter(CNF(from_clauses=[*clauses, [top, -top]]), reading="cnf")
    assert counter.count(shown) == len(models)
    assert counter.count(shown, assumptions=[assumed]) == narrowed
    weights = {literal: rng.randint(1, 5) for variable in shown for literal in (variable, -variable)}
    assert counter.count(shown, weights=weights) == sum(math.prod(map(weights.get, model)) for model in models)
    assert sorted(map(tuple, counter.enum_models(projection=shown))) == sorted(models)
    assert counter.marginals(projection=shown) == {x: sum(x in model for model in models) for x in shown}


@pytest.mark.parametrize("encoding", [*PB_ENCODINGS, "own"])
def test_queries_agree_with_a_solver(encoding):
    rng = random.Random(str(encoding))
    for _ in range(12):
        n, top, clauses = random_case(encoding, rng)
        check_queries(clauses, n, top, rng)


@pytest.mark.parametrize("encoding", PB_ENCODINGS)
def test_a_long_sum_is_recovered(encoding):
    if encoding in NO_TREES and not native_kernel():
        pytest.skip("the kernel is not compiled")
    rng = random.Random(encoding)
    weights = [rng.randint(1, 9) for _ in range(24)]
    clauses = shuffled(pb_encoder().atmost(range(1, 25), weights, 50, encoding=encoding).clauses, rng)
    formula = Formula(at_least_one=clauses)
    (bound,) = recover_sums(formula, formula.variables() - set(range(1, 25)), Control()).bounds
    assert (dict(zip(bound.literals, bound.coefficients)), bound.low, bound.high) in [
        (dict(enumerate(weights, 1)), 0, 50),
        ({-variable: weight for variable, weight in enumerate(weights, 1)}, sum(weights) - 50, sum(weights)),
    ]


@needs_kernel
@pytest.mark.parametrize("encoding", [0, 1, 2, 3, 4, 5, 7, 9])
def test_a_long_equation_is_recovered(encoding):
    rng = random.Random(encoding)
    weights = [rng.randint(1, 20) for _ in range(25)]
    clauses = shuffled(pb_encoder().equals(range(1, 26), weights, 120, encoding=encoding).clauses, rng)
    counter = XSATCounter(clauses, reading="cnf")
    assert counter.count(range(1, 26)) == phrasings.totals((0, weight) for weight in weights)[120]
    assert counter.accum_stats()["recovered"]


def random_circuit(rng):
    """Gates, half gates and cycles of implications, with a few clauses on top."""
    n, clauses = rng.randint(2, 6), []
    top = n + rng.randint(1, 8)
    for wire in range(n + 1, top + 1):
        read = [rng.choice([1, -1]) * own for own in rng.sample(range(1, wire), min(wire - 1, rng.randint(1, 3)))]
        if rng.random() < 0.5:
            clauses += [[wire, *rng.sample(read, rng.randint(1, len(read)))], [wire, -rng.randint(1, top), read[0]]]
            continue
        for output in range(wire, min(top, wire + rng.randint(0, 1)) + 1):
            for signs in itertools.product((1, -1), repeat=len(read)):
                clauses.append([*map(mul, signs, read), output * rng.choice([math.prod(signs), 1, -1])])
    clauses += [[rng.choice([1, -1, -1]) * rng.randint(1, top) for _ in range(3)] for _ in range(rng.randint(0, 3))]
    return n, top, clauses


def check_composition(n, top, clauses):
    """False if it finds no circuit."""
    try:
        layers = composed(clauses, set(range(n + 1, top + 1)), set(range(1, n + 1)), PATIENT, Effort(10**7, Control()))
    except NoCircuit:
        return False
    with Solver(bootstrap_with=[*clauses, [top, -top]]) as solver:
        for model in assignments(n):
            state = 1
            for source, targets in layers:
                state = targets[source.literals[0] not in model][state]
            assert bool(state) == solver.solve(model)
    return True


@needs_kernel
@pytest.mark.parametrize("encoding", [*PB_ENCODINGS, "own", "circuit"])
def test_a_composed_diagram_is_the_projection(encoding):
    rng = random.Random(str(encoding))
    cases = [random_circuit(rng) if encoding == "circuit" else random_case(encoding, rng) for _ in range(40)]
    assert sum(check_composition(*case) for case in cases) >= 10


def textbook_counter(n, k, pool):
    """At most k. Cell j of a row says that j inputs so far are true. The constants at the edges are variables."""
    cells = [[pool.id() for _ in range(k + 2)] for _ in range(n + 1)]
    clauses = [[-cells[n][k + 1]], *([row[0]] for row in cells), *([-cell] for cell in cells[0][1:])]
    for (x, (old, new)), j in itertools.product(enumerate(itertools.pairwise(cells), 1), range(1, k + 2)):
        clauses += [[-old[j], new[j]], [-x, -old[j - 1], new[j]], [-new[j], old[j], x], [-new[j], old[j - 1]]]
    return clauses


def textbook_adder(n, k, pool):
    """The same with full adders of small gates, also where all their inputs are the constant 0."""
    clauses = [[-(zero := pool.id())]]

    def gate(table, a, b):
        output = pool.id()
        for x, y in itertools.product((0, 1), repeat=2):
            clauses.append([-a if x else a, -b if y else b, output if table(x, y) else -output])
        return output

    digits = [zero] * n.bit_length()
    for x in range(1, n + 1):
        carry = zero
        for place, digit in enumerate(digits):
            half, both = gate(ne, digit, added := zero if place else x), gate(min, digit, added)
            digits[place], carry = gate(ne, half, carry), gate(max, both, gate(min, half, carry))
    for total in range(k + 1, n + 1):
        clauses.append([-digit if total >> place & 1 else digit for place, digit in enumerate(digits)])
    return clauses


@needs_kernel
@pytest.mark.parametrize("encode", [textbook_counter, textbook_adder])
def test_a_circuit_with_constants_is_recovered(encode):
    counter = XSATCounter(shuffled(encode(40, 15, IDPool(start_from=41)), random.Random(1)), reading="cnf")
    assert counter.count(range(1, 41)) == sum(math.comb(40, true) for true in range(16))
    assert counter.accum_stats()["recovered"]


def spoilt_sum(encoding, encoders, largest, rng):
    """One encoded sum. Half of them lose a clause, gain one, or have one changed."""
    n = rng.randint(5, 8)
    literals = [rng.choice([1, 1, -1]) * variable for variable in range(1, n + 1)]
    weights = [rng.randint(1, largest) for _ in literals]
    bound = sum(rng.sample(weights, rng.randint(2, n - 1)))
    encode = getattr(pb_encoder(), rng.choice(encoders))
    clauses = shuffled(encode(literals, weights, bound, encoding=encoding).clauses, rng) or [[1, 2]]
    top = max(n, *(abs(literal) for clause in clauses for literal in clause))
    match rng.randrange(6):
        case 0:
            clauses.pop()
        case 1:
            clauses[0][0] *= -1
        case 2:
            clauses.append([rng.choice([1, -1]) * own for own in rng.sample(range(1, top + 1), rng.randint(1, 3))])
    return n, top, clauses


def check_adders(rng):
    """Whether it finds a sum. The clauses on inputs alone are given."""
    n, top, clauses = spoilt_sum(4, ["atmost", "atleast", "equals"], rng.choice([7, 30, 10**6]), rng)
    cluster = [frozenset(clause) for clause in clauses if max(map(abs, clause)) > n]
    given = set(map(frozenset, clauses)).difference(cluster)
    hidden = {abs(literal) for clause in cluster for literal in clause}.difference(range(1, n + 1))
    try:
        literals, weights, low, high = sum_of_adders(cluster, hidden, given.__contains__, Effort(10**7, Control()))
    except GivenUp:
        return False
    with Solver(bootstrap_with=[*clauses, [top, -top]]) as solver:
        for model in assignments(n):
            is_within = low <= sum(weight for own, weight in zip(literals, weights) if own in model) <= high
            assert solver.solve(model) == (is_within and not any(clause.isdisjoint(model) for clause in given))
    return True


def test_a_sum_of_adders_is_the_projection():
    rng = random.Random(1)
    assert sum(check_adders(rng) for _ in range(150)) >= 40


@pytest.mark.parametrize("encoding", [5, 7])
@pytest.mark.parametrize("bound", ["atmost", "atleast", "equals"])
def test_sums_that_are_counted_place_by_place_need_no_diagram_of_their_totals(encoding, bound, monkeypatch):
    monkeypatch.setattr(clusters, "PATIENT", 0)
    rng = random.Random(bound)
    weights = [rng.randint(1, 500) for _ in range(24)]
    cnf = getattr(pb_encoder(), bound)(range(1, 25), weights, 3001, encoding=encoding)
    compare, ways = {"atmost": le, "atleast": ge, "equals": eq}[bound], phrasings.totals((0, own) for own in weights)
    counter = XSATCounter(shuffled(cnf.clauses, rng), reading="cnf")
    assert counter.count(range(1, 25), timeout=100) == sum(own for total, own in ways.items() if compare(total, 3001))
    assert counter.accum_stats()["recovered"]


def check_trees(n, top, clauses, with_copies):
    """Whether it finds a sum."""
    hidden, distinct = set(range(n + 1, top + 1)), clusters._as_sets(clauses, Control())
    recovery, effort = (
        clusters._Recovery(Formula(), hidden, set(), Control()),
        Effort(10**5 if with_copies else 10**6, Control()),
    )
    try:
        if with_copies:
            sums = recovery._by_copies(distinct, hidden, effort)
        else:
            sums = recovery._by_trees(distinct, hidden, clusters._lone(set(range(1, n + 1))), effort)
    except (GivenUp, MemoryError):
        return False
    with Solver(bootstrap_with=[*clauses, [top, -top]]) as solver:
        for model in assignments(n):
            totals = [sum(weight for x, weight in zip(own.literals, own.weights) if x in model) for own in sums]
            is_within = all(low <= own and (high is None or own <= high) for (*_, low, high), own in zip(sums, totals))
            assert solver.solve(model) == is_within
    return True


def test_a_sum_over_copies_is_the_projection():
    rng = random.Random(1)
    cases = (spoilt_sum(rng.choice([5, 7]), ["atmost", "atleast"], rng.choice([7, 60]), rng) for _ in range(80))
    assert sum(check_trees(*case, with_copies=True) for case in cases) >= 20


@pytest.mark.parametrize("encoding", [2, 3])
def test_an_equation_in_unary_digits_is_the_projection(encoding):
    rng = random.Random(1)
    assert sum(check_trees(*spoilt_sum(encoding, ["equals"], 7, rng), with_copies=False) for _ in range(30)) >= 10


@pytest.mark.parametrize("encoding", [0, 3, 9])
def test_a_staircase_is_the_projection(encoding, monkeypatch):
    rng, roots, staircase = random.Random(1), [], diagram.staircase
    monkeypatch.setattr(diagram, "LONG_ROOT", 0)
    monkeypatch.setattr(diagram, "staircase", lambda *given: roots.append(staircase(*given)) or roots[-1])
    found = 0
    for _ in range(40):
        roots.clear()
        found += check_trees(*spoilt_sum(encoding, ["atmost", "atleast"], 12, rng), with_copies=False) and any(roots)
    assert found >= 5


@needs_kernel
def test_a_knapsack_with_too_many_pairs_of_sums_is_recovered(monkeypatch):
    monkeypatch.setattr(clusters, "PATIENT", 0)
    monkeypatch.setattr(diagram, "LONGEST_TABLE", 1 << 16)
    rng = random.Random(1)
    weights = [rng.randint(1, 300) for _ in range(22)]
    counter = XSATCounter(shuffled(pb_encoder().atmost(range(1, 23), weights, 1500).clauses, rng), reading="cnf")
    ways = phrasings.totals((0, weight) for weight in weights)
    assert counter.count(range(1, 23)) == sum(number for total, number in ways.items() if total <= 1500)
    assert counter.accum_stats()["recovered"]


@pytest.mark.parametrize("encoding", [3, 9])
def test_an_equation_gives_the_weights_that_its_states_do_not(encoding, monkeypatch):
    monkeypatch.setattr(clusters, "PATIENT", 0)
    weights = [16, 9, 12, 8, 16, 11, 3, 18, 11, 8, 18, 3, 5, 12, 4]
    weights += [12, 11, 8, 7, 3, 11, 20, 20, 14, 3, 3, 20, 11, 14, 1]
    formula = Formula(at_least_one=pb_encoder().equals(range(1, 31), weights, 156, encoding=encoding).clauses)
    (bound,) = recover_sums(formula, formula.variables() - set(range(1, 31)), Control()).bounds
    assert dict(zip(map(abs, bound.literals), bound.coefficients)) == dict(enumerate(weights, 1))


@needs_kernel
def test_an_equation_in_a_chain_is_recovered_though_its_composition_explodes():
    rng = random.Random(1)
    weights = [rng.randint(1, 30) for _ in range(40)]
    clauses = shuffled(pb_encoder().equals(range(1, 41), weights, 300, encoding=1).clauses, rng)
    with patch.object(clusters, "PATIENT", 0):
        count = XSATCounter(clauses, reading="cnf").count(range(1, 41), timeout=100)
    assert count == phrasings.totals((0, weight) for weight in weights)[300]


def test_adders_are_recovered_whatever_their_weights():
    count, ways = phrasings.PHRASINGS["budget"]
    pb_encoder()
    cnf, settings, shown = ways["PBEnc, adder"]()
    assert XSATCounter(shuffled(cnf.clauses, random.Random(1)), **settings).count(shown, timeout=100) == count


@pytest.mark.parametrize("encoding", [0, 1, 2, 3, 9])
@pytest.mark.parametrize("bound", ["atmost", "equals"])
def test_trees_in_python_are_the_projection(encoding, bound, monkeypatch):
    monkeypatch.setattr(ownership, "native_kernel", lambda: None)
    rng = random.Random(1)
    assert sum(check_trees(*spoilt_sum(encoding, [bound], 7, rng), with_copies=False) for _ in range(12)) >= 4


@pytest.mark.parametrize("kernel", ["python", pytest.param("native", marks=needs_kernel)])
@pytest.mark.parametrize(("lines", "width"), [(1, 200), (3, 63), (5, 64), (7, 65), (70, 9), (33, 131)])
def test_a_table_of_many_words_merges_the_rows_whose_gates_agree(kernel, lines, width):
    rng, gates, outside = random.Random(width), range(9, 14), 14
    by_line, by_place = (
        {wire: rng.getrandbits(size) for wire in wires} for wires, size in ((range(1, 5), lines), (range(5, 9), width))
    )
    reads = {gate: rng.sample(range(1, gate), 2) for gate in gates}
    clauses = [[1, 5, -6], *([sign * gate, outside] for gate in gates for sign in (1, -1))]
    for gate, (a, b) in reads.items():
        clauses += [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
    expected = {}
    for line, place in itertools.product(range(lines), range(width)):
        values = {wire: own >> line & 1 for wire, own in by_line.items()}
        values |= {wire: own >> place & 1 for wire, own in by_place.items()}
        for gate, (a, b) in reads.items():
            values[gate] = values[a] ^ values[b]
        is_live = values[1] or values[5] or not values[6]
        expected[line + 1, place + 1] = [values[gate] for gate in gates] if is_live else None

    kind = (native_kernel() if kernel == "native" else ownership).OpenClauses
    opened = kind(clauses, set(gates), 1 << 20, Effort(10**6, Control()).spend)
    (dead, *live), bits = opened.decide(lines, by_line, width, by_place, ownership.Reach.ALL, 100)
    states = [[bits[gate] >> at & 1 for gate in gates] for at in range(len(live))]
    found = {row: state for members, state in zip([dead, *live], [None, *states]) for row in zip(*members)}
    assert found == expected
    assert len(set(map(tuple, states))) == len(states)


@pytest.mark.parametrize(("named", "is_equation"), [(False, False), (True, False), (False, True)])
def test_a_large_weighted_sum_is_not_searched_for_cardinality_encodings(named, is_equation, monkeypatch):
    rng, pool, searched = random.Random(1), IDPool(), []
    shown = [pool.id(at) for at in range(18)]
    weights = [rng.randint(1, 30) for _ in shown]
    encode, encoding, compare = (pb_encoder().equals, 2, eq) if is_equation else (pb_encoder().atmost, 0, le)
    clauses = encode(shown, weights, 120, vpool=pool, encoding=encoding).clauses
    small = CardEnc.atmost(shown[:6], 2, vpool=pool).clauses
    find = _structure.find_encodings
    monkeypatch.setattr(_structure, "find_encodings", lambda own: searched.append(own.index.clauses) or find(own))
    cnf = CNF(from_clauses=shuffled(clauses + small, rng))
    count = XSATCounter(cnf, vpool=pool).count() if named else XSATCounter(cnf, reading="cnf").count(shown)
    ways = phrasings.totals((0, weight + 1000 * (at < 6)) for at, weight in enumerate(weights))
    assert count == sum(number for total, number in ways.items() if compare(total % 1000, 120) and total < 3000)
    assert list(map(len, searched)) == [len(small)]


@pytest.mark.parametrize("encoding", ["direct", "order", "coupled"])
def test_clausified_integers(encoding):
    pb_encoder()
    integer, rng = pytest.importorskip("pysat.integer"), random.Random(encoding)
    for _ in range(6):
        pool = IDPool()
        engine, domains = integer.IntegerEngine(vpool=pool), [range(rng.randint(2, 7)) for _ in range(4)]
        variables = [
            integer.Integer(f"x{at}", 0, own[-1], encoding=encoding, vpool=pool) for at, own in enumerate(domains)
        ]
        for variable in variables:
            engine.add_var(variable)
        models = list(itertools.product(*domains))
        for _ in range(2):
            factors, compare = [rng.choice([-2, 1, 1, 2, 3]) for _ in domains], rng.choice([eq, le, ge])
            bound = sum(map(mul, factors, rng.choice(models)))
            engine.add_linear(compare(sum(map(mul, factors, variables)), bound))
            models = [model for model in models if compare(sum(map(mul, factors, model)), bound)]
        cnf = CNF(from_clauses=shuffled(engine.clausify().clauses, rng))
        assert XSATCounter(cnf, reading="cnf", vpool=pool).count() == len(models)


@pytest.mark.parametrize("largest", [3, 40, 10**9])
def test_choices_within_limits(largest):
    rng = random.Random(largest)
    for _ in range(50):
        terms = [[rng.randint(-largest, largest) for _ in range(rng.randint(1, 5))] for _ in range(rng.randint(1, 5))]
        totals = list(map(sum, itertools.product(*terms)))
        low, high = sorted(rng.choices(totals, k=2))
        assert choices_within(terms, low, high, Effort(10**9, Control())) == sum(low <= own <= high for own in totals)


@pytest.mark.parametrize("renumbered", [False, True])
def test_integers_with_unlike_coefficients(renumbered):
    """Values that are numbered in order make the guess easy, and any others must be found too."""
    pb_encoder()
    pytest.importorskip("pysat.integer")
    coins, rng = (1, 5, 10, 25, 50), random.Random(1)
    cnf, settings, _ = phrasings.integers(phrasings.change(120, coins), clausified=True)()
    numbers = [0, *(rng.sample(range(1, cnf.nv + 1), cnf.nv) if renumbered else range(1, cnf.nv + 1))]
    clauses = [[numbers[x] if x > 0 else -numbers[-x] for x in clause] for clause in shuffled(cnf.clauses, rng)]
    shown = [numbers[variable] for variable in settings["vpool"].obj2id.values()]
    counter = XSATCounter(clauses, reading="cnf")
    assert counter.count(shown) == phrasings.totals(range(0, 121, coin) for coin in coins)[120]
    assert counter.accum_stats()["recovered"]


def neighbours_and_total(new, engine):
    days = [new(0, 12) for _ in range(5)]
    for today, tomorrow in itertools.pairwise(days):
        engine.add_linear(abs(today - tomorrow) <= 2)
    engine.add_linear(sum(days) <= 25)


def count_neighbours_and_total():
    steps = itertools.product(range(13), *[range(-2, 3)] * 4)
    return sum(
        min(days) >= 0 and max(days) <= 12 and sum(days) <= 25 for days in map(list, map(itertools.accumulate, steps))
    )


def never_below_zero(new, engine):
    steps = [new(-1, 1) for _ in range(14)]
    for end in range(1, 14):
        engine.add_linear(sum(steps[:end]) >= 0)
    engine.add_linear(sum(steps) == 0)


def rising(new, engine):
    parts = [new(0, 20) for _ in range(6)]
    for lower, higher in itertools.pairwise(parts):
        engine.add_linear(lower <= higher)
    engine.add_linear(sum(parts) == 50)


def count_rising():
    return sum(sum(parts) == 50 for parts in itertools.combinations_with_replacement(range(21), 6))


def nearly_free_pair(new, engine):
    first, second, *others = (new(0, 15) for _ in range(5))
    engine.add_linear(first + second <= 28)
    engine.add_linear(first + second + sum(others) >= 37)


def count_nearly_free_pair():
    pairs = [first + second for first, second in itertools.product(range(16), repeat=2) if first + second <= 28]
    return sum(ways for total, ways in phrasings.totals([pairs, *[range(16)] * 3]).items() if total >= 37)


def changing(amount, *coins):
    return phrasings.change(amount, coins), phrasings.totals(range(0, amount + 1, coin) for coin in coins)[amount]


CLAUSIFIED = {
    "few values": (phrasings.dice(12, 40), phrasings.totals([range(1, 7)] * 12)[40]),
    "wide and narrow": changing(100, 1, 2, 5, 10, 20, 50, 100),
    "a short cut": changing(500, 3, 7, 11, 50),
    "crossing sums": (phrasings.tables((20, 15, 19), (18, 20, 16)), phrasings.count_tables((20, 15, 19), (18, 20, 16))),
    "prefixes": (never_below_zero, 113634),  # a Motzkin number, OEIS A001006
    "comparisons": (neighbours_and_total, count_neighbours_and_total()),
    "a chain of comparisons": (rising, count_rising()),
    "equations of two": (phrasings.tables((40, 44), (21,) * 4), phrasings.totals([range(22)] * 4)[40]),
    "a comparison like a check": (nearly_free_pair, count_nearly_free_pair()),
}


@needs_kernel
@pytest.mark.parametrize("encoding", ["direct", "order", "coupled"])
@pytest.mark.parametrize("question", CLAUSIFIED)
def test_every_sum_of_clausified_integers_is_recovered(question, encoding, monkeypatch):
    pb_encoder()
    pytest.importorskip("pysat.integer")
    (state, count), replaces, results = CLAUSIFIED[question], clusters._Recovery.replaces, []
    monkeypatch.setattr(clusters._Recovery, "replaces", lambda *given: results.append(replaces(*given)) or results[-1])
    cnf, settings, _ = phrasings.integers(state, encoding, clausified=True)()
    assert XSATCounter(shuffled(cnf.clauses, random.Random(1)), **settings).count(timeout=100) == count
    assert set(results) == {True}


@needs_kernel
def test_both_kernels_make_the_same_passes_over_a_tree():
    rng = random.Random(1)
    members = [([], []), *([rng.choices(range(9), k=size) for _ in "ab"] for size in (1, 2, 30, 200))]
    left, right = ([rng.randrange(-(2**60), 2**60) for _ in range(9)] for _ in "ab")
    for is_heavy in False, True:
        assert native_kernel().best_sums(members, left, right, is_heavy) == tree._best_sums(
            members, left, right, is_heavy
        )
    left, right = ([rng.getrandbits(rng.choice([3, 64, 200])) for _ in range(9)] for _ in "ab")
    assert native_kernel().ways(members, left, right) == tree._ways(members, left, right)


def test_two_heavy_terms_that_exclude_each_other_are_not_taken_for_an_integer(monkeypatch):
    rng = random.Random(40)
    weights = [rng.randint(1, 12) for _ in range(40)] + [60, 75, 88]
    monkeypatch.setattr(linear, "Simplex", None)  # it would take all the effort, and the equations need none
    counter = XSATCounter(pb_encoder().atmost(range(1, 44), weights, 100).clauses, reading="cnf")
    ways = phrasings.totals((0, weight) for weight in weights)
    assert counter.count(range(1, 44)) == sum(number for total, number in ways.items() if total <= 100)
    assert counter.accum_stats()["recovered"]


@needs_kernel
@pytest.mark.parametrize(
    ("amount", "coins"),
    [
        pytest.param(60, (8, 12, 29, 40, 42, 45, 48), id="two coins are too much"),
        pytest.param(60, (1, 2, 3, 4, *range(6, 18)), id="several values of two coins are too much"),
        pytest.param(16, range(1, 17), id="a coin is in one solution"),
        pytest.param(700, (1, 18, 28, 34, 39, 46, 52, 62, 63, 65, 66, 75), id="the lower limit alone has many states"),
        pytest.param(700, (4, 18, 20, 41, 47, 62, 66), id="a wrong join overflows only later"),
    ],
)
def test_a_clausified_equation_with_many_coefficients_is_recovered(amount, coins):
    pb_encoder()
    pytest.importorskip("pysat.integer")
    cnf, settings, _ = phrasings.integers(phrasings.change(amount, coins), clausified=True)()
    counter = XSATCounter(shuffled(cnf.clauses, random.Random(1)), **settings)
    assert counter.count(timeout=100) == phrasings.totals(range(0, amount + 1, coin) for coin in coins)[amount]
    assert counter.accum_stats()["recovered"]
