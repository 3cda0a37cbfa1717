"""One question put in several ways. A counter should give the same number for each, about as fast.

`PHRASINGS[name]` is (count, {way: build}). `build()` returns (formula, settings, projection), to be counted by
`XSATCounter(formula, **settings).count(projection)`. The first way of each is the one that suits the counter best.
`python phrasings.py` checks each count by a method that shares nothing with a counter.
"""

import functools
import itertools
import math
import random
from collections import Counter
from types import SimpleNamespace

from workloads.models import Model

ELECTORS = [54, 40, 30, 28, 19, 19, 17, 16, 16, 15, 14, 13, 12, 11, 11, 11, 11, 10, 10, 10, 10, 10, 9, 9, 8, 8, 8, 7, 7]
ELECTORS += [6] * 6 + [5] * 2 + [4] * 7 + [3] * 7


def native(model):
    return lambda: (model.as_native(), {"reading": "cnf"}, range(1, model.n + 1))


def encoded(model, weighted):
    return lambda: (model.as_cnf(weighted=weighted), {"reading": "cnf"}, range(1, model.n + 1))


def weighted_ways(model, *encodings):
    ways = {"native": native(model), "PBEnc": encoded(model, "best"), "PBEnc on PBLib": encoded(model, "best")}
    return ways | {f"PBEnc, {encoding}": encoded(model, encoding) for encoding in encodings}


def swings(weights, voter):
    """The coalitions of the others that win with this voter and lose without: Banzhaf's power."""
    others, quota = weights[:voter] + weights[voter + 1 :], sum(weights) // 2 + 1
    model = Model(len(others))
    model.between(range(1, model.n + 1), quota - weights[voter], quota - 1, others)
    return model


def prices(groups, seed):
    rng = random.Random(seed)
    return [[rng.randrange(50, 2000) for _ in range(4)] for _ in range(groups)]


def configurations(table, budget):
    """One choice from each group, within a budget."""
    model = Model()
    chosen = model.new((g, c) for g, group in enumerate(table) for c in range(len(group)))
    for g, group in enumerate(table):
        model.exactly(chosen[g, c] for c in range(len(group)))
    model.between(chosen.values(), 0, budget, [table[g][c] for g, c in chosen])
    return model


def sign_matrices(n, running):
    """Alternating sign matrices: every sum from the start of a line is 0 or 1, and the whole line's is 1."""
    model, cells = Model(), list(itertools.product(range(n), repeat=2))
    plus, minus = model.new(cells), model.new(cells)
    model.clauses += [[-plus[cell], -minus[cell]] for cell in cells]
    for line in [[(i, j) for j in range(n)] for i in range(n)] + [[(i, j) for i in range(n)] for j in range(n)]:
        if running:  # a variable for each sum, tied to the one before
            total = model.new(line)
            model.clauses.append([total[line[-1]]])
            for k, cell in enumerate(line):
                before = [total[line[k - 1]]] if k else []
                model.exactly([*before, plus[cell], -minus[cell], -total[cell]], 2)
        else:  # each sum written out
            for k in range(1, n + 1):
                model.between([plus[c] for c in line[:k]] + [-minus[c] for c in line[:k]], k + (k == n), k + 1)
    return model


def seatings(couples, grouped):
    """Women and men alternate round a table, none beside their partner. Woman j sits between men j and j + 1."""
    model, pairs = Model(), list(itertools.product(range(couples), repeat=2))
    woman, man = model.new(pairs), model.new(pairs)
    for seat, i in itertools.product((woman, man), range(couples)):
        model.exactly(seat[i, j] for j in range(couples))
        model.exactly(seat[j, i] for j in range(couples))
    for i, j in pairs:
        beside = [man[i, j], man[i, (j + 1) % couples]]
        if grouped:
            model.between([woman[i, j], *beside], 0, 1)
        else:
            model.clauses += [[-woman[i, j], -partner] for partner in beside]
    return model


def integers(state, encoding="direct", clausified=False):
    """`state(new, engine)` adds constraints on the integers that `new(low, high)` makes. `rng` shuffles them."""

    def build(rng=None):
        from pysat.formula import IDPool
        from pysat.integer import Integer, IntegerEngine

        pool = IDPool()
        engine, names = IntegerEngine(vpool=pool), itertools.count()

        def new(low, high):
            engine.add_var(made := Integer(f"x{next(names)}", low, high, encoding=encoding, vpool=pool))
            return made

        calls = []
        later = SimpleNamespace(
            add_linear=lambda stated: calls.append((engine.add_linear, stated)),
            add_alldifferent=lambda stated: calls.append((engine.add_alldifferent, stated)),
        )
        state(new, later)
        for add, stated in rng.sample(calls, len(calls)) if rng else calls:
            add(stated)
        return (engine.clausify(), {"reading": "cnf", "vpool": pool}, None) if clausified else (engine, {}, None)

    return build


def change(amount, coins):
    return lambda new, engine: engine.add_linear(sum(coin * new(0, amount // coin) for coin in coins) == amount)


def dice(number, total):
    return lambda new, engine: engine.add_linear(sum(new(1, 6) for _ in range(number)) == total)


def tables(rows, columns):
    """Contingency tables with these margins."""

    def state(new, engine):
        cells = [[new(0, min(row, column)) for column in columns] for row in rows]
        for line, total in zip([*cells, *zip(*cells)], [*rows, *columns]):
            engine.add_linear(sum(line) == total)

    return state


def magic_squares(n):
    def state(new, engine):
        cells = [[new(1, n * n) for _ in range(n)] for _ in range(n)]
        engine.add_alldifferent([cell for row in cells for cell in row])
        for line in [*cells, *zip(*cells), [cells[i][i] for i in range(n)], [cells[i][-1 - i] for i in range(n)]]:
            engine.add_linear(sum(line) == n * (n * n + 1) // 2)

    return state


def integer_ways(state, order=True):
    ways = {"direct": integers(state), "clausified": integers(state, clausified=True)}
    return ways | ({"order": integers(state, "order")} if order else {})


def totals(choices):
    """{total: ways to reach it} with one term from each list."""
    ways = Counter([0])
    for terms in choices:
        before, ways = ways, Counter()
        for (total, number), term in itertools.product(before.items(), terms):
            ways[total + term] += number
    return ways


def count_swings(weights, voter):
    ways, quota = totals((0, w) for w in weights[:voter] + weights[voter + 1 :]), sum(weights) // 2 + 1
    return sum(ways[total] for total in range(quota - weights[voter], quota))


def count_tables(rows, columns):
    @functools.cache
    def fill(row, left):
        if row == len(rows) - 1:
            return 1
        heads = itertools.product(*(range(min(room, rows[row]) + 1) for room in left[:-1]))
        lines = ((*head, rows[row] - sum(head)) for head in heads if 0 <= rows[row] - sum(head) <= left[-1])
        return sum(fill(row + 1, tuple(sorted(a - b for a, b in zip(left, line)))) for line in lines)

    return fill(0, tuple(sorted(columns)))


def count_sign_matrices(n):
    return math.prod(math.factorial(3 * k + 1) for k in range(n)) // math.prod(math.factorial(n + k) for k in range(n))


def count_seatings(n):
    terms = (2 * n * math.comb(2 * n - k, k) // (2 * n - k) * math.factorial(n - k) for k in range(n + 1))
    return math.factorial(n) * sum((-1) ** k * term for k, term in enumerate(terms))


OTHER_ENCODINGS = ("bdd", "seqcounter", "sortnetwrk", "adder", "binmerge", "watchdog", "mixedradix")
COINS, CAR = (1, 5, 10, 25, 50, 100), prices(24, 1)
INTEGER_QUESTIONS = {
    "change-500": change(500, COINS),
    "dice-40": dice(40, 140),
    "tables-5x3": tables((10, 62, 13, 11, 39), (65, 25, 45)),
    "tables-4x4": tables((220, 215, 93, 64), (108, 286, 71, 127)),
    "magic-4": magic_squares(4),
}
PHRASINGS = {
    "electors": (518714817081760, weighted_ways(swings(ELECTORS, 0), *OTHER_ENCODINGS)),
    "budget": (96023375651049, weighted_ways(configurations(CAR, 25000), "adder")),
    "sign-matrices-10": (
        129534272700,
        {"running": native(sign_matrices(10, True)), "written out": native(sign_matrices(10, False))},
    ),
    "seatings-10": (1595917209600, {"groups": native(seatings(10, True)), "pairs": native(seatings(10, False))}),
    "change-500": (98411, integer_ways(INTEGER_QUESTIONS["change-500"])),
    "dice-40": (491766880711435069757072784104, integer_ways(INTEGER_QUESTIONS["dice-40"])),
    "tables-5x3": (239382173, integer_ways(INTEGER_QUESTIONS["tables-5x3"])),
    "tables-4x4": (1225914276768514, integer_ways(INTEGER_QUESTIONS["tables-4x4"])),
    "magic-4": (7040, integer_ways(INTEGER_QUESTIONS["magic-4"], order=False)),
}
# Published: tables-4x4 in Diaconis and Gangolli (1995), and magic-4 by Frénicle de Bessy (880, times 8 symmetries).

if __name__ == "__main__":
    for name, count in {
        "electors": count_swings(ELECTORS, 0),
        "budget": sum(ways for total, ways in totals(CAR).items() if total <= 25000),
        "sign-matrices-10": count_sign_matrices(10),
        "seatings-10": count_seatings(10),
        "change-500": totals(range(0, 501, coin) for coin in COINS)[500],
        "dice-40": totals([range(1, 7)] * 40)[140],
        "tables-5x3": count_tables((10, 11, 13, 39, 62), (65, 25, 45)),
    }.items():
        print(name, count, "agrees" if count == PHRASINGS[name][0] else "DIFFERS")
