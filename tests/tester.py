"""A model-based tester: random sequences of public calls under random settings, each compared with brute force.

Long mode: python tests/tester.py 200000 [FIRST_SEED]. A failure is shrunk, and printed as a call of `play`.
"""

import collections
import contextlib
import copy
import itertools
import math
import pickle
import random
import sys
from fractions import Fraction
from unittest.mock import patch

import numpy as np
from problems import FORCED, in_many_units
from pysat.formula import ITE, And, Atom, Equals, Implies, Neg, Or, XOr

from pysat_xsat import CountInterrupted, InputError, LimitError, XSATCounter
from pysat_xsat._engine import Switches, tuning
from pysat_xsat._engine.methods import fourier
from pysat_xsat._engine.scheduling import Scheduler
from pysat_xsat._engine.transformations import digits
from pysat_xsat._inputs.compounds import tables
from pysat_xsat._runtime import control

WEIGHTS = [0, 1, 2, 3, -2, 2**63, 2**64 - 1, 10**45, Fraction(1, 3), Fraction(7, 2)]
COSTS = [0, 1, 2, 3, -2, -1, 1, 5, 40, -7]
BOUNDS = ("add_atmost", "add_atleast", "add_equals")
CONNECTIVES = {  # each with its number of operands, and its value for those of a row
    "And": (And, 3, lambda a, b, c: a & b & c),
    "Or": (Or, 2, lambda a, b: a | b),
    "XOr": (XOr, 3, lambda a, b, c: a ^ b ^ c),
    "Equals": (Equals, 2, lambda a, b: 1 ^ a ^ b),
    "Implies": (Implies, 2, lambda a, b: 1 ^ a | b),
    "ITE": (ITE, 3, lambda a, b, c: a & b | (1 ^ a) & c),
    "Neg": (Neg, 1, lambda a: 1 ^ a),
}
MOST_ROWS = 1 << 14
MOST_LISTED = 200


class BruteForce:
    """Every model, as a row with a bit for each variable."""

    def __init__(self):
        self.rows, self.variables = np.zeros(1, np.int64), set()

    def holds(self, literal):
        return self.rows >> abs(literal) & 1 ^ (literal < 0)

    def require(self, literals, weights, is_fine, only_if=()):
        """False, with nothing changed, if that would take too many rows."""
        new = set(map(abs, [*literals, *only_if])) - self.variables
        if len(self.rows) << len(new) > MOST_ROWS:
            return False
        for variable in new:
            self.rows = np.concatenate([self.rows, self.rows | 1 << variable])
        self.variables |= new
        sums = np.zeros(len(self.rows), object if weights and max(map(abs, weights)) > 1 << 40 else np.int64)
        for literal, weight in zip(literals, weights or itertools.repeat(1)):
            sums += self.holds(literal).astype(sums.dtype) * weight
        fine = is_fine(sums).astype(bool)
        for literal in only_if:
            fine |= self.holds(literal) == 0
        self.rows = self.rows[fine]
        return True

    def models(self, assumptions, shown):
        fitting = np.ones(len(self.rows), bool)
        for literal in assumptions:
            fitting &= self.holds(literal) == 1
        return np.unique(self.rows[fitting] & sum(1 << variable for variable in shown)).tolist()


def holds(row, literal):
    return row >> abs(literal) & 1 == (literal > 0)


def weight_of(rows, weights):
    mask = sum({1 << abs(literal) for literal in weights})
    kinds = collections.Counter(row & mask for row in rows)
    return sum(
        times * math.prod(w for literal, w in weights.items() if holds(row, literal)) for row, times in kinds.items()
    )


def row_of(model, shown):
    assert list(map(abs, model)) == shown
    return sum(1 << literal for literal in model if literal > 0)


def constraints(rng):
    """Exactly-one groups that are too tangled for Reduce, then other kinds. Most agree with one planted model."""
    groups = [[] for _ in range(rng.choice([0, 3, 6, 7, 8, 9]))]
    size = 3 * len(groups) or rng.randint(3, 12)
    for variable in range(1, size + 1 if groups else 0):
        for group in rng.sample(groups, rng.choice([1, 2, 2, 2, 2, 3])):
            group.append(-variable if rng.random() < 0.03 else variable)
    steps = [(rng.choice(["add_exactly_one"] * 3 + ["add_at_most_one"]), group) for group in groups if group]
    kinds = ["add_clause"] * 3 + ["add_atmost", "add_atleast", "add_equals", "add_xor_clause", "add_at_most_one"]
    for _ in range(rng.choice([0, 0, 1, 2, 5]) if groups else rng.randint(2, 14)):
        kind, true = rng.choice(kinds), 0.3 if groups else 0.5
        literals = [rng.choice([1, -1]) * rng.randint(1, size + 1) for _ in range(rng.choice([2, 2, 3, 3, 4, 5, 8]))]
        if kind in BOUNDS:
            scale = rng.choice([[1], [1], [1, 2, 3], [-3, -1, 0, 2, 7], [1, 10**9, 10**9 + 1], [1, 10**30]])
            weights = [rng.choice(scale) for _ in literals]
            k = sum(weight for literal, weight in zip(literals, weights) if (rng.random() < true) == (literal > 0))
            steps.append((kind, literals, k, weights))
        else:
            steps.append((kind, literals))
    return steps, size


def integer_constraints(rng):
    """Small integers with an option for each value, a few Booleans, and sums of them all."""
    ends = list(itertools.accumulate((rng.randint(3, 5) for _ in range(3)), initial=1))
    integers, booleans = list(map(range, ends, ends[1:])), range(ends[-1], ends[-1] + rng.randint(1, 2))
    steps, planted = [("add_exactly_one", list(own)) for own in integers], [*map(rng.choice, integers), booleans[0]]
    for _ in range(rng.randint(2, 3)):
        terms = {variable: rng.randint(-1, 2) for variable in booleans}
        for own in integers:
            terms.update(zip(own, itertools.count(rng.randint(-1, 1), rng.choice([-1, 1, 1, 2]))))
        steps.append((rng.choice(BOUNDS), list(terms), sum(map(terms.get, planted)), list(terms.values())))
    return steps, booleans[-1]


def symmetric_constraints(rng):
    """The degrees of a small graph, complete or bipartite, and perhaps something that spoils the symmetry."""
    edges = rng.choice([list(itertools.combinations(range(5), 2)), list(itertools.product(range(3), range(3, 7)))])
    kinds = [(rng.choice(["add_equals", "add_atmost", "add_atleast"]), rng.randint(1, 2)) for _ in range(2)]
    steps, sign = [], rng.choice([1, -1])
    for vertex in range(1 + max(map(max, edges))):
        kind, k = kinds[vertex < 3]
        literals = [sign * variable for variable, edge in enumerate(edges, 1) if vertex in edge]
        steps.append((kind, literals, k, [1] * len(literals)))
    return steps + [("add_clause", rng.sample(range(1, 11), 2))] * rng.randint(0, 1), len(edges)


def block_constraints(rng):
    """Like constraints in each of a few blocks, others across all, and perhaps something that spoils the symmetry."""
    blocks, cells, steps = rng.randint(3, 4), rng.randint(3, 6), []

    def constraint(variables):
        kind = rng.choice(
            ["add_atmost", "add_atleast", "add_equals", "add_clause", "add_xor_clause", "add_at_most_one"]
        )
        signs = [rng.choice([1, 1, -1]) for _ in variables[0]]
        amounts = [rng.randint(1, 3), [rng.choice([1, 1, 2]) for _ in signs]] if kind in BOUNDS else []
        return [(kind, [sign * v for sign, v in zip(signs, own)], *amounts) for own in variables]

    for cell in range(cells):
        across = [cell * blocks + block + 1 for block in range(blocks)]
        steps.append((rng.choice(["add_exactly_one"] * 3 + ["add_at_most_one"]), across))
    for _ in range(rng.randint(2, 4)):
        scope = rng.sample(range(cells), rng.randint(2, cells))
        steps += constraint([[cell * blocks + block + 1 for cell in scope] for block in range(blocks)])
    return steps + constraint([rng.sample(range(1, 10), 2)]) * (rng.random() < 0.2), blocks * cells


def constraints_with_a_bound(rng):
    """Groups, in one piece or several, and a sum over many of their variables."""
    size, steps = rng.randint(9, 18), []
    cuts = sorted({1, size + 1, *rng.sample(range(3, size), rng.randint(0, 3))})
    for piece in itertools.starmap(range, itertools.pairwise(cuts)):
        for _ in range(len(piece) // 2):
            literals = [v * rng.choice([1, 1, 1, 1, -1]) for v in rng.sample(piece, min(len(piece), rng.randint(3, 5)))]
            steps.append((rng.choice(["add_exactly_one", "add_at_most_one", "add_clause"]), literals))
    literals = [v * rng.choice([1, 1, -1]) for v in rng.sample(range(1, size + 1), rng.randint(5, size))]
    weights = [rng.choice([1, 1, 2, 5]) for _ in literals]
    return [*steps, (rng.choice(BOUNDS), literals, rng.randint(2, 2 + sum(weights) // 2), weights)], size


def parity_system(rng):
    """Parities, of whose variables a few stand in other constraints too."""
    size, steps = rng.randint(5, 13), []
    for kind in ["add_xor_clause"] * rng.randint(1, size) + rng.sample(
        ["add_clause", "add_at_most_one"], rng.randint(0, 2)
    ):
        length = rng.randint(3, size if kind == "add_xor_clause" else 4)
        steps.append((kind, [variable * rng.choice([1, -1]) for variable in rng.sample(range(1, size + 1), length)]))
    return steps, size


def ordinary_clauses(rng):
    """Gates and random clauses, which leave backbones, equivalences, defined variables and bicliques to find."""
    size, steps = rng.randint(6, 13), []
    for gate in range(4, size + 1):
        a, b, c = (variable * rng.choice([1, -1]) for variable in rng.sample(range(1, gate), 3))
        gates = [
            [[-gate, a], [-gate, b], [gate, -a, -b]],
            [[-gate, a, b, c], [gate, -a], [gate, -b], [gate, -c]],
            [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]],
            [[-gate, -a, b], [-gate, a, c], [gate, -a, -b], [gate, a, -c]],
            [[gate, a, b]],
        ]
        steps += [("add_clause", clause) for clause in rng.choice(gates)]
    if size > 8 and rng.random() < 0.2:
        both = [v * rng.choice([1, -1]) for v in rng.sample(range(1, size + 1), 9)]
        steps = steps[: rng.randint(0, 8)] + [("add_clause", [a, b]) for a in both[:4] for b in both[4:]]
    for _ in range(rng.randint(0, rng.choice([3, 2 * size]))):
        steps.append(
            ("add_clause", [v * rng.choice([1, -1]) for v in rng.sample(range(1, size + 1), rng.randint(3, 4))])
        )
    return steps, size


def random_tree(rng, depth):
    """A formula whose leaves are places in a list of literals."""
    if not depth or rng.random() < 0.2:
        return rng.randrange(8)
    name = rng.choice(list(CONNECTIVES))
    return (name, *(random_tree(rng, depth - 1) for _ in range(CONNECTIVES[name][1])))


def fold(tree, leaves, part):
    """With part 0 of each connective it builds the PySAT formula, and with part 2 it gives the value."""
    if isinstance(tree, int):
        return leaves[tree % len(leaves)]
    return CONNECTIVES[tree[0]][part](*(fold(operand, leaves, part) for operand in tree[1:]))


def own_terms(rng, steps, size):
    """The steps with a few ranges, tables, formulas and free variables among them, and some made conditional."""

    def literals(least, most):
        return [rng.choice([1, -1]) * rng.randint(1, size + 1) for _ in range(rng.randint(least, most))]

    steps = list(steps)
    for kind in rng.choices(["add_between", "add_table", "add_table", "add_formula", "add_variables"], k=2):
        scope = literals(kind == "add_formula", 5)
        if kind == "add_between":
            low = rng.randint(-2, 2)
            given = (low, low + rng.randint(-1, 6)), [rng.choice([1, 1, 2, -2, 0]) for _ in scope]
        elif kind == "add_table":  # a row is a number, with a bit for each column
            given = (tuple(rng.randrange(32) for _ in range(rng.choice([0, 2, 8, 20, 40]))),)
        elif kind == "add_formula":
            given = (random_tree(rng, 2),)
        else:
            scope, given = list(map(abs, scope)), ()
        steps.insert(rng.randint(0, len(steps)), (kind, scope, *given))
    for at, step in enumerate(steps):
        if step[0] != "add_variables" and rng.random() < 0.25:
            steps[at] = ("add_only_if", literals(1, 3), step)
    return steps


def query(rng, size, projection):
    def literals(most):
        return [rng.choice([1, -1, -1]) * rng.randint(1, size) for _ in range(rng.randint(0, most))]

    return (
        rng.choice(
            ["count"] * 4 + ["marginals", "sample", "enum_models", "count_by", "cheapest", "compile", "compile", "copy"]
        ),
        literals(rng.choice([0, 2])),
        rng.choice([None, projection]),
        {literal: rng.choice(WEIGHTS) for literal in literals(rng.choice([0, 0, 8]))},
        rng.choice([None] * 6 + [rng.randint(0, 30)]),
    )


def draw(seed):
    rng = random.Random(seed)
    forced = rng.choice([None, *FORCED])
    settings = {
        "switches": (
            forced,
            rng.random() < 0.25,
            rng.randint(0, 2),
            rng.choice([1, 1, 2, 3]),
            rng.choice([1, 1, 2, 3]),
            rng.choice([0, 1, 1, 1]),
            1 + seed % 2,
        ),
        "engine": rng.choices(["paper", "bounded", "auto"], [3, 3, 94])[0],
        "threads": rng.choice([1, 1, 1, 1, 2, 3]),
        "memory": rng.choice([None, None, 1 << 20, 1 << 14, 1 << 12]),
        "slice": rng.choice([300, 1e5]),
        "in_units": seed % 3 == 0,
    }
    if forced in ("digits", "fourier"):  # in a few kilobytes the first takes minutes, and the second gives up
        settings["memory"] = settings["memory"] and 1 << 20
    symmetric = rng.choice([symmetric_constraints, block_constraints])
    favourites = {"sorted": symmetric, "orbits": symmetric, "preprocessing": ordinary_clauses}
    favourites |= dict.fromkeys(["rewrite", "polynomial"], constraints_with_a_bound)
    favourites |= {"digits": integer_constraints, "fourier": rng.choice([symmetric, constraints_with_a_bound])}
    favourite = favourites.get(forced, constraints)
    steps, size = rng.choice([favourite] * 6 + [constraints, symmetric, parity_system, *[ordinary_clauses] * 2])(rng)
    if rng.random() < 0.2:
        steps = own_terms(rng, steps, size)
    share = rng.choice([0.3, 0.7])
    projection = rng.choice([None, [variable for variable in range(1, size + 1) if rng.random() < share]])
    for _ in range(rng.randint(2, 4)):
        steps.insert(rng.choice([len(steps), len(steps), rng.randint(0, len(steps))]), query(rng, size, projection))
    return settings, steps


def add(counter, truth, kind, literals, *given, **conditions):
    if kind == "add_only_if":
        add(counter, truth, *given[0], only_if=literals)
    elif kind == "add_variables":
        if truth.require(literals, None, lambda sums: sums >= 0):
            counter.add_variables(literals)
    elif kind == "add_table":
        add_table(counter, truth, literals, *given, **conditions)
    elif kind == "add_formula":
        add_formula(counter, truth, literals, *given, **conditions)
    else:
        add_sum(counter, truth, kind, literals, *given, **conditions)


def add_table(counter, truth, literals, numbers, only_if=()):
    places = range(len(literals))
    allowed = [number % 2 ** len(literals) for number in numbers]
    if truth.require(literals, [1 << at for at in places], lambda sums: np.isin(sums, allowed), only_if):
        with patch.object(tables, "MAX_CLAUSAL_COLUMNS", 10 * (sum(numbers) % 2)):  # else as a diagram
            counter.add_table(literals, [[number >> at & 1 for at in places] for number in allowed], only_if=only_if)


def add_formula(counter, truth, literals, tree, only_if=()):
    used = [literals[at] for at in places_in(tree, len(literals))]
    if truth.require(used, None, lambda _: fold(tree, [*map(truth.holds, literals)], 2), only_if):
        atoms = [Atom(literal) if literal > 0 else Neg(Atom(-literal)) for literal in literals]
        counter.add_formula(fold(tree, atoms, 0), only_if=only_if)


def places_in(tree, size):
    return {tree % size} if isinstance(tree, int) else set().union(*(places_in(own, size) for own in tree[1:]))


def add_sum(counter, truth, kind, literals, k=None, weights=None, only_if=()):
    is_fine = {
        "add_exactly_one": lambda sums: sums == 1,
        "add_at_most_one": lambda sums: sums <= 1,
        "add_clause": lambda sums: sums >= 1,
        "add_xor_clause": lambda sums: sums % 2 == 1,
        "add_atmost": lambda sums: sums <= k,
        "add_atleast": lambda sums: sums >= k,
        "add_equals": lambda sums: sums == k,
        "add_between": lambda sums: (k[0] <= sums) & (sums <= k[1]),
    }[kind]
    if truth.require(literals, weights, is_fine, only_if):
        limits = k if kind == "add_between" else [k]
        getattr(counter, kind)(literals, *([] if k is None else [*limits, weights]), only_if=only_if)


def ask(counter, truth, kind, assumptions, projection, weights, patience):
    reports = itertools.count()
    assumptions = [literal for literal in assumptions if abs(literal) in truth.variables]
    shown = sorted(truth.variables if projection is None else truth.variables & set(projection))
    weights = {literal: weight for literal, weight in weights.items() if abs(literal) in shown}
    rows = truth.models(assumptions, shown)
    options = {"projection": projection and shown, "assumptions": assumptions}
    if patience is not None and kind != "enum_models":
        options["progress"] = lambda _: next(reports) == patience and counter.interrupt()
    if kind == "compile":
        with contextlib.suppress(LimitError):
            counter.compile(options["projection"], progress=options.get("progress", False))
    elif kind == "count":
        assert counter.count(weights=weights, **options) == weight_of(rows, weights)
    elif kind == "marginals":
        expected = {v: weight_of([row for row in rows if row >> v & 1], weights) for v in shown}
        assert counter.marginals(weights=weights, **options) == expected
    elif kind == "sample":
        weights = {literal: abs(weight) for literal, weight in weights.items()}
        try:
            drawn = [row_of(model, shown) for model in counter.sample(3, weights=weights, seed=0, **options)]
        except InputError:
            drawn = []
        assert len(drawn) == 3 * bool(weight_of(rows, weights))
        assert all(row in rows and weight_of([row], weights) for row in drawn)
    elif kind == "enum_models":
        listed = [row_of(model, shown) for model in itertools.islice(counter.enum_models(**options), MOST_LISTED)]
        assert len(set(listed) & set(rows)) == len(listed) == min(len(rows), MOST_LISTED)
    else:
        check_costs(
            counter,
            kind,
            {literal: COSTS[WEIGHTS.index(weight)] for literal, weight in weights.items()},
            rows,
            shown,
            options,
        )


def check_costs(counter, kind, costs, rows, shown, options):
    cost_of = {row: sum(cost for literal, cost in costs.items() if holds(row, literal)) for row in rows}
    counts = sorted(collections.Counter(cost_of.values()).items())
    if kind == "count_by":
        assert list(counter.count_by(costs, **options).items()) == counts
    elif best := counter.cheapest(costs, **options):
        assert (best.cost, best.count) == counts[0]
        assert cost_of[row_of(best.model, shown)] == best.cost
    else:
        assert not rows


@contextlib.contextmanager
def as_for_workers():
    """Tables too are picked and cut up, which threads alone never ask for."""
    trials = Scheduler._trials

    def with_units(*given, **named):
        return trials(*given, **named)._replace(needs_plan=True, wanted=4)

    with in_many_units(), patch.object(Scheduler, "_trials", with_units):
        yield


def play(settings, steps):
    """Raises at the first disagreement. Returns the counter's statistics."""
    counter, truth = XSATCounter(engine=settings["engine"], threads=settings["threads"]), BruteForce()
    with (
        patch.object(control, "REPORT_SECONDS", 0),
        patch.object(tuning, "TURN_WORK", (settings["slice"], 1e8)),
        patch.multiple(digits, MOST_OPTIONS=2, carries_are_fewer=lambda *_: True),
        patch.object(fourier, "MOST_SUMS", 4),  # more would have millions of points
        as_for_workers() if settings.get("in_units") else contextlib.nullcontext(),
    ):
        for kind, *given in steps:
            counter._switches = Switches(*settings["switches"])._replace(falls_back=True)
            counter._state.settings = counter._state.settings._replace(memory=settings["memory"])
            try:
                if kind == "copy":
                    counter = pickle.loads(pickle.dumps(counter)) if given[0] else copy.copy(counter)
                else:
                    (add if kind.startswith("add") else ask)(counter, truth, kind, *given)
            except CountInterrupted:
                assert given[-1] is not None
            except MemoryError:
                assert settings["memory"] < 1 << 20  # below what a user can ask for
    return counter.accum_stats()


def fails(settings, steps):
    try:
        play(settings, steps)
    except Exception:
        return True
    return False


def simpler(steps):
    for at, step in enumerate(steps):
        yield steps[:at] + steps[at + 1 :]
        for gone in range(len(step[1]) if step[0] != "add_formula" else 0):
            fields = [
                field[:gone] + field[gone + 1 :] if place in (1, 3) and isinstance(field, list) else field
                for place, field in enumerate(step)
            ]
            yield [*steps[:at], tuple(fields), *steps[at + 1 :]]


def shrunk(settings, steps):
    while smaller := next((trial for trial in simpler(steps) if fails(settings, trial)), None):
        steps = smaller
    return steps


def run(seeds):
    """How often each figure of the statistics appeared."""
    seen = {}
    for seed in seeds:
        settings, steps = draw(seed)
        try:
            for figure in play(settings, steps):
                seen[figure] = seen.get(figure, 0) + 1
        except Exception as error:
            raise AssertionError(f"seed {seed}: play({settings}, {shrunk(settings, steps)})") from error
    return seen


if __name__ == "__main__":
    count, first = map(int, [*sys.argv[1:], 0][:2])
    print(run(range(first, first + count)), f"{count} sequences, no disagreement", sep="\n")
