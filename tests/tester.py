"""A model-based tester: random sequences of public calls under random settings, each compared with brute force.

Long mode: python tests/tester.py 200000 [FIRST_SEED]. A failure is shrunk, and printed as a call of `play`.
"""

import copy
import itertools
import math
import pickle
import random
import sys
from fractions import Fraction
from unittest.mock import patch

import numpy as np

from pysat_xsat import CountInterrupted, InputError, XSATCounter
from pysat_xsat._engine import Switches, strategies, tuning
from pysat_xsat._runtime import control

WEIGHTS = [0, 1, 2, 3, -2, 2**63, 2**64 - 1, 10**45, Fraction(1, 3), Fraction(7, 2)]
MOST_ROWS = 1 << 14
MOST_LISTED = 200


class BruteForce:
    """Every model, as a row with a bit for each variable."""

    def __init__(self):
        self.rows, self.variables = np.zeros(1, np.int64), set()

    def holds(self, literal):
        return self.rows >> abs(literal) & 1 ^ (literal < 0)

    def require(self, literals, weights, is_fine):
        """False, with nothing changed, if that would take too many rows."""
        new = set(map(abs, literals)) - self.variables
        if len(self.rows) << len(new) > MOST_ROWS:
            return False
        for variable in new:
            self.rows = np.concatenate([self.rows, self.rows | 1 << variable])
        self.variables |= new
        sums = np.zeros(len(self.rows), object if weights and max(map(abs, weights)) > 1 << 40 else np.int64)
        for literal, weight in zip(literals, weights or itertools.repeat(1)):
            sums += self.holds(literal).astype(sums.dtype) * weight
        self.rows = self.rows[is_fine(sums).astype(bool)]
        return True

    def models(self, assumptions, shown):
        fitting = np.ones(len(self.rows), bool)
        for literal in assumptions:
            fitting &= self.holds(literal) == 1
        return np.unique(self.rows[fitting] & sum(1 << variable for variable in shown)).tolist()


def weight_of(row, weights):
    return math.prod(weight for literal, weight in weights.items() if row >> abs(literal) & 1 == (literal > 0))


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
        if kind in ("add_atmost", "add_atleast", "add_equals"):
            scale = rng.choice([[1], [1], [1, 2, 3], [-3, -1, 0, 2, 7], [1, 10**9, 10**9 + 1], [1, 10**30]])
            weights = [rng.choice(scale) for _ in literals]
            k = sum(weight for literal, weight in zip(literals, weights) if (rng.random() < true) == (literal > 0))
            steps.append((kind, literals, k, weights))
        else:
            steps.append((kind, literals))
    return steps, size


def query(rng, size):
    def literals(most):
        return [rng.choice([1, -1, -1]) * rng.randint(1, size) for _ in range(rng.randint(0, most))]

    share = rng.choice([None, None, 0.3, 0.7])
    return (
        rng.choice(["count", "count", "count", "marginals", "sample", "enum_models", "copy"]),
        literals(rng.choice([0, 2])),
        share and [variable for variable in range(1, size + 1) if rng.random() < share],
        {literal: rng.choice(WEIGHTS) for literal in literals(rng.choice([0, 0, 8]))},
        rng.choice([None] * 6 + [rng.randint(0, 30)]),
    )


def draw(seed):
    rng = random.Random(seed)
    strategy = rng.choice([None, *(kind.name for kind in strategies.STRATEGIES)])
    settings = {
        "switches": (
            strategy,
            rng.random() < 0.25,
            rng.randint(0, 2),
            rng.choice([1, 1, 2, 3]),
            rng.choice([1, 1, 2, 3]),
        ),
        "engine": "paper" if rng.random() < 0.03 else "auto",
        "threads": rng.choice([1, 1, 1, 1, 2, 3]),
        "memory": rng.choice([None, None, 1 << 20, 1 << 14, 1 << 12]),
        "slice": rng.choice([300, 1e5]),
    }
    steps, size = constraints(rng)
    for _ in range(rng.randint(2, 4)):
        steps.insert(rng.choice([len(steps), len(steps), rng.randint(0, len(steps))]), query(rng, size))
    return settings, steps


def add(counter, truth, kind, literals, k=None, weights=None):
    is_fine = {
        "add_exactly_one": lambda sums: sums == 1,
        "add_at_most_one": lambda sums: sums <= 1,
        "add_clause": lambda sums: sums >= 1,
        "add_xor_clause": lambda sums: sums % 2 == 1,
        "add_atmost": lambda sums: sums <= k,
        "add_atleast": lambda sums: sums >= k,
        "add_equals": lambda sums: sums == k,
    }[kind]
    if truth.require(literals, weights, is_fine):
        getattr(counter, kind)(literals, *([] if k is None else [k, weights]))


def ask(counter, truth, kind, assumptions, projection, weights, patience):
    reports = itertools.count()
    options = {"assumptions": [literal for literal in assumptions if abs(literal) in truth.variables]}
    shown = sorted(truth.variables if projection is None or kind != "count" else truth.variables & set(projection))
    weights = {literal: weight for literal, weight in weights.items() if abs(literal) in shown}
    rows = truth.models(options["assumptions"], shown)
    if patience is not None and kind != "enum_models":
        options["progress"] = lambda _: next(reports) == patience and counter.interrupt()
    if kind == "count":
        expected = sum(weight_of(row, weights) for row in rows) if weights else len(rows)
        assert counter.count(projection and shown, weights=weights, **options) == expected
    elif kind == "marginals":
        assert counter.marginals(**options) == {v: sum(row >> v & 1 for row in rows) for v in shown}
    elif kind == "sample":
        try:
            drawn = [row_of(model, shown) for model in counter.sample(3, seed=0, **options)]
        except InputError:
            drawn = []
        assert len(drawn) == 3 * bool(rows)
        assert set(drawn) <= set(rows)
    else:
        listed = [row_of(model, shown) for model in itertools.islice(counter.enum_models(**options), MOST_LISTED)]
        assert len(set(listed) & set(rows)) == len(listed) == min(len(rows), MOST_LISTED)


def play(settings, steps):
    """Raises at the first disagreement. Returns the counter's statistics."""
    counter, truth = XSATCounter(engine=settings["engine"], threads=settings["threads"]), BruteForce()
    with patch.object(control, "REPORT_SECONDS", 0), patch.object(tuning, "SLICE_WORK", (settings["slice"], 1e8)):
        for kind, *given in steps:
            counter._switches = Switches(*settings["switches"])
            counter._settings = counter._settings._replace(memory=settings["memory"])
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
        for gone in range(len(step[1])):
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
